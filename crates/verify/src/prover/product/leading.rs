//! The walk in which one side *leads*, for loops that do not pair up trip for trip.
//!
//! Each loop starts with a [`Step::Enter`]. Only the leader's become heads, and it takes the tests that have no
//! partner. The follower waits, and [catches up](Walk::catch_up) through the tests that the facts decide. So a loop
//! may go round K times, or all its times, for one trip of the leader.
//!
//! To decide a test by the other side's, the two have to be the same term. So at a head the follower's variables
//! are first [guessed](Walk::guess) to equal their namesakes, or to stay as they are. A trip that proves a guess
//! wrong makes the walk start again without it.
//!
//! A loop that the leader goes round while the follower does not move at all has to end: some variable has to go
//! up on each such trip, or down.

use std::cmp::Ordering::{self, Greater, Less};

use hashbrown::HashSet;
use whilec_analysis::internal::Orders;
use whilec_frontend::{CompareOp, Id, IdVec, Var};

use super::Walk;
use super::chart::Chart;
use super::graph::{PointId, Step};
use super::state::{Events, HeadId, State};
use crate::prover::stuck::Stuck;

/// How many events the follower may pass at once.
const MAX_LOOKAHEAD: usize = 1024;
/// How many tests may stand between one that has been moved out of a loop and that loop.
const MAX_TESTS_BEFORE_LOOP: usize = 2;

/// The variables of the follower that need a φ of their own, each with the events of its head.
pub(super) type Lessons = HashSet<(Events, Var)>;

/// An event that the follower can get to.
struct Stop {
    event: PointId,
    /// How many more of its variables then equal their namesakes.
    likeness: isize,
    /// Whether it is a test that seems to be the leader's.
    is_partner: bool,
    /// Whether the follower has started a trip on the way.
    is_in_new_trip: bool,
    /// Where it goes from there, unless that is not known.
    next: Option<PointId>,
}

