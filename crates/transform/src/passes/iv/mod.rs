//! `iv`: works on the [recurrences](whilec_analysis::internal::Recurrences) of a loop, in three steps.
//!
//! 1. [`steps`]: a value that takes several operators to work out from the counters gets a variable that steps.
//! 2. [`counters`]: a counter that is there only for the loop's test gives way to another.
//! 3. [`loops`]: a loop that surely ends, and whose work nothing uses, goes.
//!
//! ```text
//! i := 0; while i < 9 do print (i + 1) * 4; i := i + 1 od    =>    i := 0; u := 0; while u < 36 do u := u + 4; print u od
//! ```

mod counters;
mod loops;
mod steps;

use whilec_frontend::Program;

use super::shared::ssa_form_of_loops;
use crate::Remarks;

/// The longest loop that loses a counter, or goes.
const MAX_LINES: usize = 500;

pub(crate) fn simplify_induction_variables(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut changed = false;
    for step in [steps::let_values_step, counters::replace_counters, loops::delete_useless_loops] {
        let Some(ssa) = ssa_form_of_loops(program, remarks) else { break };
        changed |= step(program, &ssa, remarks);
    }
    changed
}
