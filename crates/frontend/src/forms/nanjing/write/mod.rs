//! Writes a program as Nanjing's IR.
//!
//! One that was read from that form gets its `DEC`s back, or else one `DEC` for its whole stack. The form has no
//! globals, so each array, and each global that a procedure reaches, is a block of `main` whose address is handed
//! down. A run that has to fail divides by zero.

mod operands;

use std::collections::BTreeSet;
use std::fmt::Write;

use hashbrown::{HashMap, HashSet};

use super::frames::{Frame, frames};
use super::{CELL_BYTES, MAIN, MEMORY, STACK};
use crate::forms::writing::{Namer, unwritable};
use crate::inputs::{inputs, reached_globals, starting_at_zero};
use crate::{CompareOp, Diagnostic, ExprId, Form, Node, Program, Span, Statement, Var};

type Outcome<T = ()> = Result<T, Diagnostic>;

impl Program {
    /// This program as Nanjing's IR, unless it says what that cannot. A run first reads the variables `read`, starts any
    /// other [input](Self::input_names) at 0, and prints the values of `shown` if it ends normally.
    pub fn to_nanjing(&self, read: &[String], shown: &[Var]) -> Outcome<String> {
        if self.is_bril() {
            return Err(Diagnostic::error("Bril cannot be written as Nanjing's IR, which has only integers"));
        }
        // Lowering would take operands such as `*p` apart.
        let is_nested = |body: &Program| {
            body.statements()
                .any(|(_, block)| block.opens_body() || block.expr().is_some_and(|expr| body.has_guard(expr)))
        };
        let main = &if self.form == Form::Nanjing && !self.bodies().any(is_nested) {
            self.clone()
        } else {
            self.to_three_address()
        };
        let found_frames = frames(main);
        let has_one_block = found_frames.is_none();
        let frames = found_frames.unwrap_or_else(|| main.bodies().map(|_| Frame::default()).collect());
        let mut namer = Namer::new(main);
        let mut whole = Whole { main, frames, shown, in_blocks: BTreeSet::new(), second_main: String::new() };
        whole
            .in_blocks
            .extend(main.procedures.iter().flat_map(|body| whole.handed_to(body)).collect::<Vec<_>>());
        whole.in_blocks.extend(main.vars().into_iter().filter(|&var| main.declared_length(var).is_some()));
        if main.summary(MAIN).is_some() {
            whole.second_main = namer.fresh(MAIN);
        }
        let mut text = String::new();
        for (body, frame) in main.bodies().zip(&whole.frames) {
            namer.start_function();
            let (addresses, span) = (frame.blocks.iter().copied().collect(), body.items()[0].span);
            let mut writer = Writer {
                whole: &whole,
                body,
                addresses,
                pointers: Vec::new(),
                namer: &mut namer,
                text: &mut text,
                span,
                failure: None,
            };
            writer.head(frame)?;
            if body.signature().is_none() {
                writer.start_main(read, has_one_block)?;
            }
            writer.statements(frame)?;
        }
        Ok(text)
    }
}

struct Whole<'a> {
    main: &'a Program,
    frames: Vec<Frame>,
    shown: &'a [Var],
    /// The globals that are blocks of `main`.
    in_blocks: BTreeSet<Var>,
    /// What a procedure that is called `main` goes by.
    second_main: String,
}

impl Whole<'_> {
    fn is_memory(&self, name: &str) -> bool {
        self.main.symbols.stack_bytes.is_some() && name == MEMORY
    }

    /// The globals whose addresses the procedure `body` gets, after its own parameters.
    fn handed_to(&self, body: &Program) -> Vec<Var> {
        reached_globals(self.main, body)
            .into_iter()
            .filter(|&var| !self.is_memory(self.main.name(var)))
            .collect()
    }

    fn function_name<'n>(&'n self, name: &'n str) -> &'n str {
        if name == MAIN { &self.second_main } else { name }
    }
}

