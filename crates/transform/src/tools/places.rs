//! Names for the places that new jumps go to.

use hashbrown::HashMap;
use whilec_frontend::{Edits, Pos, Program, Statement, TargetId};

/// The names that have been added.
#[derive(Default)]
pub(crate) struct PlaceNames(HashMap<Pos, TargetId>);

impl PlaceNames {
    /// A name for `to`, where the jump at `from` may go on. It is added if there is none.
    pub fn name(&mut self, program: &mut Program, edits: &mut Edits, from: Pos, to: Pos) -> TargetId {
        if to < program.end()
            && let Statement::Target(name) | Statement::Goto(name) = program.statement(to)
        {
            return name;
        }
        *self.0.entry(to).or_insert_with(|| {
            let name = program.fresh_target(program[from].label.number());
            edits.insert_before(to, program.new_item(from, Statement::Target(name)));
            name
        })
    }
}
