//! What many programs tell of the passes: one good order for all, and what each pass is worth in it.

use std::collections::BTreeMap;

use rayon::prelude::*;
use whilec_transform::{Pass, Pipeline};

use crate::climb::{Climber, score, usual_starts};
use crate::memo::Memo;
use crate::{Costs, Space};

/// The [work](Memo::work) of the climb, for each program.
const WORK_PER_PROGRAM: u64 = 1_000_000;
const ROUNDS: u64 = 100;
/// A program with a longer run is left out of the climb, though not out of the means.
const MAX_CLIMBED_STEPS: u64 = 1_000_000;

/// The findings. Each mean is the geometric one of the search's measure, against the programs as written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// The best single pipeline that was found.
    pub pipeline: Pipeline,
    /// Its mean.
    pub mean: f64,
    /// That of `full`, with only the passes of the search.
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
    let original_costs = |space: &Space| space.costs(space.original());
    let mean = |all: Vec<Costs>| {
        let measure = |costs| (by.key(costs)[0].max(1) as f64).ln();
        let logs =
            all.into_iter().zip(spaces).map(|(costs, space)| measure(costs) - measure(original_costs(space)));
        (logs.sum::<f64>() / spaces.len() as f64).exp()
    };
    let results = |pipeline: &Pipeline| {
        spaces.par_iter().with_max_len(1).map(|space| space.costs_after(pipeline)).collect::<Vec<Costs>>()
    };

    let [full, _] = usual_starts(passes);
    let (of_full, mut found) = (results(&full), full.clone());
    let quick = spaces.iter().filter(|space| original_costs(space).steps <= MAX_CLIMBED_STEPS);
    let memos: Vec<Memo<'_>> = quick.map(|space| space.memo()).collect();
    if let count @ 1.. = memos.len() as u64 {
        let mut climber = Climber::new(memos, passes, by, 0);
        for round in 1..=ROUNDS {
            climber.climb(count * WORK_PER_PROGRAM * round / ROUNDS);
            progress(round as usize, ROUNDS as usize);
        }
        climber.shorten();
        found = climber.pipeline;
    }
    let of_found = results(&found);
    let (best, of_best) = match score(by, of_found.clone()) <= score(by, of_full.clone()) {
        true => (found, of_found),
        false => (full, of_full.clone()),
    };

    let mut means_without = Vec::new();
    for &left_out in passes.iter().filter(|pass| best.passes().iter().any(|used| used.name() == pass.name()))
    {
        let rest = best.filter_map(&|pass| (pass.name() != left_out.name()).then_some(*pass));
        means_without.push((left_out, mean(results(&rest))));
    }
    means_without.sort_by(|first, second| second.1.total_cmp(&first.1));
    Some(Study {
        pipeline: best,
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
