//! `fve`: deletes the assignments whose target is faint and that cannot fail.
//!
//! ```text
//! while z > a do x := x + 1 od    =>    while z > a do skip od
//! ```
//!
//! A target is faint exactly if no chain of def-use edges leads from the assignment to a block
//! that must stay or to the end of the program.

use whilec_analysis::sparse::DefUse;
use whilec_frontend::{Edits, IdVec, Pos, Program};

use crate::remarks::risk;
use crate::{Remarks, quote};

pub(crate) fn eliminate_faint_variables(program: &mut Program, remarks: &mut Remarks) -> bool {
    let edges = DefUse::cached(program);
    let needed = edges.needed(|pos| program.sole_result(program.statement(pos)).is_some());
    if remarks.is_on() {
        explain(program, &edges, &needed, remarks);
    }
    let mut edits = Edits::default();
    program.positions().filter(|&pos| !needed[pos]).for_each(|pos| edits.delete(pos));
    program.apply(edits)
}

fn explain(program: &Program, edges: &DefUse, needed: &IdVec<Pos, bool>, remarks: &mut Remarks) {
    let feeding = |is_user: &dyn Fn(Pos) -> bool| {
        let uses = program.positions().filter(|&pos| is_user(pos)).flat_map(|pos| edges.uses(pos));
        edges.reaching(uses.chain(edges.live_out()).copied().collect())
    };
    let (is_live, is_strongly_live) = (feeding(&|_| true), feeding(&|pos| needed[pos]));
    for (pos, block) in program.elementary_blocks().filter(|&(pos, _)| !is_strongly_live[pos]) {
        let Some(x) = block.expr().and(block.result()) else { continue };
        let faint = format!("{}: {} is faint at its exit", quote(program, pos), program.name(x));
        if needed[pos] {
            remarks.near_miss(program, pos, || format!("kept {faint}, but {}", risk(program, block)));
        } else {
            let reason = if is_live[pos] {
                "it is live, but only feeds other faint variables"
            } else {
                "nothing uses it"
            };
            remarks.edit(program, pos, || format!("removed {faint} ({reason})"));
        }
    }
}
