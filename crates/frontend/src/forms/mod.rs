//! The forms that a program can come in, and how they are told apart.

mod lines;
pub(crate) mod refused;

use crate::parse::{Conventions, read_while};
use crate::source::check_size;
use crate::{Errors, Parsed, Program, Source, Span, bril};

/// The language that a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// WHILE, or three-address code.
    #[default]
    While,
    /// Bril as text.
    Bril,
    /// Bril as JSON.
    BrilJson,
}

impl Form {
    /// The form of `text`, told by its first few lines.
    pub fn of(text: &str) -> Form {
        if bril::starts_as_json(text) {
            Form::BrilJson
        } else if bril::starts_as_bril(text) {
            Form::Bril
        } else {
            Form::While
        }
    }

    /// Whether this is Bril, as text or as JSON.
    #[inline]
    pub fn is_bril(self) -> bool {
        matches!(self, Form::Bril | Form::BrilJson)
    }
}

/// Reads a program in any [`Form`].
pub fn read(source: &Source) -> Result<Parsed, Errors> {
    let text = source.text();
    check_size(text.len()).map_err(|error| Errors(vec![error]))?;
    let conventions = Conventions { counts_from_zero: source.counts_from_zero(), ..Conventions::default() };
    let reading = match Form::of(text) {
        Form::While => read_while(text, conventions),
        form => return bril::read(source, form),
    };
    let named_form = match source.name().to_ascii_lowercase().rsplit_once('.') {
        Some((_, "bril")) => Form::Bril,
        Some((_, "json")) => Form::BrilJson,
        _ => return reading.map_err(|errors| refused::true_cause(text, errors)),
    };
    // Bril that is empty, or broken from its first word on, is best told so.
    let is_written =
        |parsed: &Parsed| parsed.program.bodies().any(|body| body.items()[0].span != Span::default());
    reading.ok().filter(is_written).map_or_else(|| bril::read(source, named_form), Ok)
}

impl Program {
    /// As [`read`], but without the warnings.
    pub fn from_text(text: &str) -> Result<Program, Errors> {
        read(&Source::new("program", text)).map(|parsed| parsed.program)
    }

    /// The language that this was read from.
    pub fn form(&self) -> Form {
        self.form
    }

    /// Whether this is Bril. Operands then stay variables, and a variable starts with no value.
    #[inline]
    pub fn is_bril(&self) -> bool {
        self.form.is_bril()
    }
}