impl Walk<'_> {
    fn step(&self, state: &State, side: usize) -> Step {
        self.charts[side].graph.points[state.events[side]].step
    }

    /// The variable of the other side that has the name of `var`.
    fn namesake(&self, side: usize, var: Var) -> Option<Var> {
        self.namesakes[side].get(var).copied().flatten()
    }

    /// Takes the follower to the event that belongs with the leader's, as far as the way there is known.
    pub(super) fn catch_up(&mut self, state: &mut State, leader: usize) {
        let (follower, stops) = (1 - leader, self.look_ahead(state, leader));
        let is_enter = |stop: &Stop| self.charts[follower].graph.points[stop.event].step == Step::Enter;
        let first_enter = stops.iter().position(is_enter).unwrap_or(stops.len() - 1);
        let count = match self.step(state, leader) {
            Step::Enter => {
                let key = |&(count, stop): &(usize, &Stop)| {
                    let mut events = state.events;
                    events[follower] = stop.event;
                    let closes_loop =
                        self.heads_at.contains_key(&events) && (count > 0 || state.idle_since.is_none());
                    (stop.likeness, closes_loop, std::cmp::Reverse(count))
                };
                stops
                    .iter()
                    .enumerate()
                    .filter(|(_, stop)| is_enter(stop))
                    .max_by_key(key)
                    .map_or(first_enter, |(count, _)| count)
            }
            Step::Test(_) => {
                // A test that has been moved out of a loop is not to draw the follower into that.
                let waits = state.idle_since.is_none()
                    && self.leads_to_loop(leader, state.events[leader], MAX_TESTS_BEFORE_LOOP);
                stops
                    .iter()
                    .position(|stop| stop.is_partner && !(waits && stop.is_in_new_trip))
                    .unwrap_or(first_enter)
            }
            _ => stops.len() - 1,
        };
        for next in stops[..count].iter().filter_map(|stop| stop.next) {
            self.ledger.advance(state, follower, next);
        }
    }

    /// Whether `event` of `side` leads into a loop that it is not in, past at most so many `tests`.
    fn leads_to_loop(&self, side: usize, event: PointId, tests: usize) -> bool {
        let chart = &self.charts[side];
        chart.graph.successors(event).iter().any(|&successor| {
            let (next, point) = chart.graph.run_from(successor).last().expect("a run has an event");
            match point.step {
                Step::Enter => chart.ranks[next] > chart.ranks[event],
                Step::Test(_) => tests > 0 && self.leads_to_loop(side, next, tests - 1),
                _ => false,
            }
        })
    }

    /// The follower's event, and those that surely come after it with nothing seen in between.
    fn look_ahead(&mut self, state: &State, leader: usize) -> Vec<Stop> {
        let (follower, mut ahead, mut stops) = (1 - leader, state.clone(), Vec::<Stop>::new());
        let (mut likeness, mut is_in_new_trip) = (0, false);
        loop {
            let (event, tests) = (ahead.events[follower], self.tests(&ahead));
            let point = self.charts[follower].graph.points[event];
            let edges = tests[follower].map(|test| Vec::from_iter(self.possible_edges(&ahead, test)));
            let next = match edges.as_deref() {
                _ if stops.len() == MAX_LOOKAHEAD || self.lookaheads.next().is_none() => None,
                Some(&[edge]) => Some(point.next[edge]),
                _ => (point.step == Step::Enter).then_some(point.next[0]),
            };
            let is_partner = match (tests, next) {
                ([Some(a), Some(b)], Some(_)) => a == b,
                ([Some(_), Some(_)], None) => self.go_together(&ahead),
                _ => false,
            };
            stops.push(Stop { event, likeness, is_partner, is_in_new_trip, next });
            let Some(next) = next.filter(|_| !is_partner) else { return stops };
            is_in_new_trip |= point.step == Step::Enter;
            let before = ahead.values[follower].clone();
            self.ledger.foresee(&mut ahead, follower, next);
            for var in before.differing(&ahead.values[follower]) {
                let model = self.namesake(follower, var).map(|namesake| state.values[leader][namesake]);
                likeness += isize::from(model == Some(ahead.values[follower][var]))
                    - isize::from(model == Some(before[var]));
            }
        }
    }

    /// The follower's variables that get a φ of their own at these `events`, sorted.
    pub(super) fn learned(&self, events: Events) -> Vec<Var> {
        let mut vars =
            Vec::from_iter(self.lessons.iter().filter(|lesson| lesson.0 == events).map(|lesson| lesson.1));
        vars.sort_unstable();
        vars
    }

    /// Gives each other variable of the follower the value of its namesake `inside` a head, if it `enters` with that.
    /// Returns those pairs, the follower's variable first.
    pub(super) fn guess(
        &self,
        leader: usize,
        enters: &State,
        inside: &mut State,
        changed: &[Var],
    ) -> Vec<[Var; 2]> {
        let (follower, mut twins) = (1 - leader, Vec::new());
        for &model in changed {
            if let Some(var) = self.namesake(leader, model)
                && enters.values[follower][var] == enters.values[leader][model]
                && !self.lessons.contains(&(enters.events, var))
            {
                inside.values[follower].set(var, inside.values[leader][model]);
                twins.push([var, model]);
            }
        }
        twins
    }

    /// Checks a state that has come `back` to `head` against the guesses, and for progress.
    pub(super) fn check_trip(&mut self, leader: usize, id: HeadId, back: &mut State) {
        let (follower, head) = (1 - leader, &self.heads[id]);
        let mut expected = head.state.values[follower].clone();
        for &[var, model] in &head.twins {
            expected.set(var, back.values[leader][model]);
        }
        for var in expected.differing(&back.values[follower]) {
            if head.changed[follower].binary_search(&var).is_err() {
                self.new_lessons.insert((back.events, var));
            }
        }
        // The φ of a twin is closed by the leader.
        for &[var, _] in &head.twins {
            back.values[follower].set(var, head.state.values[follower][var]);
        }
        if back.idle_since.is_some_and(|since| since <= id) {
            let is_strict = |&(var, order): &(Var, Ordering)| {
                let orders = back.facts.orders(
                    &self.ledger.terms,
                    back.values[leader][var],
                    head.state.values[leader][var],
                );
                (orders & !Orders::from(if order == Less { CompareOp::Lt } else { CompareOp::Gt })).is_empty()
            };
            let all =
                || Vec::from_iter(head.changed[leader].iter().flat_map(|&var| [(var, Less), (var, Greater)]));
            let mut monotone = head.monotone.clone().unwrap_or_else(all);
            monotone.retain(is_strict);
            self.heads[id].monotone = Some(monotone);
        }
    }

    /// Whether each loop that only the leader goes round ends.
    pub(super) fn check_progress(&self) -> Result<(), Stuck> {
        match self.heads.iter().find(|(_, head)| head.monotone.as_ref().is_some_and(Vec::is_empty)) {
            Some((_, head)) => Err(Stuck::at(self.places(&head.state), "could not show that this loop ends")),
            None => Ok(()),
        }
    }
}

/// For each variable of each side, that of the other with its name.
pub(super) fn namesakes(charts: &[Chart; 2]) -> [IdVec<Var, Option<Var>>; 2] {
    [0, 1].map(|side| {
        let [own, other] = [side, 1 - side].map(|side| &charts[side].graph.program);
        (0..own.var_count()).map(|index| other.find_var(own.name(Var::new(index)))).collect()
    })
}
