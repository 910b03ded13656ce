//! Static single assignment form, after Cytron, Ferrante, Rosen, Wegman and Zadeck.
//!
//! The program stays as it is: this only says which [`Version`] each variable has where. Code that no
//! run reaches is left out.

mod placement;
mod pruned;
mod scoped;

use std::cmp::Ordering;
use std::ops::Range;

use whilec_frontend::{Flow, Id, IdVec, Pos, Program, Var, id_type};

pub use self::pruned::{Numbered, Pruned, SsaBlock};
pub use self::scoped::Scoped;
use crate::Dominance;

/// The form can be quadratic in size. It is not built if it takes more steps than this for each item.
const STEPS_PER_ITEM: usize = 64;
const SPARE_STEPS: usize = 1 << 22;
/// Nor if it takes more than this in all, since it would fill the memory.
const MAX_STEPS: usize = 12_000_000;
const STEPS_PER_VARIABLE: usize = 4;

id_type! {
    /// One variable, as one definition leaves it.
    pub Version
}

/// Where a [`Version`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Definition {
    /// The start of the run, or of the call.
    Start,
    /// A φ at the entry of this item.
    Merge(Pos),
    /// A block that surely assigns the variable.
    Assigned(Pos),
    /// A store or a call, which may keep some of the older version.
    Updated(Pos, Version),
}

/// The versions of the variables of one body.
#[derive(Clone, Debug)]
pub struct Ssa {
    /// The graph that this was built on.
    pub flow: Flow,
    /// Its dominator tree.
    pub dominance: Dominance,
    pub(crate) preorder: Vec<(Pos, u32)>,
    /// The first are those at the start, in the order of the variables.
    definitions: IdVec<Version, (Var, Definition)>,
    /// For each item, its first φ, the first version that it makes itself, and the end of those.
    made: IdVec<Pos, [Version; 3]>,
    /// For each φ, what comes in from where. They start at its entry in `first_operands`.
    operands: Vec<(Option<Pos>, Version)>,
    first_operands: IdVec<Version, u32>,
    use_counts: IdVec<Version, u32>,
    is_merged: IdVec<Version, bool>,
    is_sole: IdVec<Var, bool>,
    final_versions: Vec<Version>,
}

impl Ssa {
    /// `None` if the form would be far larger than the program.
    pub fn of(program: &Program) -> Option<Ssa> {
        let flow = Flow::of(program);
        let dominance = Dominance::of(program, &flow);
        let is_sole = placement::sole_definitions(program, &dominance);
        let budget = MAX_STEPS.checked_sub(STEPS_PER_VARIABLE * program.var_count())?;
        let budget = budget.min(SPARE_STEPS + STEPS_PER_ITEM * program.items().len());
        let merges = placement::merges(program, &dominance, &is_sole, budget)?;
        let (definitions, made, operands, first_operands, use_counts, is_merged, final_versions) =
            Default::default();
        let mut ssa = Ssa {
            flow,
            preorder: dominance.preorder(),
            dominance,
            definitions,
            made,
            operands,
            first_operands,
            use_counts,
            is_merged,
            is_sole,
            final_versions,
        };
        ssa.make_versions(program, &merges);
        ssa.rename(program);
        ssa.count_merged_uses();
        Some(ssa)
    }

    fn make_versions(&mut self, program: &Program, mut merges: &[(Pos, Var)]) {
        self.is_sole.ids().for_each(|var| self.add(var, Definition::Start));
        for (pos, block) in program.statements() {
            let first_merge = Version::new(self.len());
            let own = merges.iter().take_while(|&&(join, _)| join == pos).count();
            for &(_, var) in merges.split_off(..own).unwrap_or_default() {
                self.add(var, Definition::Merge(pos));
                self.operands.extend(self.dominance.sources(pos).map(|from| (from, Ssa::start(var))));
            }
            let first_own = Version::new(self.len());
            if self.dominance.is_reached(pos) {
                program.each_updated(block, |var| self.add(var, Definition::Updated(pos, Ssa::start(var))));
                program.each_defined(block, |var| self.add(var, Definition::Assigned(pos)));
            }
            self.made.push([first_merge, first_own, Version::new(self.len())]);
        }
        self.first_operands.push(self.operands.len() as u32);
    }

