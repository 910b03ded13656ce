//! The instructions as C.

use std::fmt::Write;

use whilec_frontend::{ArithOp, CompareOp, Id, Program, Var};

use crate::lower::{Code, Instruction, Operand, is_input, runtime_name};

const RUNTIME: &str = include_str!("runtime.c");
const BRIL_RUNTIME: &str = include_str!("bril.c");

pub(crate) fn translate(program: &Program, code: &Code) -> String {
    let (more, begin) = if program.is_bril() { (BRIL_RUNTIME, "begin_bril") } else { ("", "begin") };
    let mut out = format!("{RUNTIME}{more}\nstatic variable variables[] = {{\n");
    let vars = || (0..program.var_count()).map(Var::new);
    for var in vars() {
        _ = writeln!(
            out,
            "  {{{}, {}, false, 0}},",
            quoted(&runtime_name(program, var)),
            is_input(program, var)
        );
    }
    out.push_str("  {NULL, false, false, 0},\n};\n\n");
    vars().for_each(|var| _ = writeln!(out, "#define {} (&variables[{}])", name(program, var), var.index()));

    out.push_str("\nint main(int count, char **arguments) {\n");
    (0..code.register_count).for_each(|register| _ = writeln!(out, "  SCRATCH r{register};"));
    _ = writeln!(out, "  {begin}(count, arguments, variables);");
    code.instructions
        .iter()
        .for_each(|instruction| _ = writeln!(out, "{}", statement(program, code, instruction)));
    out + "  flush();\n  return 0;\n}\n"
}

fn statement(program: &Program, code: &Code, instruction: &Instruction) -> String {
    let call = |function: &str, arguments: &[Operand]| {
        let arguments: Vec<String> =
            arguments.iter().map(|&argument| operand(program, code, argument)).collect();
        format!("{function}({})", arguments.join(", "))
    };
    match *instruction {
        Instruction::Call(None, function, ref arguments) => format!("  {};", call(function, arguments)),
        Instruction::Call(Some(into), function, ref arguments) => {
            format!("  r{into} = {};", call(function, arguments))
        }
        Instruction::Arith(into, op, left, right) => {
            let function = match op {
                ArithOp::Add => "add",
                ArithOp::Sub => "sub",
                _ => "mul",
            };
            format!("  r{into} = {};", call(function, &[left, right]))
        }
        Instruction::Branch(op, left, right, [if_true, if_false]) => {
            let (left, right) = (operand(program, code, left), operand(program, code, right));
            let op = if op == CompareOp::Eq { "==" } else { op.symbol() };
            format!("  if ({left} {op} {right}) goto L{if_true}; else goto L{if_false};")
        }
        Instruction::Jump(target) => format!("  goto L{target};"),
        Instruction::Label(target) => format!("L{target}:"),
    }
}

fn operand(program: &Program, code: &Code, operand: Operand) -> String {
    match operand {
        Operand::Number(i64::MIN) => "INT64_MIN".to_string(),
        Operand::Number(value) => value.to_string(),
        Operand::Register(register) => format!("r{register}"),
        Operand::Variable(var) => name(program, var),
        Operand::Text(text) => format!("{}, {}", quoted(&code.texts[text]), code.texts[text].len()),
    }
}

/// The prefix keeps a name such as `int` or `main` apart from those of C.
fn name(program: &Program, var: Var) -> String {
    let name = program.name(var);
    if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        format!("v_{name}")
    } else {
        format!("v{}", var.index())
    }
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
