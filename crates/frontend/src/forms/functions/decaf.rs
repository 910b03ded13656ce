//! The calls of Stanford's Decaf compiler, and its two routines that read and print integers.

use super::outline::Line;
use crate::parse::token::Kind;
use crate::{Diagnostic, Severity, Span};

/// What makes a line one of plain three-address code.
pub(super) enum Change {
    Keep,
    Drop,
    /// Some of its words give way to this one.
    Replace(Span, &'static str),
}

/// Where `line` has `LCall`, and whom that calls.
fn call<'a>(source: &'a str, line: Line<'_>) -> Option<([Span; 2], &'a str)> {
    let [.., word, callee] = line.words else { return None };
    (word.text(source) == "LCall" && callee.kind == Kind::Name)
        .then(|| ([word.span, callee.span], callee.text(source)))
}

pub(super) fn change(source: &str, lines: &[Line<'_>], at: usize) -> Change {
    let pushes = |at: usize| lines[at].starts_with(source, "PushParam");
    let only_prints =
        |line: &Line<'_>| line.words.len() == 2 && matches!(call(source, *line), Some((_, "_PrintInt")));
    let line = lines[at];
    match call(source, line) {
        Some(_) if at > 0 && pushes(at - 1) && only_prints(&line) => Change::Drop,
        Some(([word, callee], "_ReadInteger")) => Change::Replace(word.to(callee), "read"),
        Some(([word, _], _)) => Change::Replace(word, "call"),
        None if pushes(at) && lines.get(at + 1).is_some_and(only_prints) => {
            Change::Replace(line.words[0].span, "print")
        }
        None if pushes(at) => Change::Replace(line.words[0].span, "param"),
        None if line.starts_with(source, "PopParams")
            && matches!(line.words, [_, bytes] if bytes.kind == Kind::Number) =>
        {
            Change::Drop
        }
        None => Change::Keep,
    }
}

/// A note, if `lines` push the arguments of a call from the last to the first.
pub(super) fn order_of_arguments(source: &str, lines: &[Line<'_>]) -> Option<Diagnostic> {
    let push = lines.iter().find(|line| line.starts_with(source, "PushParam"))?;
    let note =
        Diagnostic::new(Severity::Note, "the last `PushParam` before a call is read as its first argument");
    Some(
        note.at(push.words[0].span, "as in Decaf").with_help("`param` takes them from the first to the last"),
    )
}
