//! From text to a program, in three layers.
//!
//! The lexer cuts the text into *phrases*: a simple statement, a test, or one structural word such
//! as `do`. The grammar reads one phrase. The structure puts phrases together on a stack, so that
//! an error spoils only its own phrase and deep nesting needs no recursion.

mod builder;
mod closers;
mod comments;
mod declarations;
mod doubts;
mod explain;
mod grammar;
mod layout;
mod lexer;
mod structure;
mod token;

use crate::names::normalized;
use crate::{Diagnostic, Errors, Program, Severity, Source, Statement};

/// How many warnings of one kind a file gets.
const MAX_WARNINGS: usize = 5;

/// A program that was read, with what looked doubtful in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The program.
    pub program: Program,
    /// Places that may not mean what their author thinks.
    pub warnings: Vec<Diagnostic>,
}

/// Reads a program in any of the supported spellings.
pub fn read(source: &Source) -> Result<Parsed, Errors> {
    crate::source::check_size(source.text().len()).map_err(|error| Errors(vec![error]))?;
    let text = source.text();
    let (tokens, slashes) = lexer::lex(text)?;
    let divisions = doubts::divisions(text, &tokens, &slashes);
    let mut parsed = structure::read(text, &tokens).map_err(|errors| {
        let cause = divisions.iter().find(|&&(_, breaks_program)| breaks_program);
        cause.map_or(errors, |(cause, _)| {
            Errors(vec![Diagnostic { severity: Severity::Error, ..cause.clone() }])
        })
    })?;
    parsed.warnings.extend(divisions.into_iter().map(|(warning, _)| warning).take(MAX_WARNINGS));
    parsed.warnings.extend(doubts::twin_names(text, &tokens));
    Ok(parsed)
}

impl Program {
    /// As [`read`], but without the warnings.
    pub fn from_text(text: &str) -> Result<Program, Errors> {
        read(&Source::new("program", text)).map(|parsed| parsed.program)
    }
}

/// Whether `text` can be the name of a variable.
pub fn is_name(text: &str) -> bool {
    Program::from_text(&format!("read {text}")).is_ok_and(|program| match program.items() {
        [item] => matches!(item.statement(), Statement::Read(var) if program.name(var) == normalized(text)),
        _ => false,
    })
}
