//! `domtree`: immediate dominators and dominance frontiers.

use whilec_frontend::{IdVec, Program, dominance_frontiers};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::tables::table::MAX_ELEMENTS;
use crate::{NodeId, Options, TableError};

pub(super) const DOMTREE: Survey = Survey {
    name: "domtree",
    title: "immediate dominators and dominance frontiers",
    rows: "rows",
    columns: &[
        ("idom", "the nearest other block that every path to this one goes through"),
        (
            "frontier",
            "the blocks that it does not strictly dominate, but of which it dominates a predecessor",
        ),
    ],
    details: &[],
    takes_basic_blocks: true,
    has_row_per_block: true,
    find: Finder::InBody(find),
    basis: Basis::Entry("dom"),
};

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let (graph, cfg) = (&found.graph, program.cfg());
    let (homes, first) = (graph.homes(program), |node| graph.statements(node)[0].0);
    let above =
        |pos| std::iter::successors(cfg.immediate_dominator(pos), |&pos| cfg.immediate_dominator(pos));
    let idoms: IdVec<NodeId, _> =
        graph.nodes().map(|node| above(first(node)).find_map(|pos| homes[pos])).collect();
    let edges =
        graph.nodes().flat_map(|to| graph.predecessors(to).iter().flatten().map(move |&from| (from, to)));
    let edges = edges.filter(|&(from, _)| cfg.is_reachable(first(from)));
    let frontiers = dominance_frontiers(idoms.len(), edges, |node| idoms[node], &mut { MAX_ELEMENTS })
        .ok_or(TableError::TooLarge)?;
    let unreachable: Vec<NodeId> = graph.nodes().filter(|&node| !cfg.is_reachable(first(node))).collect();
    if !unreachable.is_empty() {
        found.facts.push(("unreachable", found.set(unreachable)));
    }
    for (node, idom) in idoms.iter() {
        let idom = idom.map_or(Cell::Nothing, |idom| Cell::One(found.titles[idom].clone()));
        found.push(Subject::Node(node), vec![idom, found.set(frontiers[node].iter().copied())])?;
    }
    found.parents = Some(idoms);
    Ok(())
}
