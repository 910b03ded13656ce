//! What the tests on the way to a state have shown.

use std::cmp::Ordering;

use hashbrown::HashMap;
use whilec_analysis::internal::{Interval, Orders};
use whilec_frontend::{ArithOp, CompareOp};

use super::ranges::{arithmetic, truth};
use crate::prover::terms::{Kind, Op, Term, Terms};

/// Older ones are forgotten.
const MAX_FACTS: usize = 64;
/// How far down a term is followed.
const MAX_DEPTH: usize = 6;

/// Pairs of terms, each with how the first may stand to the second.
#[derive(Clone, Default)]
pub(super) struct Facts(Vec<(Term, Orders, Term)>);

impl Facts {
    /// Notes that the truth value `test` is as `holds` says.
    pub fn assume(&mut self, terms: &mut Terms, test: Term, holds: bool) {
        self.assume_within(terms, test, holds, MAX_DEPTH);
        self.0.drain(..self.0.len().saturating_sub(MAX_FACTS));
    }

    fn assume_within(&mut self, terms: &mut Terms, test: Term, holds: bool, depth: usize) {
        let orders = |op| Orders::from(if holds { op } else { CompareOp::negated(op) });
        match terms[test].kind {
            Kind::Num(_) => {}
            Kind::Apply(Op::Less, a, b) => self.add((a, orders(CompareOp::Lt), b)),
            Kind::Apply(Op::Equal, a, b) => self.add((a, orders(CompareOp::Eq), b)),
            _ if depth > 0
                && let Some(inner) = terms.negated(test) =>
            {
                self.assume_within(terms, inner, !holds, depth - 1)
            }
            Kind::Apply(Op::And, a, b) if holds && depth > 0 => {
                [a, b].into_iter().for_each(|operand| self.assume_within(terms, operand, true, depth - 1))
            }
            _ => self.add((test, CompareOp::Eq.into(), terms.num(holds.into()))),
        }
    }

    /// A fact that is known already only becomes the newest, since each about a term adds to the cost of its range.
    fn add(&mut self, fact: (Term, Orders, Term)) {
        self.0.retain(|&known| known != fact);
        self.0.push(fact);
    }

    /// Keeps what `other` knows too.
    pub fn keep_common(&mut self, other: &Facts) {
        self.0.retain(|fact| other.0.contains(fact));
    }

    /// The values that `term` may have.
    pub fn range(&self, terms: &Terms, term: Term) -> Interval {
        self.range_within(terms, term, MAX_DEPTH)
    }

    fn range_within(&self, terms: &Terms, term: Term, depth: usize) -> Interval {
        let (kind, Some(depth)) = (terms[term].kind, depth.checked_sub(1)) else { return terms.bounds(term) };
        terms.facts_read.update(|count| count + self.0.len());
        let range = |operand| self.range_within(terms, operand, depth);
        let compared = |a, b, op: CompareOp| truth(self.orders_within(terms, [a, b], depth), op.into());
        let values = match kind {
            Kind::Num(value) => return Interval::exactly(value),
            Kind::Apply(Op::Arith(op), a, b) => arithmetic(op, range(a), range(b)),
            Kind::Apply(Op::Less, a, b) => compared(a, b, CompareOp::Lt),
            Kind::Apply(Op::Equal, a, b) => compared(a, b, CompareOp::Eq),
            Kind::Apply(Op::And, a, b) => {
                arithmetic(ArithOp::Mul, range(a).meet(Interval::TRUTH), range(b).meet(Interval::TRUTH))
            }
            _ => terms.bounds(term),
        };
        let narrow = |values: Interval, (orders, other)| {
            values.narrowed(orders, self.range_within(terms, other, depth.min(1)))
        };
        self.about(term).fold(values, narrow)
    }

    /// How `a` may stand to `b`.
    pub fn orders(&self, terms: &Terms, a: Term, b: Term) -> Orders {
        self.orders_within(terms, [a, b], MAX_DEPTH)
    }

    fn orders_within(&self, terms: &Terms, [a, b]: [Term; 2], depth: usize) -> Orders {
        let [a, b] = [a, b].map(|term| Operand {
            sum: terms.base_and_offset(term),
            range: self.range_within(terms, term, depth),
        });
        let mut orders = a.range.orders(b.range);
        if a.sum.0 == b.sum.0 {
            let distance = a.sum.1.wrapping_sub(b.sum.1);
            if shifted(b.range, distance).or(shifted(a.range, distance.wrapping_neg())).is_some() {
                orders = orders & Interval::exactly(distance).orders(Interval::exactly(0));
            }
        }
        for &(p, known, q) in &self.0 {
            let [p_sum, q_sum] = [p, q].map(|term| terms.base_and_offset(term));
            for (p, known, q) in [((p, p_sum), known, (q, q_sum)), ((q, q_sum), known.swapped(), (p, p_sum))]
            {
                if (p.1.0, q.1.0) == (a.sum.0, b.sum.0) {
                    let [p, q] = [p, q].map(|(term, sum)| Operand { sum, range: terms.bounds(term) });
                    orders = orders
                        & implied([a, b], [p, q], known)
                        & implied([b, a], [q, p], known.swapped()).swapped();
                }
            }
        }
        orders
    }

