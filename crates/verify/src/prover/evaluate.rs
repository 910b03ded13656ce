//! The symbolic value of an expression, and the ways in which evaluating it can fail.

use std::ops::Index;

use whilec_frontend::{CompareOp, ExprId, LogicOp, Node, Primitive, Program, Type, Var};

use super::terms::{Op, Term, Terms};

pub(super) struct Evaluator<'a, Values> {
    pub program: &'a Program,
    pub values: &'a Values,
    pub terms: &'a mut Terms,
    /// In Bril, which blocks have been freed.
    pub heap: Option<Term>,
    /// The evaluation fails if one of these is zero. Any other condition that must hold is one too.
    pub traps: Vec<Term>,
}

impl<Values: Index<Var, Output = Term>> Evaluator<'_, Values> {
    /// `expr` has no `?`. Of a call, this gives the arguments.
    pub fn evaluate(&mut self, expr: ExprId) -> Term {
        let binary = |evaluator: &mut Self, op, a, b| {
            let (a, b) = (evaluator.evaluate(a), evaluator.evaluate(b));
            if matches!(op, Op::Arith(op) if op.divides()) {
                evaluator.require_non_zero(b);
            }
            evaluator.terms.apply(op, a, b)
        };
        match self.program.node(expr) {
            Node::Num(value) | Node::Const(_, value) => self.terms.num(value),
            Node::Bool(value) => self.terms.num(value.into()),
            Node::Var(var) => self.values[var],
            Node::Undefined(_) => self.terms.no_value(),
            Node::Neg(a) => {
                let (zero, a) = (self.terms.num(0), self.evaluate(a));
                self.terms.apply(Op::SUB, zero, a)
            }
            Node::Not(a) | Node::Primitive(Primitive::NOT, a, _) => {
                let a = self.evaluate(a);
                self.terms.not(a)
            }
            Node::Arith(op, a, b) => binary(self, Op::Arith(op), a, b),
            // Bril has only integers to compare. Any other comparison is the test of a `br`.
            Node::Compare(op, test, _) if self.program.value_type(test) == Type::BOOL => {
                let test = self.evaluate(test);
                if op == CompareOp::Eq { self.terms.not(test) } else { test }
            }
            Node::Load(array, index) if self.heap.is_some() => {
                let [array, index] = [array, index].map(|operand| self.evaluate(operand));
                self.traps.push(self.terms.apply(Op::Stored, array, index));
                self.terms.apply(Op::Load, array, index)
            }
            Node::Address(pointer) => {
                let pointer = self.evaluate(pointer);
                self.traps.extend(self.heap.map(|heap| self.terms.apply(Op::Allocated, heap, pointer)));
                pointer
            }
            // Unlike WHILE's, these evaluate both operands.
            Node::Primitive(primitive @ (Primitive::AND | Primitive::OR), a, Some(b)) => {
                let op = if primitive == Primitive::AND { LogicOp::And } else { LogicOp::Or };
                let operands = [a, b].map(|operand| self.evaluate(operand));
                self.connect(op, operands, self.traps.len())
            }
            Node::Offset(pointer, cells) => binary(self, Op::ADD, pointer, cells),
            Node::Primitive(primitive, a, b) => {
                let [a, b] = [a, b.unwrap_or(a)].map(|operand| self.evaluate(operand));
                if primitive.may_fail() {
                    let is_defined = self.terms.apply(Op::Defined(primitive), a, b);
                    self.require_non_zero(is_defined);
                }
                self.terms.apply(Op::Primitive(primitive), a, b)
            }
            Node::Checked(var) => {
                let value = self.evaluate(var);
                let has_value = self.terms.has_value(value);
                self.require_non_zero(has_value);
                value
            }
            Node::Alloc(inner) | Node::Free(inner) => self.evaluate(inner),
            Node::Load(array, index) => binary(self, Op::Load, array, index),
            Node::Pair(a, b) => binary(self, Op::Pair, a, b),
            Node::Compare(op, a, b) => {
                let (a, b) = (self.evaluate(a), self.evaluate(b));
                compare(self.terms, op, a, b)
            }
            Node::Logic(op, a, b) => {
                let (a, before) = (self.evaluate(a), self.traps.len());
                let b = self.evaluate(b);
                self.connect(op, [a, b], before)
            }
            Node::Index(index, length) => {
                let (index, [below, above]) =
                    (self.evaluate(index), [-1, length.into()].map(|bound| self.terms.num(bound)));
                let [low, high] =
                    [(below, index), (index, above)].map(|(a, b)| self.terms.apply(Op::Less, a, b));
                let is_inside = self.terms.apply(Op::And, low, high);
                self.require_non_zero(is_inside);
                index
            }
            Node::Number(inner) | Node::Call(_, Some(inner)) => self.evaluate(inner),
            Node::Call(_, None) | Node::CallWithParams(..) => self.terms.num(0),
            node => unreachable!("{node:?} has no symbolic value"),
        }
    }

    /// `array` after a store of the index and the value in `pair`.
    pub fn store(&mut self, array: Var, pair: ExprId) -> Term {
        let pair = self.evaluate(pair);
        self.terms.apply(Op::Store, self.values[array], pair)
    }

    fn require_non_zero(&mut self, condition: Term) {
        if self.terms.constant(condition).is_none_or(|value| value == 0) {
            self.traps.push(condition);
        }
    }

    /// `a op b`. The divisors from `guarded` on are those of `b`, which count only if it is reached.
    fn connect(&mut self, op: LogicOp, operands: [Term; 2], guarded: usize) -> Term {
        let terms = &mut *self.terms;
        let dual = |terms: &mut Terms, test: Term| if op == LogicOp::Or { terms.not(test) } else { test };
        let [goes_on, right] = operands.map(|operand| dual(terms, operand));
        for condition in &mut self.traps[guarded..] {
            *condition = terms.apply(Op::Guarded, goes_on, *condition);
        }
        let both = terms.apply(Op::And, goes_on, right);
        dual(terms, both)
    }
}

fn compare(terms: &mut Terms, op: CompareOp, a: Term, b: Term) -> Term {
    let plain = match op {
        CompareOp::Lt | CompareOp::Ge => terms.apply(Op::Less, a, b),
        CompareOp::Gt | CompareOp::Le => terms.apply(Op::Less, b, a),
        CompareOp::Eq | CompareOp::Ne => terms.apply(Op::Equal, a, b),
    };
    if matches!(op, CompareOp::Ge | CompareOp::Le | CompareOp::Ne) { terms.not(plain) } else { plain }
}
