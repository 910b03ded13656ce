//! Walks the product of two programs' graphs, whatever their flow, and collects what has to be proved.
//!
//! A *state* has each side at an event. The two events are passed together, except that one side may
//! take a test alone while the other waits: a proof then has to hold whichever way that goes. States at
//! the same two events are merged. Two heads of loops get a merge for each variable that their loops
//! change, and a state that comes back to them closes those merges.
//!
//! Which events are paired is only a guess. The obligations are sound whichever are, since every cycle
//! of the walk goes through a pair of heads, where both sides move.

mod chart;
mod constants;
mod graph;
mod state;
mod values;

use std::collections::BTreeMap;

use hashbrown::HashMap;
use whilec_frontend::{Id, IdVec, Node, Pos, Program, Var};

use self::chart::Chart;
pub(super) use self::chart::Detail;
use self::graph::{Call, PointId, START, Step};
use self::state::{Events, HeadId, Ledger, State};
use self::values::CHUNK;
use super::divisors::Entry;
use super::obligations::{Equality, discharge, on_live_out};
use super::procedures::Contracts;
use super::stuck::Stuck;
use super::terms::{Kind, Op, Term};

/// How many states may be visited for each point. Only loops with several ways in need more than one.
const VISITS_PER_POINT: usize = 8;

/// The most chunks of values that all states together may have.
const MAX_CHUNKS: usize = 1 << 27;

/// Two heads that the walk has passed together.
struct Head {
    /// The state just after the merges. Its own head is the one that dominates this.
    state: State,
    /// For each side, the variables that have a merge or a constant here.
    changed: [Vec<(Var, Option<i64>)>; 2],
    /// All that has come back so far.
    back: Option<State>,
}

struct Walk<'a> {
    charts: &'a [Chart; 2],
    ledger: Ledger<'a>,
    /// By the sum of their ranks, so that all the ways into a state are merged before it is passed.
    waiting: BTreeMap<(u32, Events), State>,
    heads: IdVec<HeadId, Head>,
    heads_at: HashMap<Events, Vec<HeadId>>,
    equalities: Vec<Equality>,
}

pub(super) fn prove(programs: [&Program; 2], contracts: &Contracts<'_>, detail: Detail) -> Result<(), Stuck> {
    if programs.iter().any(|program| program.items().len() * program.var_count().div_ceil(CHUNK) > MAX_CHUNKS)
    {
        return Err(Stuck::anywhere("the programs have too many statements and variables"));
    }
    let charts = &programs.map(|program| Chart::of(program, contracts, detail));
    let (waiting, heads, heads_at, equalities) = Default::default();
    let mut walk = Walk { charts, ledger: Ledger::new(charts), waiting, heads, heads_at, equalities };
    let start = walk.ledger.start();
    walk.go(start, [Some(PointId::new(START)); 2]);
    let mut visits = 0..VISITS_PER_POINT * charts.iter().map(|chart| chart.graph.points.len()).sum::<usize>();
    while let Some((_, state)) = walk.waiting.pop_first() {
        visits.next().ok_or_else(|| Stuck::anywhere("the loops of the two programs could not be paired"))?;
        walk.pass(state)?;
    }
    walk.close_loops()?;
    discharge(walk.ledger.terms, walk.equalities, &walk.ledger.divisors)
}

