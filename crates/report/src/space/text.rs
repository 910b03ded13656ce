//! The report on one space: first the answer, then the detail.

use std::fmt::Write;

use whilec_explore::{Costs, Group, ProgramId, Space};
use whilec_frontend::Program;
use whilec_frontend::words::printable;
use whilec_transform::{PASSES, Pipeline};

use super::{Exploration, USUAL_PIPELINES, final_count};
use crate::grid::Grid;
use crate::words::{self, cost_cells, cost_titles, file_word, plural, shell_word};
use crate::{Painter, Tint};

const MAX_ROWS: usize = 10;
const MAX_PROGRAM_LINES: usize = 40;

/// How many programs there are, and which is best.
pub fn answer(space: &Space) -> Vec<String> {
    let passes: Pipeline = space.passes().iter().copied().collect();
    let finals = final_count(space);
    let (count, best) = (plural(space.count(), "distinct program"), space.best());
    let by = format!("{}{}", space.metric().name(), words::within(space.bounds()));
    let (extent, claim) = match space.is_closed() {
        true => ("", format!("Best by {by}, optimal over all orders")),
        false => (
            if space.passes().len() > PASSES.len() {
                " before the search had used its budget"
            } else {
                " before the search stopped at --max-programs"
            },
            format!("Best found by {by} (there may be a better one)"),
        ),
    };
    vec![
        format!("{count}, {finals} final, from the passes {passes}{extent}"),
        format!(
            "{claim}: {} ({})",
            space.pipeline(best),
            words::costs(space.costs(best), space.meter().metrics())
        ),
    ]
}

pub fn text(found: &Exploration<'_>, live_out: &[String], labels: bool, painter: Painter) -> String {
    let &Exploration { source, original, space, meter, .. } = found;
    let (answer, file) = (answer(space), printable(source.name()));
    let mut out = format!("{file}: {}\n{}\n\n", answer[0], painter.paint(Tint::Answer, &answer[1]));
    let live_out = if live_out.is_empty() {
        String::new()
    } else {
        format!(" --live-out {}", shell_word(&live_out.join(",")))
    };
    _ = writeln!(
        out,
        "  whilec {}{live_out} {}",
        printable(&words::pipeline_options(&space.pipeline(space.best()))),
        printable(&file_word(source))
    );

    let mut section =
        |title: &str, body: String| _ = write!(out, "\n{}\n{body}", painter.paint(Tint::Title, title));
    section("How the usual pipelines rank", usual_pipelines(found));
    let trade_off = space.trade_off();
    if trade_off.len() > 1 {
        section("The trade-off: the smallest is not the fastest", programs(space, &trade_off));
    }
    section("The best program", listing(&space.program(space.best()), labels));
    let mut finals = space.ranking();
    finals.retain(|&id| space.is_final(id));
    let finals = if finals.is_empty() { nothing_found(space).into() } else { programs(space, &finals) };
    section("Final programs, which no pass changes", finals);
    permutations(space).into_iter().for_each(|body| section("Permutations, with each pass once", body));
    section("Which pass enables or disables which", interactions(space));
    out + &format!("\nSteps and ops are from {}.\n", meter.describe(original))
}

fn usual_pipelines(Exploration { space, usual, full, .. }: &Exploration<'_>) -> String {
    let (mut grid, mut listed) = (cost_grid(space, &["rank"], "pipeline"), Vec::new());
    let mut row = |costs: Costs, pipeline: String, remark: &str| {
        if !listed.contains(&pipeline) {
            // A pipeline with other passes can beat everything in the space.
            let beats_all = space.metric().key(costs) < space.metric().key(space.costs(space.best()));
            let (rank, remark) = match space.admits(costs) {
                false => ("-".into(), " (over the limit)"),
                true if beats_all => ("better".into(), remark),
                true => (space.rank(costs).to_string(), remark),
            };
            let cells = cost_cells(costs, space.meter().metrics());
            grid.push([rank].into_iter().chain(cells).chain([format!("{pipeline}{remark}")]));
            listed.push(pipeline);
        }
    };
    let best = space.best();
    row(space.costs(best), space.pipeline(best).to_string(), " (best)");
    for &by in space.meter().metrics() {
        let (other, measure) = (space.best_by(by), |id| by.of(space.costs(id)));
        if measure(other) < measure(best) {
            row(space.costs(other), space.pipeline(other).to_string(), &format!(" (best by {})", by.name()));
        }
    }
    for (name, (pipeline, costs)) in
        ["full"].into_iter().zip(full).chain(USUAL_PIPELINES.into_iter().zip(usual))
    {
        let is_inside = pipeline
            .passes()
            .iter()
            .all(|pass| space.passes().iter().any(|chosen| chosen.name() == pass.name()));
        row(*costs, name.into(), if is_inside { "" } else { " (uses other passes too)" });
    }
    grid.to_plain()
}

