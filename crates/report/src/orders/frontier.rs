//! What does speed cost in size?

use serde::Serialize;
use whilec_explore::Metric::{Size, Steps};
use whilec_explore::questions::Point;

use super::{COST_STEP, Head, PointFields, Report, Subject};
use crate::html::plot::{Axis, Plot, Shape};
use crate::json;
use crate::words::plural;

#[derive(Serialize)]
struct Fields {
    #[serde(flatten)]
    head: Head,
    optimal: bool,
    frontier: Vec<PointFields>,
}

/// The `points`, of which there is at least one, go from the smallest to the fastest. The subject has both those costs.
pub fn frontier(subject: &Subject, points: &[Point], is_optimal: bool) -> Report {
    let mut grid = subject.grid(&[]);
    points.iter().for_each(|point| grid.push(subject.row([], point, &point.pipeline.to_string())));
    let (count, others) =
        (plural(points.len(), "pipeline"), if is_optimal { "no other" } else { "no other that was tried" });
    let answer = match points {
        [smallest, .., fastest] => format!(
            "The fastest takes {:.3} times the steps of the smallest, and has {:.3} times its size.",
            fastest.mean(Steps) / smallest.mean(Steps),
            fastest.mean(Size) / smallest.mean(Size)
        ),
        _ => "There is nothing to trade: the smallest is also the fastest.".into(),
    };
    let fields = points.iter().map(|point| subject.fields(point, &point.pipeline.to_string()));
    Report {
        summary: vec![
            format!("{count} that {others} beats in both size and steps. {}", subject.legend()),
            answer,
        ],
        details: grid.to_plain() + &subject.landmark_table(),
        json: json::line(&Fields { head: subject.head(), optimal: is_optimal, frontier: fields.collect() }),
        plot: curve(subject, points),
        grid,
    }
}

fn curve(subject: &Subject, points: &[Point]) -> Plot {
    let all = points.iter().chain(subject.landmarks.iter().map(|(_, point)| point));
    let x = Axis::horizontal(all.clone().map(|point| point.mean(Size)), COST_STEP);
    let y = Axis::vertical(all.map(|point| point.mean(Steps)), COST_STEP);
    let title = "What speed costs in size";
    let mut plot = Plot::with_axes(title, (&x, &subject.axis_title(Size)), (&y, &subject.axis_title(Steps)));
    let place = |point: &Point| [x.place(point.mean(Size)), y.place(point.mean(Steps))];
    for ([across, down], names) in subject.landmark_groups(place, 1.0) {
        plot.add("landmark", Shape::Box([across - 7.0, down - 7.0], [14.0; 2], 1.0));
        let (shift, anchor) = if across > x.ends().1 - 200.0 { (-12.0, "end") } else { (12.0, "start") };
        plot.label([across + shift, down - 8.0], anchor, &names);
    }
    plot.add("curve", Shape::Curve(points.iter().map(place).collect()));
    for (row, point) in points.iter().enumerate() {
        let words =
            format!("size {:.3}, steps {:.3}: {}", point.mean(Size), point.mean(Steps), point.pipeline);
        plot.link("point", Shape::Dot(place(point)), row, words);
    }
    plot
}
