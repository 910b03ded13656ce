//! Why a table is right: for checking one that a user has made.

use std::collections::VecDeque;

use hashbrown::HashMap;
use whilec_frontend::{Id, Program};

use crate::tables::problem::States;
use crate::{Direction, Entry, NodeId, Options, Paths, Side, Table, Text};

/// Why a fact is in a set of a bit-vector analysis, or is not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// One path decides. Its nodes are in the order of a run.
    #[non_exhaustive]
    OnePath {
        /// The node at its far end, which generates or kills the fact. `None` is the boundary.
        origin: Option<NodeId>,
        /// No node between its ends does either.
        path: Vec<NodeId>,
    },
    /// All paths agree. These are the nearest nodes on them that generate or kill the fact, or the boundary.
    AllPaths(Vec<Option<NodeId>>),
}

/// The right table of one body, with what it takes to judge another.
#[derive(Debug)]
pub struct Judge<'a> {
    entry: &'a Entry,
    program: &'a Program,
    options: &'a Options,
    table: &'a Table,
    boundary: Vec<Text>,
}

impl<'a> Judge<'a> {
    /// `table` is what `entry` gives for `program` with `options`.
    pub fn new(entry: &'a Entry, program: &'a Program, options: &'a Options, table: &'a Table) -> Self {
        Judge { entry, program, options, table, boundary: entry.at_boundary(program, options) }
    }

    /// What the equation of each side of each node gives for `states`. `None` where it needs one that is none.
    pub fn evaluate(&self, states: &States) -> States {
        self.entry.evaluate(self.program, self.options, states)
    }

    /// What holds where the flow starts.
    pub fn boundary(&self) -> &[Text] {
        &self.boundary
    }

    /// Whether the wanted solution of a system of sets is its least, or else its greatest.
    pub fn wants_least(&self) -> Option<bool> {
        self.entry.paths().map(|paths| paths == Paths::Some)
    }

    /// Follows `fact` upstream from a side of `node`. `None` unless the analysis has kill and gen sets.
    pub fn reason(&self, node: NodeId, side: Side, fact: &Text) -> Option<Reason> {
        let (graph, direction) = (&self.table.graph, self.entry.direction);
        self.table.rows[0].kill_and_gen.as_ref()?;
        // What `source` makes of the fact, unless it lets it through.
        let verdict = |source: Option<NodeId>| {
            let Some(source) = source else { return Some(self.boundary.contains(fact)) };
            let [killed, generated] = self.table.rows[source.index()].kill_and_gen.as_ref()?;
            generated.contains(fact).then_some(true).or(killed.contains(fact).then_some(false))
        };
        let (deciding, is_outflow) = (self.wants_least()?, side == direction.sides()[1]);
        let starts = if is_outflow { &[Some(node)] } else { graph.upstream(node, direction) };
        let mut nearer: HashMap<_, Option<NodeId>> = starts.iter().map(|&source| (source, None)).collect();
        let (mut pending, mut stops) = (VecDeque::from_iter(starts.iter().copied()), Vec::new());
        while let Some(source) = pending.pop_front() {
            match (source, verdict(source)) {
                (Some(through), None) => {
                    let further = graph.upstream(through, direction).iter();
                    pending.extend(further.filter(|&&next| nearer.try_insert(next, source).is_ok()));
                }
                (origin, Some(holds)) if holds == deciding => {
                    let between = std::iter::successors(nearer[&origin], |&node| nearer[&Some(node)]);
                    let mut path: Vec<_> = origin.into_iter().chain(between).collect();
                    if !is_outflow {
                        path.push(node);
                    }
                    if direction == Direction::Backward {
                        path.reverse();
                    }
                    return Some(Reason::OnePath { origin, path });
                }
                _ => stops.push(source),
            }
        }
        stops.sort_unstable();
        stops.dedup();
        Some(Reason::AllPaths(stops))
    }
}
