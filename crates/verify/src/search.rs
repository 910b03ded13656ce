//! Looks for an input on which two programs differ.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use whilec_frontend::{Program, Type};

use crate::pools::Pools;
use crate::{Behaviour, Ending, Event, Inputs, Machine, Rules, cell_index, cell_name};

/// Many short runs come first. A few of those that were cut short are then given more trips.
const MAX_RUNS: u64 = 3000;
const QUICK_RUNS: u64 = 16;
const SHORT_TRIPS: u64 = 300;
const LONG_RUNS: usize = 16;
const LONG_TRIPS: [u64; 3] = [5_000, 100_000, MAX_TRIPS];
const MAX_TRIPS: u64 = 1 << 21;

/// The work allowed for shrinking a counterexample.
const SHRINKING_STEPS: u64 = 20_000_000;

/// To put a line of Bril's output into words is as much work as this many steps.
const STEPS_PER_LINE: u64 = 50;

/// How long a proof, and then a difference, is looked for.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// How many of the walks that were cut short are taken again with more visits.
    pub retries: usize,
    /// The work allowed for the short runs, and again for the long ones.
    stage_steps: u64,
    /// The work allowed for the last runs, which go on for as many trips as they can.
    last_steps: u64,
    /// The most that one long run is expected to take.
    max_run_steps: u64,
}

impl Effort {
    pub const FULL: Effort = Effort {
        retries: usize::MAX,
        stage_steps: 20_000_000,
        last_steps: 100_000_000,
        max_run_steps: u64::MAX,
    };
    pub const BRIEF: Effort =
        Effort { retries: 2, stage_steps: 1_000_000, last_steps: 1_000_000, max_run_steps: 1_000_000 };
}

/// An input on which two programs differ. A run was cut short only after the difference.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The starting values that either run depends on.
    pub inputs: BTreeMap<String, i64>,
    /// The integers that either run reads.
    pub reads: Vec<i64>,
    /// What the first program does, and what the second does.
    pub behaviours: [Behaviour; 2],
}

pub(crate) struct Tally {
    pub runs: usize,
    pub cut_short: usize,
}

struct Runner<'a> {
    programs: &'a [Program; 2],
    /// For each program, a run that has not begun.
    machines: [Machine<'a>; 2],
    rules: Rules,
    effort: Effort,
    /// The work of the stage at hand.
    steps: u64,
}

impl<'a> Runner<'a> {
    fn new(programs: &'a [Program; 2], rules: Rules, effort: Effort) -> Self {
        Runner { programs, machines: programs.each_ref().map(Machine::new), rules, effort, steps: 0 }
    }

    fn run(&mut self, inputs: &Inputs, max_trips: u64) -> [Behaviour; 2] {
        let mut runs = self.machines.each_ref().map(|machine| {
            let behaviour = Behaviour::of_run(machine.clone(), inputs, max_trips);
            self.steps += work(&behaviour) + machine.body().items().len() as u64;
            behaviour
        });
        spell_out_final_cells(self.programs, inputs, &mut runs);
        if self.rules.excuses(&runs[0], &runs[1]) {
            runs[1] = runs[0].clone();
        }
        runs
    }

    /// Moves each input as near to 0 as it can go with the difference kept.
    fn shrink(&mut self, behaviours: [Behaviour; 2], max_trips: u64) -> Counterexample {
        self.steps = 0;
        let differ = if behaviours[0].differs_from(&behaviours[1]) {
            Behaviour::differs_from
        } else {
            Behaviour::parts_from
        };
        let mut best = Counterexample::new(behaviours);
        let mut slot = 0;
        while let Some(&value) = best.inputs.values().chain(&best.reads).nth(slot)
            && self.steps < SHRINKING_STEPS
        {
            let candidates = [0, 1, -1, 2, 3, value / 1000, value / 2, value - value / 8];
            let var = best.inputs.keys().nth(slot).and_then(|name| self.programs[0].find_var(name));
            let is_integer = var.is_none_or(|var| self.programs[0].type_of(var) == Type::INT);
            let smaller = candidates
                .into_iter()
                .filter(|candidate| is_integer && candidate.unsigned_abs() < value.unsigned_abs());
            let found = smaller.into_iter().find_map(|candidate| {
                let mut inputs = Inputs::drawn(0, []);
                (inputs.values, inputs.reads) = (best.inputs.clone(), best.reads.clone());
                *inputs.values.values_mut().chain(&mut inputs.reads).nth(slot)? = candidate;
                self.steps += 100 * (inputs.values.len() + inputs.reads.len()) as u64;
                Some(self.run(&inputs, max_trips)).filter(|[first, second]| differ(first, second))
            });
            match found {
                Some(behaviours) => best = Counterexample::new(behaviours),
                None => slot += 1,
            }
        }
        best
    }
}

