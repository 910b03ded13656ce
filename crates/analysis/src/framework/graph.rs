//! The flow graph, over elementary blocks or basic blocks.

use std::ops::Range;

use smallvec::SmallVec;
use whilec_frontend::{Flow, Id, IdVec, Pos, Program, Statement, id_type};

use crate::Direction;
use crate::compat::PlainBlocks;

id_type! {
    /// A node of a [`FlowGraph`]. Nodes are numbered in text order.
    pub NodeId
}

type Neighbours = SmallVec<[Option<NodeId>; 2]>;

#[derive(Clone, Debug)]
struct Vertex {
    blocks: Range<usize>,
    successors: Neighbours,
    predecessors: Neighbours,
}

/// The flow graph of a program. Among a node's neighbours, `None` is the start or the end.
#[derive(Clone, Debug)]
pub struct FlowGraph {
    pub(crate) blocks: Vec<(Pos, Statement)>,
    pub(crate) plain: PlainBlocks,
    pub(crate) has_basic_blocks: bool,
    nodes: IdVec<NodeId, Vertex>,
}

impl FlowGraph {
    /// One node for each elementary block.
    pub fn elementary(program: &Program) -> FlowGraph {
        FlowGraph::build(program, false)
    }

    /// One node for each longest run of blocks that is entered at its top and left at its bottom.
    pub fn basic_blocks(program: &Program) -> FlowGraph {
        FlowGraph::build(program, true)
    }

    fn build(program: &Program, has_basic_blocks: bool) -> FlowGraph {
        let flow = Flow::of(program);
        // A block is a leader unless its only predecessor is the plain block just above it.
        let is_leader = |pos: Pos| {
            !pos.previous().is_some_and(|above| program.statement(above).is_plain())
                || flow.predecessors(program, pos).len() > 1
        };
        let blocks: Vec<(Pos, Statement)> =
            program.elementary_blocks().filter(|&(pos, _)| !program.is_implied_jump(pos)).collect();
        let mut nodes = IdVec::<NodeId, Vertex>::default();
        for (index, &(pos, _)) in blocks.iter().enumerate() {
            if !has_basic_blocks || is_leader(pos) {
                nodes.push(Vertex {
                    blocks: index..index,
                    successors: Neighbours::new(),
                    predecessors: Neighbours::new(),
                });
            }
            let node = NodeId::new(nodes.len() - 1);
            nodes[node].blocks.end += 1;
        }
        let mut graph = FlowGraph { blocks, plain: PlainBlocks::default(), has_basic_blocks, nodes };
        let entered = graph.entered(program, &flow);
        graph.nodes[NodeId::new(0)].predecessors.push(None);
        for node in graph.nodes() {
            let (last, block) = graph.last(node);
            let mut successors = flow.successors(program, last);
            if program.jumps_if_false(block) {
                successors.reverse();
            }
            for successor in successors.into_iter().map(|pos| entered[pos]) {
                graph.nodes[node].successors.push(successor);
                successor
                    .into_iter()
                    .for_each(|successor| graph.nodes[successor].predecessors.push(Some(node)));
            }
        }
        graph
    }

    /// The node that control is in, or is about to enter, at each item and at the end.
    pub(crate) fn entered(&self, program: &Program, flow: &Flow) -> IdVec<Pos, Option<NodeId>> {
        let mut entered = self.homes(program);
        entered.push(None);
        for (marker, _) in program.statements().rev().filter(|(_, statement)| !statement.is_block()) {
            entered[marker] = entered[flow.successors(program, marker)[0]];
        }
        for jump in program.positions().filter(|&pos| program.is_implied_jump(pos)) {
            entered[jump] = entered[flow.destination(jump)];
        }
        entered
    }

    /// The nodes, in text order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.nodes.ids()
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The elementary blocks of `node`, in text order.
    pub fn statements(&self, node: NodeId) -> &[(Pos, Statement)] {
        &self.blocks[self.range(node)]
    }

    pub(crate) fn range(&self, node: NodeId) -> Range<usize> {
        self.nodes[node].blocks.clone()
    }

    /// Where control goes from `node`. A test has two: where it holds, and where it does not.
    pub fn successors(&self, node: NodeId) -> &[Option<NodeId>] {
        &self.nodes[node].successors
    }

    /// Where control comes to `node` from.
    pub fn predecessors(&self, node: NodeId) -> &[Option<NodeId>] {
        &self.nodes[node].predecessors
    }

    /// The node that each block is in.
    pub(crate) fn homes(&self, program: &Program) -> IdVec<Pos, Option<NodeId>> {
        let mut homes = IdVec::filled(None, program.items().len());
        for node in self.nodes() {
            self.statements(node).iter().for_each(|&(pos, _)| homes[pos] = Some(node));
        }
        homes
    }

    /// The block that `node` ends with.
    pub(crate) fn last(&self, node: NodeId) -> (Pos, Statement) {
        self.blocks[self.nodes[node].blocks.end - 1]
    }

    /// The nodes that a run can reach, each before those that it leads to, but for edges that close a cycle.
    /// The edge on which a test holds comes before the other.
    pub(crate) fn reverse_postorder(&self) -> Vec<NodeId> {
        let (mut order, mut is_seen) = (Vec::new(), IdVec::filled(false, self.node_count()));
        let successors = |node| (node, self.successors(node).iter().rev().flatten());
        let mut path = vec![successors(NodeId::new(0))];
        is_seen[NodeId::new(0)] = true;
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&&next| !std::mem::replace(&mut is_seen[next], true)) {
                Some(&next) => path.push(successors(next)),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// The nodes that close a cycle. Every cycle that a run can reach has one.
    pub(crate) fn loop_heads(&self) -> IdVec<NodeId, bool> {
        let mut is_head = IdVec::filled(false, self.node_count());
        let mut is_earlier = is_head.clone();
        for node in self.reverse_postorder() {
            is_earlier[node] = true;
            self.successors(node).iter().flatten().for_each(|&next| is_head[next] |= is_earlier[next]);
        }
        is_head
    }

    /// The edges by which facts flow into `node`. One from a test, going forward, says whether that holds.
    pub(crate) fn inflows(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> impl Iterator<Item = (Option<NodeId>, Option<bool>)> {
        let upstream = self.upstream(node, direction);
        upstream.iter().enumerate().map(move |(place, &source)| {
            let successors =
                source.filter(|_| direction == Direction::Forward).map(|from| self.successors(from));
            // Both edges of a test may come here, and are then listed side by side.
            let is_second = place > 0 && upstream[place - 1] == source;
            (
                source,
                successors
                    .filter(|successors| successors.len() > 1)
                    .map(|successors| successors[0] == Some(node) && !is_second),
            )
        })
    }

    /// The nodes whose facts flow into `node`.
    pub(crate) fn upstream(&self, node: NodeId, direction: Direction) -> &[Option<NodeId>] {
        if direction == Direction::Forward { self.predecessors(node) } else { self.successors(node) }
    }

    /// The nodes that the facts of `node` flow into.
    pub(crate) fn downstream(&self, node: NodeId, direction: Direction) -> impl Iterator<Item = NodeId> {
        let neighbours =
            if direction == Direction::Forward { self.successors(node) } else { self.predecessors(node) };
        neighbours.iter().flatten().copied()
    }
}

impl Direction {
    /// `in_text_order`, turned round for a backward analysis.
    pub(crate) fn order<T>(
        self,
        mut in_text_order: impl DoubleEndedIterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || {
            if self == Direction::Forward { in_text_order.next() } else { in_text_order.next_back() }
        })
    }
}
