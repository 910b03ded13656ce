//! Whole processes of `whilec` against LLVM's `opt-19` and against the last release, on the same programs.
//!
//! Prints the table of `docs/performance.md`. It needs `opt-19` and GNU `time` on the path.

mod plain_ir;
mod release;

use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

use whilec_verify::generate::{Workload, workload};

use self::plain_ir::plain_ir;

const WHILEC: &str = env!("CARGO_BIN_EXE_whilec");
const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/bench");
const SEED: u64 = 1;
const ROUNDS: usize = 3;

const ALL_SEVEN: &str = "const,fve,cse,cp,hoist,dce,clean";
const LECTURE_PASSES: &str = "cse,cp,dce,hoist,fve";
/// The nearest that `opt` has to those five.
const OPT_PASSES: [&str; 5] = ["early-cse", "instsimplify", "dce", "gvn-hoist", "adce"];

/// Command lines that are run one after another and timed as a whole.
type Job = Vec<String>;

/// A word on the command line picks the groups of rows whose names have it.
fn main() {
    fs::create_dir_all(FOLDER).expect("the folder for the programs can be made");
    println!("| What | First | Second | Ratio |\n|---|---|---|---|");
    let groups: [(&str, fn()); 7] = [
        ("opt", against_opt),
        ("seven", growth_of_the_seven),
        ("full", growth_of_full),
        ("explore", exploring),
        ("explain", explaining),
        ("verify", verifying),
        ("release", release::against_release),
    ];
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    groups.iter().filter(|(name, _)| name.contains(&wanted)).for_each(|(_, rows)| rows());
}

fn against_opt() {
    let file = program("dense", 100_000);
    let bitcode = ssa_bitcode(&file);
    let [opt, three, default, none] = time([
        vec![format!("opt-19 -disable-verify -passes=early-cse,adce {bitcode}")],
        vec![format!("whilec -p cse,cp,dce {file}")],
        vec![format!("whilec -p default {file}")],
        vec![format!("whilec -p none {file}")],
    ]);
    row("dense 100,000: `opt` on SSA bitcode, `whilec`", [opt, three]);
    row("dense 100,000: `cse,cp,dce`, `none`", [three, none]);
    row("dense 100,000: `default`, `none`", [default, none]);
    for &(shape, _) in Workload::ALL {
        let thousands = if shape == "dense" { 100 } else { 10 };
        let file = program(shape, thousands * 1000);
        let opt = format!("opt-19 -disable-verify -passes=mem2reg,early-cse,adce -S {}", text_ir(&file));
        let times = time([vec![opt], vec![format!("whilec -p cse,cp,dce {file}")]]);
        row(&format!("{shape} {thousands},000: `opt` from text, `whilec`"), times);
    }
    let file = program("dense", 10_000);
    let opt = format!("opt-19 -disable-verify -O2 -S {}", text_ir(&file));
    row(
        "dense 10,000: `opt -O2` from text, `full`",
        time([vec![opt], vec![format!("whilec -p full {file}")]]),
    );
}

fn growth_of_the_seven() {
    for &(shape, _) in Workload::ALL {
        let commands =
            [1_000_000, 100_000].map(|size| format!("whilec -p {ALL_SEVEN} {}", program(shape, size)));
        let what = format!("{shape}, seven passes: 1,000,000 (in {} MiB), 100,000", peak_mib(&commands[0]));
        row(&what, time(commands.map(|command| vec![command])));
    }
    let commands = [100_000, 10_000]
        .map(|size| vec![format!("whilec -p {ALL_SEVEN} {}", with_jumps(&program("dense", size)))]);
    row("dense with jumps, seven passes: 100,000, 10,000", time(commands));
}

fn growth_of_full() {
    for (shape, _) in shapes() {
        let commands = [100_000, 10_000].map(|size| vec![format!("whilec -p full {}", program(shape, size))]);
        row(&format!("{shape}, `full`: 100,000, 10,000"), time(commands));
    }
    let flags =
        |count| "x := 1;\n".to_owned() + &"if x = 1 then x := 1 else x := 2 fi;\n".repeat(count) + "print x";
    let commands = [20_000, 2000]
        .map(|count| vec![format!("whilec -p full {}", write(format!("flags-{count}.while"), flags(count)))]);
    row("flags, `full`: 20,000, 2,000", time(commands));
}

fn with_jumps(file: &str) -> String {
    run(&format!("whilec -p none --emit tac {file} -o {file}.tac"), Stdio::null());
    format!("{file}.tac")
}

