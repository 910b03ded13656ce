//! The textbook's two ways to the least fixed point.

use whilec_frontend::IdVec;

use crate::framework::worklist::{Schedule, Worklist};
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

    /// Evaluates the two equations of `node`. At the head of a loop, `phase` says how to take in the new state.
    fn update<A: Analysis<State = State>>(
        &mut self,
        analysis: &A,
        graph: &FlowGraph,
        node: NodeId,
        phase: Option<Phase>,
    ) -> Changed {
        let mut state = inflow(analysis, graph, node, |source| &self.outflow[source]);
        let mut is_adjusted = false;
        if let Some(phase) = phase {
            let joined = std::mem::replace(&mut state, self.inflow[node].clone());
            match phase {
                Phase::Widening => analysis.widen(&mut state, &joined),
                Phase::Narrowing => analysis.narrow(&mut state, &joined),
            }
            is_adjusted = state != self.inflow[node] && (phase == Phase::Narrowing || state != joined);
        }
        let inflow = std::mem::replace(&mut self.inflow[node], state.clone()) != state;
        transfer(analysis, graph, node, &mut state);
        let outflow = self.outflow[node] != state;
        self.outflow[node] = state;
        Changed { inflow, outflow, is_adjusted }
    }
}

/// The join of all that flows into `node`.
pub(crate) fn inflow<'a, A: Analysis<State: 'a>>(
    analysis: &A,
    graph: &FlowGraph,
    node: NodeId,
    outflow: impl Fn(NodeId) -> &'a A::State,
) -> A::State {
    let mut state = analysis.bottom();
    for (source, holds) in graph.inflows(node, A::DIRECTION) {
        // The boundary is one more edge: a loop at the start joins it with its back edge.
        let Some(source) = source else {
            analysis.join(&mut state, &analysis.boundary());
            continue;
        };
        let refined =
            holds.and_then(|holds| analysis.behind_test(outflow(source), graph.last(source).0, holds));
        analysis.join(&mut state, refined.as_ref().unwrap_or(outflow(source)));
    }
    state
}

/// Carries `state` across all the blocks of `node`.
pub(crate) fn transfer<A: Analysis>(analysis: &A, graph: &FlowGraph, node: NodeId, state: &mut A::State) {
    for &(pos, block) in A::DIRECTION.order(graph.statements(node).iter()) {
        analysis.transfer_block(state, pos, block);
    }
}

/// The two runs of a solver, for an analysis that [widens](Analysis::WIDENS).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Up to a safe solution.
    Widening,
    /// From there down to a better one.
    Narrowing,
}

#[derive(Clone, Copy)]
pub(crate) struct Changed {
    pub inflow: bool,
    pub outflow: bool,
    /// Whether the operator of the phase has made a difference.
    pub is_adjusted: bool,
}

/// One step of a solver, just after it was made.
pub(crate) struct Visit<'a, State> {
    pub node: NodeId,
    pub changed: Changed,
    pub solution: &'a Solution<State>,
    pub phase: Option<Phase>,
    pub round: Option<usize>,
    pub worklist: Option<&'a Worklist<'a>>,
}

/// The least fixed point of `analysis`, by the worklist algorithm. If it widens, it is a safe solution.
pub fn solve<A: Analysis>(analysis: &A, graph: &FlowGraph) -> Solution<A::State> {
    by_worklist(analysis, graph, &Schedule::of_text(graph, A::DIRECTION), |_| {})
}

fn phases<A: Analysis>() -> &'static [Option<Phase>] {
    if A::WIDENS { &[Some(Phase::Widening), Some(Phase::Narrowing)] } else { &[None] }
}

/// Visits every node once, and again whenever something that flows into it has changed.
pub(crate) fn by_worklist<A: Analysis>(
    analysis: &A,
    graph: &FlowGraph,
    schedule: &Schedule,
    mut observe: impl FnMut(Visit<'_, A::State>),
) -> Solution<A::State> {
    let (mut solution, is_head) = (Solution::bottom(analysis, graph), graph.loop_heads());
    for &phase in phases::<A>() {
        let mut worklist = Worklist::full(schedule);
        while let Some(node) = worklist.pop() {
            let changed = solution.update(analysis, graph, node, phase.filter(|_| is_head[node]));
            if changed.outflow {
                graph.downstream(node, A::DIRECTION).for_each(|affected| worklist.push(affected));
            }
            observe(Visit {
                node,
                changed,
                solution: &solution,
                phase,
                round: None,
                worklist: Some(&worklist),
            });
        }
    }
    solution
}

/// Visits all nodes in order, until a whole round changes nothing that flows out: the rule of Aho et al.
/// For WHILE, the round must not change what flows in either, if it `watches_inflow`.
pub(crate) fn by_rounds<A: Analysis>(
    analysis: &A,
    graph: &FlowGraph,
    schedule: &Schedule,
    watches_inflow: bool,
    mut observe: impl FnMut(Visit<'_, A::State>),
) -> Solution<A::State> {
    let (mut solution, is_head) = (Solution::bottom(analysis, graph), graph.loop_heads());
    let mut rounds = 1..;
    for &phase in phases::<A>() {
        let mut settled = false;
        while !std::mem::replace(&mut settled, true) {
            let round = rounds.next();
            for &node in &schedule.nodes {
                let changed = solution.update(analysis, graph, node, phase.filter(|_| is_head[node]));
                settled &= !(changed.outflow || (watches_inflow && changed.inflow));
                observe(Visit { node, changed, solution: &solution, phase, round, worklist: None });
            }
        }
    }
    solution
}
