//! A short document that can be written as Markdown or as LaTeX.

use whilec_frontend::Program;

use crate::grid::Grid;
use crate::{Format, latex};

const PREAMBLE: &str = "\\documentclass[11pt,a4paper]{article}
\\setlength{\\textwidth}{16cm}\\setlength{\\oddsidemargin}{0cm}
\\setlength{\\textheight}{24cm}\\setlength{\\topmargin}{-1.5cm}
\\setlength{\\parindent}{0pt}\\setlength{\\parskip}{1ex}
\\raggedright
\\begin{document}
";

/// In each text, what stands between backquotes is code, and the rest is plain English.
#[derive(Debug)]
pub(super) enum Part {
    Title(String),
    Heading(String),
    Text(String),
    List(Vec<String>),
    /// It is shown with its labels.
    Program(Box<Program>),
    Table(Grid),
    /// A table whose empty columns are to be filled in, with rows of so many lines.
    Form(Grid, usize),
}

/// A sheet or a solution.
#[derive(Debug)]
pub struct Document(pub(super) Vec<Part>);

impl Document {
    /// As a whole file of LaTeX that needs no package, or else as Markdown.
    pub fn to_format(&self, format: Format) -> String {
        match format {
            Format::Latex => format!(
                "{PREAMBLE}{}\\end{{document}}\n",
                String::from_iter(self.0.iter().map(Part::to_latex))
            ),
            _ => Vec::from_iter(self.0.iter().map(Part::to_markdown)).join("\n"),
        }
    }
}

impl Part {
    pub fn program(program: &Program) -> Part {
        Part::Program(Box::new(program.clone()))
    }

    fn to_markdown(&self) -> String {
        match self {
            Part::Title(text) => format!("# {text}\n"),
            Part::Heading(text) => format!("## {text}\n"),
            Part::Text(text) => format!("{text}\n"),
            Part::List(items) => items.iter().map(|item| format!("- {item}\n")).collect(),
            Part::Program(program) => format!("```\n{}```\n", program.to_text(true)),
            Part::Table(grid) | Part::Form(grid, _) => grid.to_markdown(),
        }
    }

    fn to_latex(&self) -> String {
        let text = match self {
            Part::Title(text) => format!("\\section*{{{}}}\n", latex::prose(text)),
            Part::Heading(text) => format!("\\subsection*{{{}}}\n", latex::prose(text)),
            Part::Text(text) => latex::prose(text) + "\n",
            Part::List(items) if items.is_empty() => String::new(),
            Part::List(items) => {
                let items = String::from_iter(
                    items.iter().map(|item| format!("\\item {{}}{}\n", latex::prose(item))),
                );
                format!("\\begin{{itemize}}\\setlength{{\\itemsep}}{{0pt}}\n{items}\\end{{itemize}}\n")
            }
            Part::Program(program) => {
                format!(
                    "\\begin{{minipage}}{{\\textwidth}}\n{}\\end{{minipage}}\n",
                    latex::program(program, true)
                )
            }
            Part::Table(grid) => grid.to_latex(),
            Part::Form(grid, lines) => latex::form(grid.header(), grid.rows(), *lines),
        };
        text + "\n"
    }
}
