//! Abstract values that several analyses, and the prover, compute with.

mod bounds;
mod interval;
mod orders;
mod polynomial;

pub use bounds::Bounds;
pub use interval::Interval;
pub use orders::Orders;
pub use polynomial::Polynomial;
