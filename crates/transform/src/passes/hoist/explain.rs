//! The remarks of `hoist`.

use whilec_analysis::Direction;
use whilec_frontend::{Pos, Program, Statement, Var};

use super::evaluations::Evaluations;
use super::forks::Fork;
use super::outline::Outline;
use super::place::Hoist;
use crate::remarks::{labels, quote_expr};
use crate::witness::{Sketch, Witnesses, contains, overwritten};
use crate::{Remarks, quote};

pub(super) fn hoisted(
    program: &Program,
    outline: &Outline,
    hoist: &Hoist,
    temporary: Var,
    remarks: &mut Remarks,
) {
    let [before, anchor] = [hoist.site.before, hoist.site.anchor].map(|rank| outline.spots[rank].pos);
    remarks.edit(program, anchor, || {
        let mut blocks = hoist.replaced.clone();
        blocks.dedup();
        let gain = match hoist.replaced.len() {
            1 => format!("takes the evaluation at {} out of a loop", labels(program, &blocks)),
            count => format!("replaces {count} evaluations, at {}", labels(program, &blocks)),
        };
        let (text, name, before) =
            (quote_expr(program, hoist.expr), program.name(temporary), program[before].label);
        let test = quote(program, anchor);
        format!(
            "hoisted {text} into {name} before block {before}: it is very busy at {test}, and this {gain}"
        )
    });
}

pub(super) fn hoisted_into_region(
    program: &Program,
    fork: Fork,
    evaluations: &[Pos],
    temporary: Var,
    remarks: &mut Remarks,
) {
    remarks.edit(program, fork.test, || {
        let (text, name, at) = (quote_expr(program, fork.expr), program.name(temporary), quote(program, fork.test));
        let blocks = labels(program, evaluations);
        format!("hoisted {text} into {name}: it is very busy at {at}, and this replaces the evaluations at {blocks}; {name} is set on each way to them")
    });
}

/// What a `while` tests and never changes, but has to stay since it may fail.
pub(super) fn failing_in_loop_tests(
    program: &Program,
    outline: &Outline,
    evaluations: &Evaluations,
    remarks: &mut Remarks,
) {
    for (_, evaluation) in evaluations.0.iter() {
        let (pos, expr) = (outline.spots[evaluation.at].pos, evaluation.expr);
        let is_unchanged =
            evaluation.is_sure && evaluation.whole.is_none() && evaluation.last_kill < Some(evaluation.at);
        if !is_unchanged || !matches!(program.statement(pos), Statement::While(_)) || !program.may_fail(expr)
        {
            continue;
        }
        remarks.near_miss(program, pos, || {
            let (text, test) = (quote_expr(program, expr), quote(program, pos));
            format!("did not hoist {text} for {test}: the loop never changes it, but it may fail, so it may not move above a loop")
        });
    }
}

pub(super) fn near_misses(program: &Program, forks: &[Fork], remarks: &mut Remarks) {
    let mut witnesses = Witnesses::new(program, Direction::Forward);
    let mut told: Option<&Fork> = None;
    for fork @ &Fork { test, expr, is_busy } in forks {
        let is_part = told.is_some_and(|whole| whole.test == test && program.contains(whole.expr, expr));
        if is_part || (is_busy && !program.may_fail(expr)) {
            continue;
        }
        told = Some(fork);
        let blocks = |block: Statement| match is_busy {
            false => overwritten(program, block, expr).is_some(),
            true => program.has_effect(block) || matches!(block, Statement::While(_)),
        };
        let nearest = witnesses
            .nearest(test, Sketch::default(), |block| blocks(block) || contains(program, block, expr));
        let blocker = nearest.into_iter().find(|&pos| !contains(program, program.statement(pos), expr));
        let reason = match (is_busy, blocker.map(|pos| quote(program, pos))) {
            (true, Some(barrier)) => {
                format!("it is very busy, but it may fail, so it may not move above {barrier}")
            }
            (true, None) => {
                "it is very busy, but it may fail, and not every path comes straight to it".to_string()
            }
            (false, Some(killer)) => format!("it is not very busy, since {killer} can come first"),
            (false, None) => "it is not very busy, since some path does not evaluate it".to_string(),
        };
        remarks.near_miss(program, test, || {
            format!(
                "did not hoist {} from the arms of {}: {reason}",
                quote_expr(program, expr),
                quote(program, test)
            )
        });
    }
}
