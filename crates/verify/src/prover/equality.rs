//! Proves that two terms are equal whenever both are in scope.
//!
//! A goal is replaced by others in one of four ways:
//!
//! - *congruence*: `a + b = c + d` if `a = c` and `b = d`;
//! - *algebra*: both sides are the same polynomial (see [`ring`]);
//! - *memory*: a load gives what was stored at its index, whatever was stored elsewhere since, and two arrays
//!   agree if their stores do within a [window](super::windows);
//! - *splitting*: if the latest leaf is a φ, the goal holds after that join if it holds, with
//!   the φs replaced by their operands, on both edges into it.
//!
//! A goal that comes up again, even with its terms rearranged, is taken as proved. That is induction over the length of the run:
//! the first three ways lead to smaller terms, so a goal can only come back through a split, and a
//! split speaks of an earlier moment.

use hashbrown::{HashMap, HashSet};

use super::memory::{Aliasing, aliasing};
use super::ring;
use super::terms::{Kind, Op, Term, Terms, Time};
use super::windows::{Extent, Rest, Window};

/// The work allowed, for each term of the programs and in any case. Without it, a goal that grows
/// with each trip round a loop would be split for ever.
const FUEL_PER_TERM: usize = 200;
const BASE_FUEL: usize = 200_000;

/// How deep below the top of a term a φ may lie that is to be replaced.
const MAX_DEPTH: usize = whilec_frontend::MAX_NESTING + 100;

/// How many stores to other cells a load is followed back over.
const MAX_STORES_PASSED: usize = 256;

/// How many earlier goals one is compared with, to see whether it only restates them.
const MAX_RESTATED: usize = 3;

pub(super) struct Equalities {
    pub terms: Terms,
    /// The goals that are proved, or belong to the proof under way.
    assumed: HashSet<[Term; 2]>,
    /// Of those, the ones that were split and say what a φ is in other terms.
    definitions: HashMap<Term, Term>,
    /// For each join, the sums and products that were split there.
    split_sums: HashMap<Time, Vec<[Term; 2]>>,
    fuel: usize,
}

impl Equalities {
    pub fn new(terms: Terms) -> Equalities {
        let fuel = BASE_FUEL + FUEL_PER_TERM * terms.len();
        Equalities {
            terms,
            assumed: HashSet::new(),
            definitions: HashMap::new(),
            split_sums: HashMap::new(),
            fuel,
        }
    }

    /// Takes fuel for some work, and says whether there was enough.
    pub fn spend(&mut self, amount: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(amount);
        self.fuel > 0
    }

    /// A proof that fails leaves no assumption behind.
    pub fn prove(&mut self, goal: [Term; 2]) -> bool {
        if goal[0] == goal[1] {
            return true;
        }
        let (mut pending, mut added) = (std::collections::VecDeque::from([goal]), Vec::new());
        let mut subgoals = Vec::new();
        while let Some([a, b]) = pending.pop_front() {
            let goal = [a.max(b), a.min(b)];
            if a == b || !self.assumed.insert(goal) {
                continue;
            }
            added.push(goal);
            if self.reduce(goal, &mut subgoals).is_none() {
                for goal in added {
                    self.assumed.remove(&goal);
                    self.split_sums.remove(&self.terms[goal[0]].time.max(self.terms[goal[1]].time));
                    goal.iter().for_each(|term| _ = self.definitions.remove(term));
                }
                return false;
            }
            pending.extend(subgoals.drain(..));
        }
        true
    }

