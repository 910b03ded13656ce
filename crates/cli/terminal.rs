//! The streams of a command: those of the process, or those that `whilec test` gives a case.

use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use rayon::prelude::*;
use whilec_driver::{Failure, Host, Outcome, Setup};
use whilec_explore::{Search, Space, Study, explore, questions, study};
use whilec_frontend::Program;
use whilec_report::Painter;

use crate::system::{cannot, thread_pool};
use crate::worker;

/// A shorter search shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

/// How long a submission may take.
const SECONDS_PER_FILE: u64 = 20;

pub struct Terminal<'a> {
    pub stdin: BufReader<Box<dyn Read + 'a>>,
    pub out: Box<dyn Write + 'a>,
    pub err: Box<dyn Write + 'a>,
    /// For a case of `whilec test`: what relative paths start from.
    pub case_folder: Option<PathBuf>,
    /// The threads of a search. By default, there is one for each core.
    pub threads: Option<u16>,
    /// How the programs that are read count their statements. See `--first-line`.
    pub counts_from_zero: Option<bool>,
    /// Whether someone is watching standard error, and so wants to see progress.
    is_watched: bool,
    start: Instant,
}

impl<'a> Terminal<'a> {
    pub fn of_process() -> (Self, Setup) {
        let (stdout, stderr, mut setup) = (io::stdout(), io::stderr(), Setup::default());
        let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        let own_width = || terminal_size::terminal_size_of(&stdout).map(|(width, _)| width.0.into());
        setup.width = columns.filter(|&columns| columns > 0).or_else(own_width);
        setup.result_painter = Painter::new(AutoStream::choice(&stdout) != ColorChoice::Never);
        setup.note_painter = Painter::new(AutoStream::choice(&stderr) != ColorChoice::Never);
        let is_watched = stderr.is_terminal();
        let terminal = match stdout.is_terminal() {
            true => Terminal::new(io::stdin(), stdout.lock(), stderr),
            false => Terminal::new(io::stdin(), BufWriter::with_capacity(1 << 16, stdout.lock()), stderr),
        };
        (Terminal { is_watched, ..terminal }, setup)
    }

    pub fn new(stdin: impl Read + 'a, out: impl Write + 'a, err: impl Write + 'a) -> Self {
        Terminal {
            stdin: BufReader::new(Box::new(stdin)),
            out: Box::new(out),
            err: Box::new(err),
            case_folder: None,
            threads: None,
            counts_from_zero: None,
            is_watched: false,
            start: Instant::now(),
        }
    }

    /// Where the command's `path` is.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.case_folder.as_ref().map_or(path.to_path_buf(), |folder| folder.join(path))
    }

    /// Writes what a command that has ended still has to say, and returns its exit status.
    pub fn finish(&mut self, outcome: Outcome) -> u8 {
        let flushed = self.out.flush().map_err(unwritten);
        outcome.and(flushed).map_or_else(|failure| self.report(&failure), |()| 0)
    }

    pub fn report(&mut self, failure: &Failure) -> u8 {
        self.tell(&failure.report);
        failure.status
    }
}

impl Host for Terminal<'_> {
    fn print(&mut self, text: &str) -> Outcome {
        self.out.write_all(text.as_bytes()).map_err(unwritten)
    }

    /// It comes after the results so far. If nobody can read it, the work goes on.
    fn tell(&mut self, text: &str) {
        if !text.is_empty() {
            _ = self.out.flush();
            _ = self.err.write_all(text.as_bytes());
        }
    }

    fn read_byte(&mut self) -> Outcome<Option<u8>> {
        // A prompt must be out before the run waits for the answer.
        if self.stdin.buffer().is_empty() {
            self.out.flush().map_err(unwritten)?;
        }
        let byte =
            self.stdin.fill_buf().map_err(|error| cannot("read", "the input", &error))?.first().copied();
        self.stdin.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    /// A snapshot must be the same on every run, so a case has no clock.
    fn now(&self) -> Option<Duration> {
        self.case_folder.is_none().then(|| self.start.elapsed())
    }

    fn search(&mut self, program: &Program, search: &Search) -> Outcome<Space> {
        let progress = Progress::new("{pos} programs tried, of {len} in sight", self.is_watched);
        Ok(thread_pool(self.threads)?
            .install(|| explore(program, search, |tried, found| progress.show(tried, found))))
    }

    fn study(&mut self, spaces: &[Space]) -> Outcome<Option<Study>> {
        let progress = Progress::new("{percent}% of the search for one pipeline", self.is_watched);
        Ok(thread_pool(self.threads)?.install(|| study(spaces, |done, all| progress.show(done, all))))
    }

    fn work_on_files(&mut self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Outcome {
        let (progress, done) = (Progress::new("{pos} of {len} files", self.is_watched), AtomicUsize::new(0));
        progress.show_at_once(count);
        let work = |index| {
            work(index);
            progress.show(done.fetch_add(1, Ordering::Relaxed) + 1, count);
        };
        thread_pool(self.threads)?.install(|| (0..count).into_par_iter().with_max_len(1).for_each(work));
        Ok(())
    }

    fn work(&mut self, words: &str, task: &mut (dyn FnMut(questions::Progress<'_>) + Send)) -> Outcome {
        let progress = Progress::new(words, self.is_watched);
        thread_pool(self.threads)?.install(|| task(&|done, all| progress.show(done, all)));
        Ok(())
    }

    fn isolator(&self) -> fn(&str) -> Result<String, String> {
        |question| worker::ask(question, SECONDS_PER_FILE)
    }
}

/// A bar on standard error, which is gone when the work is.
struct Progress {
    bar: ProgressBar,
    is_watched: bool,
}

impl Progress {
    fn new(words: &str, is_watched: bool) -> Progress {
        let style =
            ProgressStyle::with_template(&format!("{{bar:30}} {words}")).expect("the template is valid");
        Progress {
            bar: ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear),
            is_watched,
        }
    }

    fn show_at_once(&self, total: usize) {
        if self.is_watched {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_length(total as u64);
    }

    fn show(&self, done: usize, total: usize) {
        if self.bar.is_hidden() && self.bar.elapsed() > PATIENCE {
            self.show_at_once(total);
        }
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
    }
}

/// An error in writing the results. A reader that has seen enough and gone is none.
pub fn unwritten(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::reported(0),
        _ => cannot("write", "the output", &error),
    }
}

/// The outcome of a command that has said all that it has to, and ends with `status`.
pub fn conclude(status: u8) -> Outcome {
    if status == 0 { Ok(()) } else { Err(Failure::reported(status)) }
}
