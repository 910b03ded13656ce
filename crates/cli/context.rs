//! The surroundings of a command: those of the process, or those that `whilec test` gives a case.

use std::fmt::Display;
use std::io::{self, BufReader, BufWriter, IsTerminal, Read, Write};
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use whilec_transform::{PASSES, Pass};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const RED: Style = AnsiColor::Red.on_default();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();

/// Colours text, if it goes to a terminal that wants that.
#[derive(Clone, Copy, Default)]
pub struct Painter {
    pub color: bool,
}

impl Painter {
    pub fn paint(self, style: Style, text: impl Display) -> String {
        if self.color { format!("{style}{text}{style:#}") } else { text.to_string() }
    }
}

/// What is different for a case of `whilec test`.
pub struct Case {
    /// What relative paths start from.
    pub folder: PathBuf,
    /// Whether each optimization is to be checked, because its result will be blessed.
    pub verifies: bool,
    pub was_refuted: bool,
}

pub struct Context<'a> {
    pub stdin: BufReader<Box<dyn Read + 'a>>,
    pub out: Box<dyn Write + 'a>,
    pub err: Box<dyn Write + 'a>,
    pub out_painter: Painter,
    pub err_painter: Painter,
    /// The width that results should fit, if there is one.
    pub width: Option<usize>,
    /// Whether someone is watching standard error, and so wants to see progress.
    pub is_watched: bool,
    pub passes: &'static [Pass],
    pub case: Option<Case>,
}

impl<'a> Context<'a> {
    pub fn of_process() -> Self {
        let (stdout, stderr) = (io::stdout(), io::stderr());
        let columns = std::env::var("COLUMNS")
            .ok()
            .and_then(|columns| columns.parse().ok())
            .filter(|&columns| columns > 0);
        Context {
            out_painter: Painter { color: AutoStream::choice(&stdout) != ColorChoice::Never },
            err_painter: Painter { color: AutoStream::choice(&stderr) != ColorChoice::Never },
            width: columns
                .or_else(|| terminal_size::terminal_size_of(&stdout).map(|(width, _)| width.0.into())),
            is_watched: stderr.is_terminal(),
            ..match stdout.is_terminal() {
                true => Context::plain(io::stdin(), stdout.lock(), stderr),
                false => {
                    Context::plain(io::stdin(), BufWriter::with_capacity(1 << 16, stdout.lock()), stderr)
                }
            }
        }
    }

    /// No colour, no width and no progress.
    pub fn plain(stdin: impl Read + 'a, out: impl Write + 'a, err: impl Write + 'a) -> Self {
        Context {
            stdin: BufReader::new(Box::new(stdin)),
            out: Box::new(out),
            err: Box::new(err),
            out_painter: Painter::default(),
            err_painter: Painter::default(),
            width: None,
            is_watched: false,
            passes: PASSES,
            case: None,
        }
    }

    /// Writes results.
    pub fn print(&mut self, text: &str) -> io::Result<()> {
        self.out.write_all(text.as_bytes())
    }

    /// Writes to standard error, after the results so far. If nobody can read it, the work goes on.
    pub fn tell(&mut self, text: &str) {
        if !text.is_empty() {
            _ = self.out.flush();
            _ = self.err.write_all(text.as_bytes());
        }
    }

    pub fn note(&mut self, message: &str) {
        self.remark(AnsiColor::Cyan.on_default(), "note:", message);
    }

    pub fn warn(&mut self, message: &str) {
        self.remark(YELLOW, "warning:", message);
    }

    fn remark(&mut self, style: Style, heading: &str, message: &str) {
        let heading = self.err_painter.paint(style, heading);
        self.tell(&format!("{heading} {}\n", whilec_frontend::printable(message)));
    }
}