    fn reduce(&mut self, goal: [Term; 2], subgoals: &mut Vec<[Term; 2]>) -> Option<()> {
        let [a, b] = goal.map(|term| self.terms[term]);
        if a.sample != b.sample || !self.spend(1) {
            return None;
        }
        if let Some((window, arrays)) = self.terms.as_seen(goal) {
            return self.reduce_arrays(window, arrays, subgoals);
        }
        if let Some(operands) = self.through_window(a.kind, b.kind).or_else(|| self.congruent(a.kind, b.kind))
        {
            subgoals.extend(operands);
            return Some(());
        }
        if let Some(smaller) = self.behind_stores(goal) {
            subgoals.extend(smaller);
            return Some(());
        }
        if self.have_equal_differences(a.kind, b.kind) {
            return Some(());
        }
        let time = a.time.max(b.time);
        let latest_phi =
            [a, b].iter().position(|info| info.time == time && matches!(info.kind, Kind::Phi(_)));
        let is_operation = |index: usize| matches!([a, b][index].kind, Kind::Apply(..));
        if latest_phi.is_none_or(|index| is_operation(1 - index)) {
            self.spend(ring::COST);
            // A φ is never shown to equal something by its own definition.
            let none = HashMap::new();
            let definitions = if latest_phi.is_none() { &self.definitions } else { &none };
            if let Some(atoms) = ring::equate(&self.terms, goal, definitions) {
                subgoals.extend(atoms);
                return Some(());
            }
        }
        if let Some(index) = latest_phi.filter(|&index| is_operation(1 - index)) {
            self.definitions.entry(goal[index]).or_insert(goal[1 - index]);
        }
        if self.is_decided(a.kind, b.kind) || self.is_decided(b.kind, a.kind) {
            return Some(());
        }
        // After a read, the goal speaks of a value that the edges into the join before it lack.
        if !self.terms.is_join(time) {
            return None;
        }
        if [a, b].iter().any(|info| matches!(info.kind, Kind::Apply(Op::ADD | Op::SUB | Op::MUL, ..))) {
            let known = self.split_sums.entry(time).or_default();
            let mut recent = known.iter().rev().take(MAX_RESTATED);
            if let Some(atoms) = recent.find_map(|&known| ring::restates(&self.terms, goal, known)) {
                subgoals.extend(atoms);
                return Some(());
            }
            known.push(goal);
        }
        for edge in 0..2 {
            subgoals.push([self.before_join(goal[0], time, edge)?, self.before_join(goal[1], time, edge)?]);
        }
        Some(())
    }

    /// `a = b` is `c = d` if `a - b` is `c - d`.
    fn have_equal_differences(&mut self, left: Kind, right: Kind) -> bool {
        let (Kind::Apply(Op::Equal, a, b), Kind::Apply(Op::Equal, c, d)) = (left, right) else {
            return false;
        };
        let [difference, same, opposite] =
            [(a, b), (c, d), (d, c)].map(|(x, y)| self.terms.apply(Op::SUB, x, y));
        self.are_same_polynomial(difference, same) || self.are_same_polynomial(difference, opposite)
    }

    /// Whether `test` is `constant`, since algebra alone tells how its operands stand.
    fn is_decided(&mut self, test: Kind, constant: Kind) -> bool {
        let (Kind::Apply(op @ (Op::Less | Op::Equal), a, b), Kind::Num(value)) = (test, constant) else {
            return false;
        };
        let samples = [a, b].map(|operand| self.terms[operand].sample);
        let [left, right] = samples.map(|sample| self.terms.num(sample));
        let same = self.are_same_polynomial(a, b) && value == i64::from(op == Op::Equal);
        let constants = self.are_same_polynomial(a, left) && self.are_same_polynomial(b, right);
        same || (constants && op.fold(Some(samples[0]), Some(samples[1])) == Some(value))
    }

    fn are_same_polynomial(&self, a: Term, b: Term) -> bool {
        self.terms[a].sample == self.terms[b].sample
            && ring::equate(&self.terms, [a.max(b), a.min(b)], &HashMap::new())
                .is_some_and(|pairs| pairs.is_empty())
    }

    fn reduce_arrays(
        &mut self,
        window: Window,
        arrays: [Term; 2],
        subgoals: &mut Vec<[Term; 2]>,
    ) -> Option<()> {
        self.spend(ring::COST);
        if let Rest::Join(time, [a, b], window) = window.reduce(&mut self.terms, arrays, subgoals)? {
            for edge in 0..2 {
                let before = [self.before_join(a, time, edge)?, self.before_join(b, time, edge)?];
                subgoals.push(self.terms.seen_through(window.clone(), before));
            }
        }
        Some(())
    }

