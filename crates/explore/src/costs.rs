//! What a program costs: its size, and its work on sample inputs.

use std::collections::BTreeMap;

use whilec_frontend::Program;
use whilec_verify::{Behaviour, Cost, Ending, Fault, Inputs, MAX_OBSERVED_STEPS, Machine, Rules};

/// The sample runs, and the loop trips after which each stops.
const SAMPLES: u64 = 8;
const SAMPLE_TRIPS: u64 = 128;
const GIVEN_TRIPS: u64 = 1_000_000;

/// A search takes no longer run to its end.
const MAX_SEARCHED_STEPS: u64 = 100_000_000;

/// A right result may take more trips than its original, but not so many times as many.
const MAX_TRIP_RATIO: u64 = 16;

/// Sample inputs are small and positive, as the inputs of most exercises are.
const SAMPLE_VALUES: std::ops::RangeInclusive<i64> = 1..=20;

/// The three measures of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Costs {
    /// The blocks other than `skip`, plus the arithmetic operators, in the text.
    pub size: u64,
    /// The same two things, as the runs execute them.
    pub steps: u64,
    /// Only the operators that the runs execute.
    pub ops: u64,
}

impl std::iter::Sum for Costs {
    fn sum<All: Iterator<Item = Costs>>(all: All) -> Costs {
        all.fold(Costs::default(), |sum, next| Costs {
            size: sum.size + next.size,
            steps: sum.steps + next.steps,
            ops: sum.ops + next.ops,
        })
    }
}

/// The measure that comes first. The others break ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Size, then steps, then ops.
    #[default]
    Size,
    /// Steps, then size, then ops.
    Steps,
    /// Ops, then size, then steps.
    Ops,
}

impl Metric {
    /// What to sort by. Less is better.
    pub fn key(self, Costs { size, steps, ops }: Costs) -> [u64; 3] {
        match self {
            Metric::Size => [size, steps, ops],
            Metric::Steps => [steps, size, ops],
            Metric::Ops => [ops, size, steps],
        }
    }

    /// The name of the measure.
    pub fn name(self) -> &'static str {
        match self {
            Metric::Size => "size",
            Metric::Steps => "steps",
            Metric::Ops => "ops",
        }
    }
}

/// The runs that steps and ops are summed over. They are bounded by loop trips, so that two
/// equivalent programs stop at the same place.
#[derive(Clone, Debug)]
pub struct Meter {
    runs: Vec<Inputs>,
    max_trips: u64,
}

/// Seeded sample inputs.
impl Default for Meter {
    fn default() -> Meter {
        Meter { runs: (0..SAMPLES).map(sample).collect(), max_trips: SAMPLE_TRIPS }
    }
}

fn sample(seed: u64) -> Inputs {
    Inputs::drawn(seed, SAMPLE_VALUES.collect::<Vec<i64>>())
}

fn total(program: &Program, work: impl Iterator<Item = Cost>) -> Costs {
    Costs {
        size: program.size(),
        ..work.map(|cost| Costs { size: 0, steps: cost.steps(), ops: cost.ops }).sum()
    }
}

impl Meter {
    /// One run with these starting values. Any other input, and each `read`, gets a sample value.
    pub fn given(values: BTreeMap<String, i64>) -> Meter {
        let mut inputs = sample(0);
        inputs.values = values;
        Meter { runs: vec![inputs], max_trips: GIVEN_TRIPS }
    }

    /// One run on the arguments of Bril's `main`, if they are known, and else the sample runs.
    pub fn of(program: &Program) -> Meter {
        match program.usual_arguments() {
            Some(Ok(values)) => Meter::given(values.into_iter().collect()),
            _ if program.is_bril() && program.arguments().is_empty() => Meter::given(BTreeMap::new()),
            _ => Meter::default(),
        }
    }

    /// The same, but a given run of Bril goes on to its end, so that its steps are those of a profile.
    pub fn for_whole_runs(&self, program: &Program) -> Meter {
        let is_whole = program.is_bril() && self.runs.len() == 1;
        Meter { runs: self.runs.clone(), max_trips: if is_whole { u64::MAX } else { self.max_trips } }
    }

    /// [That](Self::for_whole_runs) if the run is not too long for a search, and otherwise this.
    pub fn for_loop_passes(&self, program: &Program) -> Meter {
        self.whole_within(program, MAX_SEARCHED_STEPS)
    }

