//! Outside passes in every command. The filters are `sh`, `sed` and whilec itself.

use std::time::{Duration, Instant};

use crate::{Folder, ROOT, Run, WHILEC, read};

const SUMS: &str = "x := a + b; y := a + b; z := x * 1; print y * z";

/// A right pass that none of the textbook's seven can stand in for.
const ONE: &str = r"--external 'one=sed s/\ [*]\ 1//'";

/// A wrong pass whose result is smaller.
const WRONG: &str = r"--external 'wrong=sed s/\ +\ b//'";

fn folder() -> Folder {
    Folder::with([("p.while", SUMS), ("squares.bril", &read("samples/bril/squares.bril"))])
}

/// Runs the pass `mine`, which is the shell `script`, after `cp`.
fn with_script(folder: &Folder, script: &str, options: &str) -> Run {
    folder.write("mine.sh", script);
    folder.run(&format!("whilec --external 'mine=sh mine.sh' --passes cp,mine {options}"))
}

#[test]
fn a_filter_is_a_pass_like_any_other() {
    let folder = folder();
    let run =
        folder.run(&format!("whilec {ONE} -p 'cse,fix(one,cp)' --verify --print-changed --labels p.while"));
    assert_eq!(run.out, "[u := a + b]^1';\n[print u * u]^4\n");
    run.says(0, "== pass 2, one: changed").says(0, "- [z := x * 1]^3\n+ [z := x]^3\n").says(0, "0 unknown");
    assert_eq!(folder.run(&format!("whilec run {ONE} -p one p.while --set a=1,b=2")).ok(), "9\n");
    folder.run(&format!("whilec analyze lv {ONE} -p one p.while")).says(0, "z := x ");
    folder.run(&format!("whilec {ONE} list")).says(0, "sed s/");
    folder.run(&format!("whilec {ONE} p.while")).says(0, "`one` is not used");
}

#[test]
fn a_filter_gets_text_or_json_and_the_live_out_names() {
    let folder = folder();
    let spy = "echo \"$WHILEC_LIVE_OUT\" > live.txt; tee input.txt";
    let labelled = with_script(&folder, spy, "p.while --live-out z,x --labels").ok();
    assert_eq!(folder.read("live.txt"), "x,z\n");
    assert_eq!(folder.read("input.txt"), folder.run("whilec -p cp p.while --live-out z,x").ok());
    assert_eq!(labelled, folder.run("whilec -p cp p.while --live-out z,x --labels").ok());

    with_script(&folder, spy, "squares.bril").ok();
    assert_eq!(folder.read("input.txt"), folder.run("whilec -p cp --emit bril-json squares.bril").ok());
}

#[test]
fn the_result_keeps_the_form_and_the_arguments_of_the_input() {
    let folder = folder();
    let expected = folder.run("whilec -p cp,default squares.bril").ok();
    assert!(expected.starts_with("# ARGS: 10\n@main"));
    for form in ["bril", "bril-json"] {
        let script = format!("'{WHILEC}' -p default --emit {form} -");
        assert_eq!(with_script(&folder, &script, "squares.bril --verify").ok(), expected);
    }
}

#[test]
fn the_searches_use_an_outside_pass_and_never_put_an_input_to_it_twice() {
    let folder = folder();
    folder.write("one.sh", "tee \"$(mktemp input.XXXXXX)\" | sed 's/ [*] 1//'");
    let found =
        folder.run("whilec explore --external 'one=sh one.sh' -p one,cse,cp --format json p.while").json();
    assert_eq!(found["best"]["program"], "u := a + b;\nprint u * u\n");

    let files = std::fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().path());
    let mut inputs = Vec::from_iter(files.filter(|file| file.file_stem().unwrap() == "input").map(read));
    let count = inputs.len();
    inputs.sort();
    inputs.dedup();
    assert!(count > 2 && inputs.len() == count, "{count} runs on {inputs:#?}");

    folder.run(&format!("whilec explore {ONE} -p one,cse,cp p.while")).says(0, "whilec --external ");
    folder.run(&format!("whilec explore {ONE} -p all p.while")).says(0, ",specialize,one");
    folder.run(&format!("whilec {ONE} -p 'best(one,cse,cp)' p.while")).says(0, "print u * u\n");
}

#[test]
fn a_wrong_result_wins_no_search_and_is_pointed_out() {
    let folder = folder();
    let run = folder.run(&format!("whilec {WRONG} -p 'best(wrong,cse,cp)' p.while"));
    assert_eq!(run.out, folder.run("whilec -p 'best(cse,cp)' p.while").ok());
    run.says(0, "wrong gives a result whose measured runs differ");
    folder
        .run(&format!("whilec compare {WRONG} p.while wrong cse"))
        .says(1, "the measured runs of wrong differ");
    let refuted =
        folder.run(&format!("whilec {WRONG} -p cse,wrong --verify p.while")).says(1, "pass 2, wrong");
    assert_eq!(refuted.out, "");
}

