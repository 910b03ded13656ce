//! The tests that have one expression in both their arms. Only there can hoisting merge two evaluations.

use std::cmp::Reverse;

use hashbrown::HashSet;
use whilec_analysis::{ExprFact, Expressions};
use whilec_frontend::{ExprId, IdVec, Pos, Program};

use super::outline::{Outline, Rank};
use crate::editor::form;

/// An expression that is evaluated somewhere in both arms of a test.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub test: Pos,
    pub expr: ExprId,
    /// Whether it is very busy at the exit of the test.
    pub is_busy: bool,
}

/// The expressions that are written twice, or in the test of a loop.
pub(super) fn candidates(program: &Program) -> Expressions {
    let expressions = Expressions::repeated_or_in_loop_test(program).sparing_inputs(program);
    if expressions.is_empty() || !form::copy_costs_an_operation(program) {
        return expressions;
    }
    // Hoisting from `i := i + 1` leaves a copy that nothing can remove.
    let (mut repeated, mut updates) = (Vec::new(), HashSet::new());
    for (_, block) in program.elementary_blocks() {
        let Some(value) = block.expr().filter(|&value| expressions.fact(value).is_some()) else { continue };
        repeated.push(value);
        if block.defined().is_some_and(|x| program.mentions(value, x)) {
            updates.insert(value);
        }
    }
    expressions.narrowed_to(program, repeated.into_iter().filter(|value| !updates.contains(value)))
}

/// An arm that the scan is in.
struct Arm {
    test: Rank,
    top: Rank,
}

/// The forks in text order, and for each test the larger expressions first. None is marked as busy yet.
///
/// An expression is in both arms of a test exactly if two of its evaluations, with no other between them, are.
pub(super) fn find(program: &Program, expressions: &Expressions, outline: &Outline) -> Vec<Fork> {
    let (mut forks, mut open_arms) = (Vec::new(), Vec::<Arm>::new());
    let mut latest_evaluation = IdVec::<ExprFact, Option<Rank>>::filled(None, expressions.len());
    for (rank, spot) in outline.spots.iter() {
        while open_arms.pop_if(|arm| outline.spots[arm.top].end <= rank).is_some() {}
        if spot.top == rank
            && let Some(test) = outline.cfg.immediate_dominator(spot.pos).and_then(|test| outline.ranks[test])
        {
            open_arms.push(Arm { test, top: rank });
        }
        expressions.evaluated_at(program, spot.pos, program.statement(spot.pos), |fact| {
            let Some(earlier) = latest_evaluation[fact].replace(rank) else { return };
            // The innermost test round both evaluations is a fork if the earlier is in another of its arms.
            let round_both = &open_arms[..open_arms.partition_point(|arm| arm.test < earlier)];
            if let Some(arm) = round_both.last()
                && earlier < arm.top
            {
                forks.push(Fork {
                    test: outline.spots[arm.test].pos,
                    expr: expressions.expr(fact),
                    is_busy: false,
                });
            }
        });
    }
    forks.sort_by_key(|fork| (fork.test, Reverse(program.operators(fork.expr))));
    forks
}
