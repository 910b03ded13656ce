//! How each pass beyond the textbook's scales on the programs that are hardest for it. Prints the table of
//! `docs/performance.md`, or its rows for the passes that are named.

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
    ("inline(30)", "Recursive procedures that each call the one before", |n| {
        let procedure =
            |i| format!("proc p{0}(val v) is if v > 0 then call p{0}(v - 1); call p{i}(v) fi end", i + 1);
        format!("proc p0(val v) is print v end; {} call p{}(a)", lines(n / 30, procedure), n / 30)
    }),
    ("unroll", "Short counted loops in a row", |n| {
        lines(n / 4, |k| format!("i := 0; while i < a do s{k} := s{k} + i; i := i + 1 od; print s{k}"))
    }),
    ("unroll", "Loops with a constant count just over the budget", |n| {
        lines(n / 4, |_| "i := 0; while i < 300 do print i; i := i + 1 od".into())
    }),
    ("unroll(2)", "Loops whose copies rotate values", |n| {
        lines(n / 6, |_| "read a; read b; while b != 0 do t := a % b; a := b; b := t od; print a".into())
    }),
    ("unswitch", "Loops with ten invariant tests each", |n| {
        let tests = lines(10, |k| format!("if p > {k} then print i fi"));
        "read p;".to_owned() + &lines(n / 24, |_| format!("i := 0; while i < a do {tests} i := i + 1 od"))
    }),
    ("unswitch", "Nests of 100 loops", nests),
    ("iv", "Loops with 50 counters and products each", |n| {
        let body = lines(50, |k| format!("print (j{k} + 1) * a; j{k} := j{k} + {k}"));
        "read a;".to_owned() + &lines(n / 104, |_| format!("i := 0; while i < 9 do {body} i := i + 1 od"))
    }),
    ("iv", "Loops with no use, each with the count of the one before", |n| {
        lines(n / 3, |k| format!("i{0} := 0; while i{0} < i{k} do i{0} := i{0} + 1 od", k + 1))
    }),
    ("vrp", "Comparisons as values, each behind the tests before", |n| {
        lines(n / 4, |i| format!("if x < {i} then return fi; y := x >= {i}; print y"))
    }),
    ("dse", "Stores to one array, twice over, and then their loads", |n| {
        lines(n / 3, |i| format!("m[k + {i}] := a")).repeat(2)
            + &lines(n / 3, |i| format!("print m[k + {i}]"))
    }),
    ("dse", "Pointers that are all copies of one another, in Bril", |n| {
        let copy = |i| format!("p{0}: ptr<int> = id p{i}; store p{0} a; x: int = load p{i}; print x", i + 1);
        format!("@main(a: int) {{ p0: ptr<int> = alloc a; {} free p0; }}", lines(n / 4, copy))
    }),
    ("promote", "Loops with 20 cells each", |n| {
        let body = lines(20, |k| format!("m[k + {k}] := m[k + {k}] + i"));
        "read k;".to_owned()
            + &lines(n / 24, |_| format!("i := 0; while i < 9 do {body} i := i + 1 od; print m[j]"))
    }),
    ("promote", "Small blocks that all live to the end, in Bril", |n| {
        let blocks = lines(n / 5, |i| format!("p{i}: ptr<int> = alloc one; store p{i} a"));
        let uses = lines(n / 5, |i| format!("x: int = load p{i}; print x; free p{i}"));
        format!("@main(a: int) {{ one: int = const 1; {blocks} {uses} }}")
    }),
    ("accumulate", "One procedure with many calls of itself", |n| {
        let calls = lines(n / 4, |i| format!("if v = {i} then return w + f(w, v) fi"));
        format!("fun f(val v, w) is {calls} return v end; print f(a, b)")
    }),
    ("specialize", "Procedures that each hand a constant to the one before", |n| {
        let procedure = |i| {
            format!("proc p{}(val v, k, w) is print v; call p{i}(v, k, w); call p{i}(v, 2, 0) end", i + 1)
        };
        format!("proc p0(val v, k, w) is print k end; {} call p{}(a, 1, b)", lines(n / 30, procedure), n / 30)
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
    let wanted = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    for (pass, what, source) in
        CASES.iter().filter(|case| wanted.is_empty() || wanted.contains(&case.0.into()))
    {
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
