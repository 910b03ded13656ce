//! Input beyond the limits gets a short error, and input just within them works.

use crate::{Folder, Run, WHILEC};

const SCREEN_LINES: usize = 60;
const SCREEN_BYTES: usize = 6000;

/// Runs `whilec`, on Linux with at most 2 GiB of memory.
fn capped(folder: &Folder, args: &str) -> Run {
    match cfg!(target_os = "linux") {
        true => folder.run(&format!(r#"sh -c 'ulimit -v 2097152 && exec "$0" "$@"' '{WHILEC}' {args}"#)),
        false => folder.run(&format!("whilec {args}")),
    }
}

#[track_caller]
fn is_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let folder = Folder::with([]);
    folder.write("p.while", bytes);
    let Run { out, err, .. } = capped(&folder, "p.while").says(1, cause);
    assert!(out.is_empty() && err.lines().count() <= SCREEN_LINES && err.len() <= SCREEN_BYTES, "{err}");
}

#[test]
fn deep_nesting_is_refused() {
    let limit = "the limit is 2000 levels";
    is_refused(format!("x := {}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000)), limit);
    is_refused(format!("{}skip{}", "(".repeat(1_000_000), ")".repeat(1_000_000)), limit);
    is_refused(format!("{}skip{}", "if a > 0 then ".repeat(200_000), " fi".repeat(200_000)), limit);
    is_refused(format!("x := a{}", " + a".repeat(1_000_000)), limit);
    is_refused(format!("if {}true then skip", "not ".repeat(1_000_000)), limit);
}

#[test]
fn a_huge_file_is_refused() {
    is_refused("skip;\n".repeat((130 << 20) / 6), "128 MiB");
}

#[test]
fn binary_data_is_refused() {
    let mut rng = fastrand::Rng::with_seed(1);
    is_refused((0..1_000_000).map(|_| rng.u8(..)).collect::<Vec<u8>>(), "not a text file");
    is_refused((0..1_000_000).map(|_| rng.u8(1..)).collect::<Vec<u8>>(), "error");
}

#[test]
fn errors_stay_short() {
    is_refused(format!("{}y := +", "x := 1; ".repeat(5_000_000 / 8)), "p.while:1:5000006");
    is_refused("x := ;\n".repeat(100_000), "p.while:20:");
}

#[test]
fn verifying_many_divisions_between_branches_takes_little_memory() {
    let statement = |i| format!("if c > {i} then print {i} fi; x := x / (a + {});\n", i % 7);
    let folder = Folder::with([("p.while", &*(0..15_000).map(statement).collect::<String>())]);
    capped(&folder, "p.while --passes cse --verify").says(0, "verify: 1 proved");
}

fn every_command_works_on(program: &str) {
    let folder =
        Folder::with([("p.while", &*format!("# ARGS: --verify\n# ARGS: run --default 0\n{program}"))]);
    for args in [
        "p.while --explain --print-changed --verify --html page.html -o q.while",
        "p.while --emit c",
        "p.while --emit llvm",
        "p.while --emit dot",
        "p.while --emit latex",
        "p.while --emit json",
        "run p.while --default 0",
        "analyze ae p.while --format json",
        "analyze const p.while --solver round-robin",
        "check p.while",
        "compare p.while none default",
        "explore p.while --threads 2 --max-programs 8",
        "equiv p.while q.while",
        "test p.while --bless",
    ] {
        let run = capped(&folder, args);
        assert_eq!(run.status, 0, "{args}: {}", run.err);
    }
}

#[test]
fn loops_nested_just_under_the_limit_work() {
    let (open, close) = ("while a + b > n do ".repeat(1900), " od".repeat(1900));
    every_command_works_on(&format!("{open}x := a + b; n := x + 1{close}; print n"));
}

#[test]
fn expressions_just_under_the_limit_work() {
    let (chain, nest) = (" + a".repeat(1900), format!("{}b{}", "1 - (".repeat(1900), ")".repeat(1900)));
    every_command_works_on(&format!("k := 1; print k{chain}; x := {nest}; print x"));
}

#[test]
fn a_program_that_would_fill_the_memory_is_refused_by_name() {
    let folder = Folder::with([]);
    folder.feed("whilec -", &"1+".repeat(5_000_001)).says(1, "limit of 10 million tokens");
    folder.feed("whilec -", &"skip\n".repeat(2_000_001)).says(1, "limit of 2 million statements");
    folder
        .feed("whilec -", &format!("@main {{ {} }}", "nop;".repeat(2_000_001)))
        .says(1, "2 million statements");
    let sums: String = (0..20_000).map(|index| format!("x{index} := x{index} + 1;")).collect();
    let nest = "while a > 0 do ".repeat(1900) + &sums + &" od".repeat(1900);
    for command in ["whilec -", "whilec check -", "whilec explore -"] {
        folder.feed(command, &nest).says(1, "too many variables are nested too deeply");
    }
}

#[test]
fn calls_and_bits_that_would_fill_the_memory_are_refused_by_name() {
    let lines = |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let folder = Folder::with([
        ("calls.while", &*lines(6000, |k| format!("a{k}[i] := x; call f{k}(x);\n"))),
        ("bits.while", &lines(8000, |k| format!("x := x + {k};\n"))),
    ]);
    for command in ["", "check", "explore", "analyze ud", "equiv calls.while", "-p none --emit ssa"] {
        capped(&folder, &format!("{command} calls.while")).says(1, "the calls reach too many globals");
    }
    capped(&folder, "-p none calls.while").ok();
    capped(&folder, "analyze rd --bits --format json bits.while").says(1, "the table is too large");
}

#[cfg(unix)]
#[test]
fn a_small_stack_is_enough() {
    let folder = Folder::with([("p.while", &*format!("x := b{}; print x", " + a".repeat(1900)))]);
    let script = format!("ulimit -s 1024; exec {} -p gvn p.while", crate::WHILEC);
    folder.run(&format!("sh -c {}", shlex::try_quote(&script).unwrap())).ok();
}

#[test]
fn verifying_many_loops_with_one_bound_takes_little_memory() {
    let each = |k| format!("i{k} := 0; while i{k} < n do s := s + i{k}; i{k} := i{k} + 1 od;\n");
    let folder = Folder::with([("p.while", &*((0..1000).map(each).collect::<String>() + "print s"))]);
    capped(&folder, "p.while --passes rotate,branch --verify").says(0, "verify: 2 proved");
}
