//! How the rows of a file look, so that an outside pass gets them as it has written them.

use super::operators::Operator;
use super::rows::{Row, is_empty, rows};
use crate::forms::lines::span_in;

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// The number of the first row, if rows have numbers.
    pub(super) first_number: Option<u32>,
    /// What stands before the number of a row.
    before_number: String,
    /// What stands before the operator, between two fields, and after the result.
    marks: [String; 3],
    empty: String,
    pub(super) jumps_by_number: bool,
    /// Whether jumps are like `j<` and `jnz`, and not like `if` and `ifFalse`.
    pub(super) has_short_jumps: bool,
}

impl Default for Layout {
    fn default() -> Layout {
        Layout {
            first_number: None,
            before_number: String::new(),
            marks: ["", "\t", ""].map(String::from),
            empty: "_".into(),
            jumps_by_number: false,
            has_short_jumps: false,
        }
    }
}

impl Layout {
    pub(super) fn of(text: &str, jumps_by_number: bool) -> Layout {
        let mut layout = Layout { jumps_by_number, ..Layout::default() };
        let rows = || rows(text).filter(|row| row.operator().is_some() && row.heading().is_none());
        let is_whole = |row: &Row<'_>| {
            row.label.is_none()
                && matches!(row.fields[..], [_, first, .., last] if !is_empty(first) && !is_empty(last))
        };
        if let Some(row) = rows().find(is_whole) {
            let range = |part| span_in(row.line, part).range();
            let [operator, first, last] = [0, 1, row.fields.len() - 1].map(|field| range(row.fields[field]));
            let number = row.number.map_or(0..0, range);
            layout.before_number = row.line[..number.start].into();
            layout.marks = [number.end..operator.start, operator.end..first.start, last.end..row.line.len()]
                .map(|mark| row.line[mark].into());
            layout.first_number = row.number.and_then(|_| rows().find_map(|row| row.number?.parse().ok()));
        }
        if jumps_by_number && layout.first_number.is_none() {
            layout.first_number = Some(1);
            layout.marks[0].insert_str(0, ": ");
        }
        let is_spaced = layout.marks[1].trim().is_empty();
        let written = rows().find_map(|row| row.fields[1..].iter().copied().find(|field| is_empty(field)));
        match written.filter(|mark| !is_spaced || !mark.is_empty()) {
            Some(mark) => layout.empty = mark.into(),
            None if is_spaced && layout.marks[1].contains('\t') && rows().any(|row| row.fields.len() < 4) => {
                layout.empty = " ".into()
            }
            None => {}
        }
        layout.has_short_jumps = rows().any(|row| {
            matches!(row.operator(), Some(Operator::Goto | Operator::If(_) | Operator::JumpIf(_)))
                && row.fields[0].starts_with(['j', 'J'])
        });
        layout
    }

    /// The line for the row with this `index`, from 0.
    pub(super) fn line(&self, index: usize, fields: &[String; 4]) -> String {
        let [before, between, after] = &self.marks;
        let fields =
            fields.each_ref().map(|field| if field.is_empty() { &self.empty } else { field }.as_str());
        let number = self.first_number.map_or(String::new(), |_| self.number(index));
        format!("{}{number}{before}{}{after}\n", self.before_number, fields.join(between))
    }

    pub(super) fn number(&self, index: usize) -> String {
        (u64::from(self.first_number.unwrap_or(1)) + index as u64).to_string()
    }
}
