//! `whilec equiv`.

use crate::{Folder, Run};

fn equiv(a: &str, b: &str, options: &str) -> (Folder, Run) {
    let folder = Folder::with([("a.while", a), ("b.while", b)]);
    let run = folder.run(&format!("whilec equiv a.while b.while {options}"));
    (folder, run)
}

#[test]
fn a_students_own_optimization_is_proved() {
    let original = "read n; i := 0; while i < n do print (a + b) * i; i := i + 1 od";
    let submission = "read count; sum := b + a; k := 0; while count > k do print k * sum; k := k + 1 od";
    let (_, run) = equiv(original, submission, "--format json");
    assert_eq!((run.status, run.json()), (0, serde_json::json!({ "verdict": "proved", "compared": [] })));
}

#[test]
fn a_guarded_division_need_not_be_repeated_in_a_loop() {
    let counting = |bound: &str| format!("q := a / b; while i < 3 and i < {bound} do i := i + 1; print i od");
    equiv(&counting("a / b"), &counting("q"), "").1.says(0, "proved");
    equiv(&counting("a / b + 0 * (a / c)"), &counting("q"), "").1.says(1, "refuted");
}

#[test]
fn a_refutation_comes_with_commands_that_show_it() {
    for (a, b, options) in [
        ("read n; if n = 4711 then print a else print 0 fi", "read n; print 0", ""),
        ("x := a / b; print 1", "print 1", ""),
        ("x := a + 1", "x := a - 1", "--live-out x"),
        ("if a + 1 > a then print 1 else print 0 fi", "print 1", ""),
        ("while a > 0 do skip od; print 1", "print 1", ""),
    ] {
        let (folder, run) = equiv(a, b, &format!("{options} --format json"));
        let answer = run.json();
        assert_eq!((run.status, &answer["verdict"]), (1, &"refuted".into()), "{a}");
        assert!(answer["inputs"].is_object() && answer["reads"].is_array());
        let [first, second] = [0, 1].map(|side| {
            let command = answer["programs"][side]["command"].as_str().unwrap();
            let (stdin, line) = command.split_once(" | ").unwrap_or(("", command));
            let run = folder.feed(line, stdin.trim_start_matches("echo "));
            (run.status, run.out)
        });
        assert!(first != second && first.0 < 2 && second.0 < 2, "{answer}");
    }
}

#[test]
fn a_difference_beyond_the_search_is_unknown_not_proved() {
    let counting = |end: &str| format!("i := 0; while i < 3000000000 do i := i + 1 od; print {end}");
    let (_, run) = equiv(&counting("1"), &counting("2"), "");
    run.says(3, "unknown").says(3, "cut short").says(3, "line 1");
}

#[test]
fn with_nothing_to_compare_there_is_a_note() {
    equiv("x := 1", "x := 2", "").1.says(0, "--live-out");
    equiv("x := 1", "x := 2", "--live-out all").1.says(1, "refuted");
}

#[test]
fn a_verdict_says_when_no_value_was_compared() {
    let (a, b) = ("sum := a + b", "sum := 42");
    assert!(equiv(a, b, "").1.ok().contains("no value was compared"));
    let answer = equiv(a, b, "--format json").1.json();
    assert_eq!(
        (&answer["compared"], &answer["note"]),
        (&serde_json::json!([]), &"no value was compared".into())
    );

    let run = equiv(a, b, "--live-out sun").1.says(0, "no value was compared");
    assert!(run.err.starts_with("warning: ") && run.err.contains("did you mean `sum`?"), "{}", run.err);
    equiv("x := 1", "x := 1; total := 2", "--live-out totl").1.says(0, "did you mean `total`?");

    let answer = equiv(a, "sum := b + a", "--live-out sum,q,a --format json").1.json();
    assert_eq!(answer, serde_json::json!({ "verdict": "proved", "compared": ["a", "sum"] }));
}

#[test]
fn runs_that_go_on_are_refuted_by_their_output_so_far() {
    for (a, b) in [
        ("while true do print 1 od", "while true do print 2 od"),
        ("while true do print a od", "print a"),
        ("while true do read x; print x od", "while true do read x; print 0 - x od"),
        ("while true do print 1 od", "print 1; while true do skip od"),
    ] {
        let (folder, run) = equiv(a, b, "--format json");
        let answer = run.says(1, "refuted").json();
        let [first, second] = [0, 1].map(|side| {
            let command = answer["programs"][side]["command"].as_str().unwrap();
            let (reads, command) = command.rsplit_once(" | ").unwrap_or(("", command));
            folder.feed(command, reads.trim_start_matches("echo")).out
        });
        assert_ne!(first, second, "{a}");
    }
}

#[test]
fn a_difference_after_two_million_trips_is_found() {
    let sum = |extra: &str| {
        format!("s := 0; i := 0; while i < 2000000 do s := s + i{extra}; i := i + 1 od; print s")
    };
    equiv(&sum(""), &sum(" + i / 1999999"), "").1.says(1, "refuted");
    let sum = |extra: &str| format!("read n; while i < n do s := s + a{extra}; i := i + 1 od; print s");
    equiv(&format!("i := 0; {}", sum("")), &format!("i := 0; {}", sum(" + i / 150000")), "")
        .1
        .says(1, "refuted");
}