impl Walk<'_> {
    /// Takes each side that has a way to its next event, and leaves the state there.
    fn go(&mut self, mut state: State, ways: [Option<PointId>; 2]) {
        for (side, way) in ways.into_iter().enumerate() {
            way.into_iter().for_each(|way| self.ledger.advance(&mut state, side, way));
        }
        let mut passed = self.heads_at.get(&state.events).into_iter().flatten().copied();
        if let Some(head) = passed.rfind(|&head| self.common_head(Some(head), state.head) == Some(head)) {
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
        let [first, second] = [0, 1].map(|side| self.charts[side].heads.get(&state.events[side]));
        let must_both_move = first
            .zip(second)
            .map(|(first, second)| self.enter_loop(&mut state, [first.clone(), second.clone()]))
            .is_some();
        let values = [0, 1].map(|side| self.ledger.value(&state, side, points[side].step));
        let tests = [0, 1].map(|side| values[side].filter(|_| matches!(points[side].step, Step::Test(_))));
        if let [Some(a), Some(b)] = tests {
            let [(a, is_a_negated), (b, is_b_negated)] = [a, b].map(|test| self.without_negation(test));
            if must_both_move || self.ledger.terms[a].sample == self.ledger.terms[b].sample {
                self.require(&state, [a, b], "the tests agree");
                for way in 0..2 {
                    let other = way ^ usize::from(is_a_negated != is_b_negated);
                    let branch = self.ledger.branch(&state);
                    self.go(branch, [Some(points[0].next[way]), Some(points[1].next[other])]);
                }
                return Ok(());
            }
        }
        let is_constant = |test: Term| self.ledger.terms.constant(test);
        let may_go_alone = |&side: &usize| tests[side].is_some() && !must_both_move;
        let eagerness = |&side: &usize| {
            (
                tests[side].and_then(is_constant).is_some(),
                [first, second][side].is_none(),
                self.charts[side].test_count,
            )
        };
        if let Some(side) = (0..2).filter(may_go_alone).max_by_key(eagerness) {
            let outcome = tests[side].and_then(is_constant);
            for way in (0..2).filter(|&way| outcome.is_none_or(|holds| (holds == 0) == (way == 1))) {
                let branch = self.ledger.branch(&state);
                self.go(branch, [0, 1].map(|mover| (mover == side).then_some(points[side].next[way])));
            }
            return Ok(());
        }
        // Both fail, and which error a run meets is not promised.
        if points.iter().all(|point| point.step == Step::Fail) {
            return Ok(());
        }
        self.ledger.barrier(&mut state);
        self.pass_visible(&mut state, points.map(|point| point.step), values)?;
        if points[0].step != Step::End {
            self.go(state, points.map(|point| Some(point.next[0])));
        }
        Ok(())
    }

    /// Passes two events that can be seen, and whose expressions have the `values`.
    fn pass_visible(
        &mut self,
        state: &mut State,
        steps: [Step; 2],
        values: [Option<Term>; 2],
    ) -> Result<(), Stuck> {
        let programs = self.charts.each_ref().map(|chart| &chart.graph.program);
        let callee = |side: usize, call| match programs[side].node(call) {
            Node::Call(name, arguments) => Some((programs[side].text(name), arguments.is_some(), None)),
            Node::CallWithParams(name, count) => Some((programs[side].text(name), false, Some(count))),
            Node::Alloc(_) => Some(("an alloc", true, None)),
            Node::Free(_) => Some(("a free", true, None)),
            _ => None,
        };
        let types = |side: usize, list| {
            programs[side].list(Some(list)).into_iter().map(move |own| programs[side].value_type(own))
        };
        let claim = match steps {
            [Step::Print(a), Step::Print(b)] if !programs[0].is_bril() || types(0, a).eq(types(1, b)) => {
                "the printed values are equal"
            }
            [Step::Param(_), Step::Param(_)] => "the parameters are equal",
            [Step::Call(own, a), Step::Call(other, b)] if callee(0, a) == callee(1, b) => {
                self.pass_calls(
                    state,
                    [&self.charts[0].graph.calls[own], &self.charts[1].graph.calls[other]],
                )?;
                "the arguments are equal"
            }
            [Step::PrintText(a), Step::PrintText(b)] if programs[0].text(a) == programs[1].text(b) => "",
            [Step::Tick, Step::Tick] => "",
            [Step::Read(a), Step::Read(b)] => {
                self.set_alike(state, [a, b]);
                ""
            }
            [Step::End, Step::End] if programs[0].signature().is_none() => {
                self.equalities.extend(on_live_out(programs, |side, var| state.values[side][var]));
                ""
            }
            [Step::End, Step::End] => {
                for (&a, &b) in self.charts[0].graph.results.iter().zip(&self.charts[1].graph.results) {
                    self.require(
                        state,
                        [state.values[0][a], state.values[1][b]],
                        "the results and the globals are equal",
                    );
                }
                ""
            }
            _ => {
                let [own, other] = steps.map(describe);
                let reason = format!("{own} has no counterpart: the other has {other}");
                return Err(Stuck::at(self.places(state), reason));
            }
        };
        if let [Some(a), Some(b)] = values {
            self.require(state, [a, b], claim);
        }
        Ok(())
    }

    /// Gives a variable of each side the same unknown value.
    fn set_alike(&mut self, state: &mut State, vars: [Var; 2]) {
        let value = self.ledger.terms.read();
        state.values.iter_mut().zip(vars).for_each(|(values, var)| values.set(var, value));
    }

    /// Two calls of one name do the same if they read the same.
    fn pass_calls(&mut self, state: &mut State, [own, other]: [&Call; 2]) -> Result<(), Stuck> {
        if own.is_defined != other.is_defined {
            return Err(Stuck::at(self.places(state), "only one program defines the callee"));
        }
        for (&a, &b) in own.uses.iter().zip(&other.uses) {
            self.require(state, [state.values[0][a], state.values[1][b]], "a call gets equal globals");
        }
        // What a call may change, it may also leave.
        for (&a, &b) in own.changes.iter().zip(&other.changes) {
            let change = self.ledger.terms.read();
            for (values, var) in state.values.iter_mut().zip([a, b]) {
                values.set(var, self.ledger.terms.apply(Op::Store, values[var], change));
            }
        }
        for place in 0..own.results.len().max(other.results.len()) {
            let result = self.ledger.terms.read();
            for (values, call) in state.values.iter_mut().zip([own, other]) {
                call.results.get(place).into_iter().for_each(|&var| values.set(var, result));
            }
        }
        Ok(())
    }

    fn require(&mut self, state: &State, terms: [Term; 2], claim: &'static str) {
        self.equalities.push(Equality { terms, places: self.places(state), claim: claim.into() });
    }

    fn without_negation(&self, test: Term) -> (Term, bool) {
        match self.ledger.terms[test].kind {
            Kind::Apply(Op::SUB, _, inner) => (inner, true),
            _ => (test, false),
        }
    }

    fn enter_loop(&mut self, state: &mut State, changed: [Vec<(Var, Option<i64>)>; 2]) {
        self.ledger.barrier(state);
        let (terms, from) = (&mut self.ledger.terms, state.now.segment);
        let time = terms.next_join();
        for (side, changed) in changed.iter().enumerate() {
            for &(var, constant) in changed {
                let (name, entering) = (self.charts[side].graph.program.name(var), state.values[side][var]);
                let value = match constant {
                    Some(value) => terms.num(value),
                    None => terms.merge(time, name, [entering; 2], 0),
                };
                state.values[side].set(var, value);
            }
        }
        state.now = self.ledger.divisors.begin(Entry::Join(time, [from; 2]));
        let head = self.heads.push(Head { state: state.clone(), changed, back: None });
        self.heads_at.entry(state.events).or_default().push(head);
        state.head = Some(head);
    }

    fn close_loops(&mut self) -> Result<(), Stuck> {
        for (_, Head { state, changed, back }) in self.heads.iter() {
            let Some(back) = back else { continue };
            for (side, changed) in changed.iter().enumerate() {
                let is_foreseen = |var: &Var| changed.binary_search_by_key(var, |&(var, _)| var).is_ok();
                if !state.values[side].differing(&back.values[side]).iter().all(is_foreseen) {
                    return Err(Stuck::at(self.places(state), "this loop has more than one way in"));
                }
                changed.iter().for_each(|&(var, _)| {
                    self.ledger.terms.close_loop(state.values[side][var], back.values[side][var])
                });
            }
            self.ledger.divisors.close_loop(state.now.segment, back.now.segment);
        }
        Ok(())
    }
}

fn describe(step: Step) -> &'static str {
    match step {
        Step::Print(_) => "a print of a number",
        Step::PrintText(_) => "a print of a text",
        Step::Read(_) => "a read",
        Step::Param(_) => "a parameter",
        Step::Call(..) => "a call",
        Step::Tick => "a loop with no end",
        Step::Fail => "a check that fails",
        Step::End => "the end of the program",
        _ => "a test",
    }
}
