//! The reports of `explore --report` on the order of passes. Each has a table, JSON and a plot.

mod frontier;
mod lengths;
mod pairs;
mod sample;

use serde::Serialize;
use whilec_explore::Metric;
use whilec_explore::questions::Point;

pub use self::frontier::frontier;
pub use self::lengths::lengths;
pub use self::pairs::pairs;
pub use self::sample::sample;
use crate::Format;
use crate::grid::Grid;
use crate::html::plot::{Page, Plot};
use crate::json::ByName;
use crate::words::plural;

/// Ticks on an axis of costs are no closer than this.
const COST_STEP: f64 = 0.01;

/// What a report is about.
#[derive(Debug)]
pub struct Subject {
    pub programs: usize,
    pub by: Metric,
    /// The costs that get a column.
    pub metrics: Vec<Metric>,
    /// The pipelines that have a name.
    pub landmarks: Vec<(&'static str, Point)>,
}

pub struct Report {
    /// The answer, in sentences.
    pub(crate) summary: Vec<String>,
    /// All the figures.
    pub(crate) grid: Grid,
    /// What a terminal gets below the summary.
    details: String,
    json: String,
    pub(crate) plot: Plot,
}

impl Report {
    pub fn text(&self, format: Format) -> String {
        match format {
            Format::Json => self.json.clone(),
            Format::Csv | Format::Markdown | Format::Latex => self.grid.to_format(format),
            _ => format!("{}\n\n{}", self.summary.join("\n"), self.details),
        }
    }

    /// The HTML page. `title` names the programs.
    pub fn page(self, title: &str) -> String {
        Page { title, summary: &self.summary, plot: self.plot, table: &self.grid }.to_string()
    }
}

#[derive(Serialize)]
struct PointFields {
    pipeline: String,
    cost: f64,
    #[serde(flatten)]
    means: ByName<&'static str, f64>,
}

/// What the JSON of each report starts with.
#[derive(Serialize)]
struct Head {
    programs: usize,
    by: &'static str,
    named: Vec<PointFields>,
}

impl Subject {
    fn cost(&self, point: &Point) -> f64 {
        point.mean(self.by)
    }

    /// What the figures are.
    fn legend(&self) -> String {
        match self.programs {
            1 => "Each cost is a share of the input's.".into(),
            count => format!(
                "Each cost is a geometric mean over {}, against the inputs.",
                plural(count, "program")
            ),
        }
    }

    fn axis_title(&self, metric: Metric) -> String {
        format!(
            "{}, against the input{}",
            metric.name(),
            if self.programs == 1 { "" } else { "s (geometric mean)" }
        )
    }

    /// An empty table with the `first` columns, one for each cost, and one for the pipeline.
    fn grid(&self, first: &[&'static str]) -> Grid {
        Grid::new(
            first.iter().copied().chain(self.metrics.iter().map(|metric| metric.name())).chain(["pipeline"]),
        )
    }

    /// A row for that, whose pipeline has this `name`.
    fn row(&self, first: impl IntoIterator<Item = String>, point: &Point, name: &str) -> Vec<String> {
        let means = self.metrics.iter().map(|&metric| format!("{:.3}", point.mean(metric)));
        first.into_iter().chain(means).chain([name.into()]).collect()
    }

    fn landmark_table(&self) -> String {
        let mut grid = self.grid(&[]);
        self.landmarks.iter().for_each(|(name, point)| grid.push(self.row([], point, name)));
        format!("\nThe named pipelines, with all their passes\n{}", grid.to_plain())
    }

    /// The names of the landmarks that are within `distance` of one another, each group with the first one's place.
    fn landmark_groups(&self, place: impl Fn(&Point) -> [f64; 2], distance: f64) -> Vec<([f64; 2], String)> {
        let mut groups: Vec<([f64; 2], String)> = Vec::new();
        for (name, point) in &self.landmarks {
            let at = place(point);
            match groups.iter_mut().find(|(other, _)| (at[0] - other[0]).hypot(at[1] - other[1]) < distance) {
                Some((_, names)) => *names += &format!(" · {name}"),
                None => groups.push((at, name.to_string())),
            }
        }
        groups
    }

    fn fields(&self, point: &Point, name: &str) -> PointFields {
        let means = ByName(self.metrics.iter().map(|&metric| (metric.name(), point.mean(metric))).collect());
        PointFields { pipeline: name.into(), cost: self.cost(point), means }
    }

    fn head(&self) -> Head {
        let named = self.landmarks.iter().map(|(name, point)| self.fields(point, name)).collect();
        Head { programs: self.programs, by: self.by.name(), named }
    }
}
