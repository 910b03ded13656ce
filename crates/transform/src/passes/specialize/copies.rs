//! Procedure cloning: the calls that pass the same constants get a procedure of their own, `f_1` for `f`.
//!
//! A recursive procedure is copied only for constants that it passes on as they are. Any other would ask for a
//! further copy at each depth.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use whilec_analysis::internal::CallGraph;
use whilec_frontend::{Pos, Program};

use super::calls::{Argument, Call, Usage, usages};
use crate::{Remarks, quote};

/// The largest procedure that is copied, and the most copies that it has. A copy is not copied again.
const MAX_SIZE: u64 = 200;
const MAX_COPIES: usize = 4;

struct Plan {
    /// The index of each procedure to copy, and the name of the copy.
    copies: Vec<(usize, String)>,
    /// For each caller, the calls that go to one of those, with its place among them.
    redirected: BTreeMap<Option<usize>, Vec<(Pos, usize)>>,
}

pub(super) fn copy_for_constants(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Plan { copies, redirected } = plan(program, remarks);
    for (caller, calls) in redirected {
        let mut procedure = caller.map(|caller| program.procedures()[caller].clone());
        let body = procedure.as_mut().unwrap_or(program);
        for (pos, copy) in calls {
            let call = body.statement(pos).expr().expect("it is a call");
            let call = body.call_of(&copies[copy].1, body.list(body.node(call).operands().next()));
            body.set_expr(pos, call);
        }
        caller.zip(procedure).into_iter().for_each(|(index, body)| program.set_procedure(index, body));
    }
    if !copies.is_empty() {
        program.copy_procedures(&copies);
    }
    !copies.is_empty()
}

fn plan(program: &Program, remarks: &mut Remarks) -> Plan {
    let (graph, mut copies) = (CallGraph::of(program), Vec::new());
    let mut redirected = BTreeMap::<Option<usize>, Vec<(Pos, usize)>>::new();
    let taken: HashSet<&str> =
        program.procedures().iter().chain([program]).flat_map(Program::names).collect();
    for (index, usage) in usages(program) {
        let callee = &program.procedures()[index];
        let name = callee.procedure_name().expect("a procedure has a name");
        let calls_itself_only = usage.calls.iter().any(|call| call.caller == Some(index))
            && callee.callees().all(|other| other.index == index || !graph.is_recursive(other.index));
        if is_copy(program, name) || (graph.is_recursive(index) && !calls_itself_only) {
            continue;
        }
        let is_free = |name: &String| !taken.contains(name.as_str());
        let mut names = (1..=MAX_COPIES).map(|number| format!("{name}_{number}")).filter(is_free);
        for calls in groups(index, &usage) {
            let new_name = match callee.size() {
                size if size > MAX_SIZE => Err(format!("the callee has size {size}, over {MAX_SIZE}")),
                _ => names
                    .next()
                    .ok_or_else(|| format!("the callee has used up its budget of {MAX_COPIES} copies")),
            };
            for &&Call { caller, pos, .. } in &calls {
                let body = caller.map_or(program, |caller| &program.procedures()[caller]);
                match &new_name {
                    Ok(new_name) => {
                        remarks.edit(body, pos, || {
                            format!(
                                "made {} call a copy, {new_name}: other calls pass other constants",
                                quote(body, pos)
                            )
                        });
                        redirected.entry(caller).or_default().push((pos, copies.len()));
                    }
                    Err(reason) => remarks.near_miss(body, pos, || {
                        format!("made no copy for the constants of {}: {reason}", quote(body, pos))
                    }),
                }
            }
            copies.extend(new_name.ok().map(|new_name| (index, new_name)));
        }
    }
    Plan { copies, redirected }
}

/// Whether `name` is that of another procedure with a number after it.
fn is_copy(program: &Program, name: &str) -> bool {
    name.rsplit_once('_')
        .is_some_and(|(stem, number)| number.parse::<usize>().is_ok() && program.summary(stem).is_some())
}

/// The calls from outside the procedure at `index` that want a copy, by their constants. If all do, the last
/// group keeps the procedure itself.
fn groups(index: usize, usage: &Usage) -> Vec<Vec<&Call>> {
    let (own, outer): (Vec<&Call>, Vec<&Call>) =
        usage.calls.iter().partition(|call| call.caller == Some(index));
    let is_worth_a_copy = |&place: &usize| {
        usage.is_used[place] && own.iter().all(|call| call.arguments[place] == Argument::PassedOn)
    };
    let places = Vec::from_iter(
        (0..usage.is_used.len()).filter(is_worth_a_copy).filter(|&place| usage.constant(place).is_none()),
    );
    let mut groups = BTreeMap::<Vec<(usize, i64)>, Vec<&Call>>::new();
    for call in outer {
        let constant = |&place: &usize| match call.arguments[place] {
            Argument::Constant(value) => Some((place, value)),
            _ => None,
        };
        groups.entry(places.iter().filter_map(constant).collect()).or_default().push(call);
    }
    if groups.remove(&Vec::new()).is_none() {
        groups.pop_last();
    }
    groups.into_values().collect()
}
