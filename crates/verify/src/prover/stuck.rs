//! The place where a proof has failed.

use whilec_frontend::Pos;

/// Where a proof could not go on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stuck {
    /// The item in the first program and in the second. `None` is the end, or no place at all.
    pub places: [Option<Pos>; 2],
    /// What could not be shown there.
    pub reason: String,
    /// The procedure that the places are in. `None` for the main program.
    pub procedure: Option<String>,
}

impl Stuck {
    pub(super) fn at(places: [Option<Pos>; 2], reason: impl Into<String>) -> Stuck {
        Stuck { places, reason: reason.into(), procedure: None }
    }

    pub(crate) fn anywhere(reason: impl Into<String>) -> Stuck {
        Stuck::at([None; 2], reason)
    }
}
