//! A near miss gives the true reason, also where that is a budget.

use crate::Folder;

#[track_caller]
fn assert_reason(passes: &str, program: &str, reason: &str) {
    let run = Folder::with([]).feed(&format!("whilec -p {passes} --explain -"), program);
    assert!(run.err.lines().any(|line| line.contains("missed") && line.contains(reason)), "{}", run.err);
}

#[test]
fn a_remark_names_the_part_that_may_fail() {
    assert_reason("dce", "array k[5]; x := k[i] / 2", "the index may be out of range");
    assert_reason("fve", "array k[5]; x := k[1] / i", "the division may fail");
    assert_reason(
        "sink",
        "array k[5]; x := k[i] % 2; if c > 0 then print x fi",
        "the index may be out of range",
    );
}

#[test]
fn lcm_tells_a_missing_place_from_added_work() {
    assert_reason("lcm", "x := a + b; repeat print a + b; read a until a > 0", "the text has no place");
    assert_reason(
        "lcm",
        "if c > 0 then print a + b fi; if d > 0 then print a + b fi",
        "would add work to a path",
    );
}

#[test]
fn a_pass_that_a_budget_stops_says_so() {
    let far = "print z;\n".repeat(3000);
    assert_reason(
        "lcm",
        &format!("if c > 0 then print a + b fi; {far} print a + b"),
        "stopped at its budget",
    );
    assert_reason("sink", &format!("x := a * b; {far} if c > 0 then print x fi"), "stopped at its budget");
    assert_reason("coalesce", &format!("read t; {far} x := t; {far} print x"), "more than the budget");

    let flag =
        format!("if a > 5 then f := 1 else f := 0 fi; {} if f = 1 then print a fi", "skip; ".repeat(9));
    assert_reason("branch", &flag, "than the budget");
    assert_reason(
        "tail",
        &format!("proc p() is call p(); {} end; call p()", "skip; ".repeat(70)),
        "than the budget",
    );

    let stores: String = (0..20).map(|index| format!("m[{index}] := a; ")).collect();
    assert_reason("gvn", &format!("{stores} print m[0]"), "more stores come before it than the budget");
    let nest = format!("read a; {} print a * 3 {}", "while ? do ".repeat(10), "od ".repeat(10));
    assert_reason("licm", &nest, "the budget of one application is 8 loops");
    let steps = format!("i := 0; while i < 90 do print i * 4; {} od", "i := i + 1; ".repeat(5));
    assert_reason("sr", &steps, "over the budget");
}
