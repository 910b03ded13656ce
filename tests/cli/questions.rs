//! Why one order wins, what it costs in registers and cycles, limits, and remarks that can be read.

use serde_json::{Value, json};

use crate::{Folder, Run, read, whilec};

fn on(program: &str, args: &str) -> Run {
    Folder::with([]).feed(&format!("whilec {args}"), program)
}

fn why(args: &str) -> Vec<Value> {
    whilec(&format!("compare {args} --why --format json")).json()["why"].as_array().unwrap().clone()
}

fn cause(row: &Value) -> &str {
    row["cause"].as_str().unwrap()
}

#[test]
fn why_names_the_pass_that_took_the_chance_away() {
    let rows = why("samples/combining.while cse,cp,dce dce,cse,cp --set a=2,b=3");
    let found = rows.iter().map(|row| json!([row["label"], row["steps"], row["pass"], row["check"]]));
    assert_eq!(
        Value::from_iter(found),
        json!([["5", [10, 0], "dce", "dce,cse,cp"], ["3", [6, 12], "cse", "cse,dce,cp"]])
    );
    assert!(
        cause(&rows[1]).contains("dce (its pass 1) has taken the chance from cse: it removed [x := a + b]^5")
    );
    assert!(cause(&rows[1]).contains("a + b in [y > a + b]^3: it is available on only some paths"));
}

#[test]
fn why_tells_a_pass_that_is_late_from_one_that_is_missing() {
    for (loser, words) in [
        ("lcm,rotate", "lcm needs rotate (its pass 2) first, which comes too late"),
        ("lcm", "lcm needs rotate first, and lcm has no rotate"),
        ("rotate", "rotate has no lcm"),
    ] {
        let rows = why(&format!("samples/invariant.while rotate,lcm {loser}"));
        assert!(rows[0]["label"] == "2" && cause(&rows[0]).contains(words), "{rows:?}");
    }
    let chain = on("x := 1; y := x; print z", "compare - dce dce,dce --why");
    chain.says(0, "dce needs another turn after dce (its pass 1)");
}

#[test]
fn why_goes_by_the_cost_that_is_named() {
    let rows = why("samples/strides.while none sr --by cycles");
    let gap = |row: &Value| row["cycles"][0].as_i64().unwrap() - row["cycles"][1].as_i64().unwrap();
    assert_eq!(rows.iter().map(gap).sum::<i64>(), 890 - 798);
    on("if a < 0 then x := 1 fi; print a", "compare - none dce --why")
        .says(0, "Why dce beats none in size, 2 against 3");
    on("print 1", "compare - cse cp --why").says(0, "No block costs more");
    whilec("compare samples/gcd.while cse cp --why --by regs").says(2, "no sum over blocks");
    whilec("compare samples/gcd.while cse cp dce --why").says(2, "exactly two");
    whilec("compare samples/bril cse cp --why").says(2, "one file");
}

#[test]
fn why_takes_an_outside_pass() {
    let args = r"compare - one,cp cp,one --why --external 'one=sed s/\ [*]\ 1//'";
    on("x := a * 1; print x", args).says(0, "cp needs one (its pass 2) first").says(0, "Checked: one,cp");
}

#[test]
fn cycles_weigh_each_kind_of_step() {
    let program = "fun f(val v) is return v % 2 end; m[0] := a * 3; print m[0] - 1; x := f(a)";
    let cycles = |weights: &str| on(program, &format!("run - --set a=1 --costs steps,cycles {weights}")).err;
    assert_eq!(cycles(""), format!("steps 8, cycles {}\n", 8 + 2 + 19 + 3 + 3 + 4));
    assert_eq!(cycles("--weights mul=1,div=1,load=1,store=1,call=1"), "steps 8, cycles 8\n");
    assert_eq!(cycles("--weights div=0"), format!("steps 8, cycles {}\n", 8 + 2 - 1 + 3 + 3 + 4));
    on(program, "run - --weights add=2").says(2, "`add` has no weight");
}

#[test]
fn each_trade_has_a_sample() {
    for (args, gains, loses) in [
        ("pressure.while none licm", "steps", "regs"),
        ("strides.while none sr", "cycles", "steps"),
        ("total.while none 'unroll(8)' --set n=100", "steps", "size"),
    ] {
        let results = whilec(&format!("compare samples/{args} --costs regs,cycles --format json")).json();
        let cost = |side: usize, name: &str| results["results"][side][name].as_u64().unwrap();
        assert!(cost(1, gains) < cost(0, gains) && cost(1, loses) > cost(0, loses), "{results}");
    }
}

#[test]
fn a_new_cost_is_only_shown_when_it_is_asked_for() {
    let heading =
        |args: &str| whilec(&format!("{args} --format csv")).ok().lines().next().unwrap().to_string();
    assert_eq!(heading("compare samples/gcd.while none cp"), "pipeline,size,steps,ops,program");
    assert_eq!(heading("compare samples/gcd.while none cp --costs regs,size"), "pipeline,regs,size,program");
    assert_eq!(heading("compare samples/bril cp --costs cycles"), "file,cp cycles,results");
    assert_eq!(
        heading("explore samples/gcd.while --limit regs=9"),
        "id,pipeline,size,steps,ops,regs,final,best"
    );
    assert!(heading("explore samples/bril --by cycles").ends_with("ops,cycles,best pipeline"));
    assert!(!whilec("explore samples/gcd.while --format json").ok().contains("cycles"));
}

