//! `rd`: reaching definitions.

use whilec_frontend::{IdVec, Pos, Program, Statement, Var};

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
///
/// A store to an array kills nothing, nor does what a callee may change.
pub struct ReachingDefinitions<'a> {
    program: &'a Program,
    sites: Sites,
    /// Without dummy definitions: the definitions of each variable.
    rivals: Option<IdVec<Var, Vec<Site>>>,
}

impl<'a> ReachingDefinitions<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        let dummies = program.vars().into_iter().map(|x| (x, None));
        Self {
            program,
            sites: Sites::new(program, dummies.chain(definitions(program)).collect(), false),
            rivals: None,
        }
    }

    /// The analysis as Aho et al. have it: nothing reaches the start, and a definition kills only
    /// the others of its variable.
    pub fn starting_empty(program: &'a Program) -> Self {
        let sites = Sites::new(program, definitions(program), true);
        let mut rivals = IdVec::<Var, Vec<Site>>::filled(Vec::new(), program.var_count());
        sites.all().for_each(|(site, x)| rivals[x].push(site));
        Self { program, sites, rivals: Some(rivals) }
    }

    /// Each definition, with its variable and its block. A dummy has none.
    pub(crate) fn definitions(&self) -> impl Iterator<Item = (Site, Var, Option<Pos>)> {
        self.sites.all().map(|(site, x)| (site, x, self.sites.pos(site)))
    }
}

fn definitions(program: &Program) -> Vec<(Var, Option<Pos>)> {
    let mut all = Vec::new();
    program
        .elementary_blocks()
        .for_each(|(pos, block)| program.each_changed(block, |x| all.push((x, Some(pos)))));
    all
}

impl GenKill for ReachingDefinitions<'_> {
    type Fact = Site;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::Some;

    fn boundary(&self, facts: &mut impl Effect<Site>) {
        self.sites.at_boundary().for_each(|site| facts.generate(site));
    }

    fn transfer_block(&self, facts: &mut impl Effect<Site>, pos: Pos, block: Statement) {
        self.program.each_defined(block, |x| {
            let site = self.sites.at(x, pos);
            match &self.rivals {
                None => facts.kill_mentioning(x),
                Some(rivals) => {
                    rivals[x].iter().filter(|&&other| other != site).for_each(|&other| facts.kill(other))
                }
            }
        });
        self.program.each_changed(block, |x| facts.generate(self.sites.at(x, pos)));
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
