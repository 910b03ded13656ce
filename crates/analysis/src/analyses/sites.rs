//! The pairs (variable, label) that `rd` and `ueu` are about.

use hashbrown::HashMap;
use smallvec::smallvec;
use whilec_frontend::{IdVec, Pos, Program, Var, id_type};

use crate::{Legend, Part, Parts};

id_type! {
    /// A variable at a block, `(x,5)`, or at the boundary, `(x,?)`.
    pub Site
}

pub(super) struct Sites {
    pairs: IdVec<Site, (Var, Option<Pos>)>,
    ids: HashMap<(Var, Option<Pos>), Site>,
}

impl Sites {
    /// Numbers the distinct `pairs` by variable and then by block, or else `by_block` first. Blocks go by
    /// their names, `d2` before `d10`, and else by their labels.
    pub fn new(program: &Program, mut pairs: Vec<(Var, Option<Pos>)>, by_block: bool) -> Sites {
        let block = |pos: Pos| {
            let name = program.block_name(pos);
            (name.is_none(), name.map(|name| (name.len(), name)), program[pos].label)
        };
        pairs.sort_by_cached_key(|&(var, pos)| {
            ((!by_block).then(|| program.name(var)), pos.map(block), program.name(var))
        });
        pairs.dedup();
        let pairs: IdVec<Site, _> = pairs.into_iter().collect();
        Sites { ids: pairs.iter().map(|(site, &pair)| (pair, site)).collect(), pairs }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    pub fn at(&self, var: Var, pos: Pos) -> Site {
        self.ids[&(var, Some(pos))]
    }

    pub fn all(&self) -> impl Iterator<Item = (Site, Var)> {
        self.pairs.iter().map(|(site, &(var, _))| (site, var))
    }

    pub fn pos(&self, site: Site) -> Option<Pos> {
        self.pairs[site].1
    }

    pub fn at_boundary(&self) -> impl Iterator<Item = Site> {
        self.pairs.ids().filter(|&site| self.pairs[site].1.is_none())
    }

    pub fn parts(&self, site: Site) -> Parts<Site> {
        smallvec![Part::Var(self.pairs[site].0)]
    }

    pub fn legend(&self, program: &Program) -> Legend<Site> {
        let text = |&(var, pos): &(Var, Option<Pos>)| match pos {
            Some(pos) if let Some(name) = program.block_name(pos) => {
                format!("({},{name})", program.name(var))
            }
            Some(pos) => format!("({},{})", program.name(var), program[pos].label),
            None => format!("({},?)", program.name(var)),
        };
        Legend::new(self.len(), self.pairs.iter().map(|(site, pair)| (site, text(pair))))
    }
}
