//! The interpreter, on the host's input and output.

use std::collections::BTreeMap;

use whilec_explore::Meter;
use whilec_frontend::{Diagnostic, Program, Source, Type, Var};
use whilec_report::{counts, words};
use whilec_verify::{Cost, Machine, Output, Profile, World, cell_index, cell_name};

use crate::faults::explain;
use crate::host::Context;
use crate::input::{Input, state_variables};
use crate::{Answer, Failure, Host, Outcome, Plan, optimizer};

/// No integer is written with this many bytes, so reading a word stops there.
const MAX_WORD_BYTES: usize = 64;

const TRIPS_AT_A_TIME: u64 = 1000;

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
    /// Whether to tell the size, steps and ops, or the costs that the plan's criteria name.
    pub stats: bool,
    /// Whether to tell the steps as Bril's interpreter does.
    pub profile: bool,
    /// Whether to tell how often each block was executed.
    pub counts: bool,
    /// The arguments of Bril's `main`. Without any, they are those of the `# ARGS:` comment.
    pub arguments: Vec<String>,
    /// What stands for that comment.
    pub usual_arguments: Option<String>,
}

/// A run that is over.
pub(super) struct Execution {
    pub input: Input,
    /// What the passes have made of the input.
    pub program: Program,
    /// It is there if the counts were asked for.
    pub profile: Option<Profile>,
    pub cost: Cost,
    /// Why it has stopped before its end, if it has.
    pub error: Option<Diagnostic>,
}

impl Run {
    fn starting_values(&self, context: &mut Context<'_>, input: &Input) -> Outcome<BTreeMap<String, i64>> {
        let (program, words) = (&input.program, Vec::from_iter(self.arguments.iter().map(String::as_str)));
        if !program.is_bril() && !words.is_empty() {
            return Err(Failure::usage(format!(
                "`{}` is an argument for Bril's `main`; give WHILE its inputs with --set",
                words[0]
            )));
        }
        if words.is_empty() || program.main_function().is_none() {
            let values = input.starting_values(context, &self.values)?;
            let has_value = |&var: &Var| {
                values.contains_key(program.name(var))
                    || (self.default.is_some() && program.type_of(var) == Type::INT)
            };
            if program.arguments().iter().all(has_value) {
                return Ok(values);
            } else if let Some(Err(_)) = program.usual_arguments() {
                return Err(Failure::fault(
                    "`@main` lacks its arguments; give them after `--`, or mend the comment",
                ));
            }
        }
        let values = program.read_arguments(&words).map_err(|error| {
            Failure::usage(format!(
                "{}; give the arguments after `--`, or in a comment `# ARGS: …`",
                error.message
            ))
        })?;
        Ok(values.into_iter().chain(self.values.clone()).collect())
    }

    pub(crate) fn answer(mut self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        let Execution { input, program, profile, cost, error } = self.execute(context, source)?;
        if let Some(profile) = &profile {
            context.host.tell(&counts::table(&input.source, &program, profile));
        }
        if self.stats {
            let meter = self.plan.criteria.meter(Meter::default(), self.plan.by);
            context.host.tell(&(words::costs(meter.total(&program, [cost]), meter.metrics()) + "\n"));
        }
        if let Some(error) = error {
            return Err(input.failure(context, &error));
        }
        if self.profile {
            context.host.tell(&format!("total_dyn_inst: {}\n", cost.steps()));
        }
        Ok(Answer::default())
    }

    /// Optimizes and runs. The host prints the output.
    pub(super) fn execute(&mut self, context: &mut Context<'_>, source: Source) -> Outcome<Execution> {
        let mut input =
            Input::read(context, source, &self.live_out)?.with_arguments(self.usual_arguments.as_deref())?;
        input.check_values(&self.values)?;
        self.values = self.starting_values(context, &input)?;
        let shows_state = self.state || !input.program.prints();
        if shows_state {
            input.observe_state();
        }
        let program = optimizer::apply(context, &input, &self.plan)?;
        let max_steps = self.max_steps.unwrap_or(u64::MAX);

        let mut machine = Machine::with_weights(&program, self.plan.criteria.weights);
        let mut profile = self.counts.then(|| Profile::new(&program));
        machine.limit_steps(max_steps);
        let mut console = Console { host: context.host, job: self, bad_word: None, failure: None };
        let mut fault = None;
        while machine.pos().is_some() && fault.is_none() {
            // Bril reads nothing, so a failure to print can wait for the end of some trips.
            let trips = machine.cost().trips + TRIPS_AT_A_TIME;
            let outcome = match &mut profile {
                Some(profile) => profile.step(&mut machine, &mut console),
                None if program.is_bril() => machine.run(&mut console, trips),
                None => machine.step(&mut console),
            };
            fault = outcome.err();
            if let Some(failure) = console.failure {
                return Err(failure);
            }
        }
        if shows_state && fault.is_none() {
            state_variables(&program)
                .into_iter()
                .try_for_each(|var| console.show(&program, &machine, var))?;
        }
        let error = fault.zip(machine.pos()).map(|(fault, pos)| {
            let error = explain(&input.source, machine.body(), pos, fault, console.bad_word, max_steps);
            machine.body().naming_instruction(pos, error)
        });
        let cost = machine.cost();
        Ok(Execution { input, program, profile, cost, error })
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
        let given =
            self.job.values.iter().filter_map(|(cell, &value)| Some((cell_index(name, cell)?, value)));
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
        if self.failure.is_none() {
            self.failure = self.host.print(text).and_then(|()| self.host.print("\n")).err();
        }
    }
}
