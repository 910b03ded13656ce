//! How Bril's `print` writes a value.

use whilec_frontend::Type;

const DECIMALS: usize = 17;

/// A double that lies halfway between two results has no more digits than this.
const DIGITS_OF_TIE: usize = 40;

/// The sizes that are written with no exponent: those whose rounded logarithm is between -10 and 10.
const PLAIN: std::ops::RangeInclusive<f64> = 1.0000000000000021e-10..=9.999999999999979e9;

pub(crate) fn printed(of_type: Type, value: i64) -> String {
    match of_type {
        Type::FLOAT => float(f64::from_bits(value as u64)),
        // What the reference interpreter shows. No address can be seen.
        _ if of_type.pointee().is_some() => "[object Object]".into(),
        _ => of_type.word(value),
    }
}

fn float(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string().replace("inf", "Infinity");
    }
    let is_plain = value == 0.0 || PLAIN.contains(&value.abs());
    let written =
        |decimals| if is_plain { format!("{value:.decimals$}") } else { format!("{value:.decimals$e}") };
    let mut text = written(DECIMALS);
    if may_be_tie(value) {
        // A tie goes away from zero. It ends in 25 or in 75, and only the first has been rounded the other way.
        let exact = written(DIGITS_OF_TIE);
        let last = exact.find('.').expect("there are decimals") + DECIMALS;
        if exact[last..].starts_with("25") {
            text.replace_range(last..=last, "3");
        }
    }
    if value.abs() < 1.0 { text } else { text.replace('e', "e+") }
}

/// A tie has just one digit more than is written. So it has at most 18 binary places, since each makes a decimal one.
/// It is no whole number, since an odd one of 19 digits does not fit a double.
fn may_be_tie(value: f64) -> bool {
    value.fract() != 0.0 && (value * f64::from(1 << (DECIMALS + 1))).fract() == 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_have_17_decimals_and_ties_go_away_from_zero() {
        let tie = 0.5f64.powi(18);
        for (value, text) in [
            (-0.0, "-0.00000000000000000"),
            (0.1, "0.10000000000000001"),
            (tie, "0.00000381469726563"),
            (-3.0 * tie, "-0.00001144409179688"),
            (9999999999.0, "9999999999.00000000000000000"),
            (1e10, "1.00000000000000000e+10"),
            (1e10 + 1.0 / 256.0, "1.00000000000039063e+10"),
            (-1e-10, "-1.00000000000000004e-10"),
            (f64::NEG_INFINITY, "-Infinity"),
            (-f64::NAN, "NaN"),
        ] {
            assert_eq!(float(value), text);
        }
    }
}
