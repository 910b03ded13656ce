//! Which passes commute?

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use whilec_frontend::Program;
use whilec_transform::Pass;

use super::suite::Member;
use super::{Progress, Suite};
use crate::{Costs, geometric_mean};

/// The order `a,b` against `b,a`, on the programs as written. The four counts add up to the number of those.
#[derive(Clone, Debug)]
pub struct Pair {
    pub a: Pass,
    pub b: Pass,
    /// Both give the same program.
    pub same: usize,
    pub ab_wins: usize,
    pub ba_wins: usize,
    /// They give different programs of the same cost.
    pub ties: usize,
    /// The mean costs of `a,b` and of `b,a`.
    pub means: [f64; 2],
}

/// Whether the two orders give the same program, and the costs of each.
type Duel = (bool, [Costs; 2]);

impl Suite {
    /// One for each two passes, in the order of the passes.
    pub fn pairs(&self, progress: Progress<'_>) -> Vec<Pair> {
        let (passes, by) = (self.passes(), self.metric());
        let places =
            Vec::from_iter((0..passes.len()).flat_map(|a| (a + 1..passes.len()).map(move |b| [a, b])));
        let (count, done) = (self.count() * places.len(), AtomicUsize::new(0));
        let tick = || progress(done.fetch_add(1, Ordering::Relaxed) + 1, count);
        let duels: Vec<Vec<Duel>> =
            self.members.par_iter().with_max_len(1).map(|member| duels(member, &places, &tick)).collect();

        let mut pairs = Vec::new();
        for (index, &[a, b]) in places.iter().enumerate() {
            let means = [0, 1].map(|order| {
                let members = self.members.iter().zip(&duels);
                geometric_mean(
                    members.map(|(member, duels)| by.ratio(duels[index].1[order], member.problem.costs)),
                )
            });
            let mut pair =
                Pair { a: passes[a], b: passes[b], same: 0, ab_wins: 0, ba_wins: 0, ties: 0, means };
            for &(is_same, [ab, ba]) in duels.iter().map(|duels| &duels[index]) {
                match by.of(ab).cmp(&by.of(ba)) {
                    _ if is_same => pair.same += 1,
                    std::cmp::Ordering::Less => pair.ab_wins += 1,
                    std::cmp::Ordering::Greater => pair.ba_wins += 1,
                    std::cmp::Ordering::Equal => pair.ties += 1,
                }
            }
            pairs.push(pair);
        }
        pairs
    }
}

fn duels(member: &Member, places: &[[usize; 2]], tick: &(dyn Fn() + Sync)) -> Vec<Duel> {
    let problem = &member.problem;
    let after = |pass: &Pass, program: &Program| {
        let mut result = program.clone();
        problem.referee.apply(pass, &mut result);
        result
    };
    let firsts: Vec<Program> = problem.passes.par_iter().map(|pass| after(pass, &problem.original)).collect();
    let duel = |&[a, b]: &[usize; 2]| {
        let [ab, ba] = [[a, b], [b, a]].map(|[first, second]| after(&problem.passes[second], &firsts[first]));
        tick();
        (ab.shape() == ba.shape(), [member.costs_of(&ab), member.costs_of(&ba)])
    };
    places.par_iter().map(duel).collect()
}
