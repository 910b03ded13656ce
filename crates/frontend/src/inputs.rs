//! The variables of three-address code that may be read before they are assigned.

use std::collections::BTreeSet;

use crate::unassigned::Access;
use crate::{Id, Pos, Program, Var};

/// What a call of a procedure does with the globals, which are variables of the main program.
#[derive(Clone, Default, PartialEq)]
struct Needs {
    /// Those that it may read before it has assigned them.
    reads: BTreeSet<Var>,
    /// Those that it may leave unassigned, of all that it may change.
    leaves: BTreeSet<Var>,
}

impl Program {
    /// The variables that a run may read before it assigns them, sorted. It reads `shown` at its end.
    pub fn input_names(&self, shown: &[Var]) -> Vec<String> {
        let main = self.to_three_address();
        let mut names =
            Vec::from_iter(inputs(&main, shown).into_iter().map(|var| main.name(var).to_string()));
        names.sort();
        names
    }
}

/// The scalars that a run of `main` may read before it assigns them. It reads `shown` at its end.
pub(crate) fn inputs(main: &Program, shown: &[Var]) -> BTreeSet<Var> {
    // The least solution, from below: at first no call needs anything.
    let mut needs = vec![Needs::default(); main.procedures.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, body) in main.procedures.iter().enumerate() {
            let [inside, at_end] = unassigned(main, body, body.live_out(), &needs);
            let globals =
                |vars: BTreeSet<Var>| vars.into_iter().filter_map(|var| main.global(body, var)).collect();
            let mut found = Needs { reads: globals(inside), leaves: globals(at_end) };
            // Nothing is known here of a global that a local hides.
            let summary = body.procedure_name().and_then(|name| main.summary(name)).expect("it is defined");
            let is_hidden =
                |var: &&Var| body.find_var(main.name(**var)).is_none_or(|same| !body.is_global(same));
            found.reads.extend(summary.uses.iter().filter(is_hidden));
            found.leaves.extend(summary.changes.iter().filter(is_hidden));
            has_changed |= std::mem::replace(&mut needs[index], found) != needs[index];
        }
    }
    let [inside, at_end] = unassigned(main, main, shown, &needs);
    inside.union(&at_end).copied().filter(|&var| !main.is_array(var)).collect()
}

/// The scalars that `body` may read before it assigns them, in the order of their first such use. Its calls
/// are taken to do nothing.
pub(crate) fn exposed_variables(body: &Program) -> Vec<Var> {
    let mut uses = unassigned_uses(body, body, &[], &[]);
    let mut unlisted = BTreeSet::from_iter(uses.iter().map(|&(_, var)| var));
    uses.dedup_by_key(|&mut (pos, _)| pos);
    let mut exposed = Vec::new();
    for expr in uses.into_iter().filter_map(|(pos, _)| body.statement(pos).expr()) {
        body.each_var(expr, &mut |var| {
            if unlisted.remove(&var) && !body.is_array(var) {
                exposed.push(var);
            }
        });
    }
    exposed
}

/// The locals and the results of the procedure `body` whose first value, 0, may be read.
pub(crate) fn starting_at_zero(body: &Program) -> BTreeSet<Var> {
    let [inside, at_end] = unassigned(body, body, body.live_out(), &[]);
    inside.union(&at_end).copied().filter(|&var| !body.is_global(var)).collect()
}

/// The globals that the procedure `body` may read or change, as variables of `main`.
pub(crate) fn reached_globals(main: &Program, body: &Program) -> BTreeSet<Var> {
    let summary = body.procedure_name().and_then(|name| main.summary(name));
    summary.into_iter().flat_map(|summary| summary.uses.iter().chain(&summary.changes)).copied().collect()
}

/// What may be read unassigned in `body`, and which of `last` may be so at its end.
fn unassigned(main: &Program, body: &Program, last: &[Var], needs: &[Needs]) -> [BTreeSet<Var>; 2] {
    let uses = unassigned_uses(main, body, last, needs);
    [false, true].map(|at_end| {
        uses.iter().filter(|&&(pos, _)| (pos == body.end()) == at_end).map(|&(_, var)| var).collect()
    })
}

fn unassigned_uses(main: &Program, body: &Program, last: &[Var], needs: &[Needs]) -> Vec<(Pos, Var)> {
    body.unassigned_uses(|pos, note| {
        let Some(block) = body.items.get(pos.index()).map(|item| item.statement()) else {
            return last.iter().for_each(|&var| note(Access::Use, var));
        };
        block.expr().into_iter().for_each(|expr| body.each_var(expr, &mut |var| note(Access::Use, var)));
        if let Some(callee) = block.expr().and_then(|expr| body.callee(expr))
            && let Some(Needs { reads, leaves }) = needs.get(callee.index)
        {
            let is_in = |set: &BTreeSet<Var>, var| {
                main.find_var(body.name(var)).is_some_and(|global| set.contains(&global))
            };
            callee.uses.iter().filter(|&&var| is_in(reads, var)).for_each(|&var| note(Access::Use, var));
            callee
                .changes
                .iter()
                .filter(|&&var| !is_in(leaves, var))
                .for_each(|&var| note(Access::Assignment, var));
        }
        body.each_defined(block, |var| note(Access::Assignment, var));
    })
}
