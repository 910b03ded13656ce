//! Static single assignment form, after Cytron, Ferrante, Rosen, Wegman and Zadeck, and what is built on it.
//!
//! ```text
//! x := 1; if c > 0 then x := 2 fi; print x    =>    x₁ := 1; if c₀ > 0 then x₂ := 2 fi; x₃ := φ(x₂, x₁); print x₃
//! ```
//!
//! The program stays as it is: [`Ssa`] only says which [`Version`] each variable has where. Code that no run
//! reaches is left out. [`placement`] says where the φs go, and a [`Walk`] then gives each use its version.

pub(crate) mod aliases;
pub(crate) mod induction;
pub(crate) mod numbering;
mod placement;
mod pruned;
pub(crate) mod ranges;
pub(crate) mod recurrences;
mod scoped;
mod symbolic;
mod terms;
mod walk;
pub(crate) mod webs;

use std::ops::Range;
use std::sync::Arc;

use whilec_frontend::{BlockId, Cfg, Flow, Id, IdVec, Pos, Program, Var, id_type};

pub use self::pruned::{Numbered, Pruned, SsaBlock};
pub use self::scoped::Scoped;
pub use self::terms::Number;
pub use self::walk::Walk;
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
pub enum Def {
    /// The start of the run, or of the call.
    Start,
    /// A φ at the entry of this item.
    Phi(Pos),
    /// A block that surely assigns the variable.
    Assigned(Pos),
    /// A store or a call, which may keep some of the older version.
    Updated(Pos, Version),
}

#[derive(Clone, Copy, Debug)]
struct VersionInfo {
    var: Var,
    def: Def,
    /// Where its operands start in [`Ssa::operands`], if it is a φ.
    first_operand: u32,
    use_count: u32,
    feeds_phi: bool,
}

/// Where the versions of one item start. Its φs come first, and those of the next item follow.
#[derive(Clone, Copy, Debug)]
struct FirstVersions {
    phi: u32,
    made: u32,
}

/// The versions of the variables of one body.
#[derive(Clone, Debug)]
pub struct Ssa {
    /// The graph that this was built on.
    pub cfg: Arc<Cfg>,
    /// The edges of that graph.
    pub flow: Flow,
    /// Its dominator tree, as users of the library know it.
    pub dominance: Dominance,
    /// The basic blocks in a preorder of the dominator tree, each with the number of items above its leader.
    preorder: Vec<(BlockId, u32)>,
    /// The first are those at the start, in the order of the variables.
    versions: IdVec<Version, VersionInfo>,
    first_versions: IdVec<Pos, FirstVersions>,
    /// For each φ in turn, what comes in from each predecessor.
    operands: Vec<(Option<Pos>, Version)>,
    has_sole_definition: IdVec<Var, bool>,
    final_versions: Vec<Version>,
}

impl Ssa {
    /// The form of `program`, which is built once for each state of the body. `None` if it would be far larger
    /// than the program.
    pub fn cached(program: &Program) -> Option<Arc<Ssa>> {
        Option::clone(&program.cached_if_small(
            || Ssa::of(program).map(Arc::new),
            |ssa| ssa.as_ref().map_or(0, |ssa| ssa.len() + ssa.operands.len()),
        ))
    }

    /// The same, built anew.
    pub fn of(program: &Program) -> Option<Ssa> {
        let cfg = program.cfg();
        let has_sole_definition = placement::sole_definitions(program, &cfg);
        let budget = MAX_STEPS.checked_sub(STEPS_PER_VARIABLE * program.var_count())?;
        let budget = budget.min(SPARE_STEPS + STEPS_PER_ITEM * program.items().len());
        let phis = placement::place_phis(program, &cfg, &has_sole_definition, budget)?;
        let mut ssa = Ssa {
            flow: cfg.flow.clone(),
            dominance: Dominance::of(program, &cfg.flow),
            preorder: preorder_with_depths(&cfg),
            cfg,
            versions: IdVec::with_capacity(program.var_count() + program.items().len() + phis.len()),
            first_versions: IdVec::with_capacity(program.items().len() + 1),
            operands: Vec::with_capacity(2 * phis.len()),
            has_sole_definition,
            final_versions: Vec::new(),
        };
        ssa.make_versions(program, &phis);
        ssa.rename(program);
        ssa.count_uses_by_phis();
        Some(ssa)
    }

