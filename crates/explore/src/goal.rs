//! What a search is after: the least of one cost, among the programs that keep within some limits.

use std::fmt;
use std::str::FromStr;

use crate::{Costs, Metric};

/// The most that a result may have of one cost. It is read from `size=40` or `size=110%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    metric: Metric,
    bound: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bound {
    Absolute(u64),
    /// Of the input's cost.
    Percent(f64),
}

/// Why a text is no limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LimitError(String);

impl Limit {
    /// The cost that it limits.
    pub fn metric(self) -> Metric {
        self.metric
    }

    /// The most that it allows, for an input with these costs.
    pub fn most(self, input: Costs) -> u64 {
        match self.bound {
            Bound::Absolute(most) => most,
            // A product such as 110% of 10 may come out just under the whole number that it is.
            Bound::Percent(percent) => (self.metric.of(input) as f64 * percent / 100.0 + 1e-6) as u64,
        }
    }
}

impl FromStr for Limit {
    type Err = LimitError;

    fn from_str(text: &str) -> Result<Limit, LimitError> {
        let malformed = || {
            LimitError(
                "expected a cost, `=` and a number or a percentage, as in `regs=6` or `size=110%`".into(),
            )
        };
        let (name, number) = text.split_once('=').ok_or_else(malformed)?;
        let metric = Metric::find(name.trim()).ok_or_else(|| {
            let names = Vec::from_iter(Metric::ALL.iter().map(|metric| metric.name())).join(", ");
            LimitError(format!("there is no cost `{}` (the costs are {names})", name.trim()))
        })?;
        let bound = match number.trim().strip_suffix('%') {
            Some(percent) => percent
                .trim()
                .parse()
                .ok()
                .filter(|share| (0.0..f64::INFINITY).contains(share))
                .map(Bound::Percent),
            None => number.trim().parse().ok().map(Bound::Absolute),
        };
        Ok(Limit { metric, bound: bound.ok_or_else(malformed)? })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bound {
            Bound::Absolute(most) => write!(f, "{}={most}", self.metric.name()),
            Bound::Percent(percent) => write!(f, "{}={percent}%", self.metric.name()),
        }
    }
}

/// What programs are sorted by. Less is better.
pub(crate) type Key = [u64; 4];

/// A measure, and the limits for one input.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub by: Metric,
    pub bounds: Vec<(Metric, u64)>,
}

impl Goal {
    /// How far `costs` are over the limits, in thousandths of each. So a search that is outside them can head for them.
    fn excess(&self, costs: Costs) -> u64 {
        let over = |&(metric, most): &(Metric, u64)| {
            (1000 * metric.of(costs).saturating_sub(most)).div_ceil(most.max(1))
        };
        self.bounds.iter().map(over).sum()
    }

    pub fn admits(&self, costs: Costs) -> bool {
        self.excess(costs) == 0
    }

    pub fn key(&self, costs: Costs) -> Key {
        self.key_by(self.by, costs)
    }

    /// The same with another measure.
    pub fn key_by(&self, by: Metric, costs: Costs) -> Key {
        let [first, second, third] = by.key(costs);
        [self.excess(costs), first, second, third]
    }
}