    /// If arrays are compared through windows: the goals for two terms that ask about one cell, which no latest
    /// store has settled.
    fn through_window(&mut self, left: Kind, right: Kind) -> Option<[[Term; 2]; 2]> {
        let (Kind::Apply(op @ (Op::Load | Op::Stored), a, i), Kind::Apply(other, b, j)) = (left, right)
        else {
            return None;
        };
        let window = Window::of(Extent::Cell(i), self.terms.window_gaps?);
        let is_open = |array, index| op == Op::Stored || aliasing(&self.terms, array, index, false).is_none();
        let are_alike =
            op == other && self.terms[i].sample == self.terms[j].sample && is_open(a, i) && is_open(b, j);
        are_alike.then(|| [[i, j], self.terms.seen_through(window, [a, b])])
    }

    /// Smaller goals for one with a load, if the stores before that can be told from it.
    fn behind_stores(&mut self, goal: [Term; 2]) -> Option<Vec<[Term; 2]>> {
        let (mut subgoals, mut rest, terms) = (Vec::new(), goal, &mut self.terms);
        for (side, other) in [(0, goal[1]), (1, goal[0])] {
            let Kind::Apply(Op::Load, mut array, index) = terms[goal[side]].kind else { continue };
            let theirs =
                if let Kind::Apply(Op::Load, theirs, _) = terms[other].kind { Some(theirs) } else { None };
            let (earlier, guesses) = (subgoals.len(), terms.window_gaps.is_none() || theirs.is_none());
            for _ in 0..MAX_STORES_PASSED {
                let is_shared =
                    guesses && theirs.is_some_and(|theirs| terms[theirs].sample == terms[array].sample);
                match aliasing(terms, array, index, guesses).filter(|_| !is_shared) {
                    Some(Aliasing::Same(indices, value)) => {
                        return Some([&subgoals[earlier..], &indices, &[[value, other]]].concat());
                    }
                    Some(Aliasing::Apart(bases, older)) => {
                        subgoals.extend(bases);
                        array = older;
                    }
                    None => break,
                }
            }
            rest[side] = terms.apply(Op::Load, array, index);
        }
        subgoals.push(rest);
        (rest != goal).then_some(subgoals)
    }

    /// The pairs of operands, if the terms have the same operator and the pairs look equal.
    fn congruent(&self, left: Kind, right: Kind) -> Option<[[Term; 2]; 2]> {
        let (Kind::Apply(op, a, b), Kind::Apply(other, c, d)) = (left, right) else { return None };
        let (straight, crossed) = ([[a, c], [b, d]], [[a, d], [b, c]]);
        let likeness = |pairs: [[Term; 2]; 2]| {
            let infos = pairs.map(|pair| pair.map(|term| self.terms[term]));
            infos.iter().all(|[x, y]| x.sample == y.sample).then(|| {
                (infos.iter().all(|[x, y]| x.gist == y.gist), infos.iter().all(|[x, y]| x.look == y.look))
            })
        };
        let (if_straight, if_crossed) = (likeness(straight), likeness(crossed).filter(|_| op.commutes()));
        let best = if if_crossed > if_straight { crossed } else { straight };
        let is_by_window = self.terms.window_gaps.is_some() && op == Op::Load;
        let is_regrouped = self.terms.regroups_sums
            && matches!(op, Op::ADD | Op::SUB | Op::MUL)
            && if_straight.max(if_crossed).is_some_and(|(_, look_alike)| !look_alike);
        (op == other && !is_by_window && !is_regrouped && if_straight.or(if_crossed).is_some())
            .then_some(best)
    }

    /// What `term`, which has no leaf later than the join at `time`, was on one `edge` into it.
    pub fn before_join(&mut self, term: Term, time: Time, edge: usize) -> Option<Term> {
        self.substitute(term, (time, edge), &mut HashMap::new(), MAX_DEPTH)
    }

    fn substitute(
        &mut self,
        term: Term,
        join: (Time, usize),
        done: &mut HashMap<Term, Term>,
        depth: usize,
    ) -> Option<Term> {
        let info = self.terms[term];
        match info.kind {
            _ if info.time < join.0 => Some(term),
            Kind::Phi(operands) => Some(operands[join.1]),
            _ if done.contains_key(&term) => Some(done[&term]),
            Kind::Apply(op, left, right) if depth > 0 && self.spend(1) => {
                let left = self.substitute(left, join, done, depth - 1)?;
                let right = self.substitute(right, join, done, depth - 1)?;
                Some(*done.entry(term).or_insert(self.terms.apply(op, left, right)))
            }
            _ => None,
        }
    }
}
