//! Errors and warnings, shown with the line that they are about.

use std::fmt;

use anstream::{AutoStream, ColorChoice};
use ariadne::{Color, Config, Report, ReportKind};

use crate::words::printable;
use crate::{Source, Span};

/// How many bytes of a long line are shown on each side of the place.
const CONTEXT: usize = 60;

/// Beyond this line or column, a frame would cost too much, and the place is only named.
const MAX_FRAMED_PLACE: usize = 2_000_000;

/// How many errors are shown with their line. The rest get one line each.
const SHOWN_IN_FULL: usize = 4;

/// How serious a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The work cannot go on.
    Error,
    /// Probably a mistake.
    Warning,
    /// Worth knowing.
    Note,
}

/// A message about a source: the cause, its place, and a way to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// The place, with the words that point at it.
    pub place: Option<(Span, String)>,
    /// A way to mend it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// A diagnostic with no place yet.
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, message: message.into(), place: None, help: None }
    }

    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    /// Points at `span` with the words `pointer`.
    pub fn at(self, span: Span, pointer: impl Into<String>) -> Diagnostic {
        Diagnostic { place: Some((span, pointer.into())), ..self }
    }

    /// Adds a way to mend it.
    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// The report for a terminal, in a few lines however long the source line is.
    pub fn render(&self, source: &Source, color: bool) -> String {
        let Some((span, pointer)) = &self.place else {
            return self.render_unplaced(source.name());
        };
        let (name, line, column) = (printable(source.name()), source.line(*span), source.column(*span));
        if line.max(column) > MAX_FRAMED_PLACE {
            return self.render_brief(source) + &self.help_line();
        }
        // ariadne shows whole lines, and counts them itself. So it gets a text that is blank but for
        // a window on the place, and as many lines and columns long as the real one is up to there.
        let [before, marked, after] = window(source, *span);
        let text = format!("{}{before}{marked}{after}{}", "\n".repeat(line - 1), " ".repeat(column));
        let at =
            |offset: usize, length: usize| (name.as_str(), line - 1 + offset..line - 1 + offset + length);
        let (word, tint) = self.heading();
        let label = ariadne::Label::new(at(before.chars().count(), marked.chars().count()));
        let mut report = Report::build(ReportKind::Custom(word, tint), at(column - 1, 1))
            .with_config(Config::default().with_color(color))
            .with_message(printable(&self.message))
            .with_label(label.with_message(printable(pointer)).with_color(tint));
        if let Some(help) = &self.help {
            report.set_help(printable(help));
        }
        let mut out =
            AutoStream::new(Vec::new(), if color { ColorChoice::AlwaysAnsi } else { ColorChoice::Never });
        report
            .finish()
            .write((name.as_str(), ariadne::Source::from(text)), &mut out)
            .expect("a Vec takes any bytes");
        String::from_utf8_lossy(&out.into_inner()).lines().flat_map(|row| [row.trim_end(), "\n"]).collect()
    }

    /// The report about the file `name` as a whole.
    pub fn render_unplaced(&self, name: &str) -> String {
        format!(
            "{}: {}: {}\n{}",
            self.heading().0,
            printable(name),
            printable(&self.message),
            self.help_line()
        )
    }

    fn help_line(&self) -> String {
        self.help.as_ref().map(|help| format!("  help: {}\n", printable(help))).unwrap_or_default()
    }

    /// The report in one line: severity, place and cause.
    pub fn render_brief(&self, source: &Source) -> String {
        let place =
            self.place.as_ref().map(|&(span, _)| format!(":{}:{}", source.line(span), source.column(span)));
        let (name, message) = (printable(source.name()), printable(&self.message));
        format!("{}: {name}{}: {message}\n", self.heading().0, place.unwrap_or_default())
    }

    fn heading(&self) -> (&'static str, Color) {
        match self.severity {
            Severity::Error => ("error", Color::Red),
            Severity::Warning => ("warning", Color::Yellow),
            Severity::Note => ("note", Color::Cyan),
        }
    }
}

/// The part of its line before `span`, the span itself and the part after, each cut to fit.
fn window(source: &Source, span: Span) -> [String; 3] {
    let (text, start, line_start) = (source.text(), span.range().start, source.line_start(span));
    let limit = text.floor_char_boundary(start + 3 * CONTEXT);
    let line_end = text[start..limit].find('\n').map_or(limit, |offset| start + offset);
    let end = span.range().end.min(line_end).min(text.floor_char_boundary(start + CONTEXT));
    let from = line_start.max(text.ceil_char_boundary(start.saturating_sub(CONTEXT)));
    let to = line_end.min(text.floor_char_boundary(end + CONTEXT));
    let ellipsis = |cut: bool| if cut { "…" } else { "" };
    [
        format!("{}{}", ellipsis(from > line_start), printable(&text[from..start])),
        if start == end { " ".to_string() } else { printable(&text[start..end]) },
        format!("{}{}", printable(&text[end..to]), ellipsis(to < line_end)),
    ]
}

/// Why a source could not be read: at least one error, and at most 20.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Errors(pub(crate) Vec<Diagnostic>);

impl Errors {
    pub(crate) const MAX: usize = 20;

    /// The errors, in the order in which they were found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }

    /// Only such an error has no place.
    pub(crate) fn is_about_a_limit(&self) -> bool {
        self.0[0].place.is_none()
    }

    /// The report for a terminal, in a screen or two.
    pub fn render(&self, source: &Source, color: bool) -> String {
        let (full, brief) = self.0.split_at(self.0.len().min(SHOWN_IN_FULL));
        let mut out: String = full.iter().map(|error| error.render(source, color)).collect();
        out.extend(brief.iter().map(|error| error.render_brief(source)));
        if self.0.len() == Errors::MAX {
            out.push_str(&format!("note: stopped after {} errors\n", Errors::MAX));
        }
        out
    }
}

impl From<Diagnostic> for Errors {
    fn from(error: Diagnostic) -> Errors {
        Errors(vec![error])
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0[0].message)
    }
}

impl std::error::Error for Errors {}
