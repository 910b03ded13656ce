//! Breadth-first search over distinct programs, after Kulkarni, Whalley and Tyson (CGO 2006).
//!
//! Endlessly many sequences of passes give only a few distinct programs, so the search applies each
//! pass once to each program. Threads work on a batch whose members do not depend on their number,
//! and new programs are numbered afterwards, in order, so the result does not either.
//!
//! If the space does not close, the search goes on best first. With many passes, it [climbs](crate::climb) instead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use hashbrown::HashMap;
use rayon::prelude::*;
use whilec_frontend::{Id, IdVec, Program, Shape};
use whilec_transform::{DEFAULT_PIPELINE, PASSES, Pass, Pipeline};
use whilec_verify::Rules;

use crate::climb::{Climber, USUAL_STARTS};
use crate::identity::Identity;
use crate::memo::lines;
use crate::problem::Problem;
use crate::shorten::best_order;
use crate::space::{Node, Successors};
use crate::{Costs, Limit, Meter, Metric, ProgramId, Space};

/// By default, the programs of the breadth-first search have about this many items in all.
const ITEM_BUDGET: usize = 4_000_000;
/// For Bril, whose runs can be long, they also take about this many steps in all.
const STEP_BUDGET: u64 = 30_000_000;
const DEFAULT_PROGRAMS: std::ops::RangeInclusive<usize> = 8..=50_000;
/// An outside pass starts a process for each program.
const MAX_PROGRAMS_WITH_OUTSIDE_PASS: usize = 200;

/// With many passes few spaces close, so trying gets only this share of those budgets.
const SHARE_WITH_MANY_PASSES: usize = 40;
/// With many passes, a space is not expected to close if, with a quarter of its budget used, the passes have been
/// tried on less than this share of its programs.
const LEAST_SHARE_TRIED: f64 = 0.3;
/// Nor is it once its programs have this many items in all. They can, since unrolling makes them far larger than the input.
const MAX_ITEMS_WITH_MANY_PASSES: usize = 8 * ITEM_BUDGET / SHARE_WITH_MANY_PASSES;

/// The climbs go in rounds of so much [work](crate::memo::Memo::work) each. They end early after some rounds with no gain.
const CLIMBS: u64 = 2;
const WORK_PER_ROUND: u64 = 100_000;
const MAX_ROUNDS: u64 = 12;
const MAX_ROUNDS_WITHOUT_GAIN: u64 = 3;

/// A search that is cut off still tries these, so that its best is no worse than theirs.
const USUAL_ORDERS: [&str; 2] = [DEFAULT_PIPELINE, "cse,cp,dce"];

const BREADTH_BATCH: usize = 128;
const BEST_BATCH: usize = 4;

/// What [`explore`] is asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// The passes to try.
    pub passes: Vec<Pass>,
    /// What makes a program better.
    pub by: Metric,
    /// A program is only the best if it keeps within these, unless none does. The way to it need not.
    pub limits: Vec<Limit>,
    /// How programs are measured.
    pub meter: Meter,
    /// With more programs than this, the search turns best first, and stops after as many again; or with
    /// [many passes](Self::has_many_passes), it climbs. By default it is 50,000, and less for a large program.
    pub max_programs: Option<usize>,
    /// What the result of an outside pass is held to, in the runs of the meter.
    pub rules: Rules,
}

/// The passes of the textbook, for the smallest program.
impl Default for Search {
    fn default() -> Search {
        Search {
            passes: PASSES.to_vec(),
            by: Metric::Size,
            limits: Vec::new(),
            meter: Meter::default(),
            max_programs: None,
            rules: Rules::default(),
        }
    }
}

impl Search {
    /// Whether there are more than the textbook's seven. If the space does not close, the search then improves
    /// on `full`, until that has gained nothing for a while.
    pub fn has_many_passes(&self) -> bool {
        self.passes.len() > PASSES.len()
    }
}

