//! Keeps what an outside pass gets wrong out of a search. A wrong result is often the smallest and the fastest.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use whilec_frontend::Program;
use whilec_transform::internal::Offence;
use whilec_transform::{Pass, Remarks};
use whilec_verify::{Behaviour, Rules};

use crate::{Meter, Search};

/// For each pass and offence, what the pass has done. A result that runs differently has no offence.
type Rejections = BTreeMap<(&'static str, Option<Offence>), String>;

#[derive(Debug)]
pub(crate) struct Referee {
    original: Program,
    meter: Meter,
    rules: Rules,
    runs: OnceLock<Vec<Behaviour>>,
    rejections: Mutex<Rejections>,
}

impl Referee {
    pub fn new(original: &Program, search: &Search) -> Referee {
        let (runs, rejections) = Default::default();
        Referee {
            original: original.clone(),
            meter: search.meter.clone(),
            rules: search.rules,
            runs,
            rejections,
        }
    }

    /// Applies `pass`, and says whether `program` has changed. An outside pass that fails changes nothing.
    pub fn apply(&self, pass: &Pass, program: &mut Program) -> bool {
        if pass.command().is_none() {
            return pass.run(program, &mut Remarks::off());
        }
        // To wait for it on each of hundreds of programs would take hours.
        if self.rejections().contains_key(&(pass.name(), Some(Offence::Timeout))) {
            return false;
        }
        let mut result = program.clone();
        let (offence, cause) = match pass.try_run(&mut result, &mut Remarks::off()) {
            Ok(false) => return false,
            Ok(true) if self.runs_like_original(&result) => {
                *program = result;
                return true;
            }
            Ok(true) => (None, "gives a result whose measured runs differ from the original's".into()),
            Err(misconduct) => (Some(misconduct.offence), misconduct.to_string()),
        };
        // The least is kept, so that it does not matter which thread comes first.
        let mut rejections = self.rejections();
        let kept = rejections.entry((pass.name(), offence)).or_insert_with(|| cause.clone());
        *kept = cause.min(kept.clone());
        false
    }

    fn runs_like_original(&self, result: &Program) -> bool {
        let runs = self.runs.get_or_init(|| self.meter.observe(&self.original).1);
        self.meter.confirms((&self.original, runs), result, self.rules)
    }

    /// For each kind of result that was not taken, the pass and what it has done.
    pub fn report(&self) -> Vec<(&'static str, String)> {
        self.rejections().iter().map(|(&(pass, _), cause)| (pass, cause.clone())).collect()
    }

    fn rejections(&self) -> MutexGuard<'_, Rejections> {
        self.rejections.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
