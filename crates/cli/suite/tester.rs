//! Holds one file's cases to their snapshots, or blesses them.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use whilec_driver::{Failure, Outcome, USAGE};
use whilec_frontend::{Form, MAX_SOURCE_BYTES, Source};
use whilec_report::diff;
use whilec_report::words::shell_word;
use whilec_transform::Pass;

use super::snapshot::{self, Section, Unreadable};
use super::{case, directives};
use crate::files::{has_extension, read_source};
use crate::output;
use crate::system::cannot;
use crate::terminal::Terminal;

const DEFAULT_ARGS: &str = "--passes default";

/// A larger file that is not `.while` is not searched for cases.
const MAX_SEARCHED_BYTES: u64 = 16 << 20;

/// Each has what there is to say about it, in whole lines.
pub enum Status {
    Passed,
    Blessed(String),
    Failed(String),
}

#[derive(Default)]
pub struct Results {
    /// Each case, by its arguments.
    pub cases: Vec<(String, Status)>,
    pub warnings: Vec<String>,
}

pub struct Tester<'a> {
    pub bless: bool,
    /// Only the cases with this in their names are run.
    pub filter: &'a str,
    pub passes: &'static [Pass],
}

pub fn snapshot_path(file: &Path) -> PathBuf {
    file.with_added_extension("expected")
}

/// The program of a suite that `file` under a folder is, or is the snapshot of.
pub fn program_of(file: PathBuf) -> Option<PathBuf> {
    let text = || {
        let is_small = fs::metadata(&file)
            .is_ok_and(|metadata| metadata.is_file() && metadata.len() <= MAX_SEARCHED_BYTES);
        if !is_small {
            return None;
        }
        Source::decode("", fs::read(&file).ok()?).ok()
    };
    if has_extension(&file, "expected") {
        let program = file.with_extension("");
        let is_orphan = || !program.exists() && text().is_some_and(|text| snapshot::is_one(text.text()));
        return (has_extension(&program, "while") || is_orphan()).then_some(program);
    }
    let has_case = |text: Source| directives::values(text.text(), &["WHILEC"]).next().is_some();
    (has_extension(&file, "while") || text().is_some_and(has_case)).then_some(file)
}

impl Tester<'_> {
    fn selects(&self, file: &Path, args: &str) -> bool {
        format!("{} {args}", file.display()).contains(self.filter)
    }

    pub fn test(&self, file: &Path) -> Outcome<Results> {
        if fs::symlink_metadata(file).is_err() {
            return self.test_orphan(file);
        }
        // A file that is not even text is a case too: its result is the error.
        let source = match read_source(&mut Terminal::new(io::empty(), io::sink(), io::sink()), file) {
            Err(failure) if failure.status == USAGE => return Err(failure),
            source => source.unwrap_or_else(|_| Source::new("", "")),
        };
        // In Bril, `# ARGS:` belongs to `main`.
        let names = &["ARGS", "WHILEC"]
            [usize::from(Form::of(source.text()).is_bril() || has_extension(file, "bril"))..];
        let mut asked: Vec<&str> = directives::values(source.text(), names).collect();
        if asked.is_empty() {
            asked.push(DEFAULT_ARGS);
        }
        let cases: Vec<&str> = asked.iter().copied().filter(|args| self.selects(file, args)).collect();
        if cases.is_empty() {
            return Ok(Results::default());
        }
        let stdin = directives::values(source.text(), &["STDIN"]).collect::<Vec<_>>().join("\n");
        let actual: Vec<Result<Section, String>> =
            cases.par_iter().map(|args| case::run(file, args, &stdin, self.passes, self.bless)).collect();

        let path = snapshot_path(file);
        let mut stored = read_snapshot(&path, self.bless && cases.len() == asked.len())?;
        let judge = Judge { file, path: &path, bless: self.bless, all_ran: actual.iter().all(Result::is_ok) };
        let verdicts = actual.iter().map(|actual| judge.case(actual, &stored));
        let mut results: Vec<_> = cases.iter().map(|args| args.to_string()).zip(verdicts).collect();
        let is_stale =
            |old: &mut Section| !asked.contains(&old.args.as_str()) && self.selects(file, &old.args);
        for stale in stored.extract_if(.., is_stale) {
            let detail = format!("{} has this case, but no ARGS line asks for it\n", path.display());
            results.push((stale.args, judge.outdated(detail, String::new())));
        }
        if results.iter().any(|(_, status)| matches!(status, Status::Blessed(_))) {
            stored.retain(|old| !cases.contains(&old.args.as_str()));
            stored.extend(actual.into_iter().flatten());
            stored.sort_by_key(|section| asked.iter().position(|&args| args == section.args));
            let text = snapshot::to_text(&stored);
            if text.len() > MAX_SOURCE_BYTES {
                let (path, limit) = (path.display(), MAX_SOURCE_BYTES >> 20);
                return Err(Failure::fault(format!(
                    "{path} is not written: it would have over {limit} MiB, which is too much to read"
                )));
            }
            output::write_whole(&path, &text)?;
        }
        Ok(Results { cases: results, warnings: directives::near_misses(source.text(), names) })
    }

    /// `file` is gone, and has left its snapshot behind.
    fn test_orphan(&self, file: &Path) -> Outcome<Results> {
        let path = snapshot_path(file);
        let status = if !self.selects(file, "") {
            return Ok(Results::default());
        } else if self.bless {
            read_snapshot(&path, true)?;
            fs::remove_file(&path).map_err(|error| cannot("remove", path.display(), &error))?;
            Status::Blessed(format!("removed {}, since its program is gone\n", path.display()))
        } else {
            let path = path.display();
            Status::Failed(format!(
                "{path} has no program\nput that back, or remove the snapshot with --bless\n"
            ))
        };
        Ok(Results { cases: vec![(String::new(), status)], warnings: Vec::new() })
    }
}

