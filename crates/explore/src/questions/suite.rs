//! The programs that a report is about, and what one pipeline costs on all of them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;
use rayon::prelude::*;
use whilec_frontend::{Program, Shape};
use whilec_transform::{Pass, Pipeline};

use crate::climb::USUAL_STARTS;
use crate::memo::{MAX_LINES_HELD, lines};
use crate::problem::Problem;
use crate::study::MAX_CLIMBED_STEPS;
use crate::{Costs, Metric, Search, geometric_mean};

/// It is told how much is done, and of how much.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// One or more programs, which all have the same passes and the same measure. The work on it goes to rayon's
/// current pool, and no result hangs on the number of threads.
#[derive(Debug)]
pub struct Suite {
    pub(super) members: Vec<Member>,
}

#[derive(Debug)]
pub(super) struct Member {
    pub problem: Problem,
    pub search: Search,
    /// Many orders give the same program, and a run can be long.
    measured: Mutex<HashMap<Shape, Costs>>,
}

/// A pipeline with its costs, each a geometric mean against the inputs.
#[derive(Clone, Debug)]
pub struct Point {
    pub pipeline: Pipeline,
    means: Vec<f64>,
}

impl Point {
    pub fn mean(&self, metric: Metric) -> f64 {
        self.means[Metric::ALL.iter().position(|&known| known == metric).expect("it has them all")]
    }
}

impl Member {
    pub fn costs_of(&self, result: &Program) -> Costs {
        let measured = || self.measured.lock().unwrap_or_else(PoisonError::into_inner);
        let shape = result.shape_with_skips();
        if let Some(&costs) = measured().get(&shape) {
            return costs;
        }
        let costs = self.problem.meter.measure(result);
        if measured().len() * lines(result) < MAX_LINES_HELD {
            measured().insert(shape, costs);
        }
        costs
    }
}

impl Suite {
    /// `None` if there are no `programs`.
    pub fn new(programs: Vec<(Program, Search)>) -> Option<Suite> {
        let member = |(program, search)| Member {
            problem: Problem::new(&program, &search),
            search,
            measured: Mutex::default(),
        };
        let members: Vec<Member> = programs.into_par_iter().map(member).collect();
        (!members.is_empty()).then_some(Suite { members })
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    pub fn passes(&self) -> &[Pass] {
        &self.members[0].problem.passes
    }

    pub fn metric(&self) -> Metric {
        self.members[0].problem.goal.by
    }

    /// The pipelines that have a name, whole, to hold others against.
    pub fn landmarks(&self) -> Vec<(&'static str, Point)> {
        let pipelines = USUAL_STARTS.map(|name| name.parse().expect("it is built in"));
        USUAL_STARTS.into_iter().zip(self.points(pipelines.into(), &|_, _| {})).collect()
    }

    /// For each kind of result of an outside pass that was not taken: the place of the first program that it was
    /// seen on, the pass, and what it has done.
    pub fn rejections(&self) -> Vec<(usize, &'static str, String)> {
        let mut all: Vec<(usize, &str, String)> = Vec::new();
        for (place, member) in self.members.iter().enumerate() {
            for (pass, cause) in member.problem.referee.report() {
                if all.iter().all(|known| (known.1, &known.2) != (pass, &cause)) {
                    all.push((place, pass, cause));
                }
            }
        }
        all
    }

    /// Runs each of `pipelines` on each program, as a user would.
    pub(super) fn points(&self, pipelines: Vec<Pipeline>, progress: Progress<'_>) -> Vec<Point> {
        let (count, done) = (pipelines.len(), AtomicUsize::new(0));
        let point = |pipeline: Pipeline| {
            let results = self.members.par_iter().map(|member| {
                (member.costs_of(&member.problem.trace(&pipeline).program), member.problem.costs)
            });
            let results: Vec<(Costs, Costs)> = results.collect();
            let mean = |metric: &Metric| {
                geometric_mean(results.iter().map(|&(costs, input)| metric.ratio(costs, input)))
            };
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
            Point { means: Metric::ALL.iter().map(mean).collect(), pipeline }
        };
        pipelines.into_par_iter().with_max_len(1).map(point).collect()
    }

    /// The programs that a search goes by: those with short runs, or all if there are none such.
    pub(super) fn searched(&self) -> Vec<&Problem> {
        let all = self.members.iter().map(|member| &member.problem);
        let quick = Vec::from_iter(all.clone().filter(|problem| problem.costs.steps <= MAX_CLIMBED_STEPS));
        if quick.is_empty() { all.collect() } else { quick }
    }
}

/// The geometric mean of `metric` over `results`, one for each of the `problems`.
pub(super) fn mean_of(metric: Metric, problems: &[&Problem], results: &[Costs]) -> f64 {
    geometric_mean(problems.iter().zip(results).map(|(problem, &costs)| metric.ratio(costs, problem.costs)))
}
