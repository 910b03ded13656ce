//! Bril through every command.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use whilec_transform::ALL_PASSES;

use crate::{Folder, ROOT, read, run_in, whilec};

const SQUARES: &str = "samples/bril/squares.bril";
const PIPELINES: [&str; 3] = ["cse,cp,dce", "default", "full"];
/// A program that takes more steps is run under [`PIPELINES`] only, and not under each pass.
const MANY_STEPS: u64 = 1_000_000;

/// Holds each program under `folder` to its `.out`, and to its `.prof` if it has one. Returns a report.
/// One whose name starts with `error-` has to be read, and to fail when it is run.
pub fn check_folder(folder: &str) -> String {
    let entries = walkdir::WalkDir::new(Path::new(ROOT).join(folder)).sort_by_file_name();
    let mut files: Vec<PathBuf> = entries.into_iter().map(|entry| entry.unwrap().into_path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "bril"));
    assert!(!files.is_empty(), "no .bril file in {folder}");
    let must_fail = |file: &mut PathBuf| file.file_name().unwrap().to_string_lossy().starts_with("error-");
    for file in files.extract_if(.., must_fail) {
        run_in(Path::new(ROOT), "whilec -p none -", &read(&file)).ok();
        run_in(Path::new(ROOT), "whilec run -", &read(&file)).says(1, "error:");
    }
    let checked: Vec<_> = files.par_iter().with_max_len(1).map(|file| check_file(file)).collect();
    let mut report = format!("{} programs give their outputs\n", files.len());
    for (index, pipeline) in PIPELINES.iter().enumerate() {
        let logs: f64 = checked.iter().map(|gains| gains[index].ratio.ln()).sum();
        let [proved, unknown] =
            [0, 1].map(|kind| checked.iter().map(|gains| gains[index].proofs[kind]).sum::<u64>());
        let mean = (logs / files.len() as f64).exp();
        let slower = checked.iter().filter(|gains| gains[index].ratio > 1.0).count();
        assert!(proved >= 9 * unknown, "{pipeline}: {proved} proved, {unknown} unknown");
        _ = writeln!(
            report,
            "{pipeline}: {mean:.3} of the steps, {slower} slower; {proved} applications proved, {unknown} unknown"
        );
    }
    report
}

struct Gain {
    /// Steps after over steps before.
    ratio: f64,
    /// The applications that were proved, and the others.
    proofs: [u64; 2],
}

