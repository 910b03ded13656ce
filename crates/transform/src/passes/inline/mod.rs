//! `inline`: replaces a call by a copy of the procedure.
//!
//! ```text
//! function twice(n) … return n + n …; x := twice(a)    =>    n_1 := a; x := n_1 + n_1
//! ```
//!
//! Callees go first, so one application takes a chain of calls. A recursive procedure is never
//! copied, and the sizes below are the budget, so `fix(inline)` ends. What is no longer called is left
//! to `clean`.

mod copy;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use whilec_frontend::{Edits, Program, Temporaries};

use self::copy::Template;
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
    inline_callees(program, remarks, |_| true)
}

/// Inlines only the procedure at `index`, and says whether any call of it has gone.
pub fn inline_procedure(program: &mut Program, index: usize) -> bool {
    !program.bodies().any(Program::has_ssa_instructions)
        && inline_callees(program, &mut Remarks::off(), |callee| callee == index)
}

fn inline_callees(program: &mut Program, remarks: &mut Remarks, is_chosen: impl Fn(usize) -> bool) -> bool {
    let count = program.procedures().len();
    let (called, mut graph) = (program.called_procedures(), DiGraph::<(), ()>::new());
    (0..count).for_each(|_| _ = graph.add_node(()));
    let mut callees: Vec<Callee> =
        (0..count).map(|_| Callee { calls: 0, depth: 0, template: None }).collect();
    program.callees().for_each(|callee| callees[callee.index].calls += 1);
    for (caller, body) in program.procedures().iter().enumerate() {
        for callee in body.callees() {
            graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee.index), ());
            callees[callee.index].calls += usize::from(called.contains(&caller));
        }
    }

    let mut changed = false;
    for group in kosaraju_scc(&graph) {
        let is_recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
        for index in group.into_iter().map(NodeIndex::index).filter(|index| called.contains(index)) {
            let mut body = program.procedures()[index].clone();
            callees[index].depth = inline_into(&mut body, &callees, remarks);
            if callees[index].depth > 0 {
                program.set_procedure(index, body.clone());
                changed = true;
            }
            callees[index].template = (!is_recursive && is_chosen(index)).then(|| Template::new(body));
        }
    }
    changed | (form::has_main_code(program) && inline_into(program, &callees, remarks) > 0)
}

struct Callee {
    calls: usize,
    /// How deeply the copies in it nest that this application has made.
    depth: usize,
    /// A procedure has none if it is recursive, or is not chosen.
    template: Option<Template>,
}

/// Returns how deeply the new copies nest, which is 0 if there are none.
fn inline_into(caller: &mut Program, callees: &[Callee], remarks: &mut Remarks) -> usize {
    let mut deepest = 0;
    if caller.callees().next().is_none() {
        return 0;
    }
    let (mut supply, mut edits) = (Temporaries::new(caller, "u", 0), Edits::default());
    let mut size = caller.size() - caller.procedures().iter().map(Program::size).sum::<u64>();
    let has_room = caller.can_nest_deeper();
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
            Some(template) if template.size > MEDIUM && *calls > 1 => {
                Err(format!("the callee has size {}, over {MEDIUM}, and {calls} calls", template.size))
            }
            Some(template) if template.size > SMALL && size + template.size > MAX_CALLER => {
                Err(format!("the caller would grow past size {MAX_CALLER}"))
            }
            Some(template) => template.obstacle(caller).map_or(Ok(template), Err),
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
                (size, deepest) = (size + template.size, deepest.max(depth + 1));
            }
        }
    }
    caller.apply(edits);
    deepest
}