#[test]
fn a_limit_admits_only_results_within_it() {
    let search = "explore samples/total.while -p 'unroll(2),unroll(4),unroll(8)' --set n=1000 --by steps";
    let best = |limit: &str| {
        whilec(&format!("{search} --limit {limit} --format json")).json()["best"]["pipeline"].clone()
    };
    assert_eq!(
        ["size=8", "size=27", "size=28", "size=350%"].map(best),
        ["none", "unroll(2)", "unroll(4)", "unroll(4)"]
    );
    whilec(&format!("{search} --limit size=7")).says(1, "no order of these passes meets the limit of size 7");
    let pressed =
        |limit: &str| whilec(&format!("samples/pressure.while -p 'best(licm)' --by steps --limit {limit}"));
    pressed("regs=6").says(0, "is none (the fewest steps within regs 6");
    pressed("regs=7,size=200%").says(0, "is licm");
    assert_eq!(pressed("regs=3").says(1, "the nearest of 2 programs has regs 4").out, "");
    for wrong in ["size", "size=-1", "size=1e999%", "size=nan%", "size=1.5"] {
        pressed(wrong).says(2, "expected a cost, `=` and a number");
    }
    pressed("time=3").says(2, "there is no cost `time`");
    whilec("samples/gcd.while -p full --limit size=9").says(2, "--limit is for a search");
}

#[test]
fn counts_add_up_to_the_steps_of_the_run() {
    let run = whilec("run samples/bril/squares.bril --counts --profile -- 3");
    let rows = run.err.lines().filter_map(|line| line.split_whitespace().nth(3)?.parse::<u64>().ok());
    assert_eq!((run.out.as_str(), rows.sum::<u64>()), ("14\n", 54));
    let looping =
        on("while i < 3 do i := i + 1 od; print 1 / 0", "run - --set i=0 --counts").says(1, "division");
    assert!(
        looping.err.contains("1     1      4      4  i < 3\n      2     1      3      6  i := i + 1"),
        "{looping:?}"
    );
}

#[test]
fn edits_leaves_out_the_near_misses_and_counts_primes() {
    let explain = |what: &str| whilec(&format!("samples/bril/histogram.bril -p full --explain{what}")).err;
    let (all, edits) = (explain(""), explain("=edits"));
    assert!(all.contains("  missed  ") && all.contains("''''") && all == explain("=all"));
    assert!(!edits.contains("  missed  ") && !edits.contains("''''") && edits.contains("'4"));
    assert_eq!(edits.matches("    edit  ").count(), all.matches("    edit  ").count());
}

#[test]
fn a_page_counts_the_primes_of_labels_and_not_those_in_a_text() {
    let program = r#"[x1 := 1]^2''''; if 1 > 0 then print "5''''" fi; print x1"#;
    let folder = Folder::with([("p.while", program)]);
    let run = folder.run("whilec p.while -p const,dce --explain=edits --html p.html");
    assert!(run.err.contains("removed [x1 := 1]^2'4:"), "{run:?}");
    let page = folder.read("p.html").replace("&#39;", "'");
    assert!(
        page.contains("2'4") && !page.contains("2''''") && page.contains("5''''") && !page.contains("5'4")
    );
}

#[test]
fn left_names_the_passes_that_would_gain_the_most_executed_first() {
    let program =
        "y := a + b; w := b + a; print y * w;\ni := 0; while i < 9 do x := x + 1; i := i + 1 od;\nq := a / b";
    let left = on(program, "- -p cse,cp,dce --explain=left").err;
    let lines = Vec::from_iter(left.lines().skip(1));
    let times = |line: &&str| line.split(['×', ' ']).find_map(|word| word.parse::<u64>().ok()).unwrap();
    assert!(lines.iter().map(times).rev().is_sorted() && left.contains("x is faint"), "{left}");
    assert!(left.contains("72×  line 2: needs fve, which would have removed [x := x + 1]^6"), "{left}");
    assert!(left.contains("8×  line 1: needs gvn, which would have replaced b + a by y"), "{left}");
    assert!(left.contains("line 3: dce kept [q := a / b]^8") && !left.contains("== pass"), "{left}");
    on("print a", "- -p full --explain=left").says(0, "nothing that a pass would gain");
    let copies = "y := b; b := b + 1; print y + b";
    assert!(
        on(copies, "- -p cp --explain").err.contains("missed  ")
            && !on(copies, "- -p cp --explain=left").err.contains("missed  ")
    );
}

#[test]
fn many_pipelines_show_each_program_once_but_snapshots_keep_their_columns() {
    let orders = "cse,cp,dce cse,dce,cp dce,cse,cp dce,cp,cse";
    let columns = |text: &str| text.matches("size ").count();
    let run = whilec(&format!("compare samples/combining.while {orders}"))
        .says(0, "cse,cp,dce gives the same program as cse,dce,cp");
    assert_eq!(columns(&run.out), 2);
    assert_eq!(columns(&whilec("compare samples/combining.while cse,cp,dce cse,dce,cp").ok()), 2);
    assert_eq!(columns(&whilec("compare samples/combining.while cse,cp,dce cse,dce,cp --distinct").ok()), 1);
    let all = whilec(&format!("compare samples/combining.while {orders} --format json")).json();
    assert_eq!(all["results"].as_array().unwrap().len(), 4);

    let case = format!("# ARGS: compare {orders}\n{}", read("samples/combining.while"));
    let folder = Folder::with([("p.while", case.as_str())]);
    folder.run("whilec test . --bless").ok();
    assert_eq!(columns(&folder.read("p.while.expected")), 4);
}
