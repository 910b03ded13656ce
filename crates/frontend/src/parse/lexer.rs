//! Cuts the text into tokens, and marks where each phrase starts.
//!
//! One piece of context, [`Expecting`], settles whether `end` is a closer or a variable, whether
//! `(` opens a group or an expression, and whether `%` is an operator or a comment.

use logos::Logos;

use super::comments::{self, Doubt};
use super::token::{Kind, Token, keyword};
use crate::{Diagnostic, Errors, Span};

/// After this many unknown characters, the rest of the file cannot add to the report.
const MAX_UNKNOWN: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expecting {
    /// A new phrase.
    Statement,
    /// The test after `if` or `while`: a new phrase that starts with an operand.
    Test,
    /// The first word of a statement, after the `[` of its label.
    Head,
    Operand,
    /// An operator; anything else starts a new phrase.
    Operator,
}

struct Scanner<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    expecting: Expecting,
    /// The parentheses that are open within the phrase.
    open_parens: usize,
    starts_line: bool,
    percent_is_comment: bool,
    percent_was_operator: bool,
    doubts: Vec<Doubt>,
    slashes: Vec<Span>,
}

/// The tokens, and the `//` comments that stand where an operator could.
pub(super) fn lex(text: &str) -> Result<(Vec<Token>, Vec<Span>), Errors> {
    let mut scanner = Scanner::new(text, false).scan()?;
    if scanner.percent_is_comment && scanner.percent_was_operator {
        // If `%` starts a comment anywhere in a file, it is no operator in that file.
        scanner = Scanner::new(text, true).scan()?;
    }
    comments::settle(text, &scanner.tokens, &scanner.doubts)?;
    Ok((scanner.tokens, scanner.slashes))
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, percent_is_comment: bool) -> Self {
        Scanner {
            text,
            tokens: Vec::with_capacity(text.len() / 3),
            expecting: Expecting::Statement,
            open_parens: 0,
            starts_line: true,
            percent_is_comment,
            percent_was_operator: false,
            doubts: Vec::new(),
            slashes: Vec::new(),
        }
    }

    fn scan(mut self) -> Result<Self, Errors> {
        let mut lexer = Kind::lexer(self.text);
        let mut unknown = 0;
        while let Some(kind) = lexer.next() {
            let span = Span::new(lexer.span());
            match kind.unwrap_or(Kind::Unknown) {
                Kind::Newline => self.starts_line = true,
                Kind::LineComment => {
                    let could_divide = lexer.slice() == "//" && !self.starts_line && self.ends_with_operand();
                    lexer.bump(first_line(lexer.remainder()).len());
                    self.slashes.extend(could_divide.then(|| Span::new(lexer.span())));
                }
                Kind::BlockComment => {
                    let closer = if lexer.slice() == "/*" { "*/" } else { "-}" };
                    let length =
                        lexer.remainder().find(closer).ok_or_else(|| unclosed_comment(span, closer))?;
                    self.starts_line |= lexer.remainder()[..length].contains('\n');
                    lexer.bump(length + closer.len());
                }
                Kind::Percent if !self.percent_starts_comment(lexer.remainder()) => {
                    self.push(Kind::Percent, span)
                }
                Kind::Percent | Kind::Dashes => {
                    let rest = first_line(lexer.remainder());
                    let after_operand = self.expecting == Expecting::Operator;
                    let needs_operand = matches!(self.expecting, Expecting::Operand | Expecting::Test);
                    let place =
                        comments::Place { after_operand, needs_operand, starts_line: self.starts_line };
                    self.doubts.extend(comments::doubt(self.text, span, rest, place));
                    lexer.bump(rest.len());
                }
                Kind::Name => {
                    let kind = self.word(lexer.slice());
                    if !self.extends_closer(kind, span, lexer.remainder()) {
                        self.push(kind, span);
                    }
                }
                Kind::Unknown if unknown == MAX_UNKNOWN => break,
                kind => {
                    unknown += usize::from(kind == Kind::Unknown);
                    self.push(kind, span);
                }
            }
        }
        Ok(self)
    }

    fn ends_with_operand(&self) -> bool {
        let kinds = [Kind::Name, Kind::Number, Kind::CloseParen];
        self.expecting == Expecting::Operator
            && self.tokens.last().is_some_and(|last| kinds.contains(&last.kind))
    }

    fn percent_starts_comment(&mut self, rest: &str) -> bool {
        self.percent_is_comment |=
            self.expecting != Expecting::Operator || self.starts_line || comments::is_prose(rest);
        self.percent_was_operator |= !self.percent_is_comment;
        self.percent_is_comment
    }

    /// A word that is not reserved is a keyword only where no variable could stand.
    #[inline]
    fn word(&self, word: &str) -> Kind {
        let Some(found @ (kind, _)) = keyword(word) else { return Kind::Name };
        let wants_operand = matches!(self.expecting, Expecting::Operand | Expecting::Test);
        if wants_operand && may_be_variable(word, found) { Kind::Name } else { kind }
    }

    /// Joins `end if` and `end while` into one closer, if nothing follows on the line.
    #[inline]
    fn extends_closer(&mut self, kind: Kind, span: Span, rest: &str) -> bool {
        let closer = match kind {
            Kind::If => Kind::Fi,
            Kind::While => Kind::Od,
            _ => return false,
        };
        let Some(last) = self.tokens.last_mut().filter(|last| last.kind == Kind::End) else { return false };
        let next = rest.trim_start_matches([' ', '\t']).chars().next();
        let joins = !self.starts_line && matches!(next, None | Some('\n' | ';'));
        if joins {
            (last.kind, last.span) = (closer, last.span.to(span));
        }
        joins
    }

    #[inline]
    fn push(&mut self, kind: Kind, span: Span) {
        if kind.assigns() {
            self.claim_target();
        }
        let starts_phrase = self.starts_phrase(kind);
        let at_head =
            self.expecting == Expecting::Head || (starts_phrase && self.expecting != Expecting::Test);
        if starts_phrase {
            self.open_parens = 0;
        }
        self.expecting = match kind {
            Kind::If | Kind::While => Expecting::Test,
            Kind::OpenParen if at_head => Expecting::Statement,
            Kind::CloseParen if starts_phrase => Expecting::Statement,
            Kind::OpenParen => {
                self.open_parens += 1;
                Expecting::Operand
            }
            Kind::CloseParen => {
                self.open_parens -= 1;
                Expecting::Operator
            }
            Kind::OpenBracket if at_head => Expecting::Head,
            Kind::Colon
                if self.tokens.len() <= 2
                    && self.tokens.first().is_some_and(|first| first.kind == Kind::Program) =>
            {
                Expecting::Statement
            }
            Kind::Read if !at_head => Expecting::Operator,
            Kind::Name | Kind::Number | Kind::Text | Kind::True | Kind::False => Expecting::Operator,
            Kind::Skip | Kind::CloseBracket | Kind::Label | Kind::Unknown => Expecting::Operator,
            _ if kind.is_structural() => Expecting::Statement,
            _ => Expecting::Operand,
        };
        self.tokens.push(Token { kind, starts_line: self.starts_line, starts_phrase, span });
        self.starts_line = false;
    }

    #[inline]
    fn starts_phrase(&self, kind: Kind) -> bool {
        let continues_call = || {
            let follows_name =
                self.tokens.last().is_some_and(|last| matches!(last.kind, Kind::Name | Kind::Read));
            follows_name && !self.starts_line
        };
        match (self.expecting, kind) {
            (Expecting::Statement | Expecting::Test, _) => true,
            (_, Kind::CloseParen) => self.open_parens == 0,
            (Expecting::Head | Expecting::Operand, _) => kind.is_structural(),
            (Expecting::Operator, Kind::OpenParen | Kind::OpenBracket) => !continues_call(),
            (Expecting::Operator, Kind::CloseBracket | Kind::Label) => false,
            (Expecting::Operator, Kind::Unknown) => self.starts_line,
            (Expecting::Operator, _) => !kind.is_infix(),
        }
    }

    /// In `end := 9`, the word that was taken for a keyword is a variable after all.
    #[inline]
    fn claim_target(&mut self) {
        let follows_bracket = matches!(self.tokens[..], [.., before, _] if before.kind == Kind::OpenBracket);
        let Some(last) = self.tokens.last_mut().filter(|last| last.kind != Kind::Name) else { return };
        let word = last.text(self.text);
        if keyword(word).is_some_and(|found| may_be_variable(word, found)) {
            last.kind = Kind::Name;
            last.starts_phrase &= !follows_bracket;
            self.expecting = Expecting::Operator;
        }
    }
}

/// Whether a word that [`keyword`] knows can also be a variable. One that can stand where a variable
/// can is reserved in any case.
fn may_be_variable(word: &str, (kind, reserved): (Kind, bool)) -> bool {
    !(reserved || matches!(kind, Kind::Not | Kind::True | Kind::False) || word.eq_ignore_ascii_case("read"))
}

fn first_line(text: &str) -> &str {
    &text[..text.find(['\n', '\u{85}', '\u{2028}', '\u{2029}']).unwrap_or(text.len())]
}

fn unclosed_comment(opener: Span, closer: &str) -> Errors {
    let error = Diagnostic::error("this comment is never closed").at(opener, "it starts here");
    Errors(vec![error.with_help(format!("end it with `{closer}`"))])
}
