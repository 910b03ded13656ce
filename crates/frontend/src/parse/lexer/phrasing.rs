//! Where each phrase starts, and what is expected after each token.

use super::{Expecting, Scanner};
use crate::Span;
use crate::parse::token::{Kind, Token};

impl Scanner<'_> {
    #[inline]
    pub(super) fn push(&mut self, kind: Kind, span: Span) {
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
            Kind::Question | Kind::Break | Kind::Continue | Kind::Exit | Kind::PrintAll => {
                Expecting::Operator
            }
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
            // The count of `call f 2`.
            (Expecting::Operator, Kind::Number) => {
                self.starts_line || !matches!(self.found.tokens[..], [.., word, _] if word.kind == Kind::Call)
            }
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
}
