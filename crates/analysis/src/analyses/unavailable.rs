//! `dual-ae`: the expressions that may not be available.

use whilec_frontend::{IdVec, Pos, Program, Statement, Var};

use crate::{Direction, Effect, ExprFact, Expressions, GenKill, Legend, Paths};

/// The complement of available expressions, as a *may* analysis.
///
/// ```text
/// entry(l) = ∪ exit(l')  over the predecessors l', and every expression at the start
/// exit(l)  = (entry(l) \ kill(l)) ∪ gen(l)
///
/// kill(l)     = the expressions that l evaluates, less gen(l)
/// gen(x := a) = the expressions that contain x
/// ```
pub struct UnavailableExpressions<'a> {
    program: &'a Program,
    expressions: &'a Expressions,
    containing: IdVec<Var, Vec<ExprFact>>,
}

impl<'a> UnavailableExpressions<'a> {
    /// The analysis of `expressions` in `program`.
    pub fn new(program: &'a Program, expressions: &'a Expressions) -> Self {
        let mut containing = IdVec::<Var, Vec<ExprFact>>::filled(Vec::new(), program.var_count());
        for fact in expressions.facts() {
            program.each_var(expressions.expr(fact), &mut |var| containing[var].push(fact));
        }
        Self { program, expressions, containing }
    }
}

impl GenKill for UnavailableExpressions<'_> {
    type Fact = ExprFact;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::Some;

    fn boundary(&self, facts: &mut impl Effect<ExprFact>) {
        self.expressions.facts().for_each(|expr| facts.generate(expr));
    }

    fn transfer_block(&self, facts: &mut impl Effect<ExprFact>, pos: Pos, block: Statement) {
        self.expressions.left_available(self.program, pos, block, |expr| facts.kill(expr));
        self.program
            .each_changed(block, |x| self.containing[x].iter().for_each(|&expr| facts.generate(expr)));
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
