//! In a file without closers, checks that the layout says what the grammar says.
//!
//! `while b do S1; S2` leaves S2 outside the loop in the textbook, and inside in several course
//! tools. Authors indent as they mean it.

use super::token::{Kind, Token};
use crate::Diagnostic;

const TAB_WIDTH: usize = 8;

/// The column of `token`, and the indentation of its line.
fn columns(source: &str, token: Token) -> (usize, usize) {
    let start = token.span.range().start;
    let before = &source[source[..start].rfind('\n').map_or(0, |newline| newline + 1)..start];
    let width = |text: &str| {
        text.chars()
            .fold(0, |column, c| if c == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
    };
    (width(before), width(&before[..before.len() - before.trim_start().len()]))
}

/// Judges the statement `next`, which follows the `if` or `while` at `keyword` whose last body
/// was a single bare statement. `sibling` starts the sequence that both are in.
pub(super) fn after_bare_body(
    source: &str,
    keyword: Token,
    sibling: Token,
    next: Token,
) -> Option<Diagnostic> {
    let (name, head, closer) = match keyword.kind {
        Kind::While | Kind::For | Kind::Loop => ("loop", "while b do", "od"),
        _ => ("`if`", "if b then", "fi"),
    };
    let help =
        format!("to put it inside, write `{head} (S1; S2)` or `{head} S1; S2 {closer}`; to keep it outside");
    if !next.starts_line {
        let warning = Diagnostic::warning(format!("this statement is not part of the {name} before it"));
        let pointer = format!("without `{closer}` or parentheses, the body is one statement");
        return Some(warning.at(next.span, pointer).with_help(format!("{help}, start a new line")));
    }
    let (column, (keyword_column, indentation)) = (columns(source, next).0, columns(source, keyword));
    if column <= indentation || column == keyword_column || column == columns(source, sibling).0 {
        return None;
    }
    // In `while b do if c then S1;`, the indentation of the next line is that of the loop's body.
    let lines_between = || source[keyword.span.to(next.span).range()].matches('\n').count();
    if sibling == keyword && column < keyword_column && lines_between() == 1 {
        return None;
    }
    let error = Diagnostic::error(format!(
        "this statement is indented as part of a body that has ended, so the {name} is ambiguous"
    ));
    let pointer = format!("without `{closer}` or parentheses, the body above is one statement");
    Some(
        error
            .at(next.span, pointer)
            .with_help(format!("{help}, indent it no deeper than the {}", keyword.quoted(source))),
    )
}

/// Warns of an `else` that belongs to `nearest` but stands under `outer`.
pub(super) fn dangling_else(source: &str, word: Token, nearest: Token, outer: Token) -> Option<Diagnostic> {
    let column = word.starts_line.then(|| columns(source, word).0)?;
    (column == columns(source, outer).1 && column < columns(source, nearest).1).then(|| {
        Diagnostic::warning(
            "this `else` belongs to the nearest `if`, not to the one that it is indented under",
        )
        .at(word.span, "it goes with the inner `if`")
        .with_help("close each `if` with `fi`, or put the inner one in parentheses")
    })
}
