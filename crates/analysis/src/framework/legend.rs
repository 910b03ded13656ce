//! How the members of a set are written, and in which order.

use std::sync::Arc;

use hashbrown::HashSet;
use whilec_frontend::{Id, IdVec, Program, Var};

use crate::BitSet;

/// One element of a table's cell. Rows share them.
pub type Text = Arc<str>;

/// The ids that an analysis is about, in the order of display, each with its text.
#[derive(Clone, Debug)]
pub struct Legend<I> {
    entries: Vec<(I, Text)>,
    ranks: IdVec<I, u32>,
    all: BitSet<I>,
}

impl<I: Id> Legend<I> {
    /// A legend of `entries`, in the order given. Every id is below `capacity`.
    pub fn new(capacity: usize, entries: impl IntoIterator<Item = (I, String)>) -> Self {
        let entries: Vec<(I, Text)> = entries.into_iter().map(|(id, text)| (id, text.into())).collect();
        let (mut ranks, mut all) = (IdVec::filled(0, capacity), BitSet::new(capacity));
        for (rank, &(id, _)) in (0..).zip(&entries) {
            ranks[id] = rank;
            all.insert(id);
        }
        Legend { entries, ranks, all }
    }

    /// A legend of `entries`, in the order of their texts.
    pub fn sorted(capacity: usize, entries: impl IntoIterator<Item = (I, String)>) -> Self {
        let mut entries: Vec<(I, String)> = entries.into_iter().collect();
        entries.sort_by(|(_, left), (_, right)| left.cmp(right));
        Legend::new(capacity, entries)
    }

    /// The ids with their texts.
    pub fn entries(&self) -> &[(I, Text)] {
        &self.entries
    }

    /// The empty set.
    pub fn none(&self) -> BitSet<I> {
        BitSet::new(self.ranks.len())
    }

    /// The set of all ids in the legend.
    pub fn all(&self) -> BitSet<I> {
        self.all.clone()
    }

    /// The inverse of [`Self::describe`]. `None` if an element is not in the legend.
    pub fn set_of(&self, elements: &[Text]) -> Option<BitSet<I>> {
        let (wanted, mut set): (HashSet<&Text>, _) = (elements.iter().collect(), self.none());
        let members = self.entries.iter().filter(|(_, text)| wanted.contains(text));
        (members.map(|&(id, _)| set.insert(id)).count() == wanted.len()).then_some(set)
    }

    /// The texts of the members of `set`.
    pub fn describe(&self, set: &BitSet<I>) -> Vec<Text> {
        let mut ranks: Vec<u32> = set.iter().map(|id| self.ranks[id]).collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|rank| self.entries[rank as usize].1.clone()).collect()
    }
}

impl Legend<Var> {
    /// The variables of `program`, by name.
    pub fn variables(program: &Program) -> Self {
        Legend::sorted(
            program.var_count(),
            program.vars().into_iter().map(|var| (var, program.name(var).into())),
        )
    }
}
