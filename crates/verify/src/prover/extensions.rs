//! Brings functions with `phi`, `undef` or speculation into a form that the walks know.

use whilec_frontend::{Pos, Program};

use super::Stuck;

/// Saving this many variables, over all the `speculate`s and `guard`s of a function, is too much.
const MAX_SAVED: usize = 1_000_000;

/// Calls `prove` on the `programs` with copies for each `phi`. The place where it sticks is one of the `programs`.
pub(super) fn prove_without_phi(
    programs: &[Program; 2],
    prove: impl Fn(&[Program; 2]) -> Result<(), Stuck>,
) -> Result<(), Stuck> {
    let has_phi = programs.iter().flat_map(Program::bodies).any(Program::has_phi);
    let plain = has_phi.then(|| {
        programs.clone().map(|mut program| {
            program.edit_bodies(|body| body.has_phi() && body.leave_ssa());
            program
        })
    });
    let plain = plain.as_ref().unwrap_or(programs);
    for body in plain.iter().filter(|program| program.is_bril()).flat_map(Program::bodies) {
        if let (Some(cause), Some(name)) = (obstacle(body), body.procedure_name()) {
            return Err(Stuck::anywhere(format!("in {name}, {cause}")));
        }
    }
    prove(plain).map_err(|mut stuck| {
        for side in (0..2).filter(|_| has_phi) {
            let bodies = [&plain[side], &programs[side]].map(|program| {
                program.bodies().find(|body| body.procedure_name() == stuck.procedure.as_deref())
            });
            if let (Some(pos), [Some(edited), Some(written)]) = (stuck.places[side], bodies) {
                stuck.places[side] = same_instruction(edited, pos, written);
            }
        }
        stuck
    })
}

fn same_instruction(edited: &Program, pos: Pos, written: &Program) -> Option<Pos> {
    let number = edited[pos].label.number();
    written.elementary_blocks().map(|(pos, _)| pos).find(|&pos| written[pos].label.number() == number)
}

fn obstacle(body: &Program) -> Option<&'static str> {
    // The walks have one term for both, and a copy fails on only one of them.
    let is_checked_copy = |&(pos, _): &(Pos, _)| {
        let block = body.statement(pos);
        body.copied_variable(block).is_some() && block.expr().is_some_and(|value| body.may_fail(value))
    };
    if body.undefined_uses().iter().any(is_checked_copy) {
        Some("a variable that is copied may be undefined on one path and unassigned on another")
    } else if !body.speculates() {
        None
    } else if body.speculation_depths().is_none() {
        Some("the number of open speculations differs from path to path")
    } else {
        let tests = body.statements().filter(|(_, block)| !block.is_plain()).count();
        (tests * body.speculated_variables().len() > MAX_SAVED)
            .then_some("the speculations save too many variables")
    }
}
