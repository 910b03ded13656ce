//! From a LaTeX table to lines of cells between tabs.

use unicode_normalization::UnicodeNormalization;

use crate::latex::{CONTINUED_ROW, character};

const ENVIRONMENTS: [&str; 4] = ["tabular", "tabular*", "longtable", "array"];

/// The rows of the tables in `text`, each on the line where it starts. `None` if `text` is not LaTeX.
pub fn rows(text: &str) -> Option<String> {
    let has_environment = ENVIRONMENTS.iter().any(|name| text.contains(&format!("\\begin{{{name}}}")));
    let is_row = |line: &str| {
        line.contains('&') && line.trim_end().trim_end_matches("\\hline").trim_end().ends_with("\\\\")
    };
    if !has_environment && !text.lines().any(is_row) {
        return None;
    }
    let mut reader = Reader { rest: text, line: 0, is_in_table: !has_environment, ..Reader::default() };
    while let Some(c) = reader.next() {
        reader.take(c);
    }
    reader.end_row();

    let (mut out, mut line) = (String::new(), 0);
    for (start, cells) in reader.rows {
        while line < start {
            out.push('\n');
            line += 1;
        }
        let cells: Vec<String> = cells.iter().map(|cell| decoded(cell.trim()).nfc().collect()).collect();
        out.extend([&cells.join("\t"), "\n"]);
        line += 1;
    }
    Some(out)
}

/// `cell` with the character for each `<U+53D8>`.
fn decoded(cell: &str) -> String {
    let mut pieces = cell.split("<U+");
    let mut out = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let code = piece
            .split_once('>')
            .and_then(|(digits, rest)| Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest)));
        match code {
            Some((c, rest)) => out.extend([c].into_iter().chain(rest.chars())),
            None => out.extend(["<U+", piece]),
        }
    }
    out
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    /// Counted from 0.
    line: usize,
    is_in_table: bool,
    /// Each with the line that it starts on.
    rows: Vec<(usize, Vec<String>)>,
    start: Option<usize>,
    cells: Vec<String>,
    cell: String,
    /// Whether the row at hand is the rest of one that was too tall for a page.
    is_continuation: bool,
    /// Whether the row at hand is the heading of a table.
    is_first: bool,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        self.line += usize::from(c == '\n');
        Some(c)
    }

    fn take(&mut self, c: char) {
        match c {
            '%' => while self.next().is_some_and(|c| c != '\n') {},
            '\\' => self.command(),
            '&' => {
                self.start.get_or_insert(self.line);
                self.cells.push(std::mem::take(&mut self.cell));
            }
            '{' | '}' | '$' | '^' => {}
            '~' | '\t' | '\n' => self.cell.push(' '),
            _ => self.cell.push(c),
        }
    }

    /// Takes what stands between the `open` that comes next and its `close`.
    fn group(&mut self, [open, close]: [char; 2]) -> &'a str {
        let (text, mut depth) = (self.rest, 0);
        if !text.starts_with(open) {
            return "";
        }
        while let Some(c) = self.next() {
            depth += i32::from(c == open) - i32::from(c == close);
            if depth == 0 {
                return &text[1..text.len() - self.rest.len() - 1];
            }
        }
        ""
    }

    fn argument(&mut self) -> &'a str {
        self.group(['{', '}'])
    }

    fn command(&mut self) {
        let text = self.rest;
        let letters = text.len() - text.trim_start_matches(|c: char| c.is_ascii_alphabetic()).len();
        if letters == 0 {
            self.next();
        } else {
            self.rest = &text[letters..];
        }
        match &text[..text.len() - self.rest.len()] {
            "\\" | "tabularnewline" => {
                let goes_on = self.rest.starts_with(CONTINUED_ROW);
                if self
                    .rest
                    .strip_prefix('[')
                    .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c)))
                {
                    self.group(['[', ']']);
                }
                self.end_row();
                self.is_continuation |= goes_on;
            }
            "begin" if ENVIRONMENTS.contains(&self.argument()) => {
                self.group(['[', ']']);
                while !self.argument().is_empty() {}
                (self.is_in_table, self.is_first, self.start) = (true, true, None);
                (self.cells, self.cell) = Default::default();
            }
            "end" if ENVIRONMENTS.contains(&self.argument()) => {
                self.end_row();
                self.is_in_table = false;
            }
            "cline" | "caption" | "label" | "hspace" | "rowcolor" | "cellcolor" | "color" | "textcolor" => {
                _ = self.argument()
            }
            "multicolumn" | "multirow" => _ = [self.argument(), self.argument()],
            "symbol" => {
                let code = self.argument().parse().ok();
                self.cell.extend(code.and_then(char::from_u32));
            }
            "newline" | "quad" | "," | ";" | ":" | " " => self.cell.push(' '),
            name @ ("{" | "}" | "&" | "%" | "$" | "#" | "_") => self.cell.push_str(name),
            name => match character(name) {
                // An accent follows its letter.
                Some(mark @ '\u{300}'..='\u{36f}') => {
                    let letter = self.argument();
                    self.cell.extend(letter.chars().chain([mark]));
                }
                sign => self.cell.extend(sign),
            },
        }
    }

    fn end_row(&mut self) {
        let mut cells = std::mem::take(&mut self.cells);
        cells.push(std::mem::take(&mut self.cell));
        let Some(start) = self.start.take().filter(|_| self.is_in_table) else { return };
        let is_heading = std::mem::take(&mut self.is_first);
        match self.rows.last_mut() {
            Some(_) if self.is_continuation && is_heading => {}
            Some((_, above)) if std::mem::take(&mut self.is_continuation) => {
                above.iter_mut().zip(cells).for_each(|(cell, more)| {
                    *cell = format!(
                        "{}{}",
                        cell.strip_suffix(' ').unwrap_or(cell),
                        more.strip_prefix("  ").unwrap_or(&more)
                    )
                });
            }
            _ => self.rows.push((start, cells)),
        }
    }
}
