//! Faults in the names of variables, arrays, places and blocks.

use super::error;
use crate::parse::token::Token;
use crate::{Diagnostic, Label, Span, Statement};

pub(crate) fn reserved_word(source: &str, word: Token) -> Diagnostic {
    let message = format!("{} is a keyword, so it cannot be a variable", word.quoted(source));
    error(message, word.span, "assigned here", "choose another name")
}

pub(crate) fn repeated_name(source: &str, name: Token, what: &str) -> Diagnostic {
    let message = format!("the name {} is repeated", name.quoted(source));
    error(
        message,
        name.span,
        format!("an earlier {what} has it too"),
        format!("give each {what} its own name"),
    )
}

pub(crate) fn array_and_variable(name: &str, span: Span) -> Diagnostic {
    error(
        format!("`{name}` is used both as an array and as a variable"),
        span,
        "it was the other before",
        format!("rename one of them; an element is written `{name}[i]`"),
    )
}

pub(crate) fn array_without_length(span: Span) -> Diagnostic {
    error(
        "this array has no length",
        span,
        "expected a length in brackets",
        "write `array a[10]`, or do not declare it",
    )
}

pub(crate) fn declared_after_use(source: &str, name: Token) -> Diagnostic {
    error(
        format!("{} is declared after it is used", name.quoted(source)),
        name.span,
        "declared here",
        "move the declaration to the top",
    )
}

pub(crate) fn missing_target(name: &str, guess: Option<&str>, span: Span) -> Diagnostic {
    let (message, help) = match (name.starts_with(|c: char| c.is_ascii_digit()), guess) {
        (true, _) => (
            format!("there is no statement {name} to jump to"),
            "a jump goes to a statement, or just past the last".into(),
        ),
        (false, Some(guess)) => {
            (format!("there is no place `{name}` to jump to"), format!("did you mean `{guess}`?"))
        }
        (false, None) => {
            (format!("there is no place `{name}` to jump to"), format!("write `{name}:` where it should go"))
        }
    };
    error(message, span, "the target is missing", help)
}

pub(crate) fn jump_into_body(name: &str, opener: Statement, span: Span) -> Diagnostic {
    let body = if matches!(opener, Statement::If(_) | Statement::Else) {
        "an arm of an `if`"
    } else {
        "the body of a loop"
    };
    error(
        format!("this jump goes into {body}"),
        span,
        format!("`{name}` is inside it"),
        "a jump may leave a statement but not enter one; write that statement with jumps too",
    )
}

pub(crate) fn repeated_label(label: Label, span: Span) -> Diagnostic {
    error(
        format!("the label {label} is repeated"),
        span,
        "an earlier block has it too",
        "give each block its own label, or leave this one out",
    )
}

pub(crate) fn shared_label(span: Span) -> Diagnostic {
    error(
        "one label cannot name several blocks",
        span,
        "each item of the list is a block",
        "write `[read x]^1; [read y]^2`",
    )
}
