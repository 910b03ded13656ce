//! The menu of the playground.

macro_rules! samples {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../samples/", $name)))),*]
    };
}

/// Each name with its text. The first is shown at the start.
pub const SAMPLES: &[(&str, &str)] = samples![
    "invariant.while",
    "combining.while",
    "busy.while",
    "live.while",
    "faint-loop.while",
    "binomial.while",
    "collatz.while",
    "faint-cycle.while",
    "faint.while",
    "fibonacci.while",
    "gcd.while",
    "hanoi.while",
    "horner.while",
    "isqrt.while",
    "line.while",
    "palindrome.while",
    "power.while",
    "pressure.while",
    "primes.while",
    "quadratic.while",
    "strides.while",
    "total.while",
    "weekday.while",
    "quicksort.tac",
    "nanjing-available.tac",
    "nanjing-blocks.tac",
    "nanjing-live.tac",
    "nanjing-reaching.tac",
    "labs/square.tac",
    "labs/steps.quad",
    "labs/digits.ir",
    "labs/digits-by-hand.ir",
    "bril/heron.bril",
    "bril/histogram.bril",
    "bril/squares.bril",
];
