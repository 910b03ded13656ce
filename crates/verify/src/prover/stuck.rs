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
}
