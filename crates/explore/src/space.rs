//! The graph of orders: distinct programs, and the passes that lead from one to another.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;
use whilec_frontend::{Id, IdVec, Program, id_type};
use whilec_transform::{Pass, Pipeline};

use crate::goal::Key;
use crate::problem::Problem;
use crate::{Costs, Meter, Metric};

id_type! {
    /// A distinct program of a [`Space`]. The original is number 0.
    pub ProgramId
}

/// What each pass makes of a program: the program itself if it changes nothing, and `None` if it was not tried.
pub(crate) type Successors = SmallVec<[Option<ProgramId>; 8]>;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub costs: Costs,
    /// Empty if no pass was tried.
    pub successors: Successors,
}

/// The last step of a shortest way to a program.
#[derive(Clone, Copy, Debug)]
struct Arrival {
    from: ProgramId,
    pass: usize,
}

/// The programs that a search has found. Two programs are the same if they differ only in labels and
/// the names of temporaries, and among the textbook's passes in `skip`s.
#[derive(Clone, Debug)]
pub struct Space {
    pub(crate) problem: Arc<Problem>,
    nodes: IdVec<ProgramId, Node>,
    arrivals: IdVec<ProgramId, Option<Arrival>>,
    is_closed: bool,
}

impl Space {
    pub(crate) fn new(problem: Arc<Problem>, nodes: IdVec<ProgramId, Node>, is_closed: bool) -> Space {
        let mut arrivals = IdVec::filled(None, nodes.len());
        let mut pending = VecDeque::from([ProgramId::new(0)]);
        while let Some(from) = pending.pop_front() {
            for (pass, to) in
                nodes[from].successors.iter().enumerate().filter_map(|(pass, &to)| Some((pass, to?)))
            {
                if to.index() > 0 && arrivals[to].is_none() {
                    arrivals[to] = Some(Arrival { from, pass });
                    pending.push_back(to);
                }
            }
        }
        Space { problem, nodes, arrivals, is_closed }
    }

    /// Makes `path`, which has been run, the way to each program on it. The order of a program's temporaries
    /// can break a pass's ties, so a shorter way through programs that count as the same may end elsewhere.
    pub(crate) fn prefer(mut self, path: &[(usize, ProgramId)]) -> Space {
        let mut from = self.original();
        for &(pass, to) in path {
            self.arrivals[to] = Some(Arrival { from: std::mem::replace(&mut from, to), pass });
        }
        self
    }

    pub(crate) fn key(&self, id: ProgramId) -> Key {
        self.problem.goal.key(self.costs(id))
    }

    /// Whether these are all the programs that any sequence of the passes can give.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Each outside pass that has had a result refused, with what it has done.
    #[doc(hidden)]
    pub fn rejections(&self) -> Vec<(&'static str, String)> {
        self.problem.referee.report()
    }

    /// The passes that were tried.
    pub fn passes(&self) -> &[Pass] {
        &self.problem.passes
    }

    /// What makes a program better.
    pub fn metric(&self) -> Metric {
        self.problem.goal.by
    }

    /// The most that the limits of the search allow of each cost.
    pub fn bounds(&self) -> &[(Metric, u64)] {
        &self.problem.goal.bounds
    }

    /// Whether `costs` keep within those.
    pub fn admits(&self, costs: Costs) -> bool {
        self.problem.goal.admits(costs)
    }

    /// What the programs were measured with.
    pub fn meter(&self) -> &Meter {
        &self.problem.meter
    }

    /// How many programs there are.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The programs, in the order in which they were found.
    pub fn ids(&self) -> impl Iterator<Item = ProgramId> + use<> {
        self.nodes.ids()
    }

    /// The program before any pass.
    pub fn original(&self) -> ProgramId {
        ProgramId::new(0)
    }

    /// What `id` costs.
    pub fn costs(&self, id: ProgramId) -> Costs {
        self.nodes[id].costs
    }

    /// What the pass with index `pass` in [`Self::passes`] makes of `id`, if that was tried.
    pub fn successor(&self, id: ProgramId, pass: usize) -> Option<ProgramId> {
        *self.nodes[id].successors.get(pass)?
    }

    /// The passes that change `id`, each with its result.
    pub fn edges(&self, id: ProgramId) -> impl Iterator<Item = (Pass, ProgramId)> {
        let successors = self.problem.passes.iter().zip(&self.nodes[id].successors);
        successors.filter_map(move |(&pass, &to)| Some((pass, to.filter(|&to| to != id)?)))
    }

    /// Whether it is known that no pass changes `id`.
    pub fn is_final(&self, id: ProgramId) -> bool {
        (0..self.problem.passes.len()).all(|pass| self.successor(id, pass) == Some(id))
    }

    /// The length of [`Self::pipeline`].
    pub fn depth(&self, id: ProgramId) -> usize {
        std::iter::successors(self.arrivals[id], |arrival| self.arrivals[arrival.from]).count()
    }

    /// A shortest way from the original to `id`: each pass, with the program that it gives.
    pub fn path(&self, mut id: ProgramId) -> Vec<(Pass, ProgramId)> {
        let mut path = Vec::new();
        while let Some(Arrival { from, pass }) = self.arrivals[id] {
            path.push((self.problem.passes[pass], std::mem::replace(&mut id, from)));
        }
        path.reverse();
        path
    }

    /// A shortest pipeline that gives `id`.
    pub fn pipeline(&self, id: ProgramId) -> Pipeline {
        self.path(id).into_iter().map(|(pass, _)| pass).collect()
    }

    /// The program `id`, made again by its pipeline.
    pub fn program(&self, id: ProgramId) -> Program {
        let mut program = self.problem.original.clone();
        for (pass, _) in self.path(id) {
            self.problem.referee.apply(&pass, &mut program);
        }
        program
    }

    /// What `pipeline` makes of the original, as far as it gets.
    #[doc(hidden)]
    pub fn result_of(&self, pipeline: &Pipeline) -> Program {
        self.problem.trace(pipeline).program
    }

    /// The best program within the limits, or else the nearest to them. Of equally good ones, it is that with the
    /// shortest pipeline.
    pub fn best(&self) -> ProgramId {
        self.best_by(self.metric())
    }

    /// The best program by another measure.
    pub fn best_by(&self, by: Metric) -> ProgramId {
        self.ids()
            .min_by_key(|&id| (self.problem.goal.key_by(by, self.costs(id)), self.depth(id)))
            .unwrap_or(self.original())
    }

    /// All programs, the best first.
    pub fn ranking(&self) -> Vec<ProgramId> {
        let mut ids: Vec<ProgramId> = self.ids().collect();
        ids.sort_by_key(|&id| (self.key(id), self.depth(id)));
        ids
    }

    /// One more than the number of programs that are better than one with `costs`.
    pub fn rank(&self, costs: Costs) -> usize {
        1 + self.ids().filter(|&id| self.key(id) < self.problem.goal.key(costs)).count()
    }

    /// The programs within the limits that none beats in both size and steps, from the smallest to the fastest.
    pub fn trade_off(&self) -> Vec<ProgramId> {
        let mut ids: Vec<ProgramId> = self.ids().filter(|&id| self.admits(self.costs(id))).collect();
        ids.sort_by_key(|&id| (Metric::Size.key(self.costs(id)), self.depth(id)));
        ids.dedup_by(|larger, kept| self.costs(*larger).steps >= self.costs(*kept).steps);
        ids
    }
}
