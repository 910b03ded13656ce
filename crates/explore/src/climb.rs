//! Hill climbing over pipelines, after Almagor, Cooper and others (LCTES 2004), for spaces that do not close.
//!
//! A pass often pays only once others have cleaned up after it, so a search that goes best first from
//! program to program stalls. This changes a few steps of a whole pipeline, and keeps that unless it is worse.

use whilec_transform::internal::Step;
use whilec_transform::{Pass, Pipeline};

use crate::Costs;
use crate::memo::Memos;
use crate::neighbours::Neighbours;
use crate::problem::Problem;

/// A search is never worse than these, with only its own passes in them.
pub(crate) const USUAL_STARTS: [&str; 5] = ["none", "cse,cp,dce", "small", "default", "full"];

/// For each part of the key in turn, the sum of its logarithms. Less is better.
pub(crate) type Score = [f64; 4];

/// That of the `results`, one for each of the `problems`.
pub(crate) fn score(problems: &[&Problem], results: impl IntoIterator<Item = Costs>) -> Score {
    let keys = problems.iter().zip(results).map(|(problem, costs)| problem.goal.key(costs));
    keys.fold([0.0; 4], |sums, key| {
        std::array::from_fn(|place| sums[place] + (key[place] as f64).max(0.5).ln())
    })
}

/// `pipeline` with no application of `left_out`.
pub(crate) fn without(pipeline: &Pipeline, left_out: &Pass) -> Pipeline {
    pipeline.filter_map(&|pass| (pass.name() != left_out.name()).then_some(*pass))
}

/// A search for one pipeline for all of some programs.
pub(crate) struct Climber<'a> {
    problems: &'a [&'a Problem],
    pub memos: Memos<'a>,
    neighbours: Neighbours,
    /// The best so far.
    pub pipeline: Pipeline,
    pub score: Score,
}

impl<'a> Climber<'a> {
    /// Starts from the best of the [`USUAL_STARTS`] and `full` twice, and tries each outside pass round that.
    pub fn new(problems: &'a [&'a Problem], seed: u64) -> Climber<'a> {
        let first = problems[0];
        let mut climber = Climber {
            problems,
            memos: Memos::new(problems),
            neighbours: Neighbours::new(first, seed),
            pipeline: Pipeline::default(),
            score: [f64::INFINITY; 4],
        };
        for name in USUAL_STARTS.into_iter().chain(["full,full"]) {
            climber.take_unless_worse(first.named(name));
        }
        if !first.goal.bounds.is_empty() {
            climber.thin_out(first.named("full"));
        }
        for &pass in first.passes.iter().filter(|pass| pass.command().is_some()) {
            let (best, outside) = (climber.pipeline.steps().to_vec(), &[Step::Pass(pass)][..]);
            for parts in [[outside, &best, &[]], [&best, outside, &[]], [&best, outside, &best]] {
                climber.take_unless_worse(Pipeline::of_steps(parts.concat()));
            }
        }
        climber
    }

    /// Leaves out of `pipeline` the pass whose loss helps most, again and again. That can bring it within the limits.
    fn thin_out(&mut self, mut pipeline: Pipeline) {
        let mut best = self.score_of(&pipeline);
        loop {
            let (before, whole) = (best, pipeline.clone());
            for pass in whole.passes() {
                let rest = without(&whole, &pass);
                let score = self.score_of(&rest);
                if score < best {
                    (pipeline, best) = (rest, score);
                }
            }
            if best == before {
                return self.take_unless_worse(pipeline);
            }
        }
    }

    /// Goes on until it has done so much [work](Memos::work) in all, and says how many pipelines it has tried.
    pub fn climb(&mut self, work: u64) -> usize {
        let mut tried = 0;
        while self.memos.work() < work {
            let neighbour = self.neighbours.of(&self.pipeline);
            self.take_unless_worse(neighbour);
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

    fn score_of(&mut self, pipeline: &Pipeline) -> Score {
        match self.memos.costs_after(pipeline) {
            Some(all) => score(self.problems, all),
            None => [f64::MAX; 4],
        }
    }

    fn take_unless_worse(&mut self, pipeline: Pipeline) {
        let score = self.score_of(&pipeline);
        if score <= self.score {
            (self.pipeline, self.score) = (pipeline, score);
        }
    }
}
