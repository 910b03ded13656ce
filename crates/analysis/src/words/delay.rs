//! How far an assignment can move down, for partial dead code elimination after Knoop, Rüthing and Steffen.
//!
//! For `x := a`:
//!
//! ```text
//! delayed(n)    = n neither uses nor changes x, changes no operand, and each predecessor is the assignment or delayed
//! worthwhile(n) = delayed(n), and some successor is worthwhile, or is not delayed and has x dead
//! insert(p, n)  = p is the assignment or worthwhile, n is not worthwhile, and n is delayed or has x live
//! ```

use hashbrown::HashSet;
use whilec_frontend::{Cfg, ExprId, IdVec, Pos, Program, Var};

use super::{BATCH, Graph, Scope, Sets, Word, members};
use crate::sparse::questions::live_among;
use crate::{Direction, Paths};

/// `target := value`, in the reachable block at `pos`.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    /// Its block.
    pub pos: Pos,
    /// What it assigns.
    pub target: Var,
    /// What it evaluates.
    pub value: ExprId,
}

/// What is to become of one assignment.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sinking {
    /// The edges that it goes to, sorted. There are none unless some paths use it and others do not.
    pub edges: Vec<(Pos, Pos)>,
    /// The number of lines at which the search was stopped, if it was.
    pub exhausted_budget: Option<usize>,
}

/// The solver.
pub struct Delay<'a> {
    program: &'a Program,
    cfg: &'a Cfg,
    scope: Scope<'a>,
    /// Sets of the assignments of the batch at hand.
    made_at: IdVec<Pos, Word>,
    with_target: IdVec<Var, Word>,
    with_target_or_operand: IdVec<Var, Word>,
}

/// Where the assignments of one batch are delayed.
struct Delayed {
    graph: Graph,
    at: Sets,
}

