//! Programs as columns whose lines are level by label, and what each pass has said.

use whilec_explore::Meter;
use whilec_frontend::Program;
use whilec_transform::Remark;

use super::listing::{self, Line};
use crate::align::{self, align};
use crate::words::{costs, counted_primes, plural};
use crate::{History, Stage};

/// What one section shows at most. It says what it leaves out.
const MAX_COLUMNS: usize = 40;
const MAX_IDLE: usize = 200;
const MAX_LINES: usize = 1500;
/// Its passes share these equally.
const MAX_REMARKS: usize = 20_000;

/// How many unchanged lines an excerpt has round a change.
const CONTEXT: usize = 2;

pub struct Section {
    pub title: String,
    pub note: String,
    pub columns: Vec<Column>,
}

/// A program, and the pass that has made it.
#[derive(Default)]
pub struct Column {
    /// The place of the pass among all applications. It is 0 if there is no pass.
    pub number: usize,
    pub title: String,
    pub costs: String,
    pub proof: Option<Result<(), String>>,
    pub lines: Vec<Line>,
    pub remarks: Vec<ShownRemark>,
    pub remarks_left_out: usize,
    /// The passes that have come next and changed nothing. They have no lines.
    pub idle: Vec<Column>,
}

pub struct ShownRemark {
    pub applied: bool,
    pub label: String,
    pub message: String,
}

impl Column {
    fn titled(title: &str) -> Column {
        Column { title: title.into(), ..Column::default() }
    }

    fn of_pass(number: usize, name: &str, remarks: &[Remark], room: usize) -> Column {
        let of_kind = |applied: bool| remarks.iter().filter(move |remark| remark.applied == applied);
        let shown = |remark: &Remark| ShownRemark {
            applied: remark.applied,
            label: counted_primes(&remark.label.to_string()),
            message: counted_primes(&remark.message),
        };
        Column {
            number,
            remarks: of_kind(true).chain(of_kind(false)).take(room).map(shown).collect(),
            remarks_left_out: remarks.len().saturating_sub(room),
            ..Column::titled(&format!("{number}. {name}"))
        }
    }

    /// Only the lines near a change.
    pub fn excerpt(&self) -> Vec<Line> {
        let lines: Vec<&Line> = self.lines.iter().filter(|line| line.change != "blank").collect();
        let mut shown: Vec<Line> = Vec::new();
        for (index, &line) in lines.iter().enumerate() {
            if lines[index.saturating_sub(CONTEXT)..lines.len().min(index + CONTEXT + 1)]
                .iter()
                .any(|near| near.change != "same")
            {
                shown.push(line.clone());
            } else if shown.last().is_none_or(|last| last.change != "skipped") {
                shown.push(Line { change: "skipped", ..Line::default() });
            }
        }
        shown
    }
}

/// The input, and each pass with the program after it.
pub fn passes(title: String, original: &Program, history: &History, meter: &Meter) -> Section {
    let room = MAX_REMARKS / (history.stages.len().clamp(1, MAX_COLUMNS) + history.idle.len().min(MAX_IDLE));
    let column = |stage: &Stage| Column {
        proof: stage.proof.clone().map(|proof| proof.map_err(|doubt| counted_primes(&doubt))),
        ..Column::of_pass(stage.number, stage.pass.name(), &stage.remarks, room)
    };
    let stages = history.stages.iter().map(|stage| (column(stage), &stage.program));
    let mut entries: Vec<_> = [(Column::titled("input"), original)].into_iter().chain(stages).collect();
    for (number, pass, remarks) in history.idle.iter().take(MAX_IDLE) {
        let latest = entries.partition_point(|(column, _)| column.number < *number) - 1;
        entries[latest].0.idle.push(Column::of_pass(*number, pass.name(), remarks, room));
    }
    let mut note = String::new();
    if history.idle.len() > MAX_IDLE {
        note += &format!("Only the first {MAX_IDLE} passes that changed nothing are shown. ");
    }
    section(title, note, entries, Some(meter), (|column| column.saturating_sub(1), true))
}

/// Each result against the first.
pub fn results(results: &[(&str, &History)], meter: &Meter) -> Section {
    let entries = results.iter().map(|(name, history)| (Column::titled(name), &history.program)).collect();
    section(
        "Results".into(),
        "Each column is marked against the first. ".into(),
        entries,
        Some(meter),
        (|_| 0, true),
    )
}

/// Two programs, each against the other, without their costs.
pub fn difference(programs: [(&str, &Program); 2]) -> Section {
    let entries = programs.map(|(name, program)| (Column::titled(name), program)).into();
    section(String::new(), String::new(), entries, None, (|column| 1 - column, false))
}

fn section(
    title: String,
    mut note: String,
    mut entries: Vec<(Column, &Program)>,
    meter: Option<&Meter>,
    (base_of, shows_old): (fn(usize) -> usize, bool),
) -> Section {
    if entries.len() > MAX_COLUMNS {
        note += &format!("{} before the last are left out. ", plural(entries.len() - MAX_COLUMNS, "change"));
        entries.drain(MAX_COLUMNS - 1..entries.len() - 1);
    }
    let texts: Vec<_> = entries.iter().map(|&(_, program)| align::lines(program, false)).collect();
    let mut rows = align(&texts);
    if rows.len() > MAX_LINES {
        note += &format!("Only the first {MAX_LINES} of {} lines are shown. ", rows.len());
        rows.truncate(MAX_LINES);
    }
    let columns = entries.into_iter().enumerate().map(|(place, (column, program))| Column {
        costs: meter.map(|meter| costs(meter.measure(program), meter.metrics())).unwrap_or_default(),
        lines: listing::lines(&texts, &rows, [base_of(place), place], shows_old),
        ..column
    });
    Section { title, note, columns: columns.collect() }
}
