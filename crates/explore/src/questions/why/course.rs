//! One pipeline at work: each application, and what the blocks cost after it.

use rayon::prelude::*;
use whilec_frontend::Program;
use whilec_transform::{Pass, Pipeline, Remark, Remarks};

use super::ledger::Ledger;
use crate::Costs;
use crate::problem::Problem;

pub(super) struct Course {
    /// Every application, with each `fix` spelled out.
    pub passes: Vec<Pass>,
    /// The input, and then the program after each application that has changed it.
    pub stages: Vec<Stage>,
}

pub(super) struct Stage {
    /// How many applications have been made.
    pub applied: usize,
    pub program: Program,
    pub shares: Vec<Costs>,
}

impl Course {
    pub fn of(problem: &Problem, ledger: &Ledger, pipeline: &Pipeline) -> Course {
        let applications = problem.trace(pipeline).applications;
        let mut programs = vec![(0, problem.original.clone())];
        for (place, (pass, _)) in applications.iter().enumerate().filter(|(_, (_, changed))| *changed) {
            let mut program = programs[programs.len() - 1].1.clone();
            problem.referee.apply(pass, &mut program);
            program.clear_caches();
            programs.push((place + 1, program));
        }
        let stage =
            |(applied, program)| Stage { applied, shares: ledger.shares(&program, &problem.meter), program };
        Course {
            passes: applications.into_iter().map(|(pass, _)| pass).collect(),
            stages: programs.into_par_iter().map(stage).collect(),
        }
    }

    pub fn result(&self) -> &Stage {
        &self.stages[self.stages.len() - 1]
    }

    /// The place among all applications of the one that has made `stage`, which is not the input.
    pub fn maker_of(&self, stage: usize) -> usize {
        self.stages[stage].applied - 1
    }

    /// The program that the application at `place` is given.
    pub fn before(&self, place: usize) -> &Program {
        &self.stages[self.stages.partition_point(|stage| stage.applied <= place) - 1].program
    }

    /// What the application at `place` says. An outside pass says nothing.
    pub fn remarks(&self, place: usize) -> Vec<Remark> {
        let mut remarks = Remarks::on();
        if self.passes[place].command().is_none() {
            self.passes[place].run(&mut self.before(place).clone(), &mut remarks);
        }
        remarks.take()
    }
}
