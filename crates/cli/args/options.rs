//! The options of each command.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use whilec_analysis::{Order, Solver};
use whilec_driver::{Detail, Emit, Generated, Report};
use whilec_report::Format;

use super::shared::{Columns, Errors, Goal, Labels, LiveOut, Settings};
use super::values::{
    CSV, DETAILS, DOT, FORMS, GENERATED, JSON, LATEX, MARKDOWN, REPORTS, SOLVERS, TABLE, one_of, order,
};
use crate::outside::Outside;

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
    /// Give the reason for each edit and each near miss; or only for the `edits`, or for what is `left` at the end
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    #[arg(value_parser = one_of(DETAILS))]
    pub explain: Option<Detail>,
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
    #[command(flatten)]
    pub columns: Columns,
    /// Show how often each block is executed
    #[arg(long)]
    pub counts: bool,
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
    /// The program; `-` is standard input. With --check, it may be a folder of variants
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
    /// Show each step of the solver; with --check, check its rounds too
    #[arg(long)]
    pub trace: bool,
    /// The solver's order: `fifo`, `lifo`, `rpo`, or labels such as `3,2,1` [default: along the text]
    #[arg(long, value_parser = order)]
    pub order: Option<Order>,
    /// Print this program's equations, and not their solution
    #[arg(long)]
    pub equations: bool,
    /// Check your own table: name each cell that differs, and why. A folder gives a row for each table in it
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
    #[command(flatten)]
    pub columns: Columns,
    /// Account for the difference between two pipelines block by block, by steps or by --by
    #[arg(long)]
    pub why: bool,
    /// Show each distinct program once, as is done anyway for four pipelines or more
    #[arg(long)]
    pub distinct: bool,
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
    #[command(flatten)]
    pub goal: Goal,
    #[command(flatten)]
    pub columns: Columns,
    /// Ask something else: how good a random order is (`sample`), which passes commute (`pairs`), how long a pipeline
    /// need be (`lengths`), what speed costs in size (`frontier`), or which orders give which program (`groups`)
    #[arg(long, value_parser = one_of(REPORTS))]
    pub report: Option<Report>,
    /// For `sample`: how many orders to draw [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    pub orders: Option<u16>,
    /// For `sample`: how many times over to run each [default: 1]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u16).range(1..=100))]
    pub repeat: Option<u16>,
    /// The seed of what a report draws at random [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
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
    /// The form of the report; with no --report, `markdown` and `latex` give the groups
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV, DOT, MARKDOWN, LATEX]))]
    pub format: Format,
    /// Also write a page with the graph of orders (for one file), or with the plot of a report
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
    /// The program that was to be optimized, or a folder of its variants
    pub exercise: PathBuf,
    /// The answers, or folders of them. For variants, each has the name of its own in its name, as in `07-ann.txt`
    #[arg(value_name = "SUBMISSION", required = true)]
    pub submissions: Vec<PathBuf>,
    /// The passes that were to be applied: say of each answer whether it is their result
    #[arg(short, long, value_name = "PIPELINE")]
    pub passes: Option<String>,
    #[command(flatten)]
    pub live_out: LiveOut,
    /// The form of the report
    #[arg(long, default_value = "table", value_parser = one_of(&[TABLE, JSON, CSV]))]
    pub format: Format,
    #[command(flatten)]
    pub errors: Errors,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("subject").required(true))]
pub struct Exercise {
    /// Students are to apply this pipeline
    #[arg(short, long, value_name = "PIPELINE", group = "subject")]
    pub passes: Option<String>,
    /// Students are to fill in the table of this analysis, such as `lv`
    #[arg(long, value_name = "NAME", group = "subject")]
    pub analysis: Option<String>,
    /// How many variants to make
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=999))]
    pub count: u16,
    /// The same seed gives the same files
    #[arg(long, value_name = "S", default_value = "0")]
    pub seed: u64,
    /// How many blocks each program has [default: about the fewest that serve, from 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(4..=30))]
    pub size: Option<u8>,
    /// The form of the programs
    #[arg(long, default_value = "while", value_parser = ["while", "tac"])]
    pub form: String,
    /// The form of the sheets and the solutions
    #[arg(long, default_value = "markdown", value_parser = one_of(&[MARKDOWN, LATEX]))]
    pub format: Format,
    /// The folder for each variant's program, sheet and solution
    #[arg(short, long, value_name = "FOLDER")]
    pub output: PathBuf,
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
