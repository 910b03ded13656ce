//! `ueu`: upwards exposed uses.

use whilec_frontend::{Pos, Program, Statement};

use super::sites::{Site, Sites};
use crate::{Direction, Effect, GenKill, Legend, Parts, Paths};

/// The uses that some path will reach before it assigns their variable.
///
/// ```text
/// exit(l)  = ∪ entry(l')  over the successors l', and (x,?) for each live-out x at the end
/// entry(l) = (exit(l) \ kill(l)) ∪ gen(l)
///
/// kill(x := a) = every (x,l')
/// gen(l)       = (x,l) for each x that l uses
/// ```
pub struct UpwardsExposedUses<'a> {
    program: &'a Program,
    sites: Sites,
}

impl<'a> UpwardsExposedUses<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        let mut uses: Vec<_> = program.live_out().iter().map(|&x| (x, None)).collect();
        program
            .elementary_blocks()
            .for_each(|(pos, block)| program.each_use(block, |x| uses.push((x, Some(pos)))));
        Self { program, sites: Sites::new(program, uses, false) }
    }
}

impl GenKill for UpwardsExposedUses<'_> {
    type Fact = Site;

    const DIRECTION: Direction = Direction::Backward;
    const PATHS: Paths = Paths::Some;

    fn boundary(&self, facts: &mut impl Effect<Site>) {
        self.sites.at_boundary().for_each(|site| facts.generate(site));
    }

    fn transfer_block(&self, facts: &mut impl Effect<Site>, pos: Pos, block: Statement) {
        self.program.each_defined(block, |x| facts.kill_mentioning(x));
        self.program.each_use(block, |y| facts.generate(self.sites.at(y, pos)));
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
