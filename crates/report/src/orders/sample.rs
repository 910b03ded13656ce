//! How good is a random order?

use serde::Serialize;
use whilec_explore::questions::Point;

use super::{COST_STEP, Head, PointFields, Report, Subject};
use crate::html::plot::{Axis, Plot, Shape};
use crate::json;
use crate::words::plural;

const BINS: usize = 50;

/// A terminal gets so many of the best orders, and as many of the worst.
const ENDS_SHOWN: usize = 5;

#[derive(Serialize)]
struct Fields {
    #[serde(flatten)]
    head: Head,
    orders: Vec<PointFields>,
}

/// Each of the `orders`, of which there is at least one, runs a permutation of so many `passes` so many times.
pub fn sample(subject: &Subject, orders: &[Point], passes: usize, repeat: usize) -> Report {
    let mut sorted = Vec::from_iter(orders);
    sorted.sort_by(|first, second| subject.cost(first).total_cmp(&subject.cost(second)));
    let (mut grid, mut ends) = (subject.grid(&["rank"]), subject.grid(&["rank"]));
    for (place, point) in sorted.iter().enumerate() {
        let row = subject.row([(place + 1).to_string()], point, &point.pipeline.to_string());
        if place < ENDS_SHOWN || place + ENDS_SHOWN >= sorted.len() {
            ends.push(row.clone());
        }
        grid.push(row);
    }

    let [best, low, median, high, worst] =
        [0, 1, 2, 3, 4].map(|quarter| subject.cost(sorted[(sorted.len() - 1) * quarter / 4]));
    let rounds = if repeat == 1 { String::new() } else { format!(", each run {repeat} times") };
    let what = format!("{} of {passes} passes{rounds}", plural(orders.len(), "random order"));
    let answer = format!(
        "By {}, the best has {best:.3}, the median {median:.3} and the worst {worst:.3}. Half lie between {low:.3} and {high:.3}.",
        subject.by.name()
    );
    let fields = orders.iter().map(|point| subject.fields(point, &point.pipeline.to_string()));
    Report {
        summary: vec![format!("{what}. {}", subject.legend()), answer],
        details: format!("The best and the worst\n{}{}", ends.to_plain(), subject.landmark_table()),
        json: json::line(&Fields { head: subject.head(), orders: fields.collect() }),
        plot: histogram(subject, &sorted, &what),
        grid,
    }
}

/// Each order is one brick of its bar.
fn histogram(subject: &Subject, sorted: &[&Point], title: &str) -> Plot {
    let all = sorted.iter().copied().chain(subject.landmarks.iter().map(|(_, point)| point));
    let x = Axis::horizontal(all.map(|point| subject.cost(point)), COST_STEP);
    let (left, right) = x.ends();
    let width = (right - left) / BINS as f64;
    let bin = |point: &Point| (((x.place(subject.cost(point)) - left) / width) as usize).min(BINS - 1);
    let bars = Vec::from_iter(sorted.chunk_by(|first, second| bin(first) == bin(second)));
    let y = Axis::vertical(bars.iter().map(|bar| bar.len() as f64).chain([0.0]), 1.0);
    let mut plot = Plot::with_axes(title, (&x, &subject.axis_title(subject.by)), (&y, "orders"));

    let bricks = bars.iter().flat_map(|bar| (1..).zip(*bar));
    for (row, (level, point)) in bricks.enumerate() {
        let corner = [left + width * bin(point) as f64, y.place(f64::from(level))];
        let brick = Shape::Box(corner, [width, y.place(0.0) - y.place(1.0)], 1.0);
        plot.link("point", brick, row, format!("{:.3}: {}", subject.cost(point), point.pipeline));
    }
    let (bottom, top) = y.ends();
    let mut groups = subject.landmark_groups(|point| [x.place(subject.cost(point)), 0.0], 1.0);
    groups.sort_by(|(first, _), (second, _)| first[0].total_cmp(&second[0]));
    // The names take turns at two heights, since they can be close.
    for (([place, _], names), height) in groups.into_iter().zip([top - 4.0, top - 20.0].into_iter().cycle()) {
        plot.add("landmark", Shape::Line([place, height], [place, bottom]));
        let anchor = match names.len() > 8 {
            true if place > right - 60.0 => "end",
            true if place < left + 60.0 => "start",
            _ => "middle",
        };
        plot.write("landmark name", [place, height - 3.0], anchor, &names);
    }
    plot
}
