//! `vb`: very busy expressions.

use whilec_frontend::{Pos, Program, Statement};

use crate::{Direction, Effect, ExprFact, Expressions, GenKill, Legend, Parts, Paths};

/// The expressions that every path will evaluate before it assigns an operand.
///
/// ```text
/// exit(l)  = ∩ entry(l')  over the successors l', and ∅ at the end
/// entry(l) = (exit(l) \ kill(l)) ∪ gen(l)
///
/// kill(x := a) = the expressions that contain x
/// gen(l)       = the expressions that l evaluates
/// ```
pub struct VeryBusyExpressions<'a> {
    program: &'a Program,
    expressions: &'a Expressions,
}

impl<'a> VeryBusyExpressions<'a> {
    /// The analysis of `expressions` in `program`.
    pub fn new(program: &'a Program, expressions: &'a Expressions) -> Self {
        Self { program, expressions }
    }
}

impl GenKill for VeryBusyExpressions<'_> {
    type Fact = ExprFact;

    const DIRECTION: Direction = Direction::Backward;
    const PATHS: Paths = Paths::All;

    fn transfer_block(&self, facts: &mut impl Effect<ExprFact>, pos: Pos, block: Statement) {
        self.program.each_changed(block, |x| facts.kill_mentioning(x));
        self.expressions.evaluated_at(self.program, pos, block, |expr| facts.generate(expr));
    }

    fn parts(&self, fact: ExprFact) -> Parts<ExprFact> {
        self.expressions.parts(self.program, fact)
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
