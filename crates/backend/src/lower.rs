//! From a program to straight-line instructions and jumps, which both languages write out as they are.
//!
//! Each instruction does one thing, so no compiler has an order of evaluation to choose, and no
//! expression nests.

use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Flow, Id, LogicOp, Node, Pos, Program, Source, Statement, TextId, Var,
};

/// A scratch value. None is kept across a jump.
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
    shown.into_iter().for_each(|var| lowering.perform("show", vec![Operand::Variable(var)]));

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
            Statement::Print(expr) => {
                let value = self.number(expr, 0);
                self.perform("print_number", vec![value]);
            }
            Statement::PrintText(text) => self.perform("print_text", vec![Operand::Text(text)]),
            Statement::If(test) | Statement::While(test) => {
                self.branch(test, [successors[0].index(), successors[1].index()]);
            }
            Statement::Else | Statement::Od => self.emit(Instruction::Jump(successors[0].index())),
            Statement::Skip | Statement::Fi => {}
            _ => unreachable!("the back end knows every statement"),
        }
    }

    fn branch(&mut self, test: ExprId, [if_true, if_false]: [Target; 2]) {
        match self.program.node(test) {
            Node::Bool(holds) => self.emit(Instruction::Jump(if holds { if_true } else { if_false })),
            Node::Not(inner) => self.branch(inner, [if_false, if_true]),
            Node::Logic(op, left, right) => {
                let undecided = self.is_used.len();
                self.is_used.push(false);
                self.branch(
                    left,
                    if op == LogicOp::And { [undecided, if_false] } else { [if_true, undecided] },
                );
                self.emit(Instruction::Label(undecided));
                self.branch(right, [if_true, if_false]);
            }
            Node::Compare(op, left, right) => {
                let (left, right) = (self.number(left, 0), self.number(right, 1));
                self.emit(Instruction::Branch(op, left, right, [if_true, if_false]));
            }
            _ => unreachable!("a test has a truth value"),
        }
    }

    /// Evaluates `expr` with the registers from `into` up.
    fn number(&mut self, expr: ExprId, into: Register) -> Operand {
        let (op, left, right) = match self.program.node(expr) {
            Node::Num(value) => return Operand::Number(value),
            Node::Var(var) => return self.compute(into, "get", vec![Operand::Variable(var), self.line]),
            Node::Neg(operand) => (ArithOp::Sub, Operand::Number(0), self.number(operand, into)),
            Node::Arith(op, left, right) => (op, self.number(left, into), self.number(right, into + 1)),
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
