//! The remarks of `cse`.

use whilec_analysis::{Direction, ExprFact, Expressions};
use whilec_frontend::{ExprId, Pos, Program, Statement};

use super::evaluations::{Evaluations, Role};
use crate::remarks::{labels, quote_expr};
use crate::witness::{Sketch, Witnesses, contains, overwritten};
use crate::{Remarks, quote};

pub(super) fn explain<'a>(
    program: &Program,
    expressions: &Expressions,
    evaluations: &Evaluations,
    temporary: impl Fn(ExprFact) -> &'a str,
    remarks: &mut Remarks,
) {
    let mut witnesses = Witnesses::new(program, Direction::Backward);
    for pos in program.positions() {
        // Outermost first: a near miss is told once, not again for each of its parts.
        let mut missed: Option<ExprId> = None;
        for evaluation in evaluations.at(pos).iter().rev() {
            let (role, expr) = (evaluation.role, expressions.expr(evaluation.fact));
            if role == Role::Compute && missed.is_some_and(|whole| program.contains(whole, expr)) {
                continue;
            }
            let (text, here, u) =
                (quote_expr(program, expr), quote(program, pos), temporary(evaluation.fact));
            let kills = |statement: Statement| overwritten(program, statement, expr).is_some();
            let nearest = witnesses.nearest(pos, Sketch::of_expr(program, expr), |statement| {
                kills(statement) || contains(program, statement, expr)
            });
            let (killers, sources): (Vec<Pos>, Vec<Pos>) =
                nearest.into_iter().partition(|&at| kills(program.statement(at)));
            match role {
                Role::Reuse => remarks.edit(program, pos, || {
                    let from = if sources.is_empty() {
                        String::new()
                    } else {
                        format!(" (from {})", labels(program, &sources))
                    };
                    format!("replaced {text} by {u} in {here}: it is available at the entry{from}")
                }),
                Role::Save => remarks.edit(program, pos, || {
                    format!("saved {text} in {u} at {here}: a later evaluation reuses it")
                }),
                Role::SaveForRepeat => {
                    remarks.edit(program, pos, || {
                        format!("saved {text} in {u} at {here}: it is repeated within the block")
                    });
                }
                Role::Compute => {}
            }
            if role != Role::Reuse && !sources.is_empty() {
                missed = Some(expr);
                let blocker = match killers
                    .first()
                    .map(|&at| (overwritten(program, program.statement(at), expr), program[at].label))
                {
                    Some((Some(var), label)) => {
                        format!("on another path {} is assigned at {label}", program.name(var))
                    }
                    _ => "another path does not surely evaluate it".to_string(),
                };
                let from = labels(program, &sources);
                remarks.near_miss(program, pos, || {
                    format!("still evaluates {text} in {here}: it is available on only some paths (from {from}), and {blocker}")
                });
            }
        }
    }
}
