//! Decides, for a whole file, whether its loops and its `if`s have closers.

use super::token::{Kind, Token};

/// The closer of each kind of statement in a file. Without one, a body is one statement or one group.
pub(super) struct Closers {
    pub loops: Option<Kind>,
    pub ifs: Option<Kind>,
    /// Whether the last `end` belongs to a `program` header.
    pub header_has_end: bool,
}

impl Closers {
    pub fn of(tokens: &[Token]) -> Closers {
        let mut counts = [0usize; 256];
        tokens.iter().for_each(|token| counts[token.kind as usize] += 1);
        let count = |kind: Kind| counts[kind as usize];

        let spare_ends = count(Kind::End).saturating_sub(count(Kind::Begin));
        let header_has_end = spare_ends > 0 && has_bare_header(tokens);
        let closing = |own_word: Kind| match (count(own_word), spare_ends - usize::from(header_has_end)) {
            (0, 0) => None,
            (0, _) => Some(Kind::End),
            _ => Some(own_word),
        };
        Closers { loops: closing(Kind::Od), ifs: closing(Kind::Fi), header_has_end }
    }
}

/// Whether there is a `program` header whose statements are not wrapped in a group.
fn has_bare_header(tokens: &[Token]) -> bool {
    use Kind::*;
    let starts_code = |kind: &Kind| {
        matches!(kind, Begin | OpenBrace | If | While | Print | Read | Skip | Becomes | Repeat | Goto)
    };
    let mut kinds = tokens.iter().map(|token| token.kind);
    kinds.next() == Some(Program) && !matches!(kinds.find(starts_code), Some(Begin | OpenBrace))
}
