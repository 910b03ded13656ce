//! The analyses of the course, one to a file.

mod available;
mod constants;
mod copies;
mod dominators;
mod dubious;
mod environment;
mod exposed;
pub(crate) mod expressions;
mod faint;
pub(crate) mod guards;
mod intervals;
mod live;
mod reaching;
mod signs;
mod sites;
mod unavailable;
mod very_busy;

pub use available::AvailableExpressions;
pub(crate) use constants::holds;
pub use constants::{Constant, ConstantPropagation};
pub use copies::{Copies, CopyFact};
pub use dominators::Dominators;
pub use dubious::DubiousValues;
pub use environment::Environment;
pub use exposed::UpwardsExposedUses;
pub use faint::FaintVariables;
pub use intervals::IntervalAnalysis;
pub use live::LiveVariables;
pub use reaching::ReachingDefinitions;
pub use signs::{DetectionOfSigns, Signs};
pub use sites::Site;
pub use unavailable::UnavailableExpressions;
pub use very_busy::VeryBusyExpressions;

pub use crate::domains::Bounds;
