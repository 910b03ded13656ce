//! Lines up programs that come from the same source, by their labels.

use hashbrown::HashSet;
use similar::{Algorithm, DiffOp, capture_diff_slices};
use whilec_frontend::words::printable;
use whilec_frontend::{Label, Program, Statement};

use crate::words::counted_primes;

/// What identifies a line: its label, which marker it is, if any, and the procedure that it heads or ends.
type Key<'a> = (Option<Label>, u8, Option<&'a str>);

/// One line of the common listing: for each program, the index of its line there, if it has one.
pub type Row = Vec<Option<usize>>;

pub struct Line<'a> {
    key: Key<'a>,
    /// Empty unless it is a block.
    pub label: String,
    pub text: String,
}

/// The lines of the procedures and the main program, without the declarations of arrays.
pub fn lines(program: &Program, labels: bool) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    for body in program.bodies() {
        let frame = |(text, kind): (&str, u8)| {
            let text = text.trim_end_matches(';').into();
            Some(Line { key: (None, kind, Some(body.procedure_name()?)), label: String::new(), text })
        };
        lines.extend(body.lines_above().iter().map(String::as_str).zip(0..).map_while(frame));
        lines.extend(body.lines(labels).map(|line| {
            let (label, statement) = (body[line.pos].label, body.statement(line.pos));
            // The label that a `br` falls to may have no item.
            let statement =
                if statement.is_test() && line.text.ends_with(':') { Statement::Else } else { statement };
            Line {
                key: (Some(label), marker(statement), None),
                label: if statement.is_block() { counted_primes(&label.to_string()) } else { String::new() },
                text: printable(&line.text).replace('\t', " "),
            }
        }));
        lines.extend(body.line_below().and_then(|text| frame((text, u8::MAX))));
    }
    lines
}

fn marker(statement: Statement) -> u8 {
    match statement {
        Statement::Else => 1,
        Statement::Fi | Statement::Od => 2,
        Statement::Repeat => 3,
        Statement::Target(_) => 4,
        _ => 0,
    }
}

pub fn align(programs: &[Vec<Line<'_>>]) -> Vec<Row> {
    let mut rows: Vec<(Key<'_>, Row)> = Vec::new();
    for (column, program) in programs.iter().enumerate() {
        let old_keys: Vec<Key<'_>> = rows.iter().map(|&(key, _)| key).collect();
        let new_keys: Vec<Key<'_>> = program.iter().map(|line| line.key).collect();
        let mut old_rows = std::mem::take(&mut rows).into_iter();
        let (mut old_done, mut new_done) = (0, 0);
        for (old, new) in matches(&old_keys, &new_keys).into_iter().chain([(old_keys.len(), new_keys.len())])
        {
            rows.extend(old_rows.by_ref().take(old - old_done));
            for (index, &new_key) in new_keys.iter().enumerate().take(new + 1).skip(new_done) {
                let matched = if index == new { old_rows.next() } else { None };
                let (key, mut row) = matched.unwrap_or_else(|| (new_key, vec![None; programs.len()]));
                row[column] = Some(index);
                rows.push((key, row));
            }
            (old_done, new_done) = (old + 1, new + 1);
        }
    }
    rows.into_iter().map(|(_, row)| row).collect()
}

/// The places of a longest common subsequence. Passes keep blocks in order, so once the keys that
/// only one side has are set aside, there is next to nothing left for the diff to search.
fn matches<'a>(old: &[Key<'a>], new: &[Key<'a>]) -> Vec<(usize, usize)> {
    let shared = |keys: &[Key<'a>], others: &[Key<'a>]| -> (Vec<usize>, Vec<Key<'a>>) {
        let others: HashSet<&Key<'a>> = others.iter().collect();
        keys.iter().copied().enumerate().filter(|(_, key)| others.contains(key)).unzip()
    };
    let ((old_places, old), (new_places, new)) = (shared(old, new), shared(new, old));
    let mut pairs = Vec::new();
    for operation in capture_diff_slices(Algorithm::Myers, &old, &new) {
        if let DiffOp::Equal { old_index, new_index, len } = operation {
            pairs.extend(
                (0..len).map(|offset| (old_places[old_index + offset], new_places[new_index + offset])),
            );
        }
    }
    pairs
}
