//! From text to a program, in three layers.
//!
//! The lexer cuts the text into *phrases*: a simple statement, a test, or one structural word such
//! as `do`. The grammar reads one phrase. The structure puts phrases together on a stack, so that
//! an error spoils only its own phrase and deep nesting needs no recursion.
//!
//! Once all is read, `params` and `link` match the calls with the procedures, and `lift` takes them out of expressions.
//!
//! A new spelling is a row in `token` or `words`. A new simple statement is a rule in `grammar`, and a new
//! compound one a rule in `structure`.

mod ahead;
mod builder;
mod built_ins;
mod closers;
mod comments;
pub(crate) mod counted_jumps;
mod cursor;
mod doubts;
mod expected;
pub(crate) mod explain;
mod findings;
mod frames;
mod grammar;
mod header;
mod jumps;
mod layout;
pub(crate) mod lexer;
mod lift;
mod link;
mod params;
mod phrases;
mod scopes;
mod sorts;
mod structure;
pub(crate) mod token;
mod types;
pub(crate) mod words;

pub(crate) use self::built_ins::RANDOM_WORDS;
use self::findings::MAX_WARNINGS;
pub use self::findings::Parsed;
use crate::names::normalized;
use crate::{Diagnostic, Errors, Program, Severity, Statement};

/// What the text of a program does not say.
#[derive(Clone, Copy, Default)]
pub(crate) struct Conventions {
    /// Whether the first statement is number 0, and not 1. `None` leaves that to the jumps.
    pub counts_from_zero: Option<bool>,
    /// Whether the latest `param` is the first argument of a call, and not the last.
    pub reverses_arguments: bool,
}

/// Reads WHILE in any of its spellings, three-address code among them.
pub(crate) fn read_while(text: &str, mut conventions: Conventions) -> Result<Parsed, Errors> {
    let lexer::Lexed { tokens, slashes, zero_fraction } = lexer::lex(text)?;
    let divisions = doubts::divisions(text, &tokens, &slashes);
    let guessed_jumps = match conventions.counts_from_zero {
        None => counted_jumps::counted_jumps(text, &tokens),
        Some(_) => Vec::new(),
    };
    let zero_note = counted_jumps::starts_at_zero(text, &guessed_jumps);
    conventions.counts_from_zero.get_or_insert(zero_note.is_some());
    let mut parsed = structure::read(text, &tokens, conventions).map_err(|errors| {
        let cause = divisions.iter().find(|&&(_, breaks_program)| breaks_program);
        cause.map_or(errors, |(cause, _)| {
            Errors(vec![Diagnostic { severity: Severity::Error, ..cause.clone() }])
        })
    })?;
    parsed.program.record_form();
    parsed.warnings.extend(divisions.into_iter().map(|(warning, _)| warning).take(MAX_WARNINGS));
    if !guessed_jumps.is_empty() {
        parsed.warnings.extend(zero_note.or_else(|| counted_jumps::jump_to_itself(&parsed.program)));
    }
    parsed.warnings.extend(doubts::twin_names(text, &tokens));
    parsed.warnings.extend(doubts::function_heads(&parsed.program, text, &tokens));
    parsed.warnings.extend(zero_fraction.map(doubts::zero_fraction));
    Ok(parsed)
}

/// Whether `name` means anything to WHILE, in any place or in any kind of file.
pub(crate) fn is_word(name: &str) -> bool {
    words::keyword(name).is_some()
        || words::head_word(name).is_some()
        || words::is_exit(name)
        || built_ins::BuiltIn::named(name).is_some()
}

/// Whether `text` can be the name of a variable.
pub fn is_name(text: &str) -> bool {
    Program::from_text(&format!("read {text}")).is_ok_and(|program| match program.items() {
        [item] => matches!(item.statement(), Statement::Read(var) if program.name(var) == normalized(text)),
        _ => false,
    })
}
