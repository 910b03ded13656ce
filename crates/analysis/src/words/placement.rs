//! Applies the equations of [lazy code motion](super::lazy) to the items of a program, for the pass.
//!
//! Only an evaluation whose value some path has already can gain. Its expression is solved on the items that lead
//! to it with no other evaluation, and no change of an operand, in between.

use hashbrown::HashMap;
use whilec_frontend::{Cfg, IdVec, Pos, Program, Var};

use super::lazy::{LazyCodeMotion, Local};
use super::split::{Place, SplitGraph};
use super::{BATCH, Scope, Vertex, Word, members};
use crate::groups::Groups;
use crate::sparse::questions::partially_redundant_evaluations;
use crate::{Direction, ExprFact, Expressions, Paths};

/// Where one expression is to be evaluated. The lists of blocks are in text order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placement {
    /// The expression.
    pub fact: ExprFact,
    /// The blocks whose evaluation is redundant on some path.
    pub candidates: Vec<Pos>,
    /// The edges that get an evaluation. `None` is the start.
    pub insertions: Vec<(Option<Pos>, Pos)>,
    /// The blocks whose evaluation is kept for later.
    pub saves: Vec<Pos>,
    /// The blocks that then need not evaluate it.
    pub replacements: Vec<Pos>,
    /// The number of lines at which the search was stopped, if it was.
    pub exhausted_budget: Option<usize>,
}

/// Places each of `expressions` that is partially redundant somewhere, in their order. Code goes only on the
/// edges that `can_split`.
pub fn place_lazily(
    program: &Program,
    expressions: &Expressions,
    can_split: &dyn Fn(Option<Pos>, Pos) -> bool,
) -> Vec<Placement> {
    let mut placements = Vec::new();
    for evaluations in partially_redundant_evaluations(program, expressions).chunk_by(|a, b| a.0 == b.0) {
        let (fact, candidates) = (evaluations[0].0, evaluations.iter().map(|&(_, pos)| pos).collect());
        let (insertions, saves, replacements) = Default::default();
        placements.push(Placement {
            fact,
            candidates,
            insertions,
            saves,
            replacements,
            exhausted_budget: None,
        });
    }
    if placements.is_empty() {
        return placements;
    }
    let mut evaluations = Vec::new();
    for (pos, block) in program.statements() {
        expressions.evaluated_at(program, pos, block, |fact| evaluations.push((fact, pos)));
    }
    let cfg = &program.cfg();
    let mut placer = Placer {
        program,
        cfg,
        expressions,
        can_split,
        evaluations: Groups::new(expressions.len(), evaluations.iter().copied()),
        scope: Scope::new(program, cfg),
        evaluated_at: IdVec::filled(0, program.items().len()),
        candidates_at: IdVec::filled(0, program.items().len()),
        with_operand: IdVec::filled(0, program.var_count()),
        may_fail: 0,
    };
    placements.sort_by_key(|placement| placement.candidates[0]);
    for batch in placements.chunks_mut(BATCH) {
        placer.mark(batch, true);
        placer.place(batch);
        placer.mark(batch, false);
    }
    placements.sort_by_key(|placement| placement.fact);
    placements
}

struct Placer<'a> {
    program: &'a Program,
    cfg: &'a Cfg,
    expressions: &'a Expressions,
    can_split: &'a dyn Fn(Option<Pos>, Pos) -> bool,
    evaluations: Groups<ExprFact, Pos>,
    scope: Scope<'a>,
    /// Sets of the expressions of the batch at hand.
    evaluated_at: IdVec<Pos, Word>,
    candidates_at: IdVec<Pos, Word>,
    with_operand: IdVec<Var, Word>,
    may_fail: Word,
}

