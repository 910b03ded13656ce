//! `dce`: deletes the assignments and stores whose target is dead and that cannot fail.
//!
//! ```text
//! x := 1; y := x; print z    =>    x := 1; print z
//! ```
//!
//! Liveness is solved once, so `x := 1` waits for the next application.

use whilec_analysis::analyses::LiveVariables;
use whilec_analysis::sparse::sweep_blocks;
use whilec_frontend::{Edits, Program};

use crate::remarks::risk;
use crate::{Remarks, quote};

pub(crate) fn eliminate_dead_code(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut edits = Edits::default();
    sweep_blocks(&LiveVariables::new(program), |pos, block, live_at_exit| {
        let Some(x) = block.result().filter(|&x| !live_at_exit.contains(x)) else { return };
        let dead = || format!("{}: {} is not live at its exit", quote(program, pos), program.name(x));
        if program.sole_result(block).is_some() {
            remarks.edit(program, pos, || format!("removed {}", dead()));
            edits.delete(pos);
        } else {
            remarks.near_miss(program, pos, || format!("kept {}, but {}", dead(), risk(program, block)));
        }
    });
    program.apply(edits)
}
