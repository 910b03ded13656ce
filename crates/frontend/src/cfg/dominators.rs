//! The dominator tree and the dominance frontiers, after Cooper, Harvey and Kennedy.
//!
//! A block *dominates* another if every path from the start to the other goes through it.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::forest::Forest;
use super::{BlockId, Cfg};
use crate::{Id, IdVec, Pos};

#[derive(Debug)]
pub(super) struct DominatorTree {
    /// The parent of a block is its immediate dominator.
    tree: Forest,
    is_reducible: bool,
}

impl DominatorTree {
    /// A back edge, whose head dominates its tail, changes no dominator. So one sweep over the forward edges is
    /// enough, unless some retreating edge turns out to be no back edge.
    fn of(cfg: &Cfg) -> DominatorTree {
        let mut tree = Forest::new(cfg.block_count());
        sweep(cfg, &mut tree, false);
        tree.number(cfg.reverse_postorder());
        let is_reducible = cfg.reverse_postorder().iter().all(|&head| {
            let mut tails = cfg.block_predecessors(head).iter();
            tails.all(|&tail| cfg.rank(tail) < cfg.rank(head) || tree.is_ancestor(head, tail))
        });
        if !is_reducible {
            while sweep(cfg, &mut tree, true) {}
            tree.number(cfg.reverse_postorder());
        }
        DominatorTree { tree, is_reducible }
    }
}

/// Makes each block's parent the nearest common ancestor of its predecessors. Says whether any changed.
fn sweep(cfg: &Cfg, tree: &mut Forest, follows_retreating_edges: bool) -> bool {
    let mut changed = false;
    let mut predecessors = SmallVec::<[BlockId; 8]>::new();
    for &block in &cfg.reverse_postorder()[1..] {
        for &from in cfg.block_predecessors(block) {
            if cfg.rank(from).is_some() && (follows_retreating_edges || cfg.rank(from) < cfg.rank(block)) {
                predecessors.push(from);
            }
        }
        // Taking the latest first walks up the tree just once.
        predecessors.sort_unstable_by_key(|&from| Reverse(cfg.rank(from)));
        let parent = predecessors.drain(..).reduce(|first, second| intersect(cfg, tree, first, second));
        changed |= tree.parent(block) != parent;
        tree.set_parent(block, parent);
    }
    changed
}

fn intersect(cfg: &Cfg, tree: &Forest, mut first: BlockId, mut second: BlockId) -> BlockId {
    while first != second {
        let later = if cfg.rank(first) > cfg.rank(second) { &mut first } else { &mut second };
        *later = tree.parent(*later).expect("only the entry has no dominator");
    }
    first
}

/// Questions about dominance. They know only what a run can reach.
impl Cfg {
    #[inline]
    fn dominator_tree(&self) -> &Forest {
        &self.dominators.get_or_init(|| DominatorTree::of(self)).tree
    }

    /// Whether every cycle has just one entry.
    pub fn is_reducible(&self) -> bool {
        self.dominators.get_or_init(|| DominatorTree::of(self)).is_reducible
    }

    /// The nearest other block that dominates `block`.
    #[inline]
    pub fn immediate_block_dominator(&self, block: BlockId) -> Option<BlockId> {
        self.dominator_tree().parent(block)
    }

    #[inline]
    pub(super) fn block_dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.dominator_tree().is_ancestor(above, below)
    }

    /// The reachable blocks in a preorder of the dominator tree. Children are in reverse postorder.
    pub fn dominator_preorder(&self) -> Vec<BlockId> {
        let mut preorder = self.reverse_postorder.clone();
        for &block in &self.reverse_postorder {
            preorder[self.dominator_tree().preorder_number(block)] = block;
        }
        preorder
    }

    /// The nearest other item that dominates `pos`.
    #[inline]
    pub fn immediate_dominator(&self, pos: Pos) -> Option<Pos> {
        if self.is_leader(pos) {
            self.immediate_block_dominator(self.block_of(pos)).map(|block| self.terminator(block))
        } else {
            pos.previous().filter(|_| self.is_reachable(pos))
        }
    }

    /// Whether a run can reach `below`, but only through `above`.
    #[inline]
    pub fn dominates(&self, above: Pos, below: Pos) -> bool {
        let (upper, lower) = (self.block_of(above), self.block_of(below));
        self.block_dominates(upper, lower) && (upper != lower || above <= below)
    }

    /// The nearest item that dominates both of these reachable items.
    pub fn common_dominator(&self, mut first: Pos, second: Pos) -> Pos {
        while !self.dominates(first, second)
            && let Some(above) = self.immediate_dominator(first)
        {
            first = above;
        }
        first
    }
}

/// For each of `count` nodes, the nodes that it does not strictly dominate, but of which it dominates a
/// predecessor. The `edges` start at reachable nodes, and those into one node come together. Each entry takes
/// one from the `budget`, and the result is `None` if that runs out.
pub fn dominance_frontiers<Node: Id>(
    count: usize,
    edges: impl Iterator<Item = (Node, Node)>,
    immediate_dominator: impl Fn(Node) -> Option<Node>,
    budget: &mut usize,
) -> Option<IdVec<Node, SmallVec<[Node; 4]>>> {
    let mut frontiers = IdVec::<Node, SmallVec<[Node; 4]>>::filled(SmallVec::new(), count);
    for (from, join) in edges {
        let (mut runner, stop) = (Some(from), immediate_dominator(join));
        while let Some(node) = runner
            && runner != stop
            && frontiers[node].last() != Some(&join)
        {
            frontiers[node].push(join);
            *budget = budget.checked_sub(1)?;
            runner = immediate_dominator(node);
        }
    }
    Some(frontiers)
}
