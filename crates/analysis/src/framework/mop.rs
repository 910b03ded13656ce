//! The meet over all paths.
//!
//! A loop has endlessly many paths, but they may bring only finitely many states. So each distinct
//! state is carried along once, and states are joined only for the answer.

use std::collections::VecDeque;

use hashbrown::HashSet;
use whilec_frontend::IdVec;

use crate::framework::solver::transfer;
use crate::{Analysis, FlowGraph, NodeId, Solution};

/// The most distinct states at one point, and the most memory for all of them.
const MAX_STATES: usize = 10_000;
const MAX_BYTES: usize = 512 << 20;

/// More than `cap` distinct states reach `node`.
pub(crate) struct Overflow {
    pub node: NodeId,
    pub cap: usize,
}

pub(crate) fn over_all_paths<A: Analysis>(
    analysis: &A,
    graph: &FlowGraph,
) -> Result<Solution<A::State>, Overflow> {
    let mut solution = Solution::bottom(analysis, graph);
    let mut seen = IdVec::<NodeId, HashSet<A::State>>::filled(HashSet::new(), graph.node_count());
    let starts = graph.nodes().filter(|&node| graph.upstream(node, A::DIRECTION).contains(&None));
    let mut arrivals: VecDeque<(NodeId, A::State)> = starts.map(|node| (node, analysis.boundary())).collect();
    let mut bytes = 0;
    while let Some((node, mut state)) = arrivals.pop_front() {
        if !seen[node].insert(state.clone()) {
            continue;
        }
        bytes += analysis.state_bytes();
        if seen[node].len() > MAX_STATES || bytes > MAX_BYTES {
            return Err(Overflow { node, cap: seen[node].len() - 1 });
        }
        analysis.join(&mut solution.inflow[node], &state);
        transfer(analysis, graph, node, &mut state);
        analysis.join(&mut solution.outflow[node], &state);
        for next in graph.downstream(node, A::DIRECTION) {
            for (_, holds) in graph.inflows(next, A::DIRECTION).filter(|&(source, _)| source == Some(node)) {
                let refined = holds.and_then(|holds| analysis.behind_test(&state, graph.last(node).0, holds));
                arrivals.push_back((next, refined.unwrap_or_else(|| state.clone())));
            }
        }
    }
    Ok(solution)
}
