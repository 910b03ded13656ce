//! From any program to three-address code, as in chapter 6 of Aho, Lam, Sethi and Ullman.

use crate::{
    ExprId, Flow, Id, IdVec, Item, LogicOp, Node, Pos, Program, Statement, TargetId, Temporaries, Var,
};

impl Program {
    /// The same program with only jumps for its flow, and at most one operator in each statement.
    pub fn to_three_address(&self) -> Program {
        if self.is_bril() {
            return self.clone();
        }
        let mut lowering = Lowering {
            program: self.clone(),
            items: Vec::new(),
            pos: Pos::new(0),
            places: IdVec::filled(None, self.items.len() + 1),
            supply: Temporaries::new(self, "t", 1),
            targets_made: 0,
        };
        let flow = Flow::of(self);
        // A marker must be known before its place is passed, and only loops jump back.
        let heads =
            self.statements().filter(|(_, item)| matches!(item, Statement::While(_) | Statement::Repeat));
        heads.for_each(|(pos, _)| _ = lowering.place(pos));
        for pos in self.positions() {
            lowering.pos = pos;
            lowering.mark(lowering.places[pos]);
            lowering.item(&flow);
        }
        lowering.mark(lowering.places[self.end()]);
        let Lowering { mut program, items, .. } = lowering;
        (program.items, program.procedures) =
            (items.into(), self.procedures.iter().map(Program::to_three_address).collect());
        program.record_form();
        program
    }
}

struct Lowering {
    /// The original items, with the expressions and names of the result.
    program: Program,
    items: Vec<Item>,
    /// The item at hand.
    pos: Pos,
    /// The target in front of each item that a structured statement jumps to.
    places: IdVec<Pos, Option<TargetId>>,
    supply: Temporaries,
    targets_made: u32,
}

impl Lowering {
    fn fresh_target(&mut self) -> TargetId {
        self.targets_made += 1;
        self.program.fresh_target(self.targets_made)
    }

    fn place(&mut self, pos: Pos) -> TargetId {
        let target = self.places[pos].unwrap_or_else(|| self.fresh_target());
        *self.places[pos].insert(target)
    }

    fn emit(&mut self, statement: Statement) {
        self.items.push(self.program.new_item(self.pos, statement));
    }

    fn mark(&mut self, target: Option<TargetId>) {
        target.into_iter().for_each(|target| self.emit(Statement::Target(target)));
    }

    fn item(&mut self, flow: &Flow) {
        let (original, start) = (self.program[self.pos], self.items.len());
        let successors = flow.successors(&self.program, self.pos);
        match original.statement() {
            Statement::Fi | Statement::Repeat => {}
            Statement::If(test) | Statement::While(test) | Statement::Until(test) => {
                let otherwise = self.place(successors[1]);
                self.jump_if(test, false, otherwise);
            }
            Statement::Branch(test, target) => self.jump_if(test, true, target),
            Statement::Else | Statement::Od | Statement::Break | Statement::Continue => {
                let target = self.place(successors[0]);
                self.emit(Statement::Goto(target));
            }
            Statement::Assign(var, value) => self.assign(var, value),
            check @ (Statement::Assert(test) | Statement::Assume(test)) => {
                if let Node::Compare(..) | Node::Bool(_) = self.program.node(test) {
                    let simple = self.on_atoms(test);
                    self.emit(check.with_expr(simple));
                } else {
                    let (past, failure) = (self.fresh_target(), self.program.intern(Node::Bool(false)));
                    self.jump_if(test, true, past);
                    self.emit(check.with_expr(failure));
                    self.mark(Some(past));
                }
            }
            other => {
                let lowered = other.expr().map(|expr| match other {
                    Statement::Call(_) | Statement::CallInto(..) => self.on_atoms(expr),
                    _ => self.atom(expr),
                });
                self.emit(lowered.map_or(other, |expr| other.with_expr(expr)));
            }
        }
        if original.statement().is_block() {
            if !self.items[start..].iter().any(|item| item.statement().is_block()) {
                self.emit(Statement::Skip);
            }
            let last = self.items.iter_mut().rfind(|item| item.statement().is_block());
            last.expect("a block has just been added").label = original.label;
        }
    }

    fn assign(&mut self, var: Var, value: ExprId) {
        let simple = match self.program.node(value) {
            Node::Number(test) if matches!(self.program.node(test), Node::Compare(..)) => {
                let test = self.on_atoms(test);
                self.program.intern(Node::Number(test))
            }
            Node::Number(test) => {
                let (otherwise, end) = (self.fresh_target(), self.fresh_target());
                let [zero, one] =
                    [0, 1].map(|bit| Statement::Assign(var, self.program.intern(Node::Num(bit))));
                self.jump_if(test, false, otherwise);
                let arms =
                    [one, Statement::Goto(end), Statement::Target(otherwise), zero, Statement::Target(end)];
                return arms.into_iter().for_each(|statement| self.emit(statement));
            }
            _ => self.on_atoms(value),
        };
        self.emit(Statement::Assign(var, simple));
    }

    /// The top of `expr`, with a variable or a literal for each operand.
    fn on_atoms(&mut self, expr: ExprId) -> ExprId {
        let node = self.program.node(expr).map_operands(|operand| self.atom(operand));
        self.program.intern(node)
    }

    fn atom(&mut self, expr: ExprId) -> ExprId {
        match self.program.node(expr) {
            Node::Num(_) | Node::Var(_) => expr,
            // These are no operators, and have no value of their own.
            Node::Pair(..) | Node::Index(..) => self.on_atoms(expr),
            _ => {
                // The operands get the earlier temporaries.
                let value =
                    if let Node::Number(_) = self.program.node(expr) { expr } else { self.on_atoms(expr) };
                let temporary = self.supply.take(&mut self.program);
                self.assign(temporary, value);
                self.program.intern(Node::Var(temporary))
            }
        }
    }

    /// Jumps to `target` if `test` has the value `wanted`, and otherwise goes on.
    fn jump_if(&mut self, test: ExprId, wanted: bool, target: TargetId) {
        match self.program.node(test) {
            Node::Bool(value) if value == wanted => self.emit(Statement::Goto(target)),
            Node::Bool(_) => {}
            Node::Not(inner) => self.jump_if(inner, !wanted, target),
            Node::Logic(op, left, right) if (op == LogicOp::Or) == wanted => {
                self.jump_if(left, wanted, target);
                self.jump_if(right, wanted, target);
            }
            Node::Logic(_, left, right) => {
                let past = self.fresh_target();
                self.jump_if(left, !wanted, past);
                self.jump_if(right, wanted, target);
                self.mark(Some(past));
            }
            _ => {
                let simple = self.on_atoms(test);
                let simple = if wanted { simple } else { self.program.negated(simple) };
                self.emit(Statement::Branch(simple, target));
            }
        }
    }
}
