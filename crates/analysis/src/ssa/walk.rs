//! A walk down the dominator tree, which knows the version of every variable where it is.

use whilec_frontend::{BlockId, IdVec, Pos, Var};

use super::{Ssa, Version};

/// An item comes after all that lead to it, but for retreating edges.
#[derive(Clone, Debug)]
pub struct Walk<'a> {
    ssa: &'a Ssa,
    blocks_to_come: std::slice::Iter<'a, (BlockId, u32)>,
    /// What is left of the basic block at hand.
    items_to_come: std::ops::Range<Pos>,
    current: IdVec<Var, Version>,
    /// Each version that a newer one hides, with the depth of the item that has made the newer.
    hidden: Vec<(u32, Var, Version)>,
    /// The item at whose entry the walk is.
    unpassed: Option<Pos>,
    depth: u32,
}

impl<'a> Walk<'a> {
    pub(super) fn new(ssa: &'a Ssa) -> Walk<'a> {
        let start = ssa.cfg.leader(ssa.cfg.entry());
        Walk {
            ssa,
            blocks_to_come: ssa.preorder.iter(),
            items_to_come: start..start,
            current: ssa.has_sole_definition.ids().map(Ssa::start).collect(),
            hidden: Vec::with_capacity(ssa.len()),
            unpassed: None,
            depth: 0,
        }
    }

    /// Goes to the entry of the next item, after its φs.
    #[inline]
    pub fn step(&mut self) -> Option<Pos> {
        self.pass();
        self.depth += 1;
        if self.items_to_come.is_empty() {
            self.enter_next_block()?;
        }
        let pos = self.items_to_come.start;
        (self.items_to_come.start, self.unpassed) = (pos.next(), Some(pos));
        Some(pos)
    }

    fn enter_next_block(&mut self) -> Option<()> {
        let (cfg, &(block, depth)) = (&self.ssa.cfg, self.blocks_to_come.next()?);
        while let Some((_, var, older)) = self.hidden.pop_if(|(made_at, ..)| *made_at >= depth) {
            self.current[var] = older;
        }
        (self.items_to_come, self.depth) = (cfg.leader(block)..cfg.terminator(block).next(), depth);
        for phi in self.ssa.phis(cfg.leader(block)) {
            self.make_current(phi);
        }
        Some(())
    }

    /// Goes from the entry of the item to its exit.
    #[inline]
    pub fn pass(&mut self) {
        if let Some(pos) = self.unpassed.take() {
            for made in self.ssa.made_by(pos) {
                self.make_current(made);
            }
        }
    }

    #[inline]
    fn make_current(&mut self, version: Version) {
        let var = self.ssa.var(version);
        self.hidden.push((self.depth, var, std::mem::replace(&mut self.current[var], version)));
    }

    /// The version that `var` has here.
    #[inline]
    pub fn version(&self, var: Var) -> Version {
        self.current.get(var).copied().unwrap_or(Ssa::start(var))
    }

    /// Whether the variable of `version` still has it here.
    #[inline]
    pub fn is_current(&self, version: Version) -> bool {
        self.version(self.ssa.var(version)) == version
    }

    /// The depth of the item in the tree, for [`Scoped::enter`](super::Scoped::enter).
    #[inline]
    pub fn depth(&self) -> u32 {
        self.depth
    }
}
