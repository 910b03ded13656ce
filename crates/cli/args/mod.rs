//! The command line: its commands here, the options of each in [`options`].

mod options;
mod shared;
mod values;

use std::path::{Path, PathBuf};

use clap::{Parser, Subcommand};

pub use self::options::*;
use self::shared::Errors;
pub use self::shared::Goal;
use crate::outside::Outside;

/// An optimizing compiler for the textbook WHILE language, three-address code and Bril
///
/// With no command, whilec runs the passes on FILE and prints the result.
#[derive(Parser)]
#[command(name = "whilec", version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(
    arg_required_else_help = true,
    max_term_width = 100,
    after_help = "\
Examples:
  whilec --passes cse,cp,dce prog.while
  whilec --passes 'fix(cp,dce)' --live-out x,y --explain prog.while
  whilec --passes best --verify --html report.html prog.while
  whilec --emit c -o prog.c prog.while
  whilec --external 'lvn=python3 lvn.py' --passes inline,lvn,dce prog.bril

Exit status: 0 success; 1 a fault in the program, a run-time error, a failed test or a refuted
equivalence; 2 wrong usage, or a file that cannot be read or written; 3 equiv, grade or verify could not decide."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub optimize: Optimize,
    /// The number of the first statement, for `goto 7` in a file without line numbers [default: 0 if a jump goes there, else 1]
    #[arg(long, global = true, value_name = "0|1", value_parser = clap::value_parser!(u8).range(..=1), display_order = 900)]
    first_line: Option<u8>,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Job(Job),
    /// Make variants of an exercise, each with a sheet and a solution
    #[command(after_help = "\
Examples:
  whilec exercise --passes cse,cp,dce --count 30 -o week3
  whilec exercise --analysis lv --count 30 --seed 2 --form tac --format latex -o week4")]
    Exercise(Exercise),
    /// Check files against their snapshots, one case for each `# ARGS:` or `# WHILEC:` line
    #[command(after_help = "\
Examples:
  whilec test suite/ --bless
  whilec test suite/ --filter cse --quiet
  whilec test suite/ --junit report.xml")]
    Test(Test),
    /// Open the playground in a browser: edit a program, drag the passes, step through the solver
    #[command(after_help = "\
Examples:
  whilec play
  whilec play prog.while --port 8080 --no-open")]
    Play(Play),
    /// List the passes and the analyses
    #[command(after_help = "Examples:\n  whilec list")]
    List(Outside),
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  whilec completions bash > ~/.local/share/bash-completion/completions/whilec"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Examples:\n  whilec man | man -l -")]
    Man,
    /// Answer one question of another whilec process
    #[command(hide = true)]
    Worker {
        seconds: u64,
        #[command(flatten)]
        outside: Outside,
    },
    /// Run the command of an outside pass for another whilec process
    #[command(hide = true)]
    Supervise {
        #[arg(required = true)]
        words: Vec<String>,
    },
    /// Write the playground's page and script for a static site
    #[command(hide = true)]
    Site { folder: PathBuf },
}

