//! Unified diffs.

use std::fmt::Write;

use similar::TextDiff;
use whilec_frontend::Program;
use whilec_frontend::words::printable;

use crate::align::{align, lines};
use crate::{Painter, Tint};

/// How many unchanged lines are shown round a change.
const CONTEXT: usize = 3;

/// What a pass has done, block by block.
pub fn of_programs(before: &Program, after: &Program, labels: bool, painter: Painter) -> String {
    let both = [before, after].map(|program| lines(program, labels));
    let mut listing = Vec::new();
    for row in align(&both) {
        match (row[0].map(|line| &both[0][line].text), row[1].map(|line| &both[1][line].text)) {
            (Some(old), Some(new)) if old == new => listing.push((' ', new)),
            (old, new) => {
                listing.extend(old.map(|old| ('-', old)).into_iter().chain(new.map(|new| ('+', new))))
            }
        }
    }
    let (mut out, mut skipping) = (String::new(), false);
    for (index, &(mark, text)) in listing.iter().enumerate() {
        let near = &listing[index.saturating_sub(CONTEXT)..listing.len().min(index + CONTEXT + 1)];
        let is_shown = near.iter().any(|&(mark, _)| mark != ' ');
        if is_shown {
            _ = writeln!(out, "{}", painted(&format!("{mark} {text}"), painter));
        } else if !skipping {
            _ = writeln!(out, "{}", painter.paint(Tint::Aside, "  …"));
        }
        skipping = !is_shown;
    }
    out
}

/// A unified diff.
pub fn of_texts(expected: &str, actual: &str) -> String {
    let diff = TextDiff::configure().timeout(std::time::Duration::from_secs(2)).diff_lines(expected, actual);
    let text = diff.unified_diff().context_radius(CONTEXT).header("expected", "actual").to_string();
    text.lines().map(|line| printable(line) + "\n").collect()
}

/// A line of a diff, in the colour of its mark.
pub fn painted(line: &str, painter: Painter) -> String {
    match line.chars().next() {
        Some('+') => painter.paint(Tint::Good, line),
        Some('-') => painter.paint(Tint::Bad, line),
        _ => line.to_string(),
    }
}
