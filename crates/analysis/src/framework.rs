//! The monotone framework.

use std::hash::Hash;

use whilec_frontend::{Pos, Statement};

use crate::Text;

/// Which way facts flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// With the run: from a block's entry to its exit.
    Forward,
    /// Against the run: from a block's exit to its entry.
    Backward,
}

/// An instance of the monotone framework, for one program.
///
/// With *in* the side of a block that facts flow in at, and *out* the other, its equations are
///
/// ```text
/// in(l)  = ⊔ { out(l') | l' flows to l }  ⊔  (boundary, if the flow starts at l)
/// out(l) = transfer_l(in(l))
/// ```
///
/// The solvers find the least solution. They end if the transfer is monotone and no chain in the
/// lattice is longer than `height`.
pub trait Analysis {
    /// An element of the lattice.
    type State: Clone + Eq + Hash;

    /// Which way facts flow.
    const DIRECTION: Direction;

    /// The least element, which `join` ignores. For a *must* analysis that is the full set.
    fn bottom(&self) -> Self::State;

    /// What holds where the flow starts: at the start of the program, or at its end.
    fn boundary(&self) -> Self::State;

    /// Raises `state` to its least upper bound with `other`.
    fn join(&self, state: &mut Self::State, other: &Self::State);

    /// Carries `state` across the elementary block at `pos`. Every analysis must give this.
    #[allow(deprecated)]
    fn transfer_block(&self, state: &mut Self::State, pos: Pos, block: Statement) {
        self.transfer(state, pos, block.into());
    }

    /// How often a state can rise.
    fn height(&self) -> usize;

    /// The elements of `state` as a table shows them, in a fixed order.
    fn describe(&self, state: &Self::State) -> Vec<Text>;

    /// If states are sets: everything that can be in one, in the order of `describe`.
    fn universe(&self) -> Option<Vec<Text>> {
        None
    }

    /// For a bit-vector analysis: the kill and gen sets of `blocks`, composed in the order given.
    #[allow(deprecated)]
    fn block_effect(&self, blocks: &[(Pos, Statement)]) -> Option<[Self::State; 2]> {
        self.kill_and_gen(&crate::compat::converted(blocks))
    }

    /// Roughly the memory that one more state takes, so that a hopeless table is refused early.
    fn state_bytes(&self) -> usize {
        128 + self.height() / 64
    }

    /// [`Self::transfer_block`], for plain WHILE.
    #[deprecated = "use `transfer_block`"]
    #[allow(deprecated)]
    fn transfer(&self, state: &mut Self::State, pos: Pos, block: whilec_frontend::Stmt) {
        self.transfer_block(state, pos, block.into());
    }

    /// [`Self::block_effect`], for plain WHILE.
    #[deprecated = "use `block_effect`"]
    #[allow(deprecated)]
    fn kill_and_gen(&self, _blocks: &[(Pos, whilec_frontend::Stmt)]) -> Option<[Self::State; 2]> {
        None
    }
}
