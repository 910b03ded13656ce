//! Several pipelines on many programs: a row for each program, and the geometric means.

use serde::Serialize;
use whilec_explore::Costs;

use crate::grid::Grid;
use crate::json::{self, CostFields};
use crate::words::{cost_cells, plural};
use crate::{Format, html};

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

    /// Size, steps and ops against those of the original. A cost of 0 counts as 1, or one would decide a mean.
    pub(crate) fn ratios(&self, pipeline: usize) -> [f64; 3] {
        let (result, base) = (self.results[pipeline].0, self.original);
        [(result.size, base.size), (result.steps, base.steps), (result.ops, base.ops)]
            .map(|(cost, base)| cost.max(1) as f64 / base.max(1) as f64)
    }
}

/// The report of a comparison on a folder.
#[derive(Debug)]
pub struct Standings {
    pub(crate) pipelines: Vec<String>,
    pub(crate) files: Vec<(String, Result<Measured, String>)>,
}

impl Standings {
    /// Each of the `files` has its name, and its results or the reason for none.
    pub fn new(pipelines: Vec<String>, files: Vec<(String, Result<Measured, String>)>) -> Standings {
        Standings { pipelines, files }
    }

    /// The programs that the means are over. A wrong result would flatter its pipeline.
    pub(crate) fn counted(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.files.iter().filter_map(|(name, measured)| {
            Some((name.as_str(), measured.as_ref().ok().filter(|measured| measured.agrees())?))
        })
    }

    /// Of size, steps and ops. `None` if no program counts.
    pub(crate) fn means(&self, pipeline: usize) -> Option<[f64; 3]> {
        let count = self.counted().count();
        let sum = |cost: usize| {
            self.counted().map(|(_, measured)| measured.ratios(pipeline)[cost].ln()).sum::<f64>()
        };
        (count > 0).then(|| [0, 1, 2].map(|cost| (sum(cost) / count as f64).exp()))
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
            Format::Csv => self.grid(" ", 3).to_csv(),
            Format::Markdown => self.grid(" ", 2).to_markdown(),
            Format::Latex => self.grid("\n", 2).to_latex(),
            _ => format!("{}\n{}\n", self.grid("\n", 2).to_plain(), self.summary()),
        }
    }

    /// The HTML page, with a plot. `title` names the folder.
    pub fn page(&self, title: &str) -> String {
        html::of_standings(title, self)
    }

    /// With the first `costs` of size, steps and ops for each pipeline.
    pub(crate) fn grid(&self, separator: &str, costs: usize) -> Grid {
        let titles = self.pipelines.iter().flat_map(|name| {
            ["size", "steps", "ops"]
                .into_iter()
                .take(costs)
                .map(move |cost| format!("{name}{separator}{cost}"))
        });
        let mut grid = Grid::new(["file".into()].into_iter().chain(titles).chain(["results".into()]));
        let mut row = |name: &str, cells: Vec<[String; 3]>, remark: String| {
            let cells = cells
                .into_iter()
                .flat_map(|of_pipeline| of_pipeline.into_iter().take(costs))
                .chain(std::iter::repeat(String::new()));
            grid.push(
                [name.into()].into_iter().chain(cells.take(costs * self.pipelines.len())).chain([remark]),
            );
        };
        for (name, measured) in &self.files {
            match measured {
                Ok(measured) => row(
                    name,
                    measured.results.iter().map(|&(costs, _)| cost_cells(costs)).collect(),
                    self.agreement(measured),
                ),
                Err(cause) => row(name, Vec::new(), format!("error: {cause}")),
            }
        }
        let means = (0..self.pipelines.len()).filter_map(|pipeline| self.means(pipeline));
        row(
            "geometric mean",
            means.map(|means| means.map(|mean| format!("{mean:.3}"))).collect(),
            String::new(),
        );
        grid
    }

    fn agreement(&self, measured: &Measured) -> String {
        let wrong = self.pipelines.iter().zip(&measured.results).filter(|(_, result)| !result.1);
        let wrong: Vec<&str> = wrong.map(|(name, _)| name.as_str()).collect();
        if wrong.is_empty() { "agree".into() } else { format!("DIFFER after {}", wrong.join(" and ")) }
    }

    fn fields(&self) -> StandingsFields<'_> {
        let mut files = Vec::new();
        for (file, measured) in &self.files {
            let results = self.pipelines.iter().zip(measured.iter().flat_map(|measured| &measured.results));
            let results = results.map(|(pipeline, &(costs, agrees))| ResultFields {
                pipeline,
                costs: costs.into(),
                agrees,
            });
            files.push(FileFields { file, results: results.collect(), error: measured.as_ref().err() });
        }
        let means = self.pipelines.iter().enumerate().map(|(index, pipeline)| {
            let [size, steps, ops] = self.means(index).map_or([None; 3], |means| means.map(Some));
            Means { pipeline, size, steps, ops }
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
    size: Option<f64>,
    steps: Option<f64>,
    ops: Option<f64>,
}
