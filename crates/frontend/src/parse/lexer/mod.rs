//! Cuts the text into tokens, and marks where each phrase starts.
//!
//! One piece of context, [`Expecting`], settles whether `end` is a closer or a variable, whether
//! `(` opens a group or an expression, and whether `%` is an operator or a comment.

mod naming;
mod phrasing;

use std::cell::OnceCell;

use logos::{Lexer, Logos};

use super::ahead;
use super::comments::{self, Doubt};
use super::token::{Kind, Token};
use super::words::{head_word, keyword};
use crate::source::check_count;
use crate::{Diagnostic, Errors, MAX_TOKENS, Span};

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

/// The tokens of a text, and the places in it that may not mean what they seem to.
#[derive(Default)]
pub(crate) struct Lexed {
    pub tokens: Vec<Token>,
    /// The `//` comments that stand where an operator could.
    pub slashes: Vec<Span>,
    /// The first number that is written like `1.0`.
    pub zero_fraction: Option<Span>,
}

struct Scanner<'a> {
    text: &'a str,
    found: Lexed,
    /// Whether the latest token could be the first of a statement.
    was_head: bool,
    expecting: Expecting,
    /// The parentheses that are open within the phrase.
    open_parens: usize,
    /// Whether the outermost of them holds the arguments of a statement such as `f(a; r)`.
    is_in_call: bool,
    starts_line: bool,
    percent_is_comment: bool,
    percent_was_operator: bool,
    has_procedure_named_call: OnceCell<bool>,
    doubts: Vec<Doubt>,
}