fn numbers(text: &str) -> Vec<u64> {
    text.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

fn check_file(file: &Path) -> [Gain; PIPELINES.len()] {
    let (source, expected) = (read(file), read(file.with_extension("out")));
    let filter = |args: &str, text: &str| run_in(Path::new(ROOT), &format!("whilec {args} -"), text);
    let steps = |text: &str, case: &str| {
        let run = filter("run --profile", text);
        assert!(run.status == 0 && run.out == expected, "{} under {case}: {}", file.display(), run.err);
        numbers(&run.err)[0]
    };
    let (before, profile) = (steps(&source, "none"), file.with_extension("prof"));
    assert!(
        !profile.exists() || numbers(&read(&profile)) == [before],
        "{} is not {before}",
        profile.display()
    );

    let text = filter("-p none", &source).ok();
    let through_json = filter("-p none --emit bril", &filter("-p none --emit bril-json", &source).ok()).ok();
    assert_eq!(text[text.find('@').unwrap()..], through_json);
    for pass in ALL_PASSES.iter().map(|pass| pass.name()).filter(|_| before < MANY_STEPS) {
        steps(&filter(&format!("-p {pass}"), &source).ok(), pass);
    }
    PIPELINES.map(|pipeline| {
        let result = filter(&format!("--verify -p {pipeline}"), &source);
        let counts = numbers(result.err.rsplit_once("verify:").expect("there is a count").1);
        Gain {
            proofs: [counts[0], counts[1]],
            ratio: steps(&result.ok(), pipeline).max(1) as f64 / before.max(1) as f64,
        }
    })
}

#[test]
fn the_samples_give_their_outputs() {
    assert!(check_folder("samples/bril").contains("default: 0."));
}

#[test]
fn a_profile_counts_instructions_and_no_labels() {
    // Four before the loop, four in each of n + 1 tests, 11 in each trip, and the print.
    let run = whilec(&format!("run {SQUARES} --profile -- 3"));
    assert_eq!((&*run.out, &*run.err), ("14\n", &*format!("total_dyn_inst: {}\n", 4 + 4 * 4 + 3 * 11 + 1)));
}

#[test]
fn arguments_are_checked() {
    whilec(&format!("run {SQUARES} -- -3")).says(0, "0");
    whilec(&format!("run {SQUARES} -- 1 2")).says(2, "takes 1 argument, and gets 2");
    whilec(&format!("run {SQUARES} -- true")).says(2, "`true` is no value for the argument `n: int`");
}

#[test]
fn json_goes_through_as_json() {
    let folder = Folder::with([]);
    let json = whilec(&format!("-p none --emit bril-json {SQUARES}")).ok();
    let result = folder.feed("whilec -", &json);
    assert_eq!(result.json()["functions"][1]["instrs"][0]["op"], "mul");
    assert_eq!(folder.feed("whilec run - -- 10", &result.out).ok(), "385\n");
}

#[test]
fn floats_are_printed_as_the_reference_interpreter_prints_them() {
    let cases = [
        ("0.1", "0.10000000000000001"),
        ("-0.0", "-0.00000000000000000"),
        ("9999999999", "9999999999.00000000000000000"),
        ("1e10", "1.00000000000000000e+10"),
        ("0.000003814697265625", "0.00000381469726563"),
    ];
    for (literal, shown) in cases {
        let program = format!("@main {{ x: float = const {literal}; print x; }}");
        assert_eq!(Folder::with([]).feed("whilec run -", &program).ok().trim(), shown);
    }
}

#[test]
fn bad_programs_get_their_cause_and_place() {
    let memory = "@main { n: int = const 1; p: ptr<int> = alloc n;";
    let cases = [
        ("@main { x: int = const true; }", "`const` gives `bool` here, but `x` is `int`"),
        ("@main { x: int = const 1; x: bool = const true; }", "but `int` earlier"),
        ("@main(x: int) { br x .a .a; .a: }", "`br` takes `bool`"),
        ("@main { jmp .a; }", "no label `.a`"),
        ("@main { .a: .a: }", "two labels"),
        ("@main { call @f; }", "no function `@f`"),
        ("@main { x: int = call @f; } @f { }", "gives no value"),
        ("from \"a\" import @f; @main { }", "import extension"),
        ("struct a = { x: int; } @main { }", "struct extension"),
        ("@main { x: int = const 99999999999999999999; }", "does not fit"),
        ("@main {", "the file ends"),
        (r#"{"functions": [{"name": "main", "instrs": ["#, "not valid JSON"),
        (
            r#"{"functions": [{"name": "main", "instrs": [{"op": "print", "args": ["a"]}]}]}"#,
            "no variable `a`",
        ),
        ("@main { x: int = call @f; } @f: int { }", "ended with no value"),
        ("@main { print x; x: int = const 1; }", "`x` has no value"),
        ("@main { x: int = const -5; c: char = int2char x; }", "-5 is no character"),
        ("@main { call @main; }", "nested too deeply"),
        (&format!("{memory} }}"), "never freed"),
        (&format!("{memory} x: int = load p; }}"), "nothing has been stored"),
        (&format!("{memory} free p; free p; }}"), "has been freed"),
        (&format!("{memory} p: ptr<int> = ptradd p n; store p n; }}"), "out of range"),
    ];
    for (program, cause) in cases {
        Folder::with([("p", program)]).run("whilec run p").says(1, cause).says(1, "p:1:");
    }
}

#[test]
fn a_while_program_is_lowered_or_refused_by_name() {
    let folder = Folder::with([]);
    let bril = whilec("--emit bril samples/gcd.while").ok();
    assert_eq!(folder.feed("whilec run - -- 12 18", &bril).ok(), "6\n");
    folder.feed("whilec --emit bril -", "read x; print x").says(1, "`read`");
}

#[test]
fn equiv_proves_a_result_and_refutes_a_fault() {
    let result = whilec(SQUARES).ok();
    let faulty = result.replace("mul", "add");
    let folder = Folder::with([("a", &*read(SQUARES)), ("b", &result), ("c", &faulty)]);
    folder.run("whilec equiv a b").says(0, "proved");
    folder.run("whilec equiv a c").says(1, "whilec run c -- 1");
}

#[test]
fn a_folder_is_compared_past_a_bad_file() {
    let folder = Folder::with([
        ("a.bril", "@main { x: int = const 1; nop; nop; print x; }"),
        ("b.bril", "@main { print x; }"),
        ("c.bril", "@main { x: int = const 1; print x; }"),
    ]);
    let report = folder.run("whilec compare . none default --format json").says(1, "no variable `x`").json();
    assert_eq!(report["files"][0]["results"][1]["steps"], 2);
    assert_eq!(report["files"][2]["results"][1]["agrees"], true);
    assert!((report["means"][1]["steps"].as_f64().unwrap() - 0.5f64.sqrt()).abs() < 1e-9);
    folder.run("whilec compare . default --format csv").says(1, "geometric mean,0.707,0.707");
}

#[test]
fn a_suite_takes_the_files_that_ask_for_it() {
    let folder = Folder::with([
        ("a.bril", &*format!("# WHILEC: run --profile\n# WHILEC: -p cp\n{}", read(SQUARES))),
        ("b.bril", &*read(SQUARES)),
        ("c.tac", "# WHILEC: -p clean\ngoto L\nL: print 1"),
    ]);
    folder.run("whilec test . --bless").ok();
    assert!(folder.read("a.bril.expected").contains("| 385\n! total_dyn_inst: 159"));
    assert!(folder.path("c.tac.expected").exists() && !folder.path("b.bril.expected").exists());
    folder.run("whilec test .").says(0, "3 passed");
    folder.write("a.bril", folder.read("a.bril").replace("ARGS: 10", "ARGS: 9"));
    folder.run("whilec test .").says(1, "285");
}

#[test]
fn args_stands_for_the_comment_of_arguments() {
    assert_eq!(whilec(&format!("run {SQUARES} --args 3")).ok(), "14\n");
    let steps = |command: &str| whilec(&format!("{command} --args \"'3'\" --format json")).json();
    assert_eq!(steps(&format!("compare {SQUARES} none cp"))["results"][0]["steps"], 54);
    assert_eq!(steps(&format!("explore {SQUARES}"))["programs"][0]["steps"], 54);
    whilec(&format!("run {SQUARES} --args '-1 2'")).says(2, "takes 1 argument, and gets 2");
    whilec("run samples/busy.while --args 1").says(2, "--args is for Bril");
}