impl Placer<'_> {
    /// Puts the expressions of `batch` into the sets, or takes them out again.
    fn mark(&mut self, batch: &[Placement], is_setting: bool) {
        for (index, placement) in batch.iter().enumerate() {
            let mark = |word: &mut Word| *word = if is_setting { *word | 1 << index } else { 0 };
            let expr = self.expressions.expr(placement.fact);
            self.evaluations[placement.fact].iter().for_each(|&pos| mark(&mut self.evaluated_at[pos]));
            placement.candidates.iter().for_each(|&pos| mark(&mut self.candidates_at[pos]));
            self.program.each_var(expr, &mut |var| mark(&mut self.with_operand[var]));
            if self.program.may_fail(expr) {
                mark(&mut self.may_fail);
            }
        }
    }

    fn place(&mut self, batch: &mut [Placement]) {
        let (program, cfg) = (self.program, self.cfg);
        let killed_at = |pos: Pos| {
            let mut killed = 0;
            program.each_changed(program.statement(pos), |var| killed |= self.with_operand[var]);
            killed
        };
        let candidates = batch.iter().flat_map(|placement| &placement.candidates).copied();
        let seeds: Vec<Pos> = candidates.filter(|&pos| cfg.is_reachable(pos)).collect();
        self.scope.search(Direction::Backward, &seeds, |pos, below| {
            self.candidates_at[pos] | (below & !self.evaluated_at[pos] & !killed_at(pos))
        });

        let split = SplitGraph::of(cfg, &self.scope);
        let local = |place: &Place| match *place {
            Place::Item(pos) => Local {
                e_use: self.evaluated_at[pos],
                e_kill: killed_at(pos),
                barred: !self.scope.outflow(pos) | self.failing_too_soon(pos),
            },
            Place::Edge(..) => Local::default(),
        };
        let mut locals = split.places.iter().map(|(_, place)| local(place)).collect();
        self.bar_edges_with_no_place(&split, &mut locals);
        let solution = LazyCodeMotion::solve(&split.graph, &locals);

        for (vertex, &place) in split.places.iter() {
            let (insert, replace) = (solution.insert[vertex], solution.replace[vertex]);
            match place {
                Place::Item(pos) => {
                    members(insert).for_each(|index| batch[index].saves.push(pos));
                    members(replace & !insert).for_each(|index| batch[index].replacements.push(pos));
                }
                Place::Edge(from, to) => {
                    members(insert).for_each(|index| batch[index].insertions.push((from, to)))
                }
            }
        }
        for (index, placement) in batch.iter_mut().enumerate() {
            placement.saves.sort_unstable();
            placement.replacements.sort_unstable();
            placement.insertions.dedup();
            if placement.insertions.len() > 1 {
                let is_live =
                    |vertex| (solution.used.entry[vertex] & !locals[vertex].e_use) >> index & 1 == 1;
                self.sort_insertions(placement, |pos| split.vertex(pos).is_some_and(is_live));
            }
            placement.exhausted_budget = self.scope.exhausted_budget;
        }
    }

    /// Puts the edges that are nearest to a replacement first, which decides the labels of the new blocks. The
    /// temporary `is_live` across the items in between.
    fn sort_insertions(&self, placement: &mut Placement, is_live: impl Fn(Pos) -> bool) {
        let mut queue = placement.replacements.clone();
        let mut turns: HashMap<Pos, usize> = queue.iter().copied().zip(0..).collect();
        let mut done = 0;
        while let Some(&pos) = queue.get(done) {
            for from in self.cfg.predecessors(pos).flatten() {
                if is_live(from) && turns.try_insert(from, queue.len()).is_ok() {
                    queue.push(from);
                }
            }
            done += 1;
        }
        placement.insertions.sort_by_key(|(_, to)| turns.get(to).copied());
    }

    /// An error must not overtake input or output, nor a loop that may never end.
    fn failing_too_soon(&self, pos: Pos) -> Word {
        if self.may_fail == 0 {
            return 0;
        }
        let block = self.program.statement(pos);
        let closes_cycle = self.cfg.successors(pos).any(|next| self.cfg.is_retreating(pos, next));
        let mut barred = 0;
        if self.program.has_effect(block) || closes_cycle {
            barred |= !self.evaluated_at[pos];
        }
        if self.program.chooses(block) {
            barred |= self.evaluated_at[pos];
        }
        barred & self.may_fail
    }

    /// Nothing moves above an item that has an edge with no place for code, unless that edge has the value anyway.
    fn bar_edges_with_no_place(&self, split: &SplitGraph<'_>, locals: &mut IdVec<Vertex, Local>) {
        let mut available = None;
        for (vertex, &place) in split.places.iter() {
            let Place::Item(pos) = place else { continue };
            for from in self
                .cfg
                .predecessors(pos)
                .filter(|&from| self.cfg.is_leader(pos) && !(self.can_split)(from, pos))
            {
                let available = available.get_or_insert_with(|| {
                    split.graph.solve(Direction::Forward, Paths::All, |b, entry| {
                        (locals[b].e_use | entry) & !locals[b].e_kill
                    })
                });
                let source = from.and_then(|from| split.vertex(from));
                locals[vertex].barred |= !source.map_or(0, |source| available.exit[source]);
            }
        }
    }
}
