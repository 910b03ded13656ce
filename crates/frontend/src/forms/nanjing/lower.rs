//! Writes the functions of a file as WHILE, and reads that.

use hashbrown::HashSet;

use super::functions::{Function, Functions};
use super::syntax::{Instruction, Operand};
use super::{MAIN, MEMORY, STACK, TOP};
use crate::forms::lines::span_in;
use crate::forms::translation::Translation;
use crate::inputs::exposed_variables;
use crate::names::normalized;
use crate::parse::{Conventions, is_word, read_while};
use crate::{Edits, Errors, Id, Node, Parsed, Pos, Program, Statement};

/// The room on the stack for the blocks of functions other than `main`, which may recurse: half of the simulator's memory.
const ROOM_FOR_CALLS: u64 = 512 << 10;

pub(super) fn program(source: &str, functions: &Functions<'_>) -> Result<Parsed, Errors> {
    let (mut out, main) = (Translation::new(source), functions.named(MAIN));
    for function in functions.all.iter().filter(|function| function.name != MAIN || function.is_called) {
        Lowering::new(source, functions, function, &mut out).procedure();
    }
    let head = span_in(source, main.lines[0].1);
    if main.needs_stack {
        out.write(head, &format!("{TOP} := {STACK}[0];\n"));
    }
    if main.is_called {
        out.write(head, &format!("call {MAIN}({})", if main.needs_stack { TOP } else { "" }));
    } else {
        Lowering::new(source, functions, main, &mut out).body(true);
    }
    let mut parsed = out
        .read(|text| read_while(text, Conventions { reverses_arguments: true, ..Conventions::default() }))?;
    if !main.is_called {
        start_at_zero(&mut parsed.program, Pos::new(usize::from(main.needs_stack) + 2 * main.blocks.len()));
    }
    let bytes =
        |function: &Function<'_>| function.blocks.iter().map(|&(_, bytes)| u64::from(bytes)).sum::<u64>();
    let may_recurse = functions.all.iter().any(|function| function.is_called && !function.blocks.is_empty());
    let room = functions.all.iter().map(bytes).sum::<u64>() + if may_recurse { ROOM_FOR_CALLS } else { 0 };
    parsed.program.symbols_mut().stack_bytes = Some(room);
    Ok(parsed)
}

/// The variables of `main` are no inputs, so those that it may read first get a 0 at `start`.
fn start_at_zero(main: &mut Program, start: Pos) {
    let mut edits = Edits::default();
    for var in exposed_variables(main) {
        let zero = main.intern(Node::Num(0));
        edits.insert_before(start, main.new_item(start, Statement::Assign(var, zero)));
    }
    main.apply(edits);
    main.record_form();
}

struct Lowering<'a, 'b> {
    source: &'a str,
    functions: &'b Functions<'a>,
    function: &'b Function<'a>,
    on_stack: HashSet<&'a str>,
    out: &'b mut Translation<'a>,
}

impl<'a, 'b> Lowering<'a, 'b> {
    fn new(
        source: &'a str,
        functions: &'b Functions<'a>,
        function: &'b Function<'a>,
        out: &'b mut Translation<'a>,
    ) -> Self {
        let on_stack = function.blocks.iter().map(|&(name, _)| name).collect();
        Lowering { source, functions, function, on_stack, out }
    }

    /// What a variable, a function or a label goes by.
    fn name(&self, name: &str) -> String {
        let is_taken = [MEMORY, STACK, TOP].contains(&name) || is_word(name);
        if is_taken { self.out.respelled(name) } else { normalized(name).into() }
    }

    /// What holds the argument for `parameter`, whose own name may have to hold its address.
    fn argument(&self, parameter: &str) -> String {
        match self.on_stack.contains(parameter) {
            true => self.out.respelled(&format!("{parameter}_value")),
            false => self.name(parameter),
        }
    }

    /// What holds the result of a call on its way into memory.
    fn result(&self) -> String {
        self.out.respelled("result")
    }

