//! Where the work of a run goes, item by item.

use whilec_frontend::{IdVec, Pos, Program};

use super::{Machine, World};
use crate::Fault;

/// The work of one item.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    /// How often it was executed.
    pub times: u64,
    /// Its steps, in all.
    pub steps: u64,
    /// Its operators, in all.
    pub ops: u64,
    /// Its cycles, in all.
    pub cycles: u64,
}

/// The counts of all runs of one program that were taken through [`Self::step`]. They add up to the costs of those runs.
#[derive(Debug)]
pub struct Profile {
    /// For each procedure, and then for the main program.
    counts: Vec<IdVec<Pos, Count>>,
}

impl Profile {
    /// That of no run yet.
    pub fn new(program: &Program) -> Profile {
        let bodies = program.procedures().iter().chain([program]);
        Profile { counts: bodies.map(|body| IdVec::filled(Count::default(), body.items().len())).collect() }
    }

    /// As [`Machine::step`], and counts it.
    pub fn step(&mut self, machine: &mut Machine<'_>, world: &mut impl World) -> Result<(), Fault> {
        let Some(pos) = machine.pos() else { return Ok(()) };
        let (count, before) = (&mut self.counts[machine.frame.layout as usize][pos], machine.cost);
        let outcome = machine.step(world);
        count.times += 1;
        count.steps += machine.cost.steps() - before.steps();
        count.ops += machine.cost.ops - before.ops;
        count.cycles += machine.cost.cycles() - before.cycles();
        outcome
    }

    /// Each block of `program` that counts towards its size, with the body that has it.
    pub fn blocks<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = (&'a Program, Pos, Count)> {
        let bodies = program.procedures().iter().chain([program]).zip(&self.counts);
        bodies.flat_map(|(body, counts)| {
            body.positions().filter(|&pos| body.size_at(pos) > 0).map(move |pos| (body, pos, counts[pos]))
        })
    }
}
