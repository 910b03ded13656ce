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

    /// The edges that may be taken from `test`: 0 if it holds, and 1 if not.
    pub(super) fn possible_edges(&self, state: &State, test: Term) -> impl Iterator<Item = usize> + use<> {
        let terms = &self.ledger.terms;
        let values =
            if self.attempt.uses_facts { state.facts.range(terms, test) } else { terms.bounds(test) };
        (0..2).filter(move |&edge| values.contains((edge == 0).into()))
    }

    /// Whether the two events of `state` seem to belong together.
    pub(super) fn go_together(&mut self, state: &State) -> bool {
        match self.tests(state) {
            [Some(a), Some(b)] => {
                let tests = [a, b].map(|test| self.ledger.terms.negated(test).unwrap_or(test));
                self.opposition(tests).is_some()
                    || self.equal_differences(tests).is_some()
                    || self.scale(state, tests).is_some()
            }
            [a, b] => a.is_none() && b.is_none(),
        }
    }

    /// Whether two tests seem to be each other's opposite, rather than the same. `None` if they seem unrelated.
    fn opposition(&self, tests: [Term; 2]) -> Option<bool> {
        let [a, b] = tests.map(|test| self.ledger.terms[test].gist);
        (a == b).then_some(false).or((a == 1i64.wrapping_sub(b)).then_some(true))
    }

    /// Goes on from `state`, and says so, unless no side can take a test.
    pub(super) fn pass_tests(&mut self, state: &State, must_both_move: bool) -> bool {
        let tests = self.tests(state);
        if let [Some(a), Some(b)] = tests
            && let Some(are_opposite) = self.pair(state, [a, b], must_both_move)
        {
            for edge in self.possible_edges(state, a) {
                let other = edge ^ usize::from(are_opposite);
                if self.possible_edges(state, b).any(|possible| possible == other) {
                    self.take(state, [Some((a, edge)), Some((b, other))]);
                }
            }
            return true;
        }
        let alone = (0..2).filter_map(|side| Some((side, tests[side].filter(|_| !must_both_move)?)));
        let eagerness = |&(side, test): &(usize, Term)| {
            let is_decided = self.possible_edges(state, test).count() < 2;
            // Of two loops, the first is taken for the one that has not been peeled.
            let is_behind = is_decided && side == 0 && self.attempt.uses_facts;
            (
                self.attempt.leader == Some(side),
                is_decided,
                !self.is_at_head(state, side),
                is_behind,
                self.charts[side].test_count,
            )
        };
        let Some((side, test)) = alone.max_by_key(eagerness) else { return false };
        for edge in self.possible_edges(state, test) {
            self.take(state, [0, 1].map(|mover| (mover == side).then_some((test, edge))));
        }
        true
    }

    fn take(&mut self, state: &State, moves: [Option<(Term, usize)>; 2]) {
        let mut branch = self.ledger.branch(state);
        for &(test, edge) in moves.iter().flatten().filter(|_| self.attempt.uses_facts) {
            branch.facts.assume(&mut self.ledger.terms, test, edge == 0);
        }
        let next = |side: usize| {
            moves[side].map(|(_, edge)| self.charts[side].graph.points[state.events[side]].next[edge])
        };
        self.go(branch, [next(0), next(1)]);
    }

    /// If the `tests` are to go together, requires what that takes, and says whether they go opposite ways.
    fn pair(&mut self, state: &State, tests: [Term; 2], is_forced: bool) -> Option<bool> {
        let terms = &self.ledger.terms;
        let [a, b] = tests.map(|test| terms.negated(test).unwrap_or(test));
        let differ_in_sign = (a == tests[0]) != (b == tests[1]);
        let opposition = self.opposition([a, b]);
        if let Some(differences) = self.equal_differences([a, b]) {
            self.require(state, differences, "the tests agree");
            return Some(differ_in_sign);
        }
        if let Some(pairs) = opposition.is_none().then(|| self.scale(state, [a, b])).flatten() {
            pairs.into_iter().for_each(|pair| self.require(state, pair, "the tests agree"));
            return Some(differ_in_sign);
        }
        let are_opposite =
            opposition.or(is_forced.then(|| self.ledger.terms[a].sample != self.ledger.terms[b].sample))?;
        let b = if are_opposite { self.ledger.terms.not(b) } else { b };
        self.require(state, [a, b], "the tests agree");
        Some(differ_in_sign != are_opposite)
    }

    /// `a = b` is `c = d` if `c - d` is an odd multiple of `a - b`. If the `comparisons` seem to be like that, this
    /// gives the terms that have to be equal.
    fn equal_differences(&mut self, comparisons: [Term; 2]) -> Option<[Term; 2]> {
        let terms = &mut self.ledger.terms;
        let (true, [Kind::Apply(Op::Equal, a, b), Kind::Apply(Op::Equal, c, d)]) =
            (self.attempt.shifts_tests, comparisons.map(|comparison| terms[comparison].kind))
        else {
            return None;
        };
        let differences = [terms.apply(Op::SUB, a, b), terms.apply(Op::SUB, c, d)];
        [differences, [differences[1], differences[0]]].into_iter().find_map(|[small, large]| {
            let [divisor, multiple] = [small, large].map(|term| terms[term].sample);
            let k = multiple.checked_div(divisor).filter(|&k| k % 2 != 0 && k * divisor == multiple)?;
            let factor = terms.num(k);
            Some([terms.apply(Op::MUL, small, factor), large])
        })
    }

    /// `a < b` is `a * k + e < b * k + e`, if k is positive and nothing wraps. If one of the `comparisons` seems
    /// to be the other in this way, this gives the terms that have to be equal for that.
    fn scale(&mut self, state: &State, comparisons: [Term; 2]) -> Option<[[Term; 2]; 2]> {
        let terms = &mut self.ledger.terms;
        let [Kind::Apply(op @ (Op::Less | Op::Equal), a, b), Kind::Apply(other, c, d)] =
            comparisons.map(|comparison| terms[comparison].kind)
        else {
            return None;
        };
        let mut readings = [[[a, c], [b, d]], [[c, a], [d, b]]]
            .into_iter()
            .filter(|_| op == other && self.attempt.uses_facts);
        let (pairs, k, e) = readings.find_map(|pairs| {
            let samples @ [[a, c], [b, d]] = pairs.map(|pair| pair.map(|term| terms[term].sample));
            let (k, e) = match self.attempt.shifts_tests {
                true => c
                    .checked_sub(d)?
                    .checked_div(a.checked_sub(b)?)
                    .map(|k| (k, d.wrapping_sub(b.wrapping_mul(k))))?,
                false => (samples.iter().find_map(|&[small, large]| large.checked_div(small))?, 0),
            };
            let fits = |&[small, _]: &[Term; 2]| {
                let product =
                    state.facts.range(terms, small).apply_unwrapped(ArithOp::Mul, Interval::exactly(k));
                product
                    .and_then(|product| product.apply_unwrapped(ArithOp::Add, Interval::exactly(e)))
                    .is_some()
            };
            let seems_so =
                samples.iter().all(|&[small, large]| small.wrapping_mul(k).wrapping_add(e) == large);
            (k > 0 && (k, e) != (1, 0) && seems_so && pairs.iter().all(fits)).then_some((pairs, k, e))
        })?;
        let [factor, shift] = [k, e].map(|value| terms.num(value));
        Some(pairs.map(|[small, large]| {
            let product = terms.apply(Op::MUL, small, factor);
            [terms.apply(Op::ADD, product, shift), large]
        }))
    }
}