impl<'a> Delay<'a> {
    /// What is to become of each of `assignments`, which are in text order.
    pub fn solve(program: &'a Program, cfg: &'a Cfg, assignments: &[Assignment]) -> Vec<Sinking> {
        let mut solver = Delay {
            program,
            cfg,
            scope: Scope::new(program, cfg),
            made_at: IdVec::filled(0, program.items().len()),
            with_target: IdVec::filled(0, program.var_count()),
            with_target_or_operand: IdVec::filled(0, program.var_count()),
        };
        // Liveness is asked for all at once, and only where an assignment could stop on several edges.
        let mut sinkings = vec![Sinking::default(); assignments.len()];
        let (mut forking, mut questions) = (Vec::new(), Vec::new());
        for (batch, first) in assignments.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let delayed = solver.delay(batch);
            let mut stops: [Vec<Pos>; BATCH] = std::array::from_fn(|_| Vec::new());
            solver.each_edge_out_of(&delayed.at, |index, _, to| stops[index].push(to));
            for (index, assignment) in batch.iter().enumerate() {
                sinkings[first + index].exhausted_budget = solver.scope.exhausted_budget;
                if stops[index].len() > 1 {
                    forking.push(first + index);
                    questions.extend(stops[index].iter().map(|&to| (to, assignment.target)));
                }
            }
            solver.mark(batch, false);
        }
        // The budget may stop the second search elsewhere than the first, so what was not asked has to count as live.
        let live = live_among(program, &questions);
        let dead: HashSet<(Pos, Var)> =
            questions.into_iter().filter(|question| !live.contains(question)).collect();
        solver.scope = Scope::new(program, cfg);
        for indices in forking.chunks(BATCH) {
            let batch: Vec<Assignment> = indices.iter().map(|&index| assignments[index]).collect();
            let delayed = solver.delay(&batch);
            solver.each_insertion(&batch, &delayed, &dead, |index, edge| {
                sinkings[indices[index]].edges.push(edge)
            });
            solver.mark(&batch, false);
        }
        for sinking in &mut sinkings {
            sinking.edges.sort_unstable();
            sinking.edges.dedup();
        }
        sinkings
    }

    /// Puts the assignments of `batch` into the sets, or takes them out again.
    fn mark(&mut self, batch: &[Assignment], is_setting: bool) {
        for (index, assignment) in batch.iter().enumerate() {
            let mark = |word: &mut Word| *word = if is_setting { *word | 1 << index } else { 0 };
            mark(&mut self.made_at[assignment.pos]);
            mark(&mut self.with_target[assignment.target]);
            mark(&mut self.with_target_or_operand[assignment.target]);
            self.program.each_var(assignment.value, &mut |var| mark(&mut self.with_target_or_operand[var]));
        }
    }

    fn delay(&mut self, batch: &[Assignment]) -> Delayed {
        self.mark(batch, true);
        let program = self.program;
        let blocked_at = |pos: Pos| {
            let (block, mut blocked) = (program.statement(pos), 0);
            program.each_use(block, |var| blocked |= self.with_target[var]);
            program.each_changed(block, |var| blocked |= self.with_target_or_operand[var]);
            blocked
        };
        let seeds: Vec<Pos> = batch.iter().map(|assignment| assignment.pos).collect();
        self.scope
            .search(Direction::Forward, &seeds, |pos, entry| (entry & !blocked_at(pos)) | self.made_at[pos]);

        // The search has hoped for the best on retreating edges, so it has found at least all that is delayed.
        let (scope, mut edges) = (&self.scope, Vec::with_capacity(2 * self.scope.items.len()));
        for &pos in &scope.items {
            let sources = self.cfg.predecessors(pos).map(|from| from.and_then(|from| scope.vertex(from)));
            edges.extend(sources.map(|source| (source, scope.vertex(pos))));
        }
        let graph = Graph::new(scope.items.len(), &edges);
        let made: Sets = scope.items.iter().map(|&pos| self.made_at[pos]).collect();
        let passed: Sets = scope.items.iter().map(|&pos| scope.outflow(pos)).collect();
        let sides = graph.solve(Direction::Forward, Paths::All, |n, entry| (entry & passed[n]) | made[n]);
        Delayed { at: graph.each(|n| sides.exit[n] & !made[n]), graph }
    }

    /// The facts that `sets` has for the item at `pos`.
    fn at(&self, sets: &Sets, pos: Pos) -> Word {
        self.scope.vertex(pos).map_or(0, |vertex| sets[vertex])
    }

    /// Calls `visit` on each edge from an assignment, or from an item of its `region`, to an item outside that.
    fn each_edge_out_of(&self, region: &Sets, mut visit: impl FnMut(usize, Pos, Pos)) {
        for &from in &self.scope.items {
            let inside = self.at(region, from) | self.made_at[from];
            let mut previous = None;
            for to in self.cfg.successors(from).filter(|&to| previous.replace(to) != Some(to)) {
                members(inside & !self.at(region, to)).for_each(|index| visit(index, from, to));
            }
        }
    }

    fn each_insertion(
        &self,
        batch: &[Assignment],
        delayed: &Delayed,
        dead: &HashSet<(Pos, Var)>,
        mut visit: impl FnMut(usize, (Pos, Pos)),
    ) {
        let is_live = |index: usize, pos: Pos| !dead.contains(&(pos, batch[index].target));
        let mut dies_after = delayed.graph.each(|_| 0);
        let (mut is_used, mut is_dropped): (Word, Word) = (0, 0);
        self.each_edge_out_of(&delayed.at, |index, from, to| {
            if is_live(index, to) {
                is_used |= 1 << index;
            } else if let Some(vertex) = self.scope.vertex(from) {
                is_dropped |= 1 << index;
                dies_after[vertex] |= 1 << index;
            }
        });
        let worthwhile = delayed
            .graph
            .solve(Direction::Backward, Paths::Some, |n, exit| (exit | dies_after[n]) & delayed.at[n]);
        self.each_edge_out_of(&worthwhile.entry, |index, from, to| {
            let is_partially_dead = (is_used & is_dropped) >> index & 1 == 1;
            if is_partially_dead && (self.at(&delayed.at, to) >> index & 1 == 1 || is_live(index, to)) {
                visit(index, (from, to));
            }
        });
    }
}
