//! Gives the variables of a loop's copies a name for each trip.
//!
//! ```text
//! t := a % b; a := b; b := t    =>    t_1 := a % b; a_1 := b; b_1 := t_1;   t := a_1 % b_1; a := b_1; b := t
//! ```
//!
//! No source of a copy is then overwritten too soon, so `cp` and `coalesce` can make `a := a % b; b := b % a` of it.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::analyses::Copies;
use whilec_frontend::{Cfg, Node, Pos, Program, Statement, Var};

use crate::editor::{Code, LoopText, Trip};

/// The variables that get new names.
#[derive(Default)]
pub(super) struct Rotation {
    /// Each has just one assignment in the loop, which every trip passes, and is a side of a copy.
    assignments: BTreeMap<Var, Pos>,
    /// Whether one copy saves a value of the trip before, and another then overwrites that.
    pub moves_values: bool,
}

impl Rotation {
    pub fn of(program: &Program, cfg: &Cfg, text: &LoopText) -> Rotation {
        let (mut changes, mut shared, mut copies) =
            (HashMap::<Var, Vec<Pos>>::new(), HashSet::new(), Vec::new());
        for &pos in &text.items {
            let block = program.statement(pos);
            // It has to be plain which assignments have run when the loop is left.
            let is_inside = |pos| cfg.is_in_loop(pos, text.header);
            if !(is_inside(pos) || block.always_jumps() && pos.previous().is_some_and(is_inside)) {
                return Rotation::default();
            }
            program.each_changed(block, |var| changes.entry(var).or_default().push(pos));
            if let Some(call) = block.expr().filter(|&expr| program.node(expr).is_call()) {
                program.each_use_by_callee(call, |var| _ = shared.insert(var));
            }
            copies.extend(Copies::made_by(program, block));
        }
        let (mut assignments, end_of_trip) = (BTreeMap::new(), cfg.end_of_trip(text.header));
        for var in copies.iter().flat_map(|&(target, source)| [target, source]) {
            if let Some(&[pos]) = changes.get(&var).map(Vec::as_slice)
                && matches!(program.statement(pos), Statement::Assign(x, _) if x == var)
                && cfg.dominates(pos, end_of_trip)
                && !shared.contains(&var)
            {
                assignments.insert(var, pos);
            }
        }
        let moves_values = copies.iter().any(|(target, source)| {
            let places = assignments.get(target).zip(assignments.get(source));
            places.is_some_and(|(&copy, &overwrite)| copy != overwrite && cfg.dominates(copy, overwrite))
        });
        Rotation { assignments, moves_values }
    }

    /// So many trips. The last assigns the old names again, and so does any way out of the loop.
    pub fn trips(
        &self,
        program: &mut Program,
        cfg: &Cfg,
        text: &LoopText,
        code: &mut Code,
        count: usize,
    ) -> Vec<Trip> {
        let old_names: BTreeMap<Var, Var> = self.assignments.keys().map(|&var| (var, var)).collect();
        let (mut trips, mut before) = (Vec::new(), old_names.clone());
        for number in 1..=count {
            let mut after = old_names.clone();
            if number < count {
                after.values_mut().for_each(|name| *name = code.variable_like(program, *name));
            }
            let mut trip = Trip::default();
            for &pos in &text.items {
                let name = |var: Var| match self.assignments.get(&var) {
                    Some(&assignment) if assignment != pos && cfg.dominates(assignment, pos) => after[&var],
                    Some(_) => before[&var],
                    None => var,
                };
                let block = match program.statement(pos) {
                    Statement::Assign(x, value) => {
                        Statement::Assign(after.get(&x).copied().unwrap_or(x), value)
                    }
                    other => other,
                };
                let expr = block.expr().map(|expr| program.renaming(expr, name));
                trip.rewritten.insert(pos, expr.map_or(block, |expr| block.with_expr(expr)));
                if leaves(program, cfg, text, pos) {
                    let mut restored = Vec::new();
                    for &var in self.assignments.keys() {
                        let name = if self.assignments[&var] == pos { after[&var] } else { name(var) };
                        if name != var {
                            restored.push(Statement::Assign(var, program.intern(Node::Var(name))));
                        }
                    }
                    trip.on_leaving.extend((!restored.is_empty()).then_some((pos, restored)));
                }
            }
            trips.push(trip);
            before = after;
        }
        trips
    }
}

/// Whether control can go from the item at `pos` to one that is not part of `text`.
fn leaves(program: &Program, cfg: &Cfg, text: &LoopText, pos: Pos) -> bool {
    cfg.flow.successors(program, pos).iter().any(|&next| !text.has(next))
}
