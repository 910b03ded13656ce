//! Walks the product of two programs' graphs, whatever their flow, and collects what has to be proved.
//!
//! A *state* has each side at an event. The two events are passed together, except that one side may
//! take a test alone while the other waits: a proof then has to hold for each way that the [`facts`] allow. States at
//! the same two events are merged. Two heads of loops get a φ for each variable that their loops
//! change, and a state that comes back to them closes those φs.
//!
//! Which events are paired is only a guess. The obligations are sound whichever are, since every cycle
//! of the walk goes through a pair of heads, where both sides move. Where one side
//! [leads](leading), each cycle is checked for that instead.

mod attempt;
mod blocks;
mod branching;
mod build;
mod chart;
mod facts;
mod graph;
mod leading;
mod ranges;
mod state;
mod values;
mod visible;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::Interval;
use whilec_frontend::{Id, IdVec, Pos, Program, Var};

pub(super) use self::attempt::Attempt;
use self::chart::Chart;
use self::graph::{Graph, PointId, START, Step};
use self::leading::Lessons;
use self::state::{Events, HeadId, Ledger, State};
use self::values::CHUNK;
use super::obligations::{Equality, discharge};
use super::procedures::{Contracts, Pairing, Pairings};
use super::stuck::Stuck;
use super::terms::{Term, Time};
use super::traps::Entry;
use crate::Rules;

/// How many states may be visited for each point. Only loops with several entries need more than one.
const VISITS_PER_POINT: usize = 8;

/// How often a walk in which one side leads may start again with fewer guesses.
const MAX_LESSONS: usize = 6;
/// In each, the follower may look at as many events as states may be visited, and these.
const SPARE_LOOKAHEADS: usize = 8192;

/// Why a walk has stuck that has used those up.
pub(super) const OUT_OF_VISITS: &str = "the loops of the two programs could not be paired";

/// The most chunks of values that all states together may have.
const MAX_CHUNKS: usize = 1 << 27;

/// A walk may make this many terms for each point, and then some to spare.
const TERMS_PER_POINT: usize = 4;
const SPARE_TERMS: usize = 6_000_000;
const SPARE_TERMS_WITHOUT_HOPE: usize = 100_000;

/// A hasty walk may look at so many facts for each point, and then some to spare.
const FACTS_PER_POINT: usize = 1000;
const SPARE_FACTS: usize = 200_000;
/// Any other may look at so many times as many.
const PATIENCE: usize = 50;

/// Two heads that the walk has passed together.
struct Head {
    /// The state just after the φs. Its own head is the one that dominates this.
    state: State,
    /// For each side, the variables that have a φ or a constant here.
    changed: [Rc<[Var]>; 2],
    /// All that has come back so far.
    back: Option<State>,
    /// If one side leads: the variables of the other that are guessed to equal one of its own, each with that.
    twins: Vec<[Var; 2]>,
    /// If it has come back alone: its variables that have gone one way each time.
    monotone: Option<Vec<(Var, Ordering)>>,
}

/// What all the walks of one attempt share.
#[derive(Clone, Copy)]
struct Task<'a> {
    charts: &'a [Chart; 2],
    pairing: Option<&'a Pairing>,
    mains: &'a [Program; 2],
    contracts: &'a Contracts<'a>,
    rules: Rules,
    attempt: Attempt,
}

struct Walk<'a> {
    charts: &'a [Chart; 2],
    pairing: Option<&'a Pairing>,
    mains: &'a [Program; 2],
    contracts: &'a Contracts<'a>,
    rules: Rules,
    attempt: Attempt,
    /// See [`Chart::changed_round`].
    loops_may_be_outer: bool,
    ledger: Ledger<'a>,
    /// By the sum of their ranks, or by the leader's first, so that all the edges into a state are merged before
    /// it is passed.
    waiting: BTreeMap<([u32; 2], Events), State>,
    heads: IdVec<HeadId, Head>,
    heads_at: HashMap<Events, Vec<HeadId>>,
    equalities: Vec<Equality>,
    /// The first of those whose sides have different sample values, so that it cannot be proved.
    first_refuted: Option<usize>,
    /// The callees that are taken to do the same.
    pairings: Pairings,
    /// What earlier walks have shown of the guesses, and what this one has.
    lessons: Lessons,
    new_lessons: Lessons,
    /// One for each event that the follower may still look at.
    lookaheads: Range<usize>,
    namesakes: [IdVec<Var, Option<Var>>; 2],
    surplus_names: [HashSet<&'a str>; 2],
}

