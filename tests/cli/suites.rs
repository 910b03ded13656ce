//! `whilec test`.

use crate::{Folder, whilec};

const CASES: &str = "# ARGS: --passes cp\n# ARGS: analyze lv\n# ARGS: run --set a=2\nx := a; print x\n";

#[test]
fn a_suite_fails_until_it_is_blessed_and_again_when_a_result_changes() {
    let folder = Folder::with([("a.while", CASES), ("b.while", "print 1 + 1"), ("c.while", "x :=")]);
    folder.run("whilec test .").says(1, "whilec test --bless").says(1, "0 passed, 5 failed");
    assert!(!folder.path("a.while.expected").exists());
    folder.run("whilec test . --bless").says(0, "5 blessed");
    assert_eq!(
        folder.read("b.while.expected"),
        "whilec snapshot 1\n\n$ --passes default\nexit 0\n| print 2\n"
    );
    folder.run("whilec test .").says(0, "5 passed, 0 failed");

    folder.write("b.while", "print \"<&>\"");
    folder.run("whilec test . --junit out.xml").says(1, "-| print 2\n").says(1, "4 passed, 1 failed");
    let report = folder.read("out.xml");
    assert!(report.contains(r#"tests="5""#) && report.contains(r#"failures="1""#), "{report}");
    assert!(report.contains("&lt;&amp;&gt;"), "{report}");
}

/// These files stand for what users have stored. They are never blessed again.
#[test]
fn the_stored_suites_pass() {
    whilec("test tests/stored").says(0, "154 passed, 0 failed");
}

#[test]
fn a_snapshot_survives_a_checkout_with_other_line_ends() {
    let folder = Folder::with([("a.while", CASES)]);
    folder.run("whilec test . --bless").ok();
    for name in ["a.while", "a.while.expected"] {
        folder.write(name, folder.read(name).replace('\n', "\r\n"));
    }
    folder.run("whilec test .").says(0, "3 passed");
}

#[test]
fn a_case_cannot_write_a_file_or_reach_a_shell() {
    for args in
        ["-o made", "--html made", "explore --html made", "compare cp dce --html made", "> made", "test"]
    {
        let folder = Folder::with([("a.while", &*format!("# ARGS: {args}\nprint 1"))]);
        folder.run("whilec test . --bless").says(1, "1 failed");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1, "{args}");
    }
}

#[test]
fn an_endless_run_is_stopped() {
    let folder = Folder::with([("a.while", "# ARGS: run\nwhile true do skip od")]);
    folder.run("whilec test .").says(1, "stopped after 1000000 steps");
}

#[test]
fn a_snapshot_that_is_not_ours_is_left_alone() {
    for text in ["whilec snapshot 2\n", "my notes\n"] {
        let folder = Folder::with([("a.while", "print 1"), ("a.while.expected", text)]);
        folder.run("whilec test . --bless").says(1, "cannot use the snapshot");
        assert_eq!(folder.read("a.while.expected"), text);
    }
}

#[test]
fn finding_no_test_is_an_error() {
    Folder::with([("notes.txt", "")]).run("whilec test .").says(2, "no .while file");
}

#[test]
fn a_snapshot_without_its_program_fails_until_it_is_blessed_away() {
    let folder = Folder::with([("a.while", "print 1"), ("b.while", "print 2")]);
    folder.run("whilec test . --bless").ok();
    folder.run("whilec test . ./ a.while").says(0, "2 passed, 0 failed");
    std::fs::remove_file(folder.path("b.while")).unwrap();
    folder.run("whilec test .").says(1, "b.while.expected has no program").says(1, "1 passed, 1 failed");
    folder.write("c.while.expected", "someone else's");
    folder.run("whilec test . --bless").says(1, "removed ./b.while.expected").says(1, "move it away");
    assert!(!folder.path("b.while.expected").exists() && folder.path("c.while.expected").exists());
}

#[test]
fn a_comment_that_looks_like_a_directive_gets_a_warning() {
    let warnings = |line: &str| {
        let folder = Folder::with([("a.while", format!("print 1\n{line}\n").as_str())]);
        folder.run("whilec test . --bless").err
    };
    for line in
        ["# ARGS run", "// ARGS: run", "# args: run", "## ARGS: run", "skip # ARGS: run", "/* STDIN: 1 */"]
    {
        assert!(warnings(line).starts_with("warning: ./a.while:2: this comment is ignored"), "{line}");
    }
    for line in ["# ARGS: run", "#STDIN : 1", "# args are given below", "# see ARGS: above"] {
        assert_eq!(warnings(line), "", "{line}");
    }
}

#[test]
fn blessing_points_out_a_failure_even_when_quiet() {
    let folder = Folder::with([("a.while", "print 1"), ("b.while", "# ARGS: run\nprint 1 / 0")]);
    let expected = "blessed ./b.while  run\n    this records a failure: exit 1, division by zero\n\n";
    assert_eq!(
        folder.run("whilec test . --bless --quiet").ok(),
        format!("{expected}0 passed, 0 failed, 2 blessed\n")
    );
    assert_eq!(folder.run("whilec test . --quiet").ok(), "2 passed, 0 failed\n");
}

#[test]
fn a_filter_leaves_the_other_cases_alone() {
    let folder = Folder::with([("a.while", CASES), ("b.while", "print 1")]);
    folder.run("whilec test . --bless").ok();
    folder.write("a.while", CASES.replace("print x", "print x + 1"));
    folder.run("whilec test . --filter b.while").says(0, "1 passed, 0 failed");
    folder.run("whilec test . --filter 'analyze lv' --bless").says(0, "0 passed, 0 failed, 1 blessed");
    folder.run("whilec test .").says(1, "2 passed, 2 failed").says(1, "-| 2\n");
    folder.run("whilec test . --filter nothing").says(2, "no case has `nothing`");
}

#[test]
fn the_junit_report_has_only_characters_that_xml_allows() {
    let folder = Folder::with([(
        "\u{fffe}.while",
        "# ARGS: run --set \u{ffff}\n# ARGS: run\nprint \"\u{ffff}\u{1}\"",
    )]);
    folder.run("whilec test . --junit out.xml").says(1, "2 failed");
    assert!(!folder.read("out.xml").contains(['\u{fffe}', '\u{ffff}', '\u{1}']));
}

#[test]
fn a_carriage_return_or_a_nul_is_blessed_and_read_again() {
    let printing = |literal: &str| {
        format!("# WHILEC: run\n@main {{ c: char = const '{literal}'; b: char = const '\\'; print c b c; }}")
    };
    let folder = Folder::with([("p.bril", &*printing("\\r"))]);
    folder.run("whilec test . --bless").ok();
    assert_eq!(folder.read("p.bril.expected"), "whilec snapshot 1\n\n$ run\nexit 0\n|\\ \\r \\\\ \\r\n");
    folder.run("whilec test .").says(0, "1 passed");
    folder.write("p.bril", printing("\\0"));
    folder.run("whilec test .").says(1, "1 failed");
    folder.run("whilec test . --bless").ok();
    folder.run("whilec test .").says(0, "1 passed");
}

#[test]
fn a_stored_snapshot_passes_without_the_carriage_return_that_it_left_out() {
    let program = "# WHILEC: run\n@main { b: char = const '\\'; c: char = const '\\r'; print b c; print c; }";
    let stored = "whilec snapshot 1\n\n$ run\nexit 0\n| \\ \n|\n";
    Folder::with([("p.bril", program), ("p.bril.expected", stored)]).run("whilec test .").says(0, "1 passed");
}
