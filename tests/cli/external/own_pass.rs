//! The page "Your own pass", whose filter is in Python.

use std::process::Command;

use crate::documents::{check_console_examples, playground};
use crate::{Run, WHILEC, read};

#[test]
#[ignore = "needs Python: run `just own-pass`"]
fn the_examples_with_python_show_what_they_say() {
    assert!(check_console_examples(|line| line.contains("python3")) >= 3);
}

/// brench joins the stages with pipes. whilec stands in for Bril's own tools at the two ends.
#[test]
#[ignore = "needs Python: run `just own-pass`"]
fn the_brench_stanza_gives_the_output_and_a_count() {
    let page = read("docs/your-own-pass.md");
    let list = page.split_once("pipeline = ").unwrap().1.split_once("```").unwrap().0;
    let stages: Vec<String> = serde_json::from_str(list).unwrap();
    let line = stages
        .join(" | ")
        .replace("bril2json", "whilec --passes none --emit bril-json -")
        .replace("brili -p {args}", "whilec run - --profile -- 10")
        .replace("whilec ", &format!("'{WHILEC}' "));
    let (folder, mut shell) = (playground(), Command::new("sh"));
    let run =
        Run::of(shell.args(["-c", &line]).current_dir(folder.path("")), &read("samples/bril/squares.bril"));
    assert_eq!(run.says(0, "total_dyn_inst: 48").out, read("samples/bril/squares.out"));
}

#[test]
#[ignore = "needs Python: run `just own-pass`"]
fn the_pass_is_right_once_it_keeps_each_call() {
    let folder = playground();
    folder
        .write("trim.py", read("samples/trim.py").replace(" in used]", " in used or line['op'] == 'call']"));
    folder
        .run("whilec verify --external 'trim=python3 trim.py' --generate 20 --may-drop-errors")
        .says(0, "proved");
}
