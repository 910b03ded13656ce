//! The instructions as LLVM IR. Its names are made of numbers, so none of the user's can clash.

use std::fmt::Write;

use whilec_frontend::{ArithOp, CompareOp, Id, Program, Var};

use crate::lower::{Code, Instruction, Operand, Register, is_input, runtime_name};

const RUNTIME: &str = include_str!("runtime.ll");

/// Each of these has the `main`.
const SETTINGS: &str = include_str!("settings.ll");
const BRIL_RUNTIME: &str = include_str!("bril.ll");

struct Translator<'a> {
    program: &'a Program,
    texts: &'a [String],
    globals: String,
    code: String,
    /// The latest value of each register, since LLVM assigns a name just once.
    registers: Vec<String>,
    names_used: usize,
}

pub(crate) fn translate(program: &Program, code: &Code) -> String {
    let registers = vec![String::new(); code.register_count];
    let mut translator = Translator {
        program,
        texts: &code.texts,
        globals: String::new(),
        code: String::new(),
        registers,
        names_used: 0,
    };
    translator.variables();
    let mut falls_through = true;
    for instruction in &code.instructions {
        if let (true, Instruction::Label(target)) = (falls_through, instruction) {
            translator.instruction(&Instruction::Jump(*target));
        }
        translator.instruction(instruction);
        falls_through = !matches!(instruction, Instruction::Jump(_) | Instruction::Branch(..));
    }
    let Translator { globals, code, .. } = translator;
    let more = if program.is_bril() { BRIL_RUNTIME } else { SETTINGS };
    format!("{RUNTIME}\n{more}\n{globals}\ndefine internal void @program() {{\n{code}  ret void\n}}\n")
}

impl Translator<'_> {
    /// The runtime's tables. They are arrays, since the offsets in a struct hang on the data layout.
    fn variables(&mut self) {
        let (program, count) = (self.program, self.program.var_count());
        let (mut names, mut inputs) = (String::new(), String::new());
        for var in (0..count).map(Var::new) {
            _ = write!(names, "ptr {}, ", self.string(&runtime_name(program, var)));
            inputs.push_str(if is_input(program, var) { "\\01" } else { "\\00" });
        }
        _ = writeln!(self.globals, "@is_input = private constant [{count} x i8] c\"{inputs}\"");
        _ = writeln!(self.globals, "@names = private constant [{} x ptr] [{names}ptr null]", count + 1);
        _ = writeln!(self.globals, "@values = internal global [{count} x i64] zeroinitializer, align 8");
        _ = writeln!(self.globals, "@has_value = internal global [{count} x i8] zeroinitializer");
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names_used += 1;
        format!("{prefix}{}", self.names_used)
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

    fn instruction(&mut self, instruction: &Instruction) {
        let line = match *instruction {
            Instruction::Call(into, function, ref arguments) => {
                let arguments: Vec<String> =
                    arguments.iter().map(|&operand| self.argument(operand)).collect();
                let callee = format!("@{function}({})", arguments.join(", "));
                match into {
                    Some(register) => format!("  {} = call i64 {callee}", self.assign(register)),
                    None => format!("  call void {callee}"),
                }
            }
            Instruction::Arith(into, op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                format!("  {} = {} i64 {left}, {right}", self.assign(into), opcode(op))
            }
            Instruction::Branch(op, left, right, [if_true, if_false]) => {
                let (left, right, bit) = (self.value(left), self.value(right), self.fresh("%r"));
                let comparison = format!("{bit} = icmp {} i64 {left}, {right}", predicate(op));
                format!("  {comparison}\n  br i1 {bit}, label %L{if_true}, label %L{if_false}")
            }
            Instruction::Jump(target) => format!("  br label %L{target}"),
            Instruction::Label(target) => format!("L{target}:"),
        };
        _ = writeln!(self.code, "{line}");
    }

    fn assign(&mut self, register: Register) -> &str {
        self.registers[register] = self.fresh("%r");
        &self.registers[register]
    }

    fn value(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Number(value) => value.to_string(),
            Operand::Register(register) => self.registers[register].clone(),
            Operand::Variable(var) => var.index().to_string(),
            Operand::Text(text) => self.string(&self.texts[text]),
        }
    }

    fn argument(&mut self, operand: Operand) -> String {
        let value = self.value(operand);
        match operand {
            Operand::Text(text) => format!("ptr {value}, i64 {}", self.texts[text].len()),
            _ => format!("i64 {value}"),
        }
    }
}

fn opcode(op: ArithOp) -> &'static str {
    match op {
        ArithOp::Add => "add",
        ArithOp::Sub => "sub",
        _ => "mul",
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
