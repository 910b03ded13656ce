//! Webs: the definitions and uses of a variable that must keep one name, since they reach each other.

use smallvec::SmallVec;
use whilec_frontend::{IdVec, Pos, Program};

use crate::analyses::Copies;
use crate::{Definition, Dominance, Region, Ssa, Version};

/// One web. It goes by one of its versions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Web {
    /// The blocks that assign it.
    pub definitions: SmallVec<[Pos; 2]>,
    /// The blocks that read it.
    pub uses: SmallVec<[Pos; 2]>,
    /// Whether its name matters: it is an input or a result, or a callee shares it.
    pub is_pinned: bool,
}

/// The webs of a body.
#[derive(Clone, Debug)]
pub struct Webs {
    webs: IdVec<Version, Web>,
    /// Each copy, with the webs of its target and its source.
    copies: Vec<(Pos, [Version; 2])>,
}

impl Webs {
    /// Joins each φ that is used with its operands.
    pub fn of(program: &Program, ssa: &Ssa) -> Webs {
        let mut parents: IdVec<Version, Version> = ssa.versions().collect();
        for merge in ssa.versions().filter(|&merge| ssa.use_count(merge) > 0) {
            for &(_, operand) in ssa.operands(merge) {
                let [a, b] = [merge, operand].map(|version| root(&mut parents, version));
                parents[a.max(b)] = a.min(b);
            }
        }
        let roots: IdVec<Version, Version> =
            ssa.versions().map(|version| root(&mut parents, version)).collect();
        let mut own = Webs { webs: IdVec::filled(Web::default(), ssa.len()), copies: Vec::new() };
        for version in ssa.versions() {
            match ssa.definition(version) {
                Definition::Assigned(pos) => own.webs[roots[version]].definitions.push(pos),
                Definition::Start => own.webs[roots[version]].is_pinned = true,
                Definition::Updated(_, older) => {
                    [version, older].into_iter().for_each(|shared| own.webs[roots[shared]].is_pinned = true)
                }
                Definition::Merge(_) => {}
            }
        }
        ssa.final_versions().iter().for_each(|&version| own.webs[roots[version]].is_pinned = true);
        let mut walk = ssa.walk();
        while let Some(pos) = walk.step() {
            let (block, mut written) = (program.statement(pos), 0);
            block.expr().into_iter().for_each(|expr| program.each_var(expr, &mut |_| written += 1));
            program.each_use(block, |var| {
                let web = &mut own.webs[roots[walk.version(var)]];
                web.uses.push(pos);
                // The uses after those that are written are the callee's.
                written -= 1;
                web.is_pinned |= written < 0;
            });
            if let (Some((_, source)), Some(target)) =
                (Copies::made_by(program, block), ssa.made_by(pos).next_back())
            {
                own.copies.push((pos, [roots[target], roots[walk.version(source)]]));
            }
        }
        own
    }

    /// Each copy `x := y`, with the webs of `x` and `y`.
    pub fn copies(&self) -> &[(Pos, [Version; 2])] {
        &self.copies
    }

    /// The web that goes by `version`.
    pub fn get(&self, version: Version) -> &Web {
        &self.webs[version]
    }
}

fn root(parents: &mut IdVec<Version, Version>, mut version: Version) -> Version {
    while parents[version] != version {
        (parents[version], version) = (parents[parents[version]], parents[version]);
    }
    version
}

impl Web {
    /// Makes `range` the items at whose exit this web is live, or that define it. It stops at the first for
    /// which `is_barred` holds, and gives that. `None` in its place means that the range is out of reach.
    pub fn find_live_range(
        &self,
        dominance: &Dominance,
        range: &mut Region,
        is_barred: impl Fn(Pos) -> bool,
    ) -> Result<(), Option<Pos>> {
        let (sources, mut barred) = (|pos| dominance.sources(pos).flatten(), None);
        let starts = self.uses.iter().flat_map(|&pos| sources(pos)).chain(self.definitions.iter().copied());
        let is_within_reach = range.flood(starts, |pos| {
            barred = barred.or_else(|| is_barred(pos).then_some(pos));
            // The definitions are in the order of the text.
            let goes_on = barred.is_none() && self.definitions.binary_search(&pos).is_err();
            sources(pos).filter(move |_| goes_on)
        });
        if is_within_reach && barred.is_none() { Ok(()) } else { Err(barred) }
    }
}
