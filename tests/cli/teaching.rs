//! A lecturer sets variants of an exercise, and marks what a class hands in.

use std::collections::HashSet;
use std::fs;

use serde_json::Value;

use crate::{Folder, read, without_spaces};

/// The given `fields` of each result, in one line.
fn results(report: &Value, fields: &[&str]) -> Vec<String> {
    let line = |row: &Value| {
        Vec::from_iter(fields.iter().map(|&field| row[field].to_string().replace('"', ""))).join(" ")
    };
    report["results"].as_array().unwrap().iter().map(line).collect()
}

fn with_class<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Folder {
    let folder = Folder::with([("p.while", &*read("samples/combining.while"))]);
    for (name, text) in files {
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, text);
    }
    folder
}

#[test]
fn each_answer_to_an_order_of_passes_gets_its_own_verdict() {
    let exercise = read("samples/combining.while");
    let folder = with_class([
        ("c/1", "tmp := a + b; y := a * tmp; while y > tmp do a := a + 1; tmp := a + b; skip od"),
        ("c/2", &*exercise),
        ("c/3", "u := a + b; y := a * u; while y > u do a := a + 1; u := a + b;\nx := u od"),
        ("c/4", "x := a + b; y := a * x; while y > a + b do a := a + 1 od"),
        ("c/5", "u := a + b; y := u * a; while y > u do a := a + 1; u := a + b od"),
        ("c/6", "u := a + b; print u"),
        ("c/7", "u := "),
        // `x` is a name of the exercise, and no temporary.
        ("c/8", "x := a + b; y := a * x; while y > x do a := a + 1; x := a + b od"),
    ]);
    let report = folder
        .run("whilec grade p.while c --passes cse,cp,dce --format json")
        .says(1, "nothing is live")
        .json();
    assert_eq!(
        results(&report, &["verdict", "answer"]),
        [
            "proved exact",
            "proved unchanged",
            "proved incomplete",
            "proved different",
            "proved different",
            "refuted different",
            "error null",
            "proved different"
        ]
    );
    let details = results(&report, &["detail"]);
    assert!(details[2].starts_with("dce still finds an edit, on line 2: removed [x := u]"), "{}", details[2]);
    assert!(details[3].ends_with("another order, such as cp,dce,cse"), "{}", details[3]);
    assert_eq!(details[4], "line 1 has `y := u * a` where cse,cp,dce gives `y := a * u`");
    folder.run("whilec grade p.while c/1 -p cse,cp,dce --format csv").says(0, "c/1,proved,exact,9,9,");
    folder.run("whilec grade p.while c/1 -p cse,cp,dce --live-out x").says(1, "refuted");
}

#[test]
fn an_exact_answer_may_name_its_places_and_keep_its_skips() {
    let folder = with_class([
        ("e.tac", "L1: x = a + b\nif x > 0 goto L1\nz = 1\nprint x"),
        ("a.tac", "top: x = a + b\nif x > 0 goto top\nspare:\nnop\nprint x"),
    ]);
    folder.run("whilec grade e.tac a.tac -p dce").says(0, "1 exact");
    folder.run("whilec grade e.tac a.tac -p dce,clean").says(1, "clean still finds an edit");
}

#[test]
fn an_empty_live_out_says_that_nothing_is_live() {
    let folder = Folder::with([("p.while", "x := a + b; y := x"), ("model", "x := a + b")]);
    folder.run("whilec grade p.while model").says(1, "1 refuted");
    for (command, shown) in [
        ("grade p.while model", "1 proved"),
        ("equiv p.while model", "proved"),
        ("-p fve p.while", "skip"),
        ("verify p.while", "1 proved"),
        ("explore p.while", "--live-out '' p.while"),
        ("analyze lv p.while", "{a, b}"),
        ("run p.while --default 0", ""),
    ] {
        assert_eq!(
            folder.run(&format!("whilec {command} --live-out ''")).says(0, shown).err,
            "",
            "{command}"
        );
    }
}

const CHAIN: &str = "x := a; y := x; z := y; print z + b";
const RIGHT: &str = "label,entry,exit\n1,a b,b x\n2,b x,b y\n3,b y,b z\n4,b z,{}";

