//! Why a request ends early, and the exit status that goes with it.

use std::fmt;

use whilec_frontend::Diagnostic;
use whilec_frontend::words::printable;
use whilec_transform::{NoFixedPoint, PipelineError};

/// The status for a fault in the user's program, or a check that it fails.
pub const FAULT: u8 = 1;
/// The status for a request that makes no sense, or a file that cannot be read or written.
pub const USAGE: u8 = 2;
/// The status for a question that could not be decided.
pub const UNDECIDED: u8 = 3;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The exit status.
    pub status: u8,
    /// The cause in one line, with no colour.
    pub cause: String,
    /// What is still to be told, as whole lines.
    pub report: String,
    /// Whether a pass was caught changing what the program does, or has given no program.
    pub is_miscompile: bool,
}

/// A result, or the reason for none.
pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// A failure with the status [`FAULT`].
    pub fn fault(message: impl AsRef<str>) -> Failure {
        let cause = printable(message.as_ref());
        Failure { report: format!("error: {cause}\n"), cause, ..Failure::reported(FAULT) }
    }

    /// A failure with the status [`USAGE`].
    pub fn usage(message: impl AsRef<str>) -> Failure {
        Failure { status: USAGE, ..Failure::fault(message) }
    }

    /// The file `name` is no text that could be a program.
    pub fn undecodable(name: &str, error: &Diagnostic) -> Failure {
        Failure {
            report: error.render_unplaced(name),
            ..Failure::fault(format!("{name}: {}", error.message))
        }
    }

    /// All that there is to say has been told.
    pub fn reported(status: u8) -> Failure {
        Failure { status, cause: String::new(), report: String::new(), is_miscompile: false }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Failure {}

impl From<PipelineError> for Failure {
    fn from(error: PipelineError) -> Failure {
        Failure::usage(error.to_string())
    }
}

impl From<NoFixedPoint> for Failure {
    fn from(error: NoFixedPoint) -> Failure {
        Failure::fault(error.to_string())
    }
}
