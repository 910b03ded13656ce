//! A row for each of several files, and the pipeline that is best over all.

use serde::Serialize;
use whilec_explore::{Metric, Space, Study, best_overall};

use super::{Exploration, data, final_count};
use crate::Format;
use crate::grid::Grid;
use crate::words::{self, cost_cells, cost_titles, plural};

/// The costs of the best and its pipeline follow these.
const COLUMNS: [&str; 7] = ["file", "programs", "final", "closed", "none", "cse,cp,dce", "default"];

#[derive(Serialize)]
struct Failed<'a> {
    file: &'a str,
    error: &'a str,
}

/// The searches on several files. Adding one gives what can be written at once: in JSON, its line.
#[derive(Debug)]
pub struct Overview {
    format: Format,
    by: Metric,
    metrics: Vec<Metric>,
    grid: Grid,
}

impl Overview {
    /// An overview of no file yet.
    pub fn new(format: Format, by: Metric) -> Overview {
        Overview::showing(format, by, Metric::USUAL)
    }

    /// The same, with a column for each of these costs.
    pub fn showing(format: Format, by: Metric, metrics: &[Metric]) -> Overview {
        let grid = Grid::new(COLUMNS.into_iter().chain(cost_titles(metrics)).chain(["best pipeline"]));
        Overview { format, by, metrics: metrics.to_vec(), grid }
    }

    /// Adds the search on the file `name`.
    pub fn add(&mut self, name: &str, Exploration { space, usual, .. }: &Exploration<'_>) -> Option<String> {
        let closed = if space.is_closed() { "yes" } else { "no" };
        let head = [name.into(), space.count().to_string(), final_count(space).to_string(), closed.into()];
        let [classic, default, none] = usual.each_ref().map(|&(_, costs)| self.by.of(costs).to_string());
        let cells = head
            .into_iter()
            .chain([none, classic, default])
            .chain(cost_cells(space.costs(space.best()), &self.metrics));
        self.grid.push(cells.chain([space.pipeline(space.best()).to_string()]));
        (self.format == Format::Json).then(|| data::json(name, space))
    }

    /// Adds a file on which there was no search.
    pub fn add_failure(&mut self, name: &str, cause: &str) -> Option<String> {
        let blanks = vec![String::new(); self.grid.header().len() - 2];
        self.grid.push([name.into()].into_iter().chain(blanks).chain([format!("error: {cause}")]));
        (self.format == Format::Json).then(|| crate::json::line(&Failed { file: name, error: cause }))
    }

    /// The rest of the report, and what has no place in its format. `spaces` are those that were added.
    pub fn finish(self, spaces: &[Space]) -> (String, String) {
        self.end_with(summary(spaces))
    }

    /// The same, with the findings of a `study` of so many `files`.
    pub fn finish_with(self, study: &Study, files: usize) -> (String, String) {
        let findings = super::study::text(study, self.by, files);
        self.end_with(findings)
    }

    fn end_with(self, summary: String) -> (String, String) {
        match self.format {
            Format::Csv => (self.grid.to_csv(), summary),
            Format::Json => (String::new(), summary),
            _ => {
                let by = self.by.name();
                let titles = Vec::from_iter(cost_titles(&self.metrics));
                let costs = match titles.split_last() {
                    Some((last, others @ [_, ..])) => format!("{} and {last} are those", others.join(", ")),
                    _ => format!("{} is that", titles.concat()),
                };
                let key = format!("Under none, cse,cp,dce and default is their {by}; {costs} of the best.");
                (format!("{}\n{key}\n{summary}", self.grid.to_plain()), String::new())
            }
        }
    }
}

fn summary(spaces: &[Space]) -> String {
    let Some(overall) = best_overall(spaces) else { return String::new() };
    let claim = if overall.is_optimal { "Best single pipeline" } else { "Best single pipeline found" };
    let (files, total) =
        (plural(spaces.len(), "file"), words::costs(overall.total, spaces[0].meter().metrics()));
    let over = match overall.over_limits {
        0 => String::new(),
        count => format!(" It is over the limit on {count}."),
    };
    format!(
        "{claim} over {files}: {}\nIts totals are {total}, and it gives the best program for {} of them.{over}\n",
        overall.pipeline, overall.best_for
    )
}
