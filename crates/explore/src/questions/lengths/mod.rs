//! How long need a pipeline be?
//!
//! Three searches keep one record for each length. A [beam] finds the short pipelines. It cannot find the long ones,
//! in which a pass pays only several passes later, so those are [cut down](pruning) from the named pipelines. Each
//! record is then tried with one more pass, and random neighbours of the records use up the rest of the budget.

mod beam;
mod pruning;

use whilec_transform::internal::Step;
use whilec_transform::{Pass, Pipeline};

use super::{Point, Progress, Suite};
use crate::Costs;
use crate::climb::{Score, USUAL_STARTS, score};
use crate::memo::Memos;
use crate::neighbours::{Neighbours, draw};
use crate::problem::Problem;

const MAX_LENGTH: usize = 32;

/// The beam goes on to this length, and beyond that for as long as it tries every order.
const BEAM_LENGTH: usize = 4;
/// Each of its lengths gets this share of the budget. The second gets more, so that it can try every pair.
const SHARES: u64 = 24;
const SHARES_FOR_PAIRS: u64 = 5;

/// The budget of [work](crate::memo::Memo::work): so much for each program, and no more than the second in all.
const WORK_PER_PROGRAM: u64 = 5_000_000;
const MAX_WORK: u64 = 100_000_000;

/// A `fix` is spelled out as so many rounds.
const ROUNDS: usize = 2;

/// The best pipeline that was found of at most `length` passes.
#[derive(Clone, Debug)]
pub struct Length {
    pub length: usize,
    pub point: Point,
    /// Whether every pipeline of that length was tried.
    pub is_optimal: bool,
}

impl Suite {
    /// For each length from 1 to the last that gains anything.
    pub fn lengths(&self, seed: u64, progress: Progress<'_>) -> Vec<Length> {
        let problems = self.searched();
        let budget = MAX_WORK.min(WORK_PER_PROGRAM * problems.len() as u64);
        let mut records = Records {
            problems: &problems,
            memos: Memos::new(&problems),
            best: vec![None; MAX_LENGTH + 1],
            budget,
            progress,
        };
        let exhausted = records.search(seed);

        let orders = records.best.into_iter().flatten().map(|(_, order)| Pipeline::from_iter(order));
        // A record is judged by real runs, also on the programs that were too slow for the search.
        let (points, by) = (self.points(orders.collect(), &|_, _| {}), self.metric());
        let mut lengths = Vec::new();
        for length in 1..=MAX_LENGTH {
            let short_enough = points.iter().filter(|point| point.pipeline.steps().len() <= length);
            let best = short_enough.min_by(|first, second| first.mean(by).total_cmp(&second.mean(by)));
            let is_optimal = length <= exhausted && problems.len() == self.count();
            lengths.extend(best.map(|point| Length { length, point: point.clone(), is_optimal }));
        }
        let needed = lengths.last().map_or(0, |last| last.point.pipeline.steps().len());
        lengths.truncate(needed.max(1));
        lengths
    }
}

struct Records<'a> {
    problems: &'a [&'a Problem],
    memos: Memos<'a>,
    /// For each length, the best order so far.
    best: Vec<Option<(Score, Vec<Pass>)>>,
    budget: u64,
    progress: Progress<'a>,
}

impl Records<'_> {
    /// Gives the length up to which every order was tried.
    fn search(&mut self, seed: u64) -> usize {
        self.try_order(&[]);
        let (mut orders, mut length, mut exhausted) = (vec![Vec::new()], 0, 0);
        while length < MAX_LENGTH && (length < BEAM_LENGTH || exhausted == length) {
            let work = self.budget / if length == 1 { SHARES_FOR_PAIRS } else { SHARES };
            let (longer, is_whole) = beam::lengthen(self, orders, work);
            exhausted += usize::from(is_whole && exhausted == length);
            (orders, length) = (longer, length + 1);
        }
        if exhausted == MAX_LENGTH {
            return exhausted;
        }

        let first = self.problems[0];
        let spell = |pipeline: Pipeline| match self.problems {
            [only] => only.trace(&pipeline).changes(),
            _ => spelled_out(&pipeline),
        };
        let starts = USUAL_STARTS.map(|name| spell(first.named(name)));
        let starts = starts.map(|order| (self.try_order(&order), order));
        pruning::prune(
            self,
            starts.into_iter().reduce(|a, b| if b.0 < a.0 { b } else { a }).expect("there are starts"),
        );

        for length in BEAM_LENGTH..MAX_LENGTH {
            let record = self.best[length].iter().map(|(_, order)| order.clone()).collect();
            beam::lengthen(self, record, 1);
        }
        let mut neighbours = Neighbours::new(first, seed);
        while self.memos.work() < self.budget {
            let known = Vec::from_iter(self.best.iter().flatten());
            let (_, parent) = known[draw(&mut neighbours.rng, 0..known.len())];
            let order = spelled_out(&neighbours.of(&Pipeline::from_iter(parent.clone())));
            if order.len() <= MAX_LENGTH {
                self.try_order(&order);
            }
        }
        exhausted
    }

    fn try_order(&mut self, order: &[Pass]) -> Score {
        let results = self.memos.costs_after(&Pipeline::from_iter(order.to_vec())).expect("it has no `fix`");
        self.note(order, results)
    }

    /// Keeps `order`, which gives these `results`, if it is a record.
    fn note(&mut self, order: &[Pass], results: impl IntoIterator<Item = Costs>) -> Score {
        let score = score(self.problems, results);
        if let Some(record) = self.best.get_mut(order.len())
            && record.as_ref().is_none_or(|(known, _)| score < *known)
        {
            *record = Some((score, order.to_vec()));
        }
        (self.progress)(self.memos.work().min(self.budget) as usize, self.budget as usize);
        score
    }
}

/// The passes of `pipeline`, with no groups.
fn spelled_out(pipeline: &Pipeline) -> Vec<Pass> {
    let of_step = |step: &Step| match step {
        Step::Pass(pass) => vec![*pass],
        Step::Fix(group) => spelled_out(group).repeat(ROUNDS),
        Step::IfSmaller(group) => spelled_out(group),
    };
    pipeline.steps().iter().flat_map(of_step).collect()
}
