//! `whilec test`: snapshot suites.

mod case;
mod directives;
mod snapshot;
mod tester;

use std::fs;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use rayon::prelude::*;
use whilec_driver::{FAULT, Failure, Host, Outcome, Setup};
use whilec_frontend::words::printable;
use whilec_report::{Tint, diff};

use self::tester::{Results, Status, Tester, program_of, snapshot_path};
use crate::args::Test;
use crate::system::{cannot, thread_pool};
use crate::terminal::{Terminal, conclude};
use crate::{files, output};

/// How much of one failure is shown.
const MAX_DETAIL_LINES: usize = 200;

pub fn run(terminal: &mut Terminal<'_>, setup: &Setup, args: Test) -> Outcome {
    for path in &args.paths {
        fs::metadata(path).map_err(|error| cannot("read", path.display(), &error))?;
    }
    let files = files::find(&args.paths, program_of)?;
    for file in &files {
        output::keep_apart("--junit", args.junit.as_deref(), file, "a program")?;
        output::keep_apart("--junit", args.junit.as_deref(), &snapshot_path(file), "a snapshot")?;
    }
    output::spare_programs("--junit", args.junit.as_deref())?;
    let filter = args.filter.as_deref().unwrap_or_default();
    let tester = Tester { bless: args.bless, filter, passes: setup.passes };
    let results: Vec<Outcome<Results>> =
        thread_pool(None)?.install(|| files.par_iter().map(|file| tester.test(file)).collect());

    let (painter, mut junit) = (setup.result_painter, Report::new("whilec"));
    let (mut text, mut counts, mut status) = (String::new(), [0; 3], 0);
    for (file, results) in files.iter().zip(results) {
        let name = printable(&file.to_string_lossy());
        let Results { cases, warnings } = results.unwrap_or_else(|failure| {
            status = status.max(failure.status);
            Results { cases: vec![(String::new(), Status::Failed(failure.report))], warnings: Vec::new() }
        });
        let heading = setup.note_painter.paint(Tint::Caution, "warning:");
        warnings.iter().for_each(|warning| terminal.tell(&format!("{heading} {name}:{warning}\n")));
        let mut suite = TestSuite::new(xml_text(&name));
        for (case, outcome) in cases {
            let (index, style, word, detail) = match &outcome {
                Status::Passed => (0, Tint::Good, "ok     ", String::new()),
                Status::Failed(detail) => (1, Tint::Bad, "FAILED ", shortened(detail)),
                Status::Blessed(caution) => (2, Tint::Caution, "blessed", caution.clone()),
            };
            counts[index] += 1;
            if !(args.quiet && detail.is_empty()) {
                let title = format!("{name}  {}", printable(&case));
                text += &format!("{} {}\n", painter.paint(style, word), title.trim_end());
                text.extend(detail.lines().map(|line| format!("    {}\n", diff::painted(line, painter))));
            }
            let failure = matches!(outcome, Status::Failed(_)).then_some(detail.as_str());
            suite.add_test_case(junit_case(&name, &case, failure));
        }
        if !suite.test_cases.is_empty() {
            junit.add_test_suite(suite);
        }
    }
    if counts == [0; 3] {
        return Err(Failure::usage(format!("no case has `{filter}` in its file's path or its arguments")));
    }
    if let Some(path) = &args.junit {
        output::write(
            terminal,
            path,
            &junit.to_string().map_err(|error| Failure::usage(error.to_string()))?,
        )?;
    }
    let [passed, failed, blessed] = counts;
    let blessed = if args.bless { format!(", {blessed} blessed") } else { String::new() };
    let gap = if text.is_empty() { "" } else { "\n" };
    let summary = format!("{text}{gap}{passed} passed, {failed} failed{blessed}\n");
    let written = if args.junit.as_deref().is_some_and(output::is_standard_output) {
        terminal.tell(&summary);
        Ok(())
    } else {
        terminal.print(&summary)
    };
    conclude(status.max(if failed > 0 { FAULT } else { 0 })).and(written)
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

/// `text` with a `�` for each character that XML forbids.
fn xml_text(text: &str) -> String {
    let is_forbidden =
        |c: char| (c < ' ' && !matches!(c, '\t' | '\n')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, "\u{fffd}")
}

fn junit_case(file: &str, args: &str, failure: Option<&str>) -> TestCase {
    let mut status = TestCaseStatus::success();
    if let Some(detail) = failure.map(xml_text) {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message(detail.lines().next().unwrap_or_default()).set_description(&detail);
    }
    let mut case = TestCase::new(xml_text(format!("{file} {args}").trim_end()), status);
    case.set_classname(xml_text(file));
    case
}
