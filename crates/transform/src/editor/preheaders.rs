//! Code that runs once before a loop.
//!
//! ```text
//! goto L; …; L: x := a + b; if x > 0 goto L    =>    goto P; …; P: u := a + b; L: x := u; if x > 0 goto L
//! ```

use whilec_frontend::{Cfg, ExprId, Item, Pos, Program, Statement};

use super::Editor;

impl Editor {
    /// Makes `item` run on each entry into the loop at `header`: after the items that were added earlier, and after
    /// any other edits in that place.
    pub fn add_to_preheader(&mut self, header: Pos, item: Item) {
        self.preheaders.entry(header).or_default().push(item);
    }

    /// Puts an `if` with this `test` round the `while` at `header` and its preheader.
    pub fn guard_loop(&mut self, header: Pos, test: ExprId) {
        self.guards.insert(header, test);
    }

    /// Puts `block` before the item at `pos`. If a loop starts there, it runs only on the edges into the loop.
    /// Unlike a preheader, this takes no new label.
    pub fn insert_on_entries(&mut self, program: &mut Program, cfg: &Cfg, pos: Pos, block: Statement) {
        match program.statement(pos) {
            Statement::While(_) | Statement::Repeat => self.insert(program, pos, pos, block),
            Statement::Target(_) => {
                let mut entries: Vec<Option<Pos>> = cfg.predecessors(pos).collect();
                entries.retain(|from| from.is_none_or(|from| !cfg.dominates(pos, from)));
                entries.dedup();
                let is_jump =
                    |from: &Option<Pos>| from.is_some_and(|from| self.jumps_by_name(program, from, pos));
                let (jumps, from_above): (Vec<_>, Vec<_>) = entries.into_iter().partition(is_jump);
                if !from_above.is_empty() {
                    self.insert(program, pos, pos, block);
                }
                for from in jumps {
                    self.insert_on_edge(program, from, pos, block);
                }
            }
            _ => self.insert_before_each_visit(program, pos, block),
        }
    }

    pub(super) fn lay_guards(&mut self, program: &mut Program) {
        let guards = std::mem::take(&mut self.guards);
        // An inner loop may end where the next one starts.
        for &header in guards.keys().rev() {
            self.insert(program, self.flow.partner(header).next(), header, Statement::Fi);
        }
        for (header, test) in guards {
            self.insert(program, header, header, Statement::If(test));
        }
    }

    pub(super) fn lay_preheaders(&mut self, program: &mut Program) {
        if self.preheaders.is_empty() {
            return;
        }
        let cfg = program.cfg();
        for (header, items) in std::mem::take(&mut self.preheaders) {
            let mut entries: Vec<Option<Pos>> = cfg.loop_entries(header).collect();
            entries.dedup();
            let is_label = matches!(program.statement(header), Statement::Target(_));
            let falls_in = |latch: Pos| latch.next() == header && !program.statement(latch).always_jumps();
            if is_label && cfg.latches(header).any(falls_in) {
                self.copy_to_entries(program, header, &entries, &items);
                continue;
            }
            let jumps: Vec<Pos> = entries
                .into_iter()
                .flatten()
                .filter(|&from| self.jumps_by_name(program, from, header))
                .collect();
            if !jumps.is_empty() {
                let preheader = program.fresh_target(program[header].label.number());
                self.insert(program, header, header, Statement::Target(preheader));
                for jump in jumps {
                    program.set_statement(jump, program.statement(jump).with_target(preheader));
                }
            }
            for item in items {
                self.insert_item(header, item);
            }
        }
    }

    /// For a loop whose latch stands just above its header, so that no code can go in between.
    fn copy_to_entries(
        &mut self,
        program: &mut Program,
        header: Pos,
        entries: &[Option<Pos>],
        items: &[Item],
    ) {
        for (index, &from) in entries.iter().enumerate() {
            for &item in items {
                self.edits.insert_item_on_edge(program, &self.flow, from, header, |program, near| {
                    if index == 0 { item } else { program.new_item(near, item.statement()) }
                });
            }
        }
    }
}
