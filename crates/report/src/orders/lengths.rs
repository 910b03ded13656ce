//! How long need a pipeline be?

use serde::Serialize;
use whilec_explore::questions::Length;

use super::{COST_STEP, Head, PointFields, Report, Subject};
use crate::html::plot::{Axis, Plot, Shape};
use crate::json;

/// The summary says how many passes get this share of what the longest pipeline gains.
const MOST_OF_THE_GAIN: f64 = 0.9;

#[derive(Serialize)]
struct Fields {
    #[serde(flatten)]
    head: Head,
    lengths: Vec<LengthFields>,
}

#[derive(Serialize)]
struct LengthFields {
    length: usize,
    #[serde(flatten)]
    point: PointFields,
    optimal: bool,
}

/// There is at least one of the `lengths`.
pub fn lengths(subject: &Subject, lengths: &[Length]) -> Report {
    let (mut grid, mut fields) = (subject.grid(&["length", "optimal"]), Vec::new());
    for &Length { length, ref point, is_optimal } in lengths {
        let (name, optimal) = (point.pipeline.to_string(), if is_optimal { "yes" } else { "unknown" });
        grid.push(subject.row([length.to_string(), optimal.into()], point, &name));
        fields.push(LengthFields { length, point: subject.fields(point, &name), optimal: is_optimal });
    }
    let (longest, by) = (&lengths[lengths.len() - 1], subject.by.name());
    let gain = |found: &Length| 1.0 - subject.cost(&found.point);
    let enough =
        lengths.iter().find(|found| gain(found) >= MOST_OF_THE_GAIN * gain(longest)).unwrap_or(longest);
    let answer = match longest.point.pipeline.steps() {
        [] => format!("No pipeline was found that gains any {by}."),
        _ => format!(
            "The least {by} found is {:.3}, at length {}. Length {} has {:.0}% of that gain or more.",
            subject.cost(&longest.point),
            longest.length,
            enough.length,
            100.0 * MOST_OF_THE_GAIN
        ),
    };
    Report {
        summary: vec![
            format!("The best pipeline found of at most each length. {}", subject.legend()),
            answer,
        ],
        details: grid.to_plain() + &subject.landmark_table(),
        json: json::line(&Fields { head: subject.head(), lengths: fields }),
        plot: curve(subject, lengths),
        grid,
    }
}

fn curve(subject: &Subject, lengths: &[Length]) -> Plot {
    let points =
        lengths.iter().map(|found| &found.point).chain(subject.landmarks.iter().map(|(_, point)| point));
    let x = Axis::horizontal([0.0, lengths.len() as f64], 1.0);
    let y = Axis::vertical(points.map(|point| subject.cost(point)), COST_STEP);
    let title = "The best pipeline found of each length";
    let mut plot =
        Plot::with_axes(title, (&x, "passes in the pipeline"), (&y, &subject.axis_title(subject.by)));
    let (left, right) = x.ends();
    for ([_, place], names) in subject.landmark_groups(|point| [0.0, y.place(subject.cost(point))], 1.0) {
        plot.add("landmark", Shape::Line([left, place], [right, place]));
        plot.label([right - 4.0, place - 5.0], "end", &names);
    }
    let place = |found: &Length| [x.place(found.length as f64), y.place(subject.cost(&found.point))];
    plot.add(
        "curve",
        Shape::Curve([[left, y.place(1.0)]].into_iter().chain(lengths.iter().map(place)).collect()),
    );
    for (row, found) in lengths.iter().enumerate() {
        let words = format!("{:.3}: {}", subject.cost(&found.point), found.point.pipeline);
        plot.link("point", Shape::Dot(place(found)), row, words);
    }
    plot
}
