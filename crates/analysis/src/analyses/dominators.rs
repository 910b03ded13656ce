//! `dom`: dominators.

use whilec_frontend::{Pos, Program, Statement};

use crate::{Direction, Effect, GenKill, Legend, Paths};

/// The blocks that every path has gone through.
///
/// ```text
/// entry(l) = ∩ exit(l')  over the predecessors l', and ∅ at the start
/// exit(l)  = entry(l) ∪ {l}
/// ```
pub struct Dominators<'a> {
    program: &'a Program,
}

impl<'a> Dominators<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        Self { program }
    }
}

impl GenKill for Dominators<'_> {
    type Fact = Pos;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::All;

    fn transfer_block(&self, facts: &mut impl Effect<Pos>, pos: Pos, _: Statement) {
        facts.generate(pos);
    }

    fn program(&self) -> &Program {
        self.program
    }

    fn capacity(&self) -> usize {
        self.program.items().len()
    }

    fn legend(&self) -> Legend<Pos> {
        let mut labels: Vec<_> =
            self.program.elementary_blocks().map(|(pos, _)| (self.program[pos].label, pos)).collect();
        labels.sort_unstable();
        Legend::new(self.capacity(), labels.into_iter().map(|(label, pos)| (pos, label.to_string())))
    }
}
