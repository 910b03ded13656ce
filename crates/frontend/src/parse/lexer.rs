//! Cuts the text into tokens, and marks where each phrase starts.
//!
//! One piece of context, [`Expecting`], settles whether `end` is a closer or a variable, whether
//! `(` opens a group or an expression, and whether `%` is an operator or a comment.

use logos::{Lexer, Logos};

use super::ahead;
use super::comments::{self, Doubt};
use super::token::{Kind, Token, head_word, keyword};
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
pub(super) struct Lexed {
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
    doubts: Vec<Doubt>,
}

pub(super) fn lex(text: &str) -> Result<Lexed, Errors> {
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

    #[inline]
    fn word(&mut self, lexer: &mut Lexer<'a, Kind>) {
        let (word, rest, span) = (lexer.slice(), lexer.remainder(), Span::new(lexer.span()));
        let wants_operand =
            matches!(self.expecting, Expecting::Operand | Expecting::Test) || self.is_in_list();
        // A word that is not reserved is a keyword only where no variable could stand.
        let kind = match keyword(word) {
            Some(found) if may_be_variable(word, found) && (wants_operand || ahead::is_store(rest)) => {
                Kind::Name
            }
            Some((kind, _)) => kind,
            None if wants_operand => self.operand_word(word, rest),
            None if self.last_is(Kind::Program) => Kind::Name,
            None => match head_word(word) {
                Some(Kind::Fail) if rest.starts_with('(') => Kind::Name,
                Some(kind) if !ahead::is_store(rest) => kind,
                _ if self.takes_two_words(lexer) => return,
                _ => self.after_operand(word, span),
            },
        };
        if !self.extends_closer(kind, span, rest) {
            self.push(kind, span);
        }
    }

    /// Only in `x := call f, 1` is a word in the place of an operand no name.
    #[inline]
    fn operand_word(&self, word: &str, rest: &str) -> Kind {
        let follows_assignment = || self.found.tokens.last().is_some_and(|last| last.kind.assigns());
        let names_callee = || ahead::next_name(rest).is_some_and(|name| head_word(&rest[name]).is_none());
        if word.eq_ignore_ascii_case("call") && follows_assignment() && names_callee() {
            Kind::Call
        } else {
            Kind::Name
        }
    }

    /// Takes `go to` and `label L`.
    #[inline]
    fn takes_two_words(&mut self, lexer: &mut Lexer<'a, Kind>) -> bool {
        let (word, rest, end) = (lexer.slice(), lexer.remainder(), lexer.span().end);
        let (is_go, is_label) = (word.eq_ignore_ascii_case("go"), word.eq_ignore_ascii_case("label"));
        let Some(next) = (is_go || is_label).then(|| ahead::next_word(rest)).flatten() else { return false };
        if is_label
            && keyword(&rest[next.clone()]).is_none_or(|found| may_be_variable(&rest[next.clone()], found))
        {
            lexer.bump(next.end + usize::from(rest[next.end..].starts_with(':')));
            self.push(Kind::Place, Span::new(end + next.start..end + next.end));
        } else if is_go && rest[next.clone()].eq_ignore_ascii_case("to") {
            lexer.bump(next.end);
            self.push(Kind::Goto, Span::new(lexer.span()));
        }
        lexer.span().end > end
    }

    /// A name after an operand starts a statement, except in `2p` and in `if False t goto L`.
    #[inline]
    fn after_operand(&mut self, name: &str, span: Span) -> Kind {
        match &mut self.found.tokens[..] {
            _ if self.starts_line => {}
            // `a / 2p` would have two readings.
            [.., before, number]
                if (number.kind, number.span.end) == (Kind::Number, span.start)
                    && !matches!(before.kind, Kind::Slash | Kind::Percent)
                    && ahead::is_product(number.text(self.text), name) =>
            {
                self.push(Kind::Star, Span { end: span.start, ..span });
            }
            [.., word, negation] if (word.kind, negation.kind) == (Kind::If, Kind::False) => {
                (word.kind, word.span) = (Kind::Unless, word.span.to(negation.span));
                self.found.tokens.pop();
                self.expecting = Expecting::Test;
            }
            _ => {}
        }
        Kind::Name
    }

    /// Joins `end if` and `end while` into one closer, if nothing follows on the line.
    #[inline]
    fn extends_closer(&mut self, kind: Kind, span: Span, rest: &str) -> bool {
        let closer = match kind {
            Kind::If => Kind::Fi,
            Kind::While => Kind::Od,
            _ => return false,
        };
        let Some(last) = self.found.tokens.last_mut().filter(|last| last.kind == Kind::End) else {
            return false;
        };
        let next = rest.trim_start_matches([' ', '\t']).chars().next();
        let joins = !self.starts_line && matches!(next, None | Some('\n' | ';'));
        if joins {
            (last.kind, last.span) = (closer, last.span.to(span));
        }
        joins
    }

    #[inline]
    fn push(&mut self, kind: Kind, span: Span) {
        if kind.assigns() || kind == Kind::Step && !self.starts_line && self.was_head {
            self.claim_target();
        }
        let starts_phrase = self.starts_phrase(kind);
        let at_head =
            self.expecting == Expecting::Head || (starts_phrase && self.expecting != Expecting::Test);
        if starts_phrase {
            (self.open_parens, self.is_in_call) = (0, false);
        }
        self.expecting = match kind {
            Kind::If | Kind::Unless | Kind::Elif | Kind::While | Kind::Until | Kind::Loop | Kind::To => {
                Expecting::Test
            }
            Kind::OpenParen if at_head => Expecting::Statement,
            Kind::CloseParen if starts_phrase => Expecting::Statement,
            Kind::OpenParen | Kind::OpenResults => {
                self.is_in_call |= self.last_is(Kind::Name)
                    && (self.was_head
                        || matches!(self.found.tokens[..], [.., word, _] if matches!(word.kind, Kind::Call | Kind::Define)));
                self.open_parens += 1;
                Expecting::Operand
            }
            Kind::CloseParen => {
                self.open_parens -= 1;
                Expecting::Operator
            }
            Kind::OpenBracket if at_head => Expecting::Head,
            Kind::Colon
                if self.found.tokens.len() <= 2
                    && self.found.tokens.first().is_some_and(|first| first.kind == Kind::Program) =>
            {
                Expecting::Statement
            }
            Kind::Read if !at_head => Expecting::Operator,
            Kind::Name | Kind::Number | Kind::Text | Kind::True | Kind::False => Expecting::Operator,
            Kind::Question | Kind::Break | Kind::Continue | Kind::PrintAll => Expecting::Operator,
            Kind::Step if !starts_phrase => Expecting::Operator,
            Kind::Skip | Kind::CloseBracket | Kind::Label | Kind::Unknown => Expecting::Operator,
            _ if kind.is_structural() => Expecting::Statement,
            _ => Expecting::Operand,
        };
        self.found.tokens.push(Token { kind, starts_line: self.starts_line, starts_phrase, span });
        (self.starts_line, self.was_head) = (false, at_head && starts_phrase);
    }

    #[inline]
    fn starts_phrase(&self, kind: Kind) -> bool {
        let continues_call = || {
            let follows_name =
                self.found.tokens.last().is_some_and(|last| matches!(last.kind, Kind::Name | Kind::Read));
            follows_name && !self.starts_line
        };
        match (self.expecting, kind) {
            (Expecting::Statement | Expecting::Test, _) => true,
            (_, Kind::CloseParen) => self.open_parens == 0,
            (Expecting::Head | Expecting::Operand, _) => kind.is_structural(),
            (Expecting::Operator, Kind::Name) if self.is_in_list() => false,
            // A second index is refused by name.
            (Expecting::Operator, Kind::OpenBracket) if self.last_is(Kind::CloseBracket) => self.starts_line,
            (Expecting::Operator, Kind::OpenParen | Kind::OpenBracket) => !continues_call(),
            (Expecting::Operator, Kind::CloseBracket | Kind::Label) => false,
            // In `int[4] a`, the name goes on with the declaration.
            (Expecting::Operator, Kind::Name) if !self.starts_line && self.last_is(Kind::CloseBracket) => {
                !matches!(self.found.tokens[..], [.., word, _, _, _] if word.kind == Kind::Declare)
            }
            (Expecting::Operator, Kind::Unknown | Kind::Step) => self.starts_line,
            (Expecting::Operator, _) => !kind.is_infix(),
        }
    }

    /// In `end := 9`, the word that was taken for a keyword is a variable after all.
    #[inline]
    fn claim_target(&mut self) {
        let follows_bracket =
            matches!(self.found.tokens[..], [.., before, _] if before.kind == Kind::OpenBracket);
        let Some(last) = self.found.tokens.last_mut().filter(|last| last.kind != Kind::Name) else { return };
        if last.kind != Kind::Place && is_unreserved(last.text(self.text)) {
            last.kind = Kind::Name;
            last.starts_phrase &= !follows_bracket;
            self.expecting = Expecting::Operator;
        }
    }

    /// Before a `:`, the first word of a statement is the name of a place. Says whether there is one.
    fn claim_place(&mut self) -> bool {
        let is_header = matches!(self.found.tokens[..], [first] | [first, _] if first.kind == Kind::Program);
        let is_name = |last: &&mut Token| {
            last.kind == Kind::Name || (last.kind != Kind::Place && is_unreserved(last.text(self.text)))
        };
        let Some(last) = self.found.tokens.last_mut().filter(is_name) else { return false };
        let claims = self.was_head && !self.starts_line && !is_header;
        if claims {
            (last.kind, self.expecting) = (Kind::Place, Expecting::Statement);
        }
        claims
    }
}

fn is_unreserved(word: &str) -> bool {
    keyword(word).map_or_else(|| head_word(word).is_some(), |found| may_be_variable(word, found))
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
