//! Orders the code so that a `goto` can give way to falling through.

use std::ops::Range;

use whilec_frontend::{Edits, Flow, Id, Pos, Program, Statement};

use crate::{Remarks, quote};

/// Moves each stretch that only jumps enter and leave to just after a `goto` that leads to it.
pub(super) fn make_jumps_fall_through(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, stretches, mut edits) = (Flow::of(program), closed_stretches(program), Edits::default());
    let mut is_placed = vec![false; stretches.len()];
    for (index, first) in stretches.iter().enumerate() {
        if std::mem::replace(&mut is_placed[index], true) {
            continue;
        }
        let mut last = Pos::new(first.end - 1);
        while matches!(program.statement(last), Statement::Goto(_)) {
            let destination = flow.destination(last).index();
            let next = stretches.partition_point(|stretch| stretch.end <= destination);
            let is_at_top = |stretch: &&Range<usize>| {
                (stretch.start..destination)
                    .all(|at| matches!(program.statement(Pos::new(at)), Statement::Target(_)))
            };
            let Some(stretch) = stretches.get(next).filter(is_at_top).filter(|_| !is_placed[next]) else {
                break;
            };
            is_placed[next] = true;
            remarks.edit(program, last, || {
                format!("moved the code that {} leads to, so that it follows", quote(program, last))
            });
            for pos in stretch.clone().map(Pos::new) {
                edits.delete(pos);
                edits.insert_before(Pos::new(first.end), program[pos]);
            }
            last = Pos::new(stretch.end - 1);
        }
    }
    program.apply(edits)
}

/// The program, cut after each jump that is in no body and never falls through. What follows the
/// last such jump must stay at the end, and is left out.
fn closed_stretches(program: &Program) -> Vec<Range<usize>> {
    let (mut stretches, mut start, mut depth) = (Vec::new(), 0, 0);
    for (pos, statement) in program.statements() {
        depth += i32::from(statement.opens_body()) - i32::from(statement.closes_body());
        if depth == 0 && statement.always_jumps() {
            stretches.push(std::mem::replace(&mut start, pos.index() + 1)..pos.index() + 1);
        }
    }
    stretches
}
