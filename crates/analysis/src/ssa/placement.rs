//! Where a variable needs a φ: in the iterated dominance frontier of the basic blocks that change it.

use whilec_frontend::{BlockId, Cfg, Id, IdVec, Pos, Program, Var, dominance_frontiers};

use crate::groups::Groups;

/// Each φ, sorted. `None` if finding and filling them would take more than `budget` steps.
pub(super) fn place_phis(
    program: &Program,
    cfg: &Cfg,
    has_sole_definition: &IdVec<Var, bool>,
    mut budget: usize,
) -> Option<Vec<(BlockId, Var)>> {
    let joins = cfg.reverse_postorder().iter().copied().filter(|&block| cfg.entries(block).len() > 1);
    let edges = joins
        .flat_map(|join| cfg.entries(join).iter().flatten().map(move |&from| (cfg.block_of(from), join)));
    let immediate_dominator = |block| cfg.immediate_block_dominator(block);
    let frontiers = dominance_frontiers(cfg.block_count(), edges, immediate_dominator, &mut budget)?;

    let mut changes = Vec::with_capacity(program.items().len());
    for block in cfg.blocks().filter(|&block| !frontiers[block].is_empty()) {
        for pos in cfg.items(block) {
            program.each_changed(program.statement(pos), |var| {
                if !has_sole_definition[var] {
                    changes.push((var, block));
                }
            });
        }
    }
    let changing_blocks = Groups::new(program.var_count(), changes.iter().copied());

    let (mut phis, mut pending) = (Vec::with_capacity(changes.len()), Vec::new());
    let mut latest_phi = IdVec::<BlockId, Option<Var>>::filled(None, cfg.block_count());
    for var in (0..program.var_count()).map(Var::new) {
        pending.extend_from_slice(&changing_blocks[var]);
        pending.dedup();
        while let Some(block) = pending.pop() {
            budget = budget.checked_sub(frontiers[block].len())?;
            for &join in &frontiers[block] {
                if latest_phi[join].replace(var) != Some(var) {
                    budget = budget.checked_sub(cfg.entries(join).len())?;
                    phis.push((join, var));
                    pending.push(join);
                }
            }
        }
    }
    Some(Groups::new(cfg.block_count(), phis.iter().map(|&phi| (phi.0, phi))).into_values())
}

/// The variables that just one block changes, and that before every use. They need no φ.
pub(super) fn sole_definitions(program: &Program, cfg: &Cfg) -> IdVec<Var, bool> {
    let mut definitions = IdVec::<Var, Option<Pos>>::filled(None, program.var_count());
    let mut is_sole = IdVec::filled(true, program.var_count());
    let comes_after =
        |definition: Option<Pos>, pos| definition.is_some_and(|definition| cfg.dominates(definition, pos));
    for &block in cfg.reverse_postorder() {
        for pos in cfg.items(block) {
            let statement = program.statement(pos);
            program
                .each_use(statement, |var| is_sole[var] = is_sole[var] && comes_after(definitions[var], pos));
            program.each_updated(statement, |var| is_sole[var] = false);
            program.each_defined(statement, |var| is_sole[var] &= definitions[var].replace(pos).is_none());
        }
    }
    let last = cfg.predecessors(program.end()).flatten().reduce(|a, b| cfg.common_dominator(a, b));
    for &var in program.live_out() {
        is_sole[var] &= last.is_none_or(|last| comes_after(definitions[var], last));
    }
    is_sole
}
