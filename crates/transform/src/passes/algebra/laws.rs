//! The laws. Each leaves a smaller term, or the same with a cheaper operator. None is about floats.

use whilec_frontend::ArithOp::{self, Add, Div, Mul, Rem, Sub};
use whilec_frontend::{CompareOp, ExprId, LogicOp, Node, Primitive, Program};

use super::View;
use crate::editor::form;

/// A law that applies.
pub(super) struct Law {
    pub name: &'static str,
    pub result: ExprId,
    /// What is then no longer evaluated.
    pub drops: Option<ExprId>,
}

/// A law for the top of `expr`.
pub(super) fn find(view: &View<'_>, program: &mut Program, expr: ExprId) -> Option<Law> {
    let node = program.node(expr);
    let mut laws = Laws { view, program };
    match node {
        Node::Arith(op, a, b) => {
            laws.neutral(op, a, b).or_else(|| laws.cancelling(op, a, b)).or_else(|| laws.regrouping(op, a, b))
        }
        Node::Offset(pointer, cells) if laws.constant(cells) == Some(0) => law("p + 0 = p", pointer),
        Node::Neg(a) if let Node::Neg(inner) = laws.node(a) => law("-(-a) = a", inner),
        Node::Compare(op, a, b) => laws.comparison(op, a, b),
        Node::Not(test) | Node::Primitive(Primitive::NOT, test, _) => laws.negation(test),
        Node::Logic(op, a, b) => laws.logic(op, a, b),
        Node::Primitive(Primitive::AND, a, Some(b)) => laws.logic(LogicOp::And, a, b),
        Node::Primitive(Primitive::OR, a, Some(b)) => laws.logic(LogicOp::Or, a, b),
        Node::Number(test) if let Node::Bool(value) = laws.node(test) => {
            law("the test is decided", laws.make(Node::Num(value.into())))
        }
        _ => None,
    }
}

fn law(name: &'static str, result: ExprId) -> Option<Law> {
    Some(Law { name, result, drops: None })
}

fn dropping(name: &'static str, result: ExprId, dropped: ExprId) -> Option<Law> {
    Some(Law { name, result, drops: Some(dropped) })
}

struct Laws<'a> {
    view: &'a View<'a>,
    program: &'a mut Program,
}

