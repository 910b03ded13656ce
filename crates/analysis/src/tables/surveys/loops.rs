//! `loops`: the natural loop of each back edge.

use std::collections::BTreeSet;

use whilec_frontend::Program;

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::{Options, TableError};

pub(super) const LOOPS: Survey = Survey {
    name: "loops",
    title: "natural loops",
    rows: "loops",
    columns: &[
        ("back_edge", "an edge whose head dominates its tail"),
        ("body", "the head, and all that can reach the tail without going through the head"),
    ],
    details: &[],
    takes_basic_blocks: true,
    has_row_per_block: false,
    find: Finder::InBody(find),
    basis: Basis::Entry("dom"),
};

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let (graph, cfg) = (found.graph.clone(), program.cfg());
    let first = |node| graph.statements(node)[0].0;
    found.facts.push(("reducible", Cell::Flag(cfg.is_reducible())));
    for tail in graph.nodes() {
        let heads = graph.successors(tail).iter().flatten().copied();
        for head in BTreeSet::from_iter(heads.filter(|&head| cfg.dominates(first(head), first(tail)))) {
            let (mut body, mut pending) = (BTreeSet::from([head]), vec![tail]);
            while let Some(node) = pending.pop() {
                if cfg.is_reachable(first(node)) && body.insert(node) {
                    pending.extend(graph.predecessors(node).iter().flatten());
                }
            }
            found.push(Subject::Other, vec![Cell::Pair(found.pair([tail, head])), found.set(body)])?;
        }
    }
    Ok(())
}
