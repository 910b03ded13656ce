//! The head of a procedure or a function, in all its spellings.
//!
//! Its words are no keywords anywhere else, so it goes by their text and not by their kinds.

use super::cursor::Cursor;
use super::explain::{error, expected};
use super::token::{Kind, Token};
use super::words::{head_word, keyword};
use crate::Diagnostic;

const FORM: &str = "proc f(val a, b, res r) is … end";

#[derive(Default)]
pub(super) struct Header {
    /// The word before the name, in lower case, or nothing.
    pub word: String,
    /// Each parameter as it is written, with whether it is a result.
    pub parameters: Vec<(Token, bool)>,
    /// The types that are named.
    pub sorts: Vec<Token>,
    /// Whether `val`, `res` or `returns` is written.
    pub has_modes: bool,
    /// Whether a `;` starts the results, as in `f(a, b; r)`, with no such word.
    pub has_bare_results: bool,
}

/// Whether a definition comes next: after a word such as `proc` or a type, or as `f(a, b) {`.
pub(super) fn starts_definition(cursor: &Cursor<'_>) -> bool {
    let opens = |ahead| cursor.sees(ahead, |kind| kind == Kind::OpenParen);
    match cursor.rest()[0].kind {
        Kind::Define => true,
        Kind::Declare => {
            opens(2) && cursor.sees(1, |kind| kind == Kind::Name) && !cursor.rest()[2].starts_phrase
        }
        Kind::Name if opens(1) => {
            let is_inside =
                |kind: &Kind| !kind.is_structural() && !matches!(kind, Kind::OpenParen | Kind::CloseParen);
            let mut after = cursor.rest()[2..].iter().map(|token| token.kind).skip_while(is_inside);
            // A call that ends its line may have a group after it.
            matches!(
                (after.next(), after.next()),
                (Some(Kind::CloseParen), Some(Kind::OpenBrace | Kind::Begin))
            ) && cursor.rest()[2..].iter().take_while(|token| token.kind != Kind::CloseParen).all(|token| {
                !token.kind.is_infix() && token.kind != Kind::Number
                    || matches!(token.kind, Kind::Comma | Kind::Colon)
            })
        }
        _ => false,
    }
}

struct Reader<'a, 'b> {
    source: &'a str,
    cursor: &'b mut Cursor<'a>,
    header: Header,
}

/// Reads up to the word that starts the body, and gives the name too.
pub(super) fn read<'a>(source: &'a str, cursor: &mut Cursor<'a>) -> Result<(Token, Header), Diagnostic> {
    let word = cursor.take(Kind::Define).or_else(|| cursor.take(Kind::Declare));
    let word = word.map_or(String::new(), |word| word.text(source).to_ascii_lowercase());
    let mut reader = Reader { source, cursor, header: Header { word, ..Header::default() } };
    let name = reader.name("the name of the procedure")?;
    let kind = keyword(name.text(source)).map(|(kind, _)| kind).or_else(|| head_word(name.text(source)));
    // A statement that calls it would be taken for one of these.
    if matches!(
        kind,
        Some(Kind::Print | Kind::Read | Kind::Assert | Kind::Assume | Kind::Return | Kind::Param)
    ) {
        let message = format!("{} is a statement, so no procedure can have that name", name.quoted(source));
        return Err(error(message, name.span, "defined here", "choose another name"));
    }
    reader.parameters(false)?;
    if reader.cursor.peek().is_some_and(|word| word.text(source) == "returns") {
        reader.cursor.skip();
        reader.header.has_modes = true;
        reader.parameters(true)?;
    }
    if reader.cursor.take(Kind::Colon).is_some() {
        reader.sort()?;
    }
    reader.cursor.take(Kind::Equals);
    Ok((name, reader.header))
}

impl Reader<'_, '_> {
    fn is_at_name(&self) -> bool {
        self.cursor.peek().map(|token| token.text(self.source)).is_some_and(|text| {
            text.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && keyword(text).is_none_or(|(_, reserved)| !reserved)
        })
    }

    fn name(&mut self, what: &str) -> Result<Token, Diagnostic> {
        let name = self.cursor.peek().filter(|_| self.is_at_name());
        name.inspect(|_| self.cursor.skip()).ok_or_else(|| expected(what, self.cursor.previous(), FORM))
    }

    fn sort(&mut self) -> Result<(), Diagnostic> {
        self.name("a type").map(|sort| self.header.sorts.push(sort))
    }

    /// A list in parentheses, if one comes next.
    fn parameters(&mut self, mut are_results: bool) -> Result<(), Diagnostic> {
        if self.cursor.take(Kind::OpenParen).or_else(|| self.cursor.take(Kind::OpenResults)).is_none() {
            return Ok(());
        }
        while self.cursor.take(Kind::CloseParen).is_none() {
            if self.cursor.take(Kind::Yields).or_else(|| self.cursor.take(Kind::Semicolon)).is_some() {
                self.header.has_bare_results = !self.header.has_modes && self.header.sorts.is_empty();
                are_results |= self.header.has_bare_results;
                continue;
            }
            let name = self.name("a parameter or `)`")?;
            // `val`, `res` and a type come before a name.
            let is_prefix = name.kind != Kind::Place && self.is_at_name();
            match name.text(self.source) {
                mode @ ("val" | "res") if is_prefix => {
                    (self.header.has_modes, are_results) = (true, mode == "res")
                }
                "int" | "bool" | "float" | "double" | "long" if is_prefix => self.header.sorts.push(name),
                "void" if matches!(self.header.word.as_str(), "int" | "void" | "") => {}
                "var" | "ref" | "inout" | "out" if is_prefix => {
                    return Err(expected("`val` or `res`", name, FORM));
                }
                _ => {
                    self.header.parameters.push((name, are_results));
                    if name.kind == Kind::Place || self.cursor.take(Kind::Colon).is_some() {
                        self.sort()?;
                    }
                    let is_mode = |word: Token| matches!(word.text(self.source), "val" | "res");
                    if self.cursor.take(Kind::Comma).is_none()
                        && self.is_at_name()
                        && !self.cursor.peek().is_some_and(is_mode)
                    {
                        return Err(expected("`,`", self.cursor.previous(), FORM));
                    }
                }
            }
        }
        Ok(())
    }
}
