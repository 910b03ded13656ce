//! From text to a program, in three layers.
//!
//! The lexer cuts the text into *phrases*: a simple statement, a test, or one structural word such
//! as `do`. The grammar reads one phrase. The structure puts phrases together on a stack, so that
//! an error spoils only its own phrase and deep nesting needs no recursion.
//!
//! Once all is read, `link` matches the calls with the procedures, and `lift` takes them out of expressions.
//!
//! A new spelling is a row in `token`. A new simple statement is a rule in `grammar`, and a new
//! compound one a rule in `structure`.

mod ahead;
mod builder;
mod closers;
mod comments;
mod cursor;
mod doubts;
mod explain;
mod findings;
mod frames;
mod grammar;
mod header;
mod jumps;
mod layout;
mod lexer;
mod lift;
mod link;
mod phrases;
mod scopes;
mod sorts;
mod structure;
mod token;
mod types;

use self::findings::MAX_WARNINGS;
pub use self::findings::Parsed;
use crate::names::normalized;
use crate::{Diagnostic, Errors, Form, Program, Severity, Source, Statement};

/// Reads WHILE in any of the supported spellings, or Bril.
pub fn read(source: &Source) -> Result<Parsed, Errors> {
    crate::source::check_size(source.text().len()).map_err(|error| Errors(vec![error]))?;
    let as_bril =
        |form| crate::bril::read(source, form).map(|program| Parsed { program, warnings: Vec::new() });
    match Form::of(source.text()) {
        // Bril that is broken from its first word on is best told so.
        Form::While => read_while(source.text()).or_else(|errors| {
            if source.name().ends_with(".bril") { as_bril(Form::Bril) } else { Err(errors) }
        }),
        form => as_bril(form),
    }
}

fn read_while(text: &str) -> Result<Parsed, Errors> {
    let lexer::Lexed { tokens, slashes, zero_fraction } = lexer::lex(text)?;
    let divisions = doubts::divisions(text, &tokens, &slashes);
    let mut parsed = structure::read(text, &tokens).map_err(|errors| {
        let cause = divisions.iter().find(|&&(_, breaks_program)| breaks_program);
        cause.map_or(errors, |(cause, _)| {
            Errors(vec![Diagnostic { severity: Severity::Error, ..cause.clone() }])
        })
    })?;
    parsed.warnings.extend(divisions.into_iter().map(|(warning, _)| warning).take(MAX_WARNINGS));
    parsed.warnings.extend(doubts::twin_names(text, &tokens));
    parsed.warnings.extend(zero_fraction.map(doubts::zero_fraction));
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
