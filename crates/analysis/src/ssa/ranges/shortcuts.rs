//! Judges a test that stands just below a join once more for each edge into the join.
//!
//! ```text
//! if a > 0 then f := 1 else f := 0 fi; if f = 1 then …    on the first edge, `f = 1` is `1 = 1`
//! ```

use whilec_frontend::{Cfg, Id, IdVec, Pos, Program, Statement};

use super::Test;
use super::build::{Builder, MAX_DEPTH};
use super::equations::Cell;
use crate::Number;

/// The most items between a join and such a test.
pub(super) const MAX_ITEMS_BEFORE_TEST: usize = 10;

/// A test that goes just one way for control that comes by one edge to a join shortly before it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shortcut {
    /// Where the edge starts.
    pub from: Pos,
    /// Where it ends. Only labels and plain blocks stand between here and the test.
    pub join: Pos,
    /// The test.
    pub test: Pos,
    /// Whether it then holds.
    pub holds: bool,
}

/// What may turn out to be a [`Shortcut`].
#[derive(Clone, Copy, Debug)]
pub(super) struct EdgeToTest {
    pub from: Pos,
    pub join: Pos,
    pub test: Pos,
    pub on_edge: Test,
}

impl Builder<'_> {
    /// Judges the test below `join`, if there is one, for the `edge`th edge into it, which starts at `from`.
    pub(super) fn judge_test_ahead(&mut self, from: Pos, join: Pos, edge: usize, taken: Cell) {
        let Some(test) = self.tests_ahead[join] else { return };
        let number = self.translate(self.numbering.of_block(test), join, edge, MAX_DEPTH);
        let on_edge = Test { reached: taken, value: self.evaluate(number, MAX_DEPTH), sides: None };
        self.cells.edges_to_tests.push(EdgeToTest { from, join, test, on_edge });
    }

    /// `number`, with each φ of `join` replaced by its operand on that edge.
    fn translate(&mut self, number: Number, join: Pos, edge: usize, depth: usize) -> Number {
        let term = self.numbering.terms[number];
        if let Some(incoming) = self.numbering.terms.incoming(number, join, edge) {
            return incoming;
        }
        if depth == 0 || term.operands().is_empty() {
            return number;
        }
        let translated = term.map_operands(|operand| self.translate(operand, join, edge, depth - 1));
        self.numbering.terms.canonical(translated)
    }
}

/// For each place, the test of an `if` or a jump that it leads straight to within `max_items`, unless a cycle
/// closes on the way.
pub(super) fn tests_ahead(program: &Program, cfg: &Cfg, max_items: usize) -> IdVec<Pos, Option<Pos>> {
    let (mut tests, mut ahead) = (IdVec::filled(None, program.items().len() + 1), None);
    for (pos, statement) in program.statements().rev() {
        ahead = match statement {
            _ if cfg.closes_cycle(pos) => None,
            Statement::If(_) | Statement::Branch(..) => Some(pos),
            Statement::Fi | Statement::Target(_) => ahead,
            _ => ahead.filter(|_| statement.is_plain()),
        };
        tests[pos] = ahead.filter(|test: &Pos| test.index() - pos.index() < max_items);
        if statement == Statement::Fi {
            ahead = None;
        }
    }
    tests
}
