//! Looks for an input on which two programs differ.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use whilec_frontend::{Expr, ExprId, Id, Program};

use crate::{Behaviour, Ending, Inputs};

/// Many short runs come first. A few of those that were cut short are then given more trips.
const MAX_RUNS: u64 = 3000;
const SHORT_TRIPS: u64 = 300;
const LONG_RUNS: usize = 16;
const LONG_TRIPS: [u64; 3] = [5_000, 100_000, 2_000_000];

/// The work allowed for each stage: the short runs, the long ones, and the shrinking.
const STAGE_STEPS: u64 = 20_000_000;

/// An input on which two programs differ. Neither run was cut short.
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
    fn shrink(mut self, behaviours: [Behaviour; 2], max_trips: u64) -> Counterexample {
        self.steps = 0;
        let mut best = Counterexample::new(behaviours);
        let mut slot = 0;
        while let Some(&value) = best.inputs.values().chain(&best.reads).nth(slot)
            && self.steps < STAGE_STEPS
        {
            let candidates = [0, 1, -1, 2, 3, value / 1000, value / 2, value - value / 8];
            let smaller =
                candidates.into_iter().filter(|candidate| candidate.unsigned_abs() < value.unsigned_abs());
            let found = smaller.into_iter().find_map(|candidate| {
                let mut inputs = Inputs::drawn(0, []);
                (inputs.values, inputs.reads) = (best.inputs.clone(), best.reads.clone());
                *inputs.values.values_mut().chain(&mut inputs.reads).nth(slot)? = candidate;
                self.steps += 100 * (inputs.values.len() + inputs.reads.len()) as u64;
                Some(self.run(&inputs, max_trips)).filter(|[first, second]| first.differs_from(second))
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

pub(crate) fn refute(programs: &[Program; 2]) -> Result<Counterexample, Tally> {
    let pools = pools(programs);
    let mut runner = Runner { programs, steps: 0 };
    let mut tally = Tally { runs: 0, cut_short: 0 };
    let mut unfinished = Vec::new();
    for (seed, pool) in (0..MAX_RUNS).zip(pools.iter().cycle()) {
        let inputs = Inputs::drawn(seed, pool.clone());
        let [first, second] = runner.run(&inputs, SHORT_TRIPS);
        if first.differs_from(&second) {
            return Ok(runner.shrink([first, second], SHORT_TRIPS));
        }
        tally.runs += 1;
        if first.ending == Ending::CutShort || second.ending == Ending::CutShort {
            tally.cut_short += 1;
            unfinished.push(((first.ending, &first.events) == (second.ending, &second.events), inputs));
        }
        let has_no_inputs =
            [&first, &second].iter().all(|run| run.inputs_used.is_empty() && run.reads().is_empty());
        if runner.steps > STAGE_STEPS || (has_no_inputs && tally.cut_short == 0) {
            break;
        }
    }
    // The runs that already look different come first.
    unfinished.sort_by_key(|&(look_alike, _)| look_alike);
    runner.steps = 0;
    unfinished.truncate(LONG_RUNS);
    for trips in LONG_TRIPS {
        let mut still_unfinished = Vec::new();
        for entry in unfinished {
            if runner.steps > STAGE_STEPS {
                return Err(tally);
            }
            let [first, second] = runner.run(&entry.1, trips);
            if first.differs_from(&second) {
                return Ok(runner.shrink([first, second], trips));
            }
            if first.ending == Ending::CutShort || second.ending == Ending::CutShort {
                still_unfinished.push(entry);
            } else {
                tally.cut_short -= 1;
            }
        }
        unfinished = still_unfinished;
    }
    Err(tally)
}

/// What inputs are drawn from: small numbers, the programs' own constants, and extremes.
fn pools(programs: &[Program; 2]) -> Vec<Arc<[i64]>> {
    let [first, second] = programs.each_ref().map(|program| {
        let nodes = (0..program.expr_count()).map(|index| program[ExprId::new(index)]);
        nodes
            .filter_map(|node| if let Expr::Num(value) = node { Some(value) } else { None })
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
