//! Bril's SSA form and speculation, through the commands.

use whilec_analysis::CATALOG;

use crate::{Folder, whilec};

const SET_AND_GET: &str = "tests/bril-extensions/ssa.bril";
const TRACE: &str = "tests/bril-extensions/trace.bril";

const ABSOLUTE: &str = "@main(x: int) {
  zero: int = const 0; negative: bool = lt x zero; br negative .flip .done;
.flip: x: int = sub zero x;
.done: print x;
}";

const WITH_PHI: &str = "@main(x: int) {
.entry: zero: int = const 0; negative: bool = lt x zero; br negative .flip .done;
.flip: flipped: int = sub zero x;
.done: y: int = phi x .entry flipped .flip; z: int = phi __undefined .entry flipped .flip; print y;
}";

#[test]
fn the_older_phi_runs_and_is_proved() {
    let folder = Folder::with([("a.bril", ABSOLUTE), ("phi.bril", WITH_PHI)]);
    assert_eq!(folder.run("whilec run phi.bril --profile -- -4").says(0, "total_dyn_inst: 7").out, "4\n");
    assert_eq!(folder.run("whilec run phi.bril -- 5").ok(), "5\n");
    folder.run("whilec equiv a.bril phi.bril").says(0, "proved");
    folder.run("whilec -p none phi.bril").says(0, "y: int = phi x flipped .entry .flip;");
    folder.write("wrong.bril", WITH_PHI.replace("print y", "print z"));
    folder.run("whilec run wrong.bril -- 5").says(1, "`z` is undefined");
    folder.run("whilec equiv a.bril wrong.bril").says(1, "refuted");
}

#[test]
fn a_trace_is_proved_with_its_guard_and_refuted_without() {
    let trace = crate::read(TRACE);
    let unguarded = trace.replace("guard positive .slow;", "");
    let folder = Folder::with([("a.bril", ABSOLUTE), ("trace.bril", &trace), ("wrong.bril", &unguarded)]);
    folder.run("whilec equiv a.bril trace.bril").says(0, "proved");
    assert_eq!(folder.run("whilec run wrong.bril").ok(), folder.run("whilec run trace.bril").ok());
    folder.run("whilec equiv a.bril wrong.bril").says(1, "x = -");
}

#[test]
fn a_pass_says_what_it_does_about_an_extension() {
    whilec(&format!("-p cp --explain {TRACE}")).says(0, "left @main alone: it speculates");
    let out_of_ssa = whilec(&format!("-p cp --explain {SET_AND_GET}")).says(0, "took @main out of SSA form");
    assert!(!out_of_ssa.out.contains("get;"));
    whilec(&format!("--emit c {TRACE}")).says(1, "`@main` speculates, so it cannot be written as C or LLVM");
}

#[test]
fn every_analysis_takes_the_extensions() {
    let folder = Folder::with([("phi.bril", WITH_PHI)]);
    for file in [SET_AND_GET, TRACE, folder.path("phi.bril").to_str().unwrap()] {
        for name in CATALOG.iter().map(|analysis| analysis.name).chain(["flow", "loops", "ud", "lcm"]) {
            assert!(whilec(&format!("analyze {name} {file}")).ok().lines().count() > 1, "{name} on {file}");
        }
    }
}

#[test]
fn check_says_when_a_function_is_not_in_ssa_form() {
    let folder = Folder::with([("a.bril", ABSOLUTE)]);
    let in_ssa = folder.run("whilec -p none --emit bril-ssa --verify a.bril").says(0, "= get;").out;
    assert_eq!(in_ssa.matches("get;").count(), 1, "the form is pruned");
    assert_eq!(folder.feed("whilec check --deny -", &in_ssa).ok(), "");
    let check = |body: &str| folder.feed("whilec check -", &format!("@main(c: bool) {{ {body} }}"));
    check("set x c; x: bool = get; x: bool = not x; print x;")
        .says(0, "`@main` is not in SSA form: `x` is assigned more than once");
    check("br c .a .b; .a: set x c; .b: x: bool = get; print x;")
        .says(0, "`@main` is not in SSA form: `x` may not have been set");
    check("set x c; br c .a .b; .a: x: bool = get; .b: print x;")
        .says(0, "`@main` is not in SSA form: `x` may have no value here");
}

#[test]
fn each_misuse_fails_by_name() {
    let run =
        |body: &str| Folder::with([]).feed("whilec run -", &format!("@main {{ {body} }} @f {{ nop; }}"));
    run("x: int = get;").says(1, "no `set x` has come before this `get`");
    run("x: int = undef; y: int = id x; print y;").says(1, "`y` is undefined");
    run("commit;").says(1, "there is no speculation to leave");
    run("speculate; call @f; commit;").says(1, "cannot call, return or end during a speculation");
    run("speculate; speculate; commit;").says(1, "cannot call, return or end during a speculation");
}

#[test]
fn only_unreachable_code_may_use_a_variable_that_is_never_defined() {
    let run =
        |body: &str| Folder::with([]).feed("whilec run -", &format!("@main {{ x: int = const 1; {body} }}"));
    let accepted =
        run("jmp .b; .a: x: int = add y y; .b: print x;").says(0, "unreachable code of `@main` is left out");
    assert_eq!(accepted.out, "1\n");
    run(".a: x: int = add y y; ret; print z;").says(1, "has no variable `y`");
}

#[test]
fn the_examples_give_their_outputs_under_every_pass() {
    assert!(crate::bril::check_folder("tests/bril-extensions").starts_with("2 programs"));
}
