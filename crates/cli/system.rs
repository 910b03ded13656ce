//! Threads, and errors of the operating system in words.

use std::fmt::Display;
use std::io;

use whilec_driver::{Failure, Outcome};

/// The stack of every thread: enough for recursion over an expression at the limit of nesting, in any build.
pub const STACK_BYTES: usize = 16 << 20;

pub fn thread_pool(threads: Option<u16>) -> Outcome<rayon::ThreadPool> {
    let builder =
        rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).stack_size(STACK_BYTES);
    builder.build().map_err(|error| Failure::usage(format!("cannot start the threads: {error}")))
}

/// The failure to `action`, such as "read", `what`.
pub fn cannot(action: &str, what: impl Display, error: &io::Error) -> Failure {
    let cause = error.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    Failure::usage(format!("cannot {action} {what}: {cause}"))
}
