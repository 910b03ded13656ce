//! `loops`: the natural loop of each back edge.

use std::collections::BTreeSet;

use whilec_frontend::{Flow, Program};

use super::{Basis, Cell, Findings, Subject, Survey};
use crate::{Dominance, Options, TableError};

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
    find,
    basis: Basis::Entry("dom"),
};

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let (graph, dominance) = (found.graph.clone(), Dominance::of(program, &Flow::of(program)));
    let first = |node| graph.statements(node)[0].0;
    found.facts.push(("reducible", Cell::Flag(dominance.is_reducible())));
    for tail in graph.nodes() {
        let heads = graph.successors(tail).iter().flatten().copied();
        for head in BTreeSet::from_iter(heads.filter(|&head| dominance.dominates(first(head), first(tail)))) {
            let (mut body, mut pending) = (BTreeSet::from([head]), vec![tail]);
            while let Some(node) = pending.pop() {
                if dominance.is_reached(first(node)) && body.insert(node) {
                    pending.extend(graph.predecessors(node).iter().flatten());
                }
            }
            found.push(Subject::Other, vec![Cell::Pair(found.pair([tail, head])), found.set(body)])?;
        }
    }
    Ok(())
}
