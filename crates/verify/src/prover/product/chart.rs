//! What the walk needs to know of one program alone: its events in order, and its loops.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use whilec_frontend::{IdVec, Var};

use super::Attempt;
use super::graph::{Graph, PointId, Step};
use super::ranges::{Known, propagate};

pub(super) struct Chart {
    pub graph: Graph,
    /// The place of each event in reverse postorder.
    pub ranks: IdVec<PointId, u32>,
    /// For each event that a loop comes back to, the variables that the loop changes.
    pub heads: HashMap<PointId, Rc<[Var]>>,
    /// For each event in a loop, the head of the outermost one.
    outermost: IdVec<PointId, Option<PointId>>,
    /// What the variables may be before each event.
    pub known: IdVec<PointId, Option<Known>>,
    pub test_count: usize,
}

impl Chart {
    /// `None` if it takes too long.
    pub fn of(mut graph: Graph, attempt: Attempt) -> Option<Chart> {
        if attempt.leader.is_some() {
            graph.mark_loops();
        }
        // Each test that is settled joins edges, which may make another constant or idle.
        let known = loop {
            let count = test_count(&graph);
            graph.break_silent_cycles();
            let known = propagate(&mut graph, attempt)?;
            if attempt.keeps_only_deciding_tests {
                graph.settle_idle_tests();
            }
            if test_count(&graph) == count {
                break known;
            }
        };
        let event_at = |successor: PointId| graph.run_from(successor).last().expect("a run has an event").0;
        let successors = |graph: &Graph, point: PointId| match graph.points[point].step.is_event() {
            true => graph.successors(point).iter().map(|&successor| event_at(successor)).collect(),
            false => vec![event_at(point)],
        };
        let mut events = graph.postorder(successors);
        events.retain(|&point| graph.points[point].step.is_event());
        events.reverse();
        let mut ranks = IdVec::filled(0, graph.points.len());
        events.iter().zip(0..).for_each(|(&event, rank)| ranks[event] = rank);
        let test_count =
            events.iter().filter(|&&event| matches!(graph.points[event].step, Step::Test(_))).count();

        let (mut heads, mut outermost) = (HashMap::new(), IdVec::filled(None, graph.points.len()));
        let mut nests = HashMap::<PointId, Vec<u32>>::new();
        for Loop { head, changed, events } in loops(&graph, &events, &ranks) {
            heads.insert(head, changed.into());
            for event in events.into_iter().filter(|_| attempt.uses_facts) {
                outermost[event].get_or_insert(head);
                let nest = nests.entry(event).or_default();
                if ranks[head] <= ranks[event] {
                    nest.push(ranks[head]);
                }
            }
        }
        // All of a loop comes before what follows it, so that the ways out of it can be merged.
        events.sort_by_cached_key(|event| {
            [nests.remove(event).unwrap_or_default(), vec![ranks[*event]]].concat()
        });
        events.iter().zip(0..).for_each(|(&event, rank)| ranks[event] = rank);
        Some(Chart { graph, ranks, heads, outermost, known, test_count })
    }

    /// The variables that the loop at `event` changes. If it is no head, or if it `may_be_outer`, that is the
    /// outermost loop round it.
    pub fn changed_round(&self, event: PointId, may_be_outer: bool) -> Rc<[Var]> {
        let of_head = self.heads.get(&event).filter(|_| !may_be_outer);
        of_head.or_else(|| self.heads.get(&self.outermost[event]?)).cloned().unwrap_or_default()
    }
}

fn test_count(graph: &Graph) -> usize {
    graph.points.iter().filter(|(_, point)| matches!(point.step, Step::Test(_))).count()
}

struct Loop {
    head: PointId,
    changed: Vec<Var>,
    events: HashSet<PointId>,
}

/// The loops among `events`, outer ones first.
fn loops(graph: &Graph, events: &[PointId], ranks: &IdVec<PointId, u32>) -> Vec<Loop> {
    // The edges into each event: where each comes from, and what is changed there and on the way.
    let mut edges = IdVec::<PointId, Vec<(PointId, Vec<Var>)>>::filled(Vec::new(), graph.points.len());
    for &from in events {
        let at_event = graph.changed(graph.points[from].step);
        for &successor in graph.successors(from) {
            let (mut changed, mut to) = (at_event.clone(), successor);
            for (id, point) in graph.run_from(successor) {
                changed.extend(
                    (!point.step.is_event()).then(|| graph.changed(point.step)).into_iter().flatten(),
                );
                to = id;
            }
            edges[to].push((from, changed));
        }
    }
    let closes_loop = |from: PointId, head: PointId| ranks[from] >= ranks[head];
    let round = |head: PointId, by_any_way: bool| {
        let mut pending: Vec<_> =
            edges[head].iter().filter(|edge| by_any_way || closes_loop(edge.0, head)).collect();
        let (mut seen, mut vars) = (HashSet::<PointId>::from([head]), Vec::<Var>::new());
        while let Some((from, changed)) = pending.pop() {
            vars.extend(changed);
            if seen.insert(*from) {
                pending.extend(&edges[*from]);
            }
        }
        vars.sort_unstable();
        vars.dedup();
        Loop { head, changed: vars, events: seen }
    };
    let heads =
        events.iter().copied().filter(|&head| edges[head].iter().any(|edge| closes_loop(edge.0, head)));
    let mut all: Vec<Loop> = heads.map(|head| round(head, false)).collect();
    // If a loop has another way in than its head, the walk may come back to any head by any way.
    if all.iter().any(|found| found.events.iter().any(|&event| ranks[event] < ranks[found.head])) {
        all.iter_mut().for_each(|found| *found = round(found.head, true));
    }
    all
}
