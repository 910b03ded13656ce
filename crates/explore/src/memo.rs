//! What the passes make of one program, worked out once for each program on the way.
//!
//! Orders that differ only in passes that commute, or that cannot fire, come to a known program, and
//! cost nothing from there. A pass is not run again on a procedure that it has left alone.

use hashbrown::HashMap;
use whilec_frontend::{Id, IdVec, Program, Shape, id_type};
use whilec_transform::{Pass, Remarks};

use crate::identity::Identity;
use crate::{Costs, Meter};

/// A run of this many steps is as much work as a pass on one line.
const STEPS_PER_WORK: u64 = 16;
/// A group that is still changing after so many rounds is taken not to settle.
const MAX_ROUNDS: usize = 64;

/// One pass, or a `fix` of several. They go by their places among those of the search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Pass(usize),
    Fix(Vec<usize>),
}

id_type! {
    /// A distinct program.
    StateId
}

id_type! {
    /// A procedure as it stands in some programs, with callees that do the same in all of them.
    BodyId
}

struct State {
    program: Program,
    bodies: Vec<BodyId>,
    successors: Vec<Option<StateId>>,
    costs: Option<Costs>,
}

pub(crate) struct Memo<'a> {
    passes: &'a [Pass],
    meter: &'a Meter,
    states: IdVec<StateId, State>,
    known: HashMap<Shape, StateId>,
    /// For each procedure, the passes that have left it alone.
    idle: IdVec<BodyId, Vec<bool>>,
    /// The lines that it holds.
    lines: usize,
    /// The lines that passes have gone over, and the same for runs.
    pub work: u64,
}

pub(crate) fn lines(program: &Program) -> usize {
    program.bodies().map(|body| body.items().len()).sum()
}

impl<'a> Memo<'a> {
    pub fn new(program: &Program, passes: &'a [Pass], meter: &'a Meter) -> Memo<'a> {
        let (states, known, idle) = Default::default();
        let mut memo = Memo { passes, meter, states, known, idle, lines: 0, work: 0 };
        let bodies = program.procedures().iter().map(|_| memo.new_body()).collect();
        memo.add(program.clone(), bodies);
        memo
    }

    /// Forgets all but the original, if it holds more than so many lines.
    pub fn keep_within(&mut self, lines: usize) {
        if self.lines > lines {
            *self = Memo {
                work: self.work,
                ..Memo::new(&self.states[StateId::new(0)].program, self.passes, self.meter)
            };
        }
    }

    /// The costs of what `steps` make of the original. `None` if a group does not settle.
    pub fn costs(&mut self, steps: &[Step]) -> Option<Costs> {
        let id = steps.iter().try_fold(StateId::new(0), |id, step| match step {
            Step::Pass(pass) => Some(self.apply(id, *pass)),
            Step::Fix(group) => self.settle(id, group),
        })?;
        let state = &mut self.states[id];
        self.work += 1;
        Some(*state.costs.get_or_insert_with(|| {
            let costs = self.meter.measure(&state.program);
            self.work += costs.size + costs.steps / STEPS_PER_WORK;
            costs
        }))
    }

    fn settle(&mut self, mut id: StateId, group: &[usize]) -> Option<StateId> {
        (0..MAX_ROUNDS).find_map(|_| {
            let next = group.iter().fold(id, |id, &pass| self.apply(id, pass));
            (std::mem::replace(&mut id, next) == next).then_some(next)
        })
    }

    fn apply(&mut self, from: StateId, pass: usize) -> StateId {
        let state = &self.states[from];
        if let Some(known) = state.successors[pass] {
            return known;
        }
        let (mut program, mut bodies) = (state.program.clone(), state.bodies.iter());
        let changed = self.passes[pass].run_on(&mut program, &mut Remarks::off(), |body| {
            let is_wanted = bodies.next().is_none_or(|&own| !self.idle[own][pass]);
            self.work += if is_wanted { body.items().len() as u64 } else { 0 };
            is_wanted
        });
        let bodies = self.bodies_after(from, pass, &program);
        let to = if changed { self.add(program, bodies) } else { from };
        *self.states[from].successors[pass].insert(to)
    }

    /// The procedures of `result`, which `pass` has made of the program `from`.
    fn bodies_after(&mut self, from: StateId, pass: usize, result: &Program) -> Vec<BodyId> {
        let kept = |body: &Program| {
            let state = &self.states[from];
            let index = state.program.summary(body.procedure_name()?)?.index;
            let old = &state.program.procedures()[index];
            let is_same = old.statements().eq(body.statements())
                && old.live_out() == body.live_out()
                && old.callees().eq(body.callees());
            is_same.then_some(state.bodies[index])
        };
        let kept: Vec<Option<BodyId>> = result.procedures().iter().map(kept).collect();
        kept.iter().flatten().for_each(|&body| self.idle[body][pass] = true);
        kept.into_iter().map(|body| body.unwrap_or_else(|| self.new_body())).collect()
    }

    fn new_body(&mut self) -> BodyId {
        self.idle.push(vec![false; self.passes.len()])
    }

    fn add(&mut self, program: Program, bodies: Vec<BodyId>) -> StateId {
        self.work += lines(&program) as u64;
        *self.known.entry(Identity::among(self.passes).of(&program)).or_insert_with(|| {
            self.lines += lines(&program);
            self.states.push(State {
                program,
                bodies,
                successors: vec![None; self.passes.len()],
                costs: None,
            })
        })
    }
}
