//! One file for each command.

mod analyze;
mod check;
mod compare;
mod equiv;
mod explore;
mod list;
mod manual;
mod optimize;
mod run;
mod test;

pub use explore::search;

use crate::args::{Cli, Command};
use crate::context::Context;
use crate::failure::{Failure, Outcome};

/// Enough for recursion over an expression at the limit of nesting, in any build.
const WORKER_STACK_BYTES: usize = 16 << 20;

/// Carries out a command line, and returns its exit status.
pub fn execute(cli: Cli, context: &mut Context<'_>) -> u8 {
    let outcome = match cli.command {
        None => optimize::run(context, cli.optimize),
        Some(Command::Run(args)) => run::run(context, args),
        Some(Command::Analyze(args)) => analyze::run(context, args),
        Some(Command::Check(args)) => check::run(context, args),
        Some(Command::Compare(args)) => compare::run(context, args),
        Some(Command::Explore(args)) => explore::run(context, args),
        Some(Command::Equiv(args)) => equiv::run(context, args),
        Some(Command::Test(args)) => test::run(context, args),
        Some(Command::List) => list::run(context),
        Some(Command::Completions { shell }) => manual::completions(context, shell),
        Some(Command::Man) => manual::man(context),
    };
    let flushed = context.out.flush().map_err(Failure::from);
    outcome.and(flushed).map_or_else(|failure| report(context, failure), |()| 0)
}

/// Writes what `failure` has to say, and returns its status.
fn report(context: &mut Context<'_>, failure: Failure) -> u8 {
    context.tell(&failure.report);
    failure.status
}

/// The outcome of a command that has gone on past its failures, whose worst status is `status`.
fn conclude(status: u8) -> Outcome {
    if status == 0 { Ok(()) } else { Err(Failure::reported(status)) }
}

/// By default, there is one thread for each core.
fn thread_pool(threads: Option<u16>) -> Outcome<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .stack_size(WORKER_STACK_BYTES);
    builder.build().map_err(|error| Failure::usage(format!("cannot start the threads: {error}")))
}