    /// Gives each definition a version. All operands are those of the start, until [`Self::rename`].
    fn make_versions(&mut self, program: &Program, phis: &[(BlockId, Var)]) {
        for var in self.has_sole_definition.ids() {
            self.add(var, Def::Start);
        }
        let (cfg, mut phis) = (self.cfg.clone(), phis.iter().peekable());
        for block in cfg.blocks() {
            for pos in cfg.items(block) {
                let phi = self.len() as u32;
                while let Some(&(_, var)) = phis.next_if(|&&(join, _)| join == block) {
                    self.add(var, Def::Phi(pos));
                    self.operands.extend(cfg.entries(block).iter().map(|&from| (from, Ssa::start(var))));
                }
                self.first_versions.push(FirstVersions { phi, made: self.len() as u32 });
                if cfg.rank(block).is_some() {
                    let statement = program.statement(pos);
                    program.each_updated(statement, |var| self.add(var, Def::Updated(pos, Ssa::start(var))));
                    program.each_defined(statement, |var| self.add(var, Def::Assigned(pos)));
                }
            }
        }
        self.first_versions.push(FirstVersions { phi: self.len() as u32, made: self.len() as u32 });
    }

    #[inline]
    fn add(&mut self, var: Var, def: Def) {
        let first_operand = self.operands.len() as u32;
        self.versions.push(VersionInfo { var, def, first_operand, use_count: 0, feeds_phi: false });
    }

    /// Finds the version that each use and each operand of a φ stands for.
    fn rename(&mut self, program: &Program) {
        let mut use_counts = IdVec::<Version, u32>::filled(0, self.len());
        let mut operands = std::mem::take(&mut self.operands);
        let (mut updates, mut final_versions) = (Vec::new(), Vec::new());
        let (cfg, mut walk) = (&*self.cfg, self.walk());
        while let Some(pos) = walk.step() {
            let statement = program.statement(pos);
            program.each_use(statement, |var| use_counts[walk.version(var)] += 1);
            for made in self.made_by(pos).filter(|&made| matches!(self.def(made), Def::Updated(..))) {
                updates.push((made, pos, walk.version(self.var(made))));
            }
            if !cfg.is_leader(pos.next()) {
                continue;
            }
            walk.pass();
            for (successor, edge) in cfg.edges_from(cfg.block_of(pos)) {
                for phi in self.phis(cfg.leader(successor)) {
                    operands[self.versions[phi].first_operand as usize + edge].1 =
                        walk.version(self.var(phi));
                }
            }
            if cfg.block_successors(cfg.block_of(pos)).contains(&cfg.exit()) {
                final_versions.extend(program.live_out().iter().map(|&var| walk.version(var)));
            }
        }
        for (made, pos, older) in updates {
            self.versions[made].def = Def::Updated(pos, older);
            use_counts[older] += 1;
        }
        for &version in &final_versions {
            use_counts[version] += 1;
        }
        for (version, &count) in use_counts.iter() {
            self.versions[version].use_count = count;
        }
        (self.operands, self.final_versions) = (operands, final_versions);
    }

