//! Sorts the evaluations of a program by whether their expressions are available.

use whilec_analysis::analyses::AvailableExpressions;
use whilec_analysis::sparse::{Facts, sweep_blocks};
use whilec_analysis::{ExprFact, Expressions};
use whilec_frontend::{ExprId, Id, IdVec, Node, Pos, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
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
#[derive(Clone, Copy)]
pub(super) struct Evaluation {
    pub fact: ExprFact,
    pub role: Role,
}

/// The evaluations of all blocks, in text order. None lies inside a reuse.
#[derive(Default)]
pub(super) struct Evaluations {
    pub list: Vec<Evaluation>,
    /// Where the evaluations of each item start.
    offsets: Vec<u32>,
}

impl Evaluations {
    /// No role is [`Role::Save`] yet.
    pub fn of(program: &Program, expressions: &Expressions) -> Evaluations {
        let latest = IdVec::filled(None, expressions.len());
        let mut sorter = Sorter { program, expressions, found: Evaluations::default(), latest };
        sweep_blocks(&AvailableExpressions::new(program, expressions), |pos, block, available| {
            sorter.found.begin(pos);
            block.expr().into_iter().for_each(|expr| sorter.sort(pos, expr, false, &available));
        });
        sorter.found.begin(program.end());
        sorter.found
    }

    /// The indices of those of the item at `pos`.
    pub fn indices(&self, pos: Pos) -> std::ops::Range<usize> {
        self.offsets[pos.index()] as usize..self.offsets[pos.index() + 1] as usize
    }

    pub fn at(&self, pos: Pos) -> &[Evaluation] {
        &self.list[self.indices(pos)]
    }

    fn begin(&mut self, pos: Pos) {
        self.offsets.resize(pos.index() + 1, self.list.len() as u32);
    }
}

struct Sorter<'a> {
    program: &'a Program,
    expressions: &'a Expressions,
    found: Evaluations,
    /// The index of the latest evaluation of each expression.
    latest: IdVec<ExprFact, Option<u32>>,
}

impl Sorter<'_> {
    /// Records the evaluations in `expr`, which is `guarded` if it stands right of `and` or `or`.
    fn sort(&mut self, pos: Pos, expr: ExprId, guarded: bool, available: &Facts<'_, ExprFact>) {
        let fact = self.expressions.fact(expr);
        if let Some(fact) = fact {
            if let Some(index) = self.latest[fact].filter(|&index| index >= self.found.offsets[pos.index()]) {
                let first = &mut self.found.list[index as usize];
                first.role = if first.role == Role::Reuse { Role::Reuse } else { Role::SaveForRepeat };
                return;
            }
            if available.contains(fact) {
                return self.record(fact, Role::Reuse);
            }
        }
        match self.program.node(expr) {
            Node::Logic(_, left, right) => {
                self.sort(pos, left, guarded, available);
                self.sort(pos, right, true, available);
            }
            node => node.operands().for_each(|operand| self.sort(pos, operand, guarded, available)),
        }
        // Saving it would evaluate it ahead of its guard.
        if let Some(fact) =
            fact.filter(|_| !(guarded && self.expressions.needs_its_guard(self.program, pos, expr)))
        {
            self.record(fact, Role::Compute);
        }
    }

    fn record(&mut self, fact: ExprFact, role: Role) {
        self.latest[fact] = Some(self.found.list.len() as u32);
        self.found.list.push(Evaluation { fact, role });
    }
}
