//! The command line.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use unicode_normalization::UnicodeNormalization;
use whilec_analysis::{Order, Solver};
use whilec_driver::{Emit, Generated};
use whilec_explore::Metric;
use whilec_report::Format;

use crate::outside::Outside;

/// A value of an option, with its spellings. Help shows the one before the first `|`.
type Choice<T> = (&'static str, T);

const TABLE: Choice<Format> = ("table", Format::Table);
const JSON: Choice<Format> = ("json", Format::Json);
const CSV: Choice<Format> = ("csv", Format::Csv);
const MARKDOWN: Choice<Format> = ("markdown", Format::Markdown);
const LATEX: Choice<Format> = ("latex", Format::Latex);
const DOT: Choice<Format> = ("dot", Format::Dot);
const FORMS: &[Choice<Emit>] = &[
    ("while", Emit::While),
    ("tac", Emit::Tac),
    ("bril", Emit::Bril),
    ("bril-json", Emit::BrilJson),
    ("bril-ssa", Emit::BrilSsa),
    ("ssa", Emit::Ssa),
    ("json", Emit::Json),
    ("dot", Emit::Dot),
    ("latex", Emit::Latex),
    ("c", Emit::C),
    ("llvm", Emit::Llvm),
];
const SOLVERS: &[Choice<Solver>] =
    &[("worklist", Solver::Worklist), ("round-robin", Solver::RoundRobin), ("mop", Solver::Mop)];
const METRICS: &[Choice<Metric>] = &[("size", Metric::Size), ("steps", Metric::Steps), ("ops", Metric::Ops)];
const GENERATED: &[Choice<Generated>] =
    &[("while", Generated::While), ("tac", Generated::Tac), ("bril", Generated::Bril)];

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
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Job(Job),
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
  whilec compare prog.while none default best --set n=100 --html report.html
  whilec compare benchmarks/ none default --format csv")]
    Compare(Compare),
    /// Find every program that any order of passes gives, and the best
    #[command(after_help = "\
Examples:
  whilec explore prog.while
  whilec explore prog.while --passes cse,cp,dce --by steps --html report.html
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
  whilec grade exercise.tac ann.tac bo.tac --live-out x,y --format csv")]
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

#[derive(Args)]
pub struct LiveOut {
    /// The variables whose final values matter: `x,y`, or `all`
    #[arg(long = "live-out", value_name = "VARS", value_delimiter = ',', value_parser = name)]
    pub names: Vec<String>,
}

#[derive(Args)]
pub struct Goal {
    /// What the pipeline `best` is to have least of
    #[arg(long, value_name = "MEASURE", value_parser = one_of(METRICS), default_value = "size")]
    pub by: Metric,
}

#[derive(Args)]
pub struct Errors {
    /// Compare a run on which the original fails only up to that point
    #[arg(long)]
    pub may_drop_errors: bool,
}

#[derive(Args)]
pub struct Labels {
    /// Show labels, even if the input has none
    #[arg(long, overrides_with = "no_labels")]
    pub labels: bool,
    /// Hide labels, even if the input has some
    #[arg(long)]
    pub no_labels: bool,
}

impl Labels {
    pub fn choice(&self) -> Option<bool> {
        (self.labels || self.no_labels).then_some(self.labels)
    }
}

#[derive(Args)]
pub struct Settings {
    /// Starting values of variables, or of cells such as `a[3]`
    #[arg(long, value_name = "a=1,b=2", value_delimiter = ',', value_parser = setting)]
    pub set: Vec<(String, i64)>,
    /// The arguments of Bril's main, in the place of the `# ARGS:` comment
    #[arg(long = "args", value_name = "'4 20'", allow_hyphen_values = true)]
    pub usual_arguments: Option<String>,
}

impl Settings {
    pub fn values(&self) -> BTreeMap<String, i64> {
        self.set.iter().cloned().collect()
    }
}

#[derive(Args)]
pub struct Optimize {
    /// The program; `-` is standard input
    #[arg(required = true)]
    pub file: Option<PathBuf>,
    /// The pipeline: `cse,cp,dce`, `fix(cp,dce)`, `none`, `default`, `full`, `small`, `best` or `best(all)`
    #[arg(short, long, value_name = "PIPELINE", default_value = "default")]
    pub passes: String,
    #[command(flatten)]
    pub goal: Goal,
    #[command(flatten)]
    pub live_out: LiveOut,
    #[command(flatten)]
    pub labels: Labels,
    /// The form of the result [default: that of the input]
    #[arg(long, value_name = "FORM", value_parser = one_of(FORMS))]
    pub emit: Option<Emit>,
    /// Write the result to a file
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Give the reason for each edit, and for each near miss
    #[arg(long)]
    pub explain: bool,
    /// Show a diff after each pass
    #[arg(long)]
    pub print_changed: bool,
    /// Show the size and the time for each pass
    #[arg(long)]
    pub stats: bool,
    /// Prove each pass application correct; write nothing if one is refuted
    #[arg(long)]
    pub verify: bool,
    /// Also write a page that shows each pass
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub errors: Errors,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Run {
    /// The program; `-` is standard input
    pub file: PathBuf,
    /// Optimize first
    #[arg(short, long, value_name = "PIPELINE", default_value = "none")]
    pub passes: String,
    #[command(flatten)]
    pub goal: Goal,
    #[command(flatten)]
    pub live_out: LiveOut,
    #[command(flatten)]
    pub settings: Settings,
    /// The starting value of every variable that --set does not name
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub default: Option<i64>,
    /// Stop with an error after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Print the final variables, as a program with no `print` always does
    #[arg(long)]
    pub state: bool,
    /// Show the size, steps and ops
    #[arg(long)]
    pub stats: bool,
    /// Show the steps as `total_dyn_inst: N`
    #[arg(long)]
    pub profile: bool,
    /// The arguments of Bril's main [default: those of the `# ARGS:` comment]
    #[arg(value_name = "ARG", allow_negative_numbers = true, conflicts_with = "usual_arguments")]
    pub arguments: Vec<String>,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Analyze {
    /// rd, ae, dual-ae, lv, vb, copy, dom, ueu, faint, uninit, const, sign or interval; or flow, domtree, loops, ud, du, lcm, pointsto, callgraph, induction or interference
    pub name: String,
    /// The program; `-` is standard input
    pub file: PathBuf,
    /// Analyse the optimized program
    #[arg(short, long, value_name = "PIPELINE", default_value = "none")]
    pub passes: String,
    #[command(flatten)]
    pub goal: Goal,
    #[command(flatten)]
    pub live_out: LiveOut,
    /// How to solve the equations; `mop` is the meet over all paths
    #[arg(long, default_value = "worklist", value_parser = one_of(SOLVERS))]
    pub solver: Solver,
    /// Show each step of the solver
    #[arg(long)]
    pub trace: bool,
    /// The solver's order: `fifo`, `lifo`, `rpo`, or labels such as `3,2,1` [default: along the text]
    #[arg(long, value_parser = order)]
    pub order: Option<Order>,
    /// Print this program's equations, and not their solution
    #[arg(long)]
    pub equations: bool,
    /// Check your own table: name each cell that differs, and why
    #[arg(long, value_name = "TABLE")]
    pub check: Option<PathBuf>,
    /// For `interval`: integers have 64 bits and wrap
    #[arg(long)]
    pub wrap: bool,
    /// One row for each basic block
    #[arg(long)]
    pub basic_blocks: bool,
    /// Show sets as bit vectors
    #[arg(long)]
    pub bits: bool,
    /// What holds at the start: `nac` or `undef` for `const`; `empty` for `rd` without dummy definitions
    #[arg(long, value_name = "VALUE", value_parser = ["nac", "undef", "empty"])]
    pub start: Option<String>,
    /// The form of the table
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV, MARKDOWN, LATEX, DOT]))]
    pub format: Format,
    /// Also write a page that steps through the solver on the flow graph
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Check {
    /// Programs, or folders of them
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub live_out: LiveOut,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    pub deny: bool,
    /// Also point out the inputs: the variables that are read and never assigned before
    #[arg(long)]
    pub inputs: bool,
}

