//! What reading gives: a program with its warnings, or errors.

use crate::{Diagnostic, Errors, Program, Severity, Span};

/// How many warnings of one kind a file gets.
pub(super) const MAX_WARNINGS: usize = 5;

/// A program that was read, with what looked doubtful in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The program.
    pub program: Program,
    /// Places that may not mean what their author thinks.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Findings {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Findings {
    pub fn are_full(&self) -> bool {
        self.errors.len() >= Errors::MAX
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    pub fn error(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    /// Reports a fault of structure, unless an earlier error may have caused it.
    pub fn error_if_first(&mut self, error: impl FnOnce() -> Diagnostic) {
        if self.errors.is_empty() {
            self.errors.push(error());
        }
    }

    /// Says which of two meanings was taken, unless that has been said.
    pub fn note(&mut self, message: &str, span: Span, help: &str) {
        if self.warnings.iter().all(|known| known.message != message) {
            self.warnings.push(Diagnostic::new(Severity::Note, message).at(span, "here").with_help(help));
        }
    }

    pub fn warn(&mut self, warning: Option<Diagnostic>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.extend(warning);
        }
    }

    /// `finish` is asked for the program only if there has been no error.
    pub fn conclude(
        self,
        finish: impl FnOnce() -> Result<Program, Vec<Diagnostic>>,
    ) -> Result<Parsed, Errors> {
        let program = if self.errors.is_empty() { finish() } else { Err(self.errors) };
        let program = program.map_err(|errors| Errors(errors.into_iter().take(Errors::MAX).collect()))?;
        Ok(Parsed { program, warnings: self.warnings })
    }
}
