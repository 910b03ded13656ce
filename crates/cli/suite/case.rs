//! Runs one `# ARGS:` line, inside this process, with no shell and no way to write a file.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use clap::Parser;
use whilec_driver::{Setup, USAGE};
use whilec_transform::Pass;

use super::snapshot::Section;
use crate::args::{Cli, Command};
use crate::commands;
use crate::terminal::Terminal;

/// The most that a case may write to each of its two streams.
const MAX_OUTPUT_BYTES: usize = 64 << 20;

#[derive(Default)]
struct Capture {
    bytes: Vec<u8>,
    has_overflowed: bool,
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_overflowed |= self.bytes.len() + bytes.len() > MAX_OUTPUT_BYTES;
        if self.has_overflowed { Err(io::ErrorKind::BrokenPipe.into()) } else { self.bytes.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The result of `args` on `file`, or why there is none that could be a snapshot.
pub fn run(
    file: &Path,
    args: &str,
    stdin: &str,
    passes: &'static [Pass],
    verifies: bool,
) -> Result<Section, String> {
    let cli = command_line(file, args)?;
    let (mut out, mut err) = (Capture::default(), Capture::default());
    let mut setup = Setup::default();
    (setup.passes, setup.verifies, setup.rules.may_drop_errors) = (passes, verifies, cli.may_drop_errors());
    let mut terminal = Terminal::new(stdin.as_bytes(), &mut out, &mut err);
    terminal.case_folder = Some(file.parent().unwrap_or(file).to_path_buf());
    terminal.counts_from_zero = cli.counts_from_zero();
    let outcome = match cli.command {
        Some(Command::Job(job)) => commands::job(&mut terminal, &setup, job),
        _ => commands::optimize(&mut terminal, &setup, cli.optimize),
    };
    let was_refuted = outcome.as_ref().is_err_and(|failure| failure.is_miscompile);
    let status = terminal.finish(outcome);
    drop(terminal);

    if out.has_overflowed || err.has_overflowed {
        Err(format!("the case was stopped after {} MiB of output\n", MAX_OUTPUT_BYTES >> 20))
    } else if was_refuted || status == USAGE {
        Err(String::from_utf8_lossy(&err.bytes).into_owned())
    } else {
        Ok(Section::new(args, status, &out.bytes, &err.bytes))
    }
}

/// `args` with the file put in. It goes by its bare name, so that a suite can be run from anywhere.
fn command_line(file: &Path, args: &str) -> Result<Cli, String> {
    let words = shlex::split(args).ok_or("a quote in the ARGS line is not closed\n")?;
    let name = file.file_name().unwrap_or_default();
    let name = if name.as_encoded_bytes().starts_with(b"-") {
        Path::new(".").join(name).into()
    } else {
        name.to_owned()
    };
    let place = match words.first().map(String::as_str) {
        Some("analyze") => words.len(),
        Some("run" | "check" | "compare" | "explore" | "equiv" | "grade" | "verify") => 1,
        Some(word @ ("test" | "exercise" | "play" | "list" | "completions" | "man" | "help")) => {
            return Err(format!("`{word}` cannot be a case\n"));
        }
        _ => words.len(),
    };
    let mut words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    words.insert(place, name);
    let cli = Cli::try_parse_from(std::iter::once("whilec".into()).chain(words))
        .map_err(|error| error.to_string())?;
    if cli.outside().is_some_and(|outside| !outside.external.is_empty()) {
        return Err("an ARGS line cannot run a command: give `--external` to `whilec test` itself\n".into());
    }
    let writes = match &cli.command {
        None => cli.optimize.output.is_some() || cli.optimize.html.is_some(),
        Some(Command::Job(job)) => job.page().is_some(),
        Some(_) => true,
    };
    if writes { Err("an ARGS line cannot write a file: remove `-o` and `--html`\n".into()) } else { Ok(cli) }
}
