//! `--html` and the playground: pages that load nothing. The templates, style and scripts lie beside this file.

mod columns;
mod flows;
mod layout;
mod listing;
mod orders;
pub mod playground;
pub mod plot;
mod standings;

use askama::Template;
use hashbrown::HashSet;
use serde::Serialize;
use whilec_analysis::{Findings, Options, Solver, Survey};
use whilec_explore::{Meter, Space};
use whilec_frontend::{Program, Source};

use self::columns::Section;
pub use self::standings::of_standings;
use crate::History;
use crate::analysis::{View, survey_grids};
use crate::grid::Grid;
use crate::words::{MAIN, counted_primes};

const STYLE: &str = include_str!("page.css");
const THEME_SCRIPT: &str = include_str!("theme.js");
const SHARED_SCRIPTS: [&str; 5] = [
    include_str!("dom.js"),
    include_str!("controls.js"),
    include_str!("block.js"),
    include_str!("flow.js"),
    include_str!("stepper.js"),
];
const SCRIPTS: [&str; 3] = [include_str!("diff.js"), include_str!("orders.js"), include_str!("page.js")];

#[derive(Template, Default)]
#[template(path = "page.html")]
struct Page<'a> {
    title: &'a str,
    /// Which pipeline has the least of each cost.
    winners: String,
    summary: Vec<String>,
    /// Each says whether it is good news.
    verdicts: Vec<(bool, String)>,
    has_orders: bool,
    /// Why one result is better than another: a heading and a table.
    why: Option<(String, Grid)>,
    sections: Vec<Section>,
    tables: Vec<(Vec<String>, Grid)>,
    data: String,
}

#[derive(Template)]
#[template(
    source = r#"{% for note in notes %}<p class="notice">Note: {{ note }}</p>{% endfor %}"#,
    ext = "html"
)]
struct Notes<'a> {
    notes: Vec<&'a String>,
}

/// What the scripts of a page draw.
#[derive(Serialize)]
struct Data {
    analyses: Vec<flows::Named>,
    flows: Vec<flows::Graph>,
    orders: Option<orders::Orders>,
}

/// JSON with no `<` in it, so that nothing in it can end its element.
fn embedded(data: &impl Serialize) -> String {
    crate::json::text(data).replace('<', "\\u003c")
}

/// `page` with each distinct one of the `notes` at its top.
pub fn with_notes(page: &str, notes: &[String]) -> String {
    let mut seen = HashSet::new();
    let notes = Notes { notes: notes.iter().filter(|&note| seen.insert(note)).collect() };
    page.replacen("<main>", &format!("<main>{notes}"), 1)
}

/// The HTML page that shows what the pipeline `name` has done to `original`.
pub fn pipeline_page(source: &Source, original: &Program, name: &str, history: &History) -> String {
    let meter = Meter::of(original);
    let summary =
        vec![format!("Pipeline: {name}"), format!("Steps and ops are from {}.", meter.describe(original))];
    let sections = vec![columns::passes("Pass by pass".into(), original, history, &meter)];
    let page =
        Page { summary, sections, verdicts: history.verdict().into_iter().collect(), ..Page::default() };
    page.about(source, &stages(original, history), None)
}

/// Of the `results`, only the `columns` are shown side by side.
pub fn of_comparison(
    source: &Source,
    original: &Program,
    [results, columns]: [&[(&str, &History)]; 2],
    meter: &Meter,
    (winners, findings): (String, Vec<String>),
    why: Option<(String, Grid)>,
) -> String {
    let mut sections = vec![columns::results(columns, meter)];
    sections.extend(
        results.iter().map(|(name, history)| {
            columns::passes(format!("Pass by pass: {name}"), original, history, meter)
        }),
    );
    let verdict = |(name, history): &(&str, &History)| {
        history.verdict().map(|(is_good, words)| (is_good, format!("{name}: {words}")))
    };
    let finals = results.iter().map(|(name, history)| (format!("after {name}"), &history.program));
    let page = Page {
        winners,
        summary: findings,
        why,
        verdicts: results.iter().filter_map(verdict).collect(),
        sections,
        ..Page::default()
    };
    page.about(source, &Vec::from_iter([("input".to_string(), original)].into_iter().chain(finals)), None)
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
    let page = Page { summary: answer, sections, has_orders: true, ..Page::default() };
    page.about(source, &stages(original, best), Some(orders::describe(space)))
}

/// The page of the analysis `name`, whose tables are `views`: the flow graph with a stepper, and those.
pub fn table_page(
    source: &Source,
    program: &Program,
    name: &str,
    options: &Options,
    views: Vec<View<'_>>,
) -> String {
    analysis_page(source, program, name, options, View::grids(views))
}

/// The same for a survey.
pub fn survey_page(
    source: &Source,
    program: &Program,
    survey: &Survey,
    options: &Options,
    bodies: &[(&Program, Findings)],
) -> String {
    analysis_page(source, program, survey.name, options, survey_grids(survey, bodies, options))
}

fn analysis_page(
    source: &Source,
    program: &Program,
    name: &str,
    options: &Options,
    tables: Vec<(Vec<String>, Grid)>,
) -> String {
    let mut options = options.clone();
    options.trace = options.solver != Solver::Mop;
    let counted = |(lines, grid): (Vec<String>, Grid)| {
        (Vec::from_iter(lines.iter().map(|line| counted_primes(line))), grid.map(counted_primes))
    };
    let tables = tables.into_iter().map(counted).collect();
    let flow = |body: &Program| {
        flows::of_body(body.procedure_name().unwrap_or(MAIN), [program, body], &[name], &options)
    };
    let mut analyses = flows::analyses();
    analyses.retain(|analysis| analysis.name == name);
    let data = Data { analyses, flows: program.bodies().map(flow).collect(), orders: None };
    Page { title: source.name(), tables, data: embedded(&data), ..Page::default() }.to_string()
}

fn stages<'a>(original: &'a Program, history: &'a History) -> Vec<(String, &'a Program)> {
    let later = history
        .stages
        .iter()
        .map(|stage| (format!("after pass {}, {}", stage.number, stage.pass.name()), &stage.program));
    [("input".to_string(), original)].into_iter().chain(later).collect()
}

impl<'a> Page<'a> {
    /// The first of the `programs` is that of `source`.
    fn about(
        mut self,
        source: &'a Source,
        programs: &[(String, &Program)],
        orders: Option<orders::Orders>,
    ) -> String {
        let original = programs[0].1;
        let mut names: Vec<&str> = original.live_out().iter().map(|&var| original.name(var)).collect();
        names.sort_unstable();
        if !names.is_empty() {
            self.summary.push(format!("Live at the end: {}.", names.join(", ")));
        } else if !original.prints() && !original.is_bril() {
            self.summary.push("Nothing is printed, and nothing is live at the end.".into());
            if !self.verdicts.is_empty() {
                let doubt = "So a proof has no value to compare. Name the results with --live-out x,y or --live-out all.";
                self.verdicts.push((false, doubt.into()));
            }
        }
        let data = Data { analyses: flows::analyses(), flows: flows::of_programs(programs), orders };
        Page { title: source.name(), data: embedded(&data), ..self }.to_string()
    }
}