struct Judge<'a> {
    file: &'a Path,
    path: &'a Path,
    bless: bool,
    /// Whether every case of the file has given a result that could be a snapshot.
    all_ran: bool,
}

impl Judge<'_> {
    fn case(&self, actual: &Result<Section, String>, stored: &[Section]) -> Status {
        let actual = match actual {
            Ok(actual) => actual,
            Err(reason) => return Status::Failed(reason.clone()),
        };
        let (complaint, expected) = match stored.iter().find(|section| section.args == actual.args) {
            Some(expected) if actual.matches(expected) => return Status::Passed,
            Some(expected) => ("the result differs from", expected.body.as_str()),
            None => ("the snapshot is missing from", ""),
        };
        let detail =
            format!("{complaint} {}\n{}", self.path.display(), diff::of_texts(expected, &actual.body));
        let caution = actual.failure().map(|failure| format!("this records a failure: {failure}\n"));
        self.outdated(detail, caution.unwrap_or_default())
    }

    /// `detail` is told if the case fails, and `caution` if it is blessed.
    fn outdated(&self, detail: String, caution: String) -> Status {
        let hint = match (self.bless, self.all_ran) {
            (true, true) => return Status::Blessed(caution),
            (true, false) => {
                "nothing was blessed for this file, since another of its cases has failed".into()
            }
            (false, _) => {
                format!(
                    "if this is right, bless it: whilec test --bless {}",
                    shell_word(&self.file.to_string_lossy())
                )
            }
        };
        Status::Failed(format!("{detail}{hint}\n"))
    }
}

/// A damaged snapshot counts as empty if all of it is about to be `replaced`.
fn read_snapshot(path: &Path, replaced: bool) -> Outcome<Vec<Section>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        bytes => bytes.map_err(|error| cannot("read", path.display(), &error))?,
    };
    let unreadable =
        |reason: &str| Failure::fault(format!("cannot use the snapshot {}: {reason}", path.display()));
    let source = Source::decode("", bytes).map_err(|error| unreadable(&error.message))?;
    match snapshot::parse(source.text()) {
        Ok(sections) => Ok(sections),
        Err(Unreadable::Damaged(_)) if replaced => Ok(Vec::new()),
        Err(Unreadable::Damaged(reason)) => {
            Err(unreadable(&format!("{reason}; mend it, or write it again with --bless")))
        }
        Err(Unreadable::Foreign(reason)) => Err(unreadable(&reason)),
    }
}

#[cfg(test)]
mod tests {
    use whilec_frontend::Program;

    use super::*;

    #[test]
    fn a_refuted_optimization_is_not_blessed() {
        const WRONG: &[Pass] = &[Pass::new("wrong", "", |program, _| {
            *program = Program::from_text("print 2").unwrap();
            true
        })];
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("p.while");
        fs::write(&file, "# ARGS: --passes wrong\nprint 1").unwrap();
        let results = Tester { bless: true, filter: "", passes: WRONG }.test(&file).unwrap();
        assert!(matches!(&results.cases[..], [(_, Status::Failed(reason))] if reason.contains("is refuted")));
        assert!(!snapshot_path(&file).exists());
    }
}
