//! Solves a separable problem by walking a program of `if`s and `while`s at most twice.
//!
//! Let the body of a loop have the transfer function f. If each block either sets a key or leaves
//! it alone, then a second trip adds nothing to the first, and the state at the loop's head is
//! `in ⊔ f(in)`. What `f(in)` adds to `in` is set by the body, whatever came in. So a first walk of
//! an outermost loop, which ignores back edges into the bodies, learns what each loop in it adds.
//! The second walk joins that in at each head, and so has the final state everywhere.

use std::ops::Range;

use whilec_frontend::{Flow, Id, Pos, Program, Statement};

use super::problem::{Problem, State};
use crate::Direction;

/// What an item means to the flow, whichever way that goes.
enum Event {
    Block,
    Branch,
    OtherArm,
    Join,
    EnterLoop { test: Pos },
    LeaveLoop { test: Pos },
}

struct Walker<'a, P: Problem> {
    program: &'a Program,
    flow: &'a Flow,
    problem: &'a mut P,
    state: &'a mut State<P>,
    /// For each open `if`, where its part of `first_arms` starts.
    branches: Vec<usize>,
    /// What the arm that was walked first has changed.
    first_arms: Vec<(P::Key, P::Value)>,
    /// For each loop of the current nest, in order of entry, its part of `additions`.
    loops: Vec<Range<usize>>,
    /// What one trip adds to the state at a loop's head.
    additions: Vec<(P::Key, P::Value)>,
}

pub(super) fn walk<P: Problem>(program: &Program, flow: &Flow, problem: &mut P, state: &mut State<P>) {
    let (branches, first_arms, loops, additions) = Default::default();
    Walker { program, flow, problem, state, branches, first_arms, loops, additions }.settle();
}

impl<P: Problem> Walker<'_, P> {
    #[inline]
    fn event(&self, pos: Pos) -> Event {
        match (self.program.statement(pos), P::DIRECTION) {
            (Statement::If(_), Direction::Forward) | (Statement::Fi, Direction::Backward) => Event::Branch,
            (Statement::Fi, Direction::Forward) | (Statement::If(_), Direction::Backward) => Event::Join,
            (Statement::Else, _) => Event::OtherArm,
            (Statement::While(_), Direction::Forward) => Event::EnterLoop { test: pos },
            (Statement::Od, Direction::Backward) => Event::EnterLoop { test: self.flow.partner(pos) },
            (Statement::Od, Direction::Forward) => Event::LeaveLoop { test: self.flow.partner(pos) },
            (Statement::While(_), Direction::Backward) => Event::LeaveLoop { test: pos },
            _ => Event::Block,
        }
    }

    /// The second walk, which is the only one outside of loops.
    fn settle(&mut self) {
        let mut entered = 0;
        for pos in P::DIRECTION.order(self.program.positions()) {
            match self.event(pos) {
                Event::EnterLoop { test } => {
                    if entered == self.loops.len() {
                        self.survey(test);
                        entered = 0;
                    }
                    for &(key, added) in &self.additions[self.loops[entered].clone()] {
                        let current = self.state.get(key);
                        let joined =
                            if current == added { current } else { self.problem.join(current, added, pos) };
                        if self.state.set(key, joined) {
                            self.problem.changed(key, joined);
                        }
                    }
                    entered += 1;
                    self.block(test, true);
                    self.state.mark();
                }
                // Control leaves a loop from its test, not from its body.
                Event::LeaveLoop { .. } => self.undo(),
                event => self.step(event, pos, true),
            }
        }
    }

    /// The first walk of the outermost loop at `test`. It leaves the state as it was.
    fn survey(&mut self, test: Pos) {
        self.loops.clear();
        self.additions.clear();
        self.state.mark();
        let mut open = Vec::new();
        for pos in P::DIRECTION.order((test.index()..self.flow.partner(test).index() + 1).map(Pos::new)) {
            match self.event(pos) {
                Event::EnterLoop { test } => {
                    open.push(self.loops.len());
                    self.loops.push(0..0);
                    self.state.mark();
                    self.block(test, false);
                }
                Event::LeaveLoop { test } => {
                    let start = self.additions.len();
                    self.state.merge(&[], |key, before, after| {
                        let joined = join(self.problem, key, before, after, pos);
                        if joined != before {
                            self.additions.push((key, joined));
                        }
                        joined
                    });
                    self.loops[open.pop().expect("a loop is entered before it is left")] =
                        start..self.additions.len();
                    self.block(test, false);
                }
                event => self.step(event, pos, false),
            }
        }
        self.undo();
    }

    /// Everything but loops, which is the same in both walks.
    #[inline]
    fn step(&mut self, event: Event, pos: Pos, is_final: bool) {
        if let Event::Join = event {
            let start = self.branches.pop().expect("a join follows its branch");
            self.state.merge(&self.first_arms[start..], |key, other, current| {
                join(self.problem, key, other, current, pos)
            });
            self.first_arms.truncate(start);
        }
        self.block(pos, is_final);
        match event {
            Event::Branch => {
                self.branches.push(self.first_arms.len());
                self.state.mark();
            }
            Event::OtherArm => {
                self.state.undo(|key, in_arm, restored| {
                    self.first_arms.push((key, in_arm));
                    self.problem.changed(key, restored);
                });
                self.state.mark();
            }
            _ => {}
        }
    }

    #[inline]
    fn block(&mut self, pos: Pos, is_final: bool) {
        let statement = self.program.statement(pos);
        if statement.is_block() {
            self.problem.block(self.state, pos, statement, is_final);
        }
    }

    fn undo(&mut self) {
        self.state.undo(|key, _, restored| self.problem.changed(key, restored));
    }
}

#[inline]
fn join<P: Problem>(problem: &mut P, key: P::Key, other: P::Value, current: P::Value, pos: Pos) -> P::Value {
    let joined = problem.join(other, current, pos);
    if joined != current {
        problem.changed(key, joined);
    }
    joined
}
