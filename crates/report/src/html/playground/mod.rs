//! The playground's page, and the parts of it that follow the typing.

use askama::Template;
use serde::Serialize;
use whilec_analysis::Options;
use whilec_explore::Meter;
use whilec_frontend::Program;
use whilec_transform::{DEFAULT_PIPELINE, FULL_PIPELINE, PASSES, Pass, SMALL_PIPELINE};

use super::columns::{self, Section};
use super::{embedded, flows};
use crate::json::{ByName, CostFields};
use crate::words::counted_primes;
use crate::{History, Stage};

const STYLE: &str = include_str!("playground.css");
const SCRIPTS: [&str; 5] = [
    include_str!("channel.js"),
    include_str!("editor.js"),
    include_str!("pipelines.js"),
    include_str!("state.js"),
    include_str!("main.js"),
];

/// The script that runs whilec as WebAssembly, beside the page of a static site.
pub const WORKER: &str = include_str!("worker.js");

#[derive(Template)]
#[template(path = "playground/page.html")]
struct Page<'a> {
    title: &'a str,
    /// Each name with its summary, in two groups.
    palette: [Vec<(&'a str, &'a str)>; 2],
    data: String,
}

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

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    samples: Vec<Sample<'a>>,
    analyses: Vec<flows::Named>,
    is_served: bool,
}

#[derive(Serialize)]
struct Sample<'a> {
    name: &'a str,
    text: &'a str,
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

/// The page. Each of the `samples` is a name and a text, and the first is shown at the start. If it
/// `is_served`, it asks its server, and otherwise WebAssembly.
pub fn page(passes: &[Pass], samples: &[(&str, &str)], is_served: bool) -> String {
    let is_textbook = |pass: &&Pass| PASSES.iter().any(|textbook| textbook.name() == pass.name());
    let (textbook, further): (Vec<&Pass>, _) = passes.iter().partition(is_textbook);
    let mut palette = [textbook, further]
        .map(|group| Vec::from_iter(group.iter().map(|pass| (pass.name(), pass.summary()))));
    palette[0].push(("default", DEFAULT_PIPELINE));
    palette[1].extend([("full", FULL_PIPELINE), ("small", SMALL_PIPELINE)]);
    let samples = samples.iter().map(|&(name, text)| Sample { name, text }).collect();
    let data = Data { samples, analyses: flows::analyses(), is_served };
    Page { title: "Playground", palette, data: embedded(&data) }.to_string()
}

/// What a pipeline has made of `original`: its costs, and each pass as HTML.
pub fn passes(original: &Program, history: &History, meter: &Meter) -> impl Serialize + use<> {
    let section = columns::passes(String::new(), original, history, meter);
    Outcome { passes: Passes { section }.to_string(), costs: meter.measure(&history.program).into() }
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