impl Laws<'_> {
    fn node(&self, expr: ExprId) -> Node {
        self.view.node(self.program, expr)
    }

    fn make(&mut self, node: Node) -> ExprId {
        self.program.intern(node)
    }

    fn constant(&self, expr: ExprId) -> Option<i64> {
        match self.node(expr) {
            Node::Num(value) | Node::Const(_, value) => Some(value),
            Node::Bool(value) => Some(value.into()),
            _ => None,
        }
    }

    fn neutral(&mut self, op: ArithOp, a: ExprId, b: ExprId) -> Option<Law> {
        match (op, self.constant(a), self.constant(b)) {
            (Add, _, Some(0)) => law("a + 0 = a", a),
            (Add, Some(0), _) => law("0 + a = a", b),
            (Sub, _, Some(0)) => law("a - 0 = a", a),
            (Mul, _, Some(1)) => law("a * 1 = a", a),
            (Mul, Some(1), _) => law("1 * a = a", b),
            (Div, _, Some(1)) => law("a / 1 = a", a),
            (Mul, _, Some(0)) => dropping("a * 0 = 0", self.make(Node::Num(0)), a),
            (Mul, Some(0), _) => dropping("0 * a = 0", self.make(Node::Num(0)), b),
            (Rem, _, Some(1 | -1)) => dropping("a % 1 = 0", self.make(Node::Num(0)), a),
            (Mul, None, Some(-1)) => law("a * -1 = -a", self.make(Node::Neg(a))),
            (Mul, Some(-1), None) => law("-1 * a = -a", self.make(Node::Neg(b))),
            _ => None,
        }
    }

    fn cancelling(&mut self, op: ArithOp, a: ExprId, b: ExprId) -> Option<Law> {
        match (op, self.node(a), self.node(b)) {
            (Sub, ..) if a == b => dropping("a - a = 0", self.make(Node::Num(0)), a),
            (Sub, Node::Arith(Add, x, y), _) if y == b => dropping("(a + b) - b = a", x, b),
            (Sub, Node::Arith(Add, x, y), _) if x == b => dropping("(a + b) - a = b", y, b),
            (Add, Node::Arith(Sub, x, y), _) if y == b => dropping("(a - b) + b = a", x, b),
            (Add, _, Node::Arith(Sub, x, y)) if y == a => dropping("a + (b - a) = b", x, a),
            (Sub, _, Node::Arith(Sub, x, y)) if x == a => dropping("a - (a - b) = b", y, a),
            (Add, _, Node::Neg(y)) => law("a + -b = a - b", self.make(Node::Arith(Sub, a, y))),
            (Sub, _, Node::Neg(y)) => law("a - -b = a + b", self.make(Node::Arith(Add, a, y))),
            _ => None,
        }
    }

    /// `a op b` as a term and the constant that is added to it, or that it is multiplied by.
    fn split(&self, op: ArithOp, a: ExprId, b: ExprId) -> Option<(ArithOp, ExprId, i64)> {
        match (op, self.constant(a), self.constant(b)) {
            (Add | Mul, None, Some(k)) => Some((op, a, k)),
            (Add | Mul, Some(k), None) => Some((op, b, k)),
            (Sub, None, Some(k)) => Some((Add, a, k.wrapping_neg())),
            _ => None,
        }
    }

    fn regrouping(&mut self, op: ArithOp, a: ExprId, b: ExprId) -> Option<Law> {
        let (op, inner, outer_constant) = self.split(op, a, b)?;
        let Node::Arith(inner_op, x, y) = self.view.sole_use(self.program, inner) else { return None };
        let (_, term, constant) = self.split(inner_op, x, y).filter(|&(kind, ..)| kind == op)?;
        let (name, op, constant) = match (op, constant.wrapping_add(outer_constant)) {
            (Mul, _) => ("(a * m) * n = a * (m * n)", Mul, constant.wrapping_mul(outer_constant)),
            (_, sum) if sum < 0 => ("(a + m) + n = a + (m + n)", Sub, sum.wrapping_neg()),
            (_, sum) => ("(a + m) + n = a + (m + n)", Add, sum),
        };
        let constant = self.make(Node::Num(constant));
        law(name, self.make(Node::Arith(op, term, constant)))
    }

    fn comparison(&mut self, op: CompareOp, a: ExprId, b: ExprId) -> Option<Law> {
        if a == b {
            let holds = matches!(op, CompareOp::Eq | CompareOp::Le | CompareOp::Ge);
            return dropping("a = a", self.make(Node::Bool(holds)), a);
        } else if !matches!(op, CompareOp::Eq | CompareOp::Ne) || self.constant(b) != Some(0) {
            return None;
        }
        match (self.node(a), self.view.sole_use(self.program, a)) {
            (Node::Primitive(Primitive::NOT, test, _), _) => law(
                "a test of `not b` is the other way round",
                self.make(Node::Compare(op.negated(), test, b)),
            ),
            (_, Node::Arith(Sub, x, y)) => law("a - b = 0 just if a = b", self.make(Node::Compare(op, x, y))),
            (_, Node::Number(test)) if form::tests_can_compare(self.program) => {
                let test = if op == CompareOp::Ne { test } else { self.program.negated(test) };
                law("a test is 1 just if it holds", test)
            }
            _ => None,
        }
    }

    fn negation(&mut self, test: ExprId) -> Option<Law> {
        match self.node(test) {
            Node::Not(inner) | Node::Primitive(Primitive::NOT, inner, _) => law("not not b = b", inner),
            Node::Compare(..) | Node::Bool(_) => law("a test has an opposite", self.program.negated(test)),
            Node::Number(inner) => {
                let opposite = self.program.negated(inner);
                law("a test has an opposite", self.make(Node::Number(opposite)))
            }
            _ => None,
        }
    }

    fn logic(&mut self, op: LogicOp, a: ExprId, b: ExprId) -> Option<Law> {
        let decides = |operand| self.constant(operand).map(|value| (value != 0) == op.deciding_value());
        match (decides(a), decides(b)) {
            (_, Some(false)) => law("a neutral operand does nothing", a),
            (Some(false), _) => law("a neutral operand does nothing", b),
            (Some(true), _) => dropping("one operand decides", a, b),
            (_, Some(true)) => dropping("one operand decides", b, a),
            _ if a == b => dropping("a repeated operand does nothing", a, b),
            _ => None,
        }
    }
}
