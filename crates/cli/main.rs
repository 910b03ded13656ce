//! The `whilec` command: arguments, files and the terminal. The work is done by `whilec-driver`.

mod args;
mod commands;
mod files;
mod manual;
mod output;
mod play;
mod suite;
mod system;
mod terminal;
mod worker;

use std::process::ExitCode;
use std::thread;

use clap::Parser;
use whilec_driver::Host;

use crate::args::{Cli, Command};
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
    let cli = Cli::parse();
    let (terminal, setup) = &mut Terminal::of_process();
    let outcome = match cli.command {
        None => commands::optimize(terminal, setup, cli.optimize),
        Some(Command::Job(job)) => commands::job(terminal, setup, job),
        Some(Command::Test(args)) => suite::run(terminal, setup, args),
        Some(Command::Play(args)) => play::serve(terminal, setup, args),
        Some(Command::Site { folder }) => play::write_site(terminal, setup, &folder),
        Some(Command::List) => commands::list(terminal, setup),
        Some(Command::Completions { shell }) => manual::completions(terminal, shell),
        Some(Command::Man) => manual::man(terminal),
        Some(Command::Worker { seconds }) => {
            worker::work(&mut terminal.stdin, seconds).and_then(|reply| terminal.print(&reply))
        }
    };
    ExitCode::from(terminal.finish(outcome))
}
