//! `rd`: reaching definitions.

use whilec_frontend::{Pos, Program, Statement};

use super::sites::{Site, Sites};
use crate::{Direction, Effect, GenKill, Legend, Parts, Paths};

/// The definitions that some path has made and not overwritten.
///
/// ```text
/// entry(l) = ∪ exit(l')  over the predecessors l', and every (x,?) at the start
/// exit(l)  = (entry(l) \ kill(l)) ∪ gen(l)
///
/// kill([x := a]^l) = (x,?) and every (x,l')
/// gen([x := a]^l)  = {(x,l)}
/// ```
pub struct ReachingDefinitions<'a> {
    program: &'a Program,
    sites: Sites,
}

impl<'a> ReachingDefinitions<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        let dummies = program.vars().into_iter().map(|x| (x, None));
        let definitions =
            program.elementary_blocks().filter_map(|(pos, block)| Some((block.defined()?, Some(pos))));
        Self { program, sites: Sites::new(program, dummies.chain(definitions).collect()) }
    }
}

impl GenKill for ReachingDefinitions<'_> {
    type Fact = Site;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::Some;

    fn boundary(&self, facts: &mut impl Effect<Site>) {
        self.sites.at_boundary().for_each(|site| facts.generate(site));
    }

    fn transfer_block(&self, facts: &mut impl Effect<Site>, pos: Pos, block: Statement) {
        if let Some(x) = block.defined() {
            facts.kill_mentioning(x);
            facts.generate(self.sites.at(x, pos));
        }
    }

    fn parts(&self, site: Site) -> Parts<Site> {
        self.sites.parts(site)
    }

    fn program(&self) -> &Program {
        self.program
    }

    fn capacity(&self) -> usize {
        self.sites.len()
    }

    fn legend(&self) -> Legend<Site> {
        self.sites.legend(self.program)
    }
}
