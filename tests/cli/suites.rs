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
    whilec("test tests/stored").says(0, "58 passed, 0 failed");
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
