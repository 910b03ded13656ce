//! `--html`: one page that works offline. The template, style and scripts lie beside this file.

mod columns;
mod flows;
mod orders;

use askama::Template;
use serde_json::{Value, json};
use whilec_explore::{Meter, Space};
use whilec_frontend::Program;

use self::columns::Section;
use crate::input::Input;
use crate::optimizer::Optimized;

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

/// The page of the main command.
pub fn of_pipeline(input: &Input, name: &str, optimized: &Optimized) -> String {
    let meter = Meter::default();
    let summary = vec![
        format!("Pipeline: {name}"),
        format!("Steps and ops are from {}.", meter.describe(&input.program)),
    ];
    let sections = vec![columns::passes("Pass by pass".into(), input, optimized, &meter)];
    page(input, summary, sections, stages(input, optimized), None)
}

pub fn of_comparison(
    input: &Input,
    results: &[(&str, &Optimized)],
    meter: &Meter,
    findings: Vec<String>,
) -> String {
    let mut sections = vec![columns::results(results, meter)];
    sections.extend(
        results.iter().map(|(name, optimized)| {
            columns::passes(format!("Pass by pass: {name}"), input, optimized, meter)
        }),
    );
    let finals = results.iter().map(|(name, optimized)| (format!("after {name}"), &optimized.program));
    page(
        input,
        findings,
        sections,
        [("input".to_string(), &input.program)].into_iter().chain(finals).collect(),
        None,
    )
}

pub fn of_space(
    input: &Input,
    space: &Space,
    best: &Optimized,
    meter: &Meter,
    mut answer: Vec<String>,
) -> String {
    answer.push(format!("Steps and ops are from {}.", meter.describe(&input.program)));
    let sections = vec![columns::passes("The best order, pass by pass".into(), input, best, meter)];
    page(input, answer, sections, stages(input, best), Some(orders::describe(space)))
}

fn stages<'a>(input: &'a Input, optimized: &'a Optimized) -> Vec<(String, &'a Program)> {
    let later = optimized
        .stages
        .iter()
        .map(|stage| (format!("after pass {}, {}", stage.number, stage.pass.name()), &stage.program));
    [("input".to_string(), &input.program)].into_iter().chain(later).collect()
}

fn page(
    input: &Input,
    summary: Vec<String>,
    sections: Vec<Section>,
    programs: Vec<(String, &Program)>,
    orders: Option<Value>,
) -> String {
    let has_orders = orders.is_some();
    let data =
        json!({ "analyses": flows::analyses(), "flows": flows::describe(&programs), "orders": orders });
    let data = data.to_string().replace('<', "\\u003c");
    Page { file: input.source.name(), summary, has_orders, sections, data }
        .render()
        .expect("a String takes any text")
}
