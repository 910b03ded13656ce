//! In a file without line numbers, `goto 7` counts statements. Most tools count from 1, and some from 0.

use super::token::{Kind, Token};
use crate::{Diagnostic, Id, Pos, Program, Severity, Statement};

fn has_numbers(source: &str, tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.kind == Kind::Label || token.is_line_number(source))
}

/// The numbers that are jumped to, if they count statements.
pub(crate) fn counted_jumps(source: &str, tokens: &[Token]) -> Vec<Token> {
    let mut numbers = Vec::new();
    for (at, _) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Goto) {
        let place = tokens[at + 1..].iter().find(|token| token.kind != Kind::OpenParen);
        numbers.extend(place.filter(|place| place.kind == Kind::Number));
    }
    if numbers.is_empty() || has_numbers(source, tokens) { Vec::new() } else { numbers }
}

/// The note for a file that counts from 0, as one of its `jumps` shows.
pub(super) fn starts_at_zero(source: &str, jumps: &[Token]) -> Option<Diagnostic> {
    let zero = jumps.iter().find(|number| number.text(source).parse() == Ok(0))?;
    let note = Diagnostic::new(Severity::Note, "jumps are read as counting the statements from 0");
    Some(note.at(zero.span, "this goes to the first").with_help("`--first-line 0` says so outright"))
}

/// A warning if counting from 1 has made a jump go to itself.
pub(super) fn jump_to_itself(program: &Program) -> Option<Diagnostic> {
    let goes_to_itself = |&(pos, jump): &(Pos, Statement)| {
        let target = jump.target().filter(|&target| pos.index() > 0 && !program.is_written(target));
        target.is_some_and(|target| program.statement(Pos::new(pos.index() - 1)) == Statement::Target(target))
    };
    let (pos, _) = program.statements().find(goes_to_itself)?;
    let warning = Diagnostic::warning("this jump goes to itself, since the statements are counted from 1");
    let help = "if the file counts from 0, give `--first-line 0`; or number its lines";
    Some(warning.at(program[pos].span, format!("this is statement {}", program[pos].label)).with_help(help))
}
