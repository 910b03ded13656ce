//! A forest of basic blocks, numbered so that "is in the subtree of" takes two comparisons.

use std::ops::Range;

use super::BlockId;
use crate::IdVec;

#[derive(Clone, Debug, Default)]
struct Node {
    parent: Option<BlockId>,
    /// The numbers of its subtree in a preorder, its own first. Empty if it is not in the forest.
    subtree: Range<u32>,
}

#[derive(Debug)]
pub(super) struct Forest(IdVec<BlockId, Node>);

impl Forest {
    /// A forest with no edges, and with room for `count` blocks.
    pub fn new(count: usize) -> Forest {
        Forest(IdVec::filled(Node::default(), count))
    }

    #[inline]
    pub fn parent(&self, block: BlockId) -> Option<BlockId> {
        self.0[block].parent
    }

    /// The numbers are stale until [`Self::number`] is called.
    pub fn set_parent(&mut self, block: BlockId, parent: Option<BlockId>) {
        self.0[block].parent = parent;
    }

    /// Numbers the `members`, of which each comes after its parent. Children keep their order.
    pub fn number(&mut self, members: &[BlockId]) {
        let mut sizes = IdVec::<BlockId, u32>::filled(1, self.0.len());
        for &block in members.iter().rev() {
            if let Some(parent) = self.parent(block) {
                sizes[parent] += sizes[block];
            }
        }
        // A subtree ends after the children that have been numbered so far.
        let mut end_of_roots = 0;
        for &block in members {
            let end = match self.parent(block) {
                Some(parent) => &mut self.0[parent].subtree.end,
                None => &mut end_of_roots,
            };
            let start = *end;
            *end += sizes[block];
            self.0[block].subtree = start..start + 1;
        }
    }

    /// The place of the member `block` in the preorder.
    pub fn preorder_number(&self, block: BlockId) -> usize {
        self.0[block].subtree.start as usize
    }

    /// Whether both are members, and `above` is `below` or one of its ancestors.
    #[inline]
    pub fn is_ancestor(&self, above: BlockId, below: BlockId) -> bool {
        let below = &self.0[below].subtree;
        !below.is_empty() && self.0[above].subtree.contains(&below.start)
    }
}
