//! What the walk needs to know of one program alone: its events in order, and its loops.

use hashbrown::{HashMap, HashSet};
use whilec_frontend::{IdVec, Program, Var};

use super::constants::{Known, propagate};
use super::graph::{Graph, PointId, Step};
use crate::prover::procedures::Contracts;

/// How much of a program's text the graph keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::prover) enum Detail {
    /// Every test that is not constant. Most passes leave these as they are.
    AllTests,
    /// Only the tests that decide something, with those inside truth values.
    DecidingTests,
}

pub(super) struct Chart {
    pub graph: Graph,
    /// The place of each event in reverse postorder.
    pub ranks: IdVec<PointId, u32>,
    /// For each event that a loop comes back to: the variables that the loop changes, each with its
    /// value there if that is constant.
    pub heads: HashMap<PointId, Vec<(Var, Option<i64>)>>,
    pub test_count: usize,
}

impl Chart {
    pub fn of(program: &Program, contracts: &Contracts<'_>, detail: Detail) -> Chart {
        let mut graph = Graph::of(program, contracts, detail == Detail::DecidingTests);
        // Each test that is settled joins edges, which may make another constant or idle.
        let known = loop {
            let count = test_count(&graph);
            graph.break_silent_cycles();
            let known = propagate(&mut graph);
            if detail == Detail::DecidingTests {
                graph.settle_idle_tests();
            }
            if test_count(&graph) == count {
                break known;
            }
        };
        let event_at = |way: PointId| graph.run_from(way).last().expect("a run has an event").0;
        let successors = |graph: &Graph, point: PointId| match graph.points[point].step.is_event() {
            true => graph.ways(point).iter().map(|&way| event_at(way)).collect(),
            false => vec![event_at(point)],
        };
        let mut events = graph.postorder(successors);
        events.retain(|&point| graph.points[point].step.is_event());
        let mut ranks = IdVec::filled(0, graph.points.len());
        events.iter().rev().zip(0..).for_each(|(&event, rank)| ranks[event] = rank);
        let test_count =
            events.iter().filter(|&&event| matches!(graph.points[event].step, Step::Test(_))).count();
        Chart { heads: loops(&graph, &events, &ranks, &known), graph, ranks, test_count }
    }
}

fn test_count(graph: &Graph) -> usize {
    graph.points.iter().filter(|(_, point)| matches!(point.step, Step::Test(_))).count()
}

fn loops(
    graph: &Graph,
    events: &[PointId],
    ranks: &IdVec<PointId, u32>,
    known: &IdVec<PointId, Option<Known>>,
) -> HashMap<PointId, Vec<(Var, Option<i64>)>> {
    // The edges into each event: where each comes from, and what is changed there and on the way.
    let mut edges = IdVec::<PointId, Vec<(PointId, Vec<Var>)>>::filled(Vec::new(), graph.points.len());
    for &from in events {
        let at_event = graph.changed(graph.points[from].step);
        for &way in graph.ways(from) {
            let (mut changed, mut to) = (at_event.clone(), way);
            for (id, point) in graph.run_from(way) {
                changed.extend(
                    (!point.step.is_event()).then(|| graph.changed(point.step)).into_iter().flatten(),
                );
                to = id;
            }
            edges[to].push((from, changed));
        }
    }
    let closes_loop = |from: PointId, head: PointId| ranks[from] >= ranks[head];
    // Gives the variables, and whether the loop has another way in than its head.
    let changed_round = |head: PointId, by_any_way: bool| {
        let mut pending: Vec<_> =
            edges[head].iter().filter(|own| by_any_way || closes_loop(own.0, head)).collect();
        let (mut seen, mut vars) = (HashSet::<PointId>::from([head]), Vec::<Var>::new());
        while let Some((from, changed)) = pending.pop() {
            vars.extend(changed);
            if seen.insert(*from) {
                pending.extend(&edges[*from]);
            }
        }
        vars.sort_unstable();
        vars.dedup();
        (vars, seen.iter().any(|&event| ranks[event] < ranks[head]))
    };
    let heads = events.iter().copied().filter(|&head| edges[head].iter().any(|own| closes_loop(own.0, head)));
    let mut all: Vec<_> = heads.map(|head| (head, changed_round(head, false))).collect();
    // The walk may then come back to any head by any of its ways in.
    if all.iter().any(|(_, (_, has_other_way))| *has_other_way) {
        all.iter_mut().for_each(|(head, changed)| *changed = changed_round(*head, true));
    }
    let with_constants = |(head, (vars, _)): (PointId, (Vec<Var>, bool))| {
        (head, vars.into_iter().map(|var| (var, known[head].as_ref().and_then(|known| known[var]))).collect())
    };
    all.into_iter().map(with_constants).collect()
}
