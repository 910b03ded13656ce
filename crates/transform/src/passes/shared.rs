//! What several passes start from.

use std::sync::Arc;

use whilec_analysis::internal::Ssa;
use whilec_frontend::{Id, Pos, Program};

use crate::Remarks;

/// One application takes code out of at most so many loops, which keeps it linear.
pub(super) const MAX_LOOPS_LEFT: usize = 8;

/// `unroll`, `unswitch` and `inline(N)` let a body grow to so many lines, and twice those that it was read with.
const SPARE_LINES: usize = 2000;

/// How many lines may still be copied into `program`. This budget is what makes a `fix` of such a pass end.
pub(super) fn room_to_grow(program: &Program) -> usize {
    (SPARE_LINES + 2 * program.items_as_read()).saturating_sub(program.items().len())
}

/// What a near miss says if there is not enough of that.
pub(super) const NO_ROOM: &str = "the code would grow past its budget";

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
