//! What many programs tell of the passes: one good order for all, and what each pass is worth in it.

use std::collections::BTreeMap;

use rayon::prelude::*;
use whilec_transform::{Pass, Pipeline};

use crate::climb::{Climber, score, without};
use crate::{Costs, Space, geometric_mean};

/// The [work](crate::memo::Memo::work) of the climb, for each program.
const WORK_PER_PROGRAM: u64 = 1_000_000;
const ROUNDS: u64 = 100;
/// A program with a longer run is left out of the climb, though not out of the means.
pub(crate) const MAX_CLIMBED_STEPS: u64 = 1_000_000;

/// The findings. Each mean is the geometric one of the search's measure, against the programs as written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// The best single pipeline that was found.
    pub pipeline: Pipeline,
    /// Its mean.
    pub mean: f64,
    /// For how many programs its result is over the limits of the search.
    pub over_limits: usize,
    /// The same for `full`.
    pub full_over_limits: usize,
    /// The mean of `full`, with only the passes of the search.
    pub mean_of_full: f64,
    /// That of the best order of each program for itself.
    pub mean_of_bests: f64,
    /// That of the pipeline without each of its passes, the greatest loss first.
    pub means_without: Vec<(Pass, f64)>,
    /// Which pass gives work to which, the most common first.
    pub enablings: Vec<Enabling>,
}

/// One pass giving work to another that had none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enabling {
    /// The pass that is applied.
    pub cause: Pass,
    /// The pass that can then change something.
    pub affected: Pass,
    /// In how many of the spaces that happens.
    pub spaces: usize,
}

/// The spaces come from searches with the same passes and measure. `None` if there are none. It runs on
/// rayon's current pool, and tells `progress` how many rounds are done, of how many.
pub fn study(spaces: &[Space], progress: impl Fn(usize, usize)) -> Option<Study> {
    let (passes, by) = (spaces.first()?.passes(), spaces[0].metric());
    let mean = |all: Vec<Costs>| {
        geometric_mean(all.into_iter().zip(spaces).map(|(costs, space)| by.ratio(costs, space.problem.costs)))
    };
    let over_limits =
        |all: &[Costs]| all.iter().zip(spaces).filter(|&(&costs, space)| !space.admits(costs)).count();
    let results = |pipeline: &Pipeline| {
        spaces
            .par_iter()
            .with_max_len(1)
            .map(|space| space.problem.costs_after(pipeline))
            .collect::<Vec<Costs>>()
    };

    let full = spaces[0].problem.named("full");
    let (of_full, mut found) = (results(&full), full.clone());
    let problems = Vec::from_iter(spaces.iter().map(|space| &*space.problem));
    let quick =
        Vec::from_iter(problems.iter().copied().filter(|problem| problem.costs.steps <= MAX_CLIMBED_STEPS));
    if let count @ 1.. = quick.len() as u64 {
        let mut climber = Climber::new(&quick, 0);
        for round in 1..=ROUNDS {
            climber.climb(count * WORK_PER_PROGRAM * round / ROUNDS);
            progress(round as usize, ROUNDS as usize);
        }
        climber.shorten();
        found = climber.pipeline;
    }
    let of_found = results(&found);
    let (best, of_best) = match score(&problems, of_found.clone()) <= score(&problems, of_full.clone()) {
        true => (found, of_found),
        false => (full, of_full.clone()),
    };

    let mut means_without = Vec::new();
    for &left_out in passes.iter().filter(|pass| best.passes().iter().any(|used| used.name() == pass.name()))
    {
        means_without.push((left_out, mean(results(&without(&best, &left_out)))));
    }
    means_without.sort_by(|first, second| second.1.total_cmp(&first.1));
    Some(Study {
        pipeline: best,
        over_limits: over_limits(&of_best),
        full_over_limits: over_limits(&of_full),
        mean: mean(of_best),
        mean_of_full: mean(of_full),
        mean_of_bests: mean(spaces.iter().map(|space| space.costs(space.best())).collect()),
        means_without,
        enablings: enablings(spaces),
    })
}

fn enablings(spaces: &[Space]) -> Vec<Enabling> {
    let mut all = BTreeMap::new();
    for found in spaces.iter().flat_map(Space::interactions).filter(|found| found.enables) {
        let (cause, affected) = (found.cause, found.affected);
        all.entry((cause.name(), affected.name()))
            .or_insert(Enabling { cause, affected, spaces: 0 })
            .spaces += 1;
    }
    let mut all: Vec<Enabling> = all.into_values().collect();
    all.sort_by_key(|enabling| std::cmp::Reverse(enabling.spaces));
    all
}
