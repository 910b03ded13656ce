//! The examples in the README, the docs and the samples are true.

use std::path::{Path, PathBuf};

use crate::{Folder, ROOT, Run, files, read, run_in};

fn samples() -> Vec<PathBuf> {
    let of_labs = ["ir", "quad", "tac"].map(|ending| files("samples/labs", ending)).concat();
    [files("samples", "while"), files("samples", "tac"), files("samples/bril", "bril"), of_labs].concat()
}

/// A folder with a copy of `samples/`, so that an example may write files.
pub fn playground() -> Folder {
    let folder = Folder::with([]);
    for part in ["samples/bril", "samples/labs"] {
        std::fs::create_dir_all(folder.path(part)).unwrap();
    }
    for file in [samples(), files("samples", "csv"), files("samples", "py")].concat() {
        folder.write(file.strip_prefix(ROOT).unwrap().to_str().unwrap(), read(&file));
    }
    folder
}

/// Runs an example, which may start with `echo … |`.
fn run_example(folder: &Path, example: &str) -> Run {
    let (stdin, line) = example.split_once(" | ").unwrap_or(("", example));
    let stdin = stdin.trim_start_matches("echo ").trim_matches('\'');
    run_in(folder, line, stdin)
}

/// Whether `shown` is `expected`, in which a line of just `…` stands for any lines.
fn fits(shown: &str, expected: &str) -> bool {
    let (shown, expected) = (format!("\n{}\n", shown.trim_end()), format!("\n{}\n", expected.trim_end()));
    let Some((start, gaps)) = expected.split_once("\n…\n") else { return shown == expected };
    let mut rest = shown.strip_prefix(start);
    for part in gaps.split("\n…\n") {
        rest = rest.and_then(|rest| Some(rest.split_once(&format!("\n{part}"))?.1));
    }
    rest.is_some_and(|rest| rest.is_empty() || expected.ends_with("\n…\n"))
}

/// Those with Python are left to `just own-pass`.
#[test]
fn console_examples_show_what_they_say() {
    assert!(check_console_examples(|line| !line.contains("python3")) > 0);
}

#[test]
fn the_first_command_of_the_readme_is_its_first_example() {
    let text = read("README.md");
    let example = text.lines().find_map(|line| line.strip_prefix("$ whilec ")).unwrap();
    assert!(text.contains(&format!("`cargo run --profile quick -- {example}`")));
}

/// In a `console` block, each `$` line is followed by what it shows: standard error, then standard output.
/// Checks the lines that are `wanted`, and counts them.
pub fn check_console_examples(wanted: fn(&str) -> bool) -> usize {
    let mut examples = 0;
    for document in files("docs", "md").into_iter().chain(["README.md".into()]) {
        let (text, folder) = (read(&document), playground());
        for block in text.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0) {
            for example in block.split("\n$ ").skip(1) {
                let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                if !wanted(line) {
                    continue;
                }
                let Run { out, err, .. } = run_example(folder.0.path(), line);
                let shown = err + &out;
                assert!(fits(&shown, expected), "in {}, `{line}` shows\n{shown}", document.display());
                examples += 1;
            }
        }
    }
    examples
}

#[test]
fn the_page_on_your_own_pass_shows_the_filter_that_it_runs() {
    assert!(read("docs/your-own-pass.md").contains(&format!("```python\n{}```", read("samples/trim.py"))));
}

#[test]
fn what_each_sample_says_to_try_works() {
    let folder = playground();
    for file in samples() {
        let text = read(&file);
        let examples: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("# Try: ")).collect();
        assert!(!examples.is_empty(), "{}", file.display());
        examples.into_iter().for_each(|example| _ = run_example(folder.0.path(), example).ok());
    }
}

#[test]
fn each_pass_makes_its_before_into_its_after() {
    let text = read("docs/passes.md");
    for pass in whilec_transform::ALL_PASSES.iter().map(|pass| pass.name()) {
        let row = text.lines().find_map(|line| line.strip_prefix(&format!("| `{pass}` | `"))).expect(pass);
        let (before, after) = row.trim_end_matches("` |").split_once("` | `").expect(pass);
        let result = run_in(Path::new(ROOT), &format!("whilec --passes {pass} -"), before).ok();
        assert_eq!(Vec::from_iter(result.split_whitespace()).join(" "), after);
    }
}
