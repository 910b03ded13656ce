//! The expressions of a program, each stored once however often it is written.

use crate::compat::PlainNodes;
use crate::id_table::IdTable;
use crate::{ExprId, IdVec, Node, Var};

pub(crate) const MAY_FAIL: u8 = 1;
pub(crate) const CALLS: u8 = 2;
/// A `?`.
pub(crate) const CHOOSES: u8 = 8;
/// An `and` or an `or`.
pub(crate) const GUARDS: u8 = 4;

/// What is often asked of an expression, worked out once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub operators: u32,
    pub height: u16,
    /// What holds of any of its nodes.
    pub traits: u8,
    pub is_test: bool,
    /// The first expression that has this one as its newest operand, or else this one itself.
    first_whole: ExprId,
}

impl Summary {
    #[inline]
    pub fn has_effect(self) -> bool {
        self.traits & (CALLS | CHOOSES) != 0
    }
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
    /// Whether any node is of a kind that the textbook's WHILE lacks.
    pub goes_beyond_while: bool,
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
        self.goes_beyond_while |=
            expr.is_call() || matches!(expr, Node::Choice | Node::Number(_) | Node::Load(..));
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

    /// Whether `expr` is a `/` or `%` whose divisor is not a non-zero literal.
    pub fn is_risky_division(&self, expr: Node) -> bool {
        let Node::Arith(op, _, divisor) = expr else { return false };
        op.divides() && !matches!(self.nodes[divisor], Node::Num(value) if value != 0)
    }

    fn summary(&self, id: ExprId) -> Summary {
        let expr = self.nodes[id];
        let literal =
            |operand: ExprId| if let Node::Num(value) = self.nodes[operand] { Some(value) } else { None };
        let traits = match expr {
            _ if self.is_risky_division(expr) => MAY_FAIL,
            Node::Index(index, length)
                if literal(index).is_none_or(|value| !(0..length.into()).contains(&value)) =>
            {
                MAY_FAIL
            }
            Node::Choice => MAY_FAIL | CHOOSES,
            Node::Address(_) | Node::Checked(_) => MAY_FAIL,
            Node::Speculate(_) | Node::Commit | Node::Guard(_) => MAY_FAIL,
            Node::Primitive(primitive, ..) if primitive.may_fail() => MAY_FAIL,
            _ if expr.is_call() => MAY_FAIL | CALLS,
            Node::Logic(..) => GUARDS,
            _ => 0,
        };
        let mut summary = Summary {
            operators: expr.is_operation().into(),
            height: 0,
            traits,
            is_test: expr.is_test(),
            first_whole: id,
        };
        for operand in expr.operands().map(|operand| self.summaries[operand]) {
            summary.operators = summary.operators.saturating_add(operand.operators);
            summary.height = summary.height.max(operand.height.saturating_add(1));
            summary.traits |= operand.traits;
        }
        summary
    }
}
