//! `--html`: one page that works offline. The template, style and scripts lie beside this file.

mod columns;
mod flows;
mod orders;
mod standings;

use askama::Template;
use serde_json::{Value, json};
use whilec_explore::{Meter, Space};
use whilec_frontend::{Program, Source};

use self::columns::Section;
pub use self::standings::of_standings;
use crate::History;

const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 5] = [
    include_str!("dom.js"),
    include_str!("diff.js"),
    include_str!("flow.js"),
    include_str!("orders.js"),
    include_str!("page.js"),
];

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    file: &'a str,
    summary: Vec<String>,
    has_orders: bool,
    sections: Vec<Section>,
    /// JSON with no `<` in it, so that nothing in it can end its element.
    data: String,
}

/// The HTML page that shows what the pipeline `name` has done to `original`.
pub fn pipeline_page(source: &Source, original: &Program, name: &str, history: &History) -> String {
    let meter = Meter::of(original);
    let summary =
        vec![format!("Pipeline: {name}"), format!("Steps and ops are from {}.", meter.describe(original))];
    let sections = vec![columns::passes("Pass by pass".into(), original, history, &meter)];
    page(source, summary, sections, stages(original, history), None)
}

pub fn of_comparison(
    source: &Source,
    original: &Program,
    results: &[(&str, &History)],
    meter: &Meter,
    findings: Vec<String>,
) -> String {
    let mut sections = vec![columns::results(results, meter)];
    sections.extend(
        results.iter().map(|(name, history)| {
            columns::passes(format!("Pass by pass: {name}"), original, history, meter)
        }),
    );
    let finals = results.iter().map(|(name, history)| (format!("after {name}"), &history.program));
    page(
        source,
        findings,
        sections,
        [("input".to_string(), original)].into_iter().chain(finals).collect(),
        None,
    )
}

pub fn of_space(
    source: &Source,
    original: &Program,
    space: &Space,
    best: &History,
    meter: &Meter,
    mut answer: Vec<String>,
) -> String {
    answer.push(format!("Steps and ops are from {}.", meter.describe(original)));
    let sections = vec![columns::passes("The best order, pass by pass".into(), original, best, meter)];
    page(source, answer, sections, stages(original, best), Some(orders::describe(space)))
}

fn stages<'a>(original: &'a Program, history: &'a History) -> Vec<(String, &'a Program)> {
    let later = history
        .stages
        .iter()
        .map(|stage| (format!("after pass {}, {}", stage.number, stage.pass.name()), &stage.program));
    [("input".to_string(), original)].into_iter().chain(later).collect()
}

fn page(
    source: &Source,
    summary: Vec<String>,
    sections: Vec<Section>,
    programs: Vec<(String, &Program)>,
    orders: Option<Value>,
) -> String {
    let has_orders = orders.is_some();
    let data =
        json!({ "analyses": flows::analyses(), "flows": flows::describe(&programs), "orders": orders });
    let data = data.to_string().replace('<', "\\u003c");
    Page { file: source.name(), summary, has_orders, sections, data }
        .render()
        .expect("a String takes any text")
}