fn exploring() {
    for (size, name) in [(200, "200"), (1000, "1,000")] {
        let file = program("dense", size);
        let explore = format!("whilec explore -p {LECTURE_PASSES} {file}");
        let (extent, bitcode) = (extent(&explore), ssa_bitcode(&file));
        let orders = permutations(&OPT_PASSES).into_iter();
        let opt = orders.map(|order| format!("opt-19 -disable-verify -passes={} {bitcode}", order.join(",")));
        row(
            &format!("dense {name}: 120 runs of `opt`, `explore` ({extent})"),
            time([opt.collect(), vec![explore]]),
        );
    }
    let explore = format!("whilec explore {}", program("dense", 1000));
    let times =
        time([1, 2].map(|threads| vec![format!("{explore} --threads {threads} --max-programs 1000")]));
    row("dense 1,000, `explore`: one thread, two", times);
}

fn explaining() {
    let command = format!("whilec -p cse,cp,dce {}", program("dense", 100_000));
    row(
        "dense 100,000: with `--explain`, without",
        time([vec![format!("{command} --explain")], vec![command]]),
    );
}

fn verifying() {
    let times = time(
        [100_000, 10_000]
            .map(|size| vec![format!("whilec -p {ALL_SEVEN} --verify {}", program("dense", size))]),
    );
    row("dense, seven passes with `--verify`: 100,000, 10,000", times);
}

fn shapes() -> impl Iterator<Item = (&'static str, Workload)> {
    Workload::ALL.iter().chain(Workload::MORE).copied()
}

/// Writes a program, and returns the name of its file.
fn program(shape: &str, statements: usize) -> String {
    let (_, kind) = shapes().find(|(name, _)| *name == shape).expect("the shape exists");
    write(format!("{shape}-{statements}.while"), workload(kind, statements, SEED))
}

fn text_ir(file: &str) -> String {
    let text = fs::read_to_string(format!("{FOLDER}/{file}")).expect("the program was written");
    write(format!("{file}.ll"), plain_ir(&text.parse().expect("the program is valid")))
}

/// This run verifies the IR, which the timed runs then need not.
fn ssa_bitcode(file: &str) -> String {
    run(&format!("opt-19 -passes=mem2reg {} -o {file}.bc", text_ir(file)), Stdio::null());
    format!("{file}.bc")
}

fn write(file: String, text: String) -> String {
    fs::write(format!("{FOLDER}/{file}"), text).expect("the file can be written");
    file
}

/// Runs a command line, which must succeed, and returns its two streams.
fn run(line: &str, stdout: Stdio) -> [String; 2] {
    let mut words = line.split(' ').map(|word| if word == "whilec" { WHILEC } else { word });
    let mut command = Command::new(words.next().expect("a command line has a command"));
    let output = command.args(words).current_dir(FOLDER).stdout(stdout).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"));
    let streams = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "`{line}` failed: {}", streams[1]);
    streams
}

/// The median seconds of each job. They take turns, so that a slow spell of the machine hits all.
fn time<const N: usize>(jobs: [Job; N]) -> [f64; N] {
    let once = |job: &Job| {
        let start = Instant::now();
        job.iter().for_each(|line| _ = run(line, Stdio::null()));
        start.elapsed().as_secs_f64()
    };
    let rounds: Vec<[f64; N]> = (0..ROUNDS).map(|_| jobs.each_ref().map(once)).collect();
    std::array::from_fn(|job| {
        let mut times: Vec<f64> = rounds.iter().map(|round| round[job]).collect();
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    })
}

fn peak_mib(line: &str) -> u64 {
    let [_, report] = run(&format!("time -f %M {line}"), Stdio::null());
    report.trim().parse::<u64>().expect("time prints the peak in KiB").div_ceil(1024)
}

/// How many programs the search finds, and whether those are all.
fn extent(explore: &str) -> String {
    let [json, _] = run(&format!("{explore} --format json"), Stdio::piped());
    let space: serde_json::Value = serde_json::from_str(&json).expect("explore prints JSON");
    let count = space["programs"].as_array().map_or(0, Vec::len);
    format!("{count} programs{}", if space["closed"] == true { "" } else { ", not closed" })
}

fn permutations<'a>(items: &[&'a str]) -> Vec<Vec<&'a str>> {
    let Some((&first, rest)) = items.split_first() else { return vec![Vec::new()] };
    let with_first =
        |order: Vec<&'a str>| (0..items.len()).map(move |at| [&order[..at], &[first], &order[at..]].concat());
    permutations(rest).into_iter().flat_map(with_first).collect()
}

fn row(what: &str, [first, second]: [f64; 2]) {
    println!("| {what} | {:.0} ms | {:.0} ms | {:.1} |", first * 1e3, second * 1e3, first / second);
}
