//! Edits that go on an edge of the flow graph, or on all the edges into a block.

use crate::{Edits, ExprId, Flow, Id, Item, Node, Pos, Program, Statement};

impl Flow {
    /// Whether the text has a place for code that runs only from `from` to `to`. It has none on the
    /// back edge of an `until`, nor on the exit of a loop that a `break` leaves too.
    pub fn can_split(&self, program: &Program, from: Option<Pos>, to: Pos) -> bool {
        match from.map(|from| (from, program.statement(from))) {
            Some((until, Statement::Until(_))) if to == self.partner(until) => false,
            Some((_, Statement::While(_) | Statement::Until(_))) => {
                self.jumps_to(to).all(|jump| program.statement(jump) != Statement::Break)
            }
            _ => true,
        }
    }

    /// Whether code on the edge from `from` to `to` would cost a jump of its own.
    pub fn split_needs_jump(&self, program: &Program, from: Pos, to: Pos) -> bool {
        let is_jump =
            matches!(program.statement(from), Statement::Branch(..)) && to == self.destination(from);
        match program.items().get(to.index()) {
            Some(_) if program.is_implied_jump(to) => {
                self.split_needs_jump(program, to, self.destination(to))
            }
            _ => (is_jump || program.is_implied_jump(from)) && self.predecessors(program, to).len() > 1,
        }
    }
}

impl Edits {
    /// Makes `block` run whenever control goes from `from` to `to`, an edge that
    /// [can be split](Flow::can_split). `None` is the start of the run.
    pub fn insert_on_edge(
        &mut self,
        program: &mut Program,
        flow: &Flow,
        from: Option<Pos>,
        to: Pos,
        block: Statement,
    ) {
        self.insert_item_on_edge(program, flow, from, to, |program, near| program.new_item(near, block));
    }

    /// The same for the item that `make` gives, which is told a place nearby.
    pub fn insert_item_on_edge(
        &mut self,
        program: &mut Program,
        flow: &Flow,
        from: Option<Pos>,
        to: Pos,
        mut make: impl FnMut(&mut Program, Pos) -> Item,
    ) {
        let near = from.filter(|_| to == program.end()).unwrap_or(to);
        let Some(from) = from else { return self.insert_before(to, make(program, near)) };
        let is_only_entry = |to| flow.predecessors(program, to).len() == 1;
        match program.statement(from) {
            // The second label of a `br` is free only while nothing stands before it.
            Statement::Branch(..)
                if near == to && program.is_implied_jump(to) && is_only_entry(flow.destination(to)) =>
            {
                self.insert_item_on_edge(program, flow, Some(to), flow.destination(to), make)
            }
            Statement::Goto(_) if program.is_implied_jump(from) && is_only_entry(to) => {
                self.insert_before(to.next(), make(program, to))
            }
            Statement::Else | Statement::Od => self.insert_before(from, make(program, from)),
            jump if jump.always_jumps() => self.insert_before(from, make(program, from)),
            Statement::If(_) if program.statement(to) == Statement::Fi => {
                self.detours.push((to, make(program, to)))
            }
            Statement::Branch(..) if to == flow.destination(from) => {
                if is_only_entry(to) {
                    return self.insert_before(to.next(), make(program, to));
                }
                if to == from.next() {
                    self.insert_before(to, make(program, to));
                }
                self.detours.push((from, make(program, from)));
            }
            _ => self.insert_before(to, make(program, near)),
        }
    }

    /// Makes `block` run just before the block at `pos`, however control comes there.
    pub fn insert_before_each_visit(
        &mut self,
        program: &mut Program,
        flow: &Flow,
        pos: Pos,
        block: Statement,
    ) {
        let end_of_trip = matches!(program.statement(pos), Statement::While(_)).then(|| flow.partner(pos));
        let continues: Vec<Pos> =
            flow.jumps_to(pos).filter(|&jump| program.statement(jump) == Statement::Continue).collect();
        for place in std::iter::once(pos).chain(end_of_trip).chain(continues) {
            self.insert_before(place, program.new_item(place, block));
        }
    }

    /// Gives each detour a place in the text: a new `else` arm, or lines that a reversed test skips.
    pub(crate) fn lay_detours(&mut self, program: &mut Program) {
        if self.detours.is_empty() {
            return;
        }
        let mut detours = std::mem::take(&mut self.detours);
        detours.sort_by_key(|&(test, _)| test);
        let mut before_all = Vec::new();
        for detour in detours.chunk_by(|left, right| left.0 == right.0) {
            let (test, items) = (detour[0].0, detour.iter().map(|&(_, item)| item));
            if let Statement::Branch(condition, target) = program.statement(test) {
                let (reversed, past) =
                    (program.negated(condition), program.fresh_target(program[test].label.number));
                program.set_statement(test, Statement::Branch(reversed, past));
                let ending = [Statement::Goto(target), Statement::Target(past)]
                    .map(|added| program.new_item(test, added));
                before_all.extend(items.chain(ending).map(|item| (test.next(), item)));
            } else {
                let fi = test;
                let arm = std::iter::once(program.new_item(fi, Statement::Else)).chain(items);
                self.insertions.extend(arm.map(|item| (fi, item)));
            }
        }
        self.insertions.splice(0..0, before_all);
    }
}

impl Program {
    /// The test that holds exactly when `test` does not.
    pub fn negated(&mut self, test: ExprId) -> ExprId {
        match self.node(test) {
            Node::Not(inner) => inner,
            Node::Bool(value) => self.intern(Node::Bool(!value)),
            Node::Compare(op, left, right) => self.intern(Node::Compare(op.negated(), left, right)),
            _ => self.intern(Node::Not(test)),
        }
    }
}
