//! What the passes make of one program, worked out once for each program on the way.
//!
//! Orders that differ only in passes that commute, or that cannot fire, come to a known program, and cost nothing
//! from there. The climb and the shortening both try their pipelines on this table.

use hashbrown::HashMap;
use whilec_frontend::{Id, IdVec, Program, Shape, id_type};
use whilec_transform::internal::Subject;
use whilec_transform::{NoFixedPoint, Pass, Pipeline, Remarks};

use crate::identity::Identity;
use crate::referee::Referee;
use crate::{Costs, Meter};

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
    passes: &'a [Pass],
    meter: &'a Meter,
    referee: &'a Referee,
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
    pub fn new(program: &Program, passes: &'a [Pass], meter: &'a Meter, referee: &'a Referee) -> Memo<'a> {
        let (identity, (states, known)) = (Identity::among(passes), Default::default());
        let mut memo = Memo { passes, meter, referee, identity, states, known, lines: 0, work: 0 };
        // What other threads find out about the program must not change the count of work.
        let mut original = program.clone();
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
            *self = Memo {
                work: self.work,
                ..Memo::new(&self.states[self.original()].program, self.passes, self.meter, self.referee)
            };
        }
    }

    /// The costs of what `pipeline` makes of the original. `None` if a group does not settle.
    pub fn costs_after(&mut self, pipeline: &Pipeline) -> Option<Costs> {
        let mut cursor = Cursor { at: self.original(), memo: self };
        pipeline.drive(&mut cursor).ok()?;
        let result = cursor.at;
        Some(self.costs(result))
    }

    pub fn costs(&mut self, id: StateId) -> Costs {
        let state = &mut self.states[id];
        self.work += 1;
        *state.costs.get_or_insert_with(|| {
            let costs = self.meter.measure(&state.program);
            self.work += costs.size + costs.steps / STEPS_PER_WORK;
            costs
        })
    }

    /// What `pass`, which is one of the search, makes of the program `from`.
    pub fn apply(&mut self, from: StateId, pass: &Pass) -> StateId {
        let index = self
            .passes
            .iter()
            .position(|known| known.name() == pass.name())
            .expect("the search has the pass");
        if let Some(known) = self.states[from].successors[index] {
            return known;
        }
        let mut program = self.states[from].program.clone();
        let changed = if pass.command().is_some() {
            self.work += WORK_PER_PROCESS;
            self.referee.apply(pass, &mut program)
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
            self.states.push(State { program, successors: vec![None; self.passes.len()], costs: None })
        })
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
}
