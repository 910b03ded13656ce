//! The textbook's answers in linear time, for the passes.
//!
//! The solver keeps a set at every node, which is quadratic for a large program. These edit one state
//! in place instead. Property tests hold each of them to the solver's results.
//!
//! They differ from it only where the textbook's answer would mislead a pass. Code that no run reaches
//! starts with no fact and passes none on, and a loop with no exit counts as one that may end.

mod constants;
mod def_use;
mod effort;
mod iterated;
mod journal;
mod locals;
mod nested;
mod problem;
mod snapshots;
mod solve;
mod stretches;
mod sweep;
mod versions;

pub use constants::Constants;
pub use def_use::{DefUse, Origin};
pub use effort::nested_variables;
pub use sweep::{Facts, sweep_blocks};
pub use versions::{Versions, each_version};

#[allow(deprecated)]
pub use crate::compat::{sweep, track_versions};
