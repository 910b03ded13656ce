//! Expressions and their operators.

use crate::{ExprId, Var};

/// One node of an arithmetic expression or of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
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

impl Node {
    /// The operands, from left to right.
    #[inline]
    pub fn operands(self) -> impl DoubleEndedIterator<Item = ExprId> {
        let (left, right) = match self {
            Node::Num(_) | Node::Var(_) | Node::Bool(_) => (None, None),
            Node::Neg(operand) | Node::Not(operand) => (Some(operand), None),
            Node::Arith(_, left, right) | Node::Compare(_, left, right) | Node::Logic(_, left, right) => {
                (Some(left), Some(right))
            }
        };
        left.into_iter().chain(right)
    }

    /// The same operator on other operands. `map` is called from left to right.
    #[inline]
    pub fn map_operands(self, mut map: impl FnMut(ExprId) -> ExprId) -> Node {
        match self {
            Node::Num(_) | Node::Var(_) | Node::Bool(_) => self,
            Node::Neg(operand) => Node::Neg(map(operand)),
            Node::Not(operand) => Node::Not(map(operand)),
            Node::Arith(op, left, right) => Node::Arith(op, map(left), map(right)),
            Node::Compare(op, left, right) => Node::Compare(op, map(left), map(right)),
            Node::Logic(op, left, right) => Node::Logic(op, map(left), map(right)),
        }
    }

    /// Whether this is an arithmetic operation: a non-trivial expression, in the textbook's words.
    #[inline]
    pub fn is_operation(self) -> bool {
        matches!(self, Node::Neg(_) | Node::Arith(..))
    }

    /// Whether the value is a truth value rather than a number.
    #[inline]
    pub fn is_test(self) -> bool {
        matches!(self, Node::Bool(_) | Node::Compare(..) | Node::Not(_) | Node::Logic(..))
    }
}
