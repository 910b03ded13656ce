//! `speculate`, `guard` and `commit`.
//!
//! To an analysis, `speculate` uses the variables that a speculation may assign, since it saves them. A `guard` is
//! a test that may change them, since it restores them if it fails.

use crate::{Flow, Id, IdVec, Node, Pos, Program, Statement, Var};

impl Program {
    /// Whether this function has a `speculate`, a `guard` or a `commit`.
    #[doc(hidden)]
    pub fn speculates(&self) -> bool {
        self.symbols.extensions.speculates
    }

    /// The variables that this function may assign during a speculation.
    #[doc(hidden)]
    pub fn speculated_variables(&self) -> &[Var] {
        &self.symbols.extensions.speculated
    }

    /// Whether `block` is a `guard`.
    #[doc(hidden)]
    #[inline]
    pub fn is_guard(&self, block: Statement) -> bool {
        matches!(block, Statement::Branch(test, _) if matches!(self.node(test), Node::Guard(_)))
    }

    /// How many speculations are open when a run comes to each item. `None` if that hangs on the path.
    #[doc(hidden)]
    pub fn speculation_depths(&self) -> Option<IdVec<Pos, u32>> {
        let flow = Flow::of(self);
        let mut depths = IdVec::filled(None, self.items.len());
        let mut pending = vec![(Pos::new(0), 0)];
        while let Some((pos, depth)) = pending.pop() {
            if pos == self.end() || depths[pos] == Some(depth) {
                continue;
            }
            if depths[pos].replace(depth).is_some() {
                return None;
            }
            for (edge, next) in flow.successors(self, pos).into_iter().enumerate() {
                pending.extend(self.depth_after(pos, edge, depth).map(|depth| (next, depth)));
            }
        }
        Some(depths.iter().map(|(_, depth)| depth.unwrap_or(0)).collect())
    }

    /// How many speculations are open on an `edge` from the item at `pos`, if `depth` were before. `None` if
    /// the run fails there.
    #[doc(hidden)]
    pub fn depth_after(&self, pos: Pos, edge: usize, depth: u32) -> Option<u32> {
        match self.statement(pos).expr().map(|expr| self.node(expr)) {
            Some(Node::Speculate(_)) => Some(depth + 1),
            Some(Node::Commit) => depth.checked_sub(1),
            Some(Node::Guard(_)) if edge == 0 => depth.checked_sub(1),
            Some(Node::Call(..)) if depth > 0 => None,
            _ => Some(depth),
        }
    }

    /// Gives each `speculate` of a function that has just been read the variables that it saves.
    pub(super) fn list_speculated_variables(&mut self) {
        let depths = self.speculation_depths();
        let mut speculated = Vec::new();
        for (pos, block) in self.statements() {
            if depths.as_ref().is_none_or(|depths| depths[pos] > 0) {
                speculated.extend(block.defined().filter(|&var| !self.is_shadow(var)));
            }
        }
        speculated.sort_unstable();
        speculated.dedup();
        // The list is a tree of pairs, in any order. Balanced, it is never too deep to recurse over.
        let mut parts = Vec::from_iter(speculated.iter().map(|&var| self.intern(Node::Var(var))));
        while parts.len() > 1 {
            parts = parts.chunks(2).filter_map(|pair| self.intern_list(pair.iter().copied())).collect();
        }
        let saving = self.intern(Node::Speculate(parts.pop()));
        for pos in self.positions() {
            if self.statement(pos).expr().is_some_and(|expr| self.node(expr) == Node::Speculate(None)) {
                self.set_expr(pos, saving);
            }
        }
        self.symbols_mut().extensions.speculated = speculated;
    }
}
