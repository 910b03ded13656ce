//! Intervals of the textbook's unbounded integers.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::fmt;

use whilec_frontend::ArithOp;

use crate::{Interval, Orders};

const INF: i128 = i128::MAX;

/// The integers from one bound to the other, or none. A bound beyond 127 bits is moved outwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    low: i128,
    high: i128,
}

impl Bounds {
    pub(crate) const EMPTY: Bounds = Bounds { low: INF, high: -INF };
    pub(crate) const ALL: Bounds = Bounds { low: -INF, high: INF };

    pub(crate) fn new(low: i128, high: i128) -> Bounds {
        let bounds = Bounds { low: low.clamp(-INF, INF - 1), high: high.max(1 - INF) };
        if low <= high { bounds } else { Bounds::EMPTY }
    }

    pub(crate) fn exactly(value: i64) -> Bounds {
        Bounds::new(value.into(), value.into())
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn join(self, other: Bounds) -> Bounds {
        Bounds { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn meet(self, other: Bounds) -> Bounds {
        Bounds::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// A bound that has moved goes to infinity.
    pub(crate) fn widen(self, newer: Bounds) -> Bounds {
        Bounds {
            low: if newer.low < self.low { -INF } else { self.low },
            high: if newer.high > self.high { INF } else { self.high },
        }
    }

    /// Only an infinite bound comes back.
    pub(crate) fn narrow(self, newer: Bounds) -> Bounds {
        Bounds::new(
            if self.low == -INF { newer.low } else { self.low },
            if self.high == INF { newer.high } else { self.high },
        )
    }

    /// The values of `self op right`, where that does not fail.
    pub(crate) fn apply(self, op: ArithOp, right: Bounds) -> Bounds {
        let corners = |right: Bounds, operator: fn(i128, i128) -> i128| {
            let values = [self.low, self.high].map(|a| [right.low, right.high].map(|b| operator(a, b)));
            let values = values.into_iter().flatten().filter(|_| !right.is_empty());
            values.fold(Bounds::EMPTY, |all, value| all.join(Bounds::new(value, value)))
        };
        let sum = |a: i128, b: i128, end: i128| if a == end || b == end { end } else { a.saturating_add(b) };
        let [negative, positive] = [Bounds::new(-INF, -1), Bounds::new(1, INF)].map(|half| half.meet(right));
        let quotient = |a: i128, b: i128| if a.abs() == INF { a * b.signum() } else { a / b };
        match op {
            _ if self.is_empty() || right.is_empty() => Bounds::EMPTY,
            ArithOp::Add => Bounds::new(sum(self.low, right.low, -INF), sum(self.high, right.high, INF)),
            ArithOp::Sub => self.apply(ArithOp::Add, Bounds::new(-right.high, -right.low)),
            ArithOp::Mul => corners(right, i128::saturating_mul),
            ArithOp::Div => corners(negative, quotient).join(corners(positive, quotient)),
            ArithOp::Rem if negative.join(positive).is_empty() => Bounds::EMPTY,
            ArithOp::Rem if self.low == self.high && right.low == right.high => corners(right, |a, b| a % b),
            ArithOp::Rem => {
                let largest = right.high.max(-right.low);
                let most = if largest == INF { INF } else { largest - 1 };
                Bounds::new(self.low.clamp(-most, 0), self.high.clamp(0, most))
            }
        }
    }

    /// Those of its values that stand in one of `orders` to a value of `right`.
    pub(crate) fn standing(self, orders: Orders, right: Bounds) -> Bounds {
        let below = Bounds::new(-INF, if right.high == INF { INF } else { right.high - 1 });
        let above = Bounds::new(if right.low == -INF { -INF } else { right.low.saturating_add(1) }, INF);
        let parts = [(Less, below), (Equal, right), (Greater, above)].into_iter();
        let allowed = parts.filter(|&(order, _)| orders.allows(order) && !right.is_empty());
        allowed.fold(Bounds::EMPTY, |all, (_, part)| all.join(self.meet(part)))
    }

    /// The values that fit in 64 bits.
    pub(crate) fn to_wrapping(self) -> Interval {
        let bounds = self.meet(Interval::ALL.into());
        if bounds.is_empty() { Interval::EMPTY } else { Interval::new(bounds.low as i64, bounds.high as i64) }
    }

    /// The same with the ends of 64 bits as infinities, unless it is just one of them.
    pub(crate) fn opened(self) -> Bounds {
        let inside = Bounds::new(i128::from(i64::MIN) + 1, i128::from(i64::MAX) - 1);
        if self.low >= self.high { self } else { self.join(self.meet(inside).widen(self)) }
    }

    /// The inverse of its text.
    pub(crate) fn read(text: &str) -> Option<Bounds> {
        let (low, high) = text.strip_prefix('[')?.strip_suffix(']')?.split_once(',')?;
        let low = if low == "-inf" { -INF } else { low.parse().ok()? };
        Some(Bounds::new(low, if high == "inf" { INF } else { high.parse().ok()? }))
            .filter(|bounds| !bounds.is_empty())
    }
}

impl From<Interval> for Bounds {
    fn from(interval: Interval) -> Bounds {
        let [low, high] = interval.bounds();
        Bounds::new(low.into(), high.into())
    }
}

/// `[0,9]` or `[-inf,5]`.
impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let low = if self.low == -INF { "-inf".into() } else { self.low.to_string() };
        let high = if self.high == INF { "inf".into() } else { self.high.to_string() };
        write!(f, "[{low},{high}]")
    }
}