#[derive(Args)]
pub struct Compare {
    /// The program, or a folder of them; `-` is standard input
    pub file: PathBuf,
    /// Any further programs, and then two or more pipelines; for several programs, one is enough
    #[arg(value_name = "PIPELINE", required = true)]
    pub pipelines: Vec<String>,
    #[command(flatten)]
    pub goal: Goal,
    #[command(flatten)]
    pub live_out: LiveOut,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub labels: Labels,
    /// The form of the comparison
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV, MARKDOWN, LATEX]))]
    pub format: Format,
    /// Prove each pass application correct
    #[arg(long)]
    pub verify: bool,
    /// Also write a page that shows each pass of each pipeline, or a plot of a folder
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub errors: Errors,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Explore {
    /// Programs, or folders of them
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The passes to try, or `all` [default: the seven of the textbook]
    #[arg(short, long, value_name = "a,b,c")]
    pub passes: Option<String>,
    /// What makes a program better; the others break ties
    #[arg(long, value_name = "COST", default_value = "size", value_parser = one_of(METRICS))]
    pub by: Metric,
    #[command(flatten)]
    pub live_out: LiveOut,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub labels: Labels,
    /// Beyond this many programs, search best first for as many again [default: up to 50000]
    #[arg(long, value_name = "N")]
    pub max_programs: Option<NonZero<usize>>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// The form of the report
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV, DOT]))]
    pub format: Format,
    /// Also write a page with the graph of orders (for one file)
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub errors: Errors,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Equiv {
    /// The original, or a folder of them; `--live-out all` means its variables
    pub a: PathBuf,
    /// The program to check against it, or a folder with a file of the same name for each
    pub b: PathBuf,
    #[command(flatten)]
    pub live_out: LiveOut,
    /// The form of the answer
    #[arg(long, default_value = "text", value_parser = one_of(&[("text|table", Format::Table), JSON, CSV]))]
    pub format: Format,
    #[command(flatten)]
    pub errors: Errors,
}