    fn add(&mut self, var: Var, definition: Definition) {
        self.definitions.push((var, definition));
        self.first_operands.push(self.operands.len() as u32);
    }

    /// Finds the version that each use and each operand of a φ stands for.
    fn rename(&mut self, program: &Program) {
        let (mut counts, mut updates, mut finals) = (IdVec::filled(0, self.len()), Vec::new(), Vec::new());
        let mut operands = self.operands.clone();
        // For each edge into a φ, the place of its operand.
        let mut edges = Vec::new();
        for (to, merge) in program.positions().filter_map(|to| Some((to, self.merges(to).next()?))) {
            edges
                .extend(self.operands(merge).iter().enumerate().map(|(place, &(from, _))| (from, to, place)));
        }
        edges.sort_unstable();
        let mut walk = self.walk();
        while let Some(pos) = walk.step() {
            program.each_use(program.statement(pos), |var| counts[walk.version(var)] += 1);
            updates.extend(self.made_by(pos).map(|new| (new, walk.version(self.var(new)))));
            walk.pass();
            let own = &edges[edges.partition_point(|&(from, ..)| from < Some(pos))..];
            for &(_, to, place) in own.iter().take_while(|&&(from, ..)| from == Some(pos)) {
                for merge in self.merges(to) {
                    operands[self.operand_range(merge).start + place].1 = walk.version(self.var(merge));
                }
            }
            if self.flow.successors(program, pos).contains(&program.end()) {
                finals.extend(program.live_out().iter().map(|&var| walk.version(var)));
            }
        }
        for (new, old) in updates {
            if let (_, Definition::Updated(_, older)) = &mut self.definitions[new] {
                *older = old;
                counts[old] += 1;
            }
        }
        finals.iter().for_each(|&version| counts[version] += 1);
        (self.operands, self.use_counts, self.final_versions) = (operands, counts, finals);
    }

    fn count_merged_uses(&mut self) {
        self.is_merged = IdVec::filled(false, self.len());
        let mut pending: Vec<Version> =
            self.versions().filter(|&version| self.use_counts[version] > 0).collect();
        while let Some(used) = pending.pop() {
            for &(_, operand) in &self.operands[self.operand_range(used)] {
                pending.extend((self.use_counts[operand] == 0).then_some(operand));
                self.use_counts[operand] += 1;
                self.is_merged[operand] = true;
            }
        }
    }

    /// The version that `var` starts with.
    #[inline]
    pub fn start(var: Var) -> Version {
        Version::new(var.index())
    }

    /// How many versions there are, for sizing side tables.
    #[expect(clippy::len_without_is_empty, reason = "it is no collection")]
    pub fn len(&self) -> usize {
        self.definitions.len()
    }

    /// Every version.
    pub fn versions(&self) -> impl Iterator<Item = Version> + use<> {
        self.definitions.ids()
    }

    /// The variable that `version` is one of.
    #[inline]
    pub fn var(&self, version: Version) -> Var {
        self.definitions[version].0
    }

    /// Where `version` comes from.
    #[inline]
    pub fn definition(&self, version: Version) -> Definition {
        self.definitions[version].1
    }

    /// The item that makes `version`. `None` is the start.
    #[inline]
    pub fn place(&self, version: Version) -> Option<Pos> {
        match self.definition(version) {
            Definition::Start => None,
            Definition::Merge(pos) | Definition::Assigned(pos) | Definition::Updated(pos, _) => Some(pos),
        }
    }

