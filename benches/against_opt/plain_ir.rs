//! A program as the plainest LLVM IR: one function, a stack slot for each variable, and no checks.
//!
//! `--emit llvm` tests for missing inputs and zero divisors, which would be extra work for `opt`.

use std::fmt::Write;

use whilec_frontend::{ArithOp, CompareOp, ExprId, Flow, Id, IdVec, Node, Pos, Program, Statement, Var};

/// Covers what the benchmark programs have: no `read`, no text, and tests that are one `<`.
pub fn plain_ir(program: &Program) -> String {
    let mut writer = Writer { program, code: String::new(), registers: 0 };
    for var in program.vars() {
        writer.line(format!("%v{} = alloca i64", var.index()));
    }
    for var in inputs(program) {
        let value = writer.compute("call i64 @input()".into());
        writer.line(format!("store i64 {value}, ptr %v{}", var.index()));
    }
    let flow = Flow::of(program);
    program.positions().for_each(|pos| writer.item(pos, &flow));
    format!(
        "declare i64 @input()\ndeclare void @print(i64)\n\ndefine void @program() {{\n{}  ret void\n}}\n",
        writer.code
    )
}

/// The variables that the text uses before it assigns them.
fn inputs(program: &Program) -> Vec<Var> {
    let (mut seen, mut inputs) = (IdVec::filled(false, program.var_count()), Vec::new());
    for (_, statement) in program.statements() {
        program.each_use(statement, |var| {
            inputs.extend((!std::mem::replace(&mut seen[var], true)).then_some(var))
        });
        statement.defined().into_iter().for_each(|var| seen[var] = true);
    }
    inputs
}

struct Writer<'a> {
    program: &'a Program,
    code: String,
    registers: usize,
}

impl Writer<'_> {
    fn line(&mut self, text: String) {
        writeln!(self.code, "  {text}").expect("a String takes any text");
    }

    fn compute(&mut self, instruction: String) -> String {
        self.registers += 1;
        self.line(format!("%r{} = {instruction}", self.registers));
        format!("%r{}", self.registers)
    }

    fn item(&mut self, pos: Pos, flow: &Flow) {
        let (statement, here, partner) =
            (self.program.statement(pos), pos.index(), flow.partner(pos).index());
        if matches!(statement, Statement::While(_)) {
            self.line(format!("br label %head{here}\nhead{here}:"));
        }
        let value = statement.expr().map(|expr| self.value(expr)).unwrap_or_default();
        self.line(match statement {
            Statement::Assign(var, _) => format!("store i64 {value}, ptr %v{}", var.index()),
            Statement::Print(_) => format!("call void @print(i64 {value})"),
            Statement::If(_) | Statement::While(_) => {
                format!("br i1 {value}, label %after{here}, label %after{partner}\nafter{here}:")
            }
            Statement::Else | Statement::Fi => {
                format!("br label %after{}\nafter{here}:", flow.last(pos).index())
            }
            Statement::Od => format!("br label %head{partner}\nafter{here}:"),
            Statement::Skip => return,
            _ => unreachable!("no benchmark program has {statement:?}"),
        });
    }

    fn value(&mut self, expr: ExprId) -> String {
        let node = self.program.node(expr);
        let operands: Vec<String> = node.operands().map(|operand| self.value(operand)).collect();
        let operation = match node {
            Node::Num(value) => return value.to_string(),
            Node::Var(var) => return self.compute(format!("load i64, ptr %v{}", var.index())),
            Node::Arith(ArithOp::Add, ..) => "add",
            Node::Arith(ArithOp::Sub, ..) => "sub",
            Node::Arith(ArithOp::Mul, ..) => "mul",
            Node::Compare(CompareOp::Lt, ..) => "icmp slt",
            _ => unreachable!("no benchmark program has {node:?}"),
        };
        self.compute(format!("{operation} i64 {}", operands.join(", ")))
    }
}
