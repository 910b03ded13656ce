//! Register pressure: how many variables are live at once.

use smallvec::SmallVec;
use whilec_frontend::{Id, Pos, Program, Var};

use crate::analyses::LiveVariables;
use crate::sparse::sweep_blocks;

/// The most variables that are live at the entry or the exit of any block of `body`. Arrays do not count.
pub fn most_live_variables(body: &Program) -> usize {
    let scalars = Vec::from_iter((0..body.var_count()).map(Var::new).filter(|&var| !body.is_array(var)));
    let (mut most, mut latest_entry) = (0, None::<(Pos, usize)>);
    sweep_blocks(&LiveVariables::new(body), |pos, block, live| {
        // To count anew at each block would be quadratic.
        let at_exit = match latest_entry {
            Some((below, count)) if block.is_plain() && below == pos.next() => count,
            _ => scalars.iter().filter(|&&var| live.contains(var)).count(),
        };
        let (mut killed, mut used) = (SmallVec::<[Var; 4]>::new(), SmallVec::<[Var; 4]>::new());
        body.each_defined(block, |var| killed.push(var));
        body.each_use(block, |var| used.push(var));
        for vars in [&mut killed, &mut used] {
            vars.retain(|var| !body.is_array(*var));
            vars.sort_unstable();
            vars.dedup();
        }
        let dying = killed.iter().filter(|&&var| live.contains(var) && !used.contains(&var)).count();
        let at_entry = at_exit - dying + used.iter().filter(|&&var| !live.contains(var)).count();
        (most, latest_entry) = (most.max(at_exit).max(at_entry), Some((pos, at_entry)));
    });
    most
}