/// What `run` has used up of a budget, in steps.
fn work(run: &Behaviour) -> u64 {
    let lines = run.events.iter().filter(|event| matches!(event, Event::Text(_))).count();
    run.cost.steps() + STEPS_PER_LINE * lines as u64
}

/// A run lists the cells that it has changed. But an array that only one program declares starts with zeros
/// there, and as an input in the other, so their final values have to be compared themselves.
fn spell_out_final_cells(programs: &[Program; 2], inputs: &Inputs, runs: &mut [Behaviour; 2]) {
    if runs.iter().any(|run| run.ending != Ending::Normal) {
        return;
    }
    for (declaring, other) in [(0, 1), (1, 0)] {
        for &array in programs[declaring].live_out() {
            let name = programs[declaring].name(array);
            let is_input =
                |var| programs[other].is_array(var) && programs[other].declared_length(var).is_none();
            let length = programs[declaring].declared_length(array);
            let Some(length) = length.filter(|_| programs[other].find_var(name).is_some_and(is_input)) else {
                continue;
            };

            let cells = runs.iter().flat_map(|run| run.live_out.keys().chain(run.inputs_used.keys()));
            let mut indices: BTreeSet<i64> = cells.filter_map(|cell| cell_index(name, cell)).collect();
            // One cell that neither run has touched stands for all such.
            indices.extend((0..length.into()).find(|index| !indices.contains(index)));
            for index in indices.into_iter().filter(|index| (0..length.into()).contains(index)) {
                let (cell, initial) = (cell_name(name, index), inputs.cell(name, index));
                runs[declaring].live_out.entry(cell.clone()).or_insert(0);
                runs[other].live_out.entry(cell.clone()).or_insert(initial);
                runs[other].inputs_used.insert(cell, initial);
            }
        }
    }
}

impl Counterexample {
    fn new(behaviours: [Behaviour; 2]) -> Counterexample {
        let inputs = behaviours.iter().flat_map(|behaviour| behaviour.inputs_used.clone()).collect();
        let reads = behaviours.iter().map(Behaviour::reads).max_by_key(Vec::len).unwrap_or_default();
        Counterexample { inputs, reads, behaviours }
    }
}

/// A run that was cut short, in one program or in both.
struct Unfinished {
    inputs: Inputs,
    looks_alike: bool,
    /// The starting values and the integers that it has used.
    used: (BTreeMap<String, i64>, Vec<i64>),
    steps_per_trip: u64,
}

fn is_cut_short(behaviours: &[Behaviour; 2]) -> bool {
    behaviours.iter().any(|run| run.ending == Ending::CutShort)
}

