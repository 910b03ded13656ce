//! The results of several pipelines, side by side.

mod listing;
mod why;

use serde::Serialize;
use whilec_explore::questions::Explanation;
use whilec_explore::{Costs, Meter, Metric};
use whilec_frontend::{Program, Shape, Source};

use self::listing::Listing;
use self::why::Why;
use crate::grid::Grid;
use crate::json::{self, CostFields};
use crate::words::{cost_cells, cost_titles, winners_among};
use crate::{Format, History, Painter, Stage, html};

/// When the output is no terminal, columns wider than this in all still go one under another.
const MAX_WIDTH: usize = 400;

#[derive(Clone, Debug)]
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
    /// The first contender with each distinct program, if only those get a column.
    distinct: Option<Vec<Contender>>,
    findings: Vec<String>,
    why: Option<Why>,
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
        Comparison { original, meter, contenders, distinct: None, findings, why: None }
    }

    /// The same, with one column for each distinct program. A line for each says which pipelines give it.
    pub fn distinct(mut self) -> Self {
        let (mut distinct, mut groups) = (Vec::<Contender>::new(), Vec::<Vec<&str>>::new());
        for contender in &self.contenders {
            match distinct.iter().position(|first| first.shape == contender.shape) {
                Some(place) => groups[place].push(&contender.name),
                None => {
                    distinct.push(contender.clone());
                    groups.push(vec![&contender.name]);
                }
            }
        }
        let same = groups.iter().filter(|names| names.len() > 1);
        let same =
            same.map(|names| format!("{} gives the same program as {}", names[0], names[1..].join(" and ")));
        let runs = self.findings.pop();
        self.findings = same.chain(findings(&distinct)).chain(runs).collect();
        for (first, names) in distinct.iter_mut().zip(&groups).filter(|(_, names)| names.len() > 1) {
            first.name += &format!(" and {} more", names.len() - 1);
        }
        Comparison { distinct: Some(distinct), ..self }
    }

    /// The same, with the `explanation` of the first two results.
    #[doc(hidden)]
    pub fn with_why(self, explanation: Explanation, source: &Source) -> Self {
        let why = Why::new(explanation, [&self.contenders[0], &self.contenders[1]], source);
        Comparison { why: Some(why), ..self }
    }

    fn columns(&self) -> &[Contender] {
        self.distinct.as_ref().unwrap_or(&self.contenders)
    }

    /// The report. A table fits `width` if it can.
    pub fn text(&self, format: Format, labels: bool, width: Option<usize>, painter: Painter) -> String {
        let (contenders, metrics, why) = (&self.contenders, self.meter.metrics(), self.why.as_ref());
        let listing = || Listing::new(self.columns(), metrics, labels);
        match format {
            Format::Json => json::line(&Results {
                results: contenders.iter().map(|contender| result(contender, contenders, metrics)).collect(),
                why: why.map(Why::fields),
            }),
            Format::Csv if let Some(why) = why => why.grid().to_csv(),
            Format::Csv => {
                let mut grid =
                    Grid::new(["pipeline"].into_iter().chain(cost_titles(metrics)).chain(["program"]));
                for Contender { name, history, costs, .. } in contenders {
                    let cells = [name.clone()].into_iter().chain(cost_cells(*costs, metrics));
                    grid.push(cells.chain([history.program.to_text(false)]));
                }
                grid.to_csv()
            }
            Format::Markdown | Format::Latex => {
                let grids = [Some(listing().grid()), self.groups(), why.map(Why::grid)];
                Vec::from_iter(grids.iter().flatten().map(|grid| grid.to_format(format))).join("\n")
            }
            _ => {
                let columns = listing().to_terminal(width.unwrap_or(MAX_WIDTH), painter);
                let why = why.map(|why| why.text(painter)).unwrap_or_default();
                format!("{columns}\n{}\n{why}", self.findings.join("\n"))
            }
        }
    }

    /// The pipelines of each column, if any has several.
    fn groups(&self) -> Option<Grid> {
        let mut grid = Grid::new(["column", "pipelines"]);
        for first in self.distinct.as_ref().filter(|distinct| distinct.len() < self.contenders.len())? {
            let same = self.contenders.iter().filter(|other| other.shape == first.shape);
            grid.push([first.name.clone(), Vec::from_iter(same.map(|other| other.name.as_str())).join("\n")]);
        }
        Some(grid)
    }

    /// The HTML page, which shows each pass of each pipeline.
    pub fn page(&self, source: &Source) -> String {
        let [all, columns] = [&self.contenders[..], self.columns()].map(|list| {
            Vec::from_iter(list.iter().map(|contender| (contender.name.as_str(), &contender.history)))
        });
        let costs = Vec::from_iter(
            self.contenders.iter().map(|contender| (contender.name.as_str(), contender.costs)),
        );
        let findings = (winners_among(&costs, self.meter.metrics()), self.findings.clone());
        html::of_comparison(source, self.original, [&all, &columns], self.meter, findings, self.causes())
    }

    /// Why one result is better, if that was asked: a heading and a table.
    pub(crate) fn causes(&self) -> Option<(String, Grid)> {
        self.why.as_ref().map(|why| (why.headline(), why.grid()))
    }
}

#[derive(Serialize)]
struct Results<'a> {
    results: Vec<ResultFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<Vec<why::Fields<'a>>>,
}

#[derive(Serialize)]
struct ResultFields<'a> {
    pipeline: &'a str,
    program: String,
    #[serde(flatten)]
    costs: CostFields,
    same_as: Vec<&'a str>,
}

fn result<'a>(contender: &'a Contender, all: &'a [Contender], metrics: &[Metric]) -> ResultFields<'a> {
    let same = all.iter().filter(|other| !std::ptr::eq(*other, contender) && other.shape == contender.shape);
    ResultFields {
        pipeline: &contender.name,
        program: contender.history.program.to_text(false),
        costs: CostFields::of(contender.costs, metrics),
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
