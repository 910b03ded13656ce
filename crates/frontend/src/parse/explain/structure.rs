//! Faults in how phrases are put together.

use super::error;
use crate::forms::refused::Feature;
use crate::parse::token::{Kind, Token};
use crate::{Diagnostic, Span};

pub(crate) fn not_a_group(brace: Token) -> Diagnostic {
    let message = "braces hold statements: a comment in braces or a loop invariant is not part of WHILE";
    error(
        message,
        brace.span,
        "no statement starts after this",
        "write a comment as `# note` or `/* note */`",
    )
}

pub(crate) fn missing_test(source: &str, at: Token) -> Diagnostic {
    error(
        format!("a test is missing at {}", at.quoted(source)),
        at.span,
        "expected a test",
        "write a comparison, such as `x > 0`",
    )
}

pub(crate) fn missing_word(word: &str, after: Token) -> Diagnostic {
    let pointer = format!("expected `{word}` or an operator after this");
    error(
        format!("`{word}` is missing after the test"),
        after.span,
        pointer,
        if word == "goto" {
            "write `ifFalse b goto L`"
        } else {
            "write `if b then …` and `while b do …`"
        },
    )
}

pub(crate) fn colon_after_test(keyword: Token, colon: Token) -> Diagnostic {
    let (word, help) = match keyword.kind {
        Kind::While => ("do", "a loop is written `while n > 0 do … od`; indentation does not end it"),
        _ => ("then", "an `if` is written `if n > 0 then … else … fi`; indentation does not end it"),
    };
    error(
        format!("a test is followed by `{word}`, not by `:`"),
        colon.span,
        format!("expected `{word}`"),
        help,
    )
}

pub(crate) fn missing_separator(source: &str, next: Token) -> Diagnostic {
    if let Some(feature) = Feature::named(next.text(source)) {
        return feature.at(next.span);
    }
    let help = match next.text(source) {
        "mod" | "MOD" => "write the remainder as `a % b`",
        "div" | "DIV" => "write the quotient as `a / b`",
        _ => "put `;` between two statements, or an operator between two values",
    };
    error(
        format!("`;` or an operator is missing before {}", next.quoted(source)),
        next.span,
        "the statement has ended before this",
        help,
    )
}

pub(crate) fn missing_body(source: &str, keyword: Token) -> Diagnostic {
    let message = format!("a statement is missing in this {}", keyword.quoted(source));
    error(message, keyword.span, "its body is empty", "write `skip` for a body that does nothing")
}

pub(crate) fn unclosed(source: &str, opener: Token, closer: &str, found: Option<Token>) -> Diagnostic {
    let before = found.map_or("the end of the file".to_string(), |token| {
        format!("the {} on line {}", token.quoted(source), line(source, token))
    });
    let reason = match opener.kind {
        Kind::If | Kind::While => {
            format!("; in this file every {} needs one, since some have one", opener.quoted(source))
        }
        _ => String::new(),
    };
    let message = format!("this {} is not closed", opener.quoted(source));
    error(
        message,
        opener.span,
        format!("no `{closer}` before {before}"),
        format!("add `{closer}` where it ends{reason}"),
    )
}

fn line(source: &str, token: Token) -> usize {
    source[..token.span.range().start].matches('\n').count() + 1
}

pub(crate) fn stray(source: &str, closer: Token) -> Diagnostic {
    let (what, help) = match closer.kind {
        Kind::Else => (
            "`if` to belong to",
            "if the arm before it has several statements, put them in parentheses or end the `if` with `fi`",
        ),
        _ => ("opening to close", "remove it, or add what it should close"),
    };
    error(format!("this {} has no {what}", closer.quoted(source)), closer.span, "not expected here", help)
}

/// `word` was expected after `previous`, in a statement that is written as `form`.
pub(crate) fn expected(word: &str, previous: Token, form: &str) -> Diagnostic {
    error(
        format!("{word} is missing"),
        previous.span,
        format!("expected {word} after this"),
        format!("write `{form}`"),
    )
}

pub(crate) fn outside_a_loop(source: &str, span: Span) -> Diagnostic {
    error(
        format!("`{}` is not inside a loop", &source[span.range()]),
        span,
        "no loop is round this",
        "use `goto L`, or `return` to end the program",
    )
}
