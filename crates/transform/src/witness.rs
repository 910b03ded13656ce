//! Finds the blocks behind a dataflow fact, so that a remark can name them. No edit depends on it.

use std::collections::VecDeque;

use whilec_analysis::Direction;
use whilec_frontend::{ExprId, Flow, IdVec, Pos, Program, Statement, Var};

/// How many items one search looks at. The bound keeps `--explain` linear.
const HORIZON: usize = 1000;

pub(crate) struct Witnesses<'a> {
    program: &'a Program,
    flow: Flow,
    seen: IdVec<Pos, u32>,
    searches: u32,
}

impl<'a> Witnesses<'a> {
    pub fn new(program: &'a Program) -> Self {
        Witnesses {
            program,
            flow: Flow::of(program),
            seen: IdVec::filled(0, program.items().len()),
            searches: 0,
        }
    }

    /// The first block that `stops` on each path from `from`, in text order, among those in sight.
    pub fn nearest(
        &mut self,
        from: Pos,
        direction: Direction,
        stops: impl Fn(Statement) -> bool,
    ) -> Vec<Pos> {
        self.searches += 1;
        let (mut found, mut pending) = (Vec::new(), VecDeque::from([from]));
        for _ in 0..HORIZON {
            let Some(pos) = pending.pop_front() else { break };
            let neighbours = match direction {
                Direction::Forward => self.flow.successors(self.program, pos),
                Direction::Backward => {
                    self.flow.predecessors(self.program, pos).into_iter().flatten().collect()
                }
            };
            for next in neighbours.into_iter().filter(|&next| next < self.program.end()) {
                if std::mem::replace(&mut self.seen[next], self.searches) != self.searches {
                    if stops(self.program.statement(next)) {
                        found.push(next)
                    } else {
                        pending.push_back(next)
                    }
                }
            }
        }
        found.sort_unstable();
        found
    }
}

/// Whether `expr` is written in `statement`.
pub(crate) fn contains(program: &Program, statement: Statement, expr: ExprId) -> bool {
    statement.expr().is_some_and(|whole| program.contains(whole, expr))
}

/// The variable of `expr` that `statement` changes, if any.
pub(crate) fn overwritten(program: &Program, statement: Statement, expr: ExprId) -> Option<Var> {
    let mut found = None;
    program.each_changed(statement, |var| found = found.or(program.mentions(expr, var).then_some(var)));
    found
}
