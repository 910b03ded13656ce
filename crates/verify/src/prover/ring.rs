//! The laws of `+`, `-` and `*`, which hold for wrapping integers as for any ring.
//!
//! The difference of two terms is multiplied out, largest part first, until it vanishes.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::terms::{Kind, Op, Term, Terms};

const MAX_EXPANSIONS: usize = 48;
const MAX_MONOMIALS: usize = 64;
const MAX_DEGREE: usize = 8;

/// The fuel that one attempt is worth.
pub(super) const COST: usize = 100;

/// A sorted product of terms.
type Monomial = SmallVec<[Term; 4]>;

#[derive(Clone, Default)]
struct Polynomial(BTreeMap<Monomial, i64>);

impl Polynomial {
    fn single(monomial: Monomial, factor: i64) -> Polynomial {
        Polynomial::default().plus(&Polynomial([(monomial, 1)].into()), factor)
    }

    fn plus(mut self, other: &Polynomial, factor: i64) -> Polynomial {
        for (monomial, &coefficient) in &other.0 {
            let sum = self.0.entry(monomial.clone()).or_insert(0);
            *sum = sum.wrapping_add(coefficient.wrapping_mul(factor));
            if *sum == 0 {
                self.0.remove(monomial);
            }
        }
        self
    }

    fn times(&self, other: &Polynomial) -> Polynomial {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs.fold(Polynomial::default(), |sum, ((left, a), (right, b))| {
            let mut product: Monomial = left.iter().chain(right).copied().collect();
            product.sort_unstable();
            sum.plus(&Polynomial::single(product, *a), *b)
        })
    }

    fn with(&self, atom: Term, value: &Polynomial) -> Polynomial {
        self.0.iter().fold(Polynomial::default(), |sum, (monomial, &coefficient)| {
            let others =
                Polynomial::single(monomial.iter().copied().filter(|&factor| factor != atom).collect(), 1);
            let power = monomial.iter().filter(|&&factor| factor == atom);
            sum.plus(&power.fold(others, |product, _| product.times(value)), coefficient)
        })
    }
}

/// Shows that the terms of `goal`, the larger first, are equal if the returned pairs are. Each pair
/// is smaller or older than the goal. `definitions` are merges that are known to equal other terms.
pub(super) fn equate(
    terms: &Terms,
    goal: [Term; 2],
    definitions: &HashMap<Term, Term>,
) -> Option<Vec<[Term; 2]>> {
    let mut pairing = Expansion { terms, goal, definitions: None, atoms: Vec::new(), pairs: Vec::new() };
    let mut unfolding =
        Expansion { terms, goal, definitions: Some(definitions), atoms: Vec::new(), pairs: Vec::new() };
    if pairing.vanishes(&[], 0) {
        Some(pairing.pairs)
    } else {
        (!definitions.is_empty() && unfolding.vanishes(&[], 0)).then_some(unfolding.pairs)
    }
}

/// Shows that the terms of `goal` differ by as much as those of `known`, if the returned pairs are equal.
/// Each of those is older than the goal.
pub(super) fn restates(terms: &Terms, goal: [Term; 2], known: [Term; 2]) -> Option<Vec<[Term; 2]>> {
    let none = HashMap::new();
    [1, -1].into_iter().find_map(|sign| {
        let mut expansion =
            Expansion { terms, goal, definitions: Some(&none), atoms: Vec::new(), pairs: Vec::new() };
        expansion.vanishes(&[(known[0], sign), (known[1], -sign)], 0).then_some(expansion.pairs)
    })
}

/// Shows that the first of two `addresses` is `distance` more than the second, if the returned pairs are equal.
/// Each pair is smaller than the two.
pub(super) fn differ_by(terms: &Terms, addresses: [Term; 2], distance: i64) -> Option<Vec<[Term; 2]>> {
    let [a, b] = addresses;
    let mut expansion = Expansion {
        terms,
        goal: [a.max(b), a.min(b)],
        definitions: None,
        atoms: Vec::new(),
        pairs: Vec::new(),
    };
    let constant = if a >= b { distance.wrapping_neg() } else { distance };
    expansion.vanishes(&[], constant).then_some(expansion.pairs)
}

struct Expansion<'a> {
    terms: &'a Terms,
    goal: [Term; 2],
    definitions: Option<&'a HashMap<Term, Term>>,
    atoms: Vec<Term>,
    pairs: Vec<[Term; 2]>,
}

impl Expansion<'_> {
    /// Whether the difference of the goal is 0, with `more` multiples of terms and a `constant` added to it.
    fn vanishes(&mut self, more: &[(Term, i64)], constant: i64) -> bool {
        let [left, right] = self.goal.map(|term| self.atom(term));
        let left = left.plus(&Polynomial::single(Monomial::new(), 1), constant);
        let mut difference = more
            .iter()
            .fold(left.plus(&right, -1), |sum, &(term, factor)| sum.plus(&self.atom(term), factor));
        for _ in 0..MAX_EXPANSIONS {
            if difference.0.len() > MAX_MONOMIALS
                || difference.0.keys().any(|monomial| monomial.len() > MAX_DEGREE)
            {
                return false;
            }
            let mut atoms: Vec<Term> = difference.0.keys().flatten().copied().collect();
            atoms.sort_unstable();
            let Some((atom, value)) =
                atoms.into_iter().rev().find_map(|atom| Some((atom, self.expand(atom)?)))
            else {
                break;
            };
            difference = difference.with(atom, &value);
        }
        difference.0.is_empty()
    }

    fn expand(&mut self, term: Term) -> Option<Polynomial> {
        match self.terms[term].kind {
            Kind::Apply(Op::ADD, a, b) => Some(self.atom(a).plus(&self.atom(b), 1)),
            Kind::Apply(Op::SUB, a, b) => Some(self.atom(a).plus(&self.atom(b), -1)),
            Kind::Apply(Op::MUL, a, b) => Some(self.atom(a).times(&self.atom(b))),
            _ => Some(self.atom(*self.definitions?.get(&term)?)),
        }
    }

    /// `term` as a polynomial. If an earlier atom looks like it, that one stands for both.
    fn atom(&mut self, mut term: Term) -> Polynomial {
        let info = self.terms[term];
        if let Kind::Num(value) = info.kind {
            return Polynomial::single(Monomial::new(), value);
        }
        if !self.atoms.contains(&term) {
            let is_twin = |&other: &Term| {
                // A definition can bring in terms larger than the goal, so a pair must then be older.
                let time = |pair: [Term; 2]| pair.map(|term| self.terms[term].time).into_iter().max();
                let is_smaller = match self.definitions {
                    None => [term.max(other), term.min(other)] < self.goal,
                    Some(_) => time([term, other]) < time(self.goal),
                };
                let is_load = |term: Term| matches!(self.terms[term].kind, Kind::Apply(Op::Load, ..));
                let looks_alike = self.terms[other].look == info.look
                    || (self.terms.regroups_sums && is_load(term) && is_load(other));
                is_smaller && self.terms[other].sample == info.sample && looks_alike
            };
            match self.atoms.iter().copied().find(is_twin) {
                Some(twin) => self.pairs.push([std::mem::replace(&mut term, twin), twin]),
                None => self.atoms.push(term),
            }
        }
        Polynomial::single(smallvec![term], 1)
    }
}
