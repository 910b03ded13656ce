//! Drops the code that no path leads to.

use whilec_frontend::{Edits, Flow, IdVec, Program};

use crate::{Remarks, quote};

pub(crate) fn drop_unreachable_code(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, mut edits) = (Flow::of(program), Edits::default());
    let mut is_reached = IdVec::filled(false, program.items().len());
    flow.reverse_postorder(program).into_iter().for_each(|pos| is_reached[pos] = true);
    for (pos, statement) in program.statements() {
        // No jump enters a statement, so its first item decides for those that close its bodies.
        let first = if statement.closes_body() { flow.partner(flow.last(pos)) } else { pos };
        if !is_reached[first] {
            if !statement.closes_body() {
                remarks
                    .edit(program, pos, || format!("removed {}: no path leads to it", quote(program, pos)));
            }
            edits.delete(pos);
        }
    }
    program.apply(edits)
}