    /// How `term` may stand to other terms.
    fn about(&self, term: Term) -> impl Iterator<Item = (Orders, Term)> {
        self.0.iter().filter_map(move |&(a, orders, b)| {
            if a == term { Some((orders, b)) } else { (b == term).then(|| (orders.swapped(), a)) }
        })
    }

    /// Whether `term` is surely not 0.
    pub fn excludes_zero(&self, terms: &Terms, term: Term) -> bool {
        let is_ruled_out = |(orders, other): (Orders, Term)| {
            terms.constant(other) == Some(0) && !orders.allows(Ordering::Equal)
        };
        !self.range(terms, term).contains(0) || self.about(term).any(is_ruled_out)
    }

    /// `term`, with each part near its top that can have only one value replaced by that.
    pub fn folded(&self, terms: &mut Terms, term: Term) -> Term {
        self.folded_within(terms, term, MAX_DEPTH)
    }

    fn folded_within(&self, terms: &mut Terms, term: Term, depth: usize) -> Term {
        match (self.range_within(terms, term, depth).constant(), terms[term].kind) {
            (Some(value), _) => terms.num(value),
            (_, Kind::Apply(op, a, b)) if depth > 1 => {
                let [a, b] = [a, b].map(|operand| self.folded_within(terms, operand, depth - 1));
                terms.apply(op, a, b)
            }
            _ => term,
        }
    }

    /// `term`, with each part that is known to equal a constant or an older term replaced by that.
    pub fn rewritten(&self, terms: &mut Terms, term: Term) -> Term {
        if let Some(value) = self.range(terms, term).constant() {
            return terms.num(value);
        }
        let age = |term: Term| (terms.constant(term).is_none(), terms[term].time, terms[term].sample, term);
        let equal = self.0.iter().filter(|&&(_, orders, _)| orders == CompareOp::Eq.into());
        let mut done: HashMap<Term, Term> =
            equal.map(|&(a, _, b)| if age(a) > age(b) { (a, b) } else { (b, a) }).collect();
        if done.is_empty() { term } else { rewrite(terms, term, &mut done, 4 * MAX_DEPTH) }
    }
}

/// A term as another plus a constant, and the values that it may have.
#[derive(Clone, Copy)]
struct Operand {
    sum: (Option<Term>, i64),
    range: Interval,
}

/// `values + by`, unless that may wrap.
fn shifted(values: Interval, by: i64) -> Option<Interval> {
    values.apply_unwrapped(ArithOp::Add, Interval::exactly(by))
}

/// How `a` may stand to `b`, given how `p` stands to `q`. Those are the same terms but for constants, as in
/// `i + 1 < n` and `i < n - 3`. It takes the range of `b` to show that nothing wraps in between.
fn implied([a, b]: [Operand; 2], [p, q]: [Operand; 2], known: Orders) -> Orders {
    let (p_to_a, b_to_q) = (a.sum.1.wrapping_sub(p.sum.1), q.sum.1.wrapping_sub(b.sum.1));
    let is_exact = shifted(b.range, b_to_q)
        .and_then(|q_range| shifted(p.range.narrowed(known, q_range), p_to_a))
        .is_some();
    // a - b = p - q - gap
    match p_to_a.checked_add(b_to_q).and_then(i64::checked_neg) {
        _ if (p_to_a, b_to_q) == (0, 0) => known,
        Some(gap) if is_exact && gap.unsigned_abs() < 1 << 62 => {
            Interval::ALL.narrowed(known, Interval::exactly(0)).orders(Interval::exactly(gap))
        }
        _ => Orders::ANY,
    }
}

fn rewrite(terms: &mut Terms, term: Term, done: &mut HashMap<Term, Term>, depth: usize) -> Term {
    match (done.get(&term), terms[term].kind) {
        (Some(&known), _) => known,
        (None, Kind::Apply(op, a, b)) if depth > 0 => {
            let [a, b] = [a, b].map(|operand| rewrite(terms, operand, done, depth - 1));
            *done.entry(term).or_insert(terms.apply(op, a, b))
        }
        _ => term,
    }
}
