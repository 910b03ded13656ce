//! `--` and `%` start comments in some courses and are operators in others.
//! Where a line makes sense both ways, reading stops rather than guess.

use hashbrown::HashSet;
use logos::Logos;

use super::token::{Kind, Token};
use super::words::keyword;
use crate::{Diagnostic, Errors, Span};

/// What stands before a comment marker.
pub(super) struct Place {
    pub after_operand: bool,
    pub needs_operand: bool,
    pub starts_line: bool,
}

/// A comment that could also be code.
pub(super) struct Doubt {
    marker: Span,
    /// The doubt stands only if this word is a variable of the program.
    if_variable: Option<Span>,
}

/// Whether `rest`, the text after a marker, opens with two plain words and has no statement on
/// its line: no operand looks like that.
pub(super) fn is_prose(rest: &str) -> bool {
    let mut lexer = Kind::lexer(rest);
    let mut is_word = |strict: bool| {
        lexer.next() == Some(Ok(Kind::Name))
            && keyword(lexer.slice()).is_none_or(|(_, reserved)| !strict && !reserved)
    };
    is_word(false) && is_word(true) && !rest.chars().take_while(|&c| c != '\n').any(|c| ";=≔←⟵".contains(c))
}

/// Whether the comment that `marker` starts, with `rest` as its text, has a second reading.
pub(super) fn doubt(source: &str, marker: Span, rest: &str, place: Place) -> Option<Doubt> {
    let dashes = &source[marker.range()] == "--";
    let touches = !rest.is_empty() && !rest.starts_with(char::is_whitespace);
    let follows_on_line = place.after_operand && !place.starts_line;
    if dashes && follows_on_line && !rest.starts_with('-') && !is_prose(rest) {
        return Some(Doubt { marker, if_variable: None });
    }
    if !(place.after_operand || (dashes && touches)) {
        return None;
    }
    let mut lexer = Kind::lexer(rest);
    let mut first = lexer.next()?.ok()?;
    if first == Kind::Minus && !dashes {
        first = lexer.next()?.ok()?;
    }
    let start = marker.range().end;
    let word = Span::new(start + lexer.span().start..start + lexer.span().end);
    let if_variable = match first {
        Kind::OpenParen if !place.starts_line => return Some(Doubt { marker, if_variable: None }),
        Kind::Number => None,
        Kind::Name => Some(word).filter(|_| !place.needs_operand),
        _ => return None,
    };
    let code_goes_on = match lexer.next() {
        None => true,
        Some(Ok(Kind::Name)) => keyword(lexer.slice()).is_some_and(|(kind, _)| kind.is_structural()),
        Some(Ok(
            Kind::Semicolon | Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket | Kind::Label,
        )) => {
            return Some(Doubt { marker, if_variable: if_variable.filter(|_| !follows_on_line) });
        }
        Some(Ok(Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash | Kind::Percent)) => true,
        Some(Ok(Kind::Becomes | Kind::Colon | Kind::Comma) | Err(())) => false,
        Some(Ok(kind)) => kind.is_infix() && !place.starts_line,
    };
    code_goes_on.then_some(Doubt { marker, if_variable })
}

/// Turns the doubts that stand into errors, now that the program's variables are known.
pub(super) fn settle(source: &str, tokens: &[Token], doubts: &[Doubt]) -> Result<(), Errors> {
    if doubts.is_empty() {
        return Ok(());
    }
    let names: HashSet<&str> =
        tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text(source)).collect();
    let standing = doubts
        .iter()
        .filter(|doubt| doubt.if_variable.is_none_or(|word| names.contains(&source[word.range()])));
    let errors: Vec<Diagnostic> =
        standing.take(Errors::MAX).map(|doubt| two_readings(source, doubt.marker)).collect();
    if errors.is_empty() { Ok(()) } else { Err(Errors(errors)) }
}

fn two_readings(source: &str, marker: Span) -> Diagnostic {
    if &source[marker.range()] == "--" {
        Diagnostic::error("`--` is ambiguous here: it could be a comment, two minus signs or a decrement")
            .at(marker, "this has more than one reading")
            .with_help(
                "write `# note` for a comment, `x - (-y)` for two signs, or `x := x - 1` to count down",
            )
    } else {
        Diagnostic::error(
            "`%` is ambiguous here: it starts comments in this file, but this could be a remainder",
        )
        .at(marker, "this has two readings")
        .with_help("write every comment as `# note`; then `a % b` is the remainder")
    }
}