    /// A φ uses its operands only if it is used itself.
    fn count_uses_by_phis(&mut self) {
        let is_used_phi = |&version: &Version| self.use_count(version) > 0 && self.is_phi(version);
        let mut pending: Vec<Version> = self.versions().filter(is_used_phi).collect();
        while let Some(phi) = pending.pop() {
            for &(_, operand) in &self.operands[self.operand_range(phi)] {
                let info = &mut self.versions[operand];
                if info.use_count == 0 {
                    pending.push(operand);
                }
                info.use_count += 1;
                info.feeds_phi = true;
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
    #[inline]
    pub fn len(&self) -> usize {
        self.versions.len()
    }

    /// Every version.
    pub fn versions(&self) -> impl Iterator<Item = Version> + use<> {
        self.versions.ids()
    }

    /// The variable that `version` is one of.
    #[inline]
    pub fn var(&self, version: Version) -> Var {
        self.versions[version].var
    }

    /// Where `version` comes from.
    #[inline]
    pub fn def(&self, version: Version) -> Def {
        self.versions[version].def
    }

    /// Whether `version` comes from a φ.
    #[inline]
    pub fn is_phi(&self, version: Version) -> bool {
        matches!(self.def(version), Def::Phi(_))
    }

    /// The item that makes `version`. `None` is the start.
    #[inline]
    pub fn place(&self, version: Version) -> Option<Pos> {
        match self.def(version) {
            Def::Start => None,
            Def::Phi(pos) | Def::Assigned(pos) | Def::Updated(pos, _) => Some(pos),
        }
    }

    /// Whether `version` is made in the loop with this `header`. If not, it is invariant there.
    #[inline]
    pub fn is_made_in_loop(&self, version: Version, header: Pos) -> bool {
        self.place(version).is_some_and(|pos| self.cfg.is_in_loop(pos, header))
    }

    /// The φs at the entry of `pos`, even those that nothing uses.
    #[inline]
    pub fn phis(&self, pos: Pos) -> impl Iterator<Item = Version> + Clone + use<> {
        (self.first_versions[pos].phi..self.first_versions[pos].made).map(Version)
    }

    /// The φ of `var` at the entry of `pos`, if it has one.
    pub fn phi_of(&self, pos: Pos, var: Var) -> Option<Version> {
        let FirstVersions { phi, made } = self.first_versions[pos];
        let phis = &self.versions.as_slice()[phi as usize..made as usize];
        phis.binary_search_by_key(&var, |info| info.var).ok().map(|index| Version(phi + index as u32))
    }

    /// The versions that the block at `pos` makes. What it assigns comes last.
    #[inline]
    pub fn made_by(&self, pos: Pos) -> impl DoubleEndedIterator<Item = Version> + use<> {
        (self.first_versions[pos].made..self.first_versions[pos.next()].phi).map(Version)
    }

    /// What comes into `phi` from each predecessor. Any other version has no operands.
    #[inline]
    pub fn operands(&self, phi: Version) -> &[(Option<Pos>, Version)] {
        &self.operands[self.operand_range(phi)]
    }

    /// Where the operands of `phi` are among those of all φs.
    #[inline]
    fn operand_range(&self, phi: Version) -> Range<usize> {
        let end = self
            .versions
            .get(Version(phi.0 + 1))
            .map_or(self.operands.len(), |next| next.first_operand as usize);
        self.versions[phi].first_operand as usize..end
    }

    /// How often `version` is used: by blocks, by φs that are used, and as a final value.
    #[inline]
    pub fn use_count(&self, version: Version) -> u32 {
        self.versions[version].use_count
    }

    /// Whether `version` is an operand of a φ that is used.
    #[inline]
    pub fn feeds_phi(&self, version: Version) -> bool {
        self.versions[version].feeds_phi
    }

    /// Whether at most one block changes `var`, and every path to a use goes through that.
    #[inline]
    pub fn has_sole_definition(&self, var: Var) -> bool {
        self.has_sole_definition[var]
    }

    /// The versions that the live-out variables may end with.
    pub fn final_versions(&self) -> &[Version] {
        &self.final_versions
    }

    /// Starts a walk over the items.
    pub fn walk(&self) -> Walk<'_> {
        Walk::new(self)
    }
}

fn preorder_with_depths(cfg: &Cfg) -> Vec<(BlockId, u32)> {
    let mut depths = IdVec::filled(0, cfg.block_count());
    for &block in cfg.reverse_postorder() {
        if let Some(above) = cfg.immediate_block_dominator(block) {
            depths[block] =
                depths[above] + (cfg.terminator(above).index() + 1 - cfg.leader(above).index()) as u32;
        }
    }
    cfg.dominator_preorder().into_iter().map(|block| (block, depths[block])).collect()
}
