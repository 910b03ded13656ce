//! The graph of orders: distinct programs, and the passes that lead from one to another.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;
use whilec_frontend::{Id, IdVec, Program, id_type};
use whilec_transform::{NoFixedPoint, Pass, Pipeline};

use crate::memo::Memo;
use crate::referee::Referee;
use crate::{Costs, Meter, Metric, Search};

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
    original: Program,
    passes: Vec<Pass>,
    by: Metric,
    meter: Meter,
    referee: Arc<Referee>,
    nodes: IdVec<ProgramId, Node>,
    arrivals: IdVec<ProgramId, Option<Arrival>>,
    is_closed: bool,
}

impl Space {
    pub(crate) fn new(
        original: Program,
        search: &Search,
        referee: Arc<Referee>,
        nodes: IdVec<ProgramId, Node>,
        is_closed: bool,
    ) -> Space {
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
        let (passes, meter) = (search.passes.clone(), search.meter.clone());
        Space { original, passes, by: search.by, meter, referee, nodes, arrivals, is_closed }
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

    pub(crate) fn memo(&self) -> Memo<'_> {
        Memo::new(&self.original, &self.passes, &self.meter, &self.referee)
    }

    /// The costs of what `pipeline` makes of the original, as far as it gets.
    pub(crate) fn costs_after(&self, pipeline: &Pipeline) -> Costs {
        let mut program = self.original.clone();
        _ = pipeline.run_with(&mut program, &mut |pass, program| {
            Ok::<_, NoFixedPoint>(self.referee.apply(pass, program))
        });
        self.meter.measure(&program)
    }

    /// Whether these are all the programs that any sequence of the passes can give.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Each outside pass that has had a result refused, with what it has done.
    #[doc(hidden)]
    pub fn rejections(&self) -> Vec<(&'static str, String)> {
        self.referee.report()
    }

    /// The passes that were tried.
    pub fn passes(&self) -> &[Pass] {
        &self.passes
    }

    /// What makes a program better.
    pub fn metric(&self) -> Metric {
        self.by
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
        let successors = self.passes.iter().zip(&self.nodes[id].successors);
        successors.filter_map(move |(&pass, &to)| Some((pass, to.filter(|&to| to != id)?)))
    }

    /// Whether it is known that no pass changes `id`.
    pub fn is_final(&self, id: ProgramId) -> bool {
        (0..self.passes.len()).all(|pass| self.successor(id, pass) == Some(id))
    }

    /// The length of [`Self::pipeline`].
    pub fn depth(&self, id: ProgramId) -> usize {
        std::iter::successors(self.arrivals[id], |arrival| self.arrivals[arrival.from]).count()
    }

    /// A shortest way from the original to `id`: each pass, with the program that it gives.
    pub fn path(&self, mut id: ProgramId) -> Vec<(Pass, ProgramId)> {
        let mut path = Vec::new();
        while let Some(Arrival { from, pass }) = self.arrivals[id] {
            path.push((self.passes[pass], std::mem::replace(&mut id, from)));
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
        let mut program = self.original.clone();
        for (pass, _) in self.path(id) {
            self.referee.apply(&pass, &mut program);
        }
        program
    }

    /// The best program. Of equally good ones, it is that with the shortest pipeline.
    pub fn best(&self) -> ProgramId {
        self.best_by(self.by)
    }

    /// The best program by another measure.
    pub fn best_by(&self, by: Metric) -> ProgramId {
        self.ids().min_by_key(|&id| (by.key(self.costs(id)), self.depth(id))).unwrap_or(self.original())
    }

    /// All programs, the best first.
    pub fn ranking(&self) -> Vec<ProgramId> {
        let mut ids: Vec<ProgramId> = self.ids().collect();
        ids.sort_by_key(|&id| (self.by.key(self.costs(id)), self.depth(id)));
        ids
    }

    /// One more than the number of programs that are better than one with `costs`.
    pub fn rank(&self, costs: Costs) -> usize {
        1 + self.ids().filter(|&id| self.by.key(self.costs(id)) < self.by.key(costs)).count()
    }

    /// The programs that none beats in both size and steps, from the smallest to the fastest.
    pub fn trade_off(&self) -> Vec<ProgramId> {
        let mut ids: Vec<ProgramId> = self.ids().collect();
        ids.sort_by_key(|&id| (Metric::Size.key(self.costs(id)), self.depth(id)));
        ids.dedup_by(|larger, kept| self.costs(*larger).steps >= self.costs(*kept).steps);
        ids
    }
}
