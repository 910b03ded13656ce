//! How much the sparse solvers have to remember.

use whilec_frontend::{Flow, IdVec, Pos, Program, Var};

/// With jumps, the solvers keep about this many times as much for a variable in a loop.
const WEIGHT_WITH_JUMPS: u64 = 5;

/// The sum, over the `if`s and loops of `program`, of the variables that occur in each. The solvers take time
/// and memory in proportion to it. It is small unless deep nests surround very many variables.
///
/// With jumps a variable weighs more, but counts only if it lives across basic blocks.
pub fn nested_variables(program: &Program) -> u64 {
    // The first and the last item of each statement round the one at hand. A jump back ends a loop too.
    let (flow, mut open, mut latest_marker) = (Flow::of(program), Vec::<(Pos, Pos)>::new(), None);
    let mut latest = IdVec::<Var, Option<Pos>>::filled(None, program.var_count());
    let mut counts = IdVec::<Var, (u64, bool)>::filled((0, false), program.var_count());
    for (pos, statement) in program.statements() {
        while open.pop_if(|&mut (_, last)| last < pos).is_some() {}
        let mut note = |var: Var, is_use: bool| {
            let (seen, (count, lives_across)) = (latest[var].replace(pos), &mut counts[var]);
            // It is new to those that have opened since it was last seen.
            *count += (open.len() - open.partition_point(|&(first, _)| Some(first) < seen)) as u64;
            *lives_across |= is_use && seen <= latest_marker;
        };
        program.each_use(statement, |var| note(var, true));
        program.each_changed(statement, |var| note(var, false));
        latest_marker = if statement.is_plain() { latest_marker } else { Some(pos) };
        let last = flow.jumps_to(pos).fold(flow.last(pos), Pos::max);
        open.extend((last > pos && !statement.closes_body()).then_some((pos, last)));
    }
    let weight =
        |lives_across| if flow.is_structured() { 1 } else { WEIGHT_WITH_JUMPS * u64::from(lives_across) };
    counts.iter().map(|(_, &(count, lives_across))| count * weight(lives_across)).sum()
}
