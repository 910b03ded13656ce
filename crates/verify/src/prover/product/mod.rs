//! Walks the product of two programs' graphs, whatever their flow, and collects what has to be proved.
//!
//! A *state* has each side at an event. The two events are passed together, except that one side may
//! take a test alone while the other waits: a proof then has to hold for each way that the [`facts`] allow. States at
//! the same two events are merged. Two heads of loops get a φ for each variable that their loops
//! change, and a state that comes back to them closes those φs.
//!
//! Which events are paired is only a guess. The obligations are sound whichever are, since every cycle
//! of the walk goes through a pair of heads, where both sides move.

mod attempt;
mod branching;
mod build;
mod chart;
mod facts;
mod graph;
mod ranges;
mod state;
mod values;
mod visible;

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;
use whilec_analysis::internal::Interval;
use whilec_frontend::{Id, IdVec, Pos, Program, Var};

pub(super) use self::attempt::Attempt;
use self::chart::Chart;
use self::graph::{Graph, PointId, START, Step};
use self::state::{Events, HeadId, Ledger, State};
use self::values::CHUNK;
use super::obligations::{Equality, discharge};
use super::procedures::Contracts;
use super::stuck::Stuck;
use super::terms::Term;
use super::traps::Entry;
use crate::Rules;

/// How many states may be visited for each point. Only loops with several entries need more than one.
const VISITS_PER_POINT: usize = 8;

/// Why a walk has stuck that has used those up.
pub(super) const OUT_OF_VISITS: &str = "the loops of the two programs could not be paired";

/// The most chunks of values that all states together may have.
const MAX_CHUNKS: usize = 1 << 27;

/// A walk may make this many terms for each point, and then some to spare.
const TERMS_PER_POINT: usize = 4;
const SPARE_TERMS: usize = 6_000_000;
const SPARE_TERMS_WITHOUT_HOPE: usize = 100_000;

/// Two heads that the walk has passed together.
struct Head {
    /// The state just after the φs. Its own head is the one that dominates this.
    state: State,
    /// For each side, the variables that have a φ or a constant here.
    changed: [Rc<[Var]>; 2],
    /// All that has come back so far.
    back: Option<State>,
}

struct Walk<'a> {
    charts: &'a [Chart; 2],
    rules: Rules,
    attempt: Attempt,
    /// See [`Chart::changed_round`].
    loops_may_be_outer: bool,
    ledger: Ledger<'a>,
    /// By the sum of their ranks, so that all the edges into a state are merged before it is passed.
    waiting: BTreeMap<(u32, Events), State>,
    heads: IdVec<HeadId, Head>,
    heads_at: HashMap<Events, Vec<HeadId>>,
    equalities: Vec<Equality>,
    /// The first of those whose sides have different sample values, so that it cannot be proved.
    first_refuted: Option<usize>,
}

/// Compares two `programs`, which are bodies of the `mains`.
pub(super) fn prove(
    programs: [&Program; 2],
    mains: &[Program; 2],
    contracts: &Contracts<'_>,
    rules: Rules,
    attempt: Attempt,
) -> Result<(), Stuck> {
    let chart = |side: usize| {
        let graph = Graph::of(programs[side], &mains[side], contracts, attempt);
        let chunks = graph.points.len() / 2 * graph.program.var_count().div_ceil(CHUNK);
        let chart = (chunks <= MAX_CHUNKS).then(|| Chart::of(graph, attempt)).flatten();
        chart.ok_or_else(|| Stuck::anywhere("the programs have too many statements and variables"))
    };
    let charts = &[chart(0)?, chart(1)?];
    let mut walk = Walk::through(charts, rules, attempt, false)?;
    // An inner loop of one side may have been paired with the outer loop of the other.
    if attempt.uses_facts && (walk.is_given_up() || walk.close_loops().is_err()) {
        walk = Walk::through(charts, rules, attempt, true)?;
    }
    if walk.is_given_up() {
        return Err(Stuck::anywhere("two values that have to be equal differ on a sample"));
    }
    walk.close_loops()?;
    discharge(programs, walk.ledger.terms, walk.equalities, &walk.ledger.traps, rules)
}

impl<'a> Walk<'a> {
    /// Goes from the start to every state.
    fn through(
        charts: &'a [Chart; 2],
        rules: Rules,
        attempt: Attempt,
        loops_may_be_outer: bool,
    ) -> Result<Walk<'a>, Stuck> {
        let (ledger, (waiting, heads, heads_at, equalities)) =
            (Ledger::new(charts, attempt), Default::default());
        let mut walk = Walk {
            charts,
            rules,
            attempt,
            loops_may_be_outer,
            ledger,
            waiting,
            heads,
            heads_at,
            equalities,
            first_refuted: None,
        };
        let start = walk.ledger.start();
        walk.go(start, [Some(PointId::new(START)); 2]);
        let points: usize = charts.iter().map(|chart| chart.graph.points.len()).sum();
        let mut visits = 0..if attempt.is_hasty { points } else { VISITS_PER_POINT * points };
        while !walk.is_given_up()
            && let Some((_, state)) = walk.waiting.pop_first()
        {
            visits.next().ok_or_else(|| Stuck::anywhere(OUT_OF_VISITS))?;
            walk.pass(state)?;
            walk.check_budget(points)?;
        }
        Ok(walk)
    }

    /// Such a walk has left out some states, and proves nothing.
    fn is_given_up(&self) -> bool {
        self.attempt.gives_up_early && self.first_refuted.is_some()
    }

    /// Gives up a walk that takes too much memory, or that takes much and cannot lead to a proof.
    fn check_budget(&self, points: usize) -> Result<(), Stuck> {
        let terms = self.ledger.terms.len().saturating_sub(TERMS_PER_POINT * points);
        match self.first_refuted {
            Some(index) if terms > SPARE_TERMS_WITHOUT_HOPE => Err(self.equalities[index].stuck()),
            _ if terms > SPARE_TERMS => Err(Stuck::anywhere("the proof has used up its budget of memory")),
            _ => Ok(()),
        }
    }

    /// Takes each side that is given a successor on to its next event, and leaves the state there.
    fn go(&mut self, mut state: State, successors: [Option<PointId>; 2]) {
        for (side, successor) in successors.into_iter().enumerate() {
            successor.into_iter().for_each(|successor| self.ledger.advance(&mut state, side, successor));
        }
        let mut passed = self.heads_at.get(&state.events).into_iter().flatten().copied();
        let dominates = |head| self.common_head(Some(head), state.head) == Some(head);
        if let Some(head) = passed.rfind(|&head| self.attempt.shares_heads || dominates(head)) {
            self.ledger.barrier(&mut state);
            let earlier = self.heads[head].back.take();
            self.heads[head].back = Some(self.merged(earlier, state));
        } else {
            let key = ((0..2).map(|side| self.charts[side].ranks[state.events[side]]).sum(), state.events);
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
        let must_both_move = self.enter_loop(&mut state);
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
        self.ledger.barrier(&mut inside);
        inside.now = self.ledger.traps.begin(Entry::Join(time, [inside.now.segment; 2]));
        let head = self.heads.push(Head { state: inside.clone(), changed, back: None });
        self.heads_at.entry(state.events).or_default().push(head);
        *state = State { head: Some(head), ..inside };
        true
    }

    fn close_loops(&mut self) -> Result<(), Stuck> {
        for (_, Head { state, changed, back }) in self.heads.iter() {
            let Some(back) = back else { continue };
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
        Ok(())
    }
}
