//! `lv`: live variables.

use whilec_frontend::{Pos, Program, Statement, Var};

use crate::{Direction, Effect, GenKill, Legend, Paths};

/// The variables that some path will use before it assigns them.
///
/// ```text
/// exit(l)  = ∪ entry(l')  over the successors l', and the live-out variables at the end
/// entry(l) = (exit(l) \ kill(l)) ∪ gen(l)
///
/// kill(x := a) = {x}
/// gen(l)       = the variables that l uses
/// ```
pub struct LiveVariables<'a> {
    program: &'a Program,
}

impl<'a> LiveVariables<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        Self { program }
    }
}

impl GenKill for LiveVariables<'_> {
    type Fact = Var;

    const DIRECTION: Direction = Direction::Backward;
    const PATHS: Paths = Paths::Some;

    fn boundary(&self, facts: &mut impl Effect<Var>) {
        self.program.live_out().iter().for_each(|&x| facts.generate(x));
    }

    fn transfer_block(&self, facts: &mut impl Effect<Var>, _: Pos, block: Statement) {
        self.program.each_defined(block, |x| facts.kill(x));
        self.program.each_use(block, |y| facts.generate(y));
    }

    fn program(&self) -> &Program {
        self.program
    }

    fn capacity(&self) -> usize {
        self.program.var_count()
    }

    fn legend(&self) -> Legend<Var> {
        Legend::variables(self.program)
    }
}
