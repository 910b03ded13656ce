//! The expressions of a program, each stored once however often it is written.

use crate::compat::PlainNodes;
use crate::id_table::IdTable;
use crate::{ExprId, IdVec, Node, Var};

/// What is often asked of an expression, worked out once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub operators: u32,
    pub height: u16,
    pub may_fail: bool,
    /// The first expression that has this one as its newest operand, or else this one itself.
    first_whole: ExprId,
}

/// Hash-consed expressions.
///
/// A lookup in a large hash table misses the cache, so most expressions are found without one: a
/// variable by its id, and an operation through its newest operand if it was the first to use that.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExprPool {
    pub nodes: IdVec<ExprId, Node>,
    pub summaries: IdVec<ExprId, Summary>,
    variables: IdVec<Var, Option<ExprId>>,
    others: IdTable<ExprId>,
    pub plain: PlainNodes,
}

impl ExprPool {
    #[inline]
    pub fn find(&self, expr: Node) -> Option<ExprId> {
        if let Node::Var(var) = expr {
            return self.variables.get(var).copied().flatten();
        }
        if let Some(newest) = expr.operands().max() {
            let first = self.summaries[newest].first_whole;
            if first == newest || self.nodes[first] == expr {
                return Some(first).filter(|&first| first != newest);
            }
        }
        self.others.find(expr, |id| self.nodes[id] == expr)
    }

    /// Adds an expression that [`Self::find`] does not know.
    pub fn add(&mut self, expr: Node) -> ExprId {
        let id = self.nodes.push(expr);
        self.plain.add(expr);
        self.summaries.push(self.summary(id));
        match (expr, expr.operands().max()) {
            (Node::Var(var), _) => {
                while self.variables.get(var).is_none() {
                    self.variables.push(None);
                }
                self.variables[var] = Some(id);
            }
            (_, Some(newest)) if self.summaries[newest].first_whole == newest => {
                self.summaries[newest].first_whole = id;
            }
            _ => self.others.insert(expr, id),
        }
        id
    }

    fn summary(&self, id: ExprId) -> Summary {
        let expr = self.nodes[id];
        let mut summary =
            Summary { operators: expr.is_operation().into(), height: 0, may_fail: false, first_whole: id };
        for operand in expr.operands().map(|operand| self.summaries[operand]) {
            summary.operators = summary.operators.saturating_add(operand.operators);
            summary.height = summary.height.max(operand.height.saturating_add(1));
            summary.may_fail |= operand.may_fail;
        }
        if let Node::Arith(op, _, divisor) = expr {
            summary.may_fail |=
                op.divides() && !matches!(self.nodes[divisor], Node::Num(value) if value != 0);
        }
        summary
    }
}
