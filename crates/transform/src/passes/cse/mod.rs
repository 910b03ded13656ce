//! `cse`: replaces each evaluation of an available expression, or a repeat within one block, by a
//! temporary that is set at the evaluations that reach it.
//!
//! ```text
//! x := a + b; y := (a + b) * c    =>    u := a + b; x := u; y := u * c
//! ```
//!
//! Available expressions sorts the [`evaluations`] into reuses and computations. A computation is
//! saved if its value is then [`wanted`]. The test of a loop runs before the first trip and after
//! each, so what it computes is saved in both places.

mod evaluations;
mod explain;
mod wanted;

use whilec_analysis::sparse::sweep_blocks;
use whilec_analysis::{ExprFact, Expressions};
use whilec_frontend::{ExprId, IdVec, Node, Pos, Program, Statement, Temporaries, Var};

use self::evaluations::{Evaluation, Evaluations, Role};
use self::explain::explain;
use self::wanted::WantedExpressions;
use crate::Remarks;
use crate::editor::Editor;

pub(crate) fn eliminate_common_subexpressions(program: &mut Program, remarks: &mut Remarks) -> bool {
    let expressions = Expressions::repeated(program).sparing_inputs(program);
    if expressions.is_empty() {
        return false;
    }
    let mut evaluations = Evaluations::of(program, &expressions);
    if evaluations.list.iter().all(|evaluation| evaluation.role == Role::Compute) && !remarks.is_on() {
        return false;
    }
    for index in worth_saving(program, &expressions, &evaluations) {
        evaluations.list[index].role = Role::Save;
    }
    let original = remarks.is_on().then(|| program.clone());
    let mut rewriter = Rewriter {
        expressions: &expressions,
        supply: Temporaries::new(program, "u", 0),
        temporaries: IdVec::filled(None, expressions.len()),
        roles: IdVec::filled(Role::Compute, expressions.len()),
        editor: Editor::new(program),
    };
    program.positions().for_each(|pos| rewriter.block(program, pos, evaluations.at(pos)));
    if let Some(original) = &original {
        let temporary = |fact| rewriter.temporaries[fact].map_or("", |(var, _)| program.name(var));
        explain(original, &expressions, &evaluations, temporary, remarks);
    }
    rewriter.editor.finish(program)
}

/// The indices of the computations whose values are wanted at the exits of their blocks.
fn worth_saving(program: &Program, expressions: &Expressions, evaluations: &Evaluations) -> Vec<usize> {
    let mut saved = Vec::new();
    sweep_blocks(&WantedExpressions { program, expressions, evaluations }, |pos, _, wanted_at_exit| {
        saved.extend(evaluations.indices(pos).filter(|&index| {
            let Evaluation { fact, role } = evaluations.list[index];
            role == Role::Compute && wanted_at_exit.contains(fact)
        }));
    });
    saved
}

struct Rewriter<'a> {
    expressions: &'a Expressions,
    supply: Temporaries,
    /// The temporary of each expression, with the expression that reads it.
    temporaries: IdVec<ExprFact, Option<(Var, ExprId)>>,
    /// The roles in the block at hand.
    roles: IdVec<ExprFact, Role>,
    editor: Editor,
}

impl Rewriter<'_> {
    fn block(&mut self, program: &mut Program, pos: Pos, evaluations: &[Evaluation]) {
        if evaluations.iter().all(|evaluation| evaluation.role == Role::Compute) {
            return;
        }
        evaluations.iter().for_each(|evaluation| self.roles[evaluation.fact] = evaluation.role);
        let expr = program.statement(pos).expr().expect("a block with an evaluation has an expression");
        let rewritten = self.expr(program, pos, expr);
        program.set_expr(pos, rewritten);
        evaluations.iter().for_each(|evaluation| self.roles[evaluation.fact] = Role::Compute);
    }

    fn expr(&mut self, program: &mut Program, pos: Pos, expr: ExprId) -> ExprId {
        let fact = self.expressions.fact(expr).filter(|&fact| self.roles[fact] != Role::Compute);
        if let Some(fact) = fact.filter(|&fact| self.roles[fact] == Role::Reuse) {
            return self.temporary(program, fact).1;
        }
        let value = program.map_operands(expr, |program, operand| self.expr(program, pos, operand));
        let Some(fact) = fact else { return value };

        let (temporary, read) = self.temporary(program, fact);
        self.editor.insert_before_each_visit(program, pos, Statement::Assign(temporary, value));
        self.roles[fact] = Role::Reuse;
        read
    }

    fn temporary(&mut self, program: &mut Program, fact: ExprFact) -> (Var, ExprId) {
        *self.temporaries[fact].get_or_insert_with(|| {
            let var = self.supply.take(program);
            (var, program.intern(Node::Var(var)))
        })
    }
}
