//! Bit-vector problems for 64 facts at a time, with a machine word for each set.
//!
//! Code motion asks about thousands of facts, of which each matters in only a small part of the program. So a
//! batch of neighbouring facts is solved on its [`Scope`]: the part of the flow graph that they can reach.

mod delay;
pub(crate) mod lazy;
mod placement;
mod scope;
mod split;
mod sweeps;

use whilec_frontend::{Id, IdVec, id_type};

pub use self::delay::{Assignment, Delay, Sinking};
pub use self::placement::{Placement, place_lazily};
use self::scope::Scope;
use self::sweeps::Sweeps;
use crate::groups::Groups;
use crate::{Direction, Paths};

/// A set of the facts of one batch.
pub(crate) type Word = u64;

/// How many facts a batch has.
pub(crate) const BATCH: usize = Word::BITS as usize;

/// The places in their batch of the facts in `word`.
pub(crate) fn members(mut word: Word) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

id_type! {
    /// A node of a [`Graph`].
    pub(crate) Vertex
}

/// A set for each node.
pub(crate) type Sets = IdVec<Vertex, Word>;

/// An edge. `None` is anything outside the graph, where no fact holds.
pub(crate) type Edge = (Option<Vertex>, Option<Vertex>);

/// A flow graph. It is solved soonest if most edges lead to higher numbers.
pub(crate) struct Graph {
    len: usize,
    pub predecessors: Groups<Vertex, Option<Vertex>>,
    pub successors: Groups<Vertex, Option<Vertex>>,
}

/// The fixed point, on both sides of each node in program order.
pub(crate) struct Sides {
    pub entry: Sets,
    pub exit: Sets,
}

impl Graph {
    pub fn new(len: usize, edges: &[Edge]) -> Graph {
        Graph {
            len,
            predecessors: Groups::new(len, edges.iter().filter_map(|&(from, to)| Some((to?, from)))),
            successors: Groups::new(len, edges.iter().filter_map(|&(from, to)| Some((from?, to)))),
        }
    }

    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + use<> {
        (0..self.len).map(Vertex::new)
    }

    /// The set that `equation` gives for each node.
    pub fn each(&self, equation: impl Fn(Vertex) -> Word) -> Sets {
        self.vertices().map(equation).collect()
    }

    /// The largest solution for [all paths](Paths::All), and the least for some.
    pub fn solve(
        &self,
        direction: Direction,
        paths: Paths,
        transfer: impl Fn(Vertex, Word) -> Word,
    ) -> Sides {
        let (upstream, downstream) = match direction {
            Direction::Forward => (&self.predecessors, &self.successors),
            Direction::Backward => (&self.successors, &self.predecessors),
        };
        let mut inflow = Sets::filled(0, self.len);
        let mut outflow = Sets::filled(meet(paths, &[], &inflow), self.len);
        let mut worklist = Sweeps::new(self.len, direction);
        while let Some(vertex) = worklist.pop() {
            inflow[vertex] = meet(paths, &upstream[vertex], &outflow);
            let new = transfer(vertex, inflow[vertex]);
            if new == outflow[vertex] {
                continue;
            }
            outflow[vertex] = new;
            for &affected in downstream[vertex].iter().flatten() {
                worklist.push(affected);
            }
        }
        match direction {
            Direction::Forward => Sides { entry: inflow, exit: outflow },
            Direction::Backward => Sides { entry: outflow, exit: inflow },
        }
    }
}

/// The intersection or the union of the `sets` of these `neighbours`.
#[inline]
pub(crate) fn meet(paths: Paths, neighbours: &[Option<Vertex>], sets: &Sets) -> Word {
    let words = neighbours.iter().map(|neighbour| neighbour.map_or(0, |neighbour| sets[neighbour]));
    match paths {
        Paths::All => words.fold(Word::MAX, |all, word| all & word),
        Paths::Some => words.fold(0, |any, word| any | word),
    }
}
