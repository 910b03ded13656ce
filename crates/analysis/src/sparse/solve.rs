//! The choice between the two solvers.

use whilec_frontend::{Flow, Program};

use super::problem::{Problem, State};
use super::{iterated, nested};

/// Takes `state` from the boundary to the other end of the program.
pub(super) fn solve<P: Problem>(program: &Program, problem: &mut P, state: &mut State<P>) {
    let flow = &Flow::of(program);
    if flow.is_free_of_jumps() {
        nested::solve(program, flow, problem, state)
    } else {
        iterated::solve(program, problem, state)
    }
}
