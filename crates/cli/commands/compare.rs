//! `whilec compare`: the results of several pipelines, side by side.

use std::fmt::Write;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;
use whilec_explore::Costs;
use whilec_frontend::{IdVec, Pos, Program, Shape};

use crate::args::{Compare, CompareFormat};
use crate::context::{BOLD, Context, Painter, YELLOW};
use crate::failure::Outcome;
use crate::input::Input;
use crate::optimizer::{Optimized, Plan, Stage, Watch, note_if_unobserved, optimize};
use crate::render::align::{self, align};
use crate::render::grid::Grid;
use crate::render::{self, cost_cells, with_costs};
use crate::{html, output};

/// When the output is no terminal, columns wider than this in all still go one under another.
const MAX_WIDTH: usize = 400;
const GAP: &str = " │ ";

struct Contender {
    name: String,
    optimized: Optimized,
    shape: Shape,
    costs: Costs,
}

pub fn run(context: &mut Context<'_>, args: Compare) -> Outcome {
    let plans =
        args.pipelines.iter().map(|text| Plan::parse(context, text)).collect::<Outcome<Vec<Plan>>>()?;
    output::keep_apart("--html", args.html.as_deref(), &args.file, "the program")?;
    let input = Input::load(context, &args.file, &args.live_out)?;
    input.values(&args.settings)?;
    let meter = args.settings.meter();
    let watch = Watch { keeps_stages: true, keeps_remarks: args.html.is_some(), ..Watch::default() };
    let (mut pipelines, mut contenders) = (Vec::new(), Vec::new());
    for (plan, name) in plans.into_iter().zip(&args.pipelines) {
        let pipeline = plan.pipeline(context, &input.program, meter.clone())?;
        let optimized = optimize(context, &input, &pipeline, &watch)?;
        let (shape, costs) = (optimized.program.shape(), meter.measure(&optimized.program));
        contenders.push(Contender { name: name.split_whitespace().collect(), optimized, shape, costs });
        pipelines.push(pipeline);
    }
    note_if_unobserved(
        context,
        &input,
        pipelines.iter().zip(contenders.iter().map(|contender| &contender.optimized.program)),
    );

    let mut findings = findings(&contenders);
    findings.push(format!("steps and ops are from {}", meter.describe(&input.program)));
    if let Some(path) = &args.html {
        let results = contenders.iter().map(|contender| (contender.name.as_str(), &contender.optimized));
        output::write(
            context,
            path,
            &html::of_comparison(&input, &results.collect::<Vec<_>>(), &meter, findings.clone()),
        )?;
    }
    let listing = || Listing::new(&contenders, !args.labels.no_labels);
    let text = match args.format {
        CompareFormat::Table => {
            listing().to_terminal(context.width.unwrap_or(MAX_WIDTH), context.out_painter)
                + "\n"
                + &findings.join("\n")
                + "\n"
        }
        CompareFormat::Json => format!(
            "{}\n",
            json!({ "results": contenders.iter().map(|own| to_json(own, &contenders)).collect::<Value>() })
        ),
        CompareFormat::Csv => {
            let mut grid = Grid::new(["pipeline", "size", "steps", "ops", "program"]);
            for Contender { name, optimized, costs, .. } in &contenders {
                grid.push(
                    [name.clone()]
                        .into_iter()
                        .chain(cost_cells(*costs))
                        .chain([optimized.program.to_text(false)]),
                );
            }
            grid.to_csv()
        }
        CompareFormat::Markdown => listing().grid().to_markdown(),
        CompareFormat::Latex => listing().grid().to_latex(),
    };
    Ok(context.print(&text)?)
}

fn to_json(own: &Contender, all: &[Contender]) -> Value {
    let mut object = with_costs(
        json!({ "pipeline": own.name, "program": own.optimized.program.to_text(false) }),
        own.costs,
    );
    let same = all.iter().filter(|other| !std::ptr::eq(*other, own) && other.shape == own.shape);
    object["same_as"] = same.map(|other| other.name.as_str()).collect();
    object
}

/// For each two pipelines: whether their results are the same, and where they part.
fn findings(contenders: &[Contender]) -> Vec<String> {
    let pairs = contenders
        .iter()
        .enumerate()
        .flat_map(|(index, first)| contenders[index + 1..].iter().map(move |second| (first, second)));
    let finding = |(first, second): (&Contender, &Contender)| {
        let (left, right) = (&first.optimized.stages, &second.optimized.stages);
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
        let programs: Vec<&Program> =
            contenders.iter().map(|contender| &contender.optimized.program).collect();
        let lines: Vec<IdVec<Pos, String>> =
            programs.iter().map(|program| align::lines(program, labels)).collect();
        let rows = align(&programs).into_iter().map(|row| {
            let cells: Vec<String> = row
                .iter()
                .zip(&lines)
                .map(|(pos, lines)| pos.map(|pos| lines[pos].clone()).unwrap_or_default())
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
                .chain(self.contenders.iter().map(|contender| render::costs(contender.costs))),
        );
        grid
    }

    fn to_terminal(&self, width: usize, painter: Painter) -> String {
        let column_width = |column: usize| {
            let Contender { name, costs, .. } = &self.contenders[column];
            self.rows
                .iter()
                .map(|(_, cells)| cells[column].width())
                .fold(name.width().max(render::costs(*costs).len()), usize::max)
        };
        let columns: Vec<(usize, usize)> =
            (0..self.contenders.len()).map(|column| (column, column_width(column))).collect();
        if columns.iter().map(|(_, width)| width + GAP.width()).sum::<usize>() <= width + 1 {
            return self.columns(&columns, painter);
        }
        columns
            .iter()
            .map(|&(column, own)| self.columns(&[(column, own.min(width.saturating_sub(2)))], painter))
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
            painter.paint(BOLD, line(&|column| self.contenders[column].name.clone()))
        );
        for (differs, cells) in
            self.rows.iter().filter(|(_, cells)| columns.iter().any(|&(column, _)| !cells[column].is_empty()))
        {
            let text = line(&|column| cells[column].clone());
            _ = writeln!(
                out,
                "{}",
                if *differs { painter.paint(YELLOW, format!("* {text}")) } else { format!("  {text}") }
            );
        }
        out + &format!("  {rule}\n  {}\n", line(&|column| render::costs(self.contenders[column].costs)))
    }
}
