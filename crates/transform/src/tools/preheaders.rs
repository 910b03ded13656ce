//! Code that runs once before a loop.

use std::collections::BTreeMap;

use whilec_analysis::internal::Ssa;
use whilec_frontend::{Edits, Item, Pos, Program, Statement};

/// One application takes code out of at most so many loops, which keeps it linear.
pub(crate) const MAX_LOOPS_LEFT: usize = 8;

/// The blocks for each loop, by its head.
#[derive(Default)]
pub(crate) struct Preheaders(BTreeMap<Pos, Vec<Item>>);

impl Preheaders {
    /// Makes `item` run on each way into the loop at `head`, after those that were added earlier.
    pub fn add(&mut self, head: Pos, item: Item) {
        self.0.entry(head).or_default().push(item);
    }

    /// Adds the edits for that. They come after any others in the same place.
    pub fn lay(self, program: &mut Program, ssa: &Ssa, edits: &mut Edits) {
        for (head, items) in self.0 {
            let sources = ssa.dominance.sources(head);
            let (inside, mut entries): (Vec<_>, Vec<_>) =
                sources.partition(|from| from.is_some_and(|from| ssa.dominance.is_in_loop(from, head)));
            entries.dedup();
            let is_named = matches!(program.statement(head), Statement::Target(_));
            let falls_in = |from: Pos| from.next() == head && !program.statement(from).always_jumps();
            if is_named && inside.into_iter().flatten().any(falls_in) {
                lay_on_entries(program, ssa, edits, head, &entries, &items);
                continue;
            }
            let jumps_in = |&from: &Pos| {
                is_named && program.statement(from).target().is_some() && ssa.flow.destination(from) == head
            };
            let jumps: Vec<Pos> = entries.into_iter().flatten().filter(jumps_in).collect();
            if !jumps.is_empty() {
                let name = program.fresh_target(program[head].label.number());
                edits.insert_before(head, program.new_item(head, Statement::Target(name)));
                jumps
                    .into_iter()
                    .for_each(|jump| program.set_statement(jump, program.statement(jump).with_target(name)));
            }
            items.into_iter().for_each(|item| edits.insert_before(head, item));
        }
    }
}

/// The line above the head belongs to the loop, so each way in gets a copy.
fn lay_on_entries(
    program: &mut Program,
    ssa: &Ssa,
    edits: &mut Edits,
    head: Pos,
    entries: &[Option<Pos>],
    items: &[Item],
) {
    for (way, &from) in entries.iter().enumerate() {
        for &item in items {
            edits.insert_item_on_edge(program, &ssa.flow, from, head, |program, near| match way {
                0 => item,
                _ => program.new_item(near, item.statement()),
            });
        }
    }
}
