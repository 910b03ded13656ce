//! The monotone framework, with the textbook's solvers and the graph that they work on.

pub(crate) mod bitset;
pub(crate) mod dominance;
pub(crate) mod gen_kill;
pub(crate) mod graph;
pub(crate) mod legend;
pub(crate) mod mop;
mod node_names;
pub(crate) mod solver;
pub(crate) mod worklist;

use std::hash::Hash;

use whilec_frontend::{Pos, Statement};

use crate::{Formula, Text};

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
/// lattice is longer than `height`, or else if the analysis [widens](Self::WIDENS).
pub trait Analysis {
    /// An element of the lattice.
    type State: Clone + Eq + Hash;

    /// Which way facts flow.
    const DIRECTION: Direction;

    /// Whether chains may be endless. The solvers then [widen](Self::widen) at the head of each loop until
    /// nothing changes, and [narrow](Self::narrow) there until nothing does again. It is for forward analyses.
    const WIDENS: bool = false;

    /// The least element, which `join` ignores. For a *must* analysis that is the full set.
    fn bottom(&self) -> Self::State;

    /// What holds where the flow starts: at the start of the program, or at its end.
    fn boundary(&self) -> Self::State;

    /// Raises `state` to its least upper bound with `other`.
    fn join(&self, state: &mut Self::State, other: &Self::State);

    /// Carries `state` across the elementary block at `pos`. Every analysis must give this.
    ///
    /// # Panics
    ///
    /// If the analysis does not.
    #[allow(deprecated)]
    fn transfer_block(&self, state: &mut Self::State, pos: Pos, block: Statement) {
        crate::compat::note_default_transfer_block::<Self>();
        self.transfer(state, pos, block.into());
    }

    /// What is left of `state` behind the test at `pos`, on the way where it `holds` or not. `None` is all of it.
    fn behind_test(&self, _state: &Self::State, _pos: Pos, _holds: bool) -> Option<Self::State> {
        None
    }

    /// Raises `state` to at least its join with `newer`, in a way that cannot go on for ever.
    fn widen(&self, state: &mut Self::State, newer: &Self::State) {
        self.join(state, newer);
    }

    /// Lowers `state` towards `newer`, in a way that cannot go on for ever.
    fn narrow(&self, _state: &mut Self::State, _newer: &Self::State) {}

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

    /// The inverse of [`Self::describe`], for checking a user's table. `None` if the elements make no state.
    fn state_of(&self, _elements: &[Text]) -> Option<Self::State> {
        None
    }

    /// The transfer function of a block, for the equations. One with kill and gen sets needs none.
    fn formula(&self, _pos: Pos, _block: Statement) -> Option<Formula> {
        None
    }

    /// Roughly the memory that one more state takes, so that a hopeless table is refused early.
    fn state_bytes(&self) -> usize {
        128 + self.height() / 64
    }

    /// [`Self::transfer_block`], for plain WHILE.
    #[deprecated = "use `transfer_block`"]
    #[allow(deprecated)]
    fn transfer(&self, state: &mut Self::State, pos: Pos, block: whilec_frontend::Stmt) {
        crate::compat::require_transfer_block::<Self>();
        self.transfer_block(state, pos, block.into());
    }

    /// [`Self::block_effect`], for plain WHILE.
    #[deprecated = "use `block_effect`"]
    #[allow(deprecated)]
    fn kill_and_gen(&self, _blocks: &[(Pos, whilec_frontend::Stmt)]) -> Option<[Self::State; 2]> {
        None
    }
}
