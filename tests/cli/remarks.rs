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
fn code_motion_stops_only_where_very_many_facts_reach_far() {
    let far = "print z;\n".repeat(20_000);
    let run =
        |pass: &str, program: String| Folder::with([]).feed(&format!("whilec -p {pass} -"), &program).ok();
    assert!(run("lcm", format!("if c > 0 then print a + b fi; {far} print a + b")).ends_with("print u\n"));
    assert!(run("sink", format!("x := a * b; {far} if c > 0 then print x fi")).starts_with("print z"));

    let many = |line: fn(usize) -> String| (0..9000).map(|index| line(index) + ";\n").collect::<String>();
    let partly_redundant =
        many(|i| format!("if c > {i} then print a * {i} fi")) + &many(|i| format!("print a * {i}"));
    assert_reason("lcm", &partly_redundant, "stopped at its budget");
    let partly_dead =
        many(|i| format!("x{i} := a * {i}")) + &far + &many(|i| format!("if c > {i} then print x{i} fi"));
    assert_reason("sink", &partly_dead, "stopped at its budget");
}

#[test]
fn a_pass_that_a_budget_stops_says_so() {
    let far = "print z;\n".repeat(3000);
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
