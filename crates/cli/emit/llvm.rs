//! The program as LLVM IR, for LLVM 15 or later on a POSIX system.

use std::fmt::Write;

use whilec_frontend::{ArithOp, CompareOp, Expr, ExprId, Id, LogicOp, Nesting, Pos, Program, Stmt, Var};

use super::Native;

const RUNTIME: &str = include_str!("runtime.ll");

/// Names are made of numbers only, so no name of the user's can clash with one.
struct Translator<'a> {
    program: &'a Program,
    globals: String,
    code: String,
    /// The source line of the block at hand.
    line: usize,
    numbers_used: usize,
}

pub fn translate(&Native { source, program, ref state }: &Native<'_>) -> String {
    let mut translator =
        Translator { program, globals: String::new(), code: String::new(), line: 0, numbers_used: 0 };
    for var in (0..program.var_count()).map(Var::new) {
        let name = translator.string(program.name(var));
        _ = writeln!(
            translator.globals,
            "{} = internal global %variable {{ ptr {name}, i1 false, i64 0 }}",
            global(var)
        );
    }
    let list: Vec<String> = program
        .source_vars()
        .map(global)
        .chain(["null".to_string()])
        .map(|var| format!("ptr {var}"))
        .collect();
    _ = writeln!(
        translator.globals,
        "@source_variables = private constant [{} x ptr] [{}]",
        list.len(),
        list.join(", ")
    );

    let nesting = Nesting::of(program);
    for pos in program.positions() {
        translator.line = source.line(program[pos].span);
        translator.item(pos, &nesting);
    }
    state.iter().for_each(|&var| translator.emit(format!("call void @show(ptr {})", global(var))));
    format!(
        "{RUNTIME}\n{}\ndefine internal void @program() {{\n{}  ret void\n}}\n",
        translator.globals, translator.code
    )
}

fn global(var: Var) -> String {
    format!("@v{}", var.index())
}

/// The basic block that starts after the item at `pos`.
fn after(pos: Pos) -> String {
    format!("after{}", pos.index())
}

impl Translator<'_> {
    fn fresh(&mut self, prefix: &str) -> String {
        self.numbers_used += 1;
        format!("{prefix}{}", self.numbers_used)
    }

    fn emit(&mut self, instruction: String) {
        _ = writeln!(self.code, "  {instruction}");
    }

    fn compute(&mut self, instruction: String) -> String {
        let register = self.fresh("%r");
        self.emit(format!("{register} = {instruction}"));
        register
    }

    fn begin(&mut self, block: &str) {
        _ = writeln!(self.code, "{block}:");
    }

    fn string(&mut self, text: &str) -> String {
        let name = self.fresh("@text");
        let escape = |byte: u8| match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
            _ => format!("\\{byte:02X}"),
        };
        let bytes: String = text.bytes().chain([0]).map(escape).collect();
        _ = writeln!(self.globals, "{name} = private constant [{} x i8] c\"{bytes}\"", text.len() + 1);
        name
    }

    fn item(&mut self, pos: Pos, nesting: &Nesting) {
        let (stmt, partner) = (self.program[pos].stmt, nesting.partner(pos));
        match stmt {
            Stmt::Assign(var, expr) => {
                let value = self.number(expr);
                self.emit(format!("call void @set(ptr {}, i64 {value})", global(var)));
            }
            Stmt::Skip => {}
            Stmt::Read(var) => {
                self.emit(format!("call void @read_into(ptr {}, i64 {})", global(var), self.line))
            }
            Stmt::Print(expr) => {
                let value = self.number(expr);
                self.emit(format!("call void @print_number(i64 {value})"));
            }
            Stmt::PrintText(text) => {
                let string = self.string(self.program.text(text));
                self.compute(format!("call i32 @puts(ptr {string})"));
            }
            Stmt::If(test) => self.branch(test, &after(pos), &after(partner)),
            Stmt::While(test) => {
                self.emit(format!("br label %head{}", pos.index()));
                self.begin(&format!("head{}", pos.index()));
                self.branch(test, &after(pos), &after(partner));
            }
            Stmt::Else | Stmt::Fi => self.emit(format!("br label %{}", after(nesting.last(pos)))),
            Stmt::Od => self.emit(format!("br label %head{}", partner.index())),
        }
        if stmt.is_test() || !stmt.is_block() {
            self.begin(&after(pos));
        }
    }

    fn branch(&mut self, test: ExprId, if_true: &str, if_false: &str) {
        let condition = match self.program[test] {
            Expr::Not(inner) => return self.branch(inner, if_false, if_true),
            Expr::Logic(op, left, right) => {
                let middle = self.fresh("right");
                match op {
                    LogicOp::And => self.branch(left, &middle, if_false),
                    LogicOp::Or => self.branch(left, if_true, &middle),
                }
                self.begin(&middle);
                return self.branch(right, if_true, if_false);
            }
            _ => self.number(test),
        };
        self.emit(format!("br i1 {condition}, label %{if_true}, label %{if_false}"));
    }

    /// The value of an arithmetic expression, or the bit of a comparison.
    fn number(&mut self, expr: ExprId) -> String {
        let node = self.program[expr];
        let operands: Vec<String> = node.operands().map(|operand| self.number(operand)).collect();
        let (plain, line) = (operands.join(", "), self.line);
        self.compute(match node {
            Expr::Num(value) => return value.to_string(),
            Expr::Bool(value) => return value.to_string(),
            Expr::Var(var) => format!("call i64 @get(ptr {}, i64 {line})", global(var)),
            Expr::Neg(_) => format!("sub i64 0, {plain}"),
            Expr::Arith(ArithOp::Add, ..) => format!("add i64 {plain}"),
            Expr::Arith(ArithOp::Sub, ..) => format!("sub i64 {plain}"),
            Expr::Arith(ArithOp::Mul, ..) => format!("mul i64 {plain}"),
            Expr::Arith(ArithOp::Div, ..) => {
                format!("call i64 @quot(i64 {}, i64 {line})", operands.join(", i64 "))
            }
            Expr::Arith(ArithOp::Rem, ..) => {
                format!("call i64 @rem(i64 {}, i64 {line})", operands.join(", i64 "))
            }
            Expr::Compare(op, ..) => format!("icmp {} i64 {plain}", predicate(op)),
            Expr::Not(_) | Expr::Logic(..) => unreachable!("`branch` turns these into jumps"),
        })
    }
}

fn predicate(op: CompareOp) -> &'static str {
    match op {
        CompareOp::Lt => "slt",
        CompareOp::Le => "sle",
        CompareOp::Gt => "sgt",
        CompareOp::Ge => "sge",
        CompareOp::Eq => "eq",
        CompareOp::Ne => "ne",
    }
}
