//! Everything that the `whilec` command does with a program: a [`Request`] in, an [`Answer`] out.
//!
//! There is no I/O here, no clock and no thread pool. What cannot wait for the answer, such as the
//! output of a run, goes through the caller's [`Host`].
//!
//! ```
//! use whilec_driver::{Optimize, Plan, Request, Setup, Transcript, answer};
//! use whilec_frontend::Source;
//!
//! let setup = Setup::default();
//! let mut job = Optimize::default();
//! job.plan = Plan::parse("const,dce", &setup)?;
//! let request = Request::Optimize(Source::new("sum", "x := 1 + 2; print x"), job);
//! assert_eq!(answer(request, &setup, &mut Transcript::default())?.text, "print 3\n");
//! # Ok::<(), whilec_driver::Failure>(())
//! ```

mod checks;
mod criteria;
mod failure;
mod faults;
mod host;
mod input;
mod jobs;
mod leftovers;
mod optimizer;
mod plan;
#[doc(hidden)]
pub mod settings;
mod wire;

pub use criteria::Criteria;
pub use failure::{FAULT, Failure, Outcome, UNDECIDED, USAGE};
pub use host::{Answer, Host, Setup, Transcript};
pub use jobs::{
    Analyze, Check, Compare, Emit, Equiv, Exercise, Explore, Generated, Grade, Optimize, Report, Request,
    Run, Verify, answer,
};
pub use optimizer::{Detail, Reports};
pub use plan::Plan;
#[doc(hidden)]
pub use wire::{reply, reply_with};
