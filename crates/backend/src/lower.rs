//! From a program to straight-line instructions and jumps, which both languages write out as they are.
//!
//! Each instruction does one thing, so no compiler has an order of evaluation to choose, and no
//! expression nests.

use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Flow, Id, LogicOp, Node, Pos, Program, Source, Statement, TextId, Var,
};

/// A scratch value. One that is set on the way to a join is not read after it.
pub(crate) type Register = usize;

/// A place in the code. The first ones are those of the program's items.
pub(crate) type Target = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Number(i64),
    Register(Register),
    /// The index of a variable in the runtime's tables.
    Variable(Var),
    /// The bytes of a text, and how many they are.
    Text(TextId),
}

#[derive(Debug)]
pub(crate) enum Instruction {
    /// Calls a function of the runtime.
    Call(Option<Register>, &'static str, Vec<Operand>),
    /// `+`, `-` or `*`, which wrap.
    Arith(Register, ArithOp, Operand, Operand),
    /// Goes to the first target if the comparison holds, and else to the second.
    Branch(CompareOp, Operand, Operand, [Target; 2]),
    Jump(Target),
    Label(Target),
}

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    pub register_count: usize,
}

/// Whether an argument can give `var`, or a cell of it, a starting value.
pub(crate) fn is_input(program: &Program, var: Var) -> bool {
    !program.is_temporary(var) && program.declared_length(var).is_none()
}

/// What the name of `var` is written with before a `=` or an index.
pub(crate) fn runtime_name(program: &Program, var: Var) -> String {
    format!("{}{}", program.name(var), if program.is_array(var) { "[" } else { "" })
}

struct Lowering<'a> {
    program: &'a Program,
    code: Code,
    /// Whether anything jumps to each target.
    is_used: Vec<bool>,
    /// The source line of the block at hand.
    line: Operand,
}

pub(crate) fn lower(source: &Source, program: &Program, shown: Vec<Var>) -> Code {
    let is_used = vec![false; program.end().index() + 1];
    let mut lowering = Lowering { program, code: Code::default(), is_used, line: Operand::Number(0) };
    let flow = Flow::of(program);
    for pos in program.positions() {
        lowering.line = Operand::Number(source.line(program[pos].span) as i64);
        lowering.emit(Instruction::Label(pos.index()));
        lowering.item(pos, &flow.successors(program, pos));
    }
    lowering.emit(Instruction::Label(program.end().index()));
    for var in shown {
        lowering
            .perform(if program.is_array(var) { "show_array" } else { "show" }, vec![Operand::Variable(var)]);
    }

    let Lowering { mut code, is_used, .. } = lowering;
    code.instructions.retain(|instruction| !matches!(*instruction, Instruction::Label(at) if !is_used[at]));
    code
}

