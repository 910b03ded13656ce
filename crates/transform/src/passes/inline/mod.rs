//! `inline`: replaces a call by a copy of the procedure.
//!
//! ```text
//! function twice(n) … return n + n …; x := twice(a)    =>    n_1 := a; x := n_1 + n_1
//! ```
//!
//! Callees go first, so one application takes a chain of calls. A recursive procedure is never
//! copied, and the sizes below are the budget, so `fix(inline)` ends. What is no longer called is left
//! to `clean`.
//!
//! `inline(N)` copies each callee of size up to N, while the caller has room to grow. It also copies a recursive one,
//! once for each call.

mod copy;

use whilec_analysis::internal::CallGraph;
use whilec_frontend::{Edits, Program, Temporaries};

use self::copy::Template;
use super::shared::{NO_ROOM, room_to_grow};
use crate::editor::form;
use crate::{Remarks, quote};

/// A procedure of this size is always copied.
const SMALL: u64 = 20;
/// One of this size, or one with a single call, is copied while its caller stays within [`MAX_CALLER`].
const MEDIUM: u64 = 200;
const MAX_CALLER: u64 = 1000;
/// One application nests copies no deeper, or each link of a long chain would get all those below it.
const MAX_DEPTH: usize = 12;

pub(crate) fn inline_calls(program: &mut Program, remarks: &mut Remarks) -> bool {
    inline_callees(program, None, remarks, |_| true)
}

pub(crate) fn inline_calls_up_to(program: &mut Program, largest: usize, remarks: &mut Remarks) -> bool {
    inline_callees(program, Some(largest as u64), remarks, |_| true)
}

/// Inlines only the procedure at `index`, and says whether any call of it has gone.
pub fn inline_procedure(program: &mut Program, index: usize) -> bool {
    !program.bodies().any(Program::has_ssa_instructions)
        && inline_callees(program, None, &mut Remarks::off(), |callee| callee == index)
}

fn inline_callees(
    program: &mut Program,
    largest: Option<u64>,
    remarks: &mut Remarks,
    is_chosen: impl Fn(usize) -> bool,
) -> bool {
    let (called, graph) = (program.called_procedures(), CallGraph::of(program));
    let callee = |index| {
        let calls = graph.callers(index).iter().filter(|&caller| called.contains(caller)).count();
        // A recursive procedure is copied as it is now, and so only once.
        let is_unfolded = largest.is_some() && graph.is_recursive(index);
        Callee {
            calls,
            depth: 0,
            template: is_unfolded.then(|| Template::new(program.procedures()[index].clone())),
        }
    };
    let mut callees: Vec<Callee> = (0..program.procedures().len()).map(callee).collect();
    program.callees().for_each(|callee| callees[callee.index].calls += 1);

    let mut changed = false;
    for &index in graph.bottom_up().iter().filter(|&index| called.contains(index)) {
        let mut body = program.procedures()[index].clone();
        let depth = inline_into(&mut body, &callees, largest, remarks);
        if depth > 0 {
            program.set_procedure(index, body.clone());
            changed = true;
        }
        if !graph.is_recursive(index) && is_chosen(index) {
            (callees[index].depth, callees[index].template) = (depth, Some(Template::new(body)));
        }
    }
    changed | (form::has_main_code(program) && inline_into(program, &callees, largest, remarks) > 0)
}

struct Callee {
    calls: usize,
    /// How deeply the copies in it nest that this application has made.
    depth: usize,
    /// A procedure has none if it is not to be copied.
    template: Option<Template>,
}

/// Returns how deeply the new copies nest, which is 0 if there are none.
fn inline_into(
    caller: &mut Program,
    callees: &[Callee],
    largest: Option<u64>,
    remarks: &mut Remarks,
) -> usize {
    let mut deepest = 0;
    if caller.callees().next().is_none() {
        return 0;
    }
    let (mut supply, mut edits) = (Temporaries::new(caller, "u", 0), Edits::default());
    let mut size = caller.size() - caller.procedures().iter().map(Program::size).sum::<u64>();
    let (has_room, mut lines_left) = (caller.can_nest_deeper(), room_to_grow(caller));
    for pos in caller.positions() {
        let Some(callee) = caller.statement(pos).expr().and_then(|expr| caller.callee(expr)) else {
            continue;
        };
        let Callee { calls, depth, template } = &callees[callee.index];
        let verdict = match template {
            None => Err("the callee is recursive".into()),
            Some(_) if let Some(cause) = caller.why_not_plain() => Err(format!("the caller {cause}")),
            Some(_) if !has_room => Err("the program would nest too deeply".into()),
            Some(_) if *depth == MAX_DEPTH => {
                Err(format!("the callee has just taken in a chain of {depth} calls"))
            }
            Some(template) => match largest {
                None if template.size > MEDIUM && *calls > 1 => {
                    Err(format!("the callee has size {}, over {MEDIUM}, and {calls} calls", template.size))
                }
                None if template.size > SMALL && size + template.size > MAX_CALLER => {
                    Err(format!("the caller would grow past size {MAX_CALLER}"))
                }
                Some(largest) if template.size > largest => {
                    Err(format!("the callee has size {}, over {largest}", template.size))
                }
                Some(_) if template.lines() > lines_left => Err(NO_ROOM.into()),
                _ => template.obstacle(caller).map_or(Ok(template), Err),
            },
        };
        match verdict {
            Err(reason) => {
                remarks.near_miss(caller, pos, || format!("kept the call {}: {reason}", quote(caller, pos)))
            }
            Ok(template) => {
                remarks.edit(caller, pos, || {
                    format!(
                        "inlined {}: the callee has size {}, which is within the budget",
                        quote(caller, pos),
                        template.size
                    )
                });
                for item in template.copy(caller, pos, &mut supply) {
                    edits.insert_before(pos, item);
                }
                edits.delete(pos);
                lines_left = lines_left.saturating_sub(template.lines());
                (size, deepest) = (size + template.size, deepest.max(depth + 1));
            }
        }
    }
    caller.apply(edits);
    deepest
}
