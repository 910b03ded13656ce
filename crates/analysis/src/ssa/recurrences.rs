//! Induction variables as recurrences on values, and the tests that count a loop's trips.
//!
//! A *counter* is a φ at a loop's header to which every trip adds the same invariant. A value is an *induction
//! variable* if it is linear in the counters, however it is written:
//!
//! ```text
//! i := 0; while i < n do t := i + 1; j := t * 4; i := t od        i = {0, +, 1},  j = {4, +, 4}
//! ```

use std::cmp::Ordering::{Equal, Greater, Less};

use hashbrown::HashMap;
use whilec_frontend::{CompareOp, ExprId, Node, Pos, Primitive, Program, Statement, Type};

use super::symbolic::{Reach, Symbolic};
use super::{Ssa, Version, Walk};
use crate::domains::{Orders, Polynomial};

/// A loop with more tests of its counters than this is not taken to be counted.
const MAX_EXIT_TESTS: usize = 16;

/// A basic induction variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counter {
    /// Its value on the first trip, if that is a constant.
    pub start: Option<i64>,
    /// What each trip adds.
    pub step: Polynomial,
}

/// What a test compares. In Bril, an earlier instruction does that for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The block that has the comparison.
    pub pos: Pos,
    /// The comparison as it is written there.
    pub expr: ExprId,
    /// The values of its two sides.
    pub sides: [Polynomial; 2],
    /// How the first stands to the second if the test holds.
    pub orders: Orders,
}

/// Tests that let a loop go on only while `counter + offset` stands in one of the `orders` to an invariant.
/// Every trip passes one of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bound {
    /// The φ of the counter.
    pub counter: Version,
    /// The counter's step, which is not 0.
    pub step: i64,
    /// What the trip has added to the counter when it is compared.
    pub offset: i64,
    /// See above.
    pub orders: Orders,
    /// The invariant.
    pub limit: Polynomial,
    /// Each test, with whether it holds if the loop goes on.
    pub tests: Vec<(Pos, bool)>,
}

/// The induction variables of all the loops of a body.
#[derive(Clone, Debug)]
pub struct Recurrences<'a> {
    ssa: &'a Ssa,
    symbolic: Symbolic<'a>,
    counters: HashMap<Version, Counter>,
    comparisons: HashMap<Pos, Comparison>,
    /// For each loop, those tests with a comparison that can leave it, and whether they hold if they do not.
    exit_tests: HashMap<Pos, Vec<(Pos, bool)>>,
}

