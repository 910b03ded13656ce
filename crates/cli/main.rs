//! The `whilec` command: arguments, files and the terminal. The work is done by `whilec-driver`.

mod args;
mod commands;
mod files;
mod manual;
mod output;
mod outside;
mod play;
mod suite;
mod system;
mod terminal;
mod worker;

use std::process::ExitCode;
use std::thread;

use clap::Parser;
use whilec_driver::{Failure, Host, Outcome, Setup};

use crate::args::{Cli, Command};
use crate::outside::Outside;
use crate::system::STACK_BYTES;
use crate::terminal::Terminal;

/// The first thread may have too small a stack: on Windows, it has 1 MiB.
fn main() -> ExitCode {
    match thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    }
}

fn run() -> ExitCode {
    let cli = Cli::parse_from(outside::with_command_first(std::env::args_os().collect()));
    if let Some(Command::Supervise { words }) = &cli.command {
        return outside::supervise(words).into();
    }
    let (mut terminal, setup) = Terminal::of_process();
    let outcome = carry_out(&mut terminal, setup, cli);
    ExitCode::from(terminal.finish(outcome))
}

fn carry_out(terminal: &mut Terminal<'_>, mut setup: Setup, cli: Cli) -> Outcome {
    setup.passes = cli.outside().map_or(Ok(setup.passes), Outside::all_passes)?;
    setup.rules.may_drop_errors = cli.may_drop_errors();
    terminal.counts_from_zero = cli.counts_from_zero();
    if terminal.counts_from_zero.is_some() && !matches!(cli.command, None | Some(Command::Job(_))) {
        return Err(Failure::usage("this command takes no --first-line; number the lines of the program"));
    }
    let setup = &setup;
    match cli.command {
        None => commands::optimize(terminal, setup, cli.optimize),
        Some(Command::Job(job)) => commands::job(terminal, setup, job),
        Some(Command::Exercise(args)) => commands::exercise(terminal, setup, args),
        Some(Command::Test(args)) => suite::run(terminal, setup, args),
        Some(Command::Play(args)) => play::serve(terminal, setup, args),
        Some(Command::Site { folder }) => play::write_site(terminal, setup, &folder),
        Some(Command::List(_)) => commands::list(terminal, setup),
        Some(Command::Completions { shell }) => manual::completions(terminal, shell),
        Some(Command::Man) => manual::man(terminal),
        Some(Command::Worker { seconds, .. }) => {
            worker::work(&mut terminal.stdin, seconds, setup).and_then(|reply| terminal.print(&reply))
        }
        Some(Command::Supervise { .. }) => unreachable!("it needs no terminal, and is done before"),
    }
}
