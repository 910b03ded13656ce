//! New jumps, and the labels that they go to.

use whilec_frontend::{Pos, Program, Statement, TargetId};

use super::Editor;

impl Editor {
    /// A label by which a jump can go on at `to`. If there is none, one is added and numbered like `jump`.
    pub(super) fn target_for(&mut self, program: &mut Program, jump: Pos, to: Pos) -> TargetId {
        if to < program.end()
            && let Statement::Target(target) | Statement::Goto(target) = program.statement(to)
        {
            return target;
        }
        *self.new_targets.entry(to).or_insert_with(|| {
            let target = program.fresh_target(program[jump].label.number());
            self.edits.insert_before(to, program.new_item(jump, Statement::Target(target)));
            target
        })
    }

    /// Whether `from` jumps to the label at `to` by its name.
    pub(super) fn jumps_by_name(&self, program: &Program, from: Pos, to: Pos) -> bool {
        program.statement(from).target().is_some() && self.flow.destination(from) == to
    }

    /// Replaces `goto` by a copy of the plain `blocks` and of the conditional jump at `test`, which it leads to.
    /// The copy falls through to one successor of the test if it can. Otherwise it jumps to the `likely` one first.
    pub fn replace_goto_by_copy(
        &mut self,
        program: &mut Program,
        goto: Pos,
        blocks: &[Pos],
        test: Pos,
        likely: Pos,
    ) {
        let Statement::Branch(mut condition, _) = program.statement(test) else {
            unreachable!("the test is a jump")
        };
        let (mut if_true, mut if_false) = (self.flow.destination(test), test.next());
        let is_reversed = self.follows(program, goto, if_true)
            || (if_true != likely && !self.follows(program, goto, if_false));
        if is_reversed {
            (condition, if_true, if_false) = (program.negated(condition), if_false, if_true);
        }
        let mut copies: Vec<(Pos, Statement)> =
            blocks.iter().map(|&pos| (pos, program.statement(pos))).collect();
        copies.push((test, Statement::Branch(condition, self.target_for(program, test, if_true))));
        if !self.follows(program, goto, if_false) {
            copies.push((goto, Statement::Goto(self.target_for(program, test, if_false))));
        }
        for (original, copy) in copies {
            self.insert(program, goto, original, copy);
        }
        self.delete(goto);
    }

    /// Whether control would come to `place`, or to where a `goto` there leads, by falling through `pos`.
    fn follows(&self, program: &Program, pos: Pos, place: Pos) -> bool {
        let is_goto = place < program.end() && matches!(program.statement(place), Statement::Goto(_));
        let place = if is_goto { self.flow.destination(place) } else { place };
        let below = pos.next().up_to(program.end());
        below
            .take_while(|&at| matches!(program.statement(at), Statement::Target(_)))
            .any(|label| label == place)
    }
}
