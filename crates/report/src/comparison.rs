//! The results of several pipelines, side by side.

use std::fmt::Write;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;
use whilec_explore::{Costs, Meter};
use whilec_frontend::{Program, Shape, Source};

use crate::align::{self, align};
use crate::grid::Grid;
use crate::json::{self, CostFields};
use crate::words::{self, cost_cells};
use crate::{Format, History, Painter, Stage, Tint, html};

/// When the output is no terminal, columns wider than this in all still go one under another.
const MAX_WIDTH: usize = 400;
const GAP: &str = " │ ";

#[derive(Debug)]
struct Contender {
    name: String,
    history: History,
    shape: Shape,
    costs: Costs,
}

/// What several pipelines have made of one program.
#[derive(Debug)]
pub struct Comparison<'a> {
    original: &'a Program,
    meter: &'a Meter,
    contenders: Vec<Contender>,
    findings: Vec<String>,
}

impl<'a> Comparison<'a> {
    /// Measures the `results`, each of which has the name of its pipeline.
    pub fn new(original: &'a Program, results: Vec<(String, History)>, meter: &'a Meter) -> Self {
        let contender = |(name, history): (String, History)| {
            let (shape, costs) = (history.program.shape(), meter.measure(&history.program));
            Contender { name, history, shape, costs }
        };
        let contenders: Vec<Contender> = results.into_iter().map(contender).collect();
        let mut findings = findings(&contenders);
        findings.push(format!("steps and ops are from {}", meter.describe(original)));
        Comparison { original, meter, contenders, findings }
    }

    /// The report. A table fits `width` if it can.
    pub fn text(&self, format: Format, labels: bool, width: Option<usize>, painter: Painter) -> String {
        let contenders = &self.contenders;
        let listing = || Listing::new(contenders, labels);
        match format {
            Format::Json => json::line(&Results {
                results: contenders.iter().map(|contender| result(contender, contenders)).collect(),
            }),
            Format::Csv => {
                let mut grid = Grid::new(["pipeline", "size", "steps", "ops", "program"]);
                for Contender { name, history, costs, .. } in contenders {
                    let cells = [name.clone()].into_iter().chain(cost_cells(*costs));
                    grid.push(cells.chain([history.program.to_text(false)]));
                }
                grid.to_csv()
            }
            Format::Markdown => listing().grid().to_markdown(),
            Format::Latex => listing().grid().to_latex(),
            _ => {
                let columns = listing().to_terminal(width.unwrap_or(MAX_WIDTH), painter);
                format!("{columns}\n{}\n", self.findings.join("\n"))
            }
        }
    }

    /// The HTML page, which shows each pass of each pipeline.
    pub fn page(&self, source: &Source) -> String {
        let results: Vec<_> =
            self.contenders.iter().map(|contender| (contender.name.as_str(), &contender.history)).collect();
        html::of_comparison(source, self.original, &results, self.meter, self.findings.clone())
    }
}

#[derive(Serialize)]
struct Results<'a> {
    results: Vec<ResultFields<'a>>,
}

#[derive(Serialize)]
struct ResultFields<'a> {
    pipeline: &'a str,
    program: String,
    #[serde(flatten)]
    costs: CostFields,
    same_as: Vec<&'a str>,
}

fn result<'a>(contender: &'a Contender, all: &'a [Contender]) -> ResultFields<'a> {
    let same = all.iter().filter(|other| !std::ptr::eq(*other, contender) && other.shape == contender.shape);
    ResultFields {
        pipeline: &contender.name,
        program: contender.history.program.to_text(false),
        costs: contender.costs.into(),
        same_as: same.map(|other| other.name.as_str()).collect(),
    }
}

/// For each two pipelines: whether their results are the same, and where they part.
fn findings(contenders: &[Contender]) -> Vec<String> {
    let pairs = contenders
        .iter()
        .enumerate()
        .flat_map(|(index, first)| contenders[index + 1..].iter().map(move |second| (first, second)));
    let finding = |(first, second): (&Contender, &Contender)| {
        let (left, right) = (&first.history.stages, &second.history.stages);
        let shared = left
            .iter()
            .zip(right)
            .take_while(|(left, right)| left.program.shape() == right.program.shape())
            .count();
        let step = |name: &str, stage: Option<&Stage>| match stage {
            Some(stage) => format!("{name} applies {} (its pass {})", stage.pass.name(), stage.number),
            None => format!("{name} has finished"),
        };
        let parting = format!(
            "they part where {} and {}",
            step(&first.name, left.get(shared)),
            step(&second.name, right.get(shared))
        );
        let verdict = match first.shape == second.shape {
            true if shared == left.len().max(right.len()) => {
                "give the same program, by the same steps".to_string()
            }
            true => format!("give the same program, although {parting}"),
            false => format!("differ; {parting}"),
        };
        format!("{} and {} {verdict}", first.name, second.name)
    };
    pairs.map(finding).collect()
}

/// The programs, aligned by label.
struct Listing<'a> {
    contenders: &'a [Contender],
    /// For each row: whether the programs differ there, and each one's line, which may be empty.
    rows: Vec<(bool, Vec<String>)>,
}

impl<'a> Listing<'a> {
    fn new(contenders: &'a [Contender], labels: bool) -> Self {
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
        Listing { contenders, rows: rows.collect() }
    }

    fn grid(&self) -> Grid {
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
                .chain(self.contenders.iter().map(|contender| words::costs(contender.costs))),
        );
        grid
    }

    fn to_terminal(&self, width: usize, painter: Painter) -> String {
        let column_width = |column: usize| {
            let Contender { name, costs, .. } = &self.contenders[column];
            self.rows
                .iter()
                .map(|(_, cells)| cells[column].width())
                .fold(name.width().max(words::costs(*costs).len()), usize::max)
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
        out + &format!("  {rule}\n  {}\n", line(&|column| words::costs(self.contenders[column].costs)))
    }
}
