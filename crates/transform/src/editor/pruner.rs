//! Drops a test whose outcome is known, with the code that this rules out.

use whilec_frontend::{Edits, Flow, Pos, Program, Statement};

use super::drop_unreachable_code;
use crate::Remarks;

/// It is to be taken to each item in turn, in the order of the text.
pub(crate) struct Pruner {
    flow: Flow,
    edits: Edits,
    /// The items that are ruled out and not yet passed, innermost last.
    dropped: Vec<(Pos, Pos)>,
}

impl Pruner {
    pub fn new(program: &Program) -> Pruner {
        Pruner { flow: Flow::of(program), edits: Edits::default(), dropped: Vec::new() }
    }

    /// Goes to the item at `pos`, and says whether it stays so far.
    #[inline]
    pub fn keeps(&mut self, pos: Pos) -> bool {
        let is_dropped = self.dropped.last().is_some_and(|&(first, _)| pos >= first);
        if is_dropped {
            self.edits.delete(pos);
            self.dropped.pop_if(|(_, last)| *last == pos);
        }
        !is_dropped
    }

    /// Drops the test at `pos`, which always `holds` or never, and tells what became of its statement.
    /// `None` if the statement cannot do without one.
    pub fn decide(&mut self, program: &mut Program, pos: Pos, holds: bool) -> Option<&'static str> {
        let (flow, block) = (&self.flow, program.statement(pos));
        let (partner, last) = (flow.partner(pos), flow.last(pos));
        let is_goto = |jump| program.statement(jump).target().is_some();
        let outcome = match (block, holds) {
            (Statement::If(_), true) => {
                self.dropped.push((partner, last));
                "kept only the first arm of the if"
            }
            (Statement::If(_), false) if partner != last => {
                self.dropped.extend([(last, last), (pos, partner)]);
                "kept only the else arm of the if"
            }
            (Statement::If(_) | Statement::While(_), false) => {
                self.dropped.push((pos, last));
                if matches!(block, Statement::If(_)) { "removed the if" } else { "removed the loop" }
            }
            (Statement::Assert(_) | Statement::Assume(_), true) => "removed the check",
            (Statement::Branch(..), false) => "removed the jump",
            (Statement::Branch(_, target), true) => {
                let mut goto = program.new_item(pos, Statement::Goto(target));
                goto.label = program[pos].label;
                self.edits.insert_before(pos, goto);
                "made a goto of the jump"
            }
            (Statement::Until(_), true)
                if flow.jumps_to(pos).chain(flow.jumps_to(pos.next())).all(is_goto) =>
            {
                self.edits.delete(partner);
                "kept only the body of the loop"
            }
            _ => return None,
        };
        self.edits.delete(pos);
        Some(outcome)
    }

    /// Makes the edits, and says whether there were any.
    pub fn finish(self, program: &mut Program, remarks: &mut Remarks) -> bool {
        let has_dropped = program.apply(self.edits);
        if has_dropped && !self.flow.is_structured() {
            drop_unreachable_code(program, remarks);
        }
        has_dropped
    }
}
