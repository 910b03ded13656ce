//! The playground's page, and the parts of it that follow the typing.

mod page;
mod runs;

use askama::Template;
use serde::Serialize;
use whilec_analysis::Options;
use whilec_explore::{Costs, Meter};
use whilec_frontend::Program;

pub use self::page::{Sample, WORKER, page};
pub use self::runs::{RunOutcome, runs};
use super::columns::{self, Section};
use super::flows;
use super::plot::Shape;
use crate::grid::Grid;
use crate::json::{ByName, CostFields};
use crate::orders::Report;
use crate::words::counted_primes;
use crate::{Comparison, History, Stage};

#[derive(Template)]
#[template(path = "playground/passes.html")]
struct Passes {
    section: Section,
}

#[derive(Template)]
#[template(path = "playground/difference.html")]
struct Difference {
    section: Section,
}

#[derive(Template)]
#[template(path = "playground/why.html")]
struct Why {
    heading: String,
    grid: Grid,
}

#[derive(Template)]
#[template(path = "playground/plot.html")]
struct Plot<'a> {
    report: &'a Report,
}

#[derive(Serialize)]
struct Outcome {
    passes: String,
    #[serde(flatten)]
    costs: CostFields,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Verdicts {
    is_proved: bool,
    words: String,
    /// By the number of the pass.
    doubts: ByName<usize, Option<String>>,
}

/// What a pipeline has made of `original`: the `costs`, and each pass as HTML.
pub fn passes(original: &Program, history: &History, meter: &Meter, costs: Costs) -> impl Serialize + use<> {
    let section = columns::passes(String::new(), original, history, meter);
    Outcome { passes: Passes { section }.to_string(), costs: CostFields::of(costs, meter.metrics()) }
}

/// The prover's verdict on a whole pipeline, and why each pass that is not proved is not.
pub fn verdicts(history: &History) -> impl Serialize + use<> {
    let (is_proved, words) = history.verdict().unwrap_or_default();
    let doubt = |stage: &Stage| Some(counted_primes(&stage.proof.clone()?.err()?));
    let doubts = history.stages.iter().map(|stage| (stage.number, doubt(stage)));
    Verdicts { is_proved, words, doubts: ByName(doubts.collect()) }
}

/// Two named programs side by side, as HTML.
pub fn difference(programs: [(&str, &Program); 2]) -> String {
    Difference { section: columns::difference(programs) }.to_string()
}

/// The flow graph of `body`, which is one of `main`, with the facts of the analysis `name`.
pub fn flow([main, body]: [&Program; 2], name: &str, options: &Options) -> impl Serialize + use<> {
    flows::of_body("", [main, body], &[name], options)
}

/// The causes that `comparison` has been given, as HTML.
pub fn why(comparison: &Comparison<'_>) -> String {
    comparison.causes().map(|(heading, grid)| Why { heading, grid }.to_string()).unwrap_or_default()
}

/// The answer and the plot of `report`, as HTML. Each point has its pipeline.
pub fn plot(report: &Report) -> String {
    Plot { report }.to_string()
}
