//! Drops the code that no path leads to.

use whilec_frontend::{Edits, Program};

use crate::{Remarks, quote};

pub(crate) fn drop_unreachable_code(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (cfg, mut edits) = (program.cfg(), Edits::default());
    let is_all_reachable = cfg.reverse_postorder().len() + 1 == cfg.block_count();
    if is_all_reachable {
        return false;
    }
    for (pos, statement) in program.statements() {
        // No jump enters a statement, so its first item decides for those that close its bodies.
        let first = if statement.closes_body() { cfg.flow.partner(cfg.flow.last(pos)) } else { pos };
        if !cfg.is_reachable(first) {
            if !statement.closes_body() {
                remarks
                    .edit(program, pos, || format!("removed {}: no path leads to it", quote(program, pos)));
            }
            edits.delete(pos);
        }
    }
    program.apply(edits)
}
