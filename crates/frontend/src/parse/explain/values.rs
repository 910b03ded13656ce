//! Expressions and texts that have no reading, or two.

use super::error;
use crate::{Diagnostic, Node, Span};

pub(crate) fn hash_after_number(span: Span) -> Diagnostic {
    error(
        "a number is used as a test",
        span,
        "the `#` after this starts a comment",
        "write `!=` for not equal",
    )
}

pub(crate) fn wrong_operand(node: Node, span: Span) -> Diagnostic {
    match node {
        Node::Compare(..) => error(
            "only numbers can be compared",
            span,
            "one side is a test",
            "write `a < b and b < c` for `a < b < c`",
        ),
        _ => error(
            "a number is used as a test",
            span,
            "expected a comparison on each side",
            "write `x = 1 or x = 2` for `x = 1 or 2`; there are no operators on bits",
        ),
    }
}

pub(crate) fn chained_assignment(span: Span) -> Diagnostic {
    error(
        "the second `=` could assign or compare",
        span,
        "this has two readings",
        "write two assignments, or `p := a = b` to keep a comparison",
    )
}

pub(crate) fn choice_as_operand(span: Span) -> Diagnostic {
    error(
        "`?` cannot be part of a number",
        span,
        "it stands in here",
        "it is a test, or a whole right side: `x := ?`",
    )
}

pub(crate) fn unknown_escape(escaped: char, span: Span) -> Diagnostic {
    error(
        format!("`\\{escaped}` is not an escape"),
        span,
        "in this text",
        "the escapes are `\\\"`, `\\\\`, `\\n` and `\\t`",
    )
}