/// Finds the programs that the passes can make of `program`, on rayon's current pool.
/// `progress` is told on how many the passes have been tried, and how many there are so far.
pub fn explore(program: &Program, search: &Search, progress: impl Fn(usize, usize)) -> Space {
    let share = if search.has_many_passes() { SHARE_WITH_MANY_PASSES } else { 1 };
    let has_outside_pass = search.passes.iter().any(|pass| pass.command().is_some());
    let most = if has_outside_pass { MAX_PROGRAMS_WITH_OUTSIDE_PASS } else { *DEFAULT_PROGRAMS.end() };
    let by_budget = (ITEM_BUDGET / share / lines(program).max(1)).clamp(*DEFAULT_PROGRAMS.start(), most);
    let mut explorer = Explorer {
        problem: Arc::new(Problem::new(program, search)),
        identity: Identity::among(&search.passes),
        nodes: IdVec::default(),
        known: HashMap::new(),
        unexpanded: IdVec::default(),
        tried: 0,
        items: 0,
        progress,
    };
    explorer.known.insert(explorer.identity.of(program), ProgramId::new(0));
    explorer.push(program.clone(), explorer.problem.costs);
    (explorer.progress)(0, 1);
    let by_steps = (STEP_BUDGET / explorer.problem.costs.steps.max(1)) as usize / share.min(4);
    let by_steps = if program.is_bril() { by_steps.max(*DEFAULT_PROGRAMS.start()) } else { by_budget };
    let max_programs = search.max_programs.unwrap_or(by_budget.min(by_steps));

    let mut expanded = 0;
    while expanded < explorer.nodes.len() && explorer.nodes.len() <= max_programs {
        let room = (max_programs - explorer.nodes.len()) / search.passes.len().max(1);
        let end = explorer.nodes.len().min(expanded + room.clamp(1, BREADTH_BATCH));
        explorer.expand((expanded..end).map(ProgramId::new).collect());
        expanded = end;
        let count = explorer.nodes.len();
        let is_spreading = 4 * count > max_programs && (expanded as f64) < LEAST_SHARE_TRIED * count as f64;
        let is_hopeless = is_spreading || explorer.items > MAX_ITEMS_WITH_MANY_PASSES;
        if is_hopeless && search.has_many_passes() && search.max_programs.is_none() {
            break;
        }
    }
    let is_closed = expanded == explorer.nodes.len() && expanded <= max_programs;
    let mut path = Vec::new();
    if !is_closed && search.has_many_passes() {
        let climbed = explorer.climb();
        path = explorer.add_best_order(climbed);
    } else if !is_closed {
        USUAL_ORDERS.into_iter().for_each(|order| explorer.follow(order));
        explorer.go_best_first(explorer.nodes.len() + max_programs);
        path = explorer.add_best_order(Vec::new());
    }
    Space::new(explorer.problem, explorer.nodes, is_closed).prefer(&path)
}

struct Explorer<Progress> {
    problem: Arc<Problem>,
    identity: Identity,
    nodes: IdVec<ProgramId, Node>,
    /// Whole shapes, not their hashes, so that two programs are never merged by accident.
    known: HashMap<Shape, ProgramId>,
    /// A program is kept only until the passes have been tried on it.
    unexpanded: IdVec<ProgramId, Option<Program>>,
    tried: usize,
    /// Those of all programs so far.
    items: usize,
    progress: Progress,
}

enum Outcome {
    Known(ProgramId),
    New(Shape, Program),
}

impl<Progress: Fn(usize, usize)> Explorer<Progress> {
    fn push(&mut self, program: Program, costs: Costs) {
        self.items += lines(&program);
        self.nodes.push(Node { costs, successors: Successors::new() });
        self.unexpanded.push(Some(program));
    }

    fn add(&mut self, programs: Vec<Program>) {
        let meter = &self.problem.meter;
        let costs: Vec<_> = programs.par_iter().map(|program| meter.measure(program)).collect();
        for (program, costs) in programs.into_iter().zip(costs) {
            self.push(program, costs);
        }
        (self.progress)(self.tried, self.nodes.len());
    }

    fn expand(&mut self, batch: Vec<ProgramId>) {
        let programs: Vec<_> =
            batch.into_iter().filter_map(|id| Some((id, self.unexpanded[id].take()?))).collect();
        self.tried += programs.len();
        let (known, passes, identity) = (&self.known, &self.problem.passes, self.identity);
        let referee = &self.problem.referee;
        let apply = |id: ProgramId, program: &Program, pass: &Pass| {
            let mut result = program.clone();
            if !referee.apply(pass, &mut result) {
                return Outcome::Known(id);
            }
            let shape = identity.of(&result);
            known.get(&shape).map_or_else(|| Outcome::New(shape, result), |&same| Outcome::Known(same))
        };
        let outcomes: Vec<(ProgramId, Vec<Outcome>)> = programs
            .into_par_iter()
            .map(|(id, program)| (id, passes.par_iter().map(|pass| apply(id, &program, pass)).collect()))
            .collect();

        let mut new_programs = Vec::new();
        for (id, outcomes) in outcomes {
            let successors = outcomes.into_iter().map(|outcome| match outcome {
                Outcome::Known(same) => same,
                Outcome::New(shape, program) => *self.known.entry(shape).or_insert_with(|| {
                    new_programs.push(program);
                    ProgramId::new(self.nodes.len() + new_programs.len() - 1)
                }),
            });
            self.nodes[id].successors = successors.map(Some).collect();
        }
        self.add(new_programs);
    }

