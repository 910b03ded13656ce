//! `dce`: deletes the assignments whose target is dead and that cannot fail.
//!
//! ```text
//! x := 1; y := x; print z    =>    x := 1; print z
//! ```
//!
//! Liveness is solved once, so `x := 1` waits for the next application.

use whilec_analysis::analyses::LiveVariables;
use whilec_analysis::sparse::sweep_blocks;
use whilec_frontend::{Edits, Program, Statement};

use crate::{Remarks, quote};

pub(crate) fn eliminate_dead_code(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut edits = Edits::default();
    sweep_blocks(&LiveVariables::new(program), |pos, block, live_at_exit| {
        let Some(x) = block.defined().filter(|&x| !live_at_exit.contains(x)) else { return };
        let dead = || format!("{}: {} is not live at its exit", quote(program, pos), program.name(x));
        match block {
            Statement::Assign(_, value) if program.may_fail(value) => {
                remarks.near_miss(program, pos, || format!("kept {}, but the division may fail", dead()));
            }
            Statement::Assign(..) => {
                remarks.edit(program, pos, || format!("removed {}", dead()));
                edits.delete(pos);
            }
            _ => remarks.near_miss(program, pos, || format!("kept {}, but a read uses up an input", dead())),
        }
    });
    program.apply(edits)
}