impl Runner<'_> {
    /// Many short runs. Those that are cut short are put in `unfinished`.
    fn short_runs(
        &mut self,
        count: u64,
        tally: &mut Tally,
        unfinished: &mut Vec<Unfinished>,
    ) -> Option<Counterexample> {
        let pools = Pools::of(self.programs);
        for seed in 0..count {
            let inputs = pools.inputs(seed);
            let runs = self.run(&inputs, SHORT_TRIPS);
            let [first, second] = &runs;
            if first.differs_from(second) {
                return Some(self.shrink(runs, SHORT_TRIPS));
            }
            tally.runs += 1;
            let has_no_inputs = runs.iter().all(|run| run.inputs_used.is_empty() && run.reads().is_empty());
            if is_cut_short(&runs) {
                tally.cut_short += 1;
                let looks_alike = (first.ending, &first.events) == (second.ending, &second.events);
                let steps_per_trip = 1 + (work(first) + work(second)) / SHORT_TRIPS;
                let Counterexample { inputs: values, reads, .. } = Counterexample::new(runs);
                unfinished.push(Unfinished { inputs, looks_alike, used: (values, reads), steps_per_trip });
            }
            if self.steps > self.effort.stage_steps || (has_no_inputs && tally.cut_short == 0) {
                break;
            }
        }
        None
    }

    /// Gives a few runs more and more trips, in the hope that they end.
    fn long_runs(&mut self, tally: &mut Tally, unfinished: &[Unfinished]) -> Option<Counterexample> {
        let mut pending: Vec<&Unfinished> = unfinished.iter().take(LONG_RUNS).collect();
        self.steps = 0;
        for trips in LONG_TRIPS {
            for entry in std::mem::take(&mut pending) {
                if self.steps > self.effort.stage_steps {
                    return None;
                }
                if trips * entry.steps_per_trip > self.effort.max_run_steps {
                    continue;
                }
                let runs = self.run(&entry.inputs, trips);
                if runs[0].differs_from(&runs[1]) {
                    return Some(self.shrink(runs, trips));
                }
                if is_cut_short(&runs) { pending.push(entry) } else { tally.cut_short -= 1 }
            }
        }
        None
    }

    /// Takes distinct runs as far as `max_trips`. Output that has parted is enough, even if they go on.
    fn last_runs(&mut self, unfinished: &[Unfinished], max_trips: u64) -> Option<Counterexample> {
        let mut seen = BTreeSet::new();
        self.steps = 0;
        for entry in unfinished.iter().filter(|entry| seen.insert(&entry.used)) {
            let trips = max_trips.min(self.effort.last_steps.checked_sub(self.steps)? / entry.steps_per_trip);
            let runs = self.run(&entry.inputs, trips);
            if runs[0].parts_from(&runs[1]) {
                return Some(self.shrink(runs, trips));
            }
        }
        None
    }
}

pub(crate) fn refute_on(
    programs: &[Program; 2],
    rules: Rules,
    inputs: &Inputs,
    max_trips: u64,
) -> Option<Counterexample> {
    let mut runner = Runner::new(programs, rules, Effort::BRIEF);
    let runs = runner.run(inputs, max_trips);
    runs[0].parts_from(&runs[1]).then(|| runner.shrink(runs, max_trips))
}

/// The start of [`refute`], which finds most differences.
pub(crate) fn refute_quickly(programs: &[Program; 2], rules: Rules) -> Option<Counterexample> {
    Runner::new(programs, rules, Effort::FULL).short_runs(
        QUICK_RUNS,
        &mut Tally { runs: 0, cut_short: 0 },
        &mut Vec::new(),
    )
}

pub(crate) fn refute(programs: &[Program; 2], rules: Rules, effort: Effort) -> Result<Counterexample, Tally> {
    let mut runner = Runner::new(programs, rules, effort);
    let (mut tally, mut unfinished) = (Tally { runs: 0, cut_short: 0 }, Vec::new());
    if let Some(found) = runner.short_runs(MAX_RUNS, &mut tally, &mut unfinished) {
        return Ok(found);
    }
    unfinished.sort_by_key(|entry| entry.looks_alike);
    let differing = unfinished.partition_point(|entry| !entry.looks_alike);
    // Runs that end make the plainest counterexample, so they are looked for first.
    let found = runner.long_runs(&mut tally, &unfinished);
    if let Some(found) = found.or_else(|| runner.last_runs(&unfinished[..differing], SHORT_TRIPS)) {
        return Ok(found);
    }
    // An input is often a loop's bound, and the most telling is the largest that can be reached.
    unfinished.sort_by_key(|Unfinished { used: (values, reads), .. }| {
        let largest = values.values().chain(reads).map(|value| value.unsigned_abs()).max();
        Reverse(largest.filter(|&largest| largest <= MAX_TRIPS))
    });
    runner.last_runs(&unfinished, MAX_TRIPS).ok_or(tally)
}
