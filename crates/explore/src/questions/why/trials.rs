//! Runs changed orders, to see whether a block gets cheaper. One run answers that for every block.

use std::rc::Rc;

use hashbrown::HashMap;
use whilec_transform::{Pass, Pipeline};

use super::course::Course;
use super::ledger::Ledger;
use crate::Costs;
use crate::memo::lines;
use crate::problem::Problem;

/// All trials together may run so many steps. A pass on one line counts as this many.
const MAX_STEPS: u64 = 600_000_000;
const STEPS_PER_LINE: u64 = 30;

/// A longer order is shown without the applications that change nothing.
const MAX_SHOWN_WHOLE: usize = 12;

pub(super) struct Trial {
    pub pipeline: Pipeline,
    pub shares: Vec<Costs>,
}

pub(super) struct Trials<'a> {
    problem: &'a Problem,
    ledger: &'a Ledger,
    known: HashMap<Vec<&'static str>, Rc<Trial>>,
    steps: u64,
}

impl<'a> Trials<'a> {
    pub fn new(problem: &'a Problem, ledger: &'a Ledger) -> Trials<'a> {
        Trials { problem, ledger, known: HashMap::new(), steps: 0 }
    }

    /// Runs `order`, which is that of `course` with a change. `None` once the budget is used up.
    pub fn run(&mut self, course: &Course, order: Vec<Pass>) -> Option<Rc<Trial>> {
        let names = Vec::from_iter(order.iter().map(Pass::name));
        if self.known.contains_key(&names) || self.steps > MAX_STEPS {
            return self.known.get(&names).cloned();
        }
        let shared =
            names.iter().zip(&course.passes).take_while(|(name, pass)| **name == pass.name()).count();
        let earlier = course.stages[1..].iter().take_while(|stage| stage.applied <= shared);
        let mut changes = Vec::from_iter(earlier.map(|stage| course.passes[stage.applied - 1]));
        let mut program = course.before(shared).clone();
        for pass in &order[shared..] {
            self.steps += STEPS_PER_LINE * lines(&program) as u64;
            if self.problem.referee.apply(pass, &mut program) {
                changes.push(*pass);
            }
        }
        let shares = self.ledger.shares(&program, &self.problem.meter);
        self.steps += shares.iter().map(|share| share.steps).sum::<u64>();
        let pipeline = Pipeline::from_iter(if order.len() <= MAX_SHOWN_WHOLE { order } else { changes });
        Some(self.known.entry(names).or_insert(Rc::new(Trial { pipeline, shares })).clone())
    }
}
