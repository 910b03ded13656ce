//! What the passes make of one program, worked out once for each program on the way.
//!
//! Orders that differ only in passes that commute, or that cannot fire, come to a known program, and cost nothing
//! from there. The climb and the shortening both try their pipelines on this table.

use hashbrown::HashMap;
use rayon::prelude::*;
use whilec_frontend::{Id, IdVec, Program, Shape, id_type};
use whilec_transform::internal::Subject;
use whilec_transform::{NoFixedPoint, Pass, Pipeline, Remarks};

use crate::Costs;
use crate::identity::Identity;
use crate::neighbours::MAX_STEPS;
use crate::problem::Problem;

/// A run of this many steps is as much work as a pass on one line.
const STEPS_PER_WORK: u64 = 16;

/// The work that the process of an outside pass counts as.
const WORK_PER_PROCESS: u64 = 2000;

/// The programs that one search holds have about this many lines in all.
pub(crate) const MAX_LINES_HELD: usize = 1_000_000;

/// A group that is still changing after so many rounds is taken not to settle.
const MAX_ROUNDS: usize = 64;

id_type! {
    /// A distinct program.
    pub(crate) StateId
}

struct State {
    program: Program,
    /// For each pass of the search, what it gives.
    successors: Vec<Option<StateId>>,
    costs: Option<Costs>,
}

pub(crate) struct Memo<'a> {
    problem: &'a Problem,
    identity: Identity,
    states: IdVec<StateId, State>,
    known: HashMap<Shape, StateId>,
    /// The lines that it holds.
    lines: usize,
    /// The lines that passes have gone over, and the same for runs.
    pub work: u64,
}

pub(crate) fn lines(program: &Program) -> usize {
    program.bodies().map(|body| body.items().len()).sum()
}

impl<'a> Memo<'a> {
    pub fn new(problem: &'a Problem) -> Memo<'a> {
        let (identity, (states, known)) = (Identity::among(&problem.passes), Default::default());
        let mut memo = Memo { problem, identity, states, known, lines: 0, work: 0 };
        // What other threads find out about the program must not change the count of work.
        let mut original = problem.original.clone();
        original.clear_caches();
        memo.add(original);
        memo
    }

    pub fn original(&self) -> StateId {
        StateId::new(0)
    }

    /// Forgets all but the original, if it holds more than so many lines.
    pub fn keep_within(&mut self, lines: usize) {
        if self.lines > lines {
            *self = Memo { work: self.work, ..Memo::new(self.problem) };
        }
    }

    /// What `pipeline` makes of the program `from`. `None` if a group does not settle.
    pub fn drive(&mut self, from: StateId, pipeline: &Pipeline) -> Option<StateId> {
        let mut cursor = Cursor { at: from, memo: self };
        pipeline.drive(&mut cursor).ok()?;
        Some(cursor.at)
    }

    pub fn costs(&mut self, id: StateId) -> Costs {
        let state = &mut self.states[id];
        self.work += 1;
        *state.costs.get_or_insert_with(|| {
            let costs = self.problem.meter.measure(&state.program);
            self.work += costs.size + costs.steps / STEPS_PER_WORK;
            costs
        })
    }

    /// What `pass`, which is one of the search, makes of the program `from`.
    pub fn apply(&mut self, from: StateId, pass: &Pass) -> StateId {
        let index = self.problem.place_of(pass).expect("the search has the pass");
        if let Some(known) = self.states[from].successors[index] {
            return known;
        }
        let mut program = self.states[from].program.clone();
        let changed = if pass.command().is_some() {
            self.work += WORK_PER_PROCESS;
            self.problem.referee.apply(pass, &mut program)
        } else {
            pass.run_on(&mut program, &mut Remarks::off(), |body| {
                if !pass.is_known_idle(body) {
                    self.work += body.items().len() as u64;
                }
                true
            })
        };
        let to = if changed { self.add(program) } else { from };
        self.states[from].successors[index] = Some(to);
        to
    }

    fn add(&mut self, program: Program) -> StateId {
        self.work += lines(&program) as u64;
        *self.known.entry(self.identity.of(&program)).or_insert_with(|| {
            self.lines += lines(&program);
            self.states.push(State {
                program,
                successors: vec![None; self.problem.passes.len()],
                costs: None,
            })
        })
    }
}

/// The tables of several programs, for a search of one pipeline for all of them.
pub(crate) struct Memos<'a>(pub Vec<Memo<'a>>);

impl<'a> Memos<'a> {
    pub fn new(problems: &[&'a Problem]) -> Memos<'a> {
        Memos(problems.iter().map(|problem| Memo::new(problem)).collect())
    }

    /// The [work](Memo::work) of all of them.
    pub fn work(&self) -> u64 {
        self.0.iter().map(|memo| memo.work).sum()
    }

    /// Makes each keep within its share of the memory. No [`StateId`] is valid afterwards.
    pub fn make_room(&mut self) {
        let share = MAX_LINES_HELD / self.0.len();
        self.0.iter_mut().for_each(|memo| memo.keep_within(share));
    }

    /// The costs of what `pipeline` makes of each original. `None` if a group does not settle.
    pub fn costs_after(&mut self, pipeline: &Pipeline) -> Option<Vec<Costs>> {
        self.make_room();
        // Even a pipeline of which all is known takes time.
        self.0[0].work += MAX_STEPS as u64;
        let costs =
            |memo: &mut Memo<'a>| memo.drive(memo.original(), pipeline).map(|result| memo.costs(result));
        // Every table does its work, so that the count of it does not hang on the threads.
        let all: Vec<Option<Costs>> = self.0.par_iter_mut().map(costs).collect();
        all.into_iter().collect()
    }
}

/// Where in the table a pipeline has got to.
struct Cursor<'a, 'b> {
    memo: &'a mut Memo<'b>,
    at: StateId,
}

impl Subject for Cursor<'_, '_> {
    type Error = NoFixedPoint;

    fn apply(&mut self, pass: &Pass) -> Result<bool, NoFixedPoint> {
        let from = self.at;
        self.at = self.memo.apply(from, pass);
        Ok(self.at != from)
    }

    fn program(&self) -> &Program {
        &self.memo.states[self.at].program
    }

    fn max_rounds(&self) -> usize {
        MAX_ROUNDS
    }

    fn may_shrink(&mut self, group: &Pipeline) -> bool {
        let result = self.memo.drive(self.at, group);
        result.is_none_or(|result| self.memo.states[result].program.size() < self.program().size())
    }
}
