//! `clean`: drops what does nothing and the procedures that nothing calls, and straightens jumps.
//!
//! ```text
//! skip; if a > 0 then skip fi; print a         =>    print a
//! goto A; print 0; A: goto B; B: print a       =>    print a
//! ```
//!
//! A loop stays even when it is empty, since it may never end.

mod bodies;
mod jumps;
mod layout;

use whilec_frontend::{Flow, Id, Pos, Program};

use crate::Remarks;
use crate::editor::drop_unreachable_code;

pub(crate) fn clean(program: &mut Program, remarks: &mut Remarks) -> bool {
    clean_body(program, remarks) | drop_uncalled_procedures(program, remarks)
}

fn drop_uncalled_procedures(program: &mut Program, remarks: &mut Remarks) -> bool {
    let uncalled = program.take_uncalled_procedures();
    for (body, name) in uncalled.iter().filter_map(|body| Some((body, body.procedure_name()?))) {
        remarks.edit(body, Pos::new(0), || format!("removed the procedure {name}: nothing calls it"));
    }
    !uncalled.is_empty()
}

fn clean_body(program: &mut Program, remarks: &mut Remarks) -> bool {
    if Flow::of(program).is_structured() {
        return bodies::drop_empty_statements(program, remarks);
    }
    // Each step makes work for the others, and each leaves fewer blocks, names or hops.
    let steps = [
        bodies::drop_empty_statements,
        jumps::shorten_chains,
        drop_unreachable_code,
        jumps::drop_needless_jumps,
        jumps::drop_unused_labels,
        layout::make_jumps_fall_through,
        jumps::return_at_once,
    ];
    let mut changed = false;
    let mut idle_steps = 0;
    for step in steps.iter().cycle() {
        if step(program, remarks) {
            (changed, idle_steps) = (true, 0);
        } else {
            idle_steps += 1;
        }
        if idle_steps == steps.len() {
            break;
        }
    }
    changed
}