#[test]
fn the_tables_of_a_class_get_a_row_each_with_their_slips() {
    let folder = with_class([
        ("chain.while", CHAIN),
        ("t/1.csv", RIGHT),
        ("t/2.csv", "label,entry,exit\n1,a,x\n2,x,y\n3,y,z\n4,z,{}"),
        ("t/3.csv", &RIGHT.replace("entry,exit", "exit,entry")),
        ("t/4.csv", "label,kill,gen,entry,exit\n1,x,a,a,x\n2,y,x,x,y\n3,z,y,y,z\n4,{},z,z,{}"),
        ("t/5.csv", "label,entry,exit\n1,a b,b x"),
        ("t/6.txt", "I could not do it."),
    ]);
    let report = folder.run("whilec analyze lv chain.while --check t --format json").says(1, "").json();
    assert_eq!(
        results(&report, &["file", "verdict", "checked", "slips", "followed"]),
        [
            "t/1.csv right 8 0 0",
            "t/2.csv wrong 8 1 6",
            "t/3.csv wrong 8 8 0",
            "t/4.csv wrong 16 1 7",
            "t/5.csv incomplete 2 0 0",
            "t/6.txt error 0 null null"
        ]
    );
    assert_eq!(results(&report, &["swapped"])[..4], ["false", "false", "true", "false"]);
    folder
        .run("whilec analyze lv chain.while --check t --format csv")
        .says(1, "t/2.csv,wrong,8,1,6,\"line 5: entry(4) is {b, z}, not {z}\"");
    folder
        .run("whilec analyze lv chain.while --check t")
        .says(1, "6 tables: 1 right, 3 wrong, 1 incomplete, 1 error.");
    folder
        .run("whilec analyze lv chain.while --check t/2.csv")
        .says(1, "That is 1 slip, and 6 cells wrong only as a result.");
    folder
        .run("whilec analyze lv chain.while --check t/3.csv")
        .says(1, "entry and exit are swapped throughout");
}

#[test]
fn with_a_trace_the_rounds_are_checked_too() {
    let folder = Folder::with([("p.while", "while z > a do x := x + 1 od")]);
    let check = |table: &str, options: &str| {
        folder.write("t", table);
        folder.run(&format!("whilec analyze lv p.while --check t --trace {options}"))
    };
    for solver in ["--solver round-robin", "--solver worklist"] {
        for format in ["table", "csv", "markdown", "latex"] {
            let own =
                folder.run(&format!("whilec analyze lv p.while --trace {solver} --format {format}")).ok();
            check(&own, solver).says(0, "The table is right");
        }
    }
    let wide = "label,in 1,out 1,in 2,out 2\n1,a x z,x,a x z,a x z\n2,x,{},a x z,a x z";
    check(wide, "").says(0, "right, in all 8 cells");
    check("Round 1\nin[2] = {x}\nin[1] = {a,x,z}\nRound 2\nin[2] = {a,x,z}\nin[1] = {a,x,z}", "")
        .says(0, "in all 4 cells");
    check("round,label,entry,exit\n1,2,x,{}\n1,1,a x z,x", "").says(1, "there is nothing for round 2");
    // The fixed point is right, but not the way to it.
    check(&wide.replace("2,x,{}", "2,a x z,a x z"), "").says(1, "exit(2) after round 1 is {}, not {a, x, z}");
    let forgetful = "label,in 1,out 1,in 2,out 2\n1,a z,{},a z,a z\n2,{},{},a z,a z";
    let report = check(forgetful, "--format json").json();
    assert_eq!([&report["slips"], &report["followed"]], [2, 5]);
    check("step,label,entry,exit\n1,1,a z,{}", "").says(1, "the solver visits another block");
    check("label,entry,exit\n1,a x z,a x z\n2,a x z,a x z", "").says(1, "nothing for the solver's steps");
}

fn variants(folder: &Folder, ending: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| folder.read(&format!("v/{number:02}.{ending}"))).collect()
}

#[test]
fn in_each_variant_every_pass_has_work_and_the_order_matters() {
    for (passes, form) in [("cse,cp,dce", "while"), ("rotate,lcm", "tac")] {
        let folder = Folder::with([]);
        folder
            .run(&format!("whilec exercise --passes {passes} --count 4 --size 12 --form {form} -o v"))
            .says(0, "4 variants of 12 blocks");
        let programs = variants(&folder, form, 4);
        assert_eq!(HashSet::<&String>::from_iter(&programs).len(), 4);
        let reverse = Vec::from_iter(passes.rsplit(',')).join(",");
        for (program, number) in programs.iter().zip(1..) {
            let run = folder.feed(&format!("whilec -p {passes} --explain --labels -"), program);
            assert!(!run.err.contains("no change"), "{program}");
            assert_ne!(run.out, folder.feed(&format!("whilec -p {reverse} --labels -"), program).ok());
            let solution = folder.read(&format!("v/0{number}-solution.md"));
            assert!(solution.contains(&format!("{}```\n\nThat is the final program", run.out)), "{solution}");
            let reasons =
                run.err.lines().filter_map(|line| Some(line.strip_prefix("    edit")?.split_once(": ")?.1));
            assert!(reasons.map(|reason| solution.contains(reason)).reduce(|all, this| all && this).unwrap());
            let labelled = folder.feed("whilec -p none --labels -", program).ok();
            assert!(
                without_spaces(&folder.read(&format!("v/0{number}-sheet.md")))
                    .contains(&without_spaces(&labelled))
            );
        }
    }
}

