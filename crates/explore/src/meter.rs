//! Measures the costs of a program, by running it on sample inputs.

use std::collections::BTreeMap;

use whilec_analysis::internal::most_live_variables;
use whilec_frontend::Program;
use whilec_verify::{
    Behaviour, Cost, Ending, Fault, Inputs, MAX_OBSERVED_STEPS, Machine, Profile, Rules, Weights,
};

use crate::{Costs, Metric};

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

/// The runs that steps and ops are summed over. They are bounded by loop trips, so that two
/// equivalent programs stop at the same place.
#[derive(Clone, Debug)]
pub struct Meter {
    runs: Vec<Inputs>,
    max_trips: u64,
    weights: Weights,
    metrics: Vec<Metric>,
}

/// Seeded sample inputs.
impl Default for Meter {
    fn default() -> Meter {
        Meter {
            runs: (0..SAMPLES).map(sample).collect(),
            max_trips: SAMPLE_TRIPS,
            weights: Weights::default(),
            metrics: Metric::USUAL.to_vec(),
        }
    }
}

fn sample(seed: u64) -> Inputs {
    Inputs::drawn(seed, SAMPLE_VALUES.collect::<Vec<i64>>())
}

impl Meter {
    /// One run with these starting values. Any other input, and each `read`, gets a sample value.
    pub fn given(values: BTreeMap<String, i64>) -> Meter {
        let mut inputs = sample(0);
        inputs.values = values;
        Meter { runs: vec![inputs], max_trips: GIVEN_TRIPS, ..Meter::default() }
    }

    /// One run on the arguments of Bril's `main`, if they are known, and else the sample runs.
    pub fn of(program: &Program) -> Meter {
        match program.usual_arguments() {
            Some(Ok(values)) => Meter::given(values.into_iter().collect()),
            _ if program.is_bril() && program.arguments().is_empty() => Meter::given(BTreeMap::new()),
            _ => Meter::default(),
        }
    }

    /// The same, with these weights for the cycles.
    pub fn weighing(self, weights: Weights) -> Meter {
        Meter { weights, ..self }
    }

    /// The same, for a report of these measures. Regs takes an analysis, so it is only worked out if it is among them.
    pub fn taking(self, metrics: &[Metric]) -> Meter {
        Meter { metrics: metrics.to_vec(), ..self }
    }

    /// The same, with `metric` as well, unless that is one of the usual ones.
    #[doc(hidden)]
    pub fn also_taking(mut self, metric: Metric) -> Meter {
        if !self.metrics.contains(&metric) && !Metric::USUAL.contains(&metric) {
            self.metrics.push(metric);
        }
        self
    }

    /// The measures that a report is to show.
    pub fn metrics(&self) -> &[Metric] {
        &self.metrics
    }

    /// The same, but a given run of Bril goes on to its end, so that its steps are those of a profile.
    pub fn for_whole_runs(&self, program: &Program) -> Meter {
        let is_whole = program.is_bril() && self.runs.len() == 1;
        Meter { max_trips: if is_whole { u64::MAX } else { self.max_trips }, ..self.clone() }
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
        let must_measure = is_short || self.weights != Weights::default();
        (
            if must_measure {
                self.measure(program)
            } else {
                self.total(program, runs.iter().map(|run| run.cost))
            },
            runs,
        )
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
        self.total(program, self.machines(program, MAX_OBSERVED_STEPS).map(|(machine, _)| machine.cost()))
    }

    /// The costs of `program`, given the `work` of its runs.
    #[doc(hidden)]
    pub fn total(&self, program: &Program, work: impl IntoIterator<Item = Cost>) -> Costs {
        let of_run = |cost: Cost| Costs {
            steps: cost.steps(),
            ops: cost.ops,
            cycles: cost.cycles(),
            ..Costs::default()
        };
        let bodies = program.bodies().filter(|_| self.metrics.contains(&Metric::Regs));
        let regs = bodies.map(most_live_variables).max().unwrap_or(0) as u64;
        Costs { size: program.size(), regs, ..work.into_iter().map(of_run).sum() }
    }

    /// Where the work goes that [`Self::measure`] counts.
    #[doc(hidden)]
    pub fn profile(&self, program: &Program) -> Profile {
        let (mut profile, fresh) = (Profile::new(program), self.machine(program, MAX_OBSERVED_STEPS));
        for inputs in &self.runs {
            let (mut machine, inputs) = (fresh.clone(), inputs.suited_to(program));
            let mut world = inputs.silent_world();
            while machine.pos().is_some() && machine.cost().trips < self.max_trips {
                if profile.step(&mut machine, &mut world).is_err() {
                    break;
                }
            }
        }
        profile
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

    fn machine<'a>(&self, program: &'a Program, max_steps: u64) -> Machine<'a> {
        let mut machine = Machine::with_weights(program, self.weights);
        machine.limit_steps(max_steps);
        machine
    }

    fn machines<'a>(
        &self,
        program: &'a Program,
        max_steps: u64,
    ) -> impl Iterator<Item = (Machine<'a>, Result<(), Fault>)> {
        let fresh = self.machine(program, max_steps);
        self.runs.iter().map(move |inputs| {
            let mut machine = fresh.clone();
            let outcome = machine.run(&mut inputs.suited_to(program).silent_world(), self.max_trips);
            (machine, outcome)
        })
    }
}
