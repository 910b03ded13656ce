//! Replaces a loop by copies of its trips. A pass describes the new code as [`Part`]s, which are written with
//! `if`, `while` and `break` in the place of a `while` or a `repeat`, and otherwise with labels and jumps.

use hashbrown::{HashMap, HashSet};
use whilec_frontend::{Cfg, ExprId, Item, Node, Pos, Program, Statement, TargetId};

use super::{Code, Editor, LoopText};

/// One copy of a loop's body.
#[derive(Clone, Default)]
pub(crate) struct Trip {
    /// The tests that go one way on this trip, and so are left out. None of them may fail.
    pub outcomes: HashMap<Pos, bool>,
    /// What stands for the blocks that are not copied as they are.
    pub rewritten: HashMap<Pos, Statement>,
    /// What has to run if the loop is left from this block.
    pub on_leaving: HashMap<Pos, Vec<Statement>>,
}

/// A piece of the code that stands for a loop. Whichever copy leaves the loop goes where the loop went.
pub(crate) enum Part {
    Block(Statement),
    /// Trips one after the other, of which the last surely leaves. The loop has no `continue`.
    Straight(Vec<Trip>),
    /// The loop with these trips for each of its own. If it has a `continue`, there is just one.
    Loop(Vec<Trip>),
    /// These trips for as long as the test holds, and then the next part. The loop has no `break` or `continue`.
    While(ExprId, Vec<Trip>),
    If(ExprId, Vec<Part>, Vec<Part>),
}

/// A statement, with the item that it is labelled after.
type Line = (Pos, Statement);

struct Writer<'a> {
    program: &'a mut Program,
    editor: &'a mut Editor,
    code: &'a mut Code,
    cfg: &'a Cfg,
    text: &'a LoopText,
    lines: Vec<Line>,
    /// The label below all the new code, once a jump needs it.
    end: Option<TargetId>,
}

impl Editor {
    /// Puts `parts` in the place of the loop `text`. That can leave code which no path leads to.
    pub fn replace_loop(
        &mut self,
        program: &mut Program,
        cfg: &Cfg,
        code: &mut Code,
        text: &LoopText,
        parts: &[Part],
    ) {
        let mut writer = Writer { program, editor: self, code, cfg, text, lines: Vec::new(), end: None };
        writer.parts(parts);
        writer.end.into_iter().for_each(|end| writer.add(Statement::Target(end)));
        let Writer { lines, .. } = writer;
        // The first copy of a block keeps its label.
        let (mut items, mut is_placed) = (Vec::new(), HashSet::new());
        for (like, statement) in without_needless_jumps(program, lines) {
            let mut item = program.new_item(like, statement);
            if statement.is_block() && program.statement(like).is_block() && is_placed.insert(like) {
                item.label = program[like].label;
            }
            items.push(item);
        }
        self.put_in_place_of(text, items);
    }

    /// Deletes the loop `text`, all of whose ways out lead to `exit`.
    pub fn delete_loop(&mut self, program: &mut Program, text: &LoopText, exit: Pos) {
        let jump =
            (exit != text.follower()).then(|| Statement::Goto(self.target_for(program, text.header, exit)));
        let items = Vec::from_iter(jump.map(|jump| program.new_item(text.header, jump)));
        self.put_in_place_of(text, items);
    }

    /// The label of the header stays, for the jumps into the loop.
    fn put_in_place_of(&mut self, text: &LoopText, items: Vec<Item>) {
        let first = if text.is_statement { text.header } else { text.header.next() };
        self.replacements.push((first, items));
        for &pos in text.items.iter().filter(|&&pos| text.is_statement || pos != text.header) {
            self.delete(pos);
        }
    }
}

