//! Lazy code motion, after Knoop, Rüthing and Steffen, as in section 9.5 of Aho, Lam, Sethi and Ullman.
//!
//! These equations serve both the table `lcm` and the pass. `!` is the complement of a set.

use whilec_frontend::IdVec;

use super::{Graph, Sets, Sides, Vertex, Word, meet};
use crate::Direction::{Backward, Forward};
use crate::Paths;

/// What one node does with the expressions of a batch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Local {
    /// Those that it evaluates before it changes an operand.
    pub e_use: Word,
    /// Those of which it changes an operand.
    pub e_kill: Word,
    /// Those that may not move above its entry. The book has none, since there no expression can fail, and
    /// there is a place for code on every edge.
    pub barred: Word,
}

/// All the sets of the book.
pub(crate) struct LazyCodeMotion {
    pub anticipated: Sides,
    pub available: Sides,
    pub earliest: Sets,
    pub postponable: Sides,
    pub latest: Sets,
    pub used: Sides,
    /// Where the entry gets `t := e`.
    pub insert: Sets,
    /// Where `t` stands for `e`.
    pub replace: Sets,
}

impl LazyCodeMotion {
    /// Code goes only to the entry of a node, so in `graph` each edge into a join comes from an empty node.
    pub fn solve(graph: &Graph, locals: &IdVec<Vertex, Local>) -> LazyCodeMotion {
        let (e_use, e_kill) = (|b| locals[b].e_use, |b| locals[b].e_kill);

        // 1. Where every path is going to evaluate it.
        let anticipated =
            graph.solve(Backward, Paths::All, |b, exit| (e_use(b) | (exit & !e_kill(b))) & !locals[b].barred);
        let wanted = |b| anticipated.entry[b] | e_use(b);

        // 2. Where it would be at hand, if it were evaluated as soon as it is wanted.
        let available = graph.solve(Forward, Paths::All, |b, entry| (wanted(b) | entry) & !e_kill(b));
        let earliest = graph.each(|b| wanted(b) & !available.entry[b]);

        // 3. How long that evaluation can wait.
        let postponable = graph.solve(Forward, Paths::All, |b, entry| (earliest[b] | entry) & !e_use(b));
        let placeable = graph.each(|b| earliest[b] | postponable.entry[b]);
        let latest =
            graph.each(|b| placeable[b] & (e_use(b) | !meet(Paths::All, &graph.successors[b], &placeable)));

        // 4. Whether anything but the node itself would use the temporary.
        let used = graph.solve(Backward, Paths::Some, |b, exit| (e_use(b) | exit) & !latest[b]);
        let insert = graph.each(|b| latest[b] & used.exit[b]);
        let replace = graph.each(|b| e_use(b) & (!latest[b] | used.exit[b]));

        LazyCodeMotion { anticipated, available, earliest, postponable, latest, used, insert, replace }
    }
}
