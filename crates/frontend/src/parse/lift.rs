//! Takes calls and arbitrary values out of expressions, from left to right.
//!
//! ```text
//! print g + f(1)              =>    t1 := g; t2 := f(1); print t1 + t2      if f may change g
//! if a > 0 and f(a) > 1 …     =>    t1 := 0; if a > 0 then t2 := f(a); if t2 > 1 then t1 := 1 fi fi; if t1 != 0 …
//! x := [1, 6]                 =>    read x; assume 1 <= x and x <= 6
//! ```

use crate::{CompareOp, Edits, ExprId, Flow, LogicOp, Node, Program, Statement, Temporaries, Var};

/// Until it is lifted, an arbitrary value is a call of this, with two bounds or none.
pub(super) const ARBITRARY: &str = "?";

/// Whether a call of `name` is an arbitrary value, unless that is defined.
pub(super) fn is_arbitrary(name: &str) -> bool {
    [ARBITRARY, "rand", "random", "randint", "nondet", "__VERIFIER_nondet_int"].contains(&name)
}

pub(super) fn lift_calls(body: &mut Program) -> bool {
    let (flow, mut edits, supply) = (Flow::of(body), Edits::default(), Temporaries::new(body, "t", 1));
    let mut lifter = Lifter { body, supply, lifted: Vec::new() };
    for pos in lifter.body.positions() {
        let statement = lifter.body.statement(pos);
        if statement.expr().is_some_and(|expr| lifter.body.has_call(expr)) {
            let rest = lifter.statement(statement);
            lifter.body.set_statement(pos, rest);
            for earlier in lifter.lifted.drain(..) {
                edits.insert_before_each_visit(lifter.body, &flow, pos, earlier);
            }
        }
    }
    body.apply(edits);
    true
}

struct Lifter<'a> {
    body: &'a mut Program,
    supply: Temporaries,
    /// What has to run before the block at hand.
    lifted: Vec<Statement>,
}

impl Lifter<'_> {
    /// What is left of `statement`.
    fn statement(&mut self, statement: Statement) -> Statement {
        match statement {
            Statement::Assign(var, call) if self.is_call(call) => self.call_into(var, call),
            Statement::Call(call) if self.is_arbitrary(call) => {
                let unused = self.supply.take(self.body);
                self.call_into(unused, call)
            }
            Statement::Call(call) | Statement::CallInto(_, call) => statement.with_expr(self.on_values(call)),
            _ => statement.expr().map_or(statement, |expr| statement.with_expr(self.value(expr))),
        }
    }

    fn is_call(&self, expr: ExprId) -> bool {
        matches!(self.body.node(expr), Node::Call(..) | Node::CallWithParams(..))
    }

    fn is_arbitrary(&self, expr: ExprId) -> bool {
        matches!(self.body.node(expr), Node::Call(name, _) if is_arbitrary(self.body.text(name)))
            && self.body.callee(expr).is_none()
    }

    /// The last block of those that give `var` the value of `call`.
    fn call_into(&mut self, var: Var, call: ExprId) -> Statement {
        let call = self.on_values(call);
        if !self.is_arbitrary(call) {
            return Statement::Assign(var, call);
        }
        let bounds = self.body.list(self.body.node(call).operands().next());
        let &[low, high] = &bounds[..] else { return Statement::Read(var) };
        let [low, high] =
            [low, high].map(|bound| if self.body.mentions(bound, var) { self.saved(bound) } else { bound });
        let value = self.body.intern(Node::Var(var));
        let [above, below] =
            [(low, value), (value, high)].map(|(a, b)| self.body.intern(Node::Compare(CompareOp::Le, a, b)));
        self.lifted.push(Statement::Read(var));
        Statement::Assume(self.body.intern(Node::Logic(LogicOp::And, above, below)))
    }

    /// `expr` with no call left in it.
    fn value(&mut self, expr: ExprId) -> ExprId {
        match self.body.node(expr) {
            _ if !self.body.has_call(expr) => expr,
            _ if self.is_call(expr) => {
                let holder = self.supply.take(self.body);
                let call = self.call_into(holder, expr);
                self.lifted.push(call);
                self.body.intern(Node::Var(holder))
            }
            Node::Logic(op, left, right) if self.body.has_call(right) => {
                self.short_circuit(op, [left, right])
            }
            _ => self.on_values(expr),
        }
    }

    fn short_circuit(&mut self, op: LogicOp, operands: [ExprId; 2]) -> ExprId {
        let holder = self.supply.take(self.body);
        let [zero, one, value] =
            [Node::Num(0), Node::Num(1), Node::Var(holder)].map(|node| self.body.intern(node));
        let (if_decided, otherwise) = if op == LogicOp::And { (zero, one) } else { (one, zero) };
        self.lifted.push(Statement::Assign(holder, if_decided));
        for operand in operands {
            let test = self.value(operand);
            let goes_on = if op == LogicOp::And { test } else { self.body.negated(test) };
            self.lifted.push(Statement::If(goes_on));
        }
        self.lifted.extend([Statement::Assign(holder, otherwise), Statement::Fi, Statement::Fi]);
        self.body.intern(Node::Compare(CompareOp::Ne, value, zero))
    }

    /// The top of `expr` on operands with no call. The first is saved if a call in the second could disturb it.
    fn on_values(&mut self, expr: ExprId) -> ExprId {
        let node = self.body.node(expr);
        let mut later = node.operands().nth(1).filter(|&second| self.body.has_call(second));
        let node = node.map_operands(|operand| {
            let value = self.value(operand);
            later.take().map_or(value, |later| self.kept_from(later, value))
        });
        self.body.intern(node)
    }

    /// `value` as it is before the calls in `later`.
    fn kept_from(&mut self, later: ExprId, value: ExprId) -> ExprId {
        match self.body.node(value) {
            Node::Var(array) if self.body.is_array(array) => value,
            // These have no value of their own.
            node @ (Node::Pair(..) | Node::Index(..)) => {
                let node = node.map_operands(|operand| self.kept_from(later, operand));
                self.body.intern(node)
            }
            _ if self.body.may_fail(value) || self.disturbs(later, value) => self.saved(value),
            _ => value,
        }
    }

    /// Whether a call in `expr` may change a variable of `value`.
    fn disturbs(&self, expr: ExprId, value: ExprId) -> bool {
        let mut found = false;
        if self.is_call(expr) && !self.is_arbitrary(expr) {
            self.body.each_updated(Statement::Call(expr), |var| found |= self.body.mentions(value, var));
        }
        found
            || self
                .body
                .node(expr)
                .operands()
                .any(|operand| self.body.has_call(operand) && self.disturbs(operand, value))
    }

    fn saved(&mut self, value: ExprId) -> ExprId {
        let holder = self.supply.take(self.body);
        self.lifted.push(Statement::Assign(holder, value));
        self.body.intern(Node::Var(holder))
    }
}
