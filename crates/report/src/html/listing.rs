//! A program as lines that are marked against those of another.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use crate::align::{self, Row};

/// A longer line is marked only as a whole.
const MAX_LINE_BYTES: usize = 1000;

#[derive(Clone, Default)]
pub struct Line {
    /// Empty for a marker, and where this column has no line.
    pub label: String,
    /// Its text, as pieces that are the same, each with what has gone after it and what has come.
    pub pieces: Vec<[String; 3]>,
    /// The class that shows how it differs from the line it is compared with.
    pub change: &'static str,
}

/// Column `own` of the `rows` that line up `texts`, against column `base`. What only that has is shown if `shows_old`.
pub fn lines(
    texts: &[Vec<align::Line<'_>>],
    rows: &[Row],
    [base, shown]: [usize; 2],
    shows_old: bool,
) -> Vec<Line> {
    let whole = |line: &align::Line<'_>, change| Line {
        label: line.label.clone(),
        pieces: vec![[line.text.clone(), String::new(), String::new()]],
        change,
    };
    let line = |row: &Row| match [base, shown].map(|column| row[column].map(|index| &texts[column][index])) {
        [Some(old), Some(new)] if old.text.trim_start() == new.text.trim_start() => whole(new, "same"),
        [Some(old), Some(new)] if old.text.len().max(new.text.len()) > MAX_LINE_BYTES => {
            whole(new, "changed")
        }
        [Some(old), Some(new)] => {
            let mut pieces = pieces(&old.text, &new.text);
            pieces.iter_mut().filter(|_| !shows_old).for_each(|[_, gone, _]| gone.clear());
            Line { pieces, ..whole(new, "changed") }
        }
        [None, Some(new)] => whole(new, "added"),
        [Some(old), None] if shows_old => whole(old, "removed"),
        _ => Line { change: "blank", ..Line::default() },
    };
    rows.iter().map(line).collect()
}

/// Names, numbers, operators, and each other character.
fn tokens(text: &str) -> Vec<&str> {
    let kind =
        |c: char| if c.is_alphanumeric() || "_.".contains(c) { 1 } else { 2 * u8::from(":=<>!".contains(c)) };
    let (mut all, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let end = if kind(first) == 0 {
            first.len_utf8()
        } else {
            rest.find(|c| kind(c) != kind(first)).unwrap_or(rest.len())
        };
        all.push(&rest[..end]);
        rest = &rest[end..];
    }
    all
}

fn pieces(old: &str, new: &str) -> Vec<[String; 3]> {
    let indent = &new[..new.len() - new.trim_start().len()];
    let (old, new) = (tokens(old.trim_start()), tokens(new.trim_start()));
    let mut pieces = vec![[indent.to_string(), String::new(), String::new()]];
    let operations = capture_diff_slices(Algorithm::Myers, &old, &new);
    for (place, operation) in operations.iter().enumerate() {
        let (gone, come) = (old[operation.old_range()].concat(), new[operation.new_range()].concat());
        // A space between two changes is part of them.
        let is_gap = come.trim().is_empty() && (1..operations.len() - 1).contains(&place);
        match pieces.last_mut() {
            Some([_, all_gone, all_come]) if operation.tag() != DiffTag::Equal || is_gap => {
                all_gone.push_str(&gone);
                all_come.push_str(&come);
            }
            _ => pieces.push([come, String::new(), String::new()]),
        }
    }
    pieces
}
