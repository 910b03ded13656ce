//! `domtree`: immediate dominators and dominance frontiers.

use whilec_frontend::{Flow, IdVec, Program};

use super::{Basis, Cell, Findings, Subject, Survey};
use crate::table::MAX_ELEMENTS;
use crate::{Dominance, NodeId, Options, TableError};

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
    find,
    basis: Basis::Entry("dom"),
};

/// After Cooper, Harvey and Kennedy: a join is in the frontier of all on the way up from each of its
/// predecessors to its immediate dominator.
fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let (graph, dominance) = (&found.graph, Dominance::of(program, &Flow::of(program)));
    let (homes, first) = (graph.homes(program), |node| graph.statements(node)[0].0);
    let above = |pos| std::iter::successors(dominance.parent(pos), |&pos| dominance.parent(pos));
    let idoms: IdVec<NodeId, _> =
        graph.nodes().map(|node| above(first(node)).find_map(|pos| homes[pos])).collect();

    let (mut frontiers, mut elements) = (IdVec::<NodeId, Vec<NodeId>>::filled(Vec::new(), idoms.len()), 0);
    for join in graph.nodes() {
        for &source in
            graph.predecessors(join).iter().flatten().filter(|&&from| dominance.is_reached(first(from)))
        {
            let mut runner = Some(source);
            while let Some(node) =
                runner.filter(|&node| runner != idoms[join] && frontiers[node].last() != Some(&join))
            {
                frontiers[node].push(join);
                (runner, elements) = (idoms[node], elements + 1);
            }
        }
        if elements > MAX_ELEMENTS {
            return Err(TableError::TooLarge);
        }
    }

    let unreachable: Vec<NodeId> = graph.nodes().filter(|&node| !dominance.is_reached(first(node))).collect();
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
