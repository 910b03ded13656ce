//! Hill climbing over pipelines, after Almagor, Cooper and others (LCTES 2004), for spaces that do not close.
//!
//! A pass often pays only once others have cleaned up after it, so a search that goes best first from
//! program to program stalls. This changes one step of a whole pipeline, and keeps that unless it is worse.

use fastrand::Rng;
use rayon::prelude::*;
use whilec_transform::{DEFAULT_PIPELINE, FULL_PIPELINE, Pass, Pipeline};

use crate::memo::{Memo, Step};
use crate::{Costs, Metric};

/// The programs that one climb holds have about this many lines in all.
const MAX_LINES_HELD: usize = 1_000_000;
const MAX_STEPS: usize = 64;

/// For each measure in turn, the sum of its logarithms. Less is better.
pub(crate) type Score = [f64; 3];

pub(crate) fn score(by: Metric, all: impl IntoIterator<Item = Costs>) -> Score {
    all.into_iter().fold([0.0; 3], |sums, costs| {
        let logs = by.key(costs).map(|measure| (measure as f64).max(0.5).ln());
        std::array::from_fn(|place| sums[place] + logs[place])
    })
}

/// The steps of `full` and of `default`, with only `passes` in them.
pub(crate) fn usual_starts(passes: &[Pass]) -> [Vec<Step>; 2] {
    let place = |name: &str| passes.iter().position(|pass| pass.name() == name);
    [FULL_PIPELINE, DEFAULT_PIPELINE].map(|text| {
        // Neither nests its groups.
        let parts = text.split(['(', ')']).map(|part| part.split(',').filter_map(place)).enumerate();
        let steps = parts.flat_map(|(index, part)| match index % 2 {
            0 => part.map(Step::Pass).collect(),
            _ => vec![Step::Fix(part.collect())],
        });
        steps.filter(|step| *step != Step::Fix(Vec::new())).collect()
    })
}

pub(crate) fn pipeline(passes: &[Pass], steps: &[Step]) -> Pipeline {
    let text = |step: &Step| match step {
        Step::Pass(pass) => passes[*pass].name().to_string(),
        Step::Fix(group) => format!("fix({})", Pipeline::from_iter(group.iter().map(|&pass| passes[pass]))),
    };
    let words: Vec<String> = std::iter::once("none".into()).chain(steps.iter().map(text)).collect();
    Pipeline::parse(&words.join(","), passes).expect("the passes are those of the search")
}

/// A search for one pipeline for all of some programs.
pub(crate) struct Climber<'a> {
    memos: Vec<Memo<'a>>,
    by: Metric,
    rng: Rng,
    /// What may be put in.
    alphabet: Vec<Step>,
    pub steps: Vec<Step>,
    score: Score,
}

impl<'a> Climber<'a> {
    /// Starts from the better of the [`usual_starts`].
    pub fn new(memos: Vec<Memo<'a>>, passes: &[Pass], by: Metric, seed: u64) -> Climber<'a> {
        let starts = usual_starts(passes);
        let groups = starts[0].iter().filter(|step| matches!(step, Step::Fix(_))).cloned();
        let alphabet = (0..passes.len()).map(Step::Pass).chain(groups).collect();
        let mut climber = Climber {
            memos,
            by,
            rng: Rng::with_seed(seed),
            alphabet,
            steps: Vec::new(),
            score: [f64::INFINITY; 3],
        };
        starts.into_iter().rev().for_each(|steps| _ = climber.take_unless_worse(steps));
        climber
    }

    pub fn work(&self) -> u64 {
        self.memos.iter().map(|memo| memo.work).sum()
    }

    /// Goes on until it has done so much [work](Memo::work) in all, and says how many pipelines it has tried.
    pub fn climb(&mut self, work: u64) -> usize {
        let mut tried = 0;
        while self.work() < work {
            let steps = self.neighbour();
            self.take_unless_worse(steps);
            // Even a pipeline of which all is known takes time.
            self.memos[0].work += MAX_STEPS as u64;
            tried += 1;
        }
        tried
    }

    /// Drops the steps that gain nothing.
    pub fn shorten(&mut self) {
        let is_needless = |climber: &mut Self, place| {
            climber.take_unless_worse([&climber.steps[..place], &climber.steps[place + 1..]].concat())
        };
        while (0..self.steps.len()).rev().fold(false, |any, place| is_needless(self, place) | any) {}
    }

    fn take_unless_worse(&mut self, steps: Vec<Step>) -> bool {
        let share = MAX_LINES_HELD / self.memos.len();
        let costs = |memo: &mut Memo<'a>| {
            memo.keep_within(share);
            memo.costs(&steps)
        };
        let all: Option<Vec<Costs>> = self.memos.par_iter_mut().map(costs).collect();
        let Some(own) = all.map(|all| score(self.by, all)).filter(|own| *own <= self.score) else {
            return false;
        };
        (self.steps, self.score) = (steps, own);
        true
    }

    fn neighbour(&mut self) -> Vec<Step> {
        let (rng, mut steps) = (&mut self.rng, self.steps.clone());
        for _ in 0..draw(rng, 1..3) {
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
        steps
    }
}

/// The same number on any machine, which `Rng::usize` does not give where that has 32 bits.
fn draw(rng: &mut Rng, range: std::ops::Range<usize>) -> usize {
    rng.u64(range.start as u64..range.end as u64) as usize
}
