//! Symbolic execution of one program, from one event to the next.

use std::ops::Range;

use whilec_frontend::{ExprId, Flow, Id, IdVec, Pos, Program, Statement, Var};

use super::evaluate::Evaluator;
use super::terms::{Term, Terms, Time};
use crate::inputs::mix;

/// What a program does that is more than an assignment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event<'a> {
    Print(Term),
    PrintText(&'a str),
    Read,
    If(Term),
    /// The end of the first arm, whether or not a second is written.
    Else,
    Fi,
    While,
    Od,
    End,
}

/// The variables that each `if` and loop assigns. Each such pair is a *slot*, which gets a φ.
pub(super) struct Layout {
    flow: Flow,
    slots_of: IdVec<Pos, Range<u32>>,
    vars: Vec<Var>,
    /// The slots whose merge is known to be a constant.
    pub constants: Vec<Option<i64>>,
}

impl Layout {
    pub fn of(program: &Program) -> Layout {
        let (mut slots_of, mut vars) = (IdVec::filled(0..0, program.items().len()), Vec::new());
        let (mut assigned, mut open) = (Vec::new(), Vec::new());
        for (pos, statement) in program.statements() {
            assigned.extend(statement.defined());
            if statement.is_test() {
                open.push((pos, std::mem::take(&mut assigned)));
            } else if let Some((test, outer)) =
                open.pop_if(|_| matches!(statement, Statement::Fi | Statement::Od))
            {
                let mut inner = std::mem::replace(&mut assigned, outer);
                inner.sort_unstable();
                inner.dedup();
                slots_of[test] = vars.len() as u32..(vars.len() + inner.len()) as u32;
                vars.extend(&inner);
                assigned.extend(inner);
            }
        }
        Layout { flow: Flow::of(program), slots_of, constants: vec![None; vars.len()], vars }
    }

    fn slots(&self, test: Pos) -> impl Iterator<Item = (usize, Var)> {
        self.slots_of[test].clone().map(|slot| (slot as usize, self.vars[slot as usize]))
    }
}

/// An `if` or loop that the walk is inside of.
struct Open {
    test: Pos,
    /// `None` for an `if` whose test is constant: its arm counts as straight-line code.
    condition: Option<Term>,
    /// For each slot: the value before the `if`, then that after its first arm; or the loop's merge.
    saved: Vec<Term>,
    in_second_arm: bool,
}

/// A φ, with what decides between its operands.
pub(super) struct Merged {
    pub slot: usize,
    pub term: Term,
    pub test: Pos,
    pub condition: Term,
}

pub(super) struct Side<'a> {
    pub program: &'a Program,
    layout: &'a Layout,
    pub pos: Pos,
    pub values: IdVec<Var, Term>,
    open: Vec<Open>,
    /// The trap conditions evaluated since they were last taken, each with its place.
    pub traps: Vec<(Term, Pos)>,
    pub phis: Vec<Merged>,
}

impl<'a> Side<'a> {
    pub fn new(program: &'a Program, layout: &'a Layout, terms: &mut Terms) -> Self {
        let values =
            (0..program.var_count()).map(|index| terms.input(program.name(Var::new(index)))).collect();
        Side {
            program,
            layout,
            pos: Pos::new(0),
            values,
            open: Vec::new(),
            traps: Vec::new(),
            phis: Vec::new(),
        }
    }

