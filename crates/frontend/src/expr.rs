//! Expressions and their operators.

use crate::{ExprId, Primitive, TargetId, TextId, Type, Var};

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
    /// The test `?`, which reads an integer and holds unless that is 0.
    Choice,
    /// A test as a number: 1 or 0.
    Number(ExprId),
    /// `a[i]`. The first operand is the [`Node::Var`] of the array.
    Load(ExprId, ExprId),
    /// An index into a declared array of this length. It fails if it is outside.
    Index(ExprId, u32),
    /// Two operands of one statement: an index and a value, or the earlier arguments and the last.
    Pair(ExprId, ExprId),
    /// `f(a, b)`. A call is never an operand.
    Call(TextId, Option<ExprId>),
    /// `call f, 2`, which takes that many of the latest `param`s.
    CallWithParams(TextId, u32),
    /// Bril's `const`. It takes an instruction, and so is an operation like any other.
    Const(Type, i64),
    /// A primitive, on its one or two operands.
    Primitive(Primitive, ExprId, Option<ExprId>),
    /// `ptradd p n`
    Offset(ExprId, ExprId),
    /// A pointer as the index of a load or a store, which fails unless it points to a cell that allows that.
    Address(ExprId),
    /// `alloc n`. It counts as a call of something that is not defined, and so does the next.
    Alloc(ExprId),
    /// `free p`
    Free(ExprId),
    /// A variable of Bril that some path has not assigned. It fails if it has no value.
    Checked(ExprId),
    /// `undef`: what may be copied, and fails in any other use.
    Undefined(Type),
    /// The older `phi`, with a [list](crate::Program::list) of [`Node::Incoming`].
    Phi(Option<ExprId>),
    /// An operand of a `phi`, with the label that it is taken behind.
    Incoming(TargetId, ExprId),
    /// `speculate`, with a list of the variables that a failing `guard` may need back.
    Speculate(Option<ExprId>),
    /// `commit`
    Commit,
    /// The test of a `guard`, which jumps if this variable is false.
    Guard(ExprId),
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

    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> CompareOp {
        match self {
            CompareOp::Lt => CompareOp::Ge,
            CompareOp::Le => CompareOp::Gt,
            CompareOp::Gt => CompareOp::Le,
            CompareOp::Ge => CompareOp::Lt,
            CompareOp::Eq => CompareOp::Ne,
            CompareOp::Ne => CompareOp::Eq,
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
            Node::Num(_) | Node::Var(_) | Node::Bool(_) | Node::Choice | Node::CallWithParams(..) => {
                (None, None)
            }
            Node::Const(..) | Node::Undefined(_) | Node::Commit => (None, None),
            Node::Call(_, list) | Node::Phi(list) | Node::Speculate(list) => (list, None),
            Node::Incoming(_, operand) | Node::Guard(operand) => (Some(operand), None),
            Node::Primitive(_, first, second) => (Some(first), second),
            Node::Load(left, right) | Node::Pair(left, right) | Node::Offset(left, right) => {
                (Some(left), Some(right))
            }
            Node::Address(operand) | Node::Alloc(operand) | Node::Free(operand) | Node::Checked(operand) => {
                (Some(operand), None)
            }
            Node::Neg(operand) | Node::Not(operand) | Node::Number(operand) | Node::Index(operand, _) => {
                (Some(operand), None)
            }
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
            Node::Num(_) | Node::Var(_) | Node::Bool(_) | Node::Choice | Node::CallWithParams(..) => self,
            Node::Neg(operand) => Node::Neg(map(operand)),
            Node::Not(operand) => Node::Not(map(operand)),
            Node::Arith(op, left, right) => Node::Arith(op, map(left), map(right)),
            Node::Compare(op, left, right) => Node::Compare(op, map(left), map(right)),
            Node::Logic(op, left, right) => Node::Logic(op, map(left), map(right)),
            Node::Number(test) => Node::Number(map(test)),
            Node::Load(array, index) => Node::Load(map(array), map(index)),
            Node::Index(index, length) => Node::Index(map(index), length),
            Node::Pair(left, right) => Node::Pair(map(left), map(right)),
            Node::Call(callee, arguments) => Node::Call(callee, arguments.map(map)),
            Node::Const(..) | Node::Undefined(_) | Node::Commit => self,
            Node::Primitive(primitive, first, second) => {
                Node::Primitive(primitive, map(first), second.map(map))
            }
            Node::Offset(pointer, cells) => Node::Offset(map(pointer), map(cells)),
            Node::Address(pointer) => Node::Address(map(pointer)),
            Node::Alloc(cells) => Node::Alloc(map(cells)),
            Node::Free(pointer) => Node::Free(map(pointer)),
            Node::Checked(var) => Node::Checked(map(var)),
            Node::Phi(list) => Node::Phi(list.map(map)),
            Node::Incoming(label, var) => Node::Incoming(label, map(var)),
            Node::Speculate(list) => Node::Speculate(list.map(map)),
            Node::Guard(var) => Node::Guard(map(var)),
        }
    }

    /// Whether this computes a value, which could be kept for later: a non-trivial expression, in the textbook's words.
    #[inline]
    pub fn is_operation(self) -> bool {
        matches!(
            self,
            Node::Neg(_)
                | Node::Arith(..)
                | Node::Load(..)
                | Node::Number(_)
                | Node::Const(..)
                | Node::Primitive(..)
                | Node::Offset(..)
        )
    }

    /// Whether this is a call, an `alloc` or a `free`. None of them is ever an operand.
    #[inline]
    pub fn is_call(self) -> bool {
        matches!(self, Node::Call(..) | Node::CallWithParams(..) | Node::Alloc(_) | Node::Free(_))
    }

    /// Whether the value is a truth value rather than a number.
    #[inline]
    pub fn is_test(self) -> bool {
        matches!(
            self,
            Node::Bool(_)
                | Node::Compare(..)
                | Node::Not(_)
                | Node::Logic(..)
                | Node::Choice
                | Node::Guard(_)
        )
    }
}