impl Writer<'_> {
    /// Adds a statement that is a copy of none.
    fn add(&mut self, statement: Statement) {
        let closer = self.cfg.flow.last(self.text.header);
        let marker = if self.program.statement(closer).is_block() { self.text.header } else { closer };
        self.lines.push((marker, statement));
    }

    fn label(&mut self) -> TargetId {
        self.program.fresh_target(self.program[self.text.header].label.number())
    }

    fn parts(&mut self, parts: &[Part]) {
        for part in parts {
            match part {
                Part::Block(block) => self.add(*block),
                _ if self.text.is_statement => self.as_statement(part),
                _ => self.with_jumps(part),
            }
        }
    }

    /// The copy of the item at `pos` on this `trip`.
    fn statement(&self, trip: &Trip, pos: Pos) -> Statement {
        trip.rewritten.get(&pos).copied().unwrap_or(self.program.statement(pos))
    }

    fn leave(&mut self, trip: &Trip, from: Pos, jump: Statement) {
        trip.on_leaving.get(&from).into_iter().flatten().for_each(|&block| self.add(block));
        self.lines.push((from, jump));
    }

    /// Copies `items`, which are whole statements, but for what the outcomes of `trip` rule out. A jump to the
    /// header goes to `next_trip`. `after` is told of each item that is in no body, once all of that is written.
    fn copy(
        &mut self,
        trip: &Trip,
        items: &[Pos],
        next_trip: Option<TargetId>,
        after: impl Fn(&mut Self, Pos),
    ) {
        let (flow, mut labels) = (&self.cfg.flow, HashMap::new());
        for &pos in items {
            if let Statement::Target(old) = self.program.statement(pos) {
                labels.insert(
                    old,
                    next_trip.filter(|_| pos == self.text.header).unwrap_or_else(|| self.label()),
                );
            }
        }
        let (mut dropped, mut depth) = (HashSet::new(), 0);
        for &pos in items {
            let (statement, outcome) = (self.statement(trip, pos), trip.outcomes.get(&pos).copied());
            depth += i32::from(statement.opens_body()) - i32::from(statement.closes_body());
            match (statement, outcome) {
                _ if dropped.contains(&pos) || pos == self.text.header => {}
                (Statement::If(_), Some(holds)) => {
                    let (middle, fi) = (flow.partner(pos), flow.last(pos));
                    dropped
                        .extend(if holds { middle.up_to(fi) } else { pos.up_to(middle.next()) }.chain([fi]));
                }
                (Statement::Branch(..), Some(false)) => {}
                (Statement::Branch(_, old), Some(true)) | (Statement::Goto(old), _) => match labels.get(&old)
                {
                    Some(&new) => self.lines.push((pos, Statement::Goto(new))),
                    None => self.leave(trip, pos, Statement::Goto(old)),
                },
                (Statement::Branch(test, old), _) => match labels.get(&old) {
                    Some(&new) => self.lines.push((pos, Statement::Branch(test, new))),
                    None if trip.on_leaving.contains_key(&pos) => {
                        let (reversed, past) = (self.program.negated(test), self.label());
                        self.lines.push((pos, Statement::Branch(reversed, past)));
                        self.leave(trip, pos, Statement::Goto(old));
                        self.add(Statement::Target(past));
                    }
                    None => self.lines.push((pos, statement)),
                },
                (Statement::Target(old), _) => self.lines.push((pos, Statement::Target(labels[&old]))),
                _ if statement.always_jumps() => self.leave(trip, pos, statement),
                _ => self.lines.push((pos, statement)),
            }
            if depth == 0 {
                after(self, pos);
            }
        }
    }
}

/// With labels and jumps.
impl Writer<'_> {
    fn with_jumps(&mut self, part: &Part) {
        let (start, done) = (self.label(), self.label());
        self.add(Statement::Target(start));
        match part {
            Part::Block(block) => self.add(*block),
            Part::Straight(trips) => self.trips_with_jumps(trips, done),
            Part::Loop(trips) => self.trips_with_jumps(trips, start),
            Part::While(test, trips) => {
                self.jump_unless(*test, done);
                self.trips_with_jumps(trips, start);
            }
            Part::If(test, first, second) => {
                let otherwise = self.label();
                self.jump_unless(*test, otherwise);
                self.parts(first);
                self.add(Statement::Goto(done));
                self.add(Statement::Target(otherwise));
                self.parts(second);
            }
        }
        self.add(Statement::Target(done));
    }

    fn jump_unless(&mut self, test: ExprId, to: TargetId) {
        let test = self.code.test(self.program, test);
        self.code.take().into_iter().for_each(|block| self.add(block));
        let jump = Statement::Branch(self.program.negated(test), to);
        self.add(jump);
    }

    /// The last of `trips` goes on to `then`.
    fn trips_with_jumps(&mut self, trips: &[Trip], then: TargetId) {
        let items = Vec::from_iter(self.text.items_from_header());
        for (index, trip) in trips.iter().enumerate() {
            let next_trip = if index + 1 == trips.len() { then } else { self.label() };
            self.copy(trip, &items, Some(next_trip), |writer, pos| writer.fall_from(trip, pos, next_trip));
            if next_trip != then {
                self.add(Statement::Target(next_trip));
            }
        }
    }

    /// Adds the jump that takes the place of falling through from `pos`, if the next line is not its copy.
    fn fall_from(&mut self, trip: &Trip, pos: Pos, next_trip: TargetId) {
        let below = pos.next();
        if below == self.text.header {
            self.add(Statement::Goto(next_trip));
        } else if !self.text.has(below) && !self.program.statement(pos).always_jumps() {
            let is_goto =
                below < self.program.end() && matches!(self.program.statement(below), Statement::Goto(_));
            let target = match self.end {
                _ if is_goto || below != self.text.follower() => {
                    self.editor.target_for(self.program, pos, below)
                }
                Some(end) => end,
                None => {
                    let end = self.label();
                    *self.end.insert(end)
                }
            };
            self.leave(trip, pos, Statement::Goto(target));
        }
    }
}

