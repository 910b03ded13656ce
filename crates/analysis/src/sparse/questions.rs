//! Single facts that a pass asks for, all answered in one sweep.

use hashbrown::HashSet;
use whilec_frontend::{Flow, IdVec, Pos, Program, Statement, Var};

use crate::analyses::LiveVariables;
use crate::analyses::guards::Needed;
use crate::groups::Groups;
use crate::sparse::sweep_blocks;
use crate::{
    Direction, Effect, ExprFact, Expressions, GenKill, Legend, Parts, Paths, analyses::AvailableExpressions,
};

/// Those of `questions` whose variable is live at the entry of their item, or at the end.
pub fn live_among(program: &Program, questions: &[(Pos, Var)]) -> HashSet<(Pos, Var)> {
    holding_among(&LiveVariables::new(program), questions, program.live_out())
}

/// Those of `questions` whose variable can be read at the entry of their item, with no need for a further
/// input: every path has assigned or used it by then, or else is bound to use it.
pub fn readable_among(program: &Program, questions: &[(Pos, Var)]) -> HashSet<(Pos, Var)> {
    let mut readable = holding_among(&Needed::<true>(program), questions, &[]);
    let open: Vec<(Pos, Var)> =
        questions.iter().copied().filter(|question| !readable.contains(question)).collect();
    readable.extend(holding_among(&Needed::<false>(program), &open, &[]));
    readable
}

fn holding_among<A: GenKill<Fact = Var>>(
    analysis: &A,
    questions: &[(Pos, Var)],
    at_end: &[Var],
) -> HashSet<(Pos, Var)> {
    let (program, mut holding) = (analysis.program(), HashSet::new());
    if questions.is_empty() {
        return holding;
    }
    // A marker has the facts of the block that it leads to.
    let flow = Flow::of(program);
    let mut first_blocks: IdVec<Pos, Pos> = program.positions().chain([program.end()]).collect();
    for (pos, _) in program.statements().rev().filter(|(_, statement)| !statement.is_block()) {
        first_blocks[pos] = first_blocks[flow.successors(program, pos)[0]];
    }
    let asked = Groups::new(
        first_blocks.len(),
        questions.iter().map(|&question| (first_blocks[question.0], question)),
    );
    let at_end = HashSet::<&Var>::from_iter(at_end);
    holding.reserve(questions.len() / 2);
    holding.extend(asked[program.end()].iter().filter(|(_, var)| at_end.contains(var)));
    sweep_blocks(analysis, |at, block, facts| {
        for &(pos, var) in &asked[at] {
            let mut single = Single { var, holds: facts.contains(var) };
            if A::DIRECTION == Direction::Backward {
                analysis.transfer_block(&mut single, at, block);
            }
            if single.holds {
                holding.insert((pos, var));
            }
        }
    });
    holding
}

/// Whether one variable is in a set.
struct Single {
    var: Var,
    holds: bool,
}

impl Effect<Var> for Single {
    fn generate(&mut self, var: Var) {
        self.holds |= var == self.var;
    }

    fn kill(&mut self, var: Var) {
        self.holds &= var != self.var;
    }

    fn kill_mentioning(&mut self, var: Var) {
        self.kill(var);
    }
}

/// The variables that some path uses before it assigns them.
pub fn live_at_start(program: &Program) -> Vec<Var> {
    let start = program.positions().next().expect("no program is empty");
    let vars = program.vars();
    let live = live_among(program, &Vec::from_iter(vars.iter().map(|&var| (start, var))));
    vars.into_iter().filter(|&var| live.contains(&(start, var))).collect()
}

/// The assignments whose value some path may not use, last first.
pub fn partially_dead_assignments(program: &Program) -> Vec<Pos> {
    let mut found = Vec::new();
    sweep_blocks(&Needed::<false>(program), |pos, block, surely_used| {
        if matches!(block, Statement::Assign(x, _) if !surely_used.contains(x)) {
            found.push(pos);
        }
    });
    found
}

/// The evaluations of `expressions` whose value some path to them has already, sorted.
pub(crate) fn partially_redundant_evaluations(
    program: &Program,
    expressions: &Expressions,
) -> Vec<(ExprFact, Pos)> {
    let mut found = Vec::new();
    sweep_blocks(&OnSomePath(AvailableExpressions::new(program, expressions)), |pos, block, available| {
        expressions.evaluated_at(program, pos, block, |fact| {
            if available.contains(fact) {
                found.push((fact, pos));
            }
        });
    });
    found.sort_unstable();
    found.dedup();
    found
}

/// An analysis with ∪ in place of ∩.
struct OnSomePath<A>(A);

impl<A: GenKill> GenKill for OnSomePath<A> {
    type Fact = A::Fact;
    const DIRECTION: Direction = A::DIRECTION;
    const PATHS: Paths = Paths::Some;

    fn transfer_block(&self, facts: &mut impl Effect<A::Fact>, pos: Pos, block: Statement) {
        self.0.transfer_block(facts, pos, block);
    }

    fn parts(&self, fact: A::Fact) -> Parts<A::Fact> {
        self.0.parts(fact)
    }

    fn program(&self) -> &Program {
        self.0.program()
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }

    fn legend(&self) -> Legend<A::Fact> {
        self.0.legend()
    }
}