struct Writer<'a> {
    whole: &'a Whole<'a>,
    body: &'a Program,
    /// The variables that stand for the address of the block of their name, with its bytes.
    addresses: HashMap<Var, i64>,
    /// Each global that this procedure is handed, in order, with the parameter that points to it.
    pointers: Vec<(Var, String)>,
    namer: &'a mut Namer,
    text: &'a mut String,
    /// That of the statement at hand.
    span: Span,
    /// Where a run fails, if anything jumps there.
    failure: Option<String>,
}

impl Writer<'_> {
    fn emit(&mut self, line: impl std::fmt::Display) {
        _ = writeln!(self.text, "{line}");
    }

    fn refuse<T>(&self, what: &str) -> Outcome<T> {
        Err(unwritable("Nanjing's IR", what, self.span))
    }

    fn head(&mut self, frame: &Frame) -> Outcome {
        let (body, whole) = (self.body, self.whole);
        self.emit(format_args!(
            "FUNCTION {} :",
            body.procedure_name().map_or(MAIN, |name| whole.function_name(name))
        ));
        if let Some(head) = body.signature() {
            self.span = head.span;
            if head.results.len() > 1 {
                return self.refuse("procedure with several results");
            }
            for &parameter in &head.parameters[usize::from(frame.takes_top)..] {
                self.emit(format_args!("PARAM {}", body.name(parameter)));
            }
            for global in whole.handed_to(body) {
                let pointer = self.namer.fresh(&format!("{}_at", whole.main.name(global)));
                self.emit(format_args!("PARAM {pointer}"));
                self.pointers.push((global, pointer));
            }
        }
        for &(block, bytes) in &frame.blocks {
            self.emit(format_args!("DEC {} {bytes}", body.name(block)));
        }
        // The simulator leaves in a variable what an earlier call has left there.
        for var in starting_at_zero(body).into_iter().filter(|_| body.signature().is_some()) {
            self.emit(format_args!("{} := #0", body.name(var)));
        }
        Ok(())
    }

    /// Declares the blocks of `main`, and gives its variables their first values.
    fn start_main(&mut self, read: &[String], has_one_block: bool) -> Outcome {
        let (main, whole) = (self.body, self.whole);
        if let Some(bytes) = main.symbols.stack_bytes.filter(|&bytes| has_one_block && bytes > 0)
            && main.find_var(STACK).is_some_and(|stack| main.has_occurrence(stack))
        {
            self.emit(format_args!("DEC {STACK} {}", bytes.min(u64::from(u32::MAX - 3))));
        }
        for &global in &whole.in_blocks {
            let cells = if main.is_array(global) { main.declared_length(global) } else { Some(1) };
            let Some(bytes) = cells.and_then(|cells| cells.checked_mul(CELL_BYTES)) else {
                return self
                    .refuse(&format!("array like `{}`, without a length that fits", main.name(global)));
            };
            self.emit(format_args!("DEC {} {bytes}", main.name(global)));
            if main.is_array(global) {
                self.clear(main.name(global), bytes);
            }
        }
        read.iter().for_each(|name| self.emit(format_args!("READ {name}")));
        let read: HashSet<&str> = read.iter().map(String::as_str).collect();
        for name in inputs(main, whole.shown).into_iter().map(|var| main.name(var)) {
            if !read.contains(name) {
                self.emit(format_args!("{name} := #0"));
            }
        }
        Ok(())
    }

    fn clear(&mut self, block: &str, bytes: u32) {
        let [cell, end, again] = ["t", "t", "L"].map(|stem| self.namer.fresh(stem));
        self.emit(format_args!(
            "{cell} := &{block}\n{end} := {cell} + #{bytes}\nLABEL {again} :\n*{cell} := #0"
        ));
        self.emit(format_args!("{cell} := {cell} + #{CELL_BYTES}\nIF {cell} != {end} GOTO {again}"));
    }

    fn statements(&mut self, frame: &Frame) -> Outcome {
        for item in &self.body.items()[frame.setup..] {
            self.span = item.span;
            self.statement(item.statement())?;
        }
        if self.body.items().last().is_none_or(|last| !last.statement().always_jumps()) {
            self.statement(Statement::Return(None))?;
        }
        if let Some(failure) = self.failure.take() {
            let zero = self.namer.fresh("t");
            self.emit(format_args!("LABEL {failure} :\n{zero} := #0\n{zero} := #1 / {zero}\nRETURN {zero}"));
        }
        Ok(())
    }

    fn statement(&mut self, statement: Statement) -> Outcome {
        let body = self.body;
        let line = match statement {
            Statement::Skip => return Ok(()),
            Statement::Target(target) => format!("LABEL {} :", self.namer.label(body, target)),
            Statement::Goto(target) => format!("GOTO {}", self.namer.label(body, target)),
            Statement::Branch(test, target) => {
                let label = self.namer.label(body, target);
                return self.jump_if(test, true, &label);
            }
            Statement::Assert(test) | Statement::Assume(test) => {
                let failure = self.failure();
                return self.jump_if(test, false, &failure);
            }
            Statement::Assign(var, value) => {
                let (result, value) = (self.variable(var), self.value(value)?);
                self.assignment(&result, &value)
            }
            Statement::Store(array, pair) => {
                let Node::Pair(index, value) = body.node(pair) else { unreachable!("a store has a pair") };
                let (cell, value) = (self.cell(array, index)?, self.value(value)?);
                self.assignment(&cell, &value)
            }
            Statement::Call(call) => format!("{} := {}", self.namer.fresh("t"), self.value(call)?),
            Statement::Read(var) if self.variable(var).starts_with('*') => {
                let value = self.namer.fresh("t");
                format!("READ {value}\n{} := {value}", self.variable(var))
            }
            Statement::Read(var) => format!("READ {}", body.name(var)),
            Statement::Print(value) => format!("WRITE {}", self.operand(value)?),
            Statement::Return(value) => return self.leave(value),
            Statement::PrintText(_) => return self.refuse("text to print"),
            _ => return self.refuse("call of a procedure that is not defined"),
        };
        self.emit(line);
        Ok(())
    }

    /// A cell takes only a plain operand.
    fn assignment(&mut self, result: &str, value: &str) -> String {
        let value =
            if result.starts_with('*') && value.contains(' ') { self.hold(value) } else { value.into() };
        format!("{result} := {value}")
    }

    fn leave(&mut self, value: Option<ExprId>) -> Outcome {
        let (body, value) = (self.body, value.map(|value| self.operand(value)).transpose()?);
        let Some(head) = body.signature() else {
            value.into_iter().for_each(|value| self.emit(format_args!("WRITE {value}")));
            for &var in self.whole.shown {
                if body.is_array(var) {
                    return self.refuse(&format!("way to print the array `{}`", body.name(var)));
                }
                self.emit(format_args!("WRITE {}", body.name(var)));
            }
            self.emit("RETURN #0");
            return Ok(());
        };
        let result = head.results.first().map(|&result| body.name(result).to_string());
        self.emit(format_args!("RETURN {}", value.or(result).unwrap_or("#0".into())));
        Ok(())
    }

    fn failure(&mut self) -> String {
        self.failure.get_or_insert_with(|| self.namer.fresh("L")).clone()
    }

    /// Jumps to `label` if `test` has the value `wanted`.
    fn jump_if(&mut self, test: ExprId, wanted: bool, label: &str) -> Outcome {
        let (op, left, right) = match self.body.node(test) {
            Node::Not(inner) => return self.jump_if(inner, !wanted, label),
            Node::Bool(value) => (CompareOp::Ne, format!("#{}", u8::from(value)), "#0".into()),
            Node::Compare(op, left, right) => (op, self.operand(left)?, self.operand(right)?),
            _ => {
                let choice = self.namer.fresh("t");
                self.emit(format_args!("READ {choice}"));
                (CompareOp::Ne, choice, "#0".into())
            }
        };
        let op = if wanted { op } else { op.negated() };
        let sign = if op == CompareOp::Eq { "==" } else { op.symbol() };
        self.emit(format_args!("IF {left} {sign} {right} GOTO {label}"));
        Ok(())
    }
}
