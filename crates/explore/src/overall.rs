//! The one pipeline that does best on several programs.
//!
//! A state is a program from each space, and a pass moves in all of them at once. No pass is run
//! again: the search follows the edges that are known.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::HashSet;
use whilec_transform::Pipeline;

use crate::goal::Key;
use crate::{Costs, ProgramId, Space};

/// The states of the breadth-first search hold about this many programs in all.
/// A best-first search of as many follows.
const BUDGET: usize = 2_000_000;

/// The pipeline with the least total cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overall {
    /// The pipeline.
    pub pipeline: Pipeline,
    /// The sum of the costs of its results.
    pub total: Costs,
    /// For how many of the programs no other pipeline is known to do better.
    pub best_for: usize,
    /// For how many of them its result is over the limits.
    pub over_limits: usize,
    /// Whether it is certain that no pipeline has a lower total.
    pub is_optimal: bool,
}

struct State {
    programs: Rc<[ProgramId]>,
    key: Key,
    /// The state before, and the pass from there.
    arrival: Option<(usize, usize)>,
}

/// The spaces come from the same [`Search`](crate::Search). `None` if there are none.
pub fn best_overall(spaces: &[Space]) -> Option<Overall> {
    let (by, passes) = (spaces.first()?.metric(), spaces[0].passes());
    let total = |programs: &[ProgramId]| {
        spaces.iter().zip(programs).map(|(space, &id)| space.costs(id)).sum::<Costs>()
    };
    // First how far the programs are over their limits, and then their total.
    let key = |programs: &[ProgramId]| -> Key {
        let excess = spaces.iter().zip(programs).map(|(space, &id)| space.key(id)[0]).sum();
        let [first, second, third] = by.key(total(programs));
        [excess, first, second, third]
    };
    let ideal = key(&spaces.iter().map(Space::best).collect::<Vec<_>>());
    let breadth = (BUDGET / spaces.len().max(16)).max(1000);

    let start: Rc<[ProgramId]> = spaces.iter().map(Space::original).collect();
    let mut seen: HashSet<_> = HashSet::from([start.clone()]);
    let mut states = vec![State { key: key(&start), programs: start, arrival: None }];
    let (mut frontier, mut best) = (BinaryHeap::from([Reverse(([0; 4], 0))]), 0);
    let mut is_breadth_first = true;
    while states[best].key != ideal && states.len() < 2 * breadth {
        if is_breadth_first && states.len() >= breadth {
            is_breadth_first = false;
            frontier =
                frontier.into_iter().map(|Reverse((_, state))| Reverse((states[state].key, state))).collect();
        }
        let Some(Reverse((_, from))) = frontier.pop() else { break };
        for pass in 0..passes.len() {
            let moved =
                spaces.iter().zip(states[from].programs.iter()).map(|(space, &id)| space.successor(id, pass));
            let Some(programs) =
                moved.collect::<Option<Rc<[ProgramId]>>>().filter(|next| seen.insert(next.clone()))
            else {
                continue;
            };
            let key = key(&programs);
            if key < states[best].key {
                best = states.len();
            }
            frontier.push(Reverse((if is_breadth_first { [0; 4] } else { key }, states.len())));
            states.push(State { programs, key, arrival: Some((from, pass)) });
        }
    }

    let backwards: Vec<_> =
        std::iter::successors(states[best].arrival, |&(from, _)| states[from].arrival).collect();
    let results = spaces.iter().zip(states[best].programs.iter());
    Some(Overall {
        pipeline: backwards.into_iter().rev().map(|(_, pass)| passes[pass]).collect(),
        total: total(&states[best].programs),
        over_limits: results.clone().filter(|&(space, &id)| !space.admits(space.costs(id))).count(),
        best_for: results.filter(|&(space, &id)| space.key(id) == space.key(space.best())).count(),
        is_optimal: spaces.iter().all(Space::is_closed) && (states[best].key == ideal || frontier.is_empty()),
    })
}
