//! Where the two programs are and what they hold, and the record that all states share.

use hashbrown::HashMap;
use whilec_frontend::{Id, id_type};

use super::Attempt;
use super::chart::Chart;
use super::facts::Facts;
use super::graph::{HIDDEN, PointId, START, Step};
use super::values::Values;
use crate::inputs::mix;
use crate::prover::evaluate::Evaluator;
use crate::prover::procedures::{Pairing, Parameter};
use crate::prover::terms::{Kind, Op, Term, Terms};
use crate::prover::traps::{Entry, MAX_UNSETTLED, Moment, TrapCondition, Traps};

id_type! {
    /// Two heads of loops that the walk has passed together. One that dominates another is lower.
    pub(super) HeadId
}

pub(super) type Events = [PointId; 2];

#[derive(Clone)]
pub(super) struct State {
    pub events: Events,
    pub values: [Values<Term>; 2],
    /// The latest heads that every path to here has gone through.
    pub head: Option<HeadId>,
    pub now: Moment,
    /// The trap conditions that have met no barrier yet.
    pub unmatched: Vec<TrapCondition>,
    pub facts: Facts,
    /// If one side leads: the first head since which the other has not moved, on some path.
    pub idle_since: Option<HeadId>,
    /// The [lone](super::blocks) blocks that are allocated.
    pub lone_blocks: Vec<Term>,
    /// Some pointers that have been freed.
    pub freed: Vec<Term>,
}

pub(super) struct Ledger<'a> {
    charts: &'a [Chart; 2],
    attempt: Attempt,
    pub terms: Terms,
    pub traps: Traps,
    /// Whether two paths have met that do not have the same lone blocks.
    pub has_lost_block: bool,
}

impl<'a> Ledger<'a> {
    pub fn new(charts: &'a [Chart; 2], attempt: Attempt) -> Self {
        let mut terms = Terms::default();
        terms.window_gaps = attempt.compares_cells.then(|| charts[0].graph.heap.is_some());
        terms.regroups_sums = attempt.regroups_sums;
        Ledger { charts, attempt, terms, traps: Traps::default(), has_lost_block: false }
    }

    /// The bodies are procedures if they have a `pairing`.
    pub fn start(&mut self, pairing: Option<&Pairing>) -> State {
        let values = [0, 1].map(|side| {
            let program = &self.charts[side].graph.program;
            let parameters = program.signature().map(|signature| &signature.parameters).zip(pairing);
            // No variable has the names that stand for parameters.
            Values::new(program.var_count(), |var| match parameters {
                None if program.declared_length(var).is_some() => self.terms.zeros(),
                Some((all, pairing))
                    if let Some(place) = all.iter().position(|&parameter| parameter == var) =>
                {
                    match pairing.parameters[side][place] {
                        Parameter::Shared(number) => self.terms.input(&format!("#{number}")),
                        Parameter::Constant(value) => self.terms.num(value),
                        Parameter::Own => self.terms.input(&format!("#{side}.{place}")),
                    }
                }
                Some(_) if !program.is_global(var) && program.is_bril() => self.terms.no_value(),
                Some(_) if !program.is_global(var) => self.terms.num(0),
                _ => self.terms.input(program.name(var).trim_start_matches(HIDDEN)),
            })
        });
        let (events, now) = ([PointId::new(START); 2], self.traps.begin(Entry::Start));
        let (unmatched, facts, lone_blocks, freed) = Default::default();
        State { events, values, head: None, now, unmatched, facts, idle_since: None, lone_blocks, freed }
    }

    /// Of a store, the value is the whole array.
    fn evaluate(&mut self, state: &State, side: usize, step: Step) -> Option<(Term, Vec<Term>)> {
        let (program, values) = (&self.charts[side].graph.program, &state.values[side]);
        let heap = self.charts[side].graph.heap.map(|heap| values[heap]);
        let mut evaluator = Evaluator { program, values, terms: &mut self.terms, heap, traps: Vec::new() };
        let value = match step {
            Step::Store(array, pair) => evaluator.store(array, pair),
            _ => evaluator.evaluate(step.expr()?),
        };
        let mut traps = evaluator.traps;
        traps.retain(|&trap| !self.is_in_live_lone_block(state, trap));
        Some((
            if self.attempt.folds_values { state.facts.folded(&mut self.terms, value) } else { value },
            traps,
        ))
    }

