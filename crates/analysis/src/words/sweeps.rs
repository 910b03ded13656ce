//! A worklist that hands out its nodes in sweeps along the flow, so that changes travel together.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use whilec_frontend::Id;

use super::Vertex;
use crate::Direction;

/// The first sweep has every node. A node goes by its *turn*: its place in a sweep.
pub(super) struct Sweeps {
    direction: Direction,
    is_due: Vec<bool>,
    /// How far the first sweep has got.
    visited: usize,
    latest: usize,
    this_sweep: BinaryHeap<Reverse<usize>>,
    next_sweep: Vec<Reverse<usize>>,
}

impl Sweeps {
    pub fn new(len: usize, direction: Direction) -> Sweeps {
        Sweeps {
            direction,
            is_due: vec![true; len],
            visited: 0,
            latest: 0,
            this_sweep: BinaryHeap::new(),
            next_sweep: Vec::new(),
        }
    }

    /// The turn of a node, or the node of a turn.
    #[inline]
    fn along_flow(&self, index: usize) -> usize {
        if self.direction == Direction::Forward { index } else { self.is_due.len() - 1 - index }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Vertex> {
        if self.visited < self.is_due.len() {
            self.latest = self.visited;
            self.visited += 1;
        } else {
            if self.this_sweep.is_empty() {
                self.this_sweep.extend(self.next_sweep.drain(..));
            }
            Reverse(self.latest) = self.this_sweep.pop()?;
        }
        self.is_due[self.latest] = false;
        Some(Vertex::new(self.along_flow(self.latest)))
    }

    #[inline]
    pub fn push(&mut self, vertex: Vertex) {
        let turn = self.along_flow(vertex.index());
        if self.is_due[turn] {
            return;
        }
        self.is_due[turn] = true;
        if turn > self.latest {
            self.this_sweep.push(Reverse(turn))
        } else {
            self.next_sweep.push(Reverse(turn))
        }
    }
}