impl Lowering<'_> {
    fn emit(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Call(Some(register), ..) | Instruction::Arith(register, ..) => {
                self.code.register_count = self.code.register_count.max(register + 1);
            }
            Instruction::Branch(.., targets) => targets.into_iter().for_each(|at| self.is_used[at] = true),
            Instruction::Jump(at) => self.is_used[at] = true,
            Instruction::Call(None, ..) | Instruction::Label(_) => {}
        }
        self.code.instructions.push(instruction);
    }

    fn perform(&mut self, function: &'static str, arguments: Vec<Operand>) {
        self.emit(Instruction::Call(None, function, arguments));
    }

    fn compute(&mut self, into: Register, function: &'static str, arguments: Vec<Operand>) -> Operand {
        self.emit(Instruction::Call(Some(into), function, arguments));
        Operand::Register(into)
    }

    fn item(&mut self, pos: Pos, successors: &[Pos]) {
        match self.program.statement(pos) {
            Statement::Assign(var, expr) => {
                let value = self.number(expr, 0);
                self.perform("set", vec![Operand::Variable(var), value]);
            }
            Statement::Read(var) => {
                let value = self.compute(0, "read_integer", vec![self.line]);
                self.perform("set", vec![Operand::Variable(var), value]);
            }
            Statement::Print(expr) | Statement::Return(Some(expr)) => {
                let value = self.number(expr, 0);
                self.perform("print_number", vec![value]);
            }
            Statement::PrintText(text) => self.perform("print_text", vec![Operand::Text(text)]),
            Statement::Store(array, pair) => {
                let operands = self.program.node(pair).operands().enumerate();
                let operands: Vec<Operand> =
                    operands.map(|(into, operand)| self.number(operand, into)).collect();
                self.perform("store", vec![Operand::Variable(array), operands[0], operands[1], self.line]);
            }
            test if test.is_test() => {
                let test = test.expr().expect("a test has an expression");
                return self.branch(test, 0, [successors[0].index(), successors[1].index()]);
            }
            other => other.expr().into_iter().for_each(|expr| _ = self.number(expr, 0)),
        }
        if successors[0] != pos.next() {
            self.emit(Instruction::Jump(successors[0].index()));
        }
    }

    fn fresh_target(&mut self) -> Target {
        self.is_used.push(false);
        self.is_used.len() - 1
    }

    /// Evaluates `test` with the registers from `free` up.
    fn branch(&mut self, test: ExprId, free: Register, [if_true, if_false]: [Target; 2]) {
        let (op, left, right) = match self.program.node(test) {
            Node::Bool(holds) => return self.emit(Instruction::Jump(if holds { if_true } else { if_false })),
            Node::Not(inner) => return self.branch(inner, free, [if_false, if_true]),
            Node::Logic(op, left, right) => {
                let undecided = self.fresh_target();
                self.branch(
                    left,
                    free,
                    if op == LogicOp::And { [undecided, if_false] } else { [if_true, undecided] },
                );
                self.emit(Instruction::Label(undecided));
                return self.branch(right, free, [if_true, if_false]);
            }
            Node::Compare(op, left, right) => (op, self.number(left, free), self.number(right, free + 1)),
            Node::Choice => {
                (CompareOp::Ne, self.compute(free, "read_integer", vec![self.line]), Operand::Number(0))
            }
            _ => unreachable!("a test has a truth value"),
        };
        self.emit(Instruction::Branch(op, left, right, [if_true, if_false]));
    }

    /// 1 if `test` holds, and else 0. The runtime carries it over the join.
    fn truth_value(&mut self, test: ExprId, into: Register) -> Operand {
        let [if_true, if_false, join] = [(); 3].map(|()| self.fresh_target());
        self.branch(test, into, [if_true, if_false]);
        for (arm, value) in [(if_true, 1), (if_false, 0)] {
            self.emit(Instruction::Label(arm));
            self.perform("carry", vec![Operand::Number(value)]);
            self.emit(Instruction::Jump(join));
        }
        self.emit(Instruction::Label(join));
        self.compute(into, "carried", Vec::new())
    }

    /// Evaluates `expr` with the registers from `into` up.
    fn number(&mut self, expr: ExprId, into: Register) -> Operand {
        let (op, left, right) = match self.program.node(expr) {
            Node::Num(value) => return Operand::Number(value),
            Node::Var(var) => return self.compute(into, "get", vec![Operand::Variable(var), self.line]),
            Node::Neg(operand) => (ArithOp::Sub, Operand::Number(0), self.number(operand, into)),
            Node::Arith(op, left, right) => (op, self.number(left, into), self.number(right, into + 1)),
            Node::Number(test) => return self.truth_value(test, into),
            Node::Load(array, index) if let Node::Var(array) = self.program.node(array) => {
                let index = self.number(index, into);
                return self.compute(into, "load", vec![Operand::Variable(array), index]);
            }
            Node::Index(index, length) => {
                let index = self.number(index, into);
                return self.compute(into, "within", vec![index, Operand::Number(length.into()), self.line]);
            }
            // No callee is defined, so its arguments matter only for how they may fail.
            Node::Pair(earlier, last) => {
                return [earlier, last].map(|argument| self.number(argument, into))[1];
            }
            call @ (Node::Call(callee, _) | Node::CallWithParams(callee, _)) => {
                call.operands().for_each(|arguments| _ = self.number(arguments, into));
                self.perform("call_undefined", vec![Operand::Text(callee), self.line]);
                return Operand::Number(0);
            }
            _ => unreachable!("an operand is a number"),
        };
        match op {
            ArithOp::Div => self.compute(into, "quot", vec![left, right, self.line]),
            ArithOp::Rem => self.compute(into, "rem", vec![left, right, self.line]),
            _ => {
                self.emit(Instruction::Arith(into, op, left, right));
                Operand::Register(into)
            }
        }
    }
}
