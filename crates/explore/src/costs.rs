//! What a program costs: its size, the variables that it keeps alive, and its work.

/// The measures of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Costs {
    /// The blocks other than `skip`, plus the arithmetic operators, in the text.
    pub size: u64,
    /// The same two things, as the runs execute them.
    pub steps: u64,
    /// Only the operators that the runs execute.
    pub ops: u64,
    /// The most variables that are live at one point of any procedure. It is 0 unless the meter [takes](crate::Meter::taking) it.
    pub regs: u64,
    /// The steps, each with its [weight](crate::Weights).
    pub cycles: u64,
}

impl std::iter::Sum for Costs {
    fn sum<All: Iterator<Item = Costs>>(all: All) -> Costs {
        all.fold(Costs::default(), |sum, next| Costs {
            size: sum.size + next.size,
            steps: sum.steps + next.steps,
            ops: sum.ops + next.ops,
            regs: sum.regs + next.regs,
            cycles: sum.cycles + next.cycles,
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
    /// Regs, then size, then steps.
    Regs,
    /// Cycles, then size, then steps.
    Cycles,
}

impl Metric {
    /// Every one.
    pub const ALL: &[Metric] = &[Metric::Size, Metric::Steps, Metric::Ops, Metric::Regs, Metric::Cycles];

    /// Those that a report shows unless it is asked for others.
    pub const USUAL: &[Metric] = &[Metric::Size, Metric::Steps, Metric::Ops];

    /// The one that has this [name](Self::name).
    #[doc(hidden)]
    pub fn find(name: &str) -> Option<Metric> {
        Metric::ALL.iter().copied().find(|metric| metric.name() == name)
    }

    /// What to sort by. Less is better.
    pub fn key(self, Costs { size, steps, ops, regs, cycles }: Costs) -> [u64; 3] {
        match self {
            Metric::Size => [size, steps, ops],
            Metric::Steps => [steps, size, ops],
            Metric::Ops => [ops, size, steps],
            Metric::Regs => [regs, size, steps],
            Metric::Cycles => [cycles, size, steps],
        }
    }

    /// This one of `costs`.
    pub fn of(self, costs: Costs) -> u64 {
        self.key(costs)[0]
    }

    /// This one of `costs` against that of the `input`. A cost of 0 counts as 1, or one program would decide a mean.
    pub fn ratio(self, costs: Costs, input: Costs) -> f64 {
        self.of(costs).max(1) as f64 / self.of(input).max(1) as f64
    }

    /// The name of the measure.
    pub fn name(self) -> &'static str {
        match self {
            Metric::Size => "size",
            Metric::Steps => "steps",
            Metric::Ops => "ops",
            Metric::Regs => "regs",
            Metric::Cycles => "cycles",
        }
    }
}

/// It is no number if there are no `ratios`.
pub fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        ratios.into_iter().fold((0.0, 0.0), |(sum, count), ratio| (sum + ratio.ln(), count + 1.0));
    (sum / count).exp()
}
