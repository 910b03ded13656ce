//! What one application of a pass is held to, under `--verify` and in `verify` alike.

use whilec_frontend::Program;
use whilec_report::trials::Ruling;
use whilec_transform::internal::Misconduct;
use whilec_transform::{ALL_PASSES, Pass};

use crate::{FAULT, UNDECIDED};

/// A proof says nothing of a program that could not be written and read again. `input` is that of the pipeline.
pub fn require_well_formed(pass: &Pass, [input, before, after]: [&Program; 3]) -> Result<(), Misconduct> {
    // Only the built-in passes promise to keep three-address code so.
    let keeps_form = (pass.is_built_in() || ALL_PASSES.iter().any(|built_in| built_in.name() == pass.name()))
        && input.is_three_address()
        && before.is_three_address();
    let flaw = match after.validate() {
        Err(error) => error.message,
        Ok(()) if keeps_form && !after.is_three_address() => "it is no longer three-address code".into(),
        Ok(()) => return Ok(()),
    };
    Err(Misconduct::ill_formed(&flaw))
}

/// The exit status for these verdicts: a failure outweighs an `unknown`.
pub fn status_of(rulings: impl IntoIterator<Item = Ruling> + Clone) -> u8 {
    if rulings.clone().into_iter().any(Ruling::is_failure) {
        FAULT
    } else if rulings.into_iter().any(|ruling| ruling == Ruling::Unknown) {
        UNDECIDED
    } else {
        0
    }
}
