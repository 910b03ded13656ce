//! Decides, for a whole file, whether its loops and its `if`s have closers.

use super::token::{Kind, Token};

/// How one kind of statement ends in a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Closing {
    /// With no closer: a body is one statement or one group.
    Open,
    /// With `od`, `fi` or another word of its own.
    OwnWord,
    /// With `end`.
    End,
}

pub(super) struct Closers {
    pub loops: Closing,
    pub ifs: Closing,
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
            (0, 0) => Closing::Open,
            (0, _) => Closing::End,
            _ => Closing::OwnWord,
        };
        Closers { loops: closing(Kind::Od), ifs: closing(Kind::Fi), header_has_end }
    }
}

/// Whether there is a `program` header whose statements are not wrapped in a group.
fn has_bare_header(tokens: &[Token]) -> bool {
    use Kind::*;
    let starts_code =
        |kind: &Kind| matches!(kind, Begin | OpenBrace | If | While | Print | Read | Skip | Becomes);
    let mut kinds = tokens.iter().map(|token| token.kind);
    kinds.next() == Some(Program) && !matches!(kinds.find(starts_code), Some(Begin | OpenBrace))
}
