//! The order in which a solver visits nodes, and the list of those that are still due.

use std::collections::{BTreeSet, VecDeque};

use hashbrown::HashMap;
use whilec_frontend::{IdVec, Program};

use crate::{Direction, FlowGraph, NodeId};

/// The order in which a solver visits nodes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Sweeps through the text, along the flow. First in, first out would send a separate wave through
    /// a nest for each of its loops.
    #[default]
    Text,
    /// The worklist is a queue, which starts as one such sweep.
    Fifo,
    /// It is a stack, which starts with the first node of such a sweep on top.
    Lifo,
    /// Sweeps in reverse postorder, or in postorder for a backward analysis.
    Rpo,
    /// Sweeps through the nodes with these labels or names, and then through any others.
    Listed(Vec<String>),
}

/// An [`Order`], for one graph and direction.
pub(crate) struct Schedule {
    /// One sweep.
    pub nodes: Vec<NodeId>,
    order: Order,
}

impl Schedule {
    pub fn of_text(graph: &FlowGraph, direction: Direction) -> Schedule {
        Schedule { nodes: direction.order(graph.nodes()).collect(), order: Order::Text }
    }

    pub fn new(order: &Order, program: &Program, graph: &FlowGraph, direction: Direction) -> Schedule {
        let first: Vec<NodeId> = match order {
            Order::Rpo => direction.order(graph.reverse_postorder().into_iter()).collect(),
            Order::Listed(words) => {
                let known: HashMap<String, NodeId> = graph.spellings(program).into_iter().collect();
                words.iter().filter_map(|word| known.get(word).copied()).collect()
            }
            _ => Vec::new(),
        };
        let mut is_placed = IdVec::filled(false, graph.node_count());
        let all = first.into_iter().chain(direction.order(graph.nodes()));
        let nodes = all.filter(|&node| !std::mem::replace(&mut is_placed[node], true)).collect();
        Schedule { nodes, order: order.clone() }
    }
}

/// The nodes whose equations have to be evaluated again. None is in it twice.
pub(crate) struct Worklist<'a> {
    schedule: &'a Schedule,
    ranks: IdVec<NodeId, usize>,
    is_due: IdVec<NodeId, bool>,
    /// For a queue or a stack.
    line: VecDeque<NodeId>,
    /// Otherwise: the number of a sweep and a rank in it, for each node that is due and for the latest.
    turns: BTreeSet<(usize, usize)>,
    latest: (usize, usize),
}

impl<'a> Worklist<'a> {
    /// A list of all nodes.
    pub fn full(schedule: &'a Schedule) -> Self {
        let count = schedule.nodes.len();
        let mut ranks = IdVec::filled(0, count);
        schedule.nodes.iter().enumerate().for_each(|(rank, &node)| ranks[node] = rank);
        let (line, turns) = match schedule.order {
            Order::Fifo | Order::Lifo => (schedule.nodes.iter().copied().collect(), BTreeSet::new()),
            _ => (VecDeque::new(), (0..count).map(|rank| (0, rank)).collect()),
        };
        Worklist { schedule, ranks, is_due: IdVec::filled(true, count), line, turns, latest: (0, 0) }
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        let node = self.line.pop_front().or_else(|| {
            self.latest = self.turns.pop_first()?;
            Some(self.schedule.nodes[self.latest.1])
        })?;
        self.is_due[node] = false;
        Some(node)
    }

    pub fn push(&mut self, node: NodeId) {
        let ((sweep, latest), rank) = (self.latest, self.ranks[node]);
        match self.schedule.order {
            _ if std::mem::replace(&mut self.is_due[node], true) => {}
            Order::Fifo => self.line.push_back(node),
            Order::Lifo => self.line.push_front(node),
            _ => _ = self.turns.insert((sweep + usize::from(rank <= latest), rank)),
        }
    }

    /// The nodes, in the order in which they would be handed out.
    pub fn to_vec(&self) -> Vec<NodeId> {
        let in_sweeps = self.turns.iter().map(|&(_, rank)| self.schedule.nodes[rank]);
        self.line.iter().copied().chain(in_sweeps).collect()
    }
}
