//! The forms that a program can come in, and how they are told apart.
//!
//! | Form | Reader | It gives |
//! |---|---|---|
//! | WHILE and three-address code | [`parse`](mod@crate::parse) | A program |
//! | Bril | [`bril`] | A program |
//! | Three-address code with functions | [`functions`] | WHILE |
//! | Nanjing's IR | [`nanjing`] | WHILE |
//! | Quadruples | [`quadruples`] | Three-address code |
//!
//! The last three write a [`translation`], so each check and each error of WHILE serves them too. A new form is
//! a module with a `starts` and a `read`. One that is only to be named in an error is a row in [`refused`].

mod functions;
mod lines;
mod nanjing;
mod quadruples;
pub(crate) mod refused;
mod translation;
mod writing;

pub(crate) use self::quadruples::Layout;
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
    /// Quadruples: an operator, two operands and a result in each row.
    Quadruples,
    /// The IR of Nanjing University's compiler lab.
    Nanjing,
}

impl Form {
    /// The form of `text`, told by its first few lines.
    pub fn of(text: &str) -> Form {
        if bril::starts_as_json(text) {
            Form::BrilJson
        } else if bril::starts_as_bril(text) {
            Form::Bril
        } else if nanjing::starts(text) {
            Form::Nanjing
        } else if quadruples::starts(text) {
            Form::Quadruples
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
    check_size(text.len())?;
    let conventions = Conventions { counts_from_zero: source.counts_from_zero(), ..Conventions::default() };
    let form = Form::of(text);
    let marked = |mut parsed: Parsed| {
        parsed.program.form = form;
        parsed.program.procedures.iter_mut().for_each(|body| body.form = form);
        parsed
    };
    let reading = match form {
        Form::While => read_statements(text, conventions),
        Form::Bril | Form::BrilJson => return bril::read(source, form),
        Form::Nanjing => nanjing::read(text).map(marked),
        // WHILE can start with what looks like a row, such as the comment `(*, a note *)`.
        Form::Quadruples => quadruples::read(text, conventions).map(marked).or_else(|errors| {
            let has_code = |parsed: &Parsed| parsed.program.size() > 0;
            read_statements(text, conventions).ok().filter(has_code).ok_or(errors)
        }),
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

/// WHILE, or three-address code that may have functions. Of those, only bare labels can also be read as WHILE.
fn read_statements(text: &str, conventions: Conventions) -> Result<Parsed, Errors> {
    let plain = read_while(text, conventions);
    let may_have_functions = match &plain {
        Ok(parsed) => parsed.program.place_named_main().is_some(),
        Err(errors) => !errors.is_about_a_limit(),
    };
    may_have_functions.then(|| functions::read(text, conventions)).flatten().unwrap_or(plain)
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

    /// This main program in the [form](Self::form) that it was read from, or as canonical text without labels if it
    /// has come to say what that form cannot. Bril is text.
    pub fn to_own_form(&self) -> String {
        let written = match self.form {
            Form::Quadruples => self.to_quadruples().ok(),
            Form::Nanjing => self.to_nanjing(&[], &[]).ok(),
            _ => None,
        };
        written.unwrap_or_else(|| self.to_text(false))
    }

    fn place_named_main(&self) -> Option<&str> {
        self.symbols.targets.iter().find(|name| name.eq_ignore_ascii_case("main"))
    }

    /// The name of a place that would start the function `main`, if this body were read again from `text`.
    /// That comes about when a pass has removed the last jump to it.
    pub(crate) fn false_main(&self, text: &str) -> Option<&str> {
        self.place_named_main().filter(|_| functions::read(text, Conventions::default()).is_some())
    }

    /// Whether this is Bril. Operands then stay variables, and a variable starts with no value.
    #[inline]
    pub fn is_bril(&self) -> bool {
        self.form.is_bril()
    }
}
