//! The pass manager. Every application of a pass goes through here, in a pipeline and in a search alike.
//!
//! It takes a pass to each body, and spares it those that it is known to leave alone. It repeats the passes of a
//! `fix`. A [`Subject`] says what else is to happen at each application, such as timing, proving or looking it up.

use std::sync::{Mutex, MutexGuard, PoisonError};

use smallvec::SmallVec;
use whilec_frontend::{Program, Shape};

use crate::editor::extensions;
use crate::outside::{self, Misconduct};
use crate::pass::Scope;
use crate::pipeline::Step;
use crate::{Pass, Pipeline, Remarks};

/// Nearly every `fix` settles sooner, and so never pays for the search for a cycle.
const FIRST_WATCHED_ROUND: usize = 16;

/// Each round with an outside pass starts a process, so such a `fix` gets only one for each statement, and these.
const SPARE_OUTSIDE_ROUNDS: usize = 64;

/// A `fix` whose passes keep changing the program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("fix({group}) does not settle: {symptom}")]
pub struct NoFixedPoint {
    group: String,
    symptom: String,
}

/// The built-in passes that have left a body as it is. It is in the cache of the body, so any edit empties it.
#[derive(Default)]
struct IdlePasses(Mutex<SmallVec<[&'static str; 8]>>);

impl IdlePasses {
    fn names(&self) -> MutexGuard<'_, SmallVec<[&'static str; 8]>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Pass {
    /// Applies the pass once to each procedure and to the main program, and says whether the program has changed.
    pub fn run(&self, program: &mut Program, remarks: &mut Remarks) -> bool {
        self.try_run(program, remarks).unwrap_or(false)
    }

    /// The same, but an outside pass that gives no program is an error, and not one that changes nothing.
    #[doc(hidden)]
    pub fn try_run(&self, program: &mut Program, remarks: &mut Remarks) -> Result<bool, Misconduct> {
        match self.filter {
            Some(filter) => outside::apply(self.name(), filter, program),
            None => Ok(self.run_on(program, remarks, |_| true)),
        }
    }

    /// As [`Self::run`], but only for the bodies that are `wanted`. It is asked of each in turn, the main program last.
    pub fn run_on(
        &self,
        program: &mut Program,
        remarks: &mut Remarks,
        mut wanted: impl FnMut(&Program) -> bool,
    ) -> bool {
        program.edit_bodies(|body| {
            // Even an idle pass has near misses to tell of.
            if !wanted(body) || !self.applies_to(body) || (!remarks.is_on() && self.is_known_idle(body)) {
                return false;
            }
            let changed = extensions::run_on_plain_form(self, body, remarks);
            if !changed && self.is_built_in {
                let idle = body.cached(IdlePasses::default);
                if !idle.names().contains(&self.name()) {
                    idle.names().push(self.name());
                }
            }
            changed
        })
    }

    /// Whether this is known to leave `body` as it is. A pass of a user may hang on more than the body, and never is.
    #[doc(hidden)]
    pub fn is_known_idle(&self, body: &Program) -> bool {
        !self.applies_to(body)
            || (self.is_built_in && body.cached(IdlePasses::default).names().contains(&self.name()))
    }

    fn applies_to(&self, body: &Program) -> bool {
        match self.scope {
            Scope::EachBody => true,
            Scope::WholeProgram => !body.procedures().is_empty(),
            Scope::MainProgram => body.signature().is_none(),
        }
    }
}

/// What a pipeline works on: a program, and the way in which a pass is applied to it.
pub trait Subject {
    /// What may stop the pipeline.
    type Error: From<NoFixedPoint>;

    /// Applies `pass` once, and says whether the program has changed.
    fn apply(&mut self, pass: &Pass) -> Result<bool, Self::Error>;

    /// The program as it stands.
    fn program(&self) -> &Program;

    /// The most rounds of a `fix`. By default that is far more than the built-in passes can need: it is there for a
    /// pass that only ever adds.
    fn max_rounds(&self) -> usize {
        1000 + 8 * self.program().size() as usize
    }

    /// Whether `group`, which is that of an `ifsmaller`, is to be run.
    fn may_shrink(&mut self, group: &Pipeline) -> bool {
        group.may_shrink(self.program())
    }
}

/// A program with a function that applies passes.
struct WithFunction<'a, Apply>(&'a mut Program, Apply);

impl<Error: From<NoFixedPoint>, Apply: FnMut(&Pass, &mut Program) -> Result<bool, Error>> Subject
    for WithFunction<'_, Apply>
{
    type Error = Error;

    fn apply(&mut self, pass: &Pass) -> Result<bool, Error> {
        self.1(pass, self.0)
    }

    fn program(&self) -> &Program {
        self.0
    }
}

/// A round of a `fix` that later rounds are compared with.
struct Checkpoint {
    round: usize,
    items: usize,
    shape: Shape,
}

impl Pipeline {
    /// Optimizes `program`, and says whether any pass has changed it.
    pub fn run(&self, program: &mut Program) -> Result<bool, NoFixedPoint> {
        self.run_with(program, &mut |pass, program| Ok(pass.run(program, &mut Remarks::off())))
    }

    /// Like [`Self::run`], but leaves each application to `apply`, which may time, show or check it.
    pub fn run_with<Error: From<NoFixedPoint>>(
        &self,
        program: &mut Program,
        apply: &mut impl FnMut(&Pass, &mut Program) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        self.drive(&mut WithFunction(program, apply))
    }

    /// Takes `subject` through the steps, and says whether any has changed it.
    #[doc(hidden)]
    pub fn drive<S: Subject>(&self, subject: &mut S) -> Result<bool, S::Error> {
        let mut changed = false;
        for step in self.steps() {
            changed |= match step {
                Step::Pass(pass) => subject.apply(pass)?,
                Step::Fix(group) => group.repeat(subject)?,
                Step::IfSmaller(group) => subject.may_shrink(group) && group.drive(subject)?,
            };
        }
        Ok(changed)
    }

    /// Tries the steps on a copy. If they fail, they are to be run again where that is reported.
    fn may_shrink(&self, program: &Program) -> bool {
        let (mut copy, mut has_failed) = (program.clone(), false);
        let trial = self.run_with::<NoFixedPoint>(&mut copy, &mut |pass, copy| {
            let changed = pass.try_run(copy, &mut Remarks::off());
            has_failed |= changed.is_err();
            Ok(changed.unwrap_or(false))
        });
        has_failed || trial.is_err() || copy.size() < program.size()
    }

    /// Finds a cycle as Brent does: by comparing each round with the latest whose number is a power of two.
    fn repeat<S: Subject>(&self, subject: &mut S) -> Result<bool, S::Error> {
        let fail = |symptom| Err(NoFixedPoint { group: self.to_string(), symptom }.into());
        let (mut max_rounds, mut checkpoint) = (subject.max_rounds(), None::<Checkpoint>);
        if self.has_outside_pass() {
            max_rounds = max_rounds.min(SPARE_OUTSIDE_ROUNDS + subject.program().size() as usize);
        }
        for round in 1..=max_rounds {
            if !self.drive(subject)? {
                return Ok(round > 1);
            }
            let program = subject.program();
            if let Some(earlier) = &checkpoint
                && earlier.items == program.items().len()
                && earlier.shape == program.shape()
            {
                // If one round brings the program back, it has stopped changing.
                return match round - earlier.round {
                    1 => Ok(true),
                    period => fail(format!("the program comes back every {period} rounds")),
                };
            }
            if round >= FIRST_WATCHED_ROUND && round.is_power_of_two() {
                checkpoint = Some(Checkpoint { round, items: program.items().len(), shape: program.shape() });
            }
        }
        fail(format!("the program still changes after {max_rounds} rounds"))
    }
}
