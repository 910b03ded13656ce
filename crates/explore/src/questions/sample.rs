//! How good is a random order?

use fastrand::Rng;
use whilec_transform::Pipeline;

use super::{Point, Progress, Suite};
use crate::neighbours::draw;

impl Suite {
    /// Draws `count` permutations of the passes, and runs each `repeat` times over. They are in the order of the
    /// drawing, so a larger sample with the same `seed` starts with the same ones.
    pub fn sample(&self, count: usize, repeat: usize, seed: u64, progress: Progress<'_>) -> Vec<Point> {
        let mut rng = Rng::with_seed(seed);
        let mut permutation = || {
            let mut order = self.passes().to_vec();
            for last in (1..order.len()).rev() {
                order.swap(last, draw(&mut rng, 0..last + 1));
            }
            Pipeline::from_iter(order.repeat(repeat))
        };
        self.points((0..count).map(|_| permutation()).collect(), progress)
    }
}
