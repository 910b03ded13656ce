//! When two programs of a search count as one.

use whilec_frontend::{Program, Shape};
use whilec_transform::{PASSES, Pass};

/// Two programs may count as one only if no pass of the search can tell them apart.
#[derive(Clone, Copy)]
pub(crate) struct Identity {
    keeps_skips: bool,
}

impl Identity {
    /// The textbook's passes look past a `skip`. To any other, it may be one line too many.
    pub fn among(passes: &[Pass]) -> Identity {
        let is_textbook = |pass: &Pass| PASSES.iter().any(|textbook| textbook.name() == pass.name());
        Identity { keeps_skips: !passes.iter().all(is_textbook) }
    }

    pub fn of(self, program: &Program) -> Shape {
        if self.keeps_skips { program.shape_with_skips() } else { program.shape() }
    }
}