/// Compares two `programs`, which are bodies of the `mains`. If they are procedures, they have a `pairing`.
pub(super) fn prove(
    programs: [&Program; 2],
    pairing: Option<&Pairing>,
    mains: &[Program; 2],
    contracts: &Contracts<'_>,
    rules: Rules,
    attempt: Attempt,
) -> Result<Pairings, Stuck> {
    let chart = |side: usize| {
        let graph = Graph::of(programs[side], (&mains[side], side), contracts, attempt);
        let chunks = graph.points.len() / 2 * graph.program.var_count().div_ceil(CHUNK);
        let chart = (chunks <= MAX_CHUNKS).then(|| Chart::of(graph, attempt)).flatten();
        chart.ok_or_else(|| Stuck::anywhere("the programs have too many statements and variables"))
    };
    let charts = &[chart(0)?, chart(1)?];
    let task = Task { charts, pairing, mains, contracts, rules, attempt };
    let mut walk = if attempt.leader.is_some() { task.walk_with_guesses()? } else { task.walk_in_step()? };
    if walk.is_given_up() {
        return Err(Stuck::anywhere("two values that have to be equal differ on a sample"));
    }
    walk.close_loops()?;
    walk.check_progress()?;
    discharge(programs, walk.ledger.terms, walk.equalities, &walk.ledger.traps, rules)?;
    for name in charts[0].graph.silent_callees.intersection(&charts[1].graph.silent_callees) {
        walk.pairings.insert(Pairing::of_namesakes(mains, name)?);
    }
    Ok(walk.pairings)
}

impl<'a> Task<'a> {
    fn walk_in_step(self) -> Result<Walk<'a>, Stuck> {
        let mut walk = Walk::new(self);
        walk.visit_all()?;
        // An inner loop of one side may have been paired with the outer loop of the other.
        if self.attempt.uses_facts && (walk.is_given_up() || walk.close_loops().is_err()) {
            walk = Walk { loops_may_be_outer: true, ..Walk::new(self) };
            walk.visit_all()?;
        }
        Ok(walk)
    }

    fn walk_with_guesses(self) -> Result<Walk<'a>, Stuck> {
        let mut lessons = Lessons::new();
        for _ in 0..=MAX_LESSONS {
            let mut walk = Walk { lessons, ..Walk::new(self) };
            let outcome = walk.visit_all();
            if walk.new_lessons.is_empty() {
                return outcome.map(|()| walk);
            }
            lessons = walk.lessons;
            lessons.extend(walk.new_lessons);
        }
        Err(Stuck::anywhere("the variables of the loops could not be paired"))
    }
}

