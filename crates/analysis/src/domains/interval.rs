//! Intervals of wrapping integers.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::fmt;

use whilec_frontend::ArithOp;

use crate::Orders;

/// Where a bound that keeps growing goes. Below the first, adding a step does not wrap. A value that has
/// passed a strict test is at most the second.
const THRESHOLDS: [i64; 3] = [1 << 62, i64::MAX - 1, i64::MAX];

/// The integers from one bound to the other, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    low: i64,
    high: i64,
}

impl Interval {
    /// No value: no run comes here.
    pub const EMPTY: Interval = Interval { low: i64::MAX, high: i64::MIN };
    /// Any value.
    pub const ALL: Interval = Interval { low: i64::MIN, high: i64::MAX };
    /// Either truth value.
    pub const TRUTH: Interval = Interval { low: 0, high: 1 };

    /// From `low` to `high`, both included.
    #[inline]
    pub fn new(low: i64, high: i64) -> Interval {
        if low <= high { Interval { low, high } } else { Interval::EMPTY }
    }

    /// Just `value`.
    #[inline]
    pub fn exactly(value: i64) -> Interval {
        Interval { low: value, high: value }
    }

    /// The truth values that are possible.
    #[inline]
    pub fn truth(may_fail: bool, may_hold: bool) -> Interval {
        Interval::new((!may_fail).into(), may_hold.into())
    }

    /// Whether it has no value.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Its least value and its greatest.
    pub(crate) fn bounds(self) -> [i64; 2] {
        [self.low, self.high]
    }

    /// Its value, if it has just one.
    #[inline]
    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether `value` is in it.
    #[inline]
    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The least interval with the values of both.
    #[inline]
    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The values that are in both.
    #[inline]
    pub fn meet(self, other: Interval) -> Interval {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// At least the join. A chain of these grows only a few times.
    pub fn widen(self, newer: Interval) -> Interval {
        let threshold =
            |bound| THRESHOLDS.into_iter().find(|&threshold| threshold >= bound).unwrap_or(i64::MAX);
        if self.is_empty() {
            return newer;
        }
        Interval {
            low: if newer.low < self.low { !threshold(!newer.low) } else { self.low },
            high: if newer.high > self.high { threshold(newer.high) } else { self.high },
        }
    }

    /// At least the meet. Only a bound that widening may have set comes back, so this ends too.
    pub(crate) fn narrow(self, newer: Interval) -> Interval {
        self.meet(Interval::new(
            if THRESHOLDS.contains(&!self.low) { newer.low } else { self.low },
            if THRESHOLDS.contains(&self.high) { newer.high } else { self.high },
        ))
    }

    /// The values of `self op right`, where that does not fail.
    pub fn apply(self, op: ArithOp, right: Interval) -> Interval {
        self.apply_unwrapped(op, right).unwrap_or_else(|| match (self.constant(), right.constant(), op) {
            (Some(a), Some(b), ArithOp::Add) => Interval::exactly(a.wrapping_add(b)),
            (Some(a), Some(b), ArithOp::Sub) => Interval::exactly(a.wrapping_sub(b)),
            (Some(a), Some(b), ArithOp::Mul) => Interval::exactly(a.wrapping_mul(b)),
            _ => Interval::ALL,
        })
    }

    /// The same, or `None` if it may wrap.
    pub fn apply_unwrapped(self, op: ArithOp, right: Interval) -> Option<Interval> {
        if self.is_empty() || right.is_empty() {
            return Some(Interval::EMPTY);
        }
        match op {
            ArithOp::Add => {
                Some(Interval::new(self.low.checked_add(right.low)?, self.high.checked_add(right.high)?))
            }
            ArithOp::Sub => {
                Some(Interval::new(self.low.checked_sub(right.high)?, self.high.checked_sub(right.low)?))
            }
            ArithOp::Mul => self.corners(right, i64::checked_mul),
            // A division by 0 has no value, but what follows is not taken to be unreachable.
            _ if right == Interval::exactly(0) => None,
            ArithOp::Div => {
                let by_negative = self.corners(right.meet(Interval::new(i64::MIN, -1)), i64::checked_div)?;
                let by_positive = self.corners(right.meet(Interval::new(1, i64::MAX)), i64::checked_div)?;
                Some(by_negative.join(by_positive))
            }
            ArithOp::Rem => Some(self.remainder(right)),
        }
    }

    /// The values of an `operator` that is least and greatest where its operands are.
    fn corners(self, right: Interval, operator: impl Fn(i64, i64) -> Option<i64>) -> Option<Interval> {
        let mut all = Interval::EMPTY;
        if !right.is_empty() {
            for (a, b) in [
                (self.low, right.low),
                (self.low, right.high),
                (self.high, right.low),
                (self.high, right.high),
            ] {
                all = all.join(Interval::exactly(operator(a, b)?));
            }
        }
        Some(all)
    }

    fn remainder(self, right: Interval) -> Interval {
        if let (Some(a), Some(b)) = (self.constant(), right.constant()) {
            return Interval::exactly(a.wrapping_rem(b));
        }
        let most = (right.low.unsigned_abs().max(right.high.unsigned_abs()) - 1) as i64;
        Interval::new(self.low.clamp(-most, 0), self.high.clamp(0, most))
    }

    /// How a value of this may stand to one of `right`.
    #[inline]
    pub fn orders(self, right: Interval) -> Orders {
        let has_values = !self.is_empty() && !right.is_empty();
        Orders::new(
            has_values && self.low < right.high,
            !self.meet(right).is_empty(),
            has_values && self.high > right.low,
        )
    }

    /// Those of its values that stand in one of `orders` to a value of `right`.
    pub fn narrowed(self, orders: Orders, right: Interval) -> Interval {
        let mut all = Interval::EMPTY;
        if right.is_empty() {
            return all;
        }
        if orders.allows(Less)
            && let Some(high) = right.high.checked_sub(1)
        {
            all = all.join(self.meet(Interval::new(i64::MIN, high)));
        }
        if orders.allows(Equal) {
            all = all.join(self.meet(right));
        }
        if orders.allows(Greater)
            && let Some(low) = right.low.checked_add(1)
        {
            all = all.join(self.meet(Interval::new(low, i64::MAX)));
        }
        all
    }
}

/// `[1, 9]`, with `-∞` and `∞` for the least and the greatest integer.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |value| match value {
            i64::MIN => "-∞".into(),
            i64::MAX => "∞".into(),
            _ => value.to_string(),
        };
        if self.is_empty() {
            f.write_str("∅")
        } else {
            write!(f, "[{}, {}]", bound(self.low), bound(self.high))
        }
    }
}
