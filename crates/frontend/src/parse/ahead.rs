//! What the lexer learns by looking along the rest of a line.

use std::ops::Range;

use logos::Logos;

use super::token::Kind;
use super::words::{head_word, is_exit, keyword};

const BLANKS: [char; 3] = [' ', '\t', '\u{a0}'];

/// If `line` starts with its own number, as `(7)`, `7)`, `7:`, `7.` or `7`: where the digits are,
/// and where the number ends.
pub(super) fn line_number(line: &str) -> Option<(Range<usize>, usize)> {
    let digits = line.strip_prefix('(').map_or(line, |rest| rest.trim_start_matches(BLANKS));
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let range = line.len() - digits.len()..line.len() - rest.len();
    let after_blanks = rest.trim_start_matches(BLANKS);
    let closed = after_blanks.strip_prefix(')');
    let after = match closed.unwrap_or(after_blanks) {
        _ if range.is_empty() || (line.starts_with('(') && closed.is_none()) => return None,
        after if after.starts_with(':') && !after.starts_with(":=") => &after[1..],
        after if after.starts_with('.') && after[1..].starts_with(char::is_whitespace) => &after[1..],
        after if closed.is_some() || (after.len() < rest.len() && after.starts_with(char::is_alphabetic)) => {
            after
        }
        _ => return None,
    };
    Some((range, line.len() - after.len()))
}

/// Where the word that `rest` starts with lies in it, if that is no keyword.
pub(super) fn next_name(rest: &str) -> Option<Range<usize>> {
    next_word(rest).filter(|word| keyword(&rest[word.clone()]).is_none())
}

/// Where the word that `rest` starts with lies in it.
pub(super) fn next_word(rest: &str) -> Option<Range<usize>> {
    let mut lexer = Kind::lexer(rest);
    (lexer.next() == Some(Ok(Kind::Name))).then(|| lexer.span())
}

/// Whether `line` starts with an integer, and goes on as code would after an operand, not as prose.
pub(super) fn is_whole_number(line: &str) -> bool {
    let digits = line.strip_prefix('-').unwrap_or(line);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.len() == digits.len() {
        return false;
    }
    let mut lexer = Kind::lexer(rest);
    match lexer.next() {
        None => true,
        Some(Ok(Kind::Name)) => {
            keyword(lexer.slice()).is_some_and(|(kind, _)| kind.is_structural() || kind.is_infix())
                || matches!(head_word(lexer.slice()), Some(Kind::Goto | Kind::To | Kind::Until))
        }
        Some(Ok(Kind::Colon) | Err(())) => false,
        Some(Ok(kind)) => !matches!(kind, Kind::Number | Kind::Text | Kind::OpenParen),
    }
}

/// Whether `rest` goes on like the `[i] :=` of a store.
pub(super) fn is_store(rest: &str) -> bool {
    let (mut kinds, mut depth) = (Kind::lexer(rest).map_while(Result::ok), 0);
    let closes = |kind: Kind| {
        depth += i32::from(kind == Kind::OpenBracket) - i32::from(kind == Kind::CloseBracket);
        depth == 0 || matches!(kind, Kind::Label | Kind::Newline | Kind::Becomes)
    };
    rest.starts_with('[') && kinds.any(closes) && depth == 0 && kinds.next().is_some_and(Kind::assigns)
}

/// The length of the `.0` that `rest` starts with, after the digits of a whole number.
pub(super) fn zero_fraction(rest: &str) -> Option<usize> {
    let after = rest.strip_prefix(".0")?.trim_start_matches('0');
    (!after.starts_with(|c: char| c.is_alphanumeric() || c == '.')).then_some(rest.len() - after.len())
}

/// Whether `number` and the `name` that touches it are a product, as `2p` is, and not a literal of
/// another language, such as `0x1f`, `1e6`, `1_000` or `10L`.
pub(super) fn is_product(number: &str, name: &str) -> bool {
    let is_exponent =
        name.strip_prefix(['e', 'E']).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
    let is_suffix = ["L", "LL", "U", "UL", "f"].contains(&name);
    !(number == "0" || is_exponent || is_suffix || name.starts_with('_'))
}

/// Whether `rest`, which follows a `(`, goes on like the `p, q) =` of a call with several results.
pub(super) fn are_results(rest: &str) -> bool {
    let mut kinds =
        Kind::lexer(rest).map_while(Result::ok).skip_while(|kind| matches!(kind, Kind::Name | Kind::Comma));
    kinds.next() == Some(Kind::CloseParen) && matches!(kinds.next(), Some(Kind::Becomes | Kind::Equals))
}

pub(super) fn ends_statement(rest: &str) -> bool {
    matches!(rest.trim_start_matches(BLANKS).chars().next(), None | Some(';' | ')' | '}' | ']' | '\n'))
}

/// Whether `rest` starts with what ends a statement: a separator, a closer or a comment.
pub(super) fn is_at_statement_end(rest: &str) -> bool {
    let mut lexer = Kind::lexer(rest);
    match lexer.next() {
        Some(Ok(Kind::Name)) => keyword(lexer.slice()).is_some_and(|(kind, _)| kind.is_structural()),
        Some(Ok(Kind::Newline | Kind::LineComment | Kind::Label)) => true,
        _ => ends_statement(rest),
    }
}

/// Whether `rest` is like `x` or `x, y`, and then the statement ends.
pub(super) fn are_only_variables(rest: &str) -> bool {
    let Some(name) = next_name(rest) else { return false };
    let (word, after) = (&rest[name.clone()], &rest[name.end..]);
    head_word(word).is_none() && !is_exit(word) && (after.starts_with(',') || is_at_statement_end(after))
}

/// Whether `rest` starts with a literal, a text or a name that is no keyword.
pub(super) fn starts_value(rest: &str) -> bool {
    let mut lexer = Kind::lexer(rest);
    match lexer.next() {
        Some(Ok(Kind::Name)) => {
            keyword(lexer.slice()).is_none()
                && head_word(lexer.slice()).is_none_or(|kind| !kind.is_structural())
        }
        Some(Ok(Kind::Number | Kind::Text | Kind::Minus)) => true,
        Some(Ok(Kind::LineComment)) => lexer.slice() == "#" && is_whole_number(lexer.remainder()),
        _ => false,
    }
}

/// Whether `rest` starts like `(f, 2)`.
pub(super) fn is_callee_and_count(rest: &str) -> bool {
    let wanted = [Kind::OpenParen, Kind::Name, Kind::Comma, Kind::Number, Kind::CloseParen];
    Kind::lexer(rest).take(wanted.len()).eq(wanted.map(Ok))
}

/// Whether `text` has a `call(…)` that is not like `call(f, 2)`, as the head of a procedure of that name would be.
pub(super) fn has_procedure_named_call(text: &str) -> bool {
    let mut lexer = Kind::lexer(text);
    while lexer.next().is_some() {
        let rest = lexer.remainder();
        if lexer.slice().eq_ignore_ascii_case("call")
            && rest.trim_start_matches(BLANKS).starts_with('(')
            && !is_callee_and_count(rest)
        {
            return true;
        }
    }
    false
}
