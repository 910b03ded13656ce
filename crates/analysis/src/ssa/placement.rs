//! Where a variable needs a φ: in the iterated dominance frontier of the blocks that change it.

use smallvec::SmallVec;
use whilec_frontend::{IdVec, Pos, Program, Var};

use crate::Dominance;

/// Each φ, by place and variable. `None` if finding and filling them would take more than `budget` steps.
pub(super) fn merges(
    program: &Program,
    dominance: &Dominance,
    is_sole: &IdVec<Var, bool>,
    mut budget: usize,
) -> Option<Vec<(Pos, Var)>> {
    let (tops, widths) = basic_blocks(program, dominance);
    let mut frontiers = IdVec::<Pos, SmallVec<[Pos; 2]>>::filled(SmallVec::new(), tops.len());
    for join in dominance.order().filter(|&pos| widths[pos] > 1) {
        let above = dominance.parent(join).map(|parent| tops[parent]);
        for source in dominance.sources(join).flatten() {
            let mut runner = Some(tops[source]);
            while let Some(top) =
                runner.filter(|&top| runner != above && frontiers[top].last() != Some(&join))
            {
                frontiers[top].push(join);
                budget = budget.checked_sub(1)?;
                runner = dominance.parent(top).map(|parent| tops[parent]);
            }
        }
    }

    let mut changes = Vec::new();
    for pos in dominance.order().filter(|&pos| !frontiers[tops[pos]].is_empty()) {
        program.each_changed(program.statement(pos), |var| {
            changes.extend((!is_sole[var]).then_some((var, tops[pos])))
        });
    }
    changes.sort_unstable();
    changes.dedup();
    let (mut merges, mut pending) = (Vec::new(), Vec::new());
    let mut latest_merged = IdVec::<Pos, Option<Var>>::filled(None, tops.len());
    for (var, top) in changes {
        pending.push(top);
        while let Some(top) = pending.pop() {
            budget = budget.checked_sub(frontiers[top].len())?;
            for &join in frontiers[top].iter().filter(|&&join| latest_merged[join].replace(var) != Some(var))
            {
                budget = budget.checked_sub(widths[join] as usize)?;
                merges.push((join, var));
                pending.push(join);
            }
        }
    }
    merges.sort_unstable();
    Some(merges)
}

/// For each item, the first of its basic block, and its number of ways in.
fn basic_blocks(program: &Program, dominance: &Dominance) -> (IdVec<Pos, Pos>, IdVec<Pos, u32>) {
    let mut tops: IdVec<Pos, Pos> = program.positions().collect();
    let mut widths = IdVec::filled(0, tops.len());
    for pos in dominance.order() {
        widths[pos] = dominance.sources(pos).count() as u32;
        if let Some(parent) = dominance.parent(pos)
            && widths[pos] == 1
            && !program.statement(parent).is_test()
        {
            tops[pos] = tops[parent];
        }
    }
    (tops, widths)
}

/// The variables that just one block changes, and that before every use. They need no φ.
pub(super) fn sole_definitions(program: &Program, dominance: &Dominance) -> IdVec<Var, bool> {
    let mut definitions = IdVec::<Var, Option<Pos>>::filled(None, program.var_count());
    let mut is_sole = IdVec::filled(true, program.var_count());
    let comes_after =
        |definition: Option<Pos>, pos| definition.is_some_and(|own| dominance.dominates(own, pos));
    for pos in dominance.order() {
        let block = program.statement(pos);
        program.each_use(block, |var| is_sole[var] &= comes_after(definitions[var], pos));
        program.each_updated(block, |var| is_sole[var] = false);
        program.each_defined(block, |var| is_sole[var] &= definitions[var].replace(pos).is_none());
    }
    let last = dominance.sources(program.end()).flatten().reduce(|a, b| dominance.common(a, b));
    for &var in program.live_out() {
        is_sole[var] &= last.is_none_or(|last| comes_after(definitions[var], last));
    }
    is_sole
}
