//! The textbook's answers in linear time, for the passes.
//!
//! The solver keeps a set at every node, which is quadratic for a large program. These follow the
//! program's structure instead, with one state that is edited in place. Property tests hold each
//! of them to the solver's results.

mod constants;
mod def_use;
mod journal;
mod sweep;
mod versions;
mod walk;

pub use constants::Constants;
pub use def_use::{DefUse, Origin};
pub use sweep::{Facts, sweep_blocks};
pub use versions::{Versions, each_version};

#[allow(deprecated)]
pub use crate::compat::{sweep, track_versions};
