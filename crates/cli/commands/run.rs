//! `whilec run`: the interpreter, on standard input and output.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

use whilec_frontend::{Diagnostic, Pos, Program};
use whilec_verify::{Fault, Machine, Output, World};

use crate::args::Run;
use crate::context::Context;
use crate::emit::state_variables;
use crate::failure::{FAULT, Failure, Outcome};
use crate::input::Input;
use crate::optimizer::{self, Plan};

/// In a case of `whilec test`: the limit on steps when none is given, and the highest that can be.
const CASE_STEPS: u64 = 1_000_000;
const MAX_CASE_STEPS: u64 = 1_000_000_000;

/// No integer is written with this many bytes, so reading a word stops there.
const MAX_WORD_BYTES: usize = 64;

pub fn run(context: &mut Context<'_>, args: Run) -> Outcome {
    let plan = Plan::parse(context, &args.passes)?;
    let mut input = Input::load(context, &args.file, &args.live_out)?;
    let values = input.values(&args.settings)?;
    let shows_state = args.state || !input.program.prints();
    if shows_state {
        input.observe_state();
    }
    let program = optimizer::apply(context, &input, plan)?;
    let max_steps = match context.case {
        Some(_) => args.max_steps.unwrap_or(CASE_STEPS).min(MAX_CASE_STEPS),
        None => args.max_steps.unwrap_or(u64::MAX),
    };

    let mut machine = Machine::new(&program);
    machine.limit_steps(max_steps);
    let mut console = Console { context, values, default: args.default, bad_word: None, io_error: None };
    let mut fault = None;
    while let Some(pos) = machine.pos().filter(|_| fault.is_none()) {
        fault = machine.step(&mut console).err().map(|fault| (fault, pos));
        console.io_error.take().map_or(Ok(()), Err)?;
    }
    if shows_state && fault.is_none() {
        for var in state_variables(&program) {
            let name = program.name(var);
            if let Some(value) = machine.value(var).or_else(|| console.input(name)) {
                writeln!(console.context.out, "{name} = {value}")?;
            }
        }
    }
    if args.stats {
        let cost = machine.cost();
        console.context.tell(&format!("size {}, steps {}, ops {}\n", program.size(), cost.steps(), cost.ops));
    }
    let Some((fault, pos)) = fault else { return Ok(()) };
    let error = explain(&input, &program, pos, fault, console.bad_word, max_steps);
    Err(Failure { status: FAULT, report: error.render(&input.source, context.err_painter.color) })
}

fn explain(
    input: &Input,
    program: &Program,
    pos: Pos,
    fault: Fault,
    bad_word: Option<String>,
    max_steps: u64,
) -> Diagnostic {
    let (span, block) = (program[pos].span, format!("in block {}", program[pos].label));
    match (fault, bad_word) {
        (Fault::NoValue(var), _) => {
            let name = program.name(var);
            Diagnostic::error(format!("the input `{name}` has no value"))
                .at(input.source.find_name(span, name), "it is read before it is assigned")
                .with_help(format!(
                    "give it one with `--set {name}=1`, or start every variable at 0 with `--default 0`"
                ))
        }
        (Fault::NothingToRead, None) => {
            Diagnostic::error("the input has ended, and there is nothing to read")
                .at(span, block)
                .with_help("give integers on standard input, as in `echo 3 4 | whilec run …`")
        }
        (Fault::NothingToRead, Some(word)) => {
            Diagnostic::error(format!("`read` expects an integer of 64 bits, not `{word}`"))
                .at(span, block)
                .with_help("separate the integers with spaces or line ends")
        }
        (Fault::StepLimit, _) => Diagnostic::error(format!("the run was stopped after {max_steps} steps"))
            .at(span, block)
            .with_help("a loop may never end; if it does, raise `--max-steps`"),
        _ => Diagnostic::error("division by zero").at(span, block).with_help("test the divisor first"),
    }
}

struct Console<'a, 'b> {
    context: &'a mut Context<'b>,
    values: BTreeMap<String, i64>,
    default: Option<i64>,
    /// What a `read` found instead of an integer.
    bad_word: Option<String>,
    io_error: Option<Failure>,
}

impl Console<'_, '_> {
    /// The next run of bytes that are not white space. It is empty at the end of the input.
    fn word(&mut self) -> Outcome<Vec<u8>> {
        let mut word = Vec::new();
        while word.len() < MAX_WORD_BYTES {
            // A prompt must be out before the run waits for the answer.
            if self.context.stdin.buffer().is_empty() {
                self.context.out.flush()?;
            }
            let unreadable = |error| Failure::file("read", Path::new("the input"), &error);
            let Some(&byte) = self.context.stdin.fill_buf().map_err(unreadable)?.first() else { break };
            self.context.stdin.consume(1);
            if !matches!(byte, b' ' | b'\t'..=b'\r') {
                word.push(byte);
            } else if !word.is_empty() {
                break;
            }
        }
        Ok(word)
    }
}

impl World for Console<'_, '_> {
    fn input(&mut self, name: &str) -> Option<i64> {
        self.values.get(name).copied().or(self.default)
    }

    fn read(&mut self) -> Option<i64> {
        let bytes =
            self.word().map_err(|error| self.io_error = Some(error)).ok().filter(|word| !word.is_empty())?;
        let word = String::from_utf8_lossy(&bytes);
        let value = word
            .strip_prefix('\u{feff}')
            .unwrap_or(&word)
            .parse()
            .ok()
            .filter(|_| bytes.len() < MAX_WORD_BYTES);
        self.bad_word = value.is_none().then(|| word.into_owned());
        value
    }

    fn print(&mut self, line: Output<'_>) {
        let mut digits = itoa::Buffer::new();
        let text = match line {
            Output::Number(value) => digits.format(value),
            Output::Text(text) => text,
        };
        self.io_error =
            self.context.print(text).and_then(|()| self.context.print("\n")).err().map(Failure::from);
    }
}
