//! How each pass beyond the textbook's scales on the programs that are hardest for it. Prints the table of
//! `docs/performance.md`.

use std::time::{Duration, Instant};

use whilec_frontend::Program;
use whilec_transform::Pipeline;

const SIZES: [usize; 2] = [10_000, 100_000];
const RUNS: usize = 3;

/// A pass, what its program is like, and the source of that for a size.
type Case = (&'static str, &'static str, fn(usize) -> String);

const CASES: &[Case] = &[
    ("gvn", "One value in many variables, each overwritten later", |n| {
        lines(n / 2, |i| format!("x{i} := a + b")) + &lines(n / 2, |i| format!("read x{i}; print b + a"))
    }),
    ("gvn", "Stores to one array, and then their loads", |n| {
        lines(n / 2, |i| format!("m[k + {i}] := a * {i}")) + &lines(n / 2, |i| format!("print m[k + {i}]"))
    }),
    ("algebra", "A chain of sums through variables", |n| lines(n, |i| format!("x{} := x{i} + 1", i + 1))),
    ("coalesce", "Copies of one variable, all live to the end", |n| {
        "read a;".to_owned()
            + &lines(n / 2, |i| format!("x{i} := a"))
            + &lines(n / 2, |i| format!("print x{i}"))
    }),
    ("branch", "Tests that each hang on the one before", |n| {
        "x := 1;".to_owned() + &lines(n / 3, |_| "if x = 1 then x := 1 else x := 2 fi".into())
    }),
    ("branch", "Flags that are set and then tested", |n| {
        lines(n / 5, |i| format!("if a{i} > 0 then f := 1 else f := 0 fi; if f = 1 then print {i} fi"))
    }),
    ("rotate", "Nests of 100 loops", nests),
    ("lcm", "Values from one arm each, wanted at the far end", |n| {
        lines(n / 3, |i| format!("if c > {i} then print a * {i} fi"))
            + &lines(n / 3, |i| format!("print a * {i}"))
    }),
    ("licm", "Nests of 100 loops", nests),
    ("sink", "Assignments, each used in one arm far below", |n| {
        lines(n / 3, |i| format!("x{i} := a * {i}"))
            + &lines(n / 3, |i| format!("if c > {i} then print x{i} fi"))
    }),
    ("sr", "One loop with many products and many increments", |n| {
        format!("i := 0; while i < 9 do {} od", lines(n / 2, |k| format!("print i * {k}; i := i + 1")))
    }),
    ("sr", "Nests of 100 loops", nests),
    ("inline", "Procedures that each call the one before twice", |n| {
        let procedure = |i| format!("proc p{}(val v) is call p{i}(v); call p{i}(v + 1) end", i + 1);
        format!("proc p0(val v) is print v end; {} call p{}(a)", lines(n / 30, procedure), n / 30)
    }),
    ("tail", "One procedure with many tail calls", |n| {
        let calls = lines(n / 3, |i| format!("if v = {i} then return f(w, v) fi"));
        format!("fun f(val v, w) is {calls} return v end; print f(a, b)")
    }),
];

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + ";\n").collect()
}

fn nests(size: usize) -> String {
    let opening: String =
        (0..100).map(|i| format!("i{i} := 0; while i{i} < a do print i{i} * 4 + a * {i};")).collect();
    let closing: String = (0..100).rev().map(|i| format!("i{i} := i{i} + 1 od;")).collect();
    (opening + &closing).repeat(size / 400)
}

fn main() {
    println!("| Pass | Program | Structured | With jumps |\n|---|---|---|---|");
    for (pass, what, source) in CASES {
        let pipeline: Pipeline = pass.parse().expect("the pass exists");
        let programs = SIZES.map(|size| Program::from_text(&source(size)).expect("the program is valid"));
        let lowered = programs.each_ref().map(Program::to_three_address);
        let [structured, with_jumps] = [programs, lowered].map(|sizes| {
            let [small, large] = sizes.map(|program| least_time(&pipeline, &program));
            eprintln!("{pass}: {small:.1?}, {large:.1?}");
            large.div_duration_f64(small)
        });
        println!("| `{pass}` | {what} | {structured:.1} | {with_jumps:.1} |");
    }
}

fn least_time(pipeline: &Pipeline, program: &Program) -> Duration {
    let time = |_| {
        let mut program = program.clone();
        program.clear_caches();
        let start = Instant::now();
        pipeline.run(&mut program).expect("it has no fix");
        start.elapsed()
    };
    (0..RUNS).map(time).min().expect("there are runs")
}
