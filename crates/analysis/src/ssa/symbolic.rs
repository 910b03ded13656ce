//! Symbolic analysis: each integer and pointer as a polynomial over the values that are no sums or products.
//!
//! ```text
//! t := i + 1; j := t * 4; read k; p := j - k        j = 4 * i + 4,  p = 4 * i - k + 4
//! ```

use whilec_frontend::{ArithOp, ExprId, IdVec, Node, Pos, Program, Statement, Type};

use super::{Ssa, Version, Walk};
use crate::domains::Polynomial;

/// Which definitions are looked through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    All,
    /// Those of the same innermost loop, and constants. An unknown from outside the loop is then one that the
    /// loop reads, so its variable still has it before the loop.
    SameLoop,
}

/// The polynomials of the versions that a walk has passed.
#[derive(Clone, Debug)]
pub(crate) struct Symbolic<'a> {
    ssa: &'a Ssa,
    reach: Reach,
    values: IdVec<Version, Option<Polynomial>>,
}

impl<'a> Symbolic<'a> {
    pub fn new(ssa: &'a Ssa, reach: Reach) -> Symbolic<'a> {
        Symbolic { ssa, reach, values: IdVec::filled(None, ssa.len()) }
    }

    /// Takes in the φs and the assignment at `pos`, where `walk` is.
    pub fn visit(&mut self, program: &Program, walk: &Walk<'_>, pos: Pos) {
        let ssa = self.ssa;
        if !ssa.cfg.closes_cycle(pos) {
            for phi in ssa.phis(pos).filter(|&phi| ssa.use_count(phi) > 0) {
                self.values[phi] =
                    self.common_value(ssa.operands(phi).iter().map(|&(_, operand)| operand), pos);
            }
        }
        if let (Statement::Assign(_, value), Some(made)) =
            (program.statement(pos), ssa.made_by(pos).next_back())
        {
            self.values[made] = self.of_expr(program, walk, pos, value);
        }
    }

    /// The polynomial that all of `versions` have at `pos`, if they agree.
    pub fn common_value(&self, versions: impl Iterator<Item = Version>, pos: Pos) -> Option<Polynomial> {
        let mut values = versions.map(|version| self.of_version(version, pos));
        let first = values.next()?;
        values.all(|value| value == first).then_some(first)
    }

    /// `version`, as the item at `pos` sees it.
    pub fn of_version(&self, version: Version, pos: Pos) -> Polynomial {
        let innermost = |pos| self.ssa.cfg.loop_headers(pos).next();
        let is_in_reach = |value: &&Polynomial| {
            self.reach == Reach::All
                || value.constant().is_some()
                || self.ssa.place(version).and_then(innermost) == innermost(pos)
        };
        self.values[version]
            .as_ref()
            .filter(is_in_reach)
            .cloned()
            .unwrap_or_else(|| Polynomial::unknown(version))
    }

    /// `expr` in the block at `pos`, where `walk` is. What has a polynomial cannot fail.
    pub fn of_expr(&self, program: &Program, walk: &Walk<'_>, pos: Pos, expr: ExprId) -> Option<Polynomial> {
        let value = |operand| self.of_expr(program, walk, pos, operand);
        match program.node(expr) {
            Node::Num(value) | Node::Const(Type::INT, value) => Some(Polynomial::number(value)),
            Node::Var(var) => Some(self.of_version(walk.version(var), pos)),
            Node::Neg(a) => Polynomial::default().plus(-1, &value(a)?),
            Node::Arith(ArithOp::Add, a, b) | Node::Offset(a, b) => value(a)?.plus(1, &value(b)?),
            Node::Arith(ArithOp::Sub, a, b) => value(a)?.plus(-1, &value(b)?),
            Node::Arith(ArithOp::Mul, a, b) => value(a)?.times(&value(b)?),
            _ => None,
        }
    }
}