/// With `if`, `while`, `repeat` and `break`.
impl Writer<'_> {
    fn as_statement(&mut self, part: &Part) {
        let (first, last) = (self.text.header, self.cfg.flow.last(self.text.header));
        match part {
            Part::Block(block) => self.add(*block),
            Part::Straight(trips) => {
                let needs_loop = self.text.has_break || trips.iter().any(|trip| self.leaves(trip).is_none());
                let always = self.program.intern(Node::Bool(true));
                needs_loop.then(|| self.add(Statement::Repeat));
                trips.iter().for_each(|trip| self.trip_as_statements(trip, true, needs_loop));
                needs_loop.then(|| self.add(Statement::Until(always)));
            }
            Part::Loop(trips) => {
                let own = if self.own_test() == first { 0 } else { trips.len() - 1 };
                self.lines.push((first, self.statement(&trips[0], first)));
                for (index, trip) in trips.iter().enumerate() {
                    self.trip_as_statements(trip, index != own, true);
                }
                self.lines.push((last, self.statement(&trips[own], last)));
            }
            Part::While(test, trips) => {
                self.add(Statement::While(*test));
                trips.iter().for_each(|trip| self.trip_as_statements(trip, true, true));
                self.add(Statement::Od);
            }
            Part::If(test, first, second) => {
                self.add(Statement::If(*test));
                self.parts(first);
                self.add(Statement::Else);
                self.parts(second);
                self.add(Statement::Fi);
            }
        }
    }

    /// The place of the `while` or of the `until`.
    fn own_test(&self) -> Pos {
        let header = self.text.header;
        if self.program.statement(header).is_test() { header } else { self.cfg.flow.last(header) }
    }

    /// Whether that test leaves the loop on this `trip`, if that is known.
    fn leaves(&self, trip: &Trip) -> Option<bool> {
        let test = self.own_test();
        let holds = match self.program.statement(test).expr().map(|test| self.program.node(test)) {
            Some(Node::Bool(holds)) => holds,
            _ => *trip.outcomes.get(&test)?,
        };
        Some(holds != (test == self.text.header))
    }

    /// The loop's own test, if it is `with_test`, becomes an `if` with a `break`.
    fn trip_as_statements(&mut self, trip: &Trip, with_test: bool, can_break: bool) {
        let (text, test) = (self.text, self.own_test());
        let (tests_first, leaves) =
            (test == text.header, if with_test { self.leaves(trip) } else { Some(false) });
        let body = &text.items[1..text.items.len() - 1];
        if !tests_first {
            self.copy(trip, body, None, |_, _| {});
        }
        match (leaves, self.statement(trip, test).expr()) {
            (None, Some(condition)) => {
                let condition = if tests_first { self.program.negated(condition) } else { condition };
                self.lines.push((test, Statement::If(condition)));
                self.leave(trip, test, Statement::Break);
                self.add(Statement::Fi);
            }
            (Some(true), _) if can_break => self.leave(trip, test, Statement::Break),
            _ => {}
        }
        if tests_first && leaves != Some(true) {
            self.copy(trip, body, None, |_, _| {});
        }
    }
}

/// `lines` without the jumps and labels that only their being pieced together has made.
fn without_needless_jumps(program: &mut Program, mut lines: Vec<Line>) -> Vec<Line> {
    loop {
        let wanted: HashSet<TargetId> =
            lines.iter().filter_map(|(_, statement)| statement.target()).collect();
        let (count, mut kept) = (lines.len(), Vec::<Line>::new());
        for (like, statement) in lines {
            let is_flat = !statement.opens_body() && !statement.closes_body();
            match (&kept[..], statement) {
                (_, Statement::Target(label)) if !wanted.contains(&label) => continue,
                (_, Statement::Target(label)) => drop_jump_to(program, &mut kept, label),
                ([.., (_, above)], _) if above.always_jumps() && is_flat => continue,
                _ => {}
            }
            kept.push((like, statement));
        }
        if kept.len() == count {
            return kept;
        }
        lines = kept;
    }
}

/// Drops a `goto` that the next line, which has this `label`, can do without.
fn drop_jump_to(program: &mut Program, lines: &mut Vec<Line>, label: TargetId) {
    let end =
        lines.iter().rposition(|(_, line)| !matches!(line, Statement::Target(_))).map_or(0, |last| last + 1);
    match lines[..end] {
        [.., (_, Statement::Goto(to))] if to == label => _ = lines.remove(end - 1),
        [.., (like, jump @ Statement::Branch(test, to)), (_, Statement::Goto(other))]
            if to == label && !program.has_effect(jump) =>
        {
            lines[end - 2] = (like, Statement::Branch(program.negated(test), other));
            lines.remove(end - 1);
        }
        _ => {}
    }
}
