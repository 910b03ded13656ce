//! The optimization passes, and pipelines of them.
//!
//! Every pass keeps the same promise: for every input, the program does the same reads and prints,
//! ends the same way with the same live-out values, and evaluates no more operators, unless it
//! [says that it may](Pass::may_add_operators).
//!
//! ```
//! use whilec_transform::Pipeline;
//!
//! let mut program = whilec_frontend::Program::from_text("x := a + b; y := a + b; print x * y")?;
//! "cse,cp".parse::<Pipeline>()?.run(&mut program)?;
//! assert_eq!(program.to_string(), "u := a + b;\nprint u * u\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod editor;
mod manager;
mod outside;
mod pass;
mod passes;
mod pipeline;
mod presets;
mod remarks;
mod to_ssa;
mod witness;

pub use manager::NoFixedPoint;
pub use pass::{ALL_PASSES, PASSES, Pass};
pub use pipeline::{Pipeline, PipelineError};
pub use presets::{DEFAULT_PIPELINE, FULL_PIPELINE, SMALL_PIPELINE};
pub use remarks::{Remark, Remarks, quote};

/// What the searches and the command build on. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::manager::Subject;
    pub use crate::outside::{Filter, Misconduct, Offence, Reply};
    pub use crate::passes::inline_procedure;
    pub use crate::pipeline::Step;
    pub use crate::to_ssa::to_ssa;
}
