//! Programs as columns whose lines are level by label.

use whilec_explore::Meter;
use whilec_frontend::Program;
use whilec_transform::Remark;

use crate::History;
use crate::align::{self, align};
use crate::words::{costs, plural};

/// What one section shows at most. It says what it leaves out.
const MAX_COLUMNS: usize = 40;
const MAX_LINES: usize = 1500;
const MAX_REMARKS: usize = 200;

pub struct Section {
    pub title: String,
    pub note: String,
    pub columns: Vec<Column>,
}

pub struct Column {
    pub title: String,
    pub costs: String,
    pub lines: Vec<Line>,
    pub remarks: Vec<Remark>,
    pub remarks_left_out: usize,
}

#[derive(Default)]
pub struct Line {
    /// Empty for a marker, and where this column has no line.
    pub label: String,
    pub text: String,
    /// The class that shows how it differs from the line it is compared with.
    pub change: &'static str,
}

/// The input, and the program after each pass that changed it.
pub fn passes(title: String, original: &Program, history: &History, meter: &Meter) -> Section {
    let stages = history.stages.iter().map(|stage| {
        (format!("{}. {}", stage.number, stage.pass.name()), &stage.program, &stage.remarks[..])
    });
    let entries: Vec<_> = [("input".to_string(), original, &[][..])].into_iter().chain(stages).collect();
    let note = if history.stages.is_empty() {
        "No pass changed the program."
    } else {
        "Each column is marked against the one before it."
    };
    section(title, note, entries, meter, |column| column.saturating_sub(1))
}

pub fn results(results: &[(&str, &History)], meter: &Meter) -> Section {
    let entries =
        results.iter().map(|(name, history)| (name.to_string(), &history.program, &[][..])).collect();
    section("Results".into(), "Each column is marked against the first.", entries, meter, |_| 0)
}

fn section(
    title: String,
    note: &str,
    mut entries: Vec<(String, &Program, &[Remark])>,
    meter: &Meter,
    base_of: fn(usize) -> usize,
) -> Section {
    let mut note = note.to_string();
    if entries.len() > MAX_COLUMNS {
        note += &format!(" {} before the last are left out.", plural(entries.len() - MAX_COLUMNS, "column"));
        entries.drain(MAX_COLUMNS - 1..entries.len() - 1);
    }
    let texts: Vec<_> = entries.iter().map(|(_, program, _)| align::lines(program, false)).collect();
    let mut rows = align(&texts);
    if rows.len() > MAX_LINES {
        note += &format!(" Only the first {MAX_LINES} of {} lines are shown.", rows.len());
        rows.truncate(MAX_LINES);
    }
    let line = |column: usize, index: usize, change: &'static str| {
        let align::Line { label, text, .. } = &texts[column][index];
        Line { label: label.clone(), text: text.clone(), change }
    };
    let columns = entries.iter().enumerate().map(|(column, (title, program, remarks))| {
        let base = base_of(column);
        let lines = rows.iter().map(|row| match (row[base], row[column]) {
            (Some(old), Some(new))
                if texts[base][old].text.trim_start() == texts[column][new].text.trim_start() =>
            {
                line(column, new, "same")
            }
            (Some(_), Some(new)) => line(column, new, "changed"),
            (None, Some(new)) => line(column, new, "added"),
            (Some(old), None) => line(base, old, "removed"),
            (None, None) => Line::default(),
        });
        let of_kind = |applied: bool| remarks.iter().filter(move |remark| remark.applied == applied);
        Column {
            title: title.clone(),
            costs: costs(meter.measure(program)),
            lines: lines.collect(),
            remarks: of_kind(true).chain(of_kind(false)).take(MAX_REMARKS).cloned().collect(),
            remarks_left_out: remarks.len().saturating_sub(MAX_REMARKS),
        }
    });
    Section { title, note, columns: columns.collect() }
}
