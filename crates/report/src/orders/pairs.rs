//! Which passes commute?

use std::cmp::Reverse;

use serde::Serialize;
use whilec_explore::questions::Pair;
use whilec_transform::Pass;

use super::{Report, Subject};
use crate::grid::Grid;
use crate::html::plot::{Plot, Shape};
use crate::json;
use crate::words::plural;

/// The side of the whole matrix, the room for the names of the passes, and the least width of the plot.
const SIDE: f64 = 640.0;
const MARGIN: f64 = 130.0;
const WIDTH: f64 = 880.0;
const MAX_CELL: f64 = 56.0;

#[derive(Serialize)]
struct Fields {
    programs: usize,
    by: &'static str,
    pairs: Vec<PairFields>,
}

#[derive(Serialize)]
struct PairFields {
    a: &'static str,
    b: &'static str,
    same: usize,
    ab_wins: usize,
    ba_wins: usize,
    ties: usize,
    ab_cost: f64,
    ba_cost: f64,
}

pub fn pairs(subject: &Subject, passes: &[Pass], pairs: &[Pair]) -> Report {
    let mut sorted = Vec::from_iter(pairs);
    sorted.sort_by_key(|pair| Reverse((pair.ab_wins + pair.ba_wins, pair.ties)));
    let titles = ["same", "a,b wins", "b,a wins", "ties", "a,b", "b,a"];
    let [mut grid, mut differing] = [(); 2].map(|()| Grid::new(["a", "b"].into_iter().chain(titles)));
    let mut commuting = Vec::new();
    for pair in &sorted {
        let names = [pair.a, pair.b].map(|pass| pass.name().to_string());
        let counts = [pair.same, pair.ab_wins, pair.ba_wins, pair.ties].map(|count| count.to_string());
        let row = Vec::from_iter(
            names.into_iter().chain(counts).chain(pair.means.map(|mean| format!("{mean:.3}"))),
        );
        if pair.same == subject.programs {
            commuting.push(pair);
        } else {
            differing.push(row.clone());
        }
        grid.push(row);
    }

    let (by, programs) = (subject.by.name(), plural(subject.programs, "program"));
    let mattering = pairs.iter().filter(|pair| pair.ab_wins + pair.ba_wins > 0).count();
    let summary = vec![
        format!("Each two of {} passes in both orders, on {programs}. {}", passes.len(), subject.legend()),
        format!(
            "Of {}, {} always give the same program, and for {mattering} the order can change the {by}.",
            plural(pairs.len(), "pair"),
            commuting.len()
        ),
    ];
    let mut details = String::new();
    if !differing.rows().is_empty() {
        details += &format!(
            "Those that do not commute, counted in programs, and the {by} of each order\n{}",
            differing.to_plain()
        );
    }
    if !commuting.is_empty() {
        details += if details.is_empty() { "Those that commute\n" } else { "\nThose that commute\n" };
    }
    for same_first in commuting.chunk_by(|first, second| first.a.name() == second.a.name()) {
        let partners = Vec::from_iter(same_first.iter().map(|pair| pair.b.name()));
        details += &format!("  {} with {}\n", same_first[0].a.name(), partners.join(", "));
    }
    let fields =
        pairs.iter().map(|&Pair { a, b, same, ab_wins, ba_wins, ties, means: [ab_cost, ba_cost] }| {
            PairFields { a: a.name(), b: b.name(), same, ab_wins, ba_wins, ties, ab_cost, ba_cost }
        });
    let json = json::line(&Fields { programs: subject.programs, by, pairs: fields.collect() });
    Report { summary, grid, details, json, plot: matrix(subject, passes, &sorted) }
}

/// A cell has the number of programs on which the pass of its row is better first.
fn matrix(subject: &Subject, passes: &[Pass], sorted: &[&Pair]) -> Plot {
    let cell = MAX_CELL.min(SIDE / passes.len() as f64);
    let side = cell * passes.len() as f64;
    let [left, top] = [(WIDTH - side + MARGIN / 2.0) / 2.0, MARGIN];
    let title = format!("On how many programs the row's pass is better first, by {}", subject.by.name());
    let mut plot = Plot::new([WIDTH, top + side + 50.0], &title);
    for (place, pass) in passes.iter().enumerate() {
        let middle = cell * (place as f64 + 0.5);
        plot.write("name", [left - 8.0, top + middle + 4.0], "end", pass.name());
        plot.add(
            "name",
            Shape::Text {
                at: [left + middle, top - 8.0],
                anchor: "start",
                angle: -55,
                text: pass.name().into(),
            },
        );
    }
    let most = sorted.iter().map(|pair| pair.ab_wins.max(pair.ba_wins)).max().unwrap_or(0);
    let offset =
        |pass: Pass| cell * passes.iter().position(|other| other.name() == pass.name()).unwrap_or(0) as f64;
    for (row, pair) in sorted.iter().enumerate() {
        for (first, second, wins, losses) in
            [(pair.a, pair.b, pair.ab_wins, pair.ba_wins), (pair.b, pair.a, pair.ba_wins, pair.ab_wins)]
        {
            let corner = [left + offset(second), top + offset(first)];
            let (class, opacity) = match wins {
                _ if pair.same == subject.programs => ("same", 1.0),
                0 => ("tie", 0.08),
                _ => ("point", 0.15 + 0.55 * wins as f64 / most as f64),
            };
            let words = format!(
                "{},{} wins on {wins}, loses on {losses}, ties on {}, and gives the same on {}",
                first.name(),
                second.name(),
                pair.ties,
                pair.same
            );
            plot.link(class, Shape::Box(corner, [cell; 2], opacity), row, words);
            if wins > 0 {
                plot.write(
                    "small",
                    [corner[0] + cell / 2.0, corner[1] + cell / 2.0 + 4.0],
                    "middle",
                    &wins.to_string(),
                );
            }
        }
    }
    let key = "Green: the two always give the same program. Grey: this order is never the better one.";
    plot.write("axis", [WIDTH / 2.0, top + side + 32.0], "middle", key);
    plot
}
