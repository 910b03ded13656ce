//! Orders the code so that a `goto` can give way to falling through.

use std::ops::Range;

use whilec_frontend::{Edits, Flow, Id, Pos, Program, Statement};

use crate::{Remarks, quote};

/// Moves each *trace*, a run of basic blocks that only jumps enter and leave, to just after a `goto` that leads to it.
pub(super) fn make_jumps_fall_through(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, traces, mut edits) = (Flow::of(program), closed_traces(program), Edits::default());
    let mut is_placed = vec![false; traces.len()];
    for (index, first) in traces.iter().enumerate() {
        if std::mem::replace(&mut is_placed[index], true) {
            continue;
        }
        let mut last = Pos::new(first.end - 1);
        while matches!(program.statement(last), Statement::Goto(_)) {
            let destination = flow.destination(last).index();
            let next = traces.partition_point(|trace| trace.end <= destination);
            let is_at_top = |trace: &&Range<usize>| {
                (trace.start..destination)
                    .all(|at| matches!(program.statement(Pos::new(at)), Statement::Target(_)))
            };
            let Some(trace) = traces.get(next).filter(is_at_top).filter(|_| !is_placed[next]) else {
                break;
            };
            is_placed[next] = true;
            remarks.edit(program, last, || {
                format!("moved the code that {} leads to, so that it follows", quote(program, last))
            });
            for pos in trace.clone().map(Pos::new) {
                edits.delete(pos);
                edits.insert_before(Pos::new(first.end), program[pos]);
            }
            last = Pos::new(trace.end - 1);
        }
    }
    program.apply(edits)
}

/// The program, cut after each jump that is in no body and never falls through. What follows the
/// last such jump must stay at the end, and is left out.
fn closed_traces(program: &Program) -> Vec<Range<usize>> {
    let (mut traces, mut start, mut depth) = (Vec::new(), 0, 0);
    for (pos, statement) in program.statements() {
        depth += i32::from(statement.opens_body()) - i32::from(statement.closes_body());
        if depth == 0 && statement.always_jumps() {
            traces.push(std::mem::replace(&mut start, pos.index() + 1)..pos.index() + 1);
        }
    }
    traces
}
