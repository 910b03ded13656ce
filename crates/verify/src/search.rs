//! Looks for an input on which two programs differ.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use whilec_frontend::{ExprId, Id, Node, Program, Type};

use crate::{Behaviour, Ending, Inputs};

/// Many short runs come first. A few of those that were cut short are then given more trips.
const MAX_RUNS: u64 = 3000;
const QUICK_RUNS: u64 = 16;
const SHORT_TRIPS: u64 = 300;
const LONG_RUNS: usize = 16;
const LONG_TRIPS: [u64; 3] = [5_000, 100_000, MAX_TRIPS];
const MAX_TRIPS: u64 = 1 << 21;

/// The work allowed for each stage: the short runs, the long ones, and the shrinking.
const STAGE_STEPS: u64 = 20_000_000;

/// The work allowed for the last runs, which go on for as many trips as they can.
const LAST_STEPS: u64 = 100_000_000;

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
    steps: u64,
}

impl Runner<'_> {
    fn run(&mut self, inputs: &Inputs, max_trips: u64) -> [Behaviour; 2] {
        self.programs.each_ref().map(|program| {
            let behaviour = Behaviour::of(program, inputs, max_trips);
            self.steps += behaviour.cost.steps() + program.items().len() as u64;
            behaviour
        })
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
            && self.steps < STAGE_STEPS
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
        for (seed, pool) in (0..count).zip(pools(self.programs).iter().cycle()) {
            let mut inputs = Inputs::drawn(seed, pool.clone());
            if seed == 0 {
                inputs.values.extend(self.programs[0].usual_arguments().into_iter().flatten().flatten());
            }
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
                let steps_per_trip = 1 + (first.cost.steps() + second.cost.steps()) / SHORT_TRIPS;
                let Counterexample { inputs: values, reads, .. } = Counterexample::new(runs);
                unfinished.push(Unfinished { inputs, looks_alike, used: (values, reads), steps_per_trip });
            }
            if self.steps > STAGE_STEPS || (has_no_inputs && tally.cut_short == 0) {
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
                if self.steps > STAGE_STEPS {
                    return None;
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
            let trips = max_trips.min(LAST_STEPS.checked_sub(self.steps)? / entry.steps_per_trip);
            let runs = self.run(&entry.inputs, trips);
            if runs[0].parts_from(&runs[1]) {
                return Some(self.shrink(runs, trips));
            }
        }
        None
    }
}

/// The start of [`refute`], which finds most differences.
pub(crate) fn refute_quickly(programs: &[Program; 2]) -> Option<Counterexample> {
    Runner { programs, steps: 0 }.short_runs(
        QUICK_RUNS,
        &mut Tally { runs: 0, cut_short: 0 },
        &mut Vec::new(),
    )
}

pub(crate) fn refute(programs: &[Program; 2]) -> Result<Counterexample, Tally> {
    let mut runner = Runner { programs, steps: 0 };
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

/// What inputs are drawn from: small numbers, the programs' own constants, and extremes.
fn pools(programs: &[Program; 2]) -> Vec<Arc<[i64]>> {
    let [first, second] = programs.each_ref().map(|program| {
        let nodes = program
            .bodies()
            .flat_map(|body| (0..body.expr_count()).map(|index| body.node(ExprId::new(index))));
        nodes
            .filter_map(|node| {
                if let Node::Num(value) | Node::Const(Type::INT, value) = node { Some(value) } else { None }
            })
            .collect::<BTreeSet<i64>>()
    });
    let around =
        |&value: &i64| [value, value, value.wrapping_add(1), value.wrapping_sub(1), value.wrapping_neg()];
    let constants: Vec<i64> = first.union(&second).flat_map(around).collect();
    let changed: Vec<i64> = first.symmetric_difference(&second).flat_map(around).collect();
    // What solves `x + 3 = 100` or `x * 7 = 91`.
    let large: Vec<i64> = (&first | &second).into_iter().rev().take(12).collect();
    let combine = |(&a, &b): (&i64, &i64)| {
        [a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b), a.checked_div(b).unwrap_or(0)]
    };
    let mut combined: Vec<i64> =
        large.iter().flat_map(|a| large.iter().map(move |b| (a, b))).flat_map(combine).collect();
    combined.extend(large.iter().filter_map(|value| value.checked_isqrt()));
    let small = || -3..=3;
    let extremes =
        [i64::MIN, i64::MIN + 1, i64::MAX, i64::MAX - 1, -1, 1 << 31, 1 << 32, 1 << 62, -(1 << 32)];
    vec![
        (0..=3).collect(),
        small().collect(),
        (1..=12).collect(),
        small().chain(constants.iter().copied()).collect(),
        (-20..=20).collect(),
        small().chain(extremes).collect(),
        small().chain(changed).collect(),
        (-1..=1).collect(),
        (-100..=200).collect(),
        small().chain(constants).chain(extremes).chain(combined).collect(),
    ]
}
