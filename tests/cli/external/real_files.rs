//! The input files of other WHILE tools. Their licences keep them out of this repository.
//!
//! `WHILEC_FOLDER` names a folder with a `sources.tsv`, whose columns start with the file, what
//! to expect (`read`, `refuse` or `either`) and the cause of a refusal. A file that may be read
//! has its canonical form beside it, as `NAME.canonical`.

use std::path::Path;

use whilec_frontend::Program;
use whilec_verify::{Behaviour, Inputs};

use crate::{ROOT, read, rows, run_in, without_spaces};

/// The list is of what plain WHILE lacks. What it refuses for one of these must be read all the same.
const READ_NOW: [&str; 7] =
    ["arrays", "boolean", "number as a test", "assert", "scope", "for loops", "invariant"];

#[test]
#[ignore = "needs a folder of real files: run `just real-files`"]
fn real_files_are_read_or_refused_and_keep_their_behaviour() {
    let folder = Path::new(ROOT).join(std::env::var("WHILEC_FOLDER").expect("WHILEC_FOLDER is set"));
    for row in rows(&read(folder.join("sources.tsv"))) {
        let [file, expect, cause, ..] = row[..] else { panic!("{row:?}") };
        let whilec = |args: &str| run_in(&folder, &format!("whilec {args} --no-labels {file}"), "");
        let plain = whilec("--passes none");
        let is_read_now = READ_NOW.iter().any(|feature| cause.contains(feature));
        let expect = if is_read_now { "read" } else { expect };
        if expect == "refuse" || (expect == "either" && plain.status != 0) {
            let headings: Vec<&str> = plain.err.lines().filter(|line| line.contains("error")).collect();
            println!("refused {file} ({cause}): {headings:?}");
            assert!(plain.status == 1 && plain.out.is_empty(), "{file}");
            let mut words = cause.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 2);
            assert!(
                expect == "either" || words.any(|word| plain.err.contains(word)),
                "{file} is not refused for {cause}"
            );
            continue;
        }
        let text = plain.ok();
        if !is_read_now {
            let canonical = read(folder.join(file).with_extension("canonical"));
            assert_eq!(without_spaces(&text), without_spaces(&canonical), "{file}");
        }
        let mut before = Program::from_text(&text).unwrap();
        let mut after = Program::from_text(&whilec("--passes cse,cp,dce --live-out all").ok()).unwrap();
        before.set_all_live_out();
        after.set_live_out(before.source_vars().map(|var| before.name(var)));
        for seed in 0..20 {
            let inputs = Inputs::drawn(seed, [-1, 0, 1, 2, 3, 5, 12, 121]);
            let [old, new] = [&before, &after].map(|program| Behaviour::of(program, &inputs, 10_000));
            assert!(old.events == new.events && !old.differs_from(&new), "{file} on {:?}", old.inputs_used);
        }
    }
}