// The commands that work on programs, and so can be cases of a suite.
#[derive(Subcommand)]
pub enum Job {
    /// Run a program
    #[command(after_help = "\
Examples:
  whilec run gcd.while --set a=12,b=18
  echo 27 | whilec run collatz.while --passes default --stats
  whilec run sort.bril --profile -- 4 20")]
    Run(Run),
    /// Print the table of a dataflow analysis
    #[command(after_help = "\
Examples:
  whilec analyze lv prog.while
  whilec analyze ae prog.while --solver round-robin --trace --bits
  whilec analyze rd prog.tac --basic-blocks --start empty --bits
  whilec analyze const prog.while --solver mop --format latex
  whilec analyze lv prog.while --equations --format latex
  whilec analyze lv prog.while --check mine.csv
  whilec analyze lv variants/ --check tables/ --format csv
  whilec analyze domtree prog.tac --basic-blocks --format dot")]
    Analyze(Analyze),
    /// Warn of likely mistakes
    #[command(after_help = "\
Examples:
  whilec check prog.while
  whilec check --deny --live-out all exercises/")]
    Check(Check),
    /// Show the results of several pipelines side by side
    #[command(after_help = "\
Examples:
  whilec compare prog.while cse,cp,dce dce,cse,cp
  whilec compare prog.while rotate,lcm lcm,rotate --why
  whilec compare prog.while none default best --set n=100 --html report.html
  whilec compare benchmarks/ none default --format csv")]
    Compare(Compare),
    /// Find every program that any order of passes gives, and the best
    #[command(after_help = "\
Examples:
  whilec explore prog.while
  whilec explore prog.while --passes cse,cp,dce --by steps --html report.html
  whilec explore prog.while --passes all --by steps --limit size=110%
  whilec explore samples/ --report sample --passes all --by steps --html plot.html
  whilec explore samples/ --format csv")]
    Explore(Explore),
    /// Prove that two programs behave alike, or find an input on which they do not
    #[command(after_help = "\
Examples:
  whilec equiv original.while mine.while
  whilec equiv original.while mine.while --live-out x,y --format json
  whilec equiv originals/ optimized/ --may-drop-errors --format csv")]
    Equiv(Equiv),
    /// Check each submission against an exercise, and measure it
    #[command(after_help = "\
Examples:
  whilec grade exercise.while submissions/
  whilec grade exercise.tac ann.tac bo.tac --live-out x,y --format csv
  whilec grade variants/ submissions/ --passes cse,cp,dce")]
    Grade(Grade),
    /// Prove a pipeline on files and generated programs, and reduce what it gets wrong
    #[command(after_help = "\
Examples:
  whilec verify --external 'lvn=python3 lvn.py' --passes lvn benchmarks/
  whilec verify --external 'lvn=python3 lvn.py' --generate 200 --may-drop-errors
  whilec verify --passes full --generate 1000 --form tac --format json")]
    Verify(Verify),
}

impl Cli {
    /// The options for outside passes, if the command takes any.
    pub fn outside(&self) -> Option<&Outside> {
        match &self.command {
            None => Some(&self.optimize.outside),
            Some(Command::Job(job)) => job.outside(),
            Some(Command::Test(args)) => Some(&args.outside),
            Some(Command::Play(args)) => Some(&args.outside),
            Some(Command::List(outside) | Command::Worker { outside, .. }) => Some(outside),
            Some(_) => None,
        }
    }

    /// What `--first-line` says, if it is given.
    pub fn counts_from_zero(&self) -> Option<bool> {
        self.first_line.map(|number| number == 0)
    }

    /// Whether `--may-drop-errors` is given.
    pub fn may_drop_errors(&self) -> bool {
        match &self.command {
            None => self.optimize.errors.may_drop_errors,
            Some(Command::Job(job)) => job.errors().is_some_and(|errors| errors.may_drop_errors),
            Some(_) => false,
        }
    }
}

impl Job {
    fn outside(&self) -> Option<&Outside> {
        match self {
            Job::Run(args) => Some(&args.outside),
            Job::Analyze(args) => Some(&args.outside),
            Job::Compare(args) => Some(&args.outside),
            Job::Explore(args) => Some(&args.outside),
            Job::Verify(args) => Some(&args.outside),
            Job::Check(_) | Job::Equiv(_) | Job::Grade(_) => None,
        }
    }

    fn errors(&self) -> Option<&Errors> {
        match self {
            Job::Compare(args) => Some(&args.errors),
            Job::Explore(args) => Some(&args.errors),
            Job::Equiv(args) => Some(&args.errors),
            Job::Grade(args) => Some(&args.errors),
            Job::Verify(args) => Some(&args.errors),
            Job::Run(_) | Job::Analyze(_) | Job::Check(_) => None,
        }
    }

    /// Where it writes an HTML page.
    pub fn page(&self) -> Option<&Path> {
        match self {
            Job::Analyze(args) => args.html.as_deref(),
            Job::Compare(args) => args.html.as_deref(),
            Job::Explore(args) => args.html.as_deref(),
            _ => None,
        }
    }
}
