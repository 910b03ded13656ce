//! Passes tests: two together, or one while the other side waits.

use whilec_analysis::internal::Interval;
use whilec_frontend::ArithOp;

use super::Walk;
use super::graph::Step;
use super::state::State;
use crate::prover::terms::{Kind, Op, Term};

impl Walk<'_> {
    /// The value of each side's event, if that is a test.
    pub(super) fn tests(&mut self, state: &State) -> [Option<Term>; 2] {
        [0, 1].map(|side| match self.charts[side].graph.points[state.events[side]].step {
            step @ Step::Test(_) => self.ledger.value(state, side, step),
            _ => None,
        })
    }

    /// The ways that `test` may go: 0 if it holds, and 1 if not.
    pub(super) fn ways(&self, state: &State, test: Term) -> impl Iterator<Item = usize> + use<> {
        let terms = &self.ledger.terms;
        let values =
            if self.attempt.uses_facts { state.facts.range(terms, test) } else { terms.bounds(test) };
        (0..2).filter(move |&way| values.contains((way == 0).into()))
    }

    /// Whether two tests seem to be the same, or each other's opposite.
    pub(super) fn look_alike(&self, tests: [Term; 2]) -> bool {
        self.opposition(tests).is_some()
    }

    fn opposition(&self, tests: [Term; 2]) -> Option<bool> {
        let [a, b] = tests.map(|test| self.ledger.terms[test].sample);
        (a == b).then_some(false).or((a == 1i64.wrapping_sub(b)).then_some(true))
    }

    /// Goes on from `state`, and says so, unless no side can take a test.
    pub(super) fn pass_tests(&mut self, state: &State, must_both_move: bool) -> bool {
        let tests = self.tests(state);
        if let [Some(a), Some(b)] = tests
            && let Some(are_opposite) = self.pair(state, [a, b], must_both_move)
        {
            for way in self.ways(state, a) {
                let other = way ^ usize::from(are_opposite);
                if self.ways(state, b).any(|own| own == other) {
                    self.take(state, [Some((a, way)), Some((b, other))]);
                }
            }
            return true;
        }
        let alone = (0..2).filter_map(|side| Some((side, tests[side].filter(|_| !must_both_move)?)));
        let eagerness = |&(side, test): &(usize, Term)| {
            (self.ways(state, test).count() < 2, !self.is_at_head(state, side), self.charts[side].test_count)
        };
        let Some((side, test)) = alone.max_by_key(eagerness) else { return false };
        for way in self.ways(state, test) {
            self.take(state, [0, 1].map(|mover| (mover == side).then_some((test, way))));
        }
        true
    }

    fn take(&mut self, state: &State, moves: [Option<(Term, usize)>; 2]) {
        let mut branch = self.ledger.branch(state);
        for &(test, way) in moves.iter().flatten().filter(|_| self.attempt.uses_facts) {
            branch.facts.assume(&mut self.ledger.terms, test, way == 0);
        }
        let next = |side: usize| {
            moves[side].map(|(_, way)| self.charts[side].graph.points[state.events[side]].next[way])
        };
        self.go(branch, [next(0), next(1)]);
    }

    /// If the `tests` are to go together, requires what that takes, and says whether they go opposite ways.
    fn pair(&mut self, state: &State, tests: [Term; 2], is_forced: bool) -> Option<bool> {
        let terms = &self.ledger.terms;
        let [a, b] = tests.map(|test| terms.negated(test).unwrap_or(test));
        let differ_in_sign = (a == tests[0]) != (b == tests[1]);
        let opposition = self.opposition([a, b]);
        if opposition.is_none()
            && self.attempt.uses_facts
            && (self.scale(state, [a, b]) || self.scale(state, [b, a]))
        {
            return Some(differ_in_sign);
        }
        let are_opposite = opposition.or(is_forced.then_some(false))?;
        let b = if are_opposite { self.ledger.terms.not(b) } else { b };
        self.require(state, [a, b], "the tests agree");
        Some(differ_in_sign != are_opposite)
    }

    /// `a < b` is `a * k < b * k`, if k is positive and neither product wraps. If the second comparison
    /// seems to be such a multiple of the first, this requires that it is.
    fn scale(&mut self, state: &State, comparisons: [Term; 2]) -> bool {
        let terms = &mut self.ledger.terms;
        let [Kind::Apply(op @ (Op::Less | Op::Equal), a, b), Kind::Apply(other, c, d)] =
            comparisons.map(|own| terms[own].kind)
        else {
            return false;
        };
        let pairs = [[a, c], [b, d]];
        let samples = pairs.map(|pair| pair.map(|term| terms[term].sample));
        let guess = samples.iter().find_map(|&[small, large]| large.checked_div(small));
        let Some(k) = guess.filter(|&k| k > 1 && op == other) else { return false };
        let fits = |term| {
            state.facts.range(terms, term).apply_unwrapped(ArithOp::Mul, Interval::exactly(k)).is_some()
        };
        if !(fits(a) && fits(b) && samples.iter().all(|&[small, large]| small.wrapping_mul(k) == large)) {
            return false;
        }
        let factor = terms.num(k);
        for [small, large] in pairs {
            let product = self.ledger.terms.apply(Op::MUL, small, factor);
            self.require(state, [product, large], "the tests agree");
        }
        true
    }
}
