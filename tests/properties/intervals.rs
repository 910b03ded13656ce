//! `branch`, `sr` and the prover all rest on the arithmetic of intervals.

use whilec_analysis::internal::{Interval, Orders};
use whilec_frontend::ArithOp::{Add, Div, Mul, Rem, Sub};
use whilec_frontend::CompareOp::{Eq, Ge, Gt, Le, Lt, Ne};

const CORNERS: [i64; 11] = [i64::MIN, i64::MIN + 1, -7, -2, -1, 0, 1, 3, 1 << 62, i64::MAX - 1, i64::MAX];

/// Each interval between two corners, with each corner in it.
fn members() -> impl Iterator<Item = (Interval, i64)> {
    let intervals = CORNERS.into_iter().flat_map(|low| CORNERS.map(|high| Interval::new(low, high)));
    intervals.flat_map(|own| {
        CORNERS.into_iter().filter(move |&value| own.contains(value)).map(move |value| (own, value))
    })
}

#[test]
fn no_operation_loses_a_value() {
    for ((left, a), (right, b)) in members().flat_map(|first| members().map(move |second| (first, second))) {
        let quotients = (b != 0).then(|| [(Div, a.wrapping_div(b)), (Rem, a.wrapping_rem(b))]);
        let results = [(Add, a.wrapping_add(b)), (Sub, a.wrapping_sub(b)), (Mul, a.wrapping_mul(b))];
        for (op, value) in results.into_iter().chain(quotients.into_iter().flatten()) {
            assert!(left.apply(op, right).contains(value), "{a} in {left} {op:?} {b} in {right}");
        }
        assert!(left.apply_unwrapped(Mul, right).is_none() || a.checked_mul(b).is_some());
        assert!(left.orders(right).allows(a.cmp(&b)));
        assert!([left.join(right), left.widen(right)].iter().all(|all| all.contains(a) && all.contains(b)));
        for (op, holds) in [(Lt, a < b), (Le, a <= b), (Gt, a > b), (Ge, a >= b), (Eq, a == b), (Ne, a != b)]
        {
            let orders = if holds { Orders::from(op) } else { !Orders::from(op) };
            assert!(
                left.narrowed(orders, right).contains(a)
                    && right.narrowed(orders.swapped(), left).contains(b)
            );
        }
    }
}