    /// Applies those passes of `pipeline` that the search has, round after round.
    fn follow(&mut self, pipeline: &str) {
        let wanted = pipeline.parse::<Pipeline>().expect("the usual orders are valid").passes();
        let order: Vec<usize> = wanted.iter().filter_map(|pass| self.problem.place_of(pass)).collect();
        let (mut current, mut visited) = (ProgramId::new(0), Vec::new());
        while !visited.contains(&current) && visited.len() < BREADTH_BATCH {
            visited.push(current);
            for &pass in &order {
                self.expand(vec![current]);
                current = self.nodes[current].successors[pass].unwrap_or(current);
            }
        }
    }

    /// The pipelines that the climbs start from and end with.
    fn climb(&mut self) -> Vec<Pipeline> {
        let problems = [&*self.problem];
        let start = |seed| Climber::new(&problems, seed);
        let mut climbers: Vec<Climber<'_>> = (0..CLIMBS).into_par_iter().map(start).collect();
        let best_score = |climbers: &[Climber<'_>]| {
            climbers.iter().map(|climber| climber.score).reduce(|a, b| if b < a { b } else { a })
        };
        let start_up = climbers[0].memos.work();
        let (mut round, mut last_round) = (0, MAX_ROUNDS_WITHOUT_GAIN);
        while round < last_round {
            round += 1;
            let before = best_score(&climbers);
            self.tried += climbers
                .par_iter_mut()
                .map(|climber| climber.climb(start_up + WORK_PER_ROUND * round))
                .sum::<usize>();
            if best_score(&climbers) < before {
                last_round = MAX_ROUNDS.min(round + MAX_ROUNDS_WITHOUT_GAIN);
            }
            (self.progress)(self.tried, self.tried * last_round as usize / round as usize);
        }
        climbers
            .into_iter()
            .map(|climber| climber.pipeline)
            .chain(USUAL_STARTS.map(|name| self.problem.named(name)))
            .collect()
    }

    /// Shortens the best of `pipelines` and of the orders so far, and adds the programs on its way.
    fn add_best_order(&mut self, mut pipelines: Vec<Pipeline>) -> Vec<(usize, ProgramId)> {
        let problem = self.problem.clone();
        let so_far = Space::new(problem.clone(), self.nodes.clone(), false);
        pipelines.push(so_far.pipeline(so_far.best()));

        let (mut program, mut path, mut new_programs) = (problem.original.clone(), Vec::new(), Vec::new());
        for pass in best_order(&problem, &pipelines) {
            problem.referee.apply(&pass, &mut program);
            let place = problem.place_of(&pass).expect("it is one of them");
            let to = *self.known.entry(self.identity.of(&program)).or_insert_with(|| {
                new_programs.push(program.clone());
                ProgramId::new(self.nodes.len() + new_programs.len() - 1)
            });
            // Passes that only come back to a program could have gone.
            match path.iter().position(|&(_, earlier)| earlier == to) {
                Some(earlier) => path.truncate(earlier + 1),
                None if to.index() == 0 => path.clear(),
                None => path.push((place, to)),
            }
        }
        self.add(new_programs);
        let sources = std::iter::once(ProgramId::new(0)).chain(path.iter().map(|&(_, id)| id));
        for (from, &(pass, to)) in sources.zip(&path) {
            self.nodes[from].successors.resize(problem.passes.len(), None);
            self.nodes[from].successors[pass].get_or_insert(to);
        }
        path
    }

    fn go_best_first(&mut self, max_programs: usize) {
        let (mut frontier, mut listed) = (BinaryHeap::new(), 0);
        loop {
            let fresh =
                (listed..self.nodes.len()).map(ProgramId::new).filter(|&id| self.unexpanded[id].is_some());
            frontier.extend(fresh.map(|id| Reverse((self.problem.goal.key(self.nodes[id].costs), id))));
            listed = self.nodes.len();
            if frontier.is_empty() || listed >= max_programs {
                return;
            }
            self.expand(
                std::iter::from_fn(|| frontier.pop()).take(BEST_BATCH).map(|Reverse((_, id))| id).collect(),
            );
        }
    }
}
