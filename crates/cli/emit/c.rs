//! The program as C99, with no undefined behaviour.

use std::fmt::Write;

use whilec_frontend::{ArithOp, CompareOp, Expr, ExprId, Id, LogicOp, Program, Stmt, Var};

use super::Native;

const RUNTIME: &str = include_str!("runtime.c");

pub fn translate(&Native { source, program, ref state }: &Native<'_>) -> String {
    let mut out = format!("{RUNTIME}\n");
    let vars = || (0..program.var_count()).map(Var::new);
    out.push_str("static variable variables[] = {\n");
    vars().for_each(|var| {
        _ = writeln!(out, "  {{{}, {}, false, 0}},", quoted(program.name(var)), program.is_temporary(var))
    });
    out.push_str("  {NULL, false, false, 0},\n};\n\n");
    vars().for_each(|var| _ = writeln!(out, "#define {} (&variables[{}])", name(program, var), var.index()));

    out.push_str(
        "\nint main(int count, char **arguments) {\n  take_arguments(count, arguments, variables);\n",
    );
    for line in program.lines(false) {
        let item = program[line.pos];
        let value = item.stmt.expr().map(|expr| expression(program, expr)).unwrap_or_default();
        let at = format!("line = {}", source.line(item.span));
        let code = match item.stmt {
            Stmt::Assign(var, _) => format!("{at}, set({}, {value});", name(program, var)),
            Stmt::Skip => continue,
            Stmt::Read(var) => format!("{at}, set({}, read_integer());", name(program, var)),
            Stmt::Print(_) => format!("{at}, print_number({value});"),
            Stmt::PrintText(text) => format!("puts({});", quoted(program.text(text))),
            Stmt::If(_) => format!("if ({at}, {value}) {{"),
            Stmt::While(_) => format!("for (;;) {{ if ({at}, !{value}) break;"),
            Stmt::Else => "} else {".to_string(),
            Stmt::Fi | Stmt::Od => "}".to_string(),
        };
        _ = writeln!(out, "  {}{code}", &line.text[..line.text.len() - line.text.trim_start().len()]);
    }
    state.iter().for_each(|&var| _ = writeln!(out, "  show({});", name(program, var)));
    out + "  return fflush(stdout) == 0 ? 0 : 2;\n}\n"
}

/// The prefix keeps a name such as `int` or `main` apart from those of C.
fn name(program: &Program, var: Var) -> String {
    let name = program.name(var);
    if name.is_ascii() { format!("v_{name}") } else { format!("v{}", var.index()) }
}

fn quoted(text: &str) -> String {
    let mut out = String::from("\"");
    for byte in text.bytes() {
        match byte {
            // `??` would start a trigraph.
            b'"' | b'\\' | b'?' => out.extend(['\\', byte.into()]),
            b' '..=b'~' => out.push(byte.into()),
            _ => _ = write!(out, "\\{byte:03o}"),
        }
    }
    out + "\""
}

/// C leaves the order of two operands open. That can change only which error is reported.
fn expression(program: &Program, expr: ExprId) -> String {
    let operand = |operand| expression(program, operand);
    match program[expr] {
        Expr::Num(i64::MIN) => "INT64_MIN".to_string(),
        Expr::Num(value) => value.to_string(),
        Expr::Var(var) => format!("get({})", name(program, var)),
        Expr::Bool(value) => value.to_string(),
        Expr::Neg(a) => format!("neg({})", operand(a)),
        Expr::Not(a) => format!("!{}", operand(a)),
        Expr::Arith(op, a, b) => {
            let function = match op {
                ArithOp::Add => "add",
                ArithOp::Sub => "sub",
                ArithOp::Mul => "mul",
                ArithOp::Div => "quot",
                ArithOp::Rem => "rem",
            };
            format!("{function}({}, {})", operand(a), operand(b))
        }
        Expr::Compare(op, a, b) => format!(
            "({} {} {})",
            operand(a),
            if op == CompareOp::Eq { "==" } else { op.symbol() },
            operand(b)
        ),
        Expr::Logic(op, a, b) => {
            format!("({} {} {})", operand(a), if op == LogicOp::And { "&&" } else { "||" }, operand(b))
        }
    }
}
