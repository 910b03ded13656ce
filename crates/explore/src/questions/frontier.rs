//! What does speed cost in size?
//!
//! The *frontier* has the pipelines that no other beats in both size and steps. The search starts from the named
//! pipelines and from `full` with passes left out. It then tries random neighbours of the frontier so far.

use rayon::prelude::*;
use whilec_transform::Pipeline;

use super::suite::mean_of;
use super::{Point, Progress, Suite};
use crate::climb::{USUAL_STARTS, without};
use crate::memo::{Memo, Memos};
use crate::neighbours::{Neighbours, draw};
use crate::problem::Problem;
use crate::{Metric, Search, explore};

/// The [work](Memo::work) of the search: so much for each program, and no more than the second in all.
const WORK_PER_PROGRAM: u64 = 4_000_000;
const MAX_WORK: u64 = 60_000_000;

/// The axes.
const COSTS: [Metric; 2] = [Metric::Size, Metric::Steps];

impl Suite {
    /// From the smallest to the fastest, and whether it is certain that no pipeline beats any of them.
    pub fn frontier(&self, seed: u64, progress: Progress<'_>) -> (Vec<Point>, bool) {
        let (mut found, mut is_optimal) = (Vec::new(), false);
        if let [only] = &self.members[..] {
            for by in COSTS {
                if !is_optimal {
                    let space =
                        explore(&only.problem.original, &Search { by, ..only.search.clone() }, progress);
                    found.extend(space.trade_off().into_iter().map(|id| space.pipeline(id)));
                    is_optimal = space.is_closed();
                }
            }
        }
        if !is_optimal {
            found = search(&self.searched(), found, seed, progress);
            found.extend(USUAL_STARTS.map(|name| self.members[0].problem.named(name)));
        }
        let mut frontier = Frontier(Vec::new());
        for point in self.points(found, &|_, _| {}) {
            frontier.offer(COSTS.map(|metric| point.mean(metric)), point.pipeline.to_string().len(), point);
        }
        (frontier.0.into_iter().map(|entry| entry.value).collect(), is_optimal)
    }
}

/// From the smallest to the fastest.
struct Frontier<T>(Vec<Entry<T>>);

struct Entry<T> {
    costs: [f64; 2],
    /// Of two with the same costs, the shorter stays.
    length: usize,
    value: T,
}

impl<T> Frontier<T> {
    fn offer(&mut self, costs: [f64; 2], length: usize, value: T) {
        let covers = |first: [f64; 2], second: [f64; 2]| first[0] <= second[0] && first[1] <= second[1];
        let is_beaten =
            |old: &Entry<T>| covers(old.costs, costs) && (old.costs != costs || old.length < length);
        if !self.0.iter().any(is_beaten) {
            self.0.retain(|old| !covers(costs, old.costs));
            let place = self.0.partition_point(|old| old.costs[0] < costs[0]);
            self.0.insert(place, Entry { costs, length, value });
        }
    }
}

fn search(
    problems: &[&Problem],
    mut starts: Vec<Pipeline>,
    seed: u64,
    progress: Progress<'_>,
) -> Vec<Pipeline> {
    let (first, budget) = (problems[0], MAX_WORK.min(WORK_PER_PROGRAM * problems.len() as u64));
    let full = first.named("full");
    starts.extend(USUAL_STARTS.into_iter().chain(["full,small", "small,full"]).map(|name| first.named(name)));
    starts.extend(full.passes().iter().map(|pass| without(&full, pass)));
    starts.reverse();

    let (mut memos, mut neighbours) = (Memos::new(problems), Neighbours::new(first, seed));
    let mut frontier = Frontier::<Pipeline>(Vec::new());
    while frontier.0.is_empty() || memos.work() < budget {
        let pipeline = starts.pop().unwrap_or_else(|| {
            let parent = &frontier.0[draw(&mut neighbours.rng, 0..frontier.0.len())].value;
            let passes = parent.passes();
            if passes.len() > 1 && neighbours.rng.u8(..4) == 0 {
                without(parent, &passes[draw(&mut neighbours.rng, 0..passes.len())])
            } else {
                neighbours.of(parent)
            }
        });
        if let Some(results) = memos.costs_after(&pipeline) {
            let costs = COSTS.map(|metric| mean_of(metric, problems, &results));
            frontier.offer(costs, pipeline.steps().len(), pipeline);
        }
        progress(memos.work().min(budget) as usize, budget as usize);
    }
    frontier.0.iter().map(|entry| without_idle_steps(&mut memos, &entry.value)).collect()
}

/// `pipeline` with only the steps that change some program.
fn without_idle_steps(memos: &mut Memos<'_>, pipeline: &Pipeline) -> Pipeline {
    memos.make_room();
    let mut programs = Vec::from_iter(memos.0.iter().map(Memo::original));
    let mut steps = pipeline.steps().to_vec();
    steps.retain(|step| {
        let (step, before) = (Pipeline::of_steps(vec![step.clone()]), programs.clone());
        memos
            .0
            .par_iter_mut()
            .zip(&mut programs)
            .for_each(|(memo, at)| *at = memo.drive(*at, &step).unwrap_or(*at));
        programs != before
    });
    Pipeline::of_steps(steps)
}
