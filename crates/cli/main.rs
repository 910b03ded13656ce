//! The `whilec` command. This is the only crate that reads or writes anything.

mod args;
#[cfg(test)]
mod broken_passes;
mod commands;
mod context;
mod emit;
mod failure;
mod files;
mod html;
mod input;
mod optimizer;
mod output;
mod render;

use std::process::ExitCode;

use clap::Parser;

use crate::args::Cli;
use crate::context::Context;

fn main() -> ExitCode {
    let cli = Cli::parse();
    ExitCode::from(commands::execute(cli, &mut Context::of_process()))
}
