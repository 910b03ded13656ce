//! Several pipelines on many programs: a row for each program, and the geometric means.

use serde::Serialize;
use whilec_explore::{Costs, Metric, geometric_mean};

use crate::grid::Grid;
use crate::json::{self, ByName, CostFields};
use crate::words::{cost_cells, cost_titles, plural};
use crate::{Format, html};

/// The columns of a table that has to fit a page.
const NARROW: &[Metric] = &[Metric::Size, Metric::Steps];

/// What the pipelines have made of one program.
#[derive(Clone, Debug)]
pub struct Measured {
    pub(crate) original: Costs,
    pub(crate) results: Vec<(Costs, bool)>,
}

impl Measured {
    /// `results` has, for each pipeline, its costs and whether its runs agree with those of the original.
    pub fn new(original: Costs, results: Vec<(Costs, bool)>) -> Measured {
        Measured { original, results }
    }

    /// Whether every result does what the original does.
    pub fn agrees(&self) -> bool {
        self.results.iter().all(|&(_, agrees)| agrees)
    }

    pub(crate) fn ratio(&self, pipeline: usize, metric: Metric) -> f64 {
        metric.ratio(self.results[pipeline].0, self.original)
    }
}

/// The report of a comparison on a folder.
#[derive(Debug)]
pub struct Standings {
    pub(crate) pipelines: Vec<String>,
    pub(crate) files: Vec<(String, Result<Measured, String>)>,
    /// The costs that were asked for, if any were.
    metrics: Option<Vec<Metric>>,
}

impl Standings {
    /// Each of the `files` has its name, and its results or the reason for none.
    pub fn new(pipelines: Vec<String>, files: Vec<(String, Result<Measured, String>)>) -> Standings {
        Standings { pipelines, files, metrics: None }
    }

    /// The same, with a column for each of these costs.
    pub fn showing(self, metrics: Vec<Metric>) -> Standings {
        Standings { metrics: Some(metrics), ..self }
    }

    /// The costs that were asked for, or else the `usual` ones.
    pub(crate) fn metrics_or<'a>(&'a self, usual: &'a [Metric]) -> &'a [Metric] {
        self.metrics.as_deref().unwrap_or(usual)
    }

    /// The programs that the means are over. A wrong result would flatter its pipeline.
    pub(crate) fn counted(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.files.iter().filter_map(|(name, measured)| {
            Some((name.as_str(), measured.as_ref().ok().filter(|measured| measured.agrees())?))
        })
    }

    /// `None` if no program counts.
    pub(crate) fn mean(&self, pipeline: usize, metric: Metric) -> Option<f64> {
        let ratios = self.counted().map(|(_, measured)| measured.ratio(pipeline, metric));
        self.counted().next().map(|_| geometric_mean(ratios))
    }

    /// What the means are over, and what is left out.
    pub fn summary(&self) -> String {
        let (counted, failed) =
            (self.counted().count(), self.files.iter().filter(|(_, measured)| measured.is_err()).count());
        let mut text = format!(
            "The means are against `none`, over {} whose results all agree.",
            plural(counted, "program")
        );
        for (count, what) in
            [(self.files.len() - counted - failed, "with a result that DIFFERS"), (failed, "with an error")]
        {
            text.extend((count > 0).then(|| format!(" Left out: {} {what}.", plural(count, "file"))));
        }
        text
    }

    /// The report. Only a table has the [summary](Self::summary) in it.
    pub fn text(&self, format: Format) -> String {
        match format {
            Format::Json => json::line(&self.fields()),
            Format::Csv => self.grid(" ", Metric::USUAL).to_csv(),
            Format::Markdown => self.grid(" ", NARROW).to_markdown(),
            Format::Latex => self.grid("\n", NARROW).to_latex(),
            _ => format!("{}\n{}\n", self.grid("\n", NARROW).to_plain(), self.summary()),
        }
    }

    /// The HTML page, with a plot. `title` names the folder.
    pub fn page(&self, title: &str) -> String {
        html::of_standings(title, self)
    }

    /// For each pipeline, it has the costs that were asked for, or else the `usual` ones.
    pub(crate) fn grid(&self, separator: &str, usual: &[Metric]) -> Grid {
        let metrics = self.metrics_or(usual);
        let titles = self
            .pipelines
            .iter()
            .flat_map(|name| cost_titles(metrics).map(move |cost| format!("{name}{separator}{cost}")));
        let mut grid = Grid::new(["file".into()].into_iter().chain(titles).chain(["results".into()]));
        let mut row = |name: &str, mut cells: Vec<String>, remark: String| {
            cells.resize(metrics.len() * self.pipelines.len(), String::new());
            grid.push([name.into()].into_iter().chain(cells).chain([remark]));
        };
        for (name, measured) in &self.files {
            match measured {
                Ok(measured) => {
                    let cells = measured.results.iter().flat_map(|&(costs, _)| cost_cells(costs, metrics));
                    row(name, cells.collect(), self.agreement(measured));
                }
                Err(cause) => row(name, Vec::new(), format!("error: {cause}")),
            }
        }
        let means = (0..self.pipelines.len())
            .flat_map(|pipeline| metrics.iter().filter_map(move |&metric| self.mean(pipeline, metric)));
        row("geometric mean", means.map(|mean| format!("{mean:.3}")).collect(), String::new());
        grid
    }

    fn agreement(&self, measured: &Measured) -> String {
        let wrong = self.pipelines.iter().zip(&measured.results).filter(|(_, result)| !result.1);
        let wrong: Vec<&str> = wrong.map(|(name, _)| name.as_str()).collect();
        if wrong.is_empty() { "agree".into() } else { format!("DIFFER after {}", wrong.join(" and ")) }
    }

    fn fields(&self) -> StandingsFields<'_> {
        let (mut files, metrics) = (Vec::new(), self.metrics_or(Metric::USUAL));
        for (file, measured) in &self.files {
            let results = self.pipelines.iter().zip(measured.iter().flat_map(|measured| &measured.results));
            let results = results.map(|(pipeline, &(costs, agrees))| ResultFields {
                pipeline,
                costs: CostFields::of(costs, metrics),
                agrees,
            });
            files.push(FileFields { file, results: results.collect(), error: measured.as_ref().err() });
        }
        let means = self.pipelines.iter().enumerate().map(|(index, pipeline)| {
            let shown = Metric::ALL
                .iter()
                .filter(|metric| Metric::USUAL.contains(metric) || metrics.contains(metric));
            Means {
                pipeline,
                means: ByName(shown.map(|&metric| (metric.name(), self.mean(index, metric))).collect()),
            }
        });
        StandingsFields { files, means: means.collect() }
    }
}

#[derive(Serialize)]
struct StandingsFields<'a> {
    files: Vec<FileFields<'a>>,
    means: Vec<Means<'a>>,
}

#[derive(Serialize)]
struct FileFields<'a> {
    file: &'a str,
    results: Vec<ResultFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a String>,
}

#[derive(Serialize)]
struct ResultFields<'a> {
    pipeline: &'a str,
    #[serde(flatten)]
    costs: CostFields,
    agrees: bool,
}

#[derive(Serialize)]
struct Means<'a> {
    pipeline: &'a str,
    #[serde(flatten)]
    means: ByName<&'static str, Option<f64>>,
}
