//! Lines up programs that come from the same source, by their labels.

use hashbrown::HashSet;
use similar::{Algorithm, DiffOp, capture_diff_slices};
use whilec_frontend::{Id, Label, Pos, Program, Statement};

/// What identifies a line: its label, and which marker it is, if any.
type Key = (Label, u8);

/// One line of the common listing: for each program, its item there, if it has one.
pub type Row = Vec<Option<Pos>>;

fn key(program: &Program, pos: Pos) -> Key {
    let marker = match program.statement(pos) {
        Statement::Else => 1,
        Statement::Fi | Statement::Od => 2,
        Statement::Repeat => 3,
        Statement::Target(_) => 4,
        _ => 0,
    };
    (program[pos].label, marker)
}

pub fn align(programs: &[&Program]) -> Vec<Row> {
    let mut rows: Vec<(Key, Row)> = Vec::new();
    for (column, program) in programs.iter().enumerate() {
        let old_keys: Vec<Key> = rows.iter().map(|&(key, _)| key).collect();
        let new_keys: Vec<Key> = program.positions().map(|pos| key(program, pos)).collect();
        let mut old_rows = std::mem::take(&mut rows).into_iter();
        let (mut old_done, mut new_done) = (0, 0);
        for (old, new) in matches(&old_keys, &new_keys).into_iter().chain([(old_keys.len(), new_keys.len())])
        {
            rows.extend(old_rows.by_ref().take(old - old_done));
            for (index, &new_key) in new_keys.iter().enumerate().take(new + 1).skip(new_done) {
                let matched = if index == new { old_rows.next() } else { None };
                let (key, mut row) = matched.unwrap_or_else(|| (new_key, vec![None; programs.len()]));
                row[column] = Some(Pos::new(index));
                rows.push((key, row));
            }
            (old_done, new_done) = (old + 1, new + 1);
        }
    }
    rows.into_iter().map(|(_, row)| row).collect()
}

/// The places of a longest common subsequence. Passes keep blocks in order, so once the keys that
/// only one side has are set aside, there is next to nothing left for the diff to search.
fn matches(old: &[Key], new: &[Key]) -> Vec<(usize, usize)> {
    let shared = |keys: &[Key], others: &[Key]| -> (Vec<usize>, Vec<Key>) {
        let others: HashSet<&Key> = others.iter().collect();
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

/// The lines of `program`, to be looked up by position.
pub fn lines(program: &Program, labels: bool) -> whilec_frontend::IdVec<Pos, String> {
    program.lines(labels).map(|line| whilec_frontend::printable(&line.text).replace('\t', " ")).collect()
}