#[test]
fn a_pass_that_misbehaves_is_named_with_what_it_did() {
    let folder = folder();
    for (script, cause) in [
        (
            "echo 'KeyError: 3' >&2; exit 4",
            "mine, has ended with status 4\n  its standard error:\n    KeyError: 3",
        ),
        ("kill -9 $$", "mine, was killed by signal 9"),
        ("true", "mine, has written nothing"),
        ("yes", "mine, has written over 16 MiB"),
        ("echo 'visiting main'; cat", "it starts with `visiting main`, which is not Bril"),
        ("head -c 100", "not valid JSON"),
        ("sed s/bool/int/", "`le` gives `bool` here, but `more` is `int`"),
        ("sed s/main/start/", "it has no `@main` that takes the same types"),
        ("printf '\\033[2J' >&2; exit 1", "    \u{fffd}[2J"),
    ] {
        assert_eq!(with_script(&folder, script, "squares.bril").says(1, cause).out, "", "{script}");
    }
    with_script(&folder, "yes >&2", "p.while --timeout 0.2")
        .says(1, "mine, has not ended within 0.2 seconds");
    with_script(&folder, "cat squares.bril", "p.while").says(1, "it is Bril, and the input is not");
    folder.run("whilec --external 'x=./missing' -p x p.while").says(1, "cannot start ./missing");
    folder.run("whilec --external \"x=sed '1s/^/skip; /'\" -p 'fix(x)' p.while").says(1, "does not settle");
}

#[test]
fn a_pass_that_misbehaves_stops_nothing_else() {
    let folder = folder();
    let crash = "--external crash=false";
    let compared = folder.run(&format!("whilec compare {crash} p.while crash cse cp --format json"));
    assert_eq!(compared.says(1, "crash, has ended with status 1").json()["results"][1]["pipeline"], "cp");
    folder.run(&format!("whilec {crash} -p 'best(crash,cse,cp)' p.while")).says(0, "u := a + b");

    folder.write("picky.sh", "grep -v '^{'");
    let rows =
        folder.run("whilec compare --external 'picky=sh picky.sh' squares.bril p.while picky --format json");
    let files = &rows.says(1, "picky").json()["files"];
    assert!(files[0]["error"].is_string() && files[1]["results"][0]["agrees"] == true, "{files}");
}

/// Waits until the process whose id is in the file `pid` is gone.
#[track_caller]
fn assert_ends(folder: &Folder) {
    let (start, look) = (Instant::now(), format!("sh -c 'kill -0 {}'", folder.read("pid").trim()));
    while folder.run(&look).status == 0 {
        assert!(start.elapsed() < Duration::from_secs(60), "the child is still there");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn no_child_of_a_pass_is_left_behind() {
    let folder = folder();
    let child = "sleep 600 & echo $! > pid";
    with_script(&folder, &format!("{child}; cat"), "p.while").says(0, "print y * z");
    assert_ends(&folder);
    with_script(&folder, &format!("{child}; wait"), "p.while --timeout 2").says(1, "has not ended");
    assert_ends(&folder);
    if cfg!(target_os = "linux") {
        let detached = "setsid sh -c 'echo $$ > away; mv away pid; exec sleep 600' &";
        let script = format!("rm pid; {detached} until [ -f pid ]; do sleep 0.01; done; cat");
        with_script(&folder, &script, "p.while").ok();
        assert_ends(&folder);
    }
}

#[test]
fn a_pass_ends_when_whilec_is_killed() {
    let folder = folder();
    folder.write("mine.sh", "echo $$ > new; mv new pid; exec sleep 600");
    let start =
        format!("'{WHILEC}' --external 'mine=sh mine.sh' -p mine --timeout 600 p.while > /dev/null 2>&1 &");
    folder.write("kill.sh", format!("{start}\nuntil [ -f pid ]; do sleep 0.01; done; kill -9 $!"));
    folder.run("sh kill.sh").ok();
    assert_ends(&folder);
}

#[test]
fn a_definition_is_checked_and_meets_no_shell() {
    let folder = folder();
    for (definition, cause) in [
        ("cat", "expected a name"),
        ("cse=cat", "`cse` is built in"),
        ("all=cat", "`all` is built in"),
        ("a,b=cat", "cannot be the name"),
        ("x=", "the command is missing"),
        ("x=cat \"", "not closed"),
        ("x=cat | cat", "no shell runs the command"),
    ] {
        folder.run(&format!("whilec --external '{definition}' p.while")).says(2, cause);
    }
    folder.run("whilec --external x=cat --external x=tac p.while").says(2, "two passes are called `x`");
    folder.run("whilec --external x=cat --timeout 0 p.while").says(2, "seconds above 0");
    let unexpanded = folder.run(r#"whilec --external 'x=echo print \"$HOME;*\"' -p x p.while"#);
    assert_eq!(unexpanded.ok(), "print \"$HOME;*\"\n");
}

#[test]
fn a_suite_takes_outside_passes_from_the_command_line_and_never_from_a_file() {
    let folder = Folder::with([("a.while", &*format!("# ARGS: -p one\n{SUMS}"))]);
    folder.run(&format!("whilec test . {ONE} --bless")).says(0, "1 blessed");
    assert!(folder.read("a.while.expected").contains("| z := x;"));
    folder.run(&format!("whilec test . {ONE}")).says(0, "1 passed");
    folder.run("whilec test . --external one=cat").says(1, "1 failed");
    folder.run("whilec test . --external one=false --bless").says(1, "has ended with status 1");

    for args in [
        "--external 'x=touch made' -p x",
        "run --external 'x=touch made' -p x",
        "verify --external 'x=touch made'",
        "supervise -- touch made",
        "worker 9 --external 'x=touch made'",
    ] {
        let folder = Folder::with([("a.while", &*format!("# ARGS: {args}\nprint 1"))]);
        folder.run("whilec test . --bless").says(1, "1 failed");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1, "{args}");
    }
}

/// Defines the pass `name` as the script of that name in `tests/filters`.
pub fn filter(name: &str) -> String {
    format!("--external \"{name}=sh '{ROOT}/tests/filters/{name}.sh'\"")
}