impl<'a> Walk<'a> {
    fn new(Task { charts, pairing, mains, contracts, rules, attempt }: Task<'a>) -> Walk<'a> {
        Walk {
            charts,
            pairing,
            mains,
            contracts,
            rules,
            attempt,
            loops_may_be_outer: false,
            ledger: Ledger::new(charts, attempt),
            waiting: BTreeMap::new(),
            heads: IdVec::default(),
            heads_at: HashMap::new(),
            equalities: Vec::new(),
            first_refuted: None,
            pairings: Pairings::new(),
            lessons: Lessons::new(),
            new_lessons: Lessons::new(),
            lookaheads: 0..SPARE_LOOKAHEADS
                + VISITS_PER_POINT * charts.iter().map(|chart| chart.graph.points.len()).sum::<usize>(),
            namesakes: attempt.leader.map(|_| leading::namesakes(charts)).unwrap_or_default(),
            surplus_names: if attempt.compares_cells {
                blocks::surplus_names(charts)
            } else {
                Default::default()
            },
        }
    }

    /// Goes from the start to every state.
    fn visit_all(&mut self) -> Result<(), Stuck> {
        let start = self.ledger.start(self.pairing);
        self.go(start, [Some(PointId::new(START)); 2]);
        let points: usize = self.charts.iter().map(|chart| chart.graph.points.len()).sum();
        let mut visits = 0..if self.attempt.is_hasty { points } else { VISITS_PER_POINT * points };
        // A wrong guess shows only at the end of its loop.
        while (self.attempt.leader.is_some() || !self.is_given_up())
            && let Some((_, state)) = self.waiting.pop_first()
        {
            visits.next().ok_or_else(|| Stuck::anywhere(OUT_OF_VISITS))?;
            self.pass(state)?;
            self.check_budget(points)?;
        }
        Ok(())
    }

    /// Such a walk may have left out some states, and proves nothing.
    fn is_given_up(&self) -> bool {
        self.attempt.gives_up_early && self.first_refuted.is_some()
    }

    /// Gives up a walk that takes too much memory or time, or that takes much and cannot lead to a proof.
    fn check_budget(&self, points: usize) -> Result<(), Stuck> {
        let terms = self.ledger.terms.len().saturating_sub(TERMS_PER_POINT * points);
        let facts = self.ledger.terms.facts_read.get() / if self.attempt.is_hasty { 1 } else { PATIENCE };
        match self.first_refuted {
            Some(index) if terms > SPARE_TERMS_WITHOUT_HOPE => Err(self.equalities[index].stuck()),
            _ if terms > SPARE_TERMS => Err(Stuck::anywhere("the proof has used up its budget of memory")),
            _ if facts > SPARE_FACTS + FACTS_PER_POINT * points => Err(Stuck::anywhere(OUT_OF_VISITS)),
            _ => Ok(()),
        }
    }

    /// Takes each side that is given a successor on to its next event, and leaves the state there.
    fn go(&mut self, mut state: State, successors: [Option<PointId>; 2]) {
        for (side, successor) in successors.into_iter().enumerate() {
            successor.into_iter().for_each(|successor| self.ledger.advance(&mut state, side, successor));
        }
        if self.attempt.compares_cells {
            (0..2).for_each(|side| self.pass_lone_events(&mut state, side));
        }
        if let Some(leader) = self.attempt.leader {
            self.catch_up(&mut state, leader);
        }
        let mut passed = self.heads_at.get(&state.events).into_iter().flatten().copied();
        let dominates = |head| self.common_head(Some(head), state.head) == Some(head);
        if let Some(head) = passed.rfind(|&head| self.attempt.shares_heads || dominates(head)) {
            self.ledger.barrier(&mut state);
            if let Some(leader) = self.attempt.leader {
                self.check_trip(leader, head, &mut state);
            }
            let earlier = self.heads[head].back.take();
            self.heads[head].back = Some(self.merged(earlier, state));
        } else {
            let rank = |side: usize| self.charts[side].ranks[state.events[side]];
            let key = (
                self.attempt.leader.map_or([rank(0) + rank(1), 0], |leader| [rank(leader), rank(1 - leader)]),
                state.events,
            );
            let earlier = self.waiting.remove(&key);
            let state = self.merged(earlier, state);
            self.waiting.insert(key, state);
        }
    }

    fn merged(&mut self, earlier: Option<State>, state: State) -> State {
        let Some(earlier) = earlier else { return state };
        let head = self.common_head(earlier.head, state.head);
        State { head, ..self.ledger.merge(earlier, state) }
    }

    /// The latest pair of heads that every path to either has gone through.
    fn common_head(&self, mut left: Option<HeadId>, mut right: Option<HeadId>) -> Option<HeadId> {
        while left != right {
            (left, right) = (self.heads[left.max(right)?].state.head, left.min(right));
        }
        left
    }

    fn places(&self, state: &State) -> [Option<Pos>; 2] {
        [0, 1].map(|side| {
            let graph = &self.charts[side].graph;
            Some(graph.points[state.events[side]].pos).filter(|&pos| pos < graph.program.end())
        })
    }

    fn pass(&mut self, mut state: State) -> Result<(), Stuck> {
        let points = [0, 1].map(|side| self.charts[side].graph.points[state.events[side]]);
        if self.rules.may_drop_errors && points[0].step == Step::Fail {
            return Ok(());
        }
        if let Some(leader) = self.attempt.leader.filter(|&leader| points[leader].step == Step::Enter) {
            if self.is_at_head(&state, leader) {
                self.lead_into_loop(&mut state, leader);
            }
            self.go(state, [0, 1].map(|side| (side == leader).then_some(points[side].next[0])));
            return Ok(());
        }
        let must_both_move = self.attempt.leader.is_none() && self.enter_loop(&mut state);
        if self.pass_tests(&state, must_both_move) {
            return Ok(());
        }
        // Both fail, and which error a run meets is not promised.
        if points.iter().all(|point| point.step == Step::Fail) {
            return Ok(());
        }
        let values = [0, 1].map(|side| self.ledger.value(&state, side, points[side].step));
        self.ledger.barrier(&mut state);
        self.pass_visible(&mut state, points.map(|point| point.step), values)?;
        if points[0].step != Step::End {
            self.go(state, points.map(|point| Some(point.next[0])));
        }
        Ok(())
    }

    fn require(&mut self, state: &State, terms: [Term; 2], claim: &'static str) {
        let terms = terms.map(|term| self.ledger.rewritten(state, term));
        if self.ledger.terms[terms[0]].sample != self.ledger.terms[terms[1]].sample {
            self.first_refuted.get_or_insert(self.equalities.len());
        }
        self.equalities.push(Equality { terms, places: self.places(state), claim: claim.into() });
    }

    fn is_at_head(&self, state: &State, side: usize) -> bool {
        self.charts[side].heads.contains_key(&state.events[side])
    }

    /// Makes a pair of heads of these events, and says so, if the walk is to come back to them. Where one
    /// loop is rotated or peeled, only one of them is the head of its own program's loop.
    fn enter_loop(&mut self, state: &mut State) -> bool {
        let heads = (0..2).filter(|&side| self.is_at_head(state, side)).count();
        if heads < if self.attempt.uses_facts { 1 } else { 2 } {
            return false;
        }
        let changed =
            [0, 1].map(|side| self.charts[side].changed_round(state.events[side], self.loops_may_be_outer));
        let (time, inside) = self.with_phis(state, &changed);
        if self.attempt.uses_facts && !self.go_together(&inside) {
            let tests = self.tests(state);
            if heads == 1
                || tests
                    .iter()
                    .any(|test| test.is_none_or(|test| self.possible_edges(state, test).count() < 2))
            {
                return false;
            }
        }
        *state = self.add_head(time, inside, changed, Vec::new());
        true
    }

    /// Makes a head of the leader's loop, wherever the follower is.
    fn lead_into_loop(&mut self, state: &mut State, leader: usize) {
        let mut changed = [(); 2].map(|()| Rc::<[Var]>::from(self.learned(state.events)));
        changed[leader] = self.charts[leader].changed_round(state.events[leader], false);
        let (time, mut inside) = self.with_phis(state, &changed);
        let twins = self.guess(leader, state, &mut inside, &changed[leader]);
        *state = self.add_head(time, inside, changed, twins);
        state.idle_since = state.idle_since.or(state.head);
    }

    /// A new join, and `state` with a φ of that or a constant for each variable that is `changed`.
    fn with_phis(&mut self, state: &State, changed: &[Rc<[Var]>; 2]) -> (Time, State) {
        let (time, mut inside) = (self.ledger.terms.next_join(), state.clone());
        for (side, chart) in self.charts.iter().enumerate() {
            for &var in &*changed[side] {
                let bounds =
                    chart.known[state.events[side]].as_ref().map_or(Interval::ALL, |known| known[var]);
                let (entering, terms) = (state.values[side][var], &mut self.ledger.terms);
                let constant = bounds.constant().filter(|_| self.attempt.uses_constants);
                let value = constant.map(|value| terms.num(value)).unwrap_or_else(|| {
                    let phi = terms.phi(time, chart.graph.program.name(var), [entering; 2], 0);
                    terms.set_bounds(phi, bounds);
                    phi
                });
                inside.values[side].set(var, value);
            }
        }
        (time, inside)
    }

    /// Gives the state just after the new head.
    fn add_head(
        &mut self,
        time: Time,
        mut inside: State,
        changed: [Rc<[Var]>; 2],
        twins: Vec<[Var; 2]>,
    ) -> State {
        self.ledger.barrier(&mut inside);
        inside.now = self.ledger.traps.begin(Entry::Join(time, [inside.now.segment; 2]));
        let head =
            self.heads.push(Head { state: inside.clone(), changed, back: None, twins, monotone: None });
        self.heads_at.entry(inside.events).or_default().push(head);
        State { head: Some(head), ..inside }
    }

    fn close_loops(&mut self) -> Result<(), Stuck> {
        for (_, Head { state, changed, back, .. }) in self.heads.iter() {
            let Some(back) = back else { continue };
            self.ledger.has_lost_block |= back.lone_blocks != state.lone_blocks;
            for (side, changed) in changed.iter().enumerate() {
                let is_foreseen = |var: &Var| changed.binary_search(var).is_ok();
                if !state.values[side].differing(&back.values[side]).iter().all(is_foreseen) {
                    return Err(Stuck::at(self.places(state), "this loop has more than one way in"));
                }
                changed.iter().for_each(|&var| {
                    self.ledger.terms.close_loop(state.values[side][var], back.values[side][var])
                });
            }
            self.ledger.traps.close_loop(state.now.segment, back.now.segment);
        }
        match self.ledger.has_lost_block {
            true => Err(Stuck::anywhere("a block that only one program has is not freed on every path")),
            false => Ok(()),
        }
    }
}