#[derive(Args)]
pub struct Grade {
    /// The program that was to be optimized
    pub exercise: PathBuf,
    /// The answers, or folders of them
    #[arg(value_name = "SUBMISSION", required = true)]
    pub submissions: Vec<PathBuf>,
    #[command(flatten)]
    pub live_out: LiveOut,
    /// The form of the report
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV]))]
    pub format: Format,
    #[command(flatten)]
    pub errors: Errors,
}

#[derive(Args)]
pub struct Verify {
    /// Programs, or folders of them
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The pipeline [default: the outside passes in turn, or with none `default`]
    #[arg(short, long, value_name = "PIPELINE")]
    pub passes: Option<String>,
    /// How many programs to generate [default: 100 if there is no PATH, and else 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    pub generate: Option<u32>,
    /// Their form [default: that of the files; with none, `bril` for an outside pass, and else each in turn]
    #[arg(long, value_parser = one_of(GENERATED))]
    pub form: Option<Generated>,
    /// The seed of the first generated program; each next one has the next
    #[arg(long, value_name = "S", default_value = "0")]
    pub seed: u64,
    #[command(flatten)]
    pub live_out: LiveOut,
    /// The form of the report
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV]))]
    pub format: Format,
    #[command(flatten)]
    pub errors: Errors,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Test {
    /// Programs, or folders of .while files and of files with a `# WHILEC:` line
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// Write the snapshots from the present results
    #[arg(long)]
    pub bless: bool,
    /// Take only the cases that have this text in their file's path or their arguments
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub filter: Option<String>,
    /// Show only failures and the totals
    #[arg(short, long)]
    pub quiet: bool,
    /// Also write a JUnit report. With `-` it goes to standard output, and the rest to standard error
    #[arg(long, value_name = "OUT")]
    pub junit: Option<PathBuf>,
    #[command(flatten)]
    pub outside: Outside,
}

#[derive(Args)]
pub struct Play {
    /// The program to start with. It is only read; `-` is standard input
    pub file: Option<PathBuf>,
    /// The port on 127.0.0.1; 0 is any [default: 7373, or any if that is taken]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Only print the address
    #[arg(long)]
    pub no_open: bool,
    #[command(flatten)]
    pub outside: Outside,
}

fn one_of<T: Copy + Send + Sync>(choices: &'static [Choice<T>]) -> impl TypedValueParser<Value = T> {
    let values = choices.iter().map(|(spellings, _)| {
        let mut spellings = spellings.split('|');
        PossibleValue::new(spellings.next().unwrap_or_default()).aliases(spellings)
    });
    PossibleValuesParser::new(values).map(|word| {
        let chosen =
            choices.iter().find(|(spellings, _)| spellings.split('|').any(|spelling| spelling == word));
        chosen.expect("clap has checked the word").1
    })
}

fn order(text: &str) -> Result<Order, String> {
    let words = text
        .split([',', ' '])
        .filter(|word| !word.is_empty())
        .map(|word| word.trim_start_matches('.').nfc().collect());
    match (text.trim().to_lowercase().as_str(), words.collect::<Vec<String>>()) {
        ("fifo", _) => Ok(Order::Fifo),
        ("lifo", _) => Ok(Order::Lifo),
        ("rpo", _) => Ok(Order::Rpo),
        (_, words) if words.is_empty() => Err("expected `fifo`, `lifo`, `rpo`, or a list of labels".into()),
        (_, words) => Ok(Order::Listed(words)),
    }
}

fn name(text: &str) -> Result<String, String> {
    let name: String = text.trim().nfc().collect();
    if whilec_frontend::is_name(&name) {
        Ok(name)
    } else {
        Err(format!("`{name}` cannot be the name of a variable"))
    }
}

fn setting(text: &str) -> Result<(String, i64), String> {
    let (variable, value) =
        text.split_once('=').ok_or("expected a name, `=` and an integer, as in `a=1,b=2`")?;
    let value = value.trim().parse().map_err(|_| format!("`{value}` is not an integer of 64 bits"))?;
    let Some((array, index)) = variable.split_once('[') else { return Ok((name(variable)?, value)) };
    let index = index.trim().strip_suffix(']').and_then(|index| index.trim().parse::<i64>().ok());
    Ok((
        format!("{}[{}]", name(array)?, index.ok_or("a cell is written with an integer, as in `a[3]=7`")?),
        value,
    ))
}
