//! Tables that stay within the page, with no cell that runs into the next.

use super::text::{breakable, escape, pieces, width};

/// What follows the end of a row that goes on in the next.
pub const CONTINUED_ROW: &str = "[0pt]";

/// A table cannot break across pages, so a long one comes in parts of about this many lines.
const LINES_PER_PART: usize = 40;
/// No part and no row has more than this many.
const LINES_PER_PAGE: usize = 52;

/// No analysis has more columns. Beyond that they go into several tables, in which none is narrower than its
/// longest word or [`LEAST_WIDTH`].
const MAX_UNSPLIT_COLUMNS: usize = 11;
const LEAST_WIDTH: usize = 8;

/// How small a table is set.
struct Style {
    commands: &'static str,
    /// About how many characters fit on a line of a page.
    page_width: usize,
    /// The same for the room between two columns.
    gap: usize,
}

const USUAL: Style = Style { commands: "\\footnotesize\\ttfamily", page_width: 72, gap: 3 };
const TIGHT: Style =
    Style { commands: "\\scriptsize\\ttfamily\\setlength{\\tabcolsep}{3pt}", page_width: 84, gap: 2 };
/// A sheet has wider lines than other documents.
const FORM: Style = Style { page_width: 86, ..USUAL };

impl Style {
    fn room(&self, columns: usize) -> usize {
        self.page_width.saturating_sub(self.gap * columns)
    }
}

/// `lines` are the lengths of the longest line in each column.
pub fn table(header: &[String], rows: &[Vec<String>], lines: &[usize]) -> String {
    let widest = |cut: fn(&str) -> Vec<&str>| {
        let of_column = |column: usize| {
            let cells = rows.iter().filter_map(|row| row.get(column)).chain([&header[column]]);
            cells.flat_map(|cell| cut(cell)).map(width).max().unwrap_or(0)
        };
        Vec::from_iter((0..header.len()).map(of_column))
    };
    let words = widest(|cell| cell.split([' ', '\n']).collect());
    let all: Vec<usize> = (0..header.len()).collect();
    let usual = shared_out(&vec![0; all.len()], lines, USUAL.room(all.len()));
    if words.iter().zip(&usual).all(|(&word, &width)| word <= capacity(width)) {
        return set(&USUAL, header, rows, &all, &usual);
    }

    // A character that is shown by its code is wide, and cannot be broken.
    let characters = widest(|cell| cell.matches(|c: char| !c.is_ascii_graphic() && c != ' ').collect());
    // Each further table repeats the first column.
    let mut groups = vec![vec![0]];
    for column in 1..header.len() {
        let group = groups.last_mut().expect("there is a first");
        let needed: usize = group.iter().chain([&column]).map(|&member| words[member].min(LEAST_WIDTH)).sum();
        if header.len() <= MAX_UNSPLIT_COLUMNS || needed <= TIGHT.room(group.len() + 1) {
            group.push(column);
        } else {
            groups.push(vec![0, column]);
        }
    }
    let set_group = |columns: &Vec<usize>| {
        let [characters, words, lines] = [&characters[..], &words, lines]
            .map(|all| Vec::from_iter(columns.iter().map(|&column| all[column])));
        let style = if words.iter().sum::<usize>() <= USUAL.room(columns.len()) { &USUAL } else { &TIGHT };
        let room = style.room(columns.len());
        let for_words = shared_out(&characters, &words, room);
        set(style, header, rows, columns, &shared_out(&for_words, &lines, room))
    };
    groups.iter().map(set_group).collect()
}

/// A table of short rows for a sheet. Its empty columns share the rest of the line, and each row has room for so
/// many `lines` of handwriting.
pub fn form(header: &[String], rows: &[Vec<String>], lines: usize) -> String {
    let widest = |column: usize| rows.iter().map(|row| width(&row[column])).max().unwrap_or(0);
    let (filled, blank): (Vec<usize>, Vec<usize>) = (0..header.len()).partition(|&column| widest(column) > 0);
    let of_filled = |column: usize| widest(column).max(width(&header[column]));
    let taken: usize = filled.iter().map(|&column| of_filled(column)).sum();
    let share = FORM.room(header.len()).saturating_sub(taken) / blank.len().max(1);
    let format = |column| {
        format!("p{{{:.1}em}}|", ems(if blank.contains(&column) { share } else { of_filled(column) }))
    };
    let line = |cells: &[String]| Vec::from_iter(cells.iter().map(|cell| escape(cell))).join(" & ");
    let mut out = format!(
        "{{{}\n\\begin{{tabular}}{{|{}}}\n",
        FORM.commands,
        String::from_iter((0..header.len()).map(format))
    );
    out += &format!("\\hline\n{} \\\\\n\\hline\n", line(header));
    rows.iter().for_each(|row| out += &format!("{} \\\\[{}ex]\n\\hline\n", line(row), 4 * lines - 2));
    out + "\\end{tabular}\n\\par}\\medskip\n"
}

