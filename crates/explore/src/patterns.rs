//! What the graph of orders says about the passes themselves.

use std::collections::BTreeMap;

use whilec_transform::{Pass, Pipeline};

use crate::{ProgramId, Space};

/// More passes have too many permutations to list.
pub const MAX_PERMUTED: usize = 9;

/// The permutations of the passes that give the same program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The program. `None` gathers the permutations that leave the part that was searched.
    pub result: Option<ProgramId>,
    /// How many permutations give it.
    pub count: usize,
    /// The first of them.
    pub example: Pipeline,
    /// All of them, each as the places of its passes among those of the space.
    #[doc(hidden)]
    pub orders: Vec<Box<[u8]>>,
}

/// One pass giving another work, or taking its work away.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interaction {
    /// The pass that is applied.
    pub cause: Pass,
    /// The pass that is affected.
    pub affected: Pass,
    /// Whether `affected` could change nothing before and can afterwards, or the reverse.
    pub enables: bool,
    /// On how many programs that happens.
    pub count: usize,
}

impl Space {
    /// The pipelines that have each pass exactly once, grouped by result, the best first.
    pub fn permutation_groups(&self) -> Vec<Group> {
        let mut groups = BTreeMap::new();
        if self.passes().len() <= MAX_PERMUTED {
            self.permute(Some(self.original()), &mut Vec::new(), &mut groups);
        }
        let mut groups: Vec<Group> = groups.into_values().collect();
        groups.sort_by_key(|group| group.result.map_or([u64::MAX; 4], |id| self.key(id)));
        groups
    }

    fn permute(
        &self,
        result: Option<ProgramId>,
        order: &mut Vec<usize>,
        groups: &mut BTreeMap<Option<ProgramId>, Group>,
    ) {
        if order.len() == self.passes().len() {
            let example = || order.iter().map(|&pass| self.passes()[pass]).collect();
            let group = groups.entry(result).or_insert_with(|| Group {
                result,
                count: 0,
                example: example(),
                orders: Vec::new(),
            });
            group.count += 1;
            group.orders.push(order.iter().map(|&pass| pass as u8).collect());
        }
        for pass in 0..self.passes().len() {
            if !order.contains(&pass) {
                order.push(pass);
                self.permute(result.and_then(|id| self.successor(id, pass)), order, groups);
                order.pop();
            }
        }
    }

    /// Which pass enables or disables which other, anywhere in the space.
    pub fn interactions(&self) -> Vec<Interaction> {
        let passes = || self.passes().iter().copied().enumerate();
        let changes = |id: ProgramId, pass: usize| self.successor(id, pass).map(|result| result != id);
        let mut found = BTreeMap::new();
        for (before, (first, cause)) in self.ids().flat_map(|id| passes().map(move |pass| (id, pass))) {
            let Some(after) = self.successor(before, first) else { continue };
            for (second, affected) in passes().filter(|&(second, _)| second != first) {
                if let (Some(could), Some(enables)) = (changes(before, second), changes(after, second))
                    && could != enables
                {
                    let interaction = Interaction { cause, affected, enables, count: 0 };
                    found.entry((!enables, first, second)).or_insert(interaction).count += 1;
                }
            }
        }
        found.into_values().collect()
    }
}
