//! Solves a separable problem by walking a program with no jumps at most twice.
//!
//! Let the body of a loop have the transfer function f. If each block either sets a key or leaves it alone, then
//! a second trip adds nothing to the first, and the state at the loop's header is `in ⊔ f(in)`. What `f(in)` adds
//! to `in` is set by the body, whatever came in. So a first walk of an outermost loop, which ignores back edges,
//! learns the *additions* of each loop in it. The second walk joins those in at each header, and so has the final
//! state everywhere.
//!
//! ```text
//!                    first walk      second walk     (reaching definitions)
//! [x := 1]¹;         x: 1            x: 1
//! while c > 0 do     x: 1            x: 1, 2
//!   [x := 2]²        x: 2            x: 2
//! od                 adds x: 2       x: 1, 2
//! ```

use std::ops::Range;

use whilec_frontend::{Flow, Pos, Program, Statement};

use super::problem::{Problem, State};
use crate::Direction;

/// What an item means to the flow of facts, whichever way that goes.
#[derive(Clone, Copy)]
enum Event {
    Block,
    Branch,
    OtherArm,
    Join,
    EnterLoop(Loop),
    LeaveLoop(Loop),
}

#[derive(Clone, Copy)]
enum Loop {
    /// Facts pass its test on the way in, and leave from there.
    While { test: Pos },
    /// Facts leave from its far end.
    Repeat,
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
    /// What one trip adds to the state at a loop's header.
    additions: Vec<(P::Key, P::Value)>,
}

pub(super) fn solve<P: Problem>(program: &Program, flow: &Flow, problem: &mut P, state: &mut State<P>) {
    let (branches, first_arms, loops, additions) = Default::default();
    Walker { program, flow, problem, state, branches, first_arms, loops, additions }.second_walk();
}

impl<P: Problem> Walker<'_, P> {
    #[inline]
    fn event(&self, pos: Pos) -> Event {
        use Direction::{Backward, Forward};
        match (self.program.statement(pos), P::DIRECTION) {
            (Statement::If(_), Forward) | (Statement::Fi, Backward) => Event::Branch,
            (Statement::Fi, Forward) | (Statement::If(_), Backward) => Event::Join,
            (Statement::Else, _) => Event::OtherArm,
            (Statement::While(_), Forward) => Event::EnterLoop(Loop::While { test: pos }),
            (Statement::Od, Backward) => Event::EnterLoop(Loop::While { test: self.flow.partner(pos) }),
            (Statement::Od, Forward) => Event::LeaveLoop(Loop::While { test: self.flow.partner(pos) }),
            (Statement::While(_), Backward) => Event::LeaveLoop(Loop::While { test: pos }),
            (Statement::Repeat, Forward) | (Statement::Until(_), Backward) => Event::EnterLoop(Loop::Repeat),
            (Statement::Until(_), Forward) | (Statement::Repeat, Backward) => Event::LeaveLoop(Loop::Repeat),
            _ => Event::Block,
        }
    }

    /// Outside of loops, it is the only walk.
    fn second_walk(&mut self) {
        let mut loops_entered = 0;
        for pos in P::DIRECTION.order(self.program.positions()) {
            match self.event(pos) {
                Event::EnterLoop(kind) => {
                    if loops_entered == self.loops.len() {
                        self.first_walk(pos);
                        loops_entered = 0;
                    }
                    self.join_additions(loops_entered, pos);
                    loops_entered += 1;
                    match kind {
                        Loop::While { test } => {
                            self.block(test, true);
                            self.state.mark();
                        }
                        Loop::Repeat => self.block(pos, true),
                    }
                }
                Event::LeaveLoop(Loop::While { .. }) => self.undo(),
                event => self.step(event, pos, true),
            }
        }
    }

    fn join_additions(&mut self, index: usize, header: Pos) {
        for &(key, added) in &self.additions[self.loops[index].clone()] {
            let current = self.state.get(key);
            let joined = if current == added { current } else { self.problem.join(current, added, header) };
            if self.state.set(key, joined) {
                self.problem.changed(key, joined);
            }
        }
    }

    /// Learns the additions of the outermost loop that is entered at `entry`. It leaves the state as it was.
    fn first_walk(&mut self, entry: Pos) {
        self.loops.clear();
        self.additions.clear();
        self.state.mark();
        let (other_end, mut open) = (self.flow.partner(entry), Vec::new());
        for pos in P::DIRECTION.order(entry.min(other_end).up_to(entry.max(other_end).next())) {
            match self.event(pos) {
                Event::EnterLoop(kind) => {
                    open.push(self.loops.len());
                    self.loops.push(0..0);
                    self.state.mark();
                    self.block(if let Loop::While { test } = kind { test } else { pos }, false);
                }
                Event::LeaveLoop(kind) => {
                    let index = open.pop().expect("a loop is entered before it is left");
                    self.loops[index] = self.end_first_trip(kind, pos);
                }
                event => self.step(event, pos, false),
            }
        }
        self.undo();
    }

    /// Notes what the trip that ends at `pos` has added, and takes the state out of the loop.
    fn end_first_trip(&mut self, kind: Loop, pos: Pos) -> Range<usize> {
        let start = self.additions.len();
        match kind {
            Loop::While { test } => {
                self.state.merge(&[], |key, before, after| {
                    let joined = join(self.problem, key, before, after, pos);
                    if joined != before {
                        self.additions.push((key, joined));
                    }
                    joined
                });
                self.block(test, false);
            }
            Loop::Repeat => {
                self.block(pos, false);
                self.state.merge(&[], |key, _, after| {
                    self.additions.push((key, after));
                    after
                });
            }
        }
        start..self.additions.len()
    }

    /// What is the same in both walks.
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
