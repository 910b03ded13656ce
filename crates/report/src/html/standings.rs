//! The page of a comparison on a folder. It needs no script.

use askama::Template;
use whilec_explore::Metric;

use crate::Standings;
use crate::grid::Grid;

/// Each pipeline has one of this many colours in the style.
const COLOURS: usize = 6;

#[derive(Template)]
#[template(path = "standings.html")]
struct Page<'a> {
    title: &'a str,
    summary: String,
    pipelines: Vec<Dot<'a>>,
    plots: Vec<Plot<'a>>,
    table: Grid,
}

/// One cost of each program against that of its original. Places are percentages of the width.
struct Plot<'a> {
    cost: String,
    ticks: Vec<(String, String)>,
    rows: Vec<(&'a str, Vec<Dot<'a>>)>,
}

struct Dot<'a> {
    pipeline: &'a str,
    colour: usize,
    ratio: String,
    place: String,
}

pub fn of_standings(title: &str, standings: &Standings) -> String {
    Page {
        title,
        summary: standings.summary(),
        pipelines: dots(standings, &vec![1.0; standings.pipelines.len()], 1.0),
        plots: standings
            .metrics_or(&[Metric::Steps, Metric::Size])
            .iter()
            .map(|&metric| plot(standings, metric))
            .collect(),
        table: standings.grid(" ", Metric::USUAL),
    }
    .render()
    .expect("a String takes any text")
}

fn place(ratio: f64, limit: f64) -> String {
    format!("{:.2}", 100.0 * ratio / limit)
}

fn dots<'a>(standings: &'a Standings, ratios: &[f64], limit: f64) -> Vec<Dot<'a>> {
    let dot = |(index, (pipeline, &ratio)): (usize, (&'a String, &f64))| Dot {
        pipeline,
        colour: index % COLOURS,
        ratio: format!("{ratio:.3}"),
        place: place(ratio, limit),
    };
    standings.pipelines.iter().zip(ratios).enumerate().map(dot).collect()
}

/// The means come first, and then the programs by what the last pipeline gains.
fn plot(standings: &Standings, metric: Metric) -> Plot<'_> {
    let pipelines = || 0..standings.pipelines.len();
    let mut rows: Vec<(&str, Vec<f64>)> = standings
        .counted()
        .map(|(name, measured)| {
            (name, pipelines().map(|pipeline| measured.ratio(pipeline, metric)).collect())
        })
        .collect();
    rows.sort_by(|(_, left), (_, right)| left[left.len() - 1].total_cmp(&right[right.len() - 1]));
    rows.insert(
        0,
        ("geometric mean", pipelines().filter_map(|pipeline| standings.mean(pipeline, metric)).collect()),
    );

    let highest =
        rows.iter().flat_map(|(_, ratios)| ratios).fold(1.0, |highest: f64, &ratio| highest.max(ratio));
    let gap = (highest / 2.0).ceil() / 4.0;
    let count = (highest / gap).ceil();
    Plot {
        cost: metric.name()[..1].to_uppercase() + &metric.name()[1..],
        ticks: (0..=count as u32)
            .map(f64::from)
            .map(|tick| ((tick * gap).to_string(), place(tick, count)))
            .collect(),
        rows: rows.into_iter().map(|(name, ratios)| (name, dots(standings, &ratios, count * gap))).collect(),
    }
}
