//! All that can be observed of one run.

use std::collections::BTreeMap;

use whilec_frontend::Program;

use crate::inputs::cell_name;
use crate::{Cost, Fault, Inputs, Machine, Output, World};

/// A run that has done this many reads and prints is cut short.
const MAX_EVENTS: usize = 1 << 21;

/// So is one that has depended on this many more inputs than it has variables, as cells of arrays.
const MAX_CELLS_USED: usize = 1 << 14;

/// So is one that takes more steps than this.
pub const MAX_OBSERVED_STEPS: u64 = 500_000_000;

/// After this many trips, a run is looked at only now and then. Both are powers of two.
const CLOSELY_WATCHED_TRIPS: u64 = 1 << 21;
const TRIPS_BETWEEN_LOOKS: u64 = 1 << 8;

/// One read, or one line of output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A `read` took this integer.
    Read(i64),
    /// A line that is this number, however it was printed.
    Number(i64),
    /// Any other line.
    Text(Box<str>),
}

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// At the end of the program.
    Normal,
    /// With a zero divisor.
    DivisionByZero,
    /// Never: it has come back to an earlier state, with no read or print in between.
    Never,
    /// It was stopped, so nothing is known of what follows.
    CutShort,
    /// With an index that is outside its array.
    OutOfRange,
    /// With a call of something that is not defined.
    UndefinedCallee,
    /// With an `assert` or an `assume` that does not hold.
    FailedCheck,
    /// With an error that only Bril has.
    Error,
}

impl Ending {
    /// Whether the two are the same, or are both errors: which error a run meets is not promised.
    pub fn is_like(self, other: Ending) -> bool {
        self == other || (self.is_error() && other.is_error())
    }

    /// Whether the run has stopped with an error of any kind.
    pub fn is_error(self) -> bool {
        !matches!(self, Ending::Normal | Ending::Never | Ending::CutShort)
    }
}

/// What a run did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Behaviour {
    /// Its reads and prints, in order.
    pub events: Vec<Event>,
    /// How it ended.
    pub ending: Ending,
    /// The final values of the live-out variables, if it ended normally. Of an array, these are the
    /// cells that have changed, with names like `a[3]`.
    pub live_out: BTreeMap<String, i64>,
    /// The starting values that it depended on.
    pub inputs_used: BTreeMap<String, i64>,
    /// Its work.
    pub cost: Cost,
}

impl Behaviour {
    /// Runs `program` for at most `max_trips` loop trips.
    pub fn of(program: &Program, inputs: &Inputs, max_trips: u64) -> Behaviour {
        Behaviour::of_run(Machine::new(program), inputs, max_trips)
    }

    /// The same for a `machine` that has not begun. Clones of one share its decoded code.
    pub(crate) fn of_run(mut machine: Machine<'_>, inputs: &Inputs, max_trips: u64) -> Behaviour {
        let program = machine.body();
        let inputs = &*inputs.suited_to(program);
        let mut world = Recorder { inputs, reads: 0, events: Vec::new(), used: BTreeMap::new() };
        machine.limit_steps(MAX_OBSERVED_STEPS);
        // Each trip is compared with the latest power-of-two trip, which finds any cycle.
        let mut watched = None;
        let ending = loop {
            let done = machine.cost().trips;
            let trips = done
                + if done < CLOSELY_WATCHED_TRIPS { 1 } else { TRIPS_BETWEEN_LOOKS.min(max_trips - done) };
            match machine.run(&mut world, trips) {
                Ok(()) if machine.pos().is_none() => break Ending::Normal,
                Ok(()) => {}
                Err(Fault::OutOfRange { .. }) => break Ending::OutOfRange,
                Err(Fault::UndefinedCallee(_)) => break Ending::UndefinedCallee,
                Err(Fault::FailedCheck) => break Ending::FailedCheck,
                Err(Fault::TooManyCells | Fault::TooDeep | Fault::StepLimit) => break Ending::CutShort,
                Err(Fault::DivisionByZero) => break Ending::DivisionByZero,
                Err(_) => break Ending::Error,
            }
            if watched.as_ref().is_some_and(|(events, earlier)| {
                *events == world.events.len() && machine.is_in_state_of(earlier)
            }) {
                break Ending::Never;
            }
            if trips >= max_trips
                || world.events.len() >= MAX_EVENTS
                || world.used.len() > program.var_count() + MAX_CELLS_USED
            {
                break Ending::CutShort;
            }
            if trips.is_power_of_two() {
                watched = Some((world.events.len(), machine.clone()));
            }
        };
        let mut live_out = BTreeMap::new();
        for &var in program.live_out().iter().filter(|_| ending == Ending::Normal) {
            let name = program.name(var);
            if program.is_array(var) {
                let changed = machine
                    .stored_cells(var)
                    .into_iter()
                    .filter(|&(index, value)| value != machine.initial_cell(var, index, &mut world));
                live_out.extend(changed.map(|(index, value)| (cell_name(name, index), value)));
            } else {
                live_out
                    .insert(name.to_string(), machine.value(var).unwrap_or_else(|| world.use_input(name)));
            }
        }
        Behaviour { live_out, events: world.events, ending, inputs_used: world.used, cost: machine.cost() }
    }

    /// Whether the two runs surely differ. A run that was cut short differs from none.
    pub fn differs_from(&self, other: &Behaviour) -> bool {
        let are_whole = self.ending != Ending::CutShort && other.ending != Ending::CutShort;
        are_whole
            && !(self.ending.is_like(other.ending)
                && self.events == other.events
                && self.live_out == other.live_out)
    }

    /// Whether the runs differ in what they have done so far, however one that was cut short goes on.
    pub fn parts_from(&self, other: &Behaviour) -> bool {
        let outlasts = |run: &Behaviour, whole: &Behaviour| {
            whole.ending != Ending::CutShort && run.events.len() > whole.events.len()
        };
        self.differs_from(other)
            || self.events.iter().zip(&other.events).any(|(event, other)| event != other)
            || outlasts(self, other)
            || outlasts(other, self)
    }

    /// The integers that were read.
    pub fn reads(&self) -> Vec<i64> {
        self.events
            .iter()
            .filter_map(|event| if let Event::Read(value) = event { Some(*value) } else { None })
            .collect()
    }
}

struct Recorder<'a> {
    inputs: &'a Inputs,
    reads: usize,
    events: Vec<Event>,
    used: BTreeMap<String, i64>,
}

impl Recorder<'_> {
    fn use_input(&mut self, name: &str) -> i64 {
        *self.used.entry(name.to_string()).or_insert(self.inputs.value(name))
    }
}

impl World for Recorder<'_> {
    fn input(&mut self, name: &str) -> Option<i64> {
        Some(self.use_input(name))
    }

    fn cell(&mut self, array: &str, index: i64) -> i64 {
        *self.used.entry(cell_name(array, index)).or_insert_with(|| self.inputs.cell(array, index))
    }

    fn read(&mut self) -> Option<i64> {
        let value = self.inputs.read(self.reads);
        self.reads += 1;
        self.events.push(Event::Read(value));
        Some(value)
    }

    fn print(&mut self, line: Output<'_>) {
        match line {
            Output::Number(value) => self.events.push(Event::Number(value)),
            Output::Text(text) => self.events.extend(text.split('\n').map(|line| {
                let number = line.parse().ok().filter(|number: &i64| number.to_string() == line);
                number.map_or_else(|| Event::Text(line.into()), Event::Number)
            })),
        }
    }
}
