//! The interpreter, on the host's input and output.

use std::collections::BTreeMap;

use whilec_frontend::{Diagnostic, Pos, Program, Source, Var};
use whilec_verify::{Fault, MAX_CELLS, MAX_STACK, Machine, Output, World, cell_name};

use crate::host::Context;
use crate::input::{Input, state_variables};
use crate::{Answer, Failure, Host, Outcome, Plan, optimizer};

/// No integer is written with this many bytes, so reading a word stops there.
const MAX_WORD_BYTES: usize = 64;

/// The job of [`Request::Run`](crate::Request::Run). Its output is printed by the host as it comes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// The passes to run first.
    pub plan: Plan,
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Starting values. That of a cell has a name like `a[3]`.
    pub values: BTreeMap<String, i64>,
    /// The starting value of every other variable.
    pub default: Option<i64>,
    /// The run fails after this many steps.
    pub max_steps: Option<u64>,
    /// Whether to print the final variables, as a program with no `print` always does.
    pub state: bool,
    /// Whether to tell the size, steps and ops.
    pub stats: bool,
}

impl Run {
    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        let mut input = Input::read(context, source, &self.live_out)?;
        input.check_values(&self.values)?;
        let shows_state = self.state || !input.program.prints();
        if shows_state {
            input.observe_state();
        }
        let program = optimizer::apply(context, &input, &self.plan)?;
        let (color, max_steps) = (context.has_color(), self.max_steps.unwrap_or(u64::MAX));

        let mut machine = Machine::new(&program);
        machine.limit_steps(max_steps);
        let mut console = Console { host: context.host, job: &self, bad_word: None, failure: None };
        let mut fault = None;
        while let Some(pos) = machine.pos().filter(|_| fault.is_none()) {
            fault = machine.step(&mut console).err().map(|fault| (fault, pos));
            if let Some(failure) = console.failure {
                return Err(failure);
            }
        }
        if shows_state && fault.is_none() {
            state_variables(&program)
                .into_iter()
                .try_for_each(|var| console.show(&program, &machine, var))?;
        }
        if self.stats {
            let cost = machine.cost();
            console.host.tell(&format!(
                "size {}, steps {}, ops {}\n",
                program.size(),
                cost.steps(),
                cost.ops
            ));
        }
        let Some((fault, pos)) = fault else { return Ok(Answer::default()) };
        let error = explain(&input, machine.body(), pos, fault, console.bad_word, max_steps);
        Err(Failure { report: error.render(&input.source, color), ..Failure::fault(&error.message) })
    }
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
        (Fault::OutOfRange { index, length, .. }, _) => {
            Diagnostic::error(format!("the index {index} is out of range"))
                .at(span, block)
                .with_help(format!("the array has {length} cells, from 0 to {}", length - 1))
        }
        (Fault::UndefinedCallee(callee), _) => {
            Diagnostic::error(format!("`{}` is called, but is not defined", program.text(callee)))
                .at(span, block)
                .with_help("such a program can be analysed and optimized, but a run cannot go past the call")
        }
        (Fault::FailedCheck, _) => {
            Diagnostic::error(format!("`{}` does not hold", program.block_text(pos))).at(span, block)
        }
        (Fault::TooDeep, _) => {
            Diagnostic::error(format!("the calls are nested too deeply: the stack has {MAX_STACK} words"))
                .at(span, block)
                .with_help("a recursion may never end; each call takes two words, and one for each local")
        }
        (Fault::TooManyCells, _) => {
            Diagnostic::error(format!("the arrays have too many cells: the limit is {MAX_CELLS}"))
                .at(span, block)
                .with_help("a loop may fill an array without end")
        }
        _ => Diagnostic::error("division by zero").at(span, block).with_help("test the divisor first"),
    }
}

struct Console<'a> {
    host: &'a mut dyn Host,
    job: &'a Run,
    /// What a `read` found instead of an integer.
    bad_word: Option<String>,
    failure: Option<Failure>,
}

impl Console<'_> {
    /// Prints the final value of `var`. Of an array, it prints each cell that was given or stored to.
    fn show(&mut self, program: &Program, machine: &Machine<'_>, var: Var) -> Outcome {
        let name = program.name(var);
        if !program.is_array(var) {
            let value = machine.value(var).or_else(|| self.input(name));
            return value.map_or(Ok(()), |value| self.host.print(&format!("{name} = {value}\n")));
        }
        let index = |cell: &str| cell.strip_prefix(name)?.strip_prefix('[')?.strip_suffix(']')?.parse().ok();
        let given = self.job.values.iter().filter_map(|(cell, &value)| Some((index(cell)?, value)));
        let cells: BTreeMap<i64, i64> = given.chain(machine.stored_cells(var)).collect();
        cells.into_iter().try_for_each(|(index, value)| {
            self.host.print(&format!("{} = {value}\n", cell_name(name, index)))
        })
    }

    /// The next run of bytes that are not white space. It is empty at the end of the input.
    fn word(&mut self) -> Outcome<Vec<u8>> {
        let mut word = Vec::new();
        while word.len() < MAX_WORD_BYTES {
            let Some(byte) = self.host.read_byte()? else { break };
            if !matches!(byte, b' ' | b'\t'..=b'\r') {
                word.push(byte);
            } else if !word.is_empty() {
                break;
            }
        }
        Ok(word)
    }
}

impl World for Console<'_> {
    fn input(&mut self, name: &str) -> Option<i64> {
        self.job.values.get(name).copied().or(self.job.default)
    }

    fn cell(&mut self, array: &str, index: i64) -> i64 {
        self.job.values.get(&cell_name(array, index)).copied().unwrap_or(0)
    }

    fn read(&mut self) -> Option<i64> {
        let bytes =
            self.word().map_err(|error| self.failure = Some(error)).ok().filter(|word| !word.is_empty())?;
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
        self.failure = self.host.print(text).and_then(|()| self.host.print("\n")).err();
    }
}
