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
mod identity;
mod memo;
mod overall;
mod patterns;
mod referee;
mod search;
mod shorten;
mod space;
mod study;

pub use costs::{Costs, Meter, Metric};
pub use overall::{Overall, best_overall};
pub use patterns::{Group, Interaction};
pub use search::{Search, explore};
pub use space::{ProgramId, Space};
pub use study::{Enabling, Study, study};
