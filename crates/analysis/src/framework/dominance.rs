//! Dominators and natural loops, for users of the library. It is a view of the body's one control-flow graph.

use std::sync::Arc;

use whilec_frontend::{Cfg, Flow, Pos, Program};

/// Which items every path to an item goes through. It knows only those that a run can reach.
#[derive(Clone, Debug)]
pub struct Dominance(Arc<Cfg>);

impl Dominance {
    /// The tree of `program`, whose graph is `flow`.
    pub fn of(program: &Program, _flow: &Flow) -> Dominance {
        Dominance(program.cfg())
    }

    /// Whether every loop has just one entry.
    pub fn is_reducible(&self) -> bool {
        self.0.is_reducible()
    }

    /// The items that a run can reach, each after its dominators.
    pub fn order(&self) -> impl DoubleEndedIterator<Item = Pos> {
        self.0.reachable_items()
    }

    /// Whether a run can reach the item at `pos`.
    pub fn is_reached(&self, pos: Pos) -> bool {
        self.0.is_reachable(pos)
    }

    /// The [predecessors](Flow::predecessors) of `pos`, which may be the end, that a run can reach.
    pub fn sources(&self, pos: Pos) -> impl DoubleEndedIterator<Item = Option<Pos>> + use<'_> {
        self.0.predecessors(pos)
    }

    /// The nearest item that dominates both of these, which a run can reach.
    pub fn common(&self, first: Pos, second: Pos) -> Pos {
        self.0.common_dominator(first, second)
    }

    /// The immediate dominator of `pos`: the nearest other item that dominates it.
    pub fn parent(&self, pos: Pos) -> Option<Pos> {
        self.0.immediate_dominator(pos)
    }

    /// Whether a run can reach `below`, but only through `above`.
    pub fn dominates(&self, above: Pos, below: Pos) -> bool {
        self.0.dominates(above, below)
    }

    /// Whether the edge from `from` to `to` is a retreating edge. Every cycle has one.
    pub fn retreats(&self, from: Pos, to: Pos) -> bool {
        self.0.is_retreating(from, to)
    }

    /// Whether a [retreating edge](Self::retreats) leads to `pos`.
    pub fn closes_cycle(&self, pos: Pos) -> bool {
        self.0.closes_cycle(pos)
    }

    /// The headers of the natural loops that `pos` is in, innermost first.
    pub fn loops(&self, pos: Pos) -> impl Iterator<Item = Pos> {
        self.0.loop_headers(pos)
    }

    /// Whether `pos`, which may be the end of the program, is `head` or in the natural loop with that header.
    pub fn is_in_loop(&self, pos: Pos, head: Pos) -> bool {
        let is_header = self.0.is_loop_header(head);
        if is_header { self.0.is_in_loop(pos, head) } else { pos == head && self.is_reached(pos) }
    }

    /// How many natural loops `pos` is in. Those with one header count as one.
    pub fn loop_depth(&self, pos: Pos) -> u32 {
        self.0.loop_depth(pos)
    }
}
