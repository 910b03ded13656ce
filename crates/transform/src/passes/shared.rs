//! What several passes start from.

use std::sync::Arc;

use whilec_analysis::internal::Ssa;
use whilec_frontend::{Id, Pos, Program};

use crate::Remarks;

/// One application takes code out of at most so many loops, which keeps it linear.
pub(super) const MAX_LOOPS_LEFT: usize = 8;

/// The SSA form of `program`. If that is out of reach, the pass is to do nothing, and this says so.
pub(super) fn ssa_form(program: &Program, remarks: &mut Remarks) -> Option<Arc<Ssa>> {
    let ssa = Ssa::cached(program);
    if ssa.is_none() {
        remarks.near_miss(program, Pos::new(0), || {
            "left this code alone: too many variables meet at too many joins".into()
        });
    }
    ssa
}

/// The same for a pass that works only on loops. It is `None` if there is no loop.
pub(super) fn ssa_form_of_loops(program: &Program, remarks: &mut Remarks) -> Option<Arc<Ssa>> {
    if program.cfg().has_loop() { ssa_form(program, remarks) } else { None }
}