/// A width for each column, from its `least` up to what it has `wanted`. The widest give way first.
fn shared_out(least: &[usize], wanted: &[usize], room: usize) -> Vec<usize> {
    let capped =
        |cap: usize| least.iter().zip(wanted).map(move |(&least, &wanted)| wanted.min(cap).max(least));
    capped((0..=room).rev().find(|&cap| capped(cap).sum::<usize>() <= room).unwrap_or(0)).collect()
}

/// A column is a little wider than its characters, which have half an em each.
fn ems(width: usize) -> f64 {
    width as f64 * 0.54 + 0.1
}

/// How many characters fit into a column of this `width`.
fn capacity(width: usize) -> usize {
    (ems(width) * 10.0).round() as usize / 5
}

/// `cell` cut where its lines end, in a column for `capacity` characters.
fn wrapped(cell: &str, capacity: usize) -> Vec<&str> {
    let (mut lines, mut start, mut end, mut filled) = (Vec::new(), 0, 0, 0);
    for word in cell.split_inclusive([' ', '\n']) {
        let bare = word.trim_end_matches([' ', '\n']);
        for piece in pieces(bare, capacity) {
            if filled > 0 && filled + width(piece) > capacity {
                lines.push(&cell[start..end]);
                (start, filled) = (end, 0);
            }
            (end, filled) = (end + piece.len(), filled + width(piece));
        }
        end += word.len() - bare.len();
        filled += if word.ends_with('\n') { capacity + 1 } else { 1 };
    }
    lines.push(&cell[start..]);
    lines
}

/// The table with these `columns`, which have the `widths`.
fn set(
    style: &Style,
    header: &[String],
    rows: &[Vec<String>],
    columns: &[usize],
    widths: &[usize],
) -> String {
    let line = |cells: &[String], ending: &str| {
        let cell =
            |(cell, &width): (&String, _)| format!("\\raggedright {}", breakable(cell, capacity(width)));
        format!(
            "{} \\tabularnewline{ending}\n",
            Vec::from_iter(cells.iter().zip(widths).map(cell)).join(" & ")
        )
    };
    let chosen =
        |row: &[String]| Vec::from_iter(columns.iter().filter_map(|&column| row.get(column).cloned()));
    let formats: String = widths.iter().map(|&width| format!("p{{{:.1}em}}|", ems(width))).collect();
    let top = format!(
        "\\par\\noindent\\begin{{tabular}}{{|{formats}}}\n\\hline\n{}\\hline\n",
        line(&chosen(header), "")
    );
    let bottom = "\\hline\n\\end{tabular}\n";

    let cap = widths.iter().copied().max().unwrap_or(0).max(1);
    let (mut out, mut estimate, mut filled) = (format!("{{{}\n{top}", style.commands), 0, 0);
    for row in rows.iter().map(|row| chosen(row)) {
        let cells: Vec<Vec<&str>> =
            row.iter().zip(widths).map(|(cell, &width)| wrapped(cell, capacity(width))).collect();
        let height = cells.iter().map(Vec::len).max().unwrap_or(1);
        for first in (0..height).step_by(LINES_PER_PAGE) {
            let lines = LINES_PER_PAGE.min(height - first);
            if estimate >= LINES_PER_PART || filled + lines > LINES_PER_PAGE {
                out.extend([bottom, &top]);
                (estimate, filled) = (0, 0);
            }
            let slice = |cell: &Vec<&str>| cell.iter().skip(first).take(lines).copied().collect::<String>();
            let part: Vec<String> = cells.iter().map(slice).collect();
            estimate += part
                .iter()
                .map(|cell| cell.lines().map(|text| text.len().div_ceil(cap)).sum())
                .max()
                .unwrap_or(1);
            filled += lines;
            out.push_str(&line(&part, if first + lines < height { CONTINUED_ROW } else { "" }));
        }
    }
    out + bottom + "\\par}\n"
}
