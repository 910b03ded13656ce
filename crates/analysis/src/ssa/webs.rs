//! Webs: the definitions and uses of a variable that must keep one name, since they reach each other.

use whilec_frontend::{Cfg, Id, IdVec, Pos, Program};

use crate::analyses::Copies;
use crate::groups::Groups;
use crate::{Def, Ssa, Version};

/// A live range is followed for this many items from each use and definition, or further in a small program.
const LEAST_REACH: usize = 128;
const SPARE_VISITS: usize = 1 << 22;

/// The webs of a body. Each goes by the first of its versions.
#[derive(Clone, Debug)]
pub struct Webs {
    definitions: Groups<Version, Pos>,
    uses: Groups<Version, Pos>,
    is_pinned: IdVec<Version, bool>,
    copies: Vec<(Pos, [Version; 2])>,
}

impl Webs {
    /// Joins each φ that is used with its operands.
    pub fn of(program: &Program, ssa: &Ssa) -> Webs {
        let web_of = unite_phis(ssa);
        let mut is_pinned = IdVec::filled(false, ssa.len());
        let mut definitions = Vec::with_capacity(program.items().len());
        for version in ssa.versions() {
            match ssa.def(version) {
                Def::Assigned(pos) => definitions.push((web_of[version], pos)),
                Def::Start => is_pinned[web_of[version]] = true,
                Def::Updated(_, older) => {
                    (is_pinned[web_of[version]], is_pinned[web_of[older]]) = (true, true)
                }
                Def::Phi(_) => {}
            }
        }
        for &version in ssa.final_versions() {
            is_pinned[web_of[version]] = true;
        }
        let (mut uses, mut copies) = (Vec::with_capacity(2 * program.items().len()), Vec::new());
        let mut walk = ssa.walk();
        while let Some(pos) = walk.step() {
            let block = program.statement(pos);
            let Some(expr) = block.expr() else { continue };
            program.each_use(block, |var| uses.push((web_of[walk.version(var)], pos)));
            if program.node(expr).is_call() {
                program.each_use_by_callee(expr, |var| is_pinned[web_of[walk.version(var)]] = true);
            }
            if let (Some((_, source)), Some(target)) =
                (Copies::made_by(program, block), ssa.made_by(pos).next_back())
            {
                copies.push((pos, [web_of[target], web_of[walk.version(source)]]));
            }
        }
        let [definitions, uses] =
            [definitions, uses].map(|pairs| Groups::new(ssa.len(), pairs.iter().copied()));
        Webs { definitions, uses, is_pinned, copies }
    }

    /// Each copy `x := y`, with the webs of `x` and `y`.
    pub fn copies(&self) -> &[(Pos, [Version; 2])] {
        &self.copies
    }

    /// The blocks that assign `web`, in text order.
    pub fn definitions(&self, web: Version) -> &[Pos] {
        &self.definitions[web]
    }

    /// The blocks that read `web`.
    pub fn uses(&self, web: Version) -> &[Pos] {
        &self.uses[web]
    }

    /// Whether the name of `web` matters: it is an input or a result, or a callee shares it.
    pub fn is_pinned(&self, web: Version) -> bool {
        self.is_pinned[web]
    }
}

/// The web of each version, by union and find.
fn unite_phis(ssa: &Ssa) -> IdVec<Version, Version> {
    fn find(parents: &mut IdVec<Version, Version>, mut version: Version) -> Version {
        while parents[version] != version {
            parents[version] = parents[parents[version]];
            version = parents[version];
        }
        version
    }
    let mut parents: IdVec<Version, Version> = ssa.versions().collect();
    for phi in ssa.versions().filter(|&phi| ssa.use_count(phi) > 0) {
        for &(_, operand) in ssa.operands(phi) {
            let (a, b) = (find(&mut parents, phi), find(&mut parents, operand));
            parents[a.max(b)] = a.min(b);
        }
    }
    // A parent comes before its children.
    for version in ssa.versions() {
        parents[version] = parents[parents[version]];
    }
    parents
}

/// The items at whose exit one web is live, or that define it. It is filled again for each web.
#[derive(Clone, Debug)]
pub struct LiveRange {
    items: Vec<Pos>,
    is_member: IdVec<Pos, bool>,
    /// How many items it may have for each use and definition. That keeps a pass linear.
    pub reach: usize,
}

/// Why a [`LiveRange`] was not followed to its ends.
#[derive(Clone, Copy, Debug)]
pub enum Unfinished {
    /// It has come to this item, which is barred.
    Barred(Pos),
    /// It is longer than its reach.
    TooLong,
}

impl LiveRange {
    /// An empty one, for `program`.
    pub fn new(program: &Program) -> LiveRange {
        let places = program.end().index() + 1;
        LiveRange {
            items: Vec::new(),
            is_member: IdVec::filled(false, places),
            reach: LEAST_REACH.max(SPARE_VISITS / places),
        }
    }

    /// Its items.
    pub fn items(&self) -> &[Pos] {
        &self.items
    }

    /// Goes back from each use of `web` to its definitions, the nearest items first.
    pub fn find(
        &mut self,
        cfg: &Cfg,
        webs: &Webs,
        web: Version,
        is_barred: impl Fn(Pos) -> bool,
    ) -> Result<(), Unfinished> {
        for pos in self.items.drain(..) {
            self.is_member[pos] = false;
        }
        for &pos in webs.uses(web) {
            self.add_predecessors(cfg, pos);
        }
        let definitions = webs.definitions(web);
        definitions.iter().for_each(|&pos| self.add(pos));
        let (limit, mut done) = (self.items.len() * self.reach, 0);
        while let Some(&pos) = self.items.get(done) {
            if self.items.len() > limit {
                return Err(Unfinished::TooLong);
            }
            if is_barred(pos) {
                return Err(Unfinished::Barred(pos));
            }
            if definitions.binary_search(&pos).is_err() {
                self.add_predecessors(cfg, pos);
            }
            done += 1;
        }
        Ok(())
    }

    #[inline]
    fn add_predecessors(&mut self, cfg: &Cfg, pos: Pos) {
        match pos.previous() {
            Some(above) if !cfg.is_leader(pos) => self.add(above),
            _ => cfg.entries(cfg.block_of(pos)).iter().flatten().for_each(|&from| self.add(from)),
        }
    }

    #[inline]
    fn add(&mut self, pos: Pos) {
        if !self.is_member[pos] {
            self.is_member[pos] = true;
            self.items.push(pos);
        }
    }
}
