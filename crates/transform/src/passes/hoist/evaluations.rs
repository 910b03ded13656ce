//! Each evaluation of a candidate, with the place where very busy expressions last kill it.

use whilec_analysis::Expressions;
use whilec_analysis::sparse::{Versions, each_version};
use whilec_frontend::{ExprId, IdVec, Node, Program, id_type};

use super::outline::{Outline, Rank};

id_type! {
    /// An evaluation. They are numbered in text order, a whole before its parts.
    pub(super) EvaluationId
}

/// The latest item on every path to a place at which an operand may have changed, if there is one.
pub(super) type LastKill = Option<Rank>;

#[derive(Clone, Copy)]
pub(super) struct Evaluation {
    pub expr: ExprId,
    pub at: Rank,
    pub last_kill: LastKill,
    /// The evaluation that this is a part of.
    pub whole: Option<EvaluationId>,
    /// Whether it makes the expression very busy. It does not if an `and` or an `or` has to come first.
    pub is_sure: bool,
}

pub(super) struct Evaluations(pub IdVec<EvaluationId, Evaluation>);

impl Evaluations {
    pub fn of(program: &Program, expressions: &Expressions, outline: &Outline) -> Evaluations {
        let mut found = IdVec::default();
        each_version(program, |pos, block, versions| {
            if let (Some(expr), Some(at)) = (block.expr(), outline.ranks[pos]) {
                Recorder { program, expressions, outline, versions, at, found: &mut found }
                    .record(expr, None, false);
            }
        });
        Evaluations(found)
    }
}

/// Records the evaluations of the block `at`.
struct Recorder<'a> {
    program: &'a Program,
    expressions: &'a Expressions,
    outline: &'a Outline,
    versions: Versions<'a>,
    at: Rank,
    found: &'a mut IdVec<EvaluationId, Evaluation>,
}

impl Recorder<'_> {
    fn record(&mut self, expr: ExprId, whole: Option<EvaluationId>, is_guarded: bool) -> LastKill {
        let (program, at) = (self.program, self.at);
        let id = self.expressions.fact(expr).map(|_| {
            let is_sure =
                !(is_guarded && self.expressions.needs_its_guard(program, self.outline.spots[at].pos, expr));
            self.found.push(Evaluation { expr, at, last_kill: None, whole, is_sure })
        });
        let whole = id.or(whole);
        let last_kill = match program.node(expr) {
            Node::Var(var) => self.versions.of(var).and_then(|pos| self.outline.ranks[pos]),
            Node::Logic(_, left, right) => {
                self.record(left, whole, is_guarded).max(self.record(right, whole, true))
            }
            node => node.operands().map(|operand| self.record(operand, whole, is_guarded)).max().flatten(),
        };
        if let Some(id) = id {
            self.found[id].last_kill = last_kill;
        }
        last_kill
    }
}
