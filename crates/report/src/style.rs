//! The ways in which a report can be written.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

/// The language of a report. One that has no such form is written as a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text for a terminal.
    #[default]
    Table,
    /// JSON.
    Json,
    /// Comma-separated values.
    Csv,
    /// Markdown.
    Markdown,
    /// LaTeX that needs no package.
    Latex,
    /// A graph for Graphviz.
    Dot,
}

/// What a piece of text means, and so its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tint {
    /// A heading.
    Title,
    /// The one line to read.
    Answer,
    /// What can be passed over.
    Aside,
    /// A success, or an addition.
    Good,
    /// A failure, or a removal.
    Bad,
    /// A warning, or a difference.
    Caution,
    /// Something worth knowing.
    Note,
}

/// Colours text, if it goes to a terminal that wants that.
#[derive(Clone, Copy, Debug, Default)]
pub struct Painter {
    color: bool,
}

impl Painter {
    /// A painter that colours, or one that does not.
    pub fn new(color: bool) -> Painter {
        Painter { color }
    }

    /// Whether it colours.
    pub fn has_color(self) -> bool {
        self.color
    }

    /// `text`, in the colour of `tint`.
    pub fn paint(self, tint: Tint, text: impl Display) -> String {
        let style = match tint {
            _ if !self.color => Style::new(),
            Tint::Title => Style::new().bold(),
            Tint::Answer => AnsiColor::Green.on_default().bold(),
            Tint::Aside => Style::new().dimmed(),
            Tint::Good => AnsiColor::Green.on_default(),
            Tint::Bad => AnsiColor::Red.on_default(),
            Tint::Caution => AnsiColor::Yellow.on_default(),
            Tint::Note => AnsiColor::Cyan.on_default(),
        };
        format!("{style}{text}{style:#}")
    }
}
