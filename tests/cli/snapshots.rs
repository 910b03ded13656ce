//! Snapshots. To add a case, add a file to `samples/` or to a folder in `tests/cases/`.

use std::path::Path;

use whilec_transform::PASSES;

use crate::{Run, run_in};

const MAIN_ORDERS: [&str; 1 + 4] = ["cse,cp,dce", "dce,cse,cp", "hoist,cse,cp,fve", "default", "full"];

/// What each of `cases` does with `file`.
fn transcript<'a>(file: &Path, cases: impl IntoIterator<Item = &'a str>) -> String {
    let name = file.file_name().unwrap().to_str().unwrap();
    let section = |args: &str| {
        let line = match args.split_once(' ').unwrap_or((args, "")) {
            ("compare", rest) => format!("whilec compare {name} {rest}"),
            _ => format!("whilec {args} {name}"),
        };
        let Run { status, out, err } = run_in(file.parent().unwrap(), &line, "");
        let status = if status == 0 { String::new() } else { format!("[exit {status}]\n") };
        let err: String = err.lines().map(|line| format!("! {line}").trim_end().to_string() + "\n").collect();
        format!("$ {line}\n{err}{out}{status}")
    };
    cases.into_iter().map(section).collect::<Vec<_>>().join("\n")
}

/// The transcript of the file's `# ARGS:` lines. Without any, the file is only read and printed.
fn as_asked(file: &Path) -> String {
    let text = String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned();
    let cases: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("# ARGS: ")).collect();
    transcript(file, if cases.is_empty() { vec!["--passes none"] } else { cases })
}

/// Holds `text` to the snapshot `tests/snapshots/FOLDER/NAME.snap`.
fn check(file: &Path, text: &str) {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(Path::new("../snapshots").join(file.parent().unwrap().file_name().unwrap()));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(file.file_stem().unwrap().to_str(), text));
}

#[test]
fn samples_under_each_pass_and_the_main_orders() {
    let pipelines = PASSES.iter().map(|pass| pass.name()).chain(MAIN_ORDERS);
    let cases: Vec<String> = pipelines.map(|pipeline| format!("--passes {pipeline}")).collect();
    insta::glob!("../../samples", "{*.while,bril/*.bril}", |file| check(
        file,
        &transcript(file, cases.iter().map(String::as_str))
    ));
}

#[test]
fn errors() {
    insta::glob!("../cases", "errors/*.while", |file| {
        let text = as_asked(file);
        assert!(text.contains("\n! error") || text.contains("\n! warning"), "{text}");
        check(file, &text);
    });
}

#[test]
fn spellings() {
    insta::glob!("../cases", "spellings/*.while", |file| {
        let text = as_asked(file);
        assert!(!text.contains("\n! "), "{text}");
        check(file, &text);
    });
}

#[test]
fn reports() {
    insta::glob!("../cases", "reports/*.while", |file| check(file, &as_asked(file)));
}