pub(crate) fn lex(text: &str) -> Result<Lexed, Errors> {
    let mut scanner = Scanner::new(text, false).scan()?;
    if scanner.percent_is_comment && scanner.percent_was_operator {
        // If `%` starts a comment anywhere in a file, it is no operator in that file.
        scanner = Scanner::new(text, true).scan()?;
    }
    comments::settle(text, &scanner.found.tokens, &scanner.doubts)?;
    Ok(scanner.found)
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str, percent_is_comment: bool) -> Self {
        Scanner {
            text,
            found: Lexed {
                tokens: Vec::with_capacity((text.len() / 3).min(MAX_TOKENS + 2)),
                ..Lexed::default()
            },
            was_head: false,
            expecting: Expecting::Statement,
            open_parens: 0,
            is_in_call: false,
            starts_line: true,
            percent_is_comment,
            percent_was_operator: false,
            has_procedure_named_call: OnceCell::new(),
            doubts: Vec::new(),
        }
    }

    fn scan(mut self) -> Result<Self, Errors> {
        let mut lexer = Kind::lexer(self.text);
        let mut unknown = 0;
        while let Some(kind) = lexer.next() {
            if self.found.tokens.len() > MAX_TOKENS {
                break;
            }
            let span = Span::new(lexer.span());
            match kind.unwrap_or(Kind::Unknown) {
                Kind::Newline => {
                    self.starts_line = true;
                    if self.last_is(Kind::Return) || self.last_is(Kind::Fail) {
                        self.expecting = Expecting::Statement;
                    }
                }
                Kind::Number | Kind::OpenParen if self.starts_line && self.takes_line_number(&mut lexer) => {}
                Kind::OpenParen if self.may_start_statement() && ahead::are_results(lexer.remainder()) => {
                    self.push(Kind::OpenResults, span)
                }
                Kind::Semicolon if self.open_parens == 1 && self.is_in_call => self.push(Kind::Yields, span),
                Kind::Dashes if self.is_after_head(span) && ahead::ends_statement(lexer.remainder()) => {
                    self.push(Kind::Step, span)
                }
                Kind::Number => {
                    if let Some(length) = ahead::zero_fraction(lexer.remainder()) {
                        lexer.bump(length);
                        self.found.zero_fraction.get_or_insert(Span::new(lexer.span()));
                    }
                    self.push(Kind::Number, Span::new(lexer.span()));
                }
                Kind::Colon if lexer.slice() == ":" && self.claim_place() => {}
                Kind::LineComment if lexer.slice() == "#" && self.takes_literal(lexer.remainder()) => {}
                Kind::LineComment => {
                    let could_divide = lexer.slice() == "//" && !self.starts_line && self.ends_with_operand();
                    lexer.bump(first_line(lexer.remainder()).len());
                    self.found.slashes.extend(could_divide.then(|| Span::new(lexer.span())));
                }
                Kind::BlockComment => {
                    let closer = match lexer.slice() {
                        "/*" => "*/",
                        "(*" => "*)",
                        _ => "-}",
                    };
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
                Kind::Name => self.word(&mut lexer),
                Kind::Unknown if unknown == MAX_UNKNOWN => break,
                kind => {
                    unknown += usize::from(kind == Kind::Unknown);
                    self.push(kind, span);
                }
            }
        }
        check_count(self.found.tokens.len(), MAX_TOKENS, "tokens")?;
        Ok(self)
    }

    /// Whether a `#` before `rest` marks a literal, as in `RETURN #5`, and starts no comment.
    fn takes_literal(&self, rest: &str) -> bool {
        matches!(self.expecting, Expecting::Operand | Expecting::Test)
            && !self.starts_line
            && ahead::is_whole_number(first_line(rest))
    }

    fn ends_with_operand(&self) -> bool {
        let kinds = [Kind::Name, Kind::Number, Kind::CloseParen];
        self.expecting == Expecting::Operator
            && self.found.tokens.last().is_some_and(|last| kinds.contains(&last.kind))
    }

    fn percent_starts_comment(&mut self, rest: &str) -> bool {
        self.percent_is_comment |= self.expecting != Expecting::Operator
            || self.starts_line
            || (comments::is_prose(rest) && !self.goes_on_after_one_word(rest));
        self.percent_was_operator |= !self.percent_is_comment;
        self.percent_is_comment
    }

    /// Whether the second word of `rest` belongs to the statement at hand, as in `if a % b goto L`.
    fn goes_on_after_one_word(&self, rest: &str) -> bool {
        let second = rest.split_whitespace().nth(1).unwrap_or_default();
        let latest = |test: fn(&Token) -> bool| {
            self.found.tokens.iter().rfind(|token| test(token)).map(|token| token.kind)
        };
        let opener = || latest(|token| token.kind.is_structural());
        match if second == "go" { Some(Kind::Goto) } else { head_word(second) } {
            Some(Kind::Goto) => matches!(opener(), Some(Kind::If | Kind::Unless)),
            Some(Kind::To) => opener() == Some(Kind::For),
            Some(Kind::In) => {
                latest(|token| token.starts_phrase) == Some(Kind::Declare)
                    && first_line(rest).split_whitespace().nth(2).is_none_or(|word| keyword(word).is_some())
            }
            Some(Kind::Until) => latest(|token| token.kind == Kind::Repeat).is_some(),
            kind => kind == Some(Kind::Elif),
        }
    }

    #[inline]
    fn last_is(&self, kind: Kind) -> bool {
        self.found.tokens.last().is_some_and(|last| last.kind == kind)
    }

    fn may_start_statement(&self) -> bool {
        self.expecting == Expecting::Statement
            || (self.expecting == Expecting::Operator && self.open_parens == 0 && self.starts_line)
    }

    /// Whether the line goes on inside the parentheses of a call or of the head of a procedure.
    #[inline]
    fn is_in_list(&self) -> bool {
        self.is_in_call && self.open_parens > 0 && !self.starts_line
    }

    /// Whether `span` touches a name that starts a statement.
    fn is_after_head(&self, span: Span) -> bool {
        let touches = |last: &Token| last.kind == Kind::Name && last.span.end == span.start;
        self.was_head && self.found.tokens.last().is_some_and(touches)
    }

    fn takes_line_number(&mut self, lexer: &mut Lexer<'a, Kind>) -> bool {
        let start = lexer.span().start;
        let Some((digits, end)) =
            ahead::line_number(&self.text[start..]).filter(|_| self.may_start_statement())
        else {
            return false;
        };
        lexer.bump(start + end - lexer.span().end);
        self.push(Kind::Place, Span::new(start + digits.start..start + digits.end));
        true
    }
}

fn first_line(text: &str) -> &str {
    &text[..text.find(['\n', '\u{85}', '\u{2028}', '\u{2029}']).unwrap_or(text.len())]
}

fn unclosed_comment(opener: Span, closer: &str) -> Errors {
    let error = Diagnostic::error("this comment is never closed").at(opener, "it starts here");
    Errors(vec![error.with_help(format!("end it with `{closer}`"))])
}
