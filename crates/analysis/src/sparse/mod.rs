//! The textbook's answers in linear time, for the passes.
//!
//! The textbook's solver keeps a set at every node, which is quadratic for a large program. These solvers edit one
//! state in place instead. Property tests hold each of them to the textbook's results.
//!
//! | Layer | Files |
//! |---|---|
//! | What a pass asks | `sweep` for any [`GenKill`](crate::GenKill), `def_use`, `constants`, `versions`, `questions` |
//! | What those have in common | `problem`: a value for each key, which a block sets or leaves alone |
//! | The solvers | `nested` for a program with no jumps, and `iterated` for any other |
//! | Their states | `journal`, a state with an undo log, and `snapshots`, which share what is equal |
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
pub(crate) mod questions;
mod snapshots;
mod solve;
mod sweep;
mod traversal;
mod versions;

pub use constants::Constants;
pub use def_use::{DefUse, Origin};
pub use effort::nested_variables;
pub use sweep::{Facts, sweep_blocks};
pub use versions::{Versions, each_version};

#[allow(deprecated)]
pub use crate::compat::{sweep, track_versions};
