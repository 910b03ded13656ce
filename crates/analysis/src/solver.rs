//! The textbook's two ways to the least fixed point.

use whilec_frontend::IdVec;

use crate::worklist::Worklist;
use crate::{Analysis, Direction, FlowGraph, NodeId};

/// The state on each side of each node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution<State> {
    direction: Direction,
    pub(crate) inflow: IdVec<NodeId, State>,
    pub(crate) outflow: IdVec<NodeId, State>,
}

impl<State: Clone + Eq> Solution<State> {
    pub(crate) fn bottom<A: Analysis<State = State>>(analysis: &A, graph: &FlowGraph) -> Self {
        let states = IdVec::filled(analysis.bottom(), graph.node_count());
        Solution { direction: A::DIRECTION, inflow: states.clone(), outflow: states }
    }

    /// The state before `node` in program order, whatever the direction.
    pub fn entry(&self, node: NodeId) -> &State {
        if self.direction == Direction::Forward { &self.inflow[node] } else { &self.outflow[node] }
    }

    /// The state after `node` in program order, whatever the direction.
    pub fn exit(&self, node: NodeId) -> &State {
        if self.direction == Direction::Forward { &self.outflow[node] } else { &self.inflow[node] }
    }

    /// Evaluates the two equations of `node`.
    fn update<A: Analysis<State = State>>(
        &mut self,
        analysis: &A,
        graph: &FlowGraph,
        node: NodeId,
    ) -> Changed {
        let mut state = analysis.bottom();
        for &source in graph.upstream(node, A::DIRECTION) {
            // The boundary is one more edge: a loop at the start joins it with its back edge.
            match source {
                Some(source) => analysis.join(&mut state, &self.outflow[source]),
                None => analysis.join(&mut state, &analysis.boundary()),
            }
        }
        let inflow = std::mem::replace(&mut self.inflow[node], state.clone()) != state;
        transfer(analysis, graph, node, &mut state);
        let outflow = self.outflow[node] != state;
        self.outflow[node] = state;
        Changed { inflow, outflow }
    }
}

/// Carries `state` across all the blocks of `node`.
pub(crate) fn transfer<A: Analysis>(analysis: &A, graph: &FlowGraph, node: NodeId, state: &mut A::State) {
    for &(pos, block) in A::DIRECTION.order(graph.statements(node).iter()) {
        analysis.transfer_block(state, pos, block);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Changed {
    pub inflow: bool,
    pub outflow: bool,
}

/// One step of a solver, just after it was made.
pub(crate) struct Visit<'a, State> {
    pub node: NodeId,
    pub changed: Changed,
    pub solution: &'a Solution<State>,
    pub round: Option<usize>,
    pub worklist: Option<&'a Worklist>,
}

/// The least fixed point of `analysis`, by the worklist algorithm.
pub fn solve<A: Analysis>(analysis: &A, graph: &FlowGraph) -> Solution<A::State> {
    by_worklist(analysis, graph, |_| {})
}

/// Visits every node once, and again whenever something that flows into it has changed.
pub(crate) fn by_worklist<A: Analysis>(
    analysis: &A,
    graph: &FlowGraph,
    mut observe: impl FnMut(Visit<'_, A::State>),
) -> Solution<A::State> {
    let mut solution = Solution::bottom(analysis, graph);
    let mut worklist = Worklist::full(graph, A::DIRECTION);
    while let Some(node) = worklist.pop() {
        let changed = solution.update(analysis, graph, node);
        if changed.outflow {
            graph.downstream(node, A::DIRECTION).for_each(|affected| worklist.push(affected));
        }
        observe(Visit { node, changed, solution: &solution, round: None, worklist: Some(&worklist) });
    }
    solution
}

/// Visits all nodes in order, until a whole round changes nothing that flows out: the rule of Aho et al.
/// For WHILE, the round must not change what flows in either, if it `watches_inflow`.
pub(crate) fn by_rounds<A: Analysis>(
    analysis: &A,
    graph: &FlowGraph,
    watches_inflow: bool,
    mut observe: impl FnMut(Visit<'_, A::State>),
) -> Solution<A::State> {
    let mut solution = Solution::bottom(analysis, graph);
    for round in 1.. {
        let mut settled = true;
        for node in A::DIRECTION.order(graph.nodes()) {
            let changed = solution.update(analysis, graph, node);
            settled &= !(changed.outflow || (watches_inflow && changed.inflow));
            observe(Visit { node, changed, solution: &solution, round: Some(round), worklist: None });
        }
        if settled {
            break;
        }
    }
    solution
}
