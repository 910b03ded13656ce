//! A table of text, in each of the formats that tables come in.

use comfy_table::ColumnConstraint::LowerBoundary;
use comfy_table::{CellAlignment, ContentArrangement, Table, Width, presets};
use unicode_width::UnicodeWidthStr;
use whilec_frontend::words::printable;

use super::{Format, latex};

/// A table that would be more than this many characters when padded is written as a list.
const MAX_PADDED_BYTES: usize = 4 << 20;
const MAX_CELL_BYTES: usize = 4000;

/// A cell may have several lines.
#[derive(Debug)]
pub struct Grid {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Grid {
        Grid { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }

    /// The same with `change` made to each cell.
    pub fn map(mut self, change: impl Fn(&str) -> String) -> Grid {
        self.rows.iter_mut().flatten().for_each(|cell| *cell = change(cell));
        self
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    pub fn rows(&self) -> &[Vec<String>] {
        &self.rows
    }

    /// Adds columns on the right, which are empty in the rows so far.
    pub fn add_columns<const N: usize>(&mut self, titles: [&str; N]) {
        self.header.extend(titles.map(String::from));
        self.rows.iter_mut().for_each(|row| row.resize(self.header.len(), String::new()));
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(index).map(String::as_str))
    }

    /// The length of the longest line in each column.
    fn widths(&self) -> Vec<usize> {
        self.widest(&['\n'])
    }

    /// The length of the longest piece between `separators` in each column.
    fn widest(&self, separators: &[char]) -> Vec<usize> {
        let widest = |(index, title): (usize, &String)| {
            let pieces = self.column(index).flat_map(|cell| cell.split(separators));
            pieces.map(str::width).fold(title.width(), usize::max)
        };
        self.header.iter().enumerate().map(widest).collect()
    }

    fn table(&self, style: comfy_table::TableStyle) -> Table {
        let clean = |cell: &String| {
            cell.lines().map(|line| printable(line).replace('\t', " ")).collect::<Vec<_>>().join("\n")
        };
        let mut table = Table::new();
        table.load_style(style).set_header(self.header.iter().map(clean));
        table.add_rows(self.rows.iter().map(|row| row.iter().map(clean)));
        table
    }

    /// With a frame, and wrapped to `width`. What cannot be fitted is written as a list.
    pub fn to_terminal(&self, width: Option<usize>) -> String {
        let widths = self.widths();
        let is_huge = widths.iter().any(|&width| width > MAX_CELL_BYTES)
            || widths.iter().sum::<usize>() * self.rows.len() > MAX_PADDED_BYTES;
        let framed = |widths: &[usize]| widths.iter().map(|width| width + 3).sum::<usize>() + 1;
        if is_huge {
            return self.to_list();
        }
        let words = self.widest(&['\n', ' ']);
        if width.is_some_and(|width| framed(&words) > width) {
            return self.to_list();
        }
        let wraps = width.is_some_and(|width| framed(&widths) > width);
        let has_tall_rows = wraps || self.rows.iter().flatten().any(|cell| cell.contains('\n'));
        let mut table =
            self.table(if has_tall_rows { presets::UTF8_FULL } else { presets::UTF8_FULL_CONDENSED });
        if let Some(width) = width {
            table
                .set_content_arrangement(ContentArrangement::Dynamic)
                .set_width(width.try_into().unwrap_or(u16::MAX));
            let padded = |word: usize| Width::Fixed(word.try_into().unwrap_or(u16::MAX).saturating_add(2));
            table.set_constraints(words.into_iter().map(padded).map(LowerBoundary));
        }
        format!("{table}\n")
    }

    /// Aligned columns with no frame. Numbers stand to the right.
    pub fn to_plain(&self) -> String {
        let mut table = self.table(presets::NOTHING);
        for (index, column) in table.column_iter_mut().enumerate() {
            let is_number = |cell: &str| cell.chars().all(|c| c.is_ascii_digit() || "+-. ms".contains(c));
            column.set_padding((2, 0));
            if self.column(index).all(is_number) {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.trim_fmt() + "\n"
    }

    fn to_list(&self) -> String {
        // The text can be hundreds of megabytes, too much to grow by doubling.
        let mut out = String::with_capacity(self.rows.iter().flatten().map(|cell| cell.len() + 12).sum());
        for (index, (title, cell)) in self.rows.iter().flat_map(|row| self.header.iter().zip(row).enumerate())
        {
            out.extend([
                if index == 0 { "" } else { "  " },
                title,
                ": ",
                &printable(&cell.replace('\n', "; ")),
                "\n",
            ]);
        }
        out
    }

    /// In a `format` for other tools, and otherwise with no frame.
    pub fn to_format(&self, format: Format) -> String {
        match format {
            Format::Csv => self.to_csv(),
            Format::Markdown => self.to_markdown(),
            Format::Latex => self.to_latex(),
            _ => self.to_plain(),
        }
    }

    pub fn to_csv(&self) -> String {
        // A spreadsheet would take such a cell for a formula.
        let as_text = |cell: &String| {
            if cell.starts_with(['=', '+', '-', '@', '\t']) { format!("'{cell}") } else { cell.clone() }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in std::iter::once(&self.header).chain(&self.rows) {
            writer.write_record(row.iter().map(as_text)).expect("every row has a cell for each column");
        }
        String::from_utf8(writer.into_inner().expect("a Vec takes any bytes")).expect("the cells are text")
    }

    pub fn to_markdown(&self) -> String {
        let line = |cells: &[String]| {
            format!("| {} |\n", cells.iter().map(|cell| markdown(cell)).collect::<Vec<_>>().join(" | "))
        };
        let rule = format!("|{}\n", "---|".repeat(self.header.len()));
        [line(&self.header), rule].into_iter().chain(self.rows.iter().map(|row| line(row))).collect()
    }

    pub fn to_latex(&self) -> String {
        latex::table(&self.header, &self.rows, &self.widths())
    }
}

pub fn markdown(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        // An operator with a space after it opens no emphasis and no tag.
        let is_operator = "*<".contains(c)
            && out.ends_with(' ')
            && chars.peek().is_some_and(|&next| next == ' ' || (c, next) == ('<', '='));
        match c {
            '\n' => out.push_str("<br>"),
            '<' if !is_operator => out.push_str("&lt;"),
            '&' => out.push_str("&amp;"),
            '\\' | '|' | '`' | '*' | '_' | '[' | ']' | '~' | '$' if !is_operator => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}
