//! Jumps and arrays, through the commands.

use crate::{Folder, whilec};

fn optimized(source: &str, args: &str) -> String {
    Folder::with([]).feed(&format!("whilec {args} -"), source).ok().replace('\n', " ").trim_end().into()
}

#[test]
fn a_load_is_reused_until_a_store_may_hit_it() {
    assert_eq!(
        optimized("x := a[i]; b[j] := 0; y := a[i]; a[j] := 0; print x + y + a[i]", "-p cse,cp"),
        "u := a[i]; b[j] := 0; a[j] := 0; print u + u + a[i]"
    );
    let call = "x := a[i]; call f(); print x + a[i]";
    assert_eq!(optimized(call, "-p default"), call);
}

#[test]
fn stores_go_only_if_their_array_is_dead() {
    let source = "L: a[i] := 1; b[i] := 2; i := i + 1; if i < 9 goto L; a[0] := 3; print b[0]";
    assert_eq!(optimized(source, "-p dce"), "L: b[i] := 2; i := i + 1; if i < 9 goto L; print b[0]");
    assert_eq!(optimized(source, "-p dce --live-out a"), source);
    assert_eq!(
        optimized("array a[2]; a[1] := 1; a[i] := 1; b[0] := 1; call f()", "-p fve"),
        "array a[2]; a[1] := 1; a[i] := 1; b[0] := 1; call f()"
    );
    assert_eq!(
        optimized("array a[2]; a[1] := 1; a[i] := 1; print 0", "-p fve"),
        "array a[2]; a[i] := 1; print 0"
    );
}

#[test]
fn clean_straightens_jumps() {
    for (source, expected) in [
        ("goto A; print 0; A: goto B; B: print a", "print a"),
        ("if a > 0 goto A; goto B; A: print 1; B: print 2", "if a <= 0 goto B; print 1; B: print 2"),
        ("goto B; A: print 2; goto C; B: print 1; goto A; C: print 3", "print 1; print 2; print 3"),
        ("if a / b > 0 goto A; A: if ? goto B; B: goto B", "if a / b > 0 goto A; A: if ? goto B; B: goto B"),
    ] {
        assert_eq!(optimized(source, "-p clean"), expected);
    }
}

#[test]
fn what_a_loop_test_saves_is_saved_before_a_continue_too() {
    assert_eq!(
        optimized(
            "while a + b > 0 do print a + b; a := a - 1; if a > 5 then continue fi; b := 0 od",
            "-p cse"
        ),
        "u := a + b; while u > 0 do   print u;   a := a - 1;   if a > 5 then     u := a + b;     continue   fi;   b := 0;   u := a + b od"
    );
}

#[test]
fn cells_are_set_shown_and_compared() {
    let folder =
        Folder::with([("a.while", "a[1] := a[3] + 1"), ("b.while", "a[1] := a[2] + 1"), ("c.while", "skip")]);
    assert_eq!(
        folder.run("whilec run a.while --set 'a[ 3 ]=7,a[-1]=2'").ok(),
        "a[-1] = 2\na[1] = 8\na[3] = 7\n"
    );
    for other in ["b.while", "c.while"] {
        let answer = folder
            .run(&format!("whilec equiv a.while {other} --live-out a --format json"))
            .says(1, "refuted")
            .json();
        let [first, second] =
            [0, 1].map(|side| folder.run(answer["programs"][side]["command"].as_str().unwrap()).ok());
        assert_ne!(first, second);
    }
    folder.feed("whilec equiv - c.while --live-out a", "x := a[0]").says(0, "proved");
}

#[test]
fn filling_an_array_without_end_is_stopped() {
    Folder::with([])
        .feed("whilec run - --set i=0", "L: a[i] := 1; i := i + 1; goto L")
        .says(1, "too many cells");
}

#[test]
fn every_command_takes_three_address_code() {
    let file = "samples/quicksort.tac --live-out a";
    whilec(&format!("explore {file}")).says(0, "Best by size, optimal over all orders");
    whilec(&format!("compare {file} none default")).says(0, "none and default differ");
    whilec(&format!("check {file} --deny")).ok();
    let folder = Folder::with([("a.tac", "# WHILEC: run\nprint 1"), ("notes.txt", "print 2")]);
    folder.run("whilec test . --bless").says(0, "1 blessed");
    std::fs::remove_file(folder.path("a.tac")).unwrap();
    folder.run("whilec test .").says(1, "has no program");
}
