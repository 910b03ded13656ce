//! Questions about order other than "which is best?". They are no part of the stable interface.
//!
//! | Question | Answer |
//! |---|---|
//! | Why does one pipeline beat another? | `why` |
//! | How good is a random order? | `Suite::sample` |
//! | Which passes commute? | `Suite::pairs` |
//! | How long need a pipeline be? | `Suite::lengths` |
//! | What does speed cost in size? | `Suite::frontier` |

mod frontier;
mod lengths;
mod pairs;
mod sample;
mod suite;
mod why;

pub use lengths::Length;
pub use pairs::Pair;
pub use suite::{Point, Progress, Suite};
pub use why::{Application, Cause, Check, Difference, Explanation, why};
