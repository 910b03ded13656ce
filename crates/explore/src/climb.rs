//! Hill climbing over pipelines, after Almagor, Cooper and others (LCTES 2004), for spaces that do not close.
//!
//! A pass often pays only once others have cleaned up after it, so a search that goes best first from
//! program to program stalls. This changes a few steps of a whole pipeline, and keeps that unless it is worse.

use fastrand::Rng;
use rayon::prelude::*;
use whilec_transform::internal::Step;
use whilec_transform::{DEFAULT_PIPELINE, FULL_PIPELINE, Pass, Pipeline};

use crate::memo::{MAX_LINES_HELD, Memo};
use crate::{Costs, Metric};

const MAX_STEPS: usize = 64;

/// The most changes that make a neighbour. Several at once can get past a pipeline that no single one improves.
const MAX_CHANGES: usize = 4;

/// For each measure in turn, the sum of its logarithms. Less is better.
pub(crate) type Score = [f64; 3];

pub(crate) fn score(by: Metric, all: impl IntoIterator<Item = Costs>) -> Score {
    all.into_iter().fold([0.0; 3], |sums, costs| {
        let logs = by.key(costs).map(|measure| (measure as f64).max(0.5).ln());
        std::array::from_fn(|place| sums[place] + logs[place])
    })
}

/// `full` and `default`, with only `passes` in them.
pub(crate) fn usual_starts(passes: &[Pass]) -> [Pipeline; 2] {
    let chosen = |wanted: &Pass| passes.iter().copied().find(|pass| pass.name() == wanted.name());
    [FULL_PIPELINE, DEFAULT_PIPELINE]
        .map(|text| text.parse::<Pipeline>().expect("it is valid").filter_map(&chosen))
}

/// A search for one pipeline for all of some programs.
pub(crate) struct Climber<'a> {
    memos: Vec<Memo<'a>>,
    by: Metric,
    rng: Rng,
    /// What may be put in.
    alphabet: Vec<Step>,
    /// The best so far.
    pub pipeline: Pipeline,
    pub score: Score,
}

impl<'a> Climber<'a> {
    /// Starts from the best of the [`usual_starts`] and `full` twice, and tries each outside pass round that.
    pub fn new(memos: Vec<Memo<'a>>, passes: &[Pass], by: Metric, seed: u64) -> Climber<'a> {
        let starts = usual_starts(passes);
        let groups = starts[0].steps().iter().filter(|step| matches!(step, Step::Fix(_))).cloned();
        let alphabet = passes.iter().copied().map(Step::Pass).chain(groups).collect();
        let mut climber = Climber {
            memos,
            by,
            rng: Rng::with_seed(seed),
            alphabet,
            pipeline: Pipeline::default(),
            score: [f64::INFINITY; 3],
        };
        let [full, default] = starts;
        let full_twice = Pipeline::of_steps([full.steps(), full.steps()].concat());
        for start in [default, full, full_twice] {
            climber.take_unless_worse(start);
        }
        for &pass in passes.iter().filter(|pass| pass.command().is_some()) {
            let (best, outside) = (climber.pipeline.steps().to_vec(), &[Step::Pass(pass)][..]);
            for parts in [[outside, &best, &[]], [&best, outside, &[]], [&best, outside, &best]] {
                climber.take_unless_worse(Pipeline::of_steps(parts.concat()));
            }
        }
        climber
    }

    pub fn work(&self) -> u64 {
        self.memos.iter().map(|memo| memo.work).sum()
    }

    /// Goes on until it has done so much [work](Memo::work) in all, and says how many pipelines it has tried.
    pub fn climb(&mut self, work: u64) -> usize {
        let mut tried = 0;
        while self.work() < work {
            let neighbour = self.neighbour();
            self.take_unless_worse(neighbour);
            // Even a pipeline of which all is known takes time.
            self.memos[0].work += MAX_STEPS as u64;
            tried += 1;
        }
        tried
    }

    /// Drops the steps that gain nothing.
    pub fn shorten(&mut self) {
        loop {
            let length = self.pipeline.steps().len();
            for left_out in (0..length).rev() {
                let mut steps = self.pipeline.steps().to_vec();
                steps.remove(left_out);
                self.take_unless_worse(Pipeline::of_steps(steps));
            }
            if self.pipeline.steps().len() == length {
                return;
            }
        }
    }

    fn take_unless_worse(&mut self, pipeline: Pipeline) {
        let share = MAX_LINES_HELD / self.memos.len();
        let costs = |memo: &mut Memo<'a>| {
            memo.keep_within(share);
            memo.costs_after(&pipeline)
        };
        let all: Option<Vec<Costs>> = self.memos.par_iter_mut().map(costs).collect();
        if let Some(score) = all.map(|all| score(self.by, all))
            && score <= self.score
        {
            (self.pipeline, self.score) = (pipeline, score);
        }
    }

    fn neighbour(&mut self) -> Pipeline {
        let (rng, mut steps) = (&mut self.rng, self.pipeline.steps().to_vec());
        for _ in 0..draw(rng, 1..MAX_CHANGES + 1) {
            let (place, new) =
                (draw(rng, 0..steps.len() + 1), self.alphabet[draw(rng, 0..self.alphabet.len())].clone());
            match rng.u8(..5) {
                _ if place == steps.len() => steps.push(new),
                0 => drop(steps.remove(place)),
                1 => steps[place] = new,
                2 => {
                    let moved = steps.remove(place);
                    steps.insert(draw(rng, 0..steps.len() + 1), moved);
                }
                3 => steps.insert(place, new),
                _ => {
                    let again = steps[place..].iter().take(draw(rng, 1..8)).cloned().collect::<Vec<_>>();
                    let to = draw(rng, place..steps.len() + 1);
                    steps.splice(to..to, again);
                }
            }
        }
        while steps.len() > MAX_STEPS {
            steps.remove(draw(rng, 0..steps.len()));
        }
        Pipeline::of_steps(steps)
    }
}

/// The same number on any machine, which `Rng::usize` does not give where that has 32 bits.
fn draw(rng: &mut Rng, range: std::ops::Range<usize>) -> usize {
    rng.u64(range.start as u64..range.end as u64) as usize
}
