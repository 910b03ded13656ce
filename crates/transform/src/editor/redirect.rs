//! Sends an edge into a join past the test below the join. The edge gets a copy of the blocks in between.
//!
//! With jumps, it then ends in a `goto`. In structured code, all up to the end of the second `if` moves into the
//! arms of the first:
//!
//! ```text
//! if a then A else B fi; C; if b then D else E fi    =>    if a then A; C; D else B; C; if b then D else E fi fi
//! ```

use std::ops::Range;

use hashbrown::HashSet;
use whilec_analysis::internal::Shortcut;
use whilec_frontend::{Pos, Program, Statement};

use super::Editor;

/// The most items of an arm that are copied.
const MAX_COPIED: usize = 8;

/// What has become of a shortcut.
#[derive(Clone, Copy)]
pub(crate) enum Redirection {
    Made,
    ArmTooLarge,
    NestsTooDeeply,
}

/// It is told of a shortcut before the program changes.
type Report<'a> = &'a mut dyn FnMut(&Program, &Shortcut, Redirection);

impl Editor {
    /// Takes those of `shortcuts` that the text has a place for. They are sorted by their joins.
    pub fn redirect(&mut self, program: &mut Program, shortcuts: &[Shortcut], report: Report<'_>) {
        if program.has_jumps() {
            self.jump_past_tests(program, shortcuts, report);
        } else if program.can_nest_deeper() {
            self.move_into_arms(program, shortcuts, report);
        } else {
            for shortcut in shortcuts {
                report(program, shortcut, Redirection::NestsTooDeeply);
            }
        }
    }

    fn jump_past_tests(&mut self, program: &mut Program, shortcuts: &[Shortcut], report: Report<'_>) {
        let mut taken = Vec::new();
        for shortcut @ &Shortcut { from, join, test, holds, .. } in shortcuts {
            if matches!(program.statement(test), Statement::Branch(..))
                && self.flow.can_split(program, Some(from), join)
            {
                report(program, shortcut, Redirection::Made);
                let to = if holds { self.flow.destination(test) } else { test.next() };
                taken.push((shortcut, self.target_for(program, test, to)));
            }
        }
        for (&Shortcut { from, join, test, .. }, target) in taken {
            let mut copies: Vec<(Pos, Statement)> =
                join.up_to(test).map(|pos| (pos, program.statement(pos))).collect();
            copies.retain(|(_, statement)| statement.is_block());
            if copies.is_empty() && self.jumps_by_name(program, from, join) {
                program.set_statement(from, program.statement(from).with_target(target));
                continue;
            }
            copies.push((test, Statement::Goto(target)));
            for (original, copy) in copies {
                self.edits.insert_item_on_edge(program, &self.flow, Some(from), join, |program, _| {
                    program.new_item(original, copy)
                });
            }
        }
    }

    fn move_into_arms(&mut self, program: &mut Program, shortcuts: &[Shortcut], report: Report<'_>) {
        let mut moved_up_to = None;
        for decided in shortcuts.chunk_by(|first, second| first.join == second.join) {
            let (join, test) = (decided[0].join, decided[0].test);
            if program.statement(join) != Statement::Fi || Some(join) <= moved_up_to {
                continue;
            }
            let [Some(first), Some(second)] = self.flow.predecessors(program, join)[..] else { continue };
            let [first_rest, second_rest] = [first, second].map(|from| self.rest_of_if(test, from, decided));
            let mut in_both = first_rest
                .start
                .max(second_rest.start)
                .up_to(first_rest.end.min(second_rest.end))
                .enumerate();
            if !in_both.all(|(count, pos)| count < MAX_COPIED && program.statement(pos).is_plain()) {
                report(program, &decided[0], Redirection::ArmTooLarge);
                continue;
            }
            for shortcut in decided {
                report(program, shortcut, Redirection::Made);
            }
            // The first copy of an item keeps its label.
            let mut is_placed = HashSet::new();
            for (from, rest) in [(first, first_rest), (second, second_rest)] {
                for pos in join.next().up_to(test).chain(rest.start.up_to(rest.end)) {
                    self.edits.insert_item_on_edge(program, &self.flow, Some(from), join, |program, _| {
                        if is_placed.insert(pos) {
                            program[pos]
                        } else {
                            program.new_item(pos, program.statement(pos))
                        }
                    });
                }
            }
            let last = self.flow.last(test);
            for pos in join.next().up_to(last.next()) {
                self.delete(pos);
            }
            moved_up_to = Some(last);
        }
    }

    /// What is left of the `if` at `test` on the edge from `from`: one arm if that is `decided`, or else all.
    fn rest_of_if(&self, test: Pos, from: Pos, decided: &[Shortcut]) -> Range<Pos> {
        let (end_of_first_arm, fi) = (self.flow.partner(test), self.flow.last(test));
        match decided.iter().find(|shortcut| shortcut.from == from) {
            Some(shortcut) if shortcut.holds => test.next()..end_of_first_arm,
            Some(_) => end_of_first_arm.next().min(fi)..fi,
            None => test..fi.next(),
        }
    }
}
