//! Every program that any order of passes can give, and which of them is best.
//!
//! ```
//! use whilec_explore::{Search, explore};
//!
//! let program = whilec_frontend::Program::from_text("x := a + b; y := a + b; print y")?;
//! let space = explore(&program, &Search::default(), |_, _| {});
//! assert!(space.is_closed());
//! assert_eq!(space.pipeline(space.best()).to_string(), "dce");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod climb;
mod costs;
mod goal;
mod identity;
mod memo;
mod meter;
mod neighbours;
mod overall;
mod patterns;
mod problem;
#[doc(hidden)]
pub mod questions;
mod referee;
mod search;
mod shorten;
mod space;
mod study;

#[doc(hidden)]
pub use costs::geometric_mean;
pub use costs::{Costs, Metric};
pub use goal::{Limit, LimitError};
pub use meter::Meter;
pub use overall::{Overall, best_overall};
#[doc(hidden)]
pub use patterns::MAX_PERMUTED;
pub use patterns::{Group, Interaction};
pub use search::{Search, explore};
pub use space::{ProgramId, Space};
pub use study::{Enabling, Study, study};
pub use whilec_verify::Weights;
