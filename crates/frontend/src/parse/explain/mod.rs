//! The wording of errors: the cause and a way to mend it, in a student's terms.
//!
//! What other languages have and WHILE lacks is worded in [`refused`](crate::forms::refused).

mod limits;
mod names;
mod phrases;
mod structure;
mod values;

pub(crate) use self::{limits::*, names::*, phrases::*, structure::*, values::*};
use crate::{Diagnostic, Span};

pub(crate) fn error(
    message: impl Into<String>,
    span: Span,
    pointer: impl Into<String>,
    help: impl Into<String>,
) -> Diagnostic {
    Diagnostic::error(message).at(span, pointer).with_help(help)
}