    /// The φs at the entry of `pos`, even those that nothing uses.
    #[inline]
    pub fn merges(&self, pos: Pos) -> impl Iterator<Item = Version> + use<> {
        (self.made[pos][0].index()..self.made[pos][1].index()).map(Version::new)
    }

    /// The φ of `var` at the entry of `pos`, if it has one.
    pub fn merge_of(&self, pos: Pos, var: Var) -> Option<Version> {
        let (mut low, mut high) = (self.made[pos][0].index(), self.made[pos][1].index());
        while low < high {
            let middle = Version::new(low.midpoint(high));
            match self.var(middle).cmp(&var) {
                Ordering::Less => low = middle.index() + 1,
                Ordering::Equal => return Some(middle),
                Ordering::Greater => high = middle.index(),
            }
        }
        None
    }

    /// The versions that the block at `pos` makes. What it assigns comes last.
    #[inline]
    pub fn made_by(&self, pos: Pos) -> impl DoubleEndedIterator<Item = Version> + use<> {
        (self.made[pos][1].index()..self.made[pos][2].index()).map(Version::new)
    }

    /// What comes into the φ `merge`, and from where. Any other version has none.
    #[inline]
    pub fn operands(&self, merge: Version) -> &[(Option<Pos>, Version)] {
        &self.operands[self.operand_range(merge)]
    }

    #[inline]
    fn operand_range(&self, merge: Version) -> Range<usize> {
        self.first_operands[merge] as usize..self.first_operands[Version::new(merge.index() + 1)] as usize
    }

    /// How often `version` is used: by blocks, by φs that are used, and as a final value.
    #[inline]
    pub fn use_count(&self, version: Version) -> u32 {
        self.use_counts[version]
    }

    /// Whether `version` goes into a φ that is used.
    pub fn is_merged(&self, version: Version) -> bool {
        self.is_merged[version]
    }

    /// Whether at most one block changes `var`, and every path to a use goes through that.
    pub fn has_sole_definition(&self, var: Var) -> bool {
        self.is_sole[var]
    }

    /// The versions that the live-out variables may end with.
    pub fn final_versions(&self) -> &[Version] {
        &self.final_versions
    }

    /// Starts a walk over the items.
    pub fn walk(&self) -> Walk<'_> {
        Walk {
            ssa: self,
            pending: self.preorder.iter(),
            current: Scoped::default(),
            unpassed: None,
            depth: 0,
        }
    }
}

/// A walk down the dominator tree. An item comes after all that lead to it, but for edges that close a cycle.
#[derive(Clone, Debug)]
pub struct Walk<'a> {
    ssa: &'a Ssa,
    pending: std::slice::Iter<'a, (Pos, u32)>,
    current: Scoped<Var, Version>,
    unpassed: Option<Pos>,
    depth: u32,
}

impl Walk<'_> {
    /// Goes to the entry of the next item, after its φs.
    pub fn step(&mut self) -> Option<Pos> {
        self.pass();
        let &(pos, depth) = self.pending.next()?;
        self.current.enter(depth);
        self.ssa.merges(pos).for_each(|merge| self.current.set(self.ssa.var(merge), merge));
        (self.unpassed, self.depth) = (Some(pos), depth);
        Some(pos)
    }

    /// Goes from the entry of the item to its exit.
    pub fn pass(&mut self) {
        if let Some(pos) = self.unpassed.take() {
            self.ssa.made_by(pos).for_each(|new| self.current.set(self.ssa.var(new), new));
        }
    }

    /// The version that `var` has here.
    #[inline]
    pub fn version(&self, var: Var) -> Version {
        self.current.get(var).unwrap_or(Ssa::start(var))
    }

    /// Whether the variable of `version` still has it here.
    #[inline]
    pub fn is_current(&self, version: Version) -> bool {
        self.version(self.ssa.var(version)) == version
    }

    /// The depth of the item in the tree, for [`Scoped::enter`].
    pub fn depth(&self) -> u32 {
        self.depth
    }
}
