//! The passes that trade size for steps, their parameters, `small`, and the tables that go with them.

use serde_json::{Value, json};
use whilec_frontend::Program;

use crate::{Folder, Run, whilec};

fn on(program: &str, args: &str) -> Run {
    Folder::with([]).feed(&format!("whilec {args} -"), program)
}

/// The steps of Bril's `program` after `passes`, each application of which has to be proved.
fn steps(program: &str, passes: &str) -> u64 {
    let run = on(program, &format!("-p '{passes}' --verify"));
    assert!(run.err.contains(" 0 unknown"), "{run:?}");
    let folder = Folder::with([("before.bril", program), ("after.bril", &run.ok())]);
    let [before, after] =
        ["before", "after"].map(|file| folder.run(&format!("whilec run --profile {file}.bril")));
    assert_eq!(before.out, after.out);
    after.err.trim().strip_prefix("total_dyn_inst: ").unwrap().parse().unwrap()
}

const SUM: &str = "# ARGS: 1000\n@main(n: int) { one: int = const 1; i: int = const 0; s: int = const 0;
    .test: more: bool = lt i n; br more .body .done;
    .body: s: int = add s i; i: int = add i one; jmp .test;
    .done: print s; }";

const EUCLID: &str = "# ARGS: 832040 514229\n@main(a: int, b: int) { zero: int = const 0;
    .test: done: bool = eq b zero; br done .done .body;
    .body: q: int = div a b; p: int = mul q b; t: int = sub a p; a: int = id b; b: int = id t; jmp .test;
    .done: print a; }";

const FACTORIAL: &str = "# ARGS: 20\n@main(n: int) { r: int = call @f n; print r; }
    @f(n: int): int { one: int = const 1; done: bool = le n one; br done .base .step;
    .base: ret one;
    .step: m: int = sub n one; r: int = call @f m; r: int = mul n r; ret r; }";

const FIBONACCI: &str = "# ARGS: 12\n@main(n: int) { r: int = call @f n; print r; }
    @f(n: int): int { one: int = const 1; done: bool = le n one; br done .base .step;
    .base: ret n;
    .step: m: int = sub n one; x: int = call @f m; m: int = sub m one; y: int = call @f m;
    r: int = sub x y; ret r; }";

const TOTAL: &str = "# ARGS: 100\n@main(n: int) { one: int = const 1; i: int = const 0;
    cell: ptr<int> = alloc n; store cell i;
    .body: s: int = load cell; s: int = add s i; store cell s; i: int = add i one;
    more: bool = lt i n; br more .body .done;
    .done: call @show cell; free cell; }
    @show(p: ptr<int>) { s: int = load p; print s; }";

#[test]
fn each_pass_takes_steps_that_the_others_leave() {
    let tidy = "rotate,clean,branch,lcm,fix(const,algebra,gvn,cp,fve),licm,fix(coalesce),dce,clean";
    for (program, pass, share) in [
        (SUM, "unroll", 0.7),
        (EUCLID, "unroll(2)", 0.8),
        (FACTORIAL, "accumulate", 0.75),
        (FIBONACCI, "inline(30)", 0.9),
        (TOTAL, "promote", 0.7),
    ] {
        let [without, with] = ["none", pass].map(|pass| steps(program, &format!("{tidy},{pass},{tidy}")));
        assert!(with as f64 <= share * without as f64, "{pass}: {with} steps against {without}");
        assert!(steps(program, "full") <= with, "{pass}");
    }
}

#[test]
fn a_parameter_is_read_shown_and_checked() {
    let program = "while b != 0 do print b; read b od";
    let copies = |passes| on(program, &format!("-p '{passes}'")).ok().matches("print").count();
    assert_eq!(["unroll(1)", "unroll(3)", "unroll( 2 ),unroll(2)"].map(copies), [1, 3, 4]);
    on(program, "-p 'unroll(3)' --explain").says(0, "pass 1, unroll(3): changed");
    for wrong in ["unroll(0)", "unroll(65)", "unroll(x)", "unroll(2", "unroll()", "unroll(-1)"] {
        on(program, &format!("-p '{wrong}'")).says(2, "takes the number of copies, from 1 to 64");
    }
    on(program, "-p 'cse(2)'").says(2, "expected `,` before `(2)`");
}

