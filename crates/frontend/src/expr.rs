//! Expressions and their operators.

use crate::{ExprId, Var};

/// One node of an arithmetic expression or of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A literal, which may be negative.
    Num(i64),
    /// A variable.
    Var(Var),
    /// `-a`
    Neg(ExprId),
    /// `a + b` and the like.
    Arith(ArithOp, ExprId, ExprId),
    /// `true` or `false`.
    Bool(bool),
    /// `a < b` and the like.
    Compare(CompareOp, ExprId, ExprId),
    /// `not b`
    Not(ExprId),
    /// `and` or `or`. The right operand is evaluated only if the left does not decide.
    Logic(LogicOp, ExprId, ExprId),
}

/// An operator from two numbers to a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `%`
    Rem,
}

/// An operator from two numbers to a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `=`
    Eq,
    /// `!=`
    Ne,
}

/// An operator from two truth values to a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LogicOp {
    /// `and`
    And,
    /// `or`
    Or,
}

impl ArithOp {
    /// The canonical spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            ArithOp::Add => "+",
            ArithOp::Sub => "-",
            ArithOp::Mul => "*",
            ArithOp::Div => "/",
            ArithOp::Rem => "%",
        }
    }

    /// Whether a zero right operand stops the run.
    pub fn divides(self) -> bool {
        matches!(self, ArithOp::Div | ArithOp::Rem)
    }
}

impl CompareOp {
    /// The canonical spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            CompareOp::Lt => "<",
            CompareOp::Le => "<=",
            CompareOp::Gt => ">",
            CompareOp::Ge => ">=",
            CompareOp::Eq => "=",
            CompareOp::Ne => "!=",
        }
    }
}

impl LogicOp {
    /// The canonical spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            LogicOp::And => "and",
            LogicOp::Or => "or",
        }
    }

    /// The value of one operand that decides the whole: `false` for `and`, `true` for `or`.
    pub fn deciding_value(self) -> bool {
        self == LogicOp::Or
    }
}

impl Expr {
    /// The operands, from left to right.
    #[inline]
    pub fn operands(self) -> impl DoubleEndedIterator<Item = ExprId> {
        let (left, right) = match self {
            Expr::Num(_) | Expr::Var(_) | Expr::Bool(_) => (None, None),
            Expr::Neg(operand) | Expr::Not(operand) => (Some(operand), None),
            Expr::Arith(_, left, right) | Expr::Compare(_, left, right) | Expr::Logic(_, left, right) => {
                (Some(left), Some(right))
            }
        };
        left.into_iter().chain(right)
    }

    /// The same operator on other operands. `map` is called from left to right.
    #[inline]
    pub fn map_operands(self, mut map: impl FnMut(ExprId) -> ExprId) -> Expr {
        match self {
            Expr::Num(_) | Expr::Var(_) | Expr::Bool(_) => self,
            Expr::Neg(operand) => Expr::Neg(map(operand)),
            Expr::Not(operand) => Expr::Not(map(operand)),
            Expr::Arith(op, left, right) => Expr::Arith(op, map(left), map(right)),
            Expr::Compare(op, left, right) => Expr::Compare(op, map(left), map(right)),
            Expr::Logic(op, left, right) => Expr::Logic(op, map(left), map(right)),
        }
    }

    /// Whether this is an arithmetic operation: a non-trivial expression, in the textbook's words.
    #[inline]
    pub fn is_operation(self) -> bool {
        matches!(self, Expr::Neg(_) | Expr::Arith(..))
    }

    /// Whether the value is a truth value rather than a number.
    #[inline]
    pub fn is_test(self) -> bool {
        matches!(self, Expr::Bool(_) | Expr::Compare(..) | Expr::Not(_) | Expr::Logic(..))
    }
}
