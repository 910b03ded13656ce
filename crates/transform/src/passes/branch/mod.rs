//! `branch`: decides tests, and sends a path straight to the arm that it must take.
//!
//! ```text
//! if x > 5 then if x > 0 then print 1 else print 2 fi fi    =>    if x > 5 then print 1 fi
//! ```
//!
//! [`Ranges`] knows the tests that always go one way, and those that do so on one edge to them. The
//! second kind is left to [`threading`].

mod threading;

use whilec_analysis::internal::Ranges;
use whilec_frontend::{Node, Pos, Program, Statement};

use crate::editor::Pruner;
use crate::passes::shared::ssa_form;
use crate::remarks::risk;
use crate::{Remarks, quote};

pub(crate) fn decide_branches(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(mut ssa) = ssa_form(program, remarks) else { return false };
    let mut ranges = Ranges::of(program, &ssa);
    let has_decided = decide_tests(program, &ranges, remarks);
    if has_decided {
        let Some(newer) = ssa_form(program, remarks) else { return true };
        (ranges, ssa) = (Ranges::of(program, &newer), newer);
    }
    if remarks.is_on() {
        for shortcut in Ranges::distant_shortcuts(program, &ssa) {
            threading::explain_miss(
                program,
                &shortcut,
                "more lines stand before it than the budget for copying them",
                remarks,
            );
        }
    }
    threading::take_shortcuts(program, ranges.shortcuts().collect(), remarks) || has_decided
}

pub(super) fn decide_tests(program: &mut Program, ranges: &Ranges, remarks: &mut Remarks) -> bool {
    let (mut pruner, mut changed) = (Pruner::new(program), false);
    for pos in program.positions() {
        let block = program.statement(pos);
        let (true, Some(holds), Some(test)) = (pruner.keeps(pos), ranges.outcome(pos), block.expr()) else {
            continue;
        };
        let value = holds != program.jumps_if_false(block);
        if program.may_fail(test) {
            remarks.near_miss(program, pos, || {
                format!(
                    "kept {}: it is always {value}, but {}",
                    quote(program, pos),
                    risk(program, Statement::Call(test))
                )
            });
            continue;
        }
        let literal = program.intern(Node::Bool(holds));
        let outcome = pruner.decide(program, pos, holds);
        if outcome.is_some() || test != literal {
            remarks.edit(program, pos, || {
                let outcome = outcome.unwrap_or("made a literal of the test");
                format!(
                    "{outcome} at {}: the test is always {value}{}",
                    quote(program, pos),
                    reason(program, ranges, pos)
                )
            });
            program.set_expr(pos, literal);
            changed = true;
        }
    }
    pruner.finish(program, remarks) || changed
}

fn reason(program: &Program, ranges: &Ranges, pos: Pos) -> String {
    match (program.statement(pos).expr().map(|test| program.node(test)), ranges.deciding_intervals(pos)) {
        (Some(Node::Bool(_)), _) => String::new(),
        (_, Some([first, second])) => format!(", since it compares a value in {first} with one in {second}"),
        _ => ", by the assignments and tests on the way to it".into(),
    }
}
