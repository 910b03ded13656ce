//! The forest of natural loops.
//!
//! A *back edge* leads from a *latch* to a *header* that dominates it. The loop of a header is all that can
//! reach one of its latches without going through the header. A loop goes by the place of its header.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::forest::Forest;
use super::{BlockId, Cfg};
use crate::{IdVec, Pos};

#[derive(Clone, Copy, Debug, Default)]
struct Nesting {
    is_header: bool,
    /// How many loops the block is in.
    depth: u32,
}

#[derive(Debug)]
pub(super) struct LoopForest {
    /// The parent of a block is the header of its innermost loop. For a header, that is the loop round its own.
    forest: Forest,
    nesting: IdVec<BlockId, Nesting>,
}

impl LoopForest {
    /// Inner loops come first. Each is followed back from its latches, and then collapses into its header.
    fn of(cfg: &Cfg) -> LoopForest {
        let mut forest = Forest::new(cfg.block_count());
        let mut nesting = IdVec::filled(Nesting::default(), cfg.block_count());
        let mut collapsed_into: IdVec<BlockId, BlockId> = cfg.blocks().collect();
        let mut pending = SmallVec::<[BlockId; 16]>::new();
        let predecessors = |block| cfg.block_predecessors(block).iter().copied();
        for &header in cfg.reverse_postorder().iter().rev() {
            pending.extend(predecessors(header).filter(|&latch| cfg.block_dominates(header, latch)));
            nesting[header].is_header = !pending.is_empty();
            while let Some(mut member) = pending.pop() {
                while collapsed_into[member] != member {
                    collapsed_into[member] = collapsed_into[collapsed_into[member]];
                    member = collapsed_into[member];
                }
                if member != header {
                    forest.set_parent(member, Some(header));
                    collapsed_into[member] = header;
                    pending.extend(predecessors(member).filter(|&from| cfg.rank(from).is_some()));
                }
            }
        }
        for &block in cfg.reverse_postorder() {
            let outer_depth = forest.parent(block).map_or(0, |header| nesting[header].depth);
            nesting[block].depth = outer_depth + u32::from(nesting[block].is_header);
        }
        forest.number(cfg.reverse_postorder());
        LoopForest { forest, nesting }
    }
}

/// Questions about loops.
impl Cfg {
    #[inline]
    fn loops(&self) -> &LoopForest {
        self.loops.get_or_init(|| LoopForest::of(self))
    }

    /// Whether there is any loop.
    pub fn has_loop(&self) -> bool {
        self.loops().nesting.iter().any(|(_, nesting)| nesting.is_header)
    }

    /// Whether a back edge leads to `pos`.
    #[inline]
    pub fn is_loop_header(&self, pos: Pos) -> bool {
        self.is_leader(pos) && self.loops().nesting[self.block_of(pos)].is_header
    }

    /// The headers of the loops that `pos` is in, innermost first.
    #[inline]
    pub fn loop_headers(&self, pos: Pos) -> impl Iterator<Item = Pos> {
        let (LoopForest { forest, nesting }, block) = (self.loops(), self.block_of(pos));
        let innermost = if nesting[block].is_header { Some(block) } else { forest.parent(block) };
        std::iter::successors(innermost, |&header| forest.parent(header)).map(|header| self.leader(header))
    }

    /// How many loops `pos` is in.
    #[inline]
    pub fn loop_depth(&self, pos: Pos) -> u32 {
        self.loops().nesting[self.block_of(pos)].depth
    }

    /// Whether `pos`, which may be the end, is in the loop with this `header`.
    #[inline]
    pub fn is_in_loop(&self, pos: Pos, header: Pos) -> bool {
        self.loops().forest.is_ancestor(self.block_of(header), self.block_of(pos))
    }

    /// The items of the loop at `header` that a trip can come to if it takes only the edges that it `follows`, in
    /// no order, and whether it can come back to the header. `None` if there are more than `max_items`.
    pub fn trip(
        &self,
        header: Pos,
        max_items: usize,
        mut follows: impl FnMut(Pos, usize) -> bool,
    ) -> Option<(Vec<Pos>, bool)> {
        let (mut items, mut comes_back) = (Vec::new(), false);
        let (mut seen, mut pending) = (HashSet::new(), vec![self.block_of(header)]);
        while let Some(block) = pending.pop() {
            items.extend(self.items(block).take(max_items.saturating_add(1)));
            if items.len() > max_items {
                return None;
            }
            for (edge, &next) in self.block_successors(block).iter().enumerate() {
                if !follows(self.terminator(block), edge) || !self.is_in_loop(self.leader(next), header) {
                    continue;
                } else if self.leader(next) == header {
                    comes_back = true;
                } else if seen.insert(next) {
                    pending.push(next);
                }
            }
        }
        Some((items, comes_back))
    }

    /// The items of the loop at `header`, in text order. `None` if there are more than `max_items`.
    pub fn loop_items(&self, header: Pos, max_items: usize) -> Option<Vec<Pos>> {
        let (mut items, _) = self.trip(header, max_items, |_, _| true)?;
        items.sort_unstable();
        Some(items)
    }

    /// The headers of all loops, in text order.
    pub fn headers(&self) -> impl Iterator<Item = Pos> {
        self.blocks().filter(|&block| self.loops().nesting[block].is_header).map(|block| self.leader(block))
    }

    /// Those of them whose loops have no other in them.
    pub fn innermost_headers(&self) -> impl Iterator<Item = Pos> {
        let outer: HashSet<Pos> =
            self.headers().filter_map(|header| self.loop_headers(header).nth(1)).collect();
        self.headers().filter(move |header| !outer.contains(header))
    }

    /// The last item that every way from `header` round to it again passes. Its dominators are on every trip.
    pub fn end_of_trip(&self, header: Pos) -> Pos {
        self.latches(header).reduce(|first, second| self.common_dominator(first, second)).unwrap_or(header)
    }

    /// The items with a back edge to `header`.
    pub fn latches(&self, header: Pos) -> impl Iterator<Item = Pos> {
        self.predecessors(header).flatten().filter(move |&from| self.is_in_loop(from, header))
    }

    /// The items outside its loop that lead to `header`, once for each edge. `None` is the start of the run.
    pub fn loop_entries(&self, header: Pos) -> impl Iterator<Item = Option<Pos>> {
        self.predecessors(header).filter(move |from| from.is_none_or(|from| !self.is_in_loop(from, header)))
    }
}