impl<'a> Recurrences<'a> {
    /// Those of `program`, whose form is `ssa`.
    pub fn of(program: &Program, ssa: &'a Ssa) -> Recurrences<'a> {
        let (counters, comparisons, exit_tests) = Default::default();
        let symbolic = Symbolic::new(ssa, Reach::SameLoop);
        let mut found = Recurrences { ssa, symbolic, counters, comparisons, exit_tests };
        let (mut walk, mut truth_values, mut headers) = (ssa.walk(), HashMap::new(), Vec::new());
        while let Some(pos) = walk.step() {
            found.symbolic.visit(program, &walk, pos);
            let Some(header) = ssa.cfg.loop_headers(pos).next() else { continue };
            if pos == header {
                headers.push(header);
            }
            let block = program.statement(pos);
            let comparison =
                block.expr().and_then(|expr| found.read(program, &walk, pos, expr, &truth_values));
            match (comparison, block) {
                (Some(comparison), Statement::Assign(..)) => {
                    truth_values.extend(ssa.made_by(pos).next_back().map(|made| (made, comparison)))
                }
                (Some(comparison), _) if block.is_test() => found.add_test(pos, header, comparison),
                _ => {}
            }
        }
        for header in headers {
            found.add_counters(header);
        }
        found
    }

    /// The comparison that the truth value `expr` stands for, given those that variables hold.
    fn read(
        &self,
        program: &Program,
        walk: &Walk<'_>,
        pos: Pos,
        expr: ExprId,
        truth_values: &HashMap<Version, Comparison>,
    ) -> Option<Comparison> {
        let inner = |operand| self.read(program, walk, pos, operand, truth_values);
        let opposite = |test: Comparison| Comparison { orders: !test.orders, ..test };
        let innermost = |pos| self.ssa.cfg.loop_headers(pos).next();
        match program.node(expr) {
            Node::Var(var) => truth_values
                .get(&walk.version(var))
                .filter(|made| innermost(made.pos) == innermost(pos))
                .cloned(),
            Node::Number(test) => inner(test),
            Node::Not(test) | Node::Primitive(Primitive::NOT, test, _) => inner(test).map(opposite),
            Node::Compare(op @ (CompareOp::Ne | CompareOp::Eq), test, zero)
                if program.node(zero) == Node::Num(0)
                    && let Some(test) = inner(test) =>
            {
                Some(if op == CompareOp::Ne { test } else { opposite(test) })
            }
            Node::Compare(op, a, b) if program.value_type(a) == Type::INT => {
                let [a, b] = [a, b].map(|side| self.symbolic.of_expr(program, walk, pos, side));
                Some(Comparison { pos, expr, sides: [a?, b?], orders: op.into() })
            }
            _ => None,
        }
    }

    fn add_test(&mut self, test: Pos, header: Pos, comparison: Comparison) {
        let cfg = &self.ssa.cfg;
        let mut stays = cfg.successors(test).map(|next| cfg.is_in_loop(next, header));
        if let (Some(if_true), Some(if_false)) = (stays.next(), stays.next())
            && if_true != if_false
        {
            self.exit_tests.entry(header).or_default().push((test, if_true));
        }
        self.comparisons.insert(test, comparison);
    }

    fn add_counters(&mut self, header: Pos) {
        let ssa = self.ssa;
        for phi in ssa.phis(header).filter(|&phi| ssa.use_count(phi) > 0) {
            let incoming = |by_latch: bool| {
                let is_latch = |from: Option<Pos>| from.is_some_and(|from| ssa.cfg.is_in_loop(from, header));
                let operands = ssa.operands(phi).iter().filter(|&&(from, _)| is_latch(from) == by_latch);
                self.symbolic.common_value(operands.map(|&(_, operand)| operand), header)
            };
            let step = incoming(true).and_then(|next| next.plus(-1, &Polynomial::unknown(phi)));
            if let Some(step) = step.filter(|step| self.is_invariant(step, header)) {
                let start = incoming(false).and_then(|start| start.constant());
                self.counters.insert(phi, Counter { start, step });
            }
        }
    }

    fn is_invariant(&self, value: &Polynomial, header: Pos) -> bool {
        value.unknowns().all(|unknown| !self.ssa.is_made_in_loop(unknown, header))
    }

    /// The counter that `phi` is, if it is one of the loop at `header`.
    pub fn counter(&self, phi: Version, header: Pos) -> Option<&Counter> {
        self.counters.get(&phi).filter(|_| self.ssa.place(phi) == Some(header))
    }

    /// The value of `version` in the block at `pos`.
    pub fn of_version(&self, version: Version, pos: Pos) -> Polynomial {
        self.symbolic.of_version(version, pos)
    }

    /// The value of `expr` in the block at `pos`, where `walk` is.
    pub fn of_expr(&self, program: &Program, walk: &Walk<'_>, pos: Pos, expr: ExprId) -> Option<Polynomial> {
        self.symbolic.of_expr(program, walk, pos, expr)
    }

    /// What the test at `pos` compares, if it is in a loop.
    pub fn comparison(&self, test: Pos) -> Option<&Comparison> {
        self.comparisons.get(&test)
    }

    /// What each trip of the loop at `header` adds to `value`, if that is an induction variable.
    pub fn step(&self, value: &Polynomial, header: Pos) -> Option<Polynomial> {
        let next = value.substituting(|unknown| match self.counter(unknown, header) {
            Some(counter) => Polynomial::unknown(unknown).plus(1, &counter.step),
            None => (!self.ssa.is_made_in_loop(unknown, header)).then(|| Polynomial::unknown(unknown)),
        })?;
        next.plus(-1, value).filter(|step| step.constant() != Some(0) && self.is_invariant(step, header))
    }

    /// `value` on the first trip. A counter that is left in it stands for what its variable has before the loop.
    pub fn start(&self, value: &Polynomial, header: Pos) -> Option<Polynomial> {
        value.substituting(|unknown| {
            let start = self.counter(unknown, header).and_then(|counter| counter.start);
            Some(start.map_or(Polynomial::unknown(unknown), Polynomial::number))
        })
    }

    /// `value` on this `trip`, counted from 0, if that is a constant.
    fn on_trip(&self, value: &Polynomial, header: Pos, trip: i64) -> Option<i64> {
        let value = value.substituting(|unknown| {
            let Counter { start, step } = self.counter(unknown, header)?;
            Some(Polynomial::number((*start)?.wrapping_add(step.constant()?.wrapping_mul(trip))))
        });
        value?.constant()
    }

    /// Whether `test` holds on this `trip` of the loop at `header`, if the counters alone decide that.
    pub fn outcome(&self, test: Pos, header: Pos, trip: i64) -> Option<bool> {
        let Comparison { sides: [a, b], orders, .. } = self.comparisons.get(&test)?;
        Some(orders.allows(self.on_trip(a, header, trip)?.cmp(&self.on_trip(b, header, trip)?)))
    }

    /// A bound of the loop at `header`, if it has one.
    pub fn bound(&self, header: Pos) -> Option<Bound> {
        let (cfg, mut bounds) = (&self.ssa.cfg, Vec::<Bound>::new());
        let exits = self.exit_tests.get(&header)?.iter();
        for new in exits.filter_map(|&test| self.bound_by(header, test)).take(MAX_EXIT_TESTS) {
            let is_same = |old: &&mut Bound| {
                (old.counter, old.offset, old.orders, &old.limit)
                    == (new.counter, new.offset, new.orders, &new.limit)
            };
            match bounds.iter_mut().find(is_same) {
                Some(old) => old.tests.extend(new.tests),
                None => bounds.push(new),
            }
        }
        bounds.into_iter().find(|bound| {
            cfg.latches(header).all(|latch| bound.tests.iter().any(|&(test, _)| cfg.dominates(test, latch)))
        })
    }

    /// The bound that one test would be, if every trip passed it.
    fn bound_by(&self, header: Pos, (test, stays_if): (Pos, bool)) -> Option<Bound> {
        let Comparison { sides: [a, b], orders, .. } = &self.comparisons[&test];
        let orders = if stays_if { *orders } else { !*orders };
        [(a, orders, b), (b, orders.swapped(), a)].into_iter().find_map(|(value, orders, limit)| {
            let (counter, offset) = value.as_offset().filter(|_| self.is_invariant(limit, header))?;
            let step = self.counter(counter, header)?.step.constant().filter(|&step| step != 0)?;
            Some(Bound { counter, step, offset, orders, limit: limit.clone(), tests: vec![(test, stays_if)] })
        })
    }

    /// How often `bound` lets its loop go on, if that is a constant and the counter does not wrap meanwhile.
    pub fn passes(&self, bound: &Bound) -> Option<u64> {
        let first = self.counters[&bound.counter].start?.wrapping_add(bound.offset);
        let limit = bound.limit.constant()?;
        if !bound.orders.allows(first.cmp(&limit)) {
            return Some(0);
        }
        // The order changes as the counter reaches the limit, and as it passes it.
        let (first, limit, step) = (i128::from(first), i128::from(limit), i128::from(bound.step));
        let to_limit = ((limit - first) / step).max(0);
        let count = (to_limit..=to_limit + 1)
            .find(|count| !bound.orders.allows((first + count * step).cmp(&limit)))?;
        i64::try_from(first + count * step).ok().and(u64::try_from(count).ok())
    }
}

impl Bound {
    /// The test that holds as long as the counter has not come to where the loop ends: `<` or `<=` if it goes up.
    /// `None` if the loop goes on for a counter that moves away from the limit, and so ends only by wrapping.
    pub fn approach(&self) -> Option<CompareOp> {
        let (before, beyond) = if self.step > 0 { (Less, Greater) } else { (Greater, Less) };
        let includes_limit = self.orders.allows(Equal) && !self.orders.allows(beyond);
        self.orders.allows(before).then_some(match (before, includes_limit) {
            (Less, false) => CompareOp::Lt,
            (Less, true) => CompareOp::Le,
            (_, false) => CompareOp::Gt,
            (_, true) => CompareOp::Ge,
        })
    }
}