/// An empty table with a column for each cost, between the `first` columns and the `last`.
pub(super) fn cost_grid(space: &Space, first: &[&str], last: &str) -> Grid {
    let costs = cost_titles(space.meter().metrics()).map(String::from);
    Grid::new(first.iter().map(|title| title.to_string()).chain(costs).chain([last.into()]))
}

/// The costs of a group's result, or dashes if it is beyond the search.
pub(super) fn group_cells(space: &Space, group: &Group) -> Vec<String> {
    let metrics = space.meter().metrics();
    group.result.map_or(vec!["-".into(); metrics.len()], |id| cost_cells(space.costs(id), metrics).collect())
}

/// The first `MAX_ROWS` of `rows`, and how many are left out.
fn shortened(mut grid: Grid, rows: impl ExactSizeIterator<Item = Vec<String>>) -> String {
    let count = rows.len();
    rows.take(MAX_ROWS).for_each(|row| grid.push(row));
    match count {
        ..=MAX_ROWS => grid.to_plain(),
        _ => format!("{}  … and {} more\n", grid.to_plain(), count - MAX_ROWS),
    }
}

fn programs(space: &Space, ids: &[ProgramId]) -> String {
    let rows = ids.iter().map(|&id| {
        cost_cells(space.costs(id), space.meter().metrics()).chain([space.pipeline(id).to_string()]).collect()
    });
    shortened(cost_grid(space, &[], "shortest pipeline"), rows)
}

fn listing(program: &Program, labels: bool) -> String {
    let text = program.to_text(labels);
    let mut out: String =
        text.lines().take(MAX_PROGRAM_LINES).map(|line| format!("  {}\n", printable(line))).collect();
    if let Some(more @ 1..) = text.lines().count().checked_sub(MAX_PROGRAM_LINES) {
        _ = writeln!(out, "  … and {} more", plural(more, "line"));
    }
    out
}

/// `None` if there are too many passes to permute.
fn permutations(space: &Space) -> Option<String> {
    let groups = Some(space.permutation_groups()).filter(|groups| !groups.is_empty())?;
    let rows = groups.iter().map(|group| {
        let costs = group_cells(space, group);
        let example =
            format!("{}{}", group.example, if group.result.is_none() { " (beyond the search)" } else { "" });
        [group.count.to_string()].into_iter().chain(costs).chain([example]).collect()
    });
    let total = plural(groups.iter().map(|group| group.count).sum(), "order");
    Some(format!(
        "  {total} in {}\n{}",
        plural(groups.len(), "group"),
        shortened(cost_grid(space, &["orders"], "for example"), rows)
    ))
}

fn interactions(space: &Space) -> String {
    let all = space.interactions();
    let mut out = String::new();
    for same_cause in
        all.chunk_by(|left, right| (left.enables, left.cause.name()) == (right.enables, right.cause.name()))
    {
        let affected: Vec<String> = same_cause
            .iter()
            .map(|found| format!("{} (on {})", found.affected.name(), plural(found.count, "program")))
            .collect();
        let verb = if same_cause[0].enables { "enables" } else { "disables" };
        _ = writeln!(out, "  {} {verb} {}", same_cause[0].cause.name(), affected.join(", "));
    }
    if out.is_empty() { nothing_found(space).into() } else { out }
}

/// Only a search that has closed can say that there is none.
fn nothing_found(space: &Space) -> &'static str {
    if space.is_closed() { "  none\n" } else { "  none found before the search stopped\n" }
}