    /// [That](Self::for_whole_runs) if the run ends within `max_steps`, and otherwise this.
    #[doc(hidden)]
    pub fn whole_within(&self, program: &Program, max_steps: u64) -> Meter {
        let whole = self.for_whole_runs(program);
        let ends = |(_, outcome)| outcome != Err(Fault::StepLimit);
        if whole.is_unbounded() && whole.machines(program, max_steps).all(ends) {
            whole
        } else {
            self.clone()
        }
    }

    /// Whether no number of loop trips stops a run.
    pub fn is_unbounded(&self) -> bool {
        self.max_trips == u64::MAX
    }

    /// The costs of `program`, and what each run does.
    pub fn observe(&self, program: &Program) -> (Costs, Vec<Behaviour>) {
        let runs: Vec<Behaviour> =
            self.runs.iter().map(|inputs| Behaviour::of(program, inputs, self.max_trips)).collect();
        // A run that is seen never to end is left early.
        let is_short = !self.is_unbounded() && runs.iter().any(|run| run.ending == Ending::Never);
        (if is_short { self.measure(program) } else { total(program, runs.iter().map(|run| run.cost)) }, runs)
    }

    /// Whether `result` does what `original` does in the `runs` that were [observed](Self::observe). A run that ends in
    /// only one of them, and not in the other even with many more trips, counts as a difference.
    #[doc(hidden)]
    pub fn confirms(
        &self,
        (original, runs): (&Program, &[Behaviour]),
        result: &Program,
        rules: Rules,
    ) -> bool {
        let goes_on = |run: &Behaviour| matches!(run.ending, Ending::CutShort | Ending::Never);
        let many_more = |run: &Behaviour| MAX_TRIP_RATIO * (run.cost.trips + SAMPLE_TRIPS);
        self.runs.iter().zip(runs).all(|(inputs, old)| {
            let new = Behaviour::of(
                result,
                inputs,
                if goes_on(old) { old.cost.trips.max(1) } else { many_more(old) },
            );
            let longer =
                (goes_on(old) && !goes_on(&new)).then(|| Behaviour::of(original, inputs, many_more(&new)));
            let old = longer.as_ref().unwrap_or(old);
            let may_go_on = rules.waives_ending_of(old);
            !rules.is_broken_by(old, &new) && (goes_on(old) == goes_on(&new) || may_go_on)
        })
    }

    /// The costs of `program`. A run that fails counts as far as it got.
    pub fn measure(&self, program: &Program) -> Costs {
        total(program, self.machines(program, MAX_OBSERVED_STEPS).map(|(machine, _)| machine.cost()))
    }

    /// How the runs of `program` went, in words.
    pub fn describe(&self, program: &Program) -> String {
        let (mut divided, mut failed, mut stopped, mut endless) = (0, 0, 0, 0);
        for (machine, outcome) in self.machines(program, MAX_OBSERVED_STEPS) {
            match outcome {
                Ok(()) => stopped += usize::from(machine.pos().is_some()),
                Err(Fault::StepLimit) => endless += 1,
                Err(Fault::DivisionByZero) => divided += 1,
                Err(_) => failed += 1,
            }
        }
        let mut text = match self.runs.len() {
            1 => "one run on the given inputs".to_string(),
            runs => format!(
                "{runs} runs on seeded inputs from {} to {}",
                SAMPLE_VALUES.start(),
                SAMPLE_VALUES.end()
            ),
        };
        if stopped > 0 {
            text += &format!("; {stopped} stopped after {} loop trips", self.max_trips);
        }
        if endless > 0 {
            text += &format!("; {endless} stopped after {MAX_OBSERVED_STEPS} steps");
        }
        if divided > 0 {
            text += &format!("; {divided} divided by zero");
        }
        if failed > 0 {
            text += &format!(
                "; {failed} failed{}",
                if program.is_bril() { "" } else { " at an array, a call or a check" }
            );
        }
        text
    }

    fn machines<'a>(
        &self,
        program: &'a Program,
        max_steps: u64,
    ) -> impl Iterator<Item = (Machine<'a>, Result<(), Fault>)> {
        let mut fresh = Machine::new(program);
        fresh.limit_steps(max_steps);
        self.runs.iter().map(move |inputs| {
            let mut machine = fresh.clone();
            let outcome = machine.run(&mut inputs.suited_to(program).silent_world(), self.max_trips);
            (machine, outcome)
        })
    }
}