    fn operand(&self, operand: Operand<'_>) -> String {
        match operand {
            Operand::Literal(value) => value.to_string(),
            Operand::Variable(name) if self.on_stack.contains(name) => {
                format!("{MEMORY}[{}]", self.name(name))
            }
            Operand::Variable(name) | Operand::Address(name) => self.name(name),
            Operand::Cell(pointer) => format!("{MEMORY}[{}]", self.operand(Operand::Variable(pointer))),
        }
    }

    /// Adds statements that stand for `origin`, a slice of the source.
    fn write(&mut self, origin: &str, text: String) {
        self.out.write(span_in(self.source, origin), &(text + "\n"));
    }

    fn procedure(&mut self) {
        let function = self.function;
        let mut parameters = Vec::from_iter(function.needs_stack.then(|| TOP.to_string()));
        parameters.extend(function.parameters.iter().map(|parameter| self.argument(parameter)));
        let mut locals = Vec::from_iter(function.blocks.iter().map(|(name, _)| self.name(name)));
        for operand in function.lines.iter().flat_map(|(instruction, _)| instruction.operands()) {
            if let Operand::Variable(name) | Operand::Cell(name) = operand {
                locals.push(self.name(name));
            }
        }
        locals.push(self.result());
        let mut declared: HashSet<String> = parameters.iter().cloned().collect();
        locals.retain(|name| declared.insert(name.clone()));
        let head = format!(
            "fun {}({}) {{ var {};",
            self.name(function.name),
            parameters.join(", "),
            locals.join(", ")
        );
        self.write(function.name, head);
        self.body(false);
        self.write(function.name, "}".into());
    }

    fn body(&mut self, is_program: bool) {
        for &(block, bytes) in &self.function.blocks {
            self.write(block, format!("{} := {TOP}; {TOP} := {TOP} + {bytes};", self.name(block)));
        }
        for &parameter in &self.function.parameters {
            if self.on_stack.contains(parameter) {
                self.write(
                    parameter,
                    format!("{MEMORY}[{}] := {};", self.name(parameter), self.argument(parameter)),
                );
            }
        }
        for &(instruction, line) in self.function.lines {
            let operand = |operand| self.operand(operand);
            let text = match instruction {
                Instruction::Function(_) | Instruction::Param(_) | Instruction::Dec(..) => continue,
                Instruction::Label(name) => format!("{}:", self.name(name)),
                Instruction::Goto(name) => format!("goto {};", self.name(name)),
                Instruction::If(left, sign, right, name) => {
                    format!("if {} {sign} {} goto {};", operand(left), operand(right), self.name(name))
                }
                Instruction::Return(_) if is_program => "return;".into(),
                Instruction::Return(value) => format!("return {};", operand(value)),
                Instruction::Arg(value) => format!("param {};", operand(value)),
                Instruction::Read(result) => format!("read {};", operand(result)),
                Instruction::Write(value) => format!("print {};", operand(value)),
                Instruction::Copy(result, value) => format!("{} := {};", operand(result), operand(value)),
                Instruction::Arith(result, left, sign, right) => {
                    format!("{} := {} {sign} {};", operand(result), operand(left), operand(right))
                }
                Instruction::Call(result, callee) => self.call(result, self.functions.named(callee)),
            };
            self.write(line, text);
        }
    }

    /// The latest `param` is the first argument.
    fn call(&self, result: Option<Operand<'_>>, callee: &Function<'_>) -> String {
        let top = if callee.needs_stack { format!("param {TOP}; ") } else { String::new() };
        let call = format!(
            "call {}, {};",
            self.name(callee.name),
            callee.parameters.len() + usize::from(callee.needs_stack)
        );
        match result {
            None => format!("{top}{call}"),
            Some(Operand::Variable(name)) if !self.on_stack.contains(name) => {
                format!("{top}{} := {call}", self.name(name))
            }
            Some(cell) => {
                format!("{top}{holder} := {call} {} := {holder};", self.operand(cell), holder = self.result())
            }
        }
    }
}
