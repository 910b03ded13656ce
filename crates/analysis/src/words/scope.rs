//! The part of a program that matters to one batch of facts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use whilec_frontend::{Cfg, Id, IdVec, Pos, Program};

use super::{Vertex, Word};
use crate::Direction;

/// A search may always visit this many items for each that it starts from.
const VISITS_PER_SEED: usize = 128;

/// All searches of one pass share this many further visits, and so many more for each item. That keeps the pass
/// linear where very many facts each reach very far.
const SPARE_VISITS: usize = 1 << 21;
const SPARE_VISITS_PER_ITEM: usize = 16;

/// A set of items, each with the facts that have come there. It is filled again for each batch.
pub(super) struct Scope<'a> {
    cfg: &'a Cfg,
    /// In reverse postorder, once a search has ended.
    pub items: Vec<Pos>,
    slots: IdVec<Pos, Slot>,
    spare_visits: usize,
    /// The number of visits after which the latest search was stopped, if it was.
    pub exhausted_budget: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The facts that the item passes on.
    outflow: Word,
    /// Its number in the graph of the scope, if it is a member.
    vertex: Option<u32>,
}

impl<'a> Scope<'a> {
    pub fn new(program: &Program, cfg: &'a Cfg) -> Scope<'a> {
        let places = program.items().len() + 1;
        Scope {
            cfg,
            items: Vec::new(),
            slots: IdVec::filled(Slot::default(), places),
            spare_visits: SPARE_VISITS + SPARE_VISITS_PER_ITEM * places,
            exhausted_budget: None,
        }
    }

    /// Makes this the reachable `seeds` and the items that facts come to from them. `transfer` gives the facts that
    /// an item passes on, from those that come in.
    ///
    /// Going backward, a fact comes in if any successor passes it on. Going forward, every predecessor has to, but
    /// for those on retreating edges.
    pub fn search(&mut self, direction: Direction, seeds: &[Pos], transfer: impl Fn(Pos, Word) -> Word) {
        for pos in self.items.drain(..) {
            self.slots[pos] = Slot::default();
        }
        let (cfg, granted) = (self.cfg, VISITS_PER_SEED * seeds.len());
        // Items are taken along the flow, so that most are visited just once.
        let turn = |pos: Pos| {
            (Reverse(if direction == Direction::Forward { rank(cfg, pos) } else { !rank(cfg, pos) }), pos)
        };
        let mut pending: BinaryHeap<_> = seeds.iter().map(|&pos| turn(pos)).collect();
        let (mut visits, mut next_in_block) = (0, None);
        self.exhausted_budget = None;
        while let Some(pos) = next_in_block.take().or_else(|| pending.pop().map(|(_, pos)| pos)) {
            if visits > granted + self.spare_visits {
                self.exhausted_budget = Some(granted + self.spare_visits);
                break;
            }
            while pending.peek().is_some_and(|&(_, again)| again == pos) {
                pending.pop();
            }
            visits += 1;
            if cfg.is_join(pos) {
                // Each further edge into a join is as much work as an item.
                visits += cfg.entries(cfg.block_of(pos)).len() - 2;
            }
            let inflow = self.inflow(direction, pos);
            let outflow = transfer(pos, inflow);
            if inflow | outflow != 0 {
                self.add(pos);
            }
            if std::mem::replace(&mut self.slots[pos].outflow, outflow) == outflow {
                continue;
            }
            match direction {
                Direction::Forward if !cfg.is_leader(pos.next()) => next_in_block = Some(pos.next()),
                Direction::Backward if !cfg.is_leader(pos) => next_in_block = pos.previous(),
                Direction::Forward => pending.extend(
                    cfg.successors(pos)
                        .filter(|&next| cfg.is_reachable(next) && !cfg.is_retreating(pos, next))
                        .map(turn),
                ),
                Direction::Backward => pending.extend(cfg.predecessors(pos).flatten().map(turn)),
            }
        }
        self.spare_visits = self.spare_visits.saturating_sub(visits.saturating_sub(granted));
        self.items.sort_by_cached_key(|&pos| rank(cfg, pos));
        for (&pos, vertex) in self.items.iter().zip(0..) {
            self.slots[pos].vertex = Some(vertex);
        }
    }

    #[inline]
    fn inflow(&self, direction: Direction, pos: Pos) -> Word {
        if direction == Direction::Backward {
            return self.cfg.successors(pos).fold(0, |any, next| any | self.outflow(next));
        }
        let mut all = Word::MAX;
        for from in self.cfg.predecessors(pos) {
            match from {
                Some(from) if self.cfg.is_retreating(from, pos) => {}
                Some(from) => all &= self.outflow(from),
                None => all = 0,
            }
        }
        all
    }

    #[inline]
    fn add(&mut self, pos: Pos) {
        if self.slots[pos].vertex.replace(0).is_none() {
            self.items.push(pos);
        }
    }

    /// The facts that the search has taken past `pos`.
    #[inline]
    pub fn outflow(&self, pos: Pos) -> Word {
        self.slots[pos].outflow
    }

    /// The node that stands for `pos`, if that is a member.
    #[inline]
    pub fn vertex(&self, pos: Pos) -> Option<Vertex> {
        self.slots[pos].vertex.map(|vertex| Vertex::new(vertex as usize))
    }
}

/// A number that puts the reachable items in reverse postorder.
#[inline]
fn rank(cfg: &Cfg, pos: Pos) -> u64 {
    u64::from(cfg.rank(cfg.block_of(pos)).unwrap_or(0)) << 32 | pos.index() as u64
}
