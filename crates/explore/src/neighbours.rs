//! Small random changes of a pipeline.

use fastrand::Rng;
use whilec_transform::Pipeline;
use whilec_transform::internal::Step;

use crate::problem::Problem;

pub(crate) const MAX_STEPS: usize = 64;

/// The most changes that make a neighbour. Several at once can get past a pipeline that no single one improves.
const MAX_CHANGES: usize = 4;

pub(crate) struct Neighbours {
    pub rng: Rng,
    /// What may be put in.
    alphabet: Vec<Step>,
}

impl Neighbours {
    pub fn new(problem: &Problem, seed: u64) -> Neighbours {
        let full = problem.named("full");
        let groups = full.steps().iter().filter(|step| matches!(step, Step::Fix(_))).cloned();
        let alphabet = problem.passes.iter().copied().map(Step::Pass).chain(groups).collect();
        Neighbours { rng: Rng::with_seed(seed), alphabet }
    }

    pub fn of(&mut self, pipeline: &Pipeline) -> Pipeline {
        let (rng, mut steps) = (&mut self.rng, pipeline.steps().to_vec());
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
pub(crate) fn draw(rng: &mut Rng, range: std::ops::Range<usize>) -> usize {
    rng.u64(range.start as u64..range.end as u64) as usize
}
