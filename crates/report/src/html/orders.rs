//! The data for the graph of orders and the plot. The script draws them.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashSet;
use serde::Serialize;
use whilec_explore::{Metric, ProgramId, Space};
use whilec_frontend::Id;

use super::layout;
use crate::json::CostFields;
use crate::words::plural;

/// Up to this many programs, the graph shows them all.
const WHOLE_GRAPH: usize = 24;

/// A larger graph gets no path to one more final program once it has this many.
const MAX_GRAPH: usize = 40;

/// More than this many are a tangle.
const MAX_EDGES: usize = 60;

const MAX_POINTS: usize = 300;

/// The lines of all listings together, and of each one.
const MAX_TOTAL_LINES: usize = 100_000;
const MAX_LINES: usize = 1500;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Orders {
    programs: Vec<Listing>,
    graph: layout::Drawing<'static>,
    points: Vec<usize>,
    best: usize,
    graph_note: String,
    plot_note: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Listing {
    id: usize,
    pipeline: String,
    parent: usize,
    r#final: bool,
    /// Each with its label.
    lines: Vec<(String, String)>,
    lines_left_out: usize,
    #[serde(flatten)]
    costs: CostFields,
}

pub fn describe(space: &Space) -> Orders {
    let (ranking, best) = (space.ranking(), space.best());
    let (graph, mut graph_note) = graph(space, &ranking);

    let mut places = HashSet::new();
    let mut points: Vec<ProgramId> = graph.iter().copied().chain(ranking.iter().copied()).collect();
    points.sort_by_key(|&id| id != best);
    points.retain(|&id| places.insert((space.costs(id).size, space.costs(id).steps)));
    let lines = space.program(space.original()).bodies().map(|body| body.items().len()).sum::<usize>();
    points.truncate(MAX_POINTS.min(MAX_TOTAL_LINES / lines).max(1));
    let plot_note = match places.len() - points.len() {
        0 if points.len() == space.count() => String::new(),
        0 => "Programs with the same size and steps share a point.".to_string(),
        left_out => format!(
            "Programs with the same size and steps share a point; {} are left out.",
            plural(left_out, "point")
        ),
    };

    let listed: BTreeSet<ProgramId> = graph.iter().chain(&points).copied().collect();
    let mut edges = BTreeMap::<[usize; 2], Vec<&str>>::new();
    for (from, (pass, to)) in graph.iter().flat_map(|&from| space.edges(from).map(move |edge| (from, edge))) {
        if graph.contains(&to) {
            edges.entry([from.index(), to.index()]).or_default().push(pass.name());
        }
    }
    let parent = |id| space.path(id).iter().rev().nth(1).map_or(0, |(_, parent)| parent.index());
    if edges.len() > MAX_EDGES {
        let all = edges.len();
        edges.retain(|&[from, to], _| to != 0 && parent(ProgramId::new(to)) == from);
        graph_note += &format!(
            " Of {all} edges between these programs, only those of the shortest pipelines are drawn."
        );
    }
    let best_path: Vec<usize> =
        [0].into_iter().chain(space.path(best).iter().map(|(_, id)| id.index())).collect();
    let nodes: Vec<usize> = graph.iter().map(|id| id.index()).collect();
    Orders {
        programs: listed.into_iter().map(|id| program(space, id)).collect(),
        graph: layout::place(&nodes, &edges, |ends| best_path.windows(2).any(|step| step == ends)),
        points: points.iter().map(|id| id.index()).collect(),
        best: best.index(),
        graph_note,
        plot_note,
    }
}

fn graph(space: &Space, ranking: &[ProgramId]) -> (BTreeSet<ProgramId>, String) {
    if space.count() <= WHOLE_GRAPH {
        return (space.ids().collect(), String::new());
    }
    let path = |id: ProgramId| space.path(id).into_iter().map(|(_, step)| step);
    let bests =
        [space.best(), space.best_by(Metric::Size), space.best_by(Metric::Steps), space.best_by(Metric::Ops)];
    let mut shown: BTreeSet<ProgramId> = bests.into_iter().flat_map(path).chain([space.original()]).collect();
    let finals = || ranking.iter().copied().filter(|&id| space.is_final(id));
    for id in finals() {
        if shown.len() < MAX_GRAPH {
            shown.extend(path(id));
        }
    }
    let note = format!(
        "Shown are the shortest paths to the best programs and to {} of the {} final ones. The other {} are left out.",
        finals().filter(|id| shown.contains(id)).count(),
        finals().count(),
        plural(space.count() - shown.len(), "program"),
    );
    (shown, note)
}

fn program(space: &Space, id: ProgramId) -> Listing {
    let (program, path) = (space.program(id), space.path(id));
    let all = crate::align::lines(&program, false);
    Listing {
        id: id.index(),
        pipeline: space.pipeline(id).to_string(),
        parent: path.iter().rev().nth(1).map_or(0, |(_, parent)| parent.index()),
        r#final: space.is_final(id),
        lines_left_out: all.len().saturating_sub(MAX_LINES),
        lines: all.into_iter().take(MAX_LINES).map(|line| (line.label, line.text)).collect(),
        costs: space.costs(id).into(),
    }
}
