//! Why a command ends early, and the exit status that goes with it.

use std::io;
use std::path::Path;

use whilec_frontend::printable;
use whilec_transform::{NoFixedPoint, PipelineError};

pub const FAULT: u8 = 1;
pub const USAGE: u8 = 2;
pub const UNDECIDED: u8 = 3;

#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    /// What is still to be written to standard error, as whole lines.
    pub report: String,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    /// A fault in the user's program, or a check that it fails.
    pub fn fault(message: impl AsRef<str>) -> Failure {
        Failure { status: FAULT, report: format!("error: {}\n", printable(message.as_ref())) }
    }

    pub fn usage(message: impl AsRef<str>) -> Failure {
        Failure { status: USAGE, ..Failure::fault(message) }
    }

    /// `action` is "read" or "write".
    pub fn file(action: &str, path: &Path, error: &io::Error) -> Failure {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Failure::usage(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// All that there is to say has been written.
    pub fn reported(status: u8) -> Failure {
        Failure { status, report: String::new() }
    }
}

/// An error in writing the results. A reader that has seen enough and gone is none.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::reported(0),
            _ => Failure::file("write", Path::new("the output"), &error),
        }
    }
}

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