#[test]
fn ifsmaller_keeps_only_a_result_that_is_smaller() {
    let (folding, growing) =
        ("i := 0; while i < 3 do i := i + 1 od; print i * 2", "while b != 0 do read b od");
    assert_eq!(on(folding, "-p 'ifsmaller(unroll,const,fve)' --verify").ok(), "print 6\n");
    assert_eq!(on(growing, "-p 'ifsmaller(unroll(2))'").ok(), on(growing, "-p none").ok());
    on(growing, "-p 'ifsmaller(fix(small))'").says(2, "`ifsmaller` cannot hold another");
    on(growing, "-p ifsmaller").says(2, "`ifsmaller` takes its passes in parentheses");
}

#[test]
fn small_makes_no_sample_larger_and_beats_full_on_size() {
    let size = |text: &str| Program::from_text(text).unwrap().size();
    for program in [SUM, EUCLID, FACTORIAL, FIBONACCI, TOTAL] {
        let [small, full] = ["small", "full"].map(|passes| size(&on(program, &format!("-p {passes}")).ok()));
        assert!(small <= size(program) && small < full, "{small} and {full} for {program}");
    }
}

fn rows(program: &str, analysis: &str) -> Value {
    on(program, &format!("analyze {analysis} --format json")).json()["rows"].take()
}

#[test]
fn pointsto_follows_pointers_through_memory_and_calls() {
    let program = "@main { one: int = const 1; p: ptr<int> = alloc one; q: ptr<int> = alloc one;
        box: ptr<ptr<int>> = alloc one; store box p; r: ptr<int> = load box; s: ptr<int> = call @pick r q; }
        @pick(x: ptr<int>, y: ptr<int>): ptr<int> { x: ptr<int> = id y; ret x; }";
    let rows = rows(program, "pointsto");
    let targets = |name| {
        rows.as_array().unwrap().iter().find(|row| row["variable"] == name).unwrap()["targets"].clone()
    };
    assert_eq!(
        ["box", "r", "y", "s"].map(targets),
        [json!(["4"]), json!(["2"]), json!(["3"]), json!(["2", "3"])]
    );
}

#[test]
fn callgraph_finds_mutual_recursion_and_draws_the_calls() {
    let program = "proc f(val n) is call g(n) end; proc g(val n) is call f(n); call h(n) end;
        proc h(val n) is print n end; call f(1)";
    let rows = rows(program, "callgraph");
    let found =
        rows.as_array().unwrap().iter().map(|row| json!([row["procedure"], row["calls"], row["recursive"]]));
    assert_eq!(
        Value::from_iter(found),
        json!([["f", ["g"], true], ["g", ["f", "h"], true], ["h", [], false], ["main", ["f"], false]])
    );
    assert_eq!(on(program, "analyze callgraph --format dot").ok().matches(" -> ").count(), 4);
}

#[test]
fn induction_gives_starts_steps_and_the_trips_that_are_known() {
    let program =
        "i := 2; while i < 9 do j := (i + 1) * 4; print j; i := i + 3 od; while i != n do i := i + 2 od";
    let rows = rows(program, "induction");
    let found = rows
        .as_array()
        .unwrap()
        .iter()
        .map(|row| json!([row["variable"], row["start"], row["step"], row["trips"]]));
    assert_eq!(
        Value::from_iter(found),
        json!([["i", "2", "3", 3], ["j", "12", "12", 3], ["i", "i", "2", null]])
    );
}

#[test]
fn interference_colours_neighbours_differently() {
    let found = whilec("analyze interference samples/quicksort.tac --format json").json();
    let edges = found["edges"].as_array().unwrap();
    let colour = |name: &Value| found["colours"][name.as_str().unwrap()].as_u64().unwrap();
    assert!(
        edges.contains(&json!(["i", "j"])) && edges.iter().all(|edge| colour(&edge[0]) != colour(&edge[1]))
    );
    let drawing = whilec("analyze interference samples/quicksort.tac --format dot").ok();
    assert_eq!(drawing.matches(" -- ").count(), edges.len());
    let chain = on("read a; b := a + 1; c := b + 1; print c", "analyze interference --format json").json();
    assert_eq!((&chain["edges"], &chain["colours"]), (&json!([]), &json!({"a": 0, "b": 0, "c": 0})));
}
