//! `hoist`: evaluates an expression that is very busy at a test into a temporary, at the earliest point where it is
//! still very busy.
//!
//! ```text
//! if c > 0 then x := a + b else y := a + b fi    =>    t1 := a + b; if c > 0 then x := t1 else y := t1 fi
//! ```
//!
//! An expression is *very busy* where every path will evaluate it before it changes an operand. To evaluate it there
//! adds work to no path, since each goes on to an evaluation that the temporary replaces.
//!
//! 1. [`Busy::of`] solves very busy expressions, and keeps the answers at the tests where they matter: the [`forks`].
//! 2. [`sites`] follows each expression up from there, for as long as it stays very busy.
//! 3. [`place`] chooses the sites that pay: those that replace two evaluations, or one in a loop.
//! 4. [`replace`] sets a temporary at each, and reads it in the evaluations below.
//!
//! That leaves the rare test for which one assignment is not enough: see [`regions`]. Steps 1 to 3 speak of
//! sequences and arms, which the [`outline`] finds in any flow graph.

mod evaluations;
mod explain;
mod forks;
mod outline;
mod place;
mod regions;
mod replace;
mod sites;

use whilec_analysis::Expressions;
use whilec_analysis::analyses::VeryBusyExpressions;
use whilec_analysis::sparse::sweep_blocks;
use whilec_frontend::Program;

use self::evaluations::Evaluations;
use self::forks::Fork;
use self::outline::Outline;
use crate::Remarks;

pub(crate) fn hoist_busy_expressions(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(busy) = Busy::of(program) else { return false };
    let evaluations = Evaluations::of(program, &busy.expressions, &busy.outline);
    if remarks.is_on() {
        explain::failing_in_loop_tests(program, &busy.outline, &evaluations, remarks);
    }
    let placement = place::place(program, &busy.outline, &busy.forks, &evaluations);
    let has_hoisted = replace::replace(program, &busy.expressions, &busy.outline, placement, remarks);

    let still_busy = if has_hoisted { Busy::of(program) } else { Some(busy) };
    let Some(Busy { outline, forks, .. }) = still_busy else { return has_hoisted };
    regions::hoist_into_regions(program, &outline, forks, remarks) || has_hoisted
}

/// The expressions that may be worth hoisting, and the tests at which they are very busy.
struct Busy {
    expressions: Expressions,
    outline: Outline,
    forks: Vec<Fork>,
}

impl Busy {
    /// `None` if no expression could be worth hoisting.
    fn of(program: &Program) -> Option<Busy> {
        let expressions = forks::candidates(program);
        if expressions.is_empty() {
            return None;
        }
        let outline = Outline::of(program);
        let mut forks = forks::find(program, &expressions, &outline);
        if !forks.is_empty() {
            let in_forks = expressions.narrowed_to(program, forks.iter().map(|fork| fork.expr));
            sweep_blocks(&VeryBusyExpressions::new(program, &in_forks), |pos, block, busy_at_exit| {
                if !block.is_test() {
                    return;
                }
                let first = forks.partition_point(|fork| fork.test < pos);
                for fork in forks[first..].iter_mut().take_while(|fork| fork.test == pos) {
                    fork.is_busy = in_forks.fact(fork.expr).is_some_and(|fact| busy_at_exit.contains(fact));
                }
            });
        }
        Some(Busy { expressions, outline, forks })
    }
}
