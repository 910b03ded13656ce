//! Outside passes. Only `main` makes them, from whilec's own command line: no file and no request can.

mod filter;
mod supervisor;

use std::ffi::OsString;
use std::time::Duration;

use clap::{Args, CommandFactory};
use whilec_driver::{Failure, Outcome};
use whilec_transform::{ALL_PASSES, Pass};

use self::filter::Process;
pub use self::supervisor::supervise;
use crate::args::Cli;

/// What a pipeline means by these words is no pass.
const RESERVED: [&str; 8] = ["none", "default", "full", "small", "fix", "ifsmaller", "best", "all"];

const MAX_SECONDS: f64 = 1e6;

#[derive(Args, Clone, Default)]
pub struct Outside {
    /// Make a pass of a command that reads a program and writes one; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", value_parser = definition)]
    pub external: Vec<Definition>,
    /// How long an outside pass may take on one program
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
}

#[derive(Clone)]
pub struct Definition {
    pub name: String,
    command: String,
    words: Vec<String>,
}

impl Outside {
    /// The built-in passes, and then these. They last as long as the process.
    pub fn all_passes(&self) -> Outcome<&'static [Pass]> {
        let (mut passes, mut filters) = (ALL_PASSES.to_vec(), hashbrown::HashMap::new());
        for Definition { name, command, words } in self.external.iter().cloned() {
            if passes.iter().any(|pass| pass.name() == name) {
                return Err(Failure::usage(format!("--external: two passes are called `{name}`")));
            }
            let process = || &*Box::leak(Box::new(Process::new(command, words.clone(), self.timeout)));
            passes.push(Pass::outside(name.leak(), *filters.entry(words.clone()).or_insert_with(process)));
        }
        Ok(passes.leak())
    }

    /// The options that give another process of whilec the same passes.
    pub fn options(&self) -> Vec<String> {
        let external = self
            .external
            .iter()
            .map(|Definition { name, command, .. }| format!("--external={name}={command}"));
        external.chain([format!("--timeout={}", self.timeout.as_secs_f64())]).collect()
    }
}

/// The arguments of the process, with these options moved behind the name of a command that they stand before.
/// That lets an alias define the passes.
pub fn with_command_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let mut place = 1;
    while let Some(word) = words.get(place).and_then(|word| word.to_str()) {
        match word.split_once('=') {
            Some(("--external" | "--timeout", _)) => place += 1,
            None if matches!(word, "--external" | "--timeout") => place += 2,
            _ if place > 1 && Cli::command().find_subcommand(word).is_some() => {
                words[1..=place].rotate_right(1);
                break;
            }
            _ => break,
        }
    }
    words
}

fn definition(text: &str) -> Result<Definition, String> {
    let (name, command) =
        text.split_once('=').ok_or("expected a name, `=` and a command, as in `'lvn=python3 lvn.py'`")?;
    let (name, command) = (name.trim(), command.trim());
    if !name.starts_with(char::is_alphanumeric)
        || !name.chars().all(|c| c.is_alphanumeric() || "_-+.".contains(c))
    {
        return Err(format!(
            "`{name}` cannot be the name of a pass; use letters and digits, and after those `_`, `-`, `+` or `.`"
        ));
    }
    if RESERVED.contains(&name) || ALL_PASSES.iter().any(|pass| pass.name() == name) {
        return Err(format!("`{name}` is built in; call yours something else, such as `my-{name}`"));
    }
    let words = shlex::split(command).ok_or("a quote in the command is not closed")?;
    if words.is_empty() {
        return Err("the command is missing".into());
    }
    let is_operator = |word: &&str| matches!(*word, "|" | "<" | ">" | "&&" | "||");
    if let Some(sign) =
        command.split_whitespace().find(is_operator).filter(|sign| words.iter().any(|word| word == sign))
    {
        return Err(format!(
            "no shell runs the command, so `{sign}` means nothing; write `sh -c \"…\"`, or make a pass of each part"
        ));
    }
    Ok(Definition { name: name.into(), command: command.into(), words })
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=MAX_SECONDS).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "expected a number of seconds above 0".into())
}