    /// Runs up to the next event, which the caller then passes with the method of its name.
    pub fn advance(&mut self, terms: &mut Terms) -> Event<'a> {
        while self.pos < self.program.end() {
            let (pos, flow) = (self.pos, &self.layout.flow);
            let inlined = self.open.last().is_some_and(|open| open.condition.is_none());
            match self.program.statement(pos) {
                Statement::Assign(var, expr) => self.values[var] = self.evaluate(terms, expr),
                Statement::Skip => {}
                Statement::Read(_) => return Event::Read,
                Statement::Print(expr) => return Event::Print(self.evaluate(terms, expr)),
                Statement::PrintText(text) => return Event::PrintText(self.program.text(text)),
                Statement::If(test) => {
                    let condition = self.evaluate(terms, test);
                    let Some(holds) = terms.constant(condition) else { return Event::If(condition) };
                    if holds == 0 {
                        self.pos = flow.partner(pos);
                    }
                    if self.pos != flow.last(pos) {
                        self.open.push(Open {
                            test: pos,
                            condition: None,
                            saved: Vec::new(),
                            in_second_arm: false,
                        });
                    }
                }
                Statement::Else | Statement::Fi if inlined => self.pos = flow.last(self.leave().test),
                Statement::Fi if self.open.last().is_some_and(|open| open.in_second_arm) => return Event::Fi,
                Statement::Else | Statement::Fi => return Event::Else,
                // A loop's test is charged to the two edges into it, where a pass would put its parts.
                Statement::While(test) => {
                    let first_time = self.evaluate(terms, test);
                    if terms.constant(first_time) != Some(0) {
                        return Event::While;
                    }
                    self.pos = flow.partner(pos);
                }
                Statement::Od => {
                    self.evaluate(terms, self.test_at(flow.partner(pos)));
                    return Event::Od;
                }
                _ => unreachable!("only plain programs are walked in step"),
            }
            self.skip();
        }
        Event::End
    }

    pub fn skip(&mut self) {
        self.pos = self.pos.next();
    }

    pub fn read(&mut self, value: Term) {
        if let Statement::Read(var) = self.program.statement(self.pos) {
            self.values[var] = value;
        }
        self.skip();
    }

    pub fn enter_if(&mut self, condition: Term) {
        let saved = self.layout.slots(self.pos).map(|(_, var)| self.values[var]).collect();
        self.open.push(Open { test: self.pos, condition: Some(condition), saved, in_second_arm: false });
        self.skip();
    }

    pub fn enter_else(&mut self) {
        let open = self.open.last_mut().expect("an else has an if");
        for ((_, var), saved) in self.layout.slots(open.test).zip(&mut open.saved) {
            std::mem::swap(&mut self.values[var], saved);
        }
        open.in_second_arm = true;
        if self.program.statement(self.pos) == Statement::Else {
            self.skip();
        }
    }

    pub fn leave_if(&mut self, terms: &mut Terms, time: Time) {
        let Open { test, condition, saved, .. } = self.leave();
        let condition = condition.expect("an inlined if has no events");
        let sampled = (mix(2, terms[condition].sample as u64) & 1) as usize;
        for ((slot, var), from_first) in self.layout.slots(test).zip(saved) {
            self.values[var] = match (self.layout.constants[slot], self.values[var]) {
                (Some(value), _) => terms.num(value),
                (None, from_second) if from_second == from_first => from_first,
                (None, from_second) => {
                    let term = terms.phi(time, self.program.name(var), [from_first, from_second], sampled);
                    self.phis.push(Merged { slot, term, test, condition });
                    term
                }
            };
        }
        self.skip();
    }

    /// Returns the loop's test, as it is at any trip.
    pub fn enter_loop(&mut self, terms: &mut Terms, time: Time) -> Term {
        let (test, mut saved) = (self.pos, Vec::new());
        for (slot, var) in self.layout.slots(test) {
            self.values[var] = match self.layout.constants[slot] {
                Some(value) => terms.num(value),
                None => terms.phi(time, self.program.name(var), [self.values[var]; 2], 0),
            };
            saved.push(self.values[var]);
        }
        let charged = self.traps.len();
        let condition = self.evaluate(terms, self.test_at(test));
        self.traps.truncate(charged);
        let slots = self
            .layout
            .slots(test)
            .zip(&saved)
            .filter(|&((slot, _), _)| self.layout.constants[slot].is_none());
        self.phis.extend(slots.map(|((slot, _), &term)| Merged { slot, term, test, condition }));
        self.open.push(Open { test, condition: Some(condition), saved, in_second_arm: false });
        self.skip();
        condition
    }

    pub fn leave_loop(&mut self, terms: &mut Terms) {
        let Open { test, saved, .. } = self.leave();
        for ((_, var), at_head) in self.layout.slots(test).zip(saved) {
            terms.close_loop(at_head, std::mem::replace(&mut self.values[var], at_head));
        }
        self.skip();
    }

    fn leave(&mut self) -> Open {
        self.open.pop().expect("every marker has a test")
    }

    fn test_at(&self, pos: Pos) -> ExprId {
        self.program.statement(pos).expr().expect("a loop has a test")
    }

    fn evaluate(&mut self, terms: &mut Terms, expr: ExprId) -> Term {
        let mut evaluator =
            Evaluator { program: self.program, values: &self.values, terms, heap: None, traps: Vec::new() };
        let value = evaluator.evaluate(expr);
        self.traps.extend(evaluator.traps.into_iter().map(|condition| (condition, self.pos)));
        value
    }
}
