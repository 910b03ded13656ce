//! Wanted expressions: the live variables analysis of the temporaries to come.

use whilec_analysis::{Direction, Effect, ExprFact, Expressions, GenKill, Legend, Paths};
use whilec_frontend::{Pos, Program, Statement};

use super::evaluations::{Evaluation, Evaluations, Role};

/// The expressions that some path will reuse before it computes them.
///
/// ```text
/// exit(l)  = ∪ entry(l')  over the successors l', and ∅ at the end
/// entry(l) = (exit(l) \ computed(l)) ∪ reused(l)
/// ```
pub(super) struct WantedExpressions<'a> {
    pub program: &'a Program,
    pub expressions: &'a Expressions,
    pub evaluations: &'a Evaluations,
}

impl GenKill for WantedExpressions<'_> {
    type Fact = ExprFact;

    const DIRECTION: Direction = Direction::Backward;
    const PATHS: Paths = Paths::Some;

    fn transfer_block(&self, wanted: &mut impl Effect<ExprFact>, pos: Pos, _: Statement) {
        for &Evaluation { fact, role } in self.evaluations.at(pos) {
            if role == Role::Reuse { wanted.generate(fact) } else { wanted.kill(fact) }
        }
    }

    fn program(&self) -> &Program {
        self.program
    }

    fn capacity(&self) -> usize {
        self.expressions.len()
    }

    fn legend(&self) -> Legend<ExprFact> {
        self.expressions.legend(self.program)
    }
}
