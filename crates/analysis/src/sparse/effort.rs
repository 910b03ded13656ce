//! How much the sparse solvers have to remember.

use std::ops::RangeInclusive;

use whilec_frontend::{Flow, IdVec, Pos, Program, Var};

/// With jumps, the solvers keep about this many times as much for a variable in a loop.
const WEIGHT_WITH_JUMPS: u64 = 5;

/// The sum, over the `if`s and loops of `program`, of the variables that occur in each. The solvers take time
/// and memory in proportion to it. It is small unless deep nests surround very many variables.
///
/// With jumps a variable weighs more, but counts only if it lives across basic blocks.
pub fn nested_variables(program: &Program) -> u64 {
    let flow = Flow::of(program);
    // The statements round the item at hand. A jump back ends a loop too.
    let mut open = Vec::<RangeInclusive<Pos>>::new();
    let mut tallies = IdVec::<Var, Tally>::filled(Tally::default(), program.var_count());
    let mut latest_border = None;
    for (pos, statement) in program.statements() {
        while open.pop_if(|inner| *inner.end() < pos).is_some() {}
        let mut note = |var: Var, is_use: bool| {
            let tally = &mut tallies[var];
            let counted_already = open.partition_point(|outer| Some(*outer.start()) < tally.last_seen);
            tally.statements += (open.len() - counted_already) as u64;
            tally.lives_across_blocks |= is_use && tally.last_seen <= latest_border;
            tally.last_seen = Some(pos);
        };
        program.each_use(statement, |var| note(var, true));
        program.each_changed(statement, |var| note(var, false));
        if !statement.is_plain() {
            latest_border = Some(pos);
        }
        let last = flow.jumps_to(pos).fold(flow.last(pos), Pos::max);
        if last > pos && !statement.closes_body() {
            open.push(pos..=last);
        }
    }
    let weight = |tally: &Tally| match tally.lives_across_blocks {
        _ if flow.is_structured() => 1,
        true => WEIGHT_WITH_JUMPS,
        false => 0,
    };
    tallies.iter().map(|(_, tally)| tally.statements * weight(tally)).sum()
}

/// What has been counted of one variable.
#[derive(Clone, Copy, Default)]
struct Tally {
    last_seen: Option<Pos>,
    /// The `if`s and loops that it occurs in.
    statements: u64,
    lives_across_blocks: bool,
}