    /// Whether `trap` asks if a cell exists, and it does.
    fn is_in_live_lone_block(&self, state: &State, trap: Term) -> bool {
        let Kind::Apply(Op::Allocated, _, pointer) = self.terms[trap].kind else { return false };
        self.terms.block_around(pointer).is_some_and(|(block, _)| state.lone_blocks.contains(&block))
    }

    /// The value of an event's expression. Its trap conditions were charged on the paths to the event.
    pub fn value(&mut self, state: &State, side: usize, event: Step) -> Option<Term> {
        self.evaluate(state, side, event).map(|(value, _)| self.rewritten(state, value))
    }

    /// What stands for `term` in `state`.
    pub fn rewritten(&mut self, state: &State, term: Term) -> Term {
        if self.attempt.uses_equal_values { state.facts.rewritten(&mut self.terms, term) } else { term }
    }

    /// As [`Self::advance`], but only for the values. Nothing is recorded, so the state must be thrown away.
    pub fn foresee(&mut self, state: &mut State, side: usize, start: PointId) {
        for (id, point) in self.charts[side].graph.run_from(start) {
            state.events[side] = id;
            if let Step::Assign(var, _) | Step::Store(var, _) = point.step
                && let Some((value, _)) = self.evaluate(state, side, point.step)
            {
                state.values[side].set(var, value);
            }
        }
    }

    /// Takes one side from `start` to its next event.
    pub fn advance(&mut self, state: &mut State, side: usize, start: PointId) {
        if self.attempt.leader != Some(side) {
            state.idle_since = None;
        }
        for (id, point) in self.charts[side].graph.run_from(start) {
            state.events[side] = id;
            let Some((value, traps)) = self.evaluate(state, side, point.step) else { continue };
            let traps =
                traps.into_iter().map(|term| TrapCondition { side, term, pos: point.pos, moment: state.now });
            let may_be_zero =
                |term| !self.attempt.uses_facts || !state.facts.excludes_zero(&self.terms, term);
            state.unmatched.extend(
                traps.filter(|&condition| {
                    self.traps.add(&self.terms, condition) && may_be_zero(condition.term)
                }),
            );
            if let Step::Assign(var, _) | Step::Store(var, _) = point.step {
                state.values[side].set(var, value);
            }
        }
    }

    pub fn barrier(&mut self, state: &mut State) {
        self.traps.settle(state.unmatched.drain(..), state.now);
        state.now.pass_barrier();
    }

    /// A copy of `state` for one of the edges out of a test.
    pub fn branch(&mut self, state: &State) -> State {
        let mut branch = state.clone();
        if branch.unmatched.len() > MAX_UNSETTLED {
            self.barrier(&mut branch);
        }
        State { now: self.traps.begin(Entry::Branch(state.now.segment)), ..branch }
    }

    /// The state after the join of two that are at the same events.
    pub fn merge(&mut self, first: State, mut second: State) -> State {
        let time = self.terms.next_join();
        let sampled = (mix(2, time.into()) & 1) as usize;
        // Where one side leads, what is the same term on both sides has to stay so.
        let mut shared = HashMap::new();
        for side in 0..2 {
            for var in first.values[side].differing(&second.values[side]) {
                let name = self.charts[side].graph.program.name(var);
                let operands = [&first, &second].map(|state| self.rewritten(state, state.values[side][var]));
                let phi = shared
                    .get(&operands)
                    .copied()
                    .unwrap_or_else(|| self.terms.phi(time, name, operands, sampled));
                shared.extend(self.attempt.leader.map(|_| (operands, phi)));
                if self.attempt.uses_facts {
                    let [first_range, other] = [(&first, operands[0]), (&second, operands[1])]
                        .map(|(state, term)| state.facts.range(&self.terms, term));
                    self.terms.set_bounds(phi, first_range.join(other));
                }
                second.values[side].set(var, phi);
            }
        }
        second.facts.keep_common(&first.facts);
        second.freed.retain(|pointer| first.freed.contains(pointer));
        second.idle_since = first.idle_since.into_iter().chain(second.idle_since).min();
        self.has_lost_block |= first.lone_blocks != second.lone_blocks;
        // What only one way has evaluated goes out of scope here, so it is due.
        let shared = first
            .unmatched
            .iter()
            .zip(&second.unmatched)
            .take_while(|(condition, other)| condition == other)
            .count();
        self.traps.settle(first.unmatched[shared..].iter().copied(), first.now);
        self.traps.settle(second.unmatched.drain(shared..), second.now);
        State { now: self.traps.begin(Entry::Join(time, [first.now.segment, second.now.segment])), ..second }
    }
}
