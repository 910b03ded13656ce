//! `cse`: replaces each evaluation of an available expression, or a repeat within one block, by a
//! temporary that is set at the evaluations that reach it.
//!
//! ```text
//! x := a + b; y := (a + b) * c    =>    u := a + b; x := u; y := u * c
//! ```
//!
//! A forward sweep sorts the evaluations into *reuses* and *computations*. A backward sweep finds
//! the computations whose value a reuse wants. The test of a loop runs before the first trip and
//! after each, so what it computes is saved in both places.

mod explain;

use std::cell::Cell;

use whilec_analysis::analyses::AvailableExpressions;
use whilec_analysis::sparse::{Facts, sweep_blocks};
use whilec_analysis::{Direction, Effect, ExprFact, Expressions, GenKill, Legend, Paths};
use whilec_frontend::{Edits, ExprId, Flow, Id, IdVec, Node, Pos, Program, Statement, Temporaries, Var};

use self::explain::explain;
use crate::Remarks;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Available at the block's entry: the temporary has it.
    Reuse,
    /// Computed here, and not wanted again.
    Compute,
    /// Computed here, and wanted later in the program.
    Save,
    /// Computed here, and repeated within the block.
    SaveForRepeat,
}

/// What one block does with one expression.
struct Evaluation {
    fact: ExprFact,
    role: Cell<Role>,
}

/// The evaluations of all blocks, in text order. None lies inside a reuse.
#[derive(Default)]
struct Evaluations {
    list: Vec<Evaluation>,
    /// Where the evaluations of each item start.
    offsets: Vec<u32>,
}

impl Evaluations {
    fn at(&self, pos: Pos) -> &[Evaluation] {
        &self.list[self.offsets[pos.index()] as usize..self.offsets[pos.index() + 1] as usize]
    }

    fn begin(&mut self, pos: Pos) {
        self.offsets.resize(pos.index() + 1, self.list.len() as u32);
    }
}

pub(crate) fn eliminate_common_subexpressions(program: &mut Program, remarks: &mut Remarks) -> bool {
    let expressions = Expressions::repeated(program).sparing_inputs(program);
    let evaluations = Classifier::run(program, &expressions);
    let original = remarks.is_on().then(|| program.clone());
    let mut rewriter = Rewriter {
        expressions: &expressions,
        flow: Flow::of(program),
        supply: Temporaries::new(program, "u", 0),
        temporaries: IdVec::filled(None, expressions.len()),
        roles: IdVec::filled(Role::Compute, expressions.len()),
        edits: Edits::default(),
    };
    program.positions().for_each(|pos| rewriter.block(program, pos, evaluations.at(pos)));
    if let Some(original) = &original {
        let temporary = |fact| rewriter.temporaries[fact].map_or("", |(var, _)| program.name(var));
        explain(original, &expressions, &evaluations, temporary, remarks);
    }
    program.apply(rewriter.edits)
}

struct Classifier<'a> {
    program: &'a Program,
    expressions: &'a Expressions,
    found: Evaluations,
    /// For each expression, one past the index of its latest evaluation.
    latest: IdVec<ExprFact, u32>,
}

impl Classifier<'_> {
    fn run(program: &Program, expressions: &Expressions) -> Evaluations {
        let latest = IdVec::filled(0, expressions.len());
        let mut classifier = Classifier { program, expressions, found: Evaluations::default(), latest };
        sweep_blocks(&AvailableExpressions::new(program, expressions), |pos, block, available| {
            classifier.found.begin(pos);
            if let Some(expr) = block.expr() {
                classifier.classify(pos, expr, false, &available);
            }
        });
        classifier.found.begin(program.end());
        sweep_blocks(&classifier, |pos, _, wanted_at_exit| {
            for Evaluation { fact, role } in classifier.found.at(pos) {
                if role.get() == Role::Compute && wanted_at_exit.contains(*fact) {
                    role.set(Role::Save);
                }
            }
        });
        classifier.found
    }

    /// Records the evaluations in `expr`, which is `guarded` if it stands right of `and` or `or`.
    fn classify(&mut self, pos: Pos, expr: ExprId, guarded: bool, available: &Facts<'_, ExprFact>) {
        let fact = self.expressions.fact(expr);
        if let Some(fact) = fact {
            if self.latest[fact] > self.found.offsets[self.found.offsets.len() - 1] {
                let first = &self.found.list[self.latest[fact] as usize - 1].role;
                return first.update(|role| if role == Role::Reuse { role } else { Role::SaveForRepeat });
            }
            if available.contains(fact) {
                return self.record(fact, Role::Reuse);
            }
        }
        match self.program.node(expr) {
            Node::Logic(_, left, right) => {
                self.classify(pos, left, guarded, available);
                self.classify(pos, right, true, available);
            }
            node => node.operands().for_each(|operand| self.classify(pos, operand, guarded, available)),
        }
        // Saving it would evaluate it ahead of its guard.
        if let Some(fact) =
            fact.filter(|_| !(guarded && self.expressions.needs_its_guard(self.program, pos, expr)))
        {
            self.record(fact, Role::Compute);
        }
    }

    fn record(&mut self, fact: ExprFact, role: Role) {
        self.found.list.push(Evaluation { fact, role: Cell::new(role) });
        self.latest[fact] = self.found.list.len() as u32;
    }
}

/// Which expressions are wanted: the live variables analysis of the temporaries to come.
impl GenKill for Classifier<'_> {
    type Fact = ExprFact;

    const DIRECTION: Direction = Direction::Backward;
    const PATHS: Paths = Paths::Some;

    fn transfer_block(&self, wanted: &mut impl Effect<ExprFact>, pos: Pos, _: Statement) {
        for Evaluation { fact, role } in self.found.at(pos) {
            if role.get() == Role::Reuse { wanted.generate(*fact) } else { wanted.kill(*fact) }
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

struct Rewriter<'a> {
    expressions: &'a Expressions,
    flow: Flow,
    supply: Temporaries,
    /// The temporary of each expression, with the expression that reads it.
    temporaries: IdVec<ExprFact, Option<(Var, ExprId)>>,
    /// The roles in the block at hand.
    roles: IdVec<ExprFact, Role>,
    edits: Edits,
}

impl Rewriter<'_> {
    fn block(&mut self, program: &mut Program, pos: Pos, evaluations: &[Evaluation]) {
        if evaluations.iter().all(|evaluation| evaluation.role.get() == Role::Compute) {
            return;
        }
        evaluations.iter().for_each(|evaluation| self.roles[evaluation.fact] = evaluation.role.get());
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
        let end_of_trip =
            matches!(program.statement(pos), Statement::While(_)).then(|| self.flow.partner(pos));
        for place in std::iter::once(pos).chain(end_of_trip) {
            self.edits.insert_before(place, program.new_item(place, Statement::Assign(temporary, value)));
        }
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
