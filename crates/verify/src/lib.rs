//! What WHILE programs do, and whether two of them do the same.
//!
//! This crate checks the passes, so it shares little with them. From `whilec-frontend` it has the program's
//! representation, its flow of control, the summaries of procedures, and which expressions may fail. From
//! `whilec-analysis` it has the arithmetic of intervals.
//!
//! ```
//! use whilec_verify::{Verdict, compare};
//!
//! let before = whilec_frontend::Program::from_text("while n > 0 do print a + b; n := n - 1 od")?;
//! let after = whilec_frontend::Program::from_text("t := b + a; while 0 < n do print t; n := n - 1 od")?;
//! assert!(matches!(compare(&before, &after), Verdict::Proved));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod behaviour;
mod fault;
pub mod generate;
mod heap;
mod inputs;
mod machine;
mod pools;
mod printed;
mod prover;
mod search;

use std::cell::LazyCell;

pub use behaviour::{Behaviour, Ending, Event, MAX_OBSERVED_STEPS};
pub use fault::{Fault, MAX_CELLS, MAX_STACK};
pub use inputs::{Inputs, cell_index, cell_name, variable_of};
pub use machine::{Cost, Machine, Output, Weights, World};
#[doc(hidden)]
pub use machine::{Count, Profile};
pub use prover::Stuck;
pub use search::Counterexample;
use whilec_frontend::Program;

use self::search::Effort;

/// Whether two programs behave alike.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// They do, for every input and any number of loop trips.
    Proved,
    /// They do not, on this input.
    Refuted(Box<Counterexample>),
    /// There is no proof, and no difference was found.
    #[non_exhaustive]
    Unknown {
        /// How many inputs were tried.
        runs: usize,
        /// On how many of them a run was cut short.
        cut_short: usize,
        /// Where the proof stuck.
        stuck: Stuck,
    },
}

/// Decides whether two programs do the same reads and prints, end the same way, and leave the same
/// values in the variables that are live-out in either. Variables are matched by name.
pub fn compare(first: &Program, second: &Program) -> Verdict {
    Rules::default().compare(first, second)
}

/// As [`compare`], but it gives up far sooner where there is no proof. It misses a few proofs about tangled loops,
/// and a difference that only very long runs, or very few inputs, show.
pub fn compare_briefly(first: &Program, second: &Program) -> Verdict {
    Rules::default().compare_briefly(first, second)
}

/// What counts as behaving alike. By default, two runs have to fail alike too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// Whether a run on which the first program fails is compared only up to that point.
    pub may_drop_errors: bool,
}

impl Rules {
    /// [`compare`], by these rules.
    pub fn compare(self, first: &Program, second: &Program) -> Verdict {
        self.compare_with(first, second, Effort::FULL)
    }

    /// [`compare_briefly`], by these rules.
    pub fn compare_briefly(self, first: &Program, second: &Program) -> Verdict {
        self.compare_with(first, second, Effort::BRIEF)
    }

    /// Whether the `second` run surely breaks these rules, however one that was cut short goes on.
    pub fn is_broken_by(self, first: &Behaviour, second: &Behaviour) -> bool {
        first.parts_from(second) && !self.excuses(first, second)
    }

    /// The difference that the programs show on these `inputs` within `max_trips`, if any, with the inputs made small.
    #[doc(hidden)]
    pub fn refute_on(
        self,
        [first, second]: [&Program; 2],
        inputs: &Inputs,
        max_trips: u64,
    ) -> Option<Counterexample> {
        search::refute_on(&aligned(first, second).0, self, inputs, max_trips)
    }

    /// Whether `first` fails, and the other program may then do anything.
    #[doc(hidden)]
    pub fn waives_ending_of(self, first: &Behaviour) -> bool {
        self.may_drop_errors && first.ending.is_error()
    }

    /// Whether `second` does all that is asked of it before `first` fails.
    fn excuses(self, first: &Behaviour, second: &Behaviour) -> bool {
        self.waives_ending_of(first) && second.events.starts_with(&first.events)
    }

    fn compare_with(self, first: &Program, second: &Program, effort: Effort) -> Verdict {
        let (programs, take_the_same) = aligned(first, second);
        // To try every way to a proof costs far more than a few runs, which show most differences.
        let quick = LazyCell::new(|| search::refute_quickly(&programs, self));
        let Err(stuck) =
            take_the_same.and_then(|()| prover::prove(&programs, self, &|| quick.is_none(), effort.retries))
        else {
            return Verdict::Proved;
        };
        match quick.clone().map_or_else(|| search::refute(&programs, self, effort), Ok) {
            Ok(counterexample) => Verdict::Refuted(Box::new(counterexample)),
            Err(search::Tally { runs, cut_short }) => Verdict::Unknown { runs, cut_short, stuck },
        }
    }
}

/// As [`compare`], but without the search for a difference, which can take seconds.
pub fn prove(first: &Program, second: &Program) -> Result<(), Stuck> {
    let (programs, take_the_same) = aligned(first, second);
    take_the_same.and_then(|()| prover::prove(&programs, Rules::default(), &|| true, Effort::FULL.retries))
}

/// The two programs with the same inputs and live-out variables, and whether that was possible.
fn aligned(first: &Program, second: &Program) -> ([Program; 2], Result<(), Stuck>) {
    let sides = [first, second];
    let names = || sides.into_iter().flat_map(|side| side.live_out().iter().map(|&var| side.name(var)));
    let mut programs = sides.map(|side| {
        let mut program = side.clone();
        program.set_live_out(names());
        program
    });
    // Bril's arguments go by their places. No pass is trusted to leave a value for each use.
    let [model, other] = &mut programs;
    let takes_the_same = other.name_arguments_like(model);
    programs
        .iter_mut()
        .filter(|program| program.is_bril())
        .for_each(|program| _ = program.edit_bodies(Program::mark_doubtful_uses));
    // A program that has no use for a live-out array leaves it as it was.
    for (program, other) in programs.iter_mut().zip([second, first]) {
        for array in
            other.arrays().filter_map(|array| program.find_var(other.name(array))).collect::<Vec<_>>()
        {
            if !program.is_array(array) && !program.has_occurrence(array) {
                program.make_array(array);
            }
        }
    }
    (
        programs,
        takes_the_same
            .then_some(())
            .ok_or_else(|| Stuck::anywhere("the programs do not have the same `main`")),
    )
}
