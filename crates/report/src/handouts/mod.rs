//! The sheet of an exercise, and its solution.

mod document;
mod on_analysis;
mod on_passes;

pub use self::document::Document;
pub use self::on_analysis::on_analysis;
pub use self::on_passes::{Application, on_passes};

/// What goes with one variant.
#[derive(Debug)]
pub struct Handouts {
    /// The task, the program and an empty table.
    pub sheet: Document,
    /// Each step, with its reason.
    pub solution: Document,
}
