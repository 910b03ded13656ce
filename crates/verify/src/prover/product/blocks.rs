//! The blocks of Bril: those that both programs allocate, and the *lone* ones that only one does.
//!
//! A lone block has a small constant length, and has to be freed, once, before the end. Its `alloc` and its `free`
//! then cannot fail, and are no events. The other program has no pointer into it, so a proof fails if one is
//! passed to a callee or left where it can be loaded.

use hashbrown::{HashMap, HashSet};
use whilec_frontend::Node;

use super::Walk;
use super::chart::Chart;
use super::graph::{Graph, PointId, Step};
use super::state::State;
use crate::prover::terms::{Block, Op, Term};

const MAX_LONE_CELLS: i64 = 1024;
/// Older ones are forgotten.
const MAX_FREED: usize = 64;

/// The name of the variable that the step at `point` allocates into, if it is an `alloc`.
fn allocated_name(graph: &Graph, point: PointId) -> Option<&str> {
    let Step::Call(call, expr) = graph.points[point].step else { return None };
    let pointer =
        graph.calls[call].results.first().filter(|_| matches!(graph.program.node(expr), Node::Alloc(_)))?;
    Some(graph.program.name(*pointer))
}

/// For each side, the names that it has more `alloc`s of than the other.
pub(super) fn surplus_names(charts: &[Chart; 2]) -> [HashSet<&str>; 2] {
    let mut surplus = HashMap::<&str, isize>::new();
    for (Chart { graph, .. }, sign) in charts.iter().zip([1, -1]) {
        for name in graph.points.ids().filter_map(|point| allocated_name(graph, point)) {
            *surplus.entry(name).or_default() += sign;
        }
    }
    [1, -1].map(|sign| {
        surplus.iter().filter(|(_, count)| count.signum() == sign).map(|(&name, _)| name).collect()
    })
}

impl Walk<'_> {
    /// Takes `side` past each `alloc` and `free` of a lone block. Which blocks are lone is a guess, by their names.
    pub(super) fn pass_lone_events(&mut self, state: &mut State, side: usize) {
        let graph = &self.charts[side].graph;
        while let step @ Step::Call(call, expr) = graph.points[state.events[side]].step
            && !self.is_at_head(state, side)
            && let node @ (Node::Alloc(_) | Node::Free(_)) = graph.program.node(expr)
            && let Some(operand) = self.ledger.value(state, side, step)
        {
            match (node, &graph.calls[call].results[..], self.ledger.terms.constant(operand)) {
                (Node::Alloc(_), &[pointer], Some(length @ 1..=MAX_LONE_CELLS))
                    if self.surplus_names[side].contains(graph.program.name(pointer))
                        && allocated_name(&self.charts[1 - side].graph, state.events[1 - side])
                            != Some(graph.program.name(pointer)) =>
                {
                    let block = self.ledger.terms.new_block(Block { length: Some(length), is_lone: true });
                    state.values[side].set(pointer, block);
                    state.lone_blocks.push(block);
                }
                (Node::Free(_), ..) if state.lone_blocks.contains(&operand) => {
                    state.lone_blocks.retain(|&block| block != operand)
                }
                _ => return,
            }
            self.ledger.advance(state, side, graph.points[state.events[side]].next[0]);
        }
    }

    /// The block of two `alloc`s of these `lengths`, which have to be equal.
    pub(super) fn allocate(&mut self, lengths: [Term; 2]) -> Term {
        let length = lengths.into_iter().find_map(|length| self.ledger.terms.constant(length));
        self.ledger.terms.new_block(Block { length, is_lone: false })
    }

    /// Passes two `free`s of these `pointers`, which have to be equal.
    pub(super) fn free(&mut self, state: &mut State, pointers: [Term; 2]) {
        for (side, pointer) in pointers.into_iter().enumerate() {
            let heap = self.charts[side].graph.heap.expect("only Bril frees");
            let freed = self.ledger.terms.apply(Op::Freed, state.values[side][heap], pointer);
            state.values[side].set(heap, freed);
        }
        state.freed.extend(pointers);
        state.freed.dedup();
        state.freed.drain(..state.freed.len().saturating_sub(MAX_FREED));
    }
}
