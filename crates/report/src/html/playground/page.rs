//! The playground's page, with its samples and its palette of passes.

use askama::Template;
use serde::Serialize;
use whilec_explore::Metric;
use whilec_transform::{DEFAULT_PIPELINE, FULL_PIPELINE, PASSES, Pass, SMALL_PIPELINE};

use crate::html::{embedded, flows};
use crate::json::ByName;

const STYLE: &str = include_str!("playground.css");
const SCRIPTS: [&str; 8] = [
    include_str!("channel.js"),
    include_str!("panel.js"),
    include_str!("editor.js"),
    include_str!("state.js"),
    include_str!("history.js"),
    include_str!("pipelines.js"),
    include_str!("answers.js"),
    include_str!("main.js"),
];

/// The script that runs whilec as WebAssembly, beside the page of a static site.
pub const WORKER: &str = include_str!("worker.js");

/// The passes that are one click away, by their subject. Any other is in sight from the start.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Values", &["gvn", "algebra", "coalesce", "branch", "vrp"]),
    ("Code motion", &["lcm", "licm", "sink"]),
    ("Loops", &["rotate", "sr", "lsr", "iv", "unroll", "unswitch"]),
    ("Memory", &["dse", "promote"]),
    ("Procedures", &["inline", "tail", "accumulate", "specialize"]),
];

/// A program of the menu.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Sample<'a> {
    /// What the menu calls it.
    pub name: &'a str,
    /// What a command line calls it.
    pub file: &'a str,
    /// Its source.
    pub text: &'a str,
    /// The choices that show what it is about, as the page's address has them: `A=dce&B=fve&live=`.
    pub lesson: &'a str,
}

/// A pass or a pipeline: its name and its summary.
type Chip<'a> = (&'a str, &'a str);

#[derive(Template)]
#[template(path = "playground/page.html")]
struct Page<'a> {
    title: &'a str,
    first_chips: Vec<Chip<'a>>,
    groups: Vec<(&'a str, Vec<Chip<'a>>)>,
    data: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    samples: &'a [Sample<'a>],
    analyses: Vec<flows::Named>,
    parameters: ByName<&'a str, Parameter>,
    is_served: bool,
}

#[derive(Serialize)]
struct Parameter {
    meaning: &'static str,
    min: usize,
    max: usize,
}

/// The page, which starts with the first of the `samples`. If it `is_served`, it asks its server, and otherwise WebAssembly.
pub fn page(passes: &[Pass], samples: &[Sample<'_>], is_served: bool) -> String {
    let chips = |is_wanted: &dyn Fn(&str) -> bool| {
        let wanted = passes.iter().filter(|pass| is_wanted(pass.name()));
        Vec::from_iter(wanted.map(|pass| (pass.name(), pass.summary())))
    };
    let mut first_chips = chips(&|name| GROUPS.iter().all(|(_, names)| !names.contains(&name)));
    first_chips.insert(PASSES.len().min(first_chips.len()), ("default", DEFAULT_PIPELINE));
    let mut groups =
        Vec::from_iter(GROUPS.map(|(subject, names)| (subject, chips(&|name| names.contains(&name)))));
    groups.push(("Pipelines", vec![("full", FULL_PIPELINE), ("small", SMALL_PIPELINE)]));

    let parameter = |pass: &Pass| {
        let (meaning, (min, max)) = (pass.parameter_meaning()?, pass.parameter_values()?.into_inner());
        Some((pass.name(), Parameter { meaning, min, max }))
    };
    let parameters = ByName(passes.iter().filter_map(parameter).collect());
    let data = Data { samples, analyses: flows::analyses(), parameters, is_served };
    Page { title: "Playground", first_chips, groups, data: embedded(&data) }.to_string()
}
