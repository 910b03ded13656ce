//! Step 1: which expressions are very busy where control forks.

use std::cmp::Reverse;

use hashbrown::HashSet;
use whilec_analysis::analyses::VeryBusyExpressions;
use whilec_analysis::sparse::sweep_blocks;
use whilec_analysis::{ExprFact, Expressions};
use whilec_frontend::{ExprId, IdVec, Pos, Program};

use crate::outline::{Outline, Rank};

/// An expression that is evaluated somewhere in both arms of a test.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub test: Pos,
    pub expr: ExprId,
    /// Whether it is very busy at the exit of the test.
    pub is_busy: bool,
}

pub(super) struct Analysis {
    pub expressions: Expressions,
    pub outline: Outline,
    /// In text order, and for each test the larger expressions first.
    pub forks: Vec<Fork>,
}

impl Analysis {
    /// `None` if no expression could be worth hoisting.
    pub fn of(program: &Program) -> Option<Analysis> {
        let mut expressions = Expressions::repeated_or_in_loop_test(program).sparing_inputs(program);
        if program.is_bril() {
            expressions = without_updates(program, &expressions);
        }
        let outline = (!expressions.is_empty()).then(|| Outline::of(program))?;
        let mut forks = forks(program, &expressions, &outline);
        forks.sort_by_key(|fork| (fork.test, Reverse(program.operators(fork.expr))));
        if !forks.is_empty() {
            let in_forks = expressions.narrowed_to(program, forks.iter().map(|fork| fork.expr));
            sweep_blocks(&VeryBusyExpressions::new(program, &in_forks), |pos, block, busy_at_exit| {
                let first =
                    if block.is_test() { forks.partition_point(|fork| fork.test < pos) } else { forks.len() };
                for fork in forks[first..].iter_mut().take_while(|fork| fork.test == pos) {
                    fork.is_busy = in_forks.fact(fork.expr).is_some_and(|fact| busy_at_exit.contains(fact));
                }
            });
        }
        Some(Analysis { expressions, outline, forks })
    }
}

/// Hoisting from `i := i + 1` leaves a copy that nothing can remove, and in Bril that costs as much as the sum.
fn without_updates(program: &Program, expressions: &Expressions) -> Expressions {
    let blocks =
        || program.elementary_blocks().filter_map(|(_, block)| Some((block.defined(), block.expr()?)));
    let updates: HashSet<ExprId> = blocks()
        .filter(|&(x, value)| x.is_some_and(|x| program.mentions(value, x)))
        .map(|(_, value)| value)
        .collect();
    let others = blocks().map(|(_, value)| value).filter(|value| !updates.contains(value));
    expressions.narrowed_to(program, others.filter(|&value| expressions.fact(value).is_some()))
}

/// An expression is in two arms exactly if two of its evaluations, with no other between them, are.
fn forks(program: &Program, expressions: &Expressions, outline: &Outline) -> Vec<Fork> {
    let mut forks = Vec::new();
    let mut latest = IdVec::<ExprFact, Option<Rank>>::filled(None, expressions.len());
    // The arms round the item at hand: the test, and the top of the arm.
    let mut open: Vec<(Rank, Rank)> = Vec::new();
    for (rank, spot) in outline.spots.iter() {
        while open.pop_if(|&mut (_, top)| outline.spots[top].end <= rank).is_some() {}
        if spot.top == rank {
            open.extend(
                outline.dominance.parent(spot.pos).and_then(|test| Some((outline.ranks[test]?, rank))),
            );
        }
        expressions.evaluated_at(program, spot.pos, program.statement(spot.pos), |fact| {
            let Some(earlier) = latest[fact].replace(rank) else { return };
            let round_both = open[..open.partition_point(|&(test, _)| test < earlier)].last();
            if let Some(&(test, _)) = round_both.filter(|&&(_, top)| earlier < top) {
                forks.push(Fork {
                    test: outline.spots[test].pos,
                    expr: expressions.expr(fact),
                    is_busy: false,
                });
            }
        });
    }
    forks
}
