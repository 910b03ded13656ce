//! Decides, for a whole file, whether its loops, its `if`s and its procedures have closers.

use super::token::{Kind, Token};

/// The closer of each kind of statement in a file. Without one, a body is one statement or one group.
#[derive(Clone, Copy)]
pub(super) struct Closers {
    pub loops: Option<Kind>,
    pub ifs: Option<Kind>,
    /// Of the procedures whose bodies follow `is`, and do not start with `begin` or `{`.
    pub procedures: Option<Kind>,
    /// Whether the last `end` belongs to a `program` header.
    pub header_has_end: bool,
}

impl Closers {
    pub fn of(tokens: &[Token]) -> Closers {
        let mut counts = [0usize; 256];
        tokens.iter().for_each(|token| counts[token.kind as usize] += 1);
        let count = |kind: Kind| counts[kind as usize];

        // `let … in` has an `end` of its own, as `begin` has.
        let is_let = |three: &[Token]| three[2].kind == Kind::In && three[0].kind != Kind::For;
        let is_open =
            |two: &[Token]| two[0].kind == Kind::Is && !matches!(two[1].kind, Kind::Begin | Kind::OpenBrace);
        let matching = |kind, size, test: fn(&[Token]) -> bool| {
            if count(kind) == 0 { 0 } else { tokens.windows(size).filter(|tokens| test(tokens)).count() }
        };
        let spare_ends = count(Kind::End).saturating_sub(count(Kind::Begin) + matching(Kind::In, 3, is_let));
        let header_has_end = spare_ends > 0 && has_bare_header(tokens);
        let spare_ends = spare_ends - usize::from(header_has_end);

        let unclosed = |own_word, statements: usize| if count(own_word) == 0 { statements } else { 0 };
        let loops = unclosed(Kind::Od, count(Kind::While) + count(Kind::For) + count(Kind::Loop));
        let ifs = unclosed(Kind::Fi, count(Kind::If));
        let fits = |ends: usize| [0, loops, ifs, loops + ifs].contains(&ends);
        let procedures = matching(Kind::Is, 2, is_open);
        let are_closed =
            spare_ends.checked_sub(procedures).is_some_and(|rest| fits(rest) || !fits(spare_ends));
        let spare_ends = if are_closed { spare_ends - procedures } else { spare_ends };
        let closing = |own_word: Kind| match (count(own_word), spare_ends) {
            (0, 0) => None,
            (0, _) => Some(Kind::End),
            _ => Some(own_word),
        };
        Closers {
            loops: closing(Kind::Od),
            ifs: closing(Kind::Fi),
            procedures: are_closed.then_some(Kind::End),
            header_has_end,
        }
    }
}

/// Whether there is a `program` header whose statements are not wrapped in a group.
fn has_bare_header(tokens: &[Token]) -> bool {
    use Kind::*;
    let starts_code = |kind: &Kind| {
        matches!(kind, Begin | OpenBrace | If | While | Print | Read | Skip | Becomes | Repeat | Goto | Is)
    };
    let mut kinds = tokens.iter().map(|token| token.kind);
    kinds.next() == Some(Program) && !matches!(kinds.find(starts_code), Some(Begin | OpenBrace))
}
