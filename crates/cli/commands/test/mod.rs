//! `whilec test`: snapshot suites.

mod case;
mod snapshot;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use rayon::prelude::*;
use whilec_frontend::{Source, printable};
use whilec_transform::Pass;

use self::snapshot::{Section, Unreadable};
use super::{conclude, thread_pool};
use crate::args::Test;
use crate::context::{Context, GREEN, RED, YELLOW};
use crate::failure::{FAULT, Failure, Outcome, USAGE};
use crate::input::read_source;
use crate::render::{diff, shell_word};
use crate::{files, output};

const DEFAULT_ARGS: &str = "--passes default";

/// How much of one failure is shown.
const MAX_DETAIL_LINES: usize = 200;

enum Status {
    Passed,
    Blessed,
    Failed(String),
}

/// Each case of one file, by its arguments.
type Results = Vec<(String, Status)>;

pub fn run(context: &mut Context<'_>, args: Test) -> Outcome {
    for path in &args.paths {
        fs::metadata(path).map_err(|error| Failure::file("read", path, &error))?;
    }
    let (files, passes) = (files::expand(&args.paths)?, context.passes);
    for file in &files {
        output::keep_apart("--junit", args.junit.as_deref(), file, "a program")?;
        output::keep_apart("--junit", args.junit.as_deref(), &snapshot_path(file), "a snapshot")?;
    }
    let results: Vec<Outcome<Results>> = thread_pool(None)?
        .install(|| files.par_iter().map(|file| test_file(file, args.bless, passes)).collect());

    let (painter, mut junit) = (context.out_painter, Report::new("whilec"));
    let (mut text, mut counts, mut status) = (String::new(), [0; 3], 0);
    for (file, results) in files.iter().zip(results) {
        let name = printable(&file.to_string_lossy());
        let mut suite = TestSuite::new(&*name);
        let results = results.unwrap_or_else(|failure| {
            status = status.max(failure.status);
            vec![(String::new(), Status::Failed(failure.report))]
        });
        for (args, outcome) in results {
            let (index, style, word, detail) = match &outcome {
                Status::Passed => (0, GREEN, "ok     ", String::new()),
                Status::Failed(detail) => (1, RED, "FAILED ", shortened(detail)),
                Status::Blessed => (2, YELLOW, "blessed", String::new()),
            };
            counts[index] += 1;
            text += &format!(
                "{} {}\n",
                painter.paint(style, word),
                format!("{name}  {}", printable(&args)).trim_end()
            );
            text.extend(detail.lines().map(|line| format!("    {}\n", diff::painted(line, painter))));
            suite.add_test_case(junit_case(
                &name,
                &args,
                matches!(outcome, Status::Failed(_)).then_some(&detail),
            ));
        }
        junit.add_test_suite(suite);
    }
    if let Some(path) = &args.junit {
        output::write(context, path, &junit.to_string().map_err(|error| Failure::usage(error.to_string()))?)?;
    }
    let [passed, failed, blessed] = counts;
    let blessed = if args.bless { format!(", {blessed} blessed") } else { String::new() };
    let written = context.print(&format!("{text}\n{passed} passed, {failed} failed{blessed}\n"));
    conclude(status.max(if failed > 0 { FAULT } else { 0 })).and(written.map_err(Failure::from))
}

fn shortened(detail: &str) -> String {
    let lines: Vec<&str> = detail.lines().collect();
    let Some(cut @ 1..) = lines.len().checked_sub(MAX_DETAIL_LINES) else { return detail.to_string() };
    format!(
        "{}\n… {cut} more lines …\n{}\n",
        lines[..MAX_DETAIL_LINES - 1].join("\n"),
        lines[lines.len() - 1]
    )
}

fn junit_case(file: &str, args: &str, failure: Option<&String>) -> TestCase {
    let mut status = TestCaseStatus::success();
    if let Some(detail) = failure {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message(detail.lines().next().unwrap_or_default()).set_description(detail);
    }
    let mut case = TestCase::new(format!("{file} {args}").trim_end(), status);
    case.set_classname(file);
    case
}

fn snapshot_path(file: &Path) -> PathBuf {
    file.with_added_extension("expected")
}

fn test_file(file: &Path, bless: bool, passes: &'static [Pass]) -> Outcome<Results> {
    // A file that is not even text is a case too: its result is the error.
    let source =
        match read_source(&mut Context::plain(std::io::empty(), std::io::sink(), std::io::sink()), file) {
            Err(failure) if failure.status == USAGE => return Err(failure),
            source => source.unwrap_or_else(|_| Source::new("", "")),
        };
    let mut cases: Vec<&str> = case::directives(source.text(), "ARGS").collect();
    if cases.is_empty() {
        cases.push(DEFAULT_ARGS);
    }
    let stdin = case::directives(source.text(), "STDIN").collect::<Vec<_>>().join("\n");
    let actual: Vec<Result<Section, String>> =
        cases.par_iter().map(|args| case::run(file, args, &stdin, passes, bless)).collect();

    let path = snapshot_path(file);
    let stored = read_snapshot(&path, bless)?;
    let will_bless = bless && actual.iter().all(Result::is_ok);
    let hint = match bless {
        true => "nothing was blessed for this file, since another of its cases has failed\n".to_string(),
        false => format!(
            "if this is right, bless it: whilec test --bless {}\n",
            shell_word(&file.to_string_lossy())
        ),
    };
    let outdated = |detail: String| if will_bless { Status::Blessed } else { Status::Failed(detail + &hint) };
    let judge = |actual: &Result<Section, String>| match actual {
        Err(reason) => Status::Failed(reason.clone()),
        Ok(actual) => match stored.iter().find(|section| section.args == actual.args) {
            Some(expected) if expected == actual => Status::Passed,
            Some(expected) => outdated(format!(
                "the result differs from {}\n{}",
                path.display(),
                diff::of_texts(&expected.body, &actual.body)
            )),
            None => outdated(format!(
                "the snapshot is missing from {}\n{}",
                path.display(),
                diff::of_texts("", &actual.body)
            )),
        },
    };
    let mut results: Results =
        cases.iter().map(|args| args.to_string()).zip(actual.iter().map(judge)).collect();
    for stale in stored.iter().filter(|section| !cases.contains(&section.args.as_str())) {
        results.push((
            stale.args.clone(),
            outdated(format!("{} has this case, but no ARGS line asks for it\n", path.display())),
        ));
    }
    if results.iter().any(|(_, status)| matches!(status, Status::Blessed)) {
        output::write_whole(&path, &snapshot::to_text(&actual.into_iter().flatten().collect::<Vec<_>>()))?;
    }
    Ok(results)
}

fn read_snapshot(path: &Path, bless: bool) -> Outcome<Vec<Section>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        bytes => bytes.map_err(|error| Failure::file("read", path, &error))?,
    };
    let unreadable =
        |reason: &str| Failure::fault(format!("cannot use the snapshot {}: {reason}", path.display()));
    let source = Source::decode("", bytes).map_err(|error| unreadable(&error.message))?;
    match snapshot::parse(source.text()) {
        Ok(sections) => Ok(sections),
        Err(Unreadable::Damaged(_)) if bless => Ok(Vec::new()),
        Err(Unreadable::Damaged(reason)) => {
            Err(unreadable(&format!("{reason}; mend it, or write it again with --bless")))
        }
        Err(Unreadable::Foreign(reason)) => Err(unreadable(&reason)),
    }
}
