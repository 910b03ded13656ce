//! The `whilec` binary, run as a user runs it.

mod bad_input;
mod bril;
mod bril_dialects;
mod bril_extensions;
mod commands;
mod documents;
mod equiv;
mod exercises;
mod explore;
mod external;
mod jumps;
mod labs;
mod marking;
mod misreads;
mod outputs;
#[cfg(unix)]
mod outside;
mod passes;
mod play;
mod priced;
mod procedures;
mod questions;
mod remarks;
mod reports;
mod snapshots;
mod suites;
mod teaching;
mod textbook;
mod verify;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const WHILEC: &str = env!("CARGO_BIN_EXE_whilec");

/// What a process did.
#[derive(Debug, PartialEq, Eq)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Run {
    fn of(command: &mut Command, stdin: &str) -> Run {
        let command = command.env_remove("COLUMNS").env_remove("CLICOLOR_FORCE");
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = child.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        // A process need not read all its input.
        _ = child.stdin.take().expect("it is piped").write_all(stdin.as_bytes());
        let output = child.wait_with_output().expect("the process can be waited for");
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        let status = output.status.code().unwrap_or_else(|| panic!("{command:?} was killed: {err}"));
        Run { status, out, err }
    }

    /// The results of a run that has to succeed.
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.out, self.err);
        self.out
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    /// Checks the status, and that one of the two streams has `text`.
    #[track_caller]
    fn says(self, status: i32, text: &str) -> Run {
        assert!(self.status == status && (self.out.contains(text) || self.err.contains(text)), "{self:#?}");
        self
    }
}

/// Runs a command line in `folder`, with no shell. The word `whilec` stands for the binary under test.
fn run_in(folder: &Path, line: &str, stdin: &str) -> Run {
    let words = shlex::split(line).expect("the quotes are closed");
    let program = if words[0] == "whilec" { WHILEC } else { &words[0] };
    Run::of(Command::new(program).args(&words[1..]).current_dir(folder), stdin)
}

/// Runs `whilec` at the top of the repository.
fn whilec(args: &str) -> Run {
    run_in(Path::new(ROOT), &format!("whilec {args}"), "")
}

/// A temporary folder to run commands in.
struct Folder(TempDir);

impl Folder {
    fn with<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Folder {
        let folder = Folder(TempDir::new().expect("a temporary folder can be made"));
        files.into_iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).expect("the file can be written");
    }

    fn read(&self, name: &str) -> String {
        read(self.path(name))
    }

    fn run(&self, line: &str) -> Run {
        self.feed(line, "")
    }

    fn feed(&self, line: &str, stdin: &str) -> Run {
        run_in(self.0.path(), line, stdin)
    }
}

/// The text of a file. A relative path starts at the top of the repository.
fn read(path: impl AsRef<Path>) -> String {
    let path = Path::new(ROOT).join(path);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()))
}

/// The files in `folder` that end in `.extension`, sorted. There is at least one.
fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).expect("the folder exists");
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("it can be listed").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty(), "no .{extension} file in {folder}");
    paths
}

/// The cells of each row of a tab-separated file, below its heading. There is at least one row.
fn rows(table: &str) -> Vec<Vec<&str>> {
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    rows
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}
