//! The order in which a solver takes the basic blocks, in one direction.
//!
//! It is reverse postorder along the flow of facts. Unlike that of the [`Cfg`], it has every block.

use std::sync::Arc;

use smallvec::SmallVec;
use whilec_frontend::{BlockId, Cfg, IdVec, Program};

use crate::Direction;

pub(super) struct Traversal {
    cfg: Arc<Cfg>,
    direction: Direction,
    pub order: Vec<BlockId>,
    places: IdVec<BlockId, Place>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    is_seen: bool,
    rank: u32,
    is_root: bool,
}

/// The one for a direction, as the cache knows it.
struct Cached<const IS_FORWARD: bool>(Arc<Traversal>);

impl Traversal {
    pub fn of(program: &Program, direction: Direction) -> Arc<Traversal> {
        let build = || Arc::new(Traversal::build(program.cfg(), direction));
        match direction {
            Direction::Forward => program.cached_for_flow(|| Cached::<true>(build())).0.clone(),
            Direction::Backward => program.cached_for_flow(|| Cached::<false>(build())).0.clone(),
        }
    }

    fn build(cfg: Arc<Cfg>, direction: Direction) -> Traversal {
        let (order, places) =
            (Vec::with_capacity(cfg.block_count()), IdVec::filled(Place::default(), cfg.block_count()));
        let mut traversal = Traversal { cfg, direction, order, places };
        for root in direction.order(traversal.cfg.blocks()) {
            if !traversal.places[root].is_seen {
                traversal.places[root].is_root = root != traversal.boundary();
                traversal.search(root);
            }
        }
        traversal.order.reverse();
        for (&block, rank) in traversal.order.iter().zip(0..) {
            traversal.places[block].rank = rank;
        }
        traversal
    }

    /// Adds what `root` leads to, in postorder. What lies further along the text is searched first, so that the
    /// body of a loop comes before what follows the loop.
    fn search(&mut self, root: BlockId) {
        // Each block is on the stack twice: to be entered, and below its successors to be left.
        let mut stack = SmallVec::<[(BlockId, bool); 32]>::from_elem((root, false), 1);
        while let Some((block, is_entered)) = stack.pop() {
            if is_entered {
                self.order.push(block);
            } else if !self.places[block].is_seen {
                self.places[block].is_seen = true;
                stack.push((block, true));
                let first = stack.len();
                stack.extend(self.downstream(block).map(|next| (next, false)));
                stack[first..].sort_unstable();
                if self.direction == Direction::Backward {
                    stack[first..].reverse();
                }
            }
        }
    }

    pub fn cfg(&self) -> &Cfg {
        &self.cfg
    }

    /// Where the facts start.
    pub fn boundary(&self) -> BlockId {
        if self.direction == Direction::Forward { self.cfg.entry() } else { self.cfg.exit() }
    }

    /// Whether facts have to start at `block` too, since none come there from the boundary. That is so in code
    /// that no run reaches and, going backward, in a loop with no exit.
    #[inline]
    pub fn is_root(&self, block: BlockId) -> bool {
        self.places[block].is_root
    }

    /// The place of `block` in the order.
    #[inline]
    pub fn rank(&self, block: BlockId) -> u32 {
        self.places[block].rank
    }

    /// The blocks whose facts flow into `block`.
    #[inline]
    pub fn upstream(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let is_forward = self.direction == Direction::Forward;
        let all =
            if is_forward { self.cfg.block_predecessors(block) } else { self.cfg.block_successors(block) };
        all.iter().copied().filter(move |&from| !is_forward || self.carries_facts(from, block))
    }

    /// The blocks that the facts of `block` flow into.
    #[inline]
    pub fn downstream(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let is_forward = self.direction == Direction::Forward;
        let all =
            if is_forward { self.cfg.block_successors(block) } else { self.cfg.block_predecessors(block) };
        all.iter().copied().filter(move |&to| !is_forward || self.carries_facts(block, to))
    }

    /// Code that never runs must not spoil what is known of the code that it leads into.
    #[inline]
    fn carries_facts(&self, from: BlockId, to: BlockId) -> bool {
        self.cfg.rank(from).is_some() || self.cfg.entries(to).is_empty()
    }
}
