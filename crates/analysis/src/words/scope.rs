//! The part of a program that matters to one batch of facts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use whilec_frontend::{BlockId, Cfg, Id, IdVec, Pos, Program};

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
    pub fn search(
        &mut self,
        direction: Direction,
        seeds: &[Pos],
        mut transfer: impl FnMut(Pos, Word) -> Word,
    ) {
        for pos in self.items.drain(..) {
            self.slots[pos] = Slot::default();
        }
        let (cfg, granted) = (self.cfg, VISITS_PER_SEED * seeds.len());
        // Basic blocks are taken along the flow, so that most are visited just once.
        let turn = |block: BlockId| {
            let rank = cfg.rank(block).map_or(0, i64::from);
            (Reverse(if direction == Direction::Forward { rank } else { -rank }), block)
        };
        seeds.iter().for_each(|&pos| self.add(pos));
        let mut pending: BinaryHeap<_> = seeds.iter().map(|&pos| turn(cfg.block_of(pos))).collect();
        let mut visits = 0;
        while visits <= granted + self.spare_visits
            && let Some(next @ (_, block)) = pending.pop()
        {
            while pending.peek() == Some(&next) {
                pending.pop();
            }
            let (mut facts, mut has_changed) = (self.inflow(direction, block), false);
            for pos in direction.order(cfg.items(block)) {
                has_changed = false;
                if facts != 0 || self.slots[pos].vertex.is_some() {
                    self.add(pos);
                    facts = transfer(pos, facts);
                    has_changed = std::mem::replace(&mut self.slots[pos].outflow, facts) != facts;
                    visits += 1;
                }
            }
            visits += cfg.entries(block).len().saturating_sub(2);
            if has_changed && direction == Direction::Forward {
                let successors =
                    cfg.block_successors(block).iter().filter(|&&next| cfg.rank(next) > cfg.rank(block));
                pending.extend(successors.map(|&next| turn(next)));
            } else if has_changed {
                pending.extend(cfg.entries(block).iter().flatten().map(|&from| turn(cfg.block_of(from))));
            }
        }
        self.exhausted_budget = (!pending.is_empty()).then_some(granted + self.spare_visits);
        self.spare_visits = self.spare_visits.saturating_sub(visits.saturating_sub(granted));
        self.items.sort_unstable_by_key(|&pos| (cfg.rank(cfg.block_of(pos)), pos));
        for (&pos, vertex) in self.items.iter().zip(0..) {
            self.slots[pos].vertex = Some(vertex);
        }
    }

    fn inflow(&self, direction: Direction, block: BlockId) -> Word {
        let cfg = self.cfg;
        if direction == Direction::Backward {
            return cfg
                .block_successors(block)
                .iter()
                .fold(0, |any, &next| any | self.outflow(cfg.leader(next)));
        }
        let mut all = Word::MAX;
        for &from in cfg.entries(block) {
            match from {
                Some(from) if cfg.is_retreating(from, cfg.leader(block)) => {}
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
