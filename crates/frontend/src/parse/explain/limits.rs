//! What is too large or too deep.

use super::error;
use crate::{Diagnostic, MAX_NESTING, Span};

pub(crate) fn too_much_state(span: Span) -> Diagnostic {
    error(
        "this file prints its whole state too often",
        span,
        "the limit is passed here",
        "print only the variables that matter",
    )
}

pub(crate) fn bad_length(span: Span) -> Diagnostic {
    error("no array can have this length", span, "not a length", format!("lengths go from 1 to {}", u32::MAX))
}

pub(crate) fn number_too_large(span: Span) -> Diagnostic {
    error(
        "this number does not fit in 64 bits",
        span,
        "too large",
        format!("integers go from {} to {}", i64::MIN, i64::MAX),
    )
}

pub(crate) fn label_too_large(span: Span) -> Diagnostic {
    error("this label is too large", span, "too large", format!("labels go up to {}", u32::MAX))
}

pub(crate) fn expression_too_deep(span: Span) -> Diagnostic {
    let message = format!("this expression is nested too deeply: the limit is {MAX_NESTING} levels");
    error(
        message,
        span,
        "the limit is passed here",
        "compute its parts into variables; a chain of n operators is n levels",
    )
}

pub(crate) fn statements_too_deep(span: Span) -> Diagnostic {
    let message = format!("statements are nested too deeply: the limit is {MAX_NESTING} levels");
    error(
        message,
        span,
        "the limit is passed here",
        "check for missing closers, or put the parts one after another",
    )
}
