//! The programs of a comparison in columns.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;
use whilec_explore::Metric;

use super::Contender;
use crate::align::{self, align};
use crate::grid::Grid;
use crate::{Painter, Tint, words};

const GAP: &str = " │ ";

/// The programs, aligned by label.
pub(super) struct Listing<'a> {
    contenders: &'a [Contender],
    metrics: &'a [Metric],
    /// For each row: whether the programs differ there, and each one's line, which may be empty.
    rows: Vec<(bool, Vec<String>)>,
}

impl<'a> Listing<'a> {
    pub fn new(contenders: &'a [Contender], metrics: &'a [Metric], labels: bool) -> Self {
        let lines: Vec<_> =
            contenders.iter().map(|contender| align::lines(&contender.history.program, labels)).collect();
        let rows = align(&lines).into_iter().map(|row| {
            let cells: Vec<String> = row
                .iter()
                .zip(&lines)
                .map(|(line, lines)| line.map(|line| lines[line].text.clone()).unwrap_or_default())
                .collect();
            (cells.iter().any(|cell| cell.trim_start() != cells[0].trim_start()), cells)
        });
        Listing { contenders, metrics, rows: rows.collect() }
    }

    pub fn grid(&self) -> Grid {
        let mut grid = Grid::new(
            std::iter::once("differs").chain(self.contenders.iter().map(|contender| contender.name.as_str())),
        );
        for (differs, cells) in &self.rows {
            grid.push(
                std::iter::once(if *differs { "*" } else { "" }.to_string()).chain(cells.iter().cloned()),
            );
        }
        grid.push(
            std::iter::once(String::new())
                .chain(self.contenders.iter().map(|contender| words::costs(contender.costs, self.metrics))),
        );
        grid
    }

    pub fn to_terminal(&self, width: usize, painter: Painter) -> String {
        let column_width = |column: usize| {
            let Contender { name, costs, .. } = &self.contenders[column];
            self.rows
                .iter()
                .map(|(_, cells)| cells[column].width())
                .fold(name.width().max(words::costs(*costs, self.metrics).len()), usize::max)
        };
        let columns: Vec<(usize, usize)> =
            (0..self.contenders.len()).map(|column| (column, column_width(column))).collect();
        if columns.iter().map(|(_, width)| width + GAP.width()).sum::<usize>() <= width + 1 {
            return self.columns(&columns, painter);
        }
        columns
            .iter()
            .map(|&(column, wanted)| self.columns(&[(column, wanted.min(width.saturating_sub(2)))], painter))
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The `columns`, each an index and a width, next to each other.
    fn columns(&self, columns: &[(usize, usize)], painter: Painter) -> String {
        let line = |cell: &dyn Fn(usize) -> String| {
            let padded = columns.iter().map(|&(column, width)| {
                let text = cell(column);
                let padding = " ".repeat(width.saturating_sub(text.width()));
                text + &padding
            });
            padded.collect::<Vec<_>>().join(GAP).trim_end().to_string()
        };
        let rule = columns.iter().map(|&(_, width)| "─".repeat(width)).collect::<Vec<_>>().join("─┼─");
        let mut out = format!(
            "  {}\n  {rule}\n",
            painter.paint(Tint::Title, line(&|column| self.contenders[column].name.clone()))
        );
        for (differs, cells) in
            self.rows.iter().filter(|(_, cells)| columns.iter().any(|&(column, _)| !cells[column].is_empty()))
        {
            let text = line(&|column| cells[column].clone());
            _ = writeln!(
                out,
                "{}",
                if *differs {
                    painter.paint(Tint::Caution, format!("* {text}"))
                } else {
                    format!("  {text}")
                }
            );
        }
        out + &format!(
            "  {rule}\n  {}\n",
            line(&|column| words::costs(self.contenders[column].costs, self.metrics))
        )
    }
}
