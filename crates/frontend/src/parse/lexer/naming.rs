//! Whether a word is a keyword or a name, where it stands.

use logos::Lexer;

use super::{Expecting, Scanner};
use crate::Span;
use crate::parse::ahead;
use crate::parse::token::{Kind, Token};
use crate::parse::words::{Setting, head_word, is_unreserved, keyword, may_be_variable, occasional_word};

impl<'a> Scanner<'a> {
    #[inline]
    pub(super) fn word(&mut self, lexer: &mut Lexer<'a, Kind>) {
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
            None if let Some((kind, setting)) = occasional_word(word)
                && self.is_in(setting, rest) =>
            {
                kind
            }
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

    /// Whether the word at hand, which `rest` follows, is in `setting`.
    fn is_in(&self, setting: Setting, rest: &str) -> bool {
        let follows_value = || {
            let ends_value = self.last_is(Kind::Name) || self.last_is(Kind::Number);
            !self.starts_line && (ends_value || self.last_is(Kind::CloseBracket))
        };
        match setting {
            Setting::Alone => ahead::is_at_statement_end(rest),
            Setting::BeforeVariables => self.may_start_statement() && ahead::are_only_variables(rest),
            Setting::BeforeValue => ahead::starts_value(rest),
            Setting::BetweenValues => follows_value() && ahead::starts_value(rest),
        }
    }

    /// Only in `x := call f, 1` and `x := call(f, 1)` is a word in the place of an operand no name.
    #[inline]
    fn operand_word(&self, word: &str, rest: &str) -> Kind {
        let follows_assignment = || self.found.tokens.last().is_some_and(|last| last.kind.assigns());
        let names_callee = || ahead::next_name(rest).is_some_and(|name| head_word(&rest[name]).is_none());
        let wraps_callee = || {
            ahead::is_callee_and_count(rest)
                && !*self.has_procedure_named_call.get_or_init(|| ahead::has_procedure_named_call(self.text))
        };
        if word.eq_ignore_ascii_case("call") && follows_assignment() && (names_callee() || wraps_callee()) {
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

    /// In `end := 9`, the word that was taken for a keyword is a variable after all.
    #[inline]
    pub(super) fn claim_target(&mut self) {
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
    pub(super) fn claim_place(&mut self) -> bool {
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
