//! Polynomials over wrapping integers, whose unknowns are versions of variables.

use smallvec::{SmallVec, smallvec};

use crate::Version;

/// A larger result is given up, which keeps each operation cheap.
const MAX_MONOMIALS: usize = 8;
const MAX_DEGREE: usize = 3;

/// A sorted product of unknowns. That of none is 1.
pub type Monomial = SmallVec<[Version; 2]>;

/// A sum of monomials, sorted, each with a coefficient that is not 0. So equal sums are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Polynomial(SmallVec<[(Monomial, i64); 2]>);

impl Polynomial {
    /// Just `value`.
    pub fn number(value: i64) -> Polynomial {
        Polynomial::sum_of([(Monomial::new(), value)])
    }

    /// Just the value of `version`.
    pub fn unknown(version: Version) -> Polynomial {
        Polynomial(smallvec![(smallvec![version], 1)])
    }

    fn sum_of(parts: impl IntoIterator<Item = (Monomial, i64)>) -> Polynomial {
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in parts {
            match sum.0.binary_search_by(|(known, _)| known.cmp(&monomial)) {
                Ok(place) => sum.0[place].1 = sum.0[place].1.wrapping_add(coefficient),
                Err(place) => sum.0.insert(place, (monomial, coefficient)),
            }
        }
        sum.0.retain(|(_, coefficient)| *coefficient != 0);
        sum
    }

    fn if_small(self) -> Option<Polynomial> {
        let is_small =
            self.0.len() <= MAX_MONOMIALS && self.0.iter().all(|(monomial, _)| monomial.len() <= MAX_DEGREE);
        is_small.then_some(self)
    }

    /// Each monomial with its coefficient. The constant comes first.
    pub fn monomials(&self) -> &[(Monomial, i64)] {
        &self.0
    }

    /// Each occurrence of an unknown.
    pub fn unknowns(&self) -> impl Iterator<Item = Version> {
        self.0.iter().flat_map(|(monomial, _)| monomial.iter().copied())
    }

    /// Its value, if it has no unknown.
    pub fn constant(&self) -> Option<i64> {
        let (rest, constant) = self.split_constant();
        rest.is_empty().then_some(constant)
    }

    /// The monomials that have an unknown, and the constant.
    fn split_constant(&self) -> (&[(Monomial, i64)], i64) {
        match &self.0[..] {
            [(first, constant), rest @ ..] if first.is_empty() => (rest, *constant),
            all => (all, 0),
        }
    }

    /// The `x` and the `c` of `x + c`, if it has that form.
    pub fn as_offset(&self) -> Option<(Version, i64)> {
        match self.split_constant() {
            ([(monomial, 1)], constant) if monomial.len() == 1 => Some((monomial[0], constant)),
            _ => None,
        }
    }

    /// By how much it is greater than `other`, if that is a constant.
    pub fn distance_from(&self, other: &Polynomial) -> Option<i64> {
        let ((rest, constant), (other_rest, other_constant)) =
            (self.split_constant(), other.split_constant());
        (rest == other_rest).then(|| constant.wrapping_sub(other_constant))
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i64, other: &Polynomial) -> Option<Polynomial> {
        let scaled = other.0.iter().map(|(monomial, value)| (monomial.clone(), value.wrapping_mul(factor)));
        Polynomial::sum_of(self.0.iter().cloned().chain(scaled)).if_small()
    }

    /// `self * other`
    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut products = Vec::new();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                monomial.sort_unstable();
                products.push((monomial, a.wrapping_mul(*b)));
            }
        }
        Polynomial::sum_of(products).if_small()
    }

    /// The same with each unknown replaced by its `value`.
    pub fn substituting(&self, value: impl Fn(Version) -> Option<Polynomial>) -> Option<Polynomial> {
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in &self.0 {
            let mut product = Polynomial::number(1);
            for &unknown in monomial {
                product = product.times(&value(unknown)?)?;
            }
            sum = sum.plus(*coefficient, &product)?;
        }
        Some(sum)
    }

    /// As in `n * i - 1`, with this `name` for each unknown.
    pub fn text<'a>(&self, name: impl Fn(Version) -> &'a str) -> String {
        let (rest, constant) = self.split_constant();
        let last = (constant != 0 || rest.is_empty()).then(|| (Monomial::new(), constant));
        let mut text = String::new();
        for (monomial, coefficient) in rest.iter().chain(&last) {
            let mut factors: Vec<String> = monomial.iter().map(|&unknown| name(unknown).into()).collect();
            if factors.is_empty() || coefficient.unsigned_abs() != 1 {
                factors.insert(0, coefficient.unsigned_abs().to_string());
            }
            text += match (text.is_empty(), *coefficient < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &factors.join(" * ");
        }
        text
    }
}
