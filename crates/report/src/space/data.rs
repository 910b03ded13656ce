//! A space as JSON, CSV and DOT.

use std::fmt::Write;

use serde::Serialize;
use whilec_explore::{ProgramId, Space};
use whilec_frontend::Id;

use crate::dot;
use crate::grid::Grid;
use crate::json::{self, ByName, CostFields};
use crate::words::{self, cost_cells, cost_titles};

#[derive(Serialize)]
struct SpaceFields<'a> {
    file: &'a str,
    closed: bool,
    by: &'static str,
    #[serde(skip_serializing_if = "ByName::is_empty")]
    limits: ByName<&'static str, u64>,
    programs: Vec<ProgramFields>,
    edges: Vec<Edge>,
    best: ProgramFields,
}

#[derive(Serialize)]
struct ProgramFields {
    id: usize,
    pipeline: String,
    #[serde(flatten)]
    costs: CostFields,
    r#final: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<String>,
}

#[derive(Serialize)]
struct Edge {
    from: usize,
    pass: &'static str,
    to: usize,
}

/// One line.
pub fn json(file: &str, space: &Space) -> String {
    let program = |id: ProgramId| ProgramFields {
        id: id.index(),
        pipeline: space.pipeline(id).to_string(),
        costs: CostFields::of(space.costs(id), space.meter().metrics()),
        r#final: space.is_final(id),
        program: None,
    };
    let edges = |from: ProgramId| {
        space.edges(from).map(move |(pass, to)| Edge {
            from: from.index(),
            pass: pass.name(),
            to: to.index(),
        })
    };
    json::line(&SpaceFields {
        file,
        closed: space.is_closed(),
        by: space.metric().name(),
        limits: ByName(space.bounds().iter().map(|&(metric, most)| (metric.name(), most)).collect()),
        programs: space.ids().map(program).collect(),
        edges: space.ids().flat_map(edges).collect(),
        best: ProgramFields {
            program: Some(space.program(space.best()).to_text(false)),
            ..program(space.best())
        },
    })
}

pub fn csv(space: &Space) -> String {
    let (metrics, best) = (space.meter().metrics(), space.best());
    let mut grid =
        Grid::new(["id", "pipeline"].into_iter().chain(cost_titles(metrics)).chain(["final", "best"]));
    for id in space.ids() {
        let head = [id.index().to_string(), space.pipeline(id).to_string()];
        grid.push(
            head.into_iter()
                .chain(cost_cells(space.costs(id), metrics))
                .chain([space.is_final(id), id == best].map(|flag| flag.to_string())),
        );
    }
    grid.to_csv()
}

/// Final programs have a double border, and the path to the best is bold.
pub fn dot(space: &Space) -> String {
    let (best, path) = (space.best(), space.path(space.best()));
    let mut out = String::from("digraph orders {\n  node [shape=box, fontname=\"monospace\"];\n");
    for id in space.ids() {
        let label = dot::label([
            space.pipeline(id).to_string(),
            words::costs(space.costs(id), space.meter().metrics()),
        ]);
        let border = if space.is_final(id) { ", peripheries=2" } else { "" };
        let fill = if id == best { ", style=filled, fillcolor=palegreen" } else { "" };
        _ = writeln!(out, "  p{} [label={label}{border}{fill}];", id.index());
        let depth = space.depth(id);
        let is_on_path = depth == 0 || path.get(depth - 1).is_some_and(|&(_, step)| step == id);
        for (pass, to) in space.edges(id) {
            let is_best = is_on_path
                && path.get(depth).is_some_and(|(taken, next)| (taken.name(), *next) == (pass.name(), to));
            _ = writeln!(
                out,
                "  p{} -> p{} [label=\"{}\"{}];",
                id.index(),
                to.index(),
                pass.name(),
                if is_best { ", penwidth=3" } else { "" }
            );
        }
    }
    out + "}\n"
}