/// Refutes the two programs, and runs the two commands of the answer, which have to show a difference.
#[track_caller]
fn assert_shown_to_differ(first: &str, second: &str, options: &str) {
    let folder = Folder::with([("a", first), ("b", second)]);
    let answer = folder.run(&format!("whilec equiv a b {options} --format json")).says(1, "refuted").json();
    assert!(answer["inputs"].as_object().unwrap().values().all(|value| !value.is_null()), "{answer}");
    let [original, other] =
        [0, 1].map(|side| folder.run(answer["programs"][side]["command"].as_str().unwrap()).ok());
    assert_ne!(original, other, "{answer}");
}

#[test]
fn an_array_that_only_one_program_declares_is_compared_by_its_final_cells() {
    for (declared, undeclared) in
        [("A[1] := 2", "A[1] := 2"), ("A[0] := 0", "x := A[0]"), ("skip", "A[0] := 0")]
    {
        assert_shown_to_differ(&format!("array A[4]; {declared}"), undeclared, "--live-out A");
        assert_shown_to_differ(undeclared, &format!("array A[4]; {declared}"), "--live-out A");
    }
    let folder = Folder::with([("a", "array A[1]; A[0] := 2"), ("b", "A[0] := 2")]);
    assert_ne!(folder.run("whilec equiv a b --live-out A").status, 1);
}

#[test]
fn the_search_tries_the_floats_and_characters_that_break_laws() {
    let main = |code: &str| {
        format!("@main(x: float, c: char) {{ z: float = const 0; one: float = const 1; {code} print y; }}")
    };
    for (first, second) in [
        ("y: float = fadd x z;", "y: float = id x;"),
        ("y: float = fsub x x;", "y: float = id z;"),
        ("y: bool = feq x x;", "y: bool = const true;"),
        ("y: float = fadd x x; y: float = fsub y x;", "y: float = id x;"),
        ("k: float = const 0.37; y: bool = feq x k;", "y: bool = const false;"),
        ("k: char = const '#'; y: bool = ceq c k;", "y: bool = const false;"),
    ] {
        assert_shown_to_differ(&main(first), &main(second), "");
    }
}

#[test]
fn loops_that_are_nested_and_rotated_or_have_many_ways_in_are_proved() {
    let nest = "while a != 0 do b := c; while b != 0 do b := b - 1 od; a := a - 1 od; print b";
    Folder::with([]).feed("whilec -p rotate --verify -", nest).says(0, "1 proved, 0 unknown");
    let machine = crate::read("tests/faults/state-machine.tac");
    let [same, other] = ["c + 31 * h", "c + 32 * h"].map(|sum| machine.replacen("h * 31 + c", sum, 20));
    let folder = Folder::with([("a", &*machine), ("b", &same), ("c", &other)]);
    folder.run("whilec equiv a a").says(0, "proved");
    folder.run("whilec equiv a b").says(0, "proved");
    folder.run("whilec equiv a c").says(1, "refuted");
}

#[test]
fn an_unknown_names_what_may_fail() {
    for (statement, part) in
        [("x := k[i] / 2", "load"), ("k[i] := 1", "store"), ("x := 1 / (i - 7)", "division")]
    {
        let program = |statement| {
            format!("array k[5]; i := (a * a - 1234567) * b; if i * i = 4321 then {statement} fi")
        };
        let folder = Folder::with([("a", &*program(statement)), ("b", &program("skip"))]);
        folder.run("whilec equiv a b").says(3, &format!("fails whenever this {part} does"));
    }
}

#[test]
fn errors_may_be_dropped_but_not_added() {
    let (failing, lenient) = ("print 1; x := a / b; print 2", "--may-drop-errors");
    equiv(failing, "print 1; print 2", "").1.says(1, "refuted");
    let (folder, run) = equiv(failing, "print 1; print 2", lenient);
    run.says(0, "proved");
    folder.run("whilec grade a.while b.while").says(1, "1 refuted");
    folder.run("whilec grade a.while b.while --may-drop-errors").says(0, "1 proved");
    equiv("print 1; print 2", failing, lenient).1.says(1, "refuted");
    equiv(failing, "x := a / b; print 1; print 2", lenient).1.says(1, "refuted");
    equiv(failing, "if b = 0 then print 3 else print 1 fi; print 2", lenient).1.says(1, "refuted");
}

#[test]
fn two_folders_are_paired_by_path_without_the_ending() {
    let folder = Folder::with([]);
    for name in ["old/sub", "new/sub"] {
        std::fs::create_dir_all(folder.path(name)).unwrap();
    }
    for (name, text) in [
        ("old/a.while", "print a + a"),
        ("new/a.tac", "t := 2 * a; print t"),
        ("old/sub/a.while", "print a"),
        ("new/sub/a.while", "print b"),
        ("old/lost.while", "skip"),
        ("new/stray.while", "skip"),
    ] {
        folder.write(name, text);
    }
    let run = folder.run("whilec equiv old new --format json");
    let rows = run.json()["results"].as_array().unwrap().clone();
    let verdicts = Vec::from_iter(rows.iter().map(|row| [&row["file"], &row["verdict"]]));
    let expected = [
        ["new/a.tac", "proved"],
        ["old/lost.while", "error"],
        ["new/stray.while", "error"],
        ["new/sub/a.while", "refuted"],
    ];
    assert!(run.status == 1 && verdicts == expected && rows[3]["inputs"].is_object(), "{run:?}");
    folder.run("whilec equiv old old").says(0, "3 pairs: 3 proved.");
    folder.run("whilec equiv old new/a.tac").says(2, "two files, or two folders");
}
