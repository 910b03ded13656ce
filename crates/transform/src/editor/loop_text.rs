//! The text of a loop: what has to be copied to copy the loop.

use whilec_frontend::{Cfg, Id, Pos, Program, Statement};

/// A `while` or a `repeat` with all that is in it, or else a loop of jumps with the whole of each statement that
/// starts in it.
pub(crate) struct LoopText {
    pub header: Pos,
    /// In text order.
    pub items: Vec<Pos>,
    /// Whether it is a `while` or a `repeat`.
    pub is_statement: bool,
    /// Whether it is that, and has a `break` of its own.
    pub has_break: bool,
    /// The same for a `continue`.
    pub has_continue: bool,
}

impl LoopText {
    /// The loop at `header`, or why it cannot be copied.
    pub fn of(program: &Program, cfg: &Cfg, header: Pos, max_lines: usize) -> Result<LoopText, String> {
        let too_long = || format!("it has more than the budget of {max_lines} lines");
        let is_statement = !matches!(program.statement(header), Statement::Target(_));
        let firsts = if is_statement {
            vec![header]
        } else {
            cfg.loop_items(header, max_lines).ok_or_else(too_long)?
        };
        let mut items: Vec<Pos> = Vec::new();
        for first in firsts {
            if items.last().is_none_or(|&last| last < first) {
                let whole = first.up_to(cfg.flow.last(first).next());
                if items.len() + whole.len() > max_lines {
                    return Err(too_long());
                }
                items.extend(whole);
            }
        }
        let mut text = LoopText { header, items, is_statement, has_break: false, has_continue: false };
        let mut depth = 0;
        for &pos in &text.items {
            match program.statement(pos) {
                Statement::While(_) | Statement::Repeat => depth += 1,
                Statement::Od | Statement::Until(_) => depth -= 1,
                Statement::Break => text.has_break |= is_statement && depth == 1,
                Statement::Continue => text.has_continue |= is_statement && depth == 1,
                Statement::Target(_)
                    if pos != header && !cfg.flow.jumps_to(pos).all(|jump| text.has(jump)) =>
                {
                    return Err("code that never runs jumps into it".into());
                }
                _ => {}
            }
        }
        Ok(text)
    }

    pub fn has(&self, pos: Pos) -> bool {
        self.items.binary_search(&pos).is_ok()
    }

    /// Whether no other cycle is in it.
    pub fn is_innermost(&self, cfg: &Cfg) -> bool {
        self.items.iter().all(|&pos| pos == self.header || !cfg.closes_cycle(pos))
    }

    /// Its items from the header down, and then those above the header.
    pub(super) fn items_from_header(&self) -> impl Iterator<Item = Pos> {
        let (above, rest) = self.items.split_at(self.items.partition_point(|&pos| pos < self.header));
        rest.iter().chain(above).copied()
    }

    /// The first place below the header that is not part of it.
    pub(super) fn follower(&self) -> Pos {
        (self.header.index()..).map(Pos::new).find(|&pos| !self.has(pos)).expect("it has an end")
    }
}
