//! Seeded programs for tests and benchmarks. The same seed always gives the same program.

mod addressing;
mod calling;
mod idioms;
mod lecture;
mod lookalikes;
mod mutant;
mod pointing;
mod priced;
mod tricky;
mod typed;
mod workload;

pub use addressing::addressing;
pub use calling::calling;
pub use idioms::idiomatic;
#[doc(hidden)]
pub use lecture::{Motif, Recipe, lecture};
pub use mutant::mutant;
pub use pointing::pointing;
pub use priced::priced;
pub use tricky::{tangled, tricky};
pub use typed::{tempting, typed};
pub use workload::{Workload, workload};

fn pick<T: Copy>(rng: &mut fastrand::Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}
