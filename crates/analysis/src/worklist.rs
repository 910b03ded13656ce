//! The nodes whose equations have to be evaluated again.

use std::collections::BTreeSet;

use whilec_frontend::Id;

use crate::{Direction, FlowGraph, NodeId};

/// Hands its nodes out in sweeps along the flow, so that a node is seldom visited before those that
/// flow into it. First in, first out would send a separate wave through a nest for each of its loops.
pub(crate) struct Worklist {
    direction: Direction,
    this_sweep: BTreeSet<NodeId>,
    next_sweep: BTreeSet<NodeId>,
    latest: NodeId,
}

impl Worklist {
    /// A list of all nodes.
    pub fn full(graph: &FlowGraph, direction: Direction) -> Worklist {
        let this_sweep = graph.nodes().collect();
        Worklist { direction, this_sweep, next_sweep: BTreeSet::new(), latest: NodeId::new(0) }
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        if self.this_sweep.is_empty() {
            std::mem::swap(&mut self.this_sweep, &mut self.next_sweep);
        }
        self.latest = match self.direction {
            Direction::Forward => self.this_sweep.pop_first()?,
            Direction::Backward => self.this_sweep.pop_last()?,
        };
        Some(self.latest)
    }

    pub fn push(&mut self, node: NodeId) {
        let is_ahead = match self.direction {
            Direction::Forward => node > self.latest,
            Direction::Backward => node < self.latest,
        };
        if is_ahead { &mut self.this_sweep } else { &mut self.next_sweep }.insert(node);
    }

    /// The nodes, in the order in which they would be handed out.
    pub fn to_vec(&self) -> Vec<NodeId> {
        let sweeps = [&self.this_sweep, &self.next_sweep].into_iter();
        sweeps.flat_map(|sweep| self.direction.order(sweep.iter().copied())).collect()
    }
}
