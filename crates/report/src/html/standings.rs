//! The page of a comparison on a folder.

use askama::Template;
use whilec_explore::Metric;

use crate::Standings;
use crate::grid::Grid;
use crate::words::winners;

/// The hue of the first pipeline, in degrees. The others go round the circle, and leave a double gap before it,
/// since the last is the one that is most often held against the first.
const FIRST_HUE: usize = 255;

#[derive(Template)]
#[template(path = "standings.html")]
struct Page<'a> {
    title: &'a str,
    winners: String,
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
    hue: usize,
    /// Every second one is a ring, since neighbours have near hues.
    is_ring: bool,
    ratio: String,
    place: String,
}

pub fn of_standings(title: &str, standings: &Standings) -> String {
    let metrics = standings.metrics_or(&[Metric::Steps, Metric::Size]);
    let sentence = |&metric: &Metric| {
        let pipelines = standings.pipelines.iter().enumerate();
        let means =
            pipelines.filter_map(|(index, name)| Some((name.as_str(), standings.mean(index, metric)?)));
        let means = Vec::from_iter(means);
        (means.len() > 1).then(|| winners(metric, &means, 3))
    };
    Page {
        title,
        winners: Vec::from_iter(metrics.iter().filter_map(sentence)).join(" "),
        summary: standings.summary(),
        pipelines: dots(standings, &vec![1.0; standings.pipelines.len()], 1.0),
        plots: metrics.iter().map(|&metric| plot(standings, metric)).collect(),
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
        hue: (FIRST_HUE + 360 * index / (ratios.len() + 1)) % 360,
        is_ring: index % 2 == 1,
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
