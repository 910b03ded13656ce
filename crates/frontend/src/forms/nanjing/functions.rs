//! The functions of a file: what each declares, whom it calls, and whether it needs the stack.

use hashbrown::{HashMap, HashSet};

use super::syntax::{Instruction, Operand};
use super::{CELL_BYTES, MAIN};
use crate::Diagnostic;
use crate::forms::lines::span_in;
use crate::parse::explain::{error, repeated_name};
use crate::parse::token::{Kind, Token};
use crate::words::{closest, plural};

/// An instruction with its line.
pub(super) type Line<'a> = (Instruction<'a>, &'a str);

pub(super) struct Function<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    /// What it has on the stack, with the bytes of each: its `DEC`s, and then each other variable whose address it takes.
    pub blocks: Vec<(&'a str, u32)>,
    pub lines: &'a [Line<'a>],
    /// Whether it has a block, or calls a function that needs the stack.
    pub needs_stack: bool,
    pub is_called: bool,
}

pub(super) struct Functions<'a> {
    pub all: Vec<Function<'a>>,
    places: HashMap<&'a str, usize>,
}

impl<'a> Functions<'a> {
    /// The first of `lines` is a `FUNCTION`.
    pub fn of(source: &str, lines: &'a [Line<'a>]) -> Result<Self, Diagnostic> {
        let mut functions = Functions { all: Vec::new(), places: HashMap::new() };
        for lines in lines.chunk_by(|_, (next, _)| !matches!(next, Instruction::Function(_))) {
            let function = Function::of(source, lines)?;
            if functions.places.insert(function.name, functions.all.len()).is_some() {
                return Err(repeated(source, function.name, "function"));
            }
            functions.all.push(function);
        }
        let Some(&main) = functions.places.get(MAIN) else {
            let place = span_in(source, functions.all[0].name);
            return Err(error(
                "there is no `FUNCTION main :`",
                place,
                "the first function",
                "a run starts there, so add one",
            ));
        };
        if let Some(parameter) = functions.all[main].parameters.first() {
            return Err(error(
                "`main` cannot have a `PARAM`",
                span_in(source, parameter),
                "nothing gives this a value",
                "`READ` it",
            ));
        }
        let mut callers = vec![Vec::new(); functions.all.len()];
        for (caller, function) in functions.all.iter().enumerate() {
            functions.callees(source, function)?.into_iter().for_each(|callee| callers[callee].push(caller));
        }
        functions.mark_needs(&callers);
        Ok(functions)
    }

    pub fn named(&self, name: &str) -> &Function<'a> {
        &self.all[self.places[name]]
    }

    /// The places of the functions that `function` calls. Each call has to have its `ARG`s, and each `ARG` its call.
    fn callees(&self, source: &str, function: &Function<'a>) -> Result<Vec<usize>, Diagnostic> {
        let (mut callees, mut arguments) = (Vec::new(), Vec::new());
        for &(instruction, line) in function.lines {
            match instruction {
                Instruction::Arg(_) => arguments.push(line),
                Instruction::Call(_, name) => {
                    let callee = *self.places.get(name).ok_or_else(|| self.undefined(source, name))?;
                    let wanted = self.all[callee].parameters.len();
                    let Some(left) = arguments.len().checked_sub(wanted) else {
                        let (wanted, found) = (plural(wanted, "`PARAM`"), plural(arguments.len(), "`ARG`"));
                        let message = format!("`{name}` has {wanted}, but this call has {found}");
                        return Err(error(
                            message,
                            span_in(source, line),
                            "called here",
                            "write an `ARG` for each",
                        ));
                    };
                    arguments.truncate(left);
                    callees.push(callee);
                }
                _ => {}
            }
        }
        match arguments.first() {
            Some(line) => Err(error(
                "no call takes this `ARG`",
                span_in(source, line),
                "one too many",
                "a call takes one for each `PARAM` of its callee",
            )),
            None => Ok(callees),
        }
    }

    fn undefined(&self, source: &str, name: &str) -> Diagnostic {
        let help = match closest(name, self.all.iter().map(|function| function.name)) {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => {
                format!("define it with `FUNCTION {name} :`; input and output are `READ x` and `WRITE x`")
            }
        };
        error(format!("there is no function `{name}`"), span_in(source, name), "called here", help)
    }

    fn mark_needs(&mut self, callers: &[Vec<usize>]) {
        let mut pending = Vec::new();
        for (place, function) in self.all.iter_mut().enumerate() {
            function.is_called = !callers[place].is_empty();
            pending.extend((!function.blocks.is_empty()).then_some(place));
        }
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut self.all[place].needs_stack, true) {
                pending.extend(&callers[place]);
            }
        }
    }
}

impl<'a> Function<'a> {
    fn of(source: &str, lines: &'a [Line<'a>]) -> Result<Self, Diagnostic> {
        let (mut name, mut parameters, mut blocks) = ("", Vec::new(), Vec::new());
        let (mut on_stack, mut has_begun) = (HashSet::new(), false);
        for &(instruction, line) in lines {
            match instruction {
                Instruction::Function(own) => name = own,
                Instruction::Param(_) if has_begun => {
                    let help = "put every `PARAM` just below its `FUNCTION`";
                    return Err(error(
                        "this `PARAM` comes after other code",
                        span_in(source, line),
                        "too late",
                        help,
                    ));
                }
                Instruction::Param(parameter) => parameters.push(parameter),
                Instruction::Dec(block, _) if !on_stack.insert(block) => {
                    return Err(repeated(source, block, "block"));
                }
                Instruction::Dec(block, bytes) => blocks.push((block, bytes)),
                _ => has_begun = true,
            }
        }
        for operand in lines.iter().flat_map(|(instruction, _)| instruction.operands()) {
            if let Operand::Address(variable) = operand
                && on_stack.insert(variable)
            {
                blocks.push((variable, CELL_BYTES));
            }
        }
        Ok(Function { name, parameters, blocks, lines, needs_stack: false, is_called: false })
    }
}

fn repeated(source: &str, name: &str, what: &str) -> Diagnostic {
    let token =
        Token { kind: Kind::Name, starts_line: false, starts_phrase: false, span: span_in(source, name) };
    repeated_name(source, token, what)
}