#[test]
fn a_variant_on_an_analysis_has_a_loop_a_join_and_a_second_round() {
    for (analysis, format, ending) in
        [("lv", "markdown", "md"), ("rd", "latex", "tex"), ("const", "markdown", "md")]
    {
        let folder = Folder::with([]);
        folder.run(&format!("whilec exercise --analysis {analysis} --count 3 --format {format} -o v")).ok();
        for (program, number) in variants(&folder, "while", 3).iter().zip(1..) {
            assert!(program.contains("while") && program.contains("if"), "{program}");
            let analyze =
                |options: &str| folder.run(&format!("whilec analyze {analysis} v/0{number}.while {options}"));
            analyze("--solver round-robin --trace").says(0, "round 2 (* marks a change)");
            for trace in ["", "--trace"] {
                analyze(&format!("--check v/0{number}-solution.{ending} {trace}"))
                    .says(0, "The table is right");
            }
            // The empty table of the sheet can be read, and gives nothing away.
            let blank = analyze(&format!("--check v/0{number}-sheet.{ending} --format json")).json();
            assert!(blank["checked"].as_u64() >= Some(20) && blank["right"] == false, "{blank}");
        }
    }
}

#[test]
fn the_same_seed_gives_the_same_files_and_another_replaces_none() {
    let folder = Folder::with([]);
    let make = |options: &str| folder.run(&format!("whilec exercise --analysis lv {options}"));
    make("--count 2 --seed 5 -o v").ok();
    let first = variants(&folder, "while", 2);
    make("--count 3 --seed 5 -o v").ok();
    make("--count 3 --seed 6 -o v").says(2, "01.while is there already");
    assert_eq!(variants(&folder, "while", 2), first);
    make("--size 4 -o w").says(1, "give a greater --size");
    folder.run("whilec exercise --analysis loops -o w").says(2, "no entry and exit");
    folder.run("whilec exercise --passes none -o w").says(2, "at least one pass");
    folder
        .run("whilec exercise --passes clean,clean --size 6 -o w")
        .says(1, "pass 2, clean, changes nothing");
    assert!(!folder.path("w").exists());
}

#[test]
fn submissions_are_paired_with_their_variants_by_name() {
    let variants = [
        ("v/01.while", CHAIN),
        ("v/02.while", "x := 1; print 2"),
        ("v/03.while", "print 3"),
        ("v/01-sheet.md", ""),
    ];
    let answers = [
        ("s/ex01-ann (2).txt", CHAIN),
        ("s/bo/2.while", "print 2"),
        ("s/02/cy.while", "print 1"),
        ("s/09.while", ""),
        ("s/01_02", ""),
    ];
    let folder =
        with_class(variants.into_iter().chain(answers).chain([("t/ann_01.csv", RIGHT), ("t/bo.csv", RIGHT)]));
    let report = folder.run("whilec grade v s --passes dce --format json").says(1, "").json();
    assert_eq!(
        results(&report, &["file", "exercise", "verdict", "answer"]),
        [
            "s/ex01-ann (2).txt v/01.while proved exact",
            "s/02/cy.while v/02.while refuted different",
            "s/bo/2.while v/02.while proved exact",
            "null v/03.while missing null",
            "s/01_02 null error null",
            "s/09.while null error null",
        ]
    );
    folder
        .run("whilec grade v s")
        .says(1, "no variant has its name")
        .says(1, "no submission for this variant");
    let report = folder.run("whilec analyze lv v --check t --format json").says(1, "").json();
    assert_eq!(
        results(&report, &["file", "exercise", "verdict"]),
        [
            "t/ann_01.csv v/01.while right",
            "null v/02.while missing",
            "null v/03.while missing",
            "t/bo.csv null error"
        ]
    );
}
