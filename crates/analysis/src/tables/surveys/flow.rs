//! `flow`: the flow graph as the sets init, final and flow.

use whilec_frontend::{Id, Program};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::Piece::{Math, Set};
use crate::{Equation, FlowGraph, NodeId, Options, TableError, Text};

pub(super) const FLOW: Survey = Survey {
    name: "flow",
    title: "init, final, flow, reverse flow and leaders",
    rows: "rows",
    columns: &[
        ("predecessors", "where control comes from"),
        ("successors", "where it goes; from a test, first where that holds"),
    ],
    details: &[],
    takes_basic_blocks: true,
    has_row_per_block: true,
    find: Finder::InBody(find),
    basis: Basis::Own(equations),
};

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let graph = found.graph.clone();
    for node in graph.nodes() {
        found.titles[node] = FlowGraph::unlike_border(program, found.titles[node].clone());
    }
    let edges =
        graph.nodes().flat_map(|from| graph.successors(from).iter().flatten().map(move |&to| [from, to]));
    let mut flow: Vec<_> = edges.collect();
    flow.sort_unstable();
    flow.dedup();
    let mut reverse: Vec<_> = flow.iter().map(|&[from, to]| [to, from]).collect();
    reverse.sort_unstable();
    let pairs = |edges: Vec<_>| Cell::Pairs(edges.into_iter().map(|edge| found.pair(edge)).collect());
    let basic = FlowGraph::basic_blocks(program);
    let leaders = basic.nodes().map(|node| program[basic.statements(node)[0].0].label.to_string().into());
    found.facts = vec![
        ("init", Cell::One(found.titles[NodeId::new(0)].clone())),
        ("final", found.set(graph.nodes().filter(|&node| graph.successors(node).contains(&None)))),
        ("flow", pairs(flow)),
        ("reverse_flow", pairs(reverse)),
        ("leaders", Cell::Set(leaders.collect())),
    ];
    for node in graph.nodes() {
        let cells =
            [(graph.predecessors(node), "start"), (graph.successors(node), "end")].map(|(others, border)| {
                let title =
                    |other: &Option<NodeId>| other.map_or(border.into(), |other| found.titles[other].clone());
                let mut titles: Vec<Text> = others.iter().map(title).collect();
                titles.dedup();
                Cell::Set(titles)
            });
        found.push(Subject::Node(node), cells.into())?;
    }
    Ok(())
}

/// There is nothing to solve: each set is given outright.
fn equations(program: &Program, options: &Options) -> Result<Vec<Equation>, TableError> {
    let equation = |(name, cell)| {
        let right = match cell {
            Cell::One(title) => crate::Piece::Code(title.to_string()),
            Cell::Set(titles) => Set(titles),
            Cell::Pairs(edges) => {
                Set(edges.iter().map(|[from, to]| format!("({from},{to})").into()).collect())
            }
            _ => return None,
        };
        Some([vec![Math(name)], vec![right]])
    };
    Ok(FLOW.answer(program, options)?.facts.into_iter().filter_map(equation).collect())
}
