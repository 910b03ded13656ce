//! The editor: changes of the flow, and all else that hangs on how a program is written.
//!
//! A pass says what it wants, such as a preheader or a redirected edge. The editor writes that with `if` and
//! `while` in structured code, and with labels and jumps in three-address code and Bril.

mod code;
mod copies;
pub(crate) mod extensions;
pub(crate) mod form;
mod jumps;
mod loop_text;
mod loops;
mod preheaders;
mod pruner;
mod redirect;
mod unreachable;

use std::collections::BTreeMap;

use hashbrown::HashMap;
use whilec_frontend::{Edits, ExprId, Flow, Item, Pos, Program, Statement, TargetId};

pub(crate) use self::code::Code;
pub(crate) use self::copies::{Part, Trip};
pub(crate) use self::loop_text::LoopText;
pub(crate) use self::loops::{EarlyExit, Restart};
pub(crate) use self::pruner::Pruner;
pub(crate) use self::redirect::Redirection;
pub(crate) use self::unreachable::drop_unreachable_code;

/// Edits of one body. Its places stay valid until [`Self::finish`].
pub(crate) struct Editor {
    flow: Flow,
    edits: Edits,
    /// The labels that have been added, by the places that they name.
    new_targets: HashMap<Pos, TargetId>,
    /// The blocks to run before each loop, by its header.
    preheaders: BTreeMap<Pos, Vec<Item>>,
    /// The loops whose preheader runs only if this test holds.
    guards: BTreeMap<Pos, ExprId>,
    /// What stands in the place of loops, each with the item that it goes in front of.
    replacements: Vec<(Pos, Vec<Item>)>,
}

impl Editor {
    pub fn new(program: &Program) -> Editor {
        let (edits, new_targets, preheaders, guards, replacements) = Default::default();
        Editor { flow: Flow::of(program), edits, new_targets, preheaders, guards, replacements }
    }

    /// Puts `item` in front of `pos`, after whatever was put there earlier.
    pub fn insert_item(&mut self, pos: Pos, item: Item) {
        self.edits.insert_before(pos, item);
    }

    /// The same for a new `statement`, whose label is made from that of the item at `like`.
    pub fn insert(&mut self, program: &mut Program, pos: Pos, like: Pos, statement: Statement) {
        self.edits.insert_before(pos, program.new_item(like, statement));
    }

    /// Makes `block` run whenever control goes from `from` to `to`. `None` is the start of the run.
    pub fn insert_on_edge(&mut self, program: &mut Program, from: Option<Pos>, to: Pos, block: Statement) {
        self.edits.insert_on_edge(program, &self.flow, from, to, block);
    }

    /// Makes `block` run just before the block at `pos`, however control comes there.
    pub fn insert_before_each_visit(&mut self, program: &mut Program, pos: Pos, block: Statement) {
        self.edits.insert_before_each_visit(program, &self.flow, pos, block);
    }

    /// Takes the block at `pos` to each of `edges`. The first gets its label.
    pub fn move_to_edges(&mut self, program: &mut Program, pos: Pos, edges: &[(Pos, Pos)]) {
        self.edits.delete(pos);
        let mut original = Some(program[pos]);
        for &(from, to) in edges {
            self.edits.insert_item_on_edge(program, &self.flow, Some(from), to, |program, _| {
                original.take().unwrap_or_else(|| program.new_item(pos, program.statement(pos)))
            });
        }
    }

    pub fn delete(&mut self, pos: Pos) {
        self.edits.delete(pos);
    }

    /// Makes the edits, and says whether there were any.
    pub fn finish(mut self, program: &mut Program) -> bool {
        self.lay_guards(program);
        self.lay_preheaders(program);
        // They come last, so that a new label in the same place stands above them.
        for (pos, items) in self.replacements {
            items.into_iter().for_each(|item| self.edits.insert_before(pos, item));
        }
        program.apply(self.edits)
    }
}
