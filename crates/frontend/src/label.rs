//! The labels of elementary blocks.

use std::fmt;

/// The label of an elementary block: `3`, or `3'` for a block that a pass has added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub(crate) number: u32,
    pub(crate) primes: u32,
}

/// More primes than this are written as a count, `1'51`, or output would grow quadratically.
const MAX_SPELLED_PRIMES: u32 = 50;

impl Label {
    /// The number, without the primes.
    pub fn number(self) -> u32 {
        self.number
    }

    /// Reads what follows the `]` of a block, in any of its spellings. `None` if it is too large.
    pub(crate) fn read(text: &str) -> Option<Label> {
        let (mut number, mut primes, mut count) = (0u32, 0u32, 0u32);
        for c in text.chars() {
            let superscript = || "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip(0..).find(|&(digit, _)| digit == c);
            if let Some(digit) = c.to_digit(10).or_else(|| Some(superscript()?.1)) {
                let field = if primes == 0 { &mut number } else { &mut count };
                *field = field.checked_mul(10)?.checked_add(digit)?;
            }
            primes += match c {
                '\'' | '′' | '’' => 1,
                '″' => 2,
                '‴' => 3,
                _ => 0,
            };
        }
        // The upper half is left free for the primes that passes add.
        (count < u32::MAX / 2).then_some(Label { number, primes: primes.max(count) })
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        if self.primes > MAX_SPELLED_PRIMES {
            return write!(f, "'{}", self.primes);
        }
        (0..self.primes).try_for_each(|_| f.write_str("'"))
    }
}
