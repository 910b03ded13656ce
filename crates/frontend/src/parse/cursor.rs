//! The place that reading has come to among the tokens.

use super::token::{Kind, Token};

pub(super) struct Cursor<'a> {
    pub tokens: &'a [Token],
    pub next: usize,
}

impl<'a> Cursor<'a> {
    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.next..]
    }

    pub fn peek(&self) -> Option<Token> {
        self.rest().first().copied()
    }

    /// Whether the token that is `ahead` places after the next has a kind that passes `test`.
    pub fn sees(&self, ahead: usize, test: impl Fn(Kind) -> bool) -> bool {
        self.rest().get(ahead).is_some_and(|token| test(token.kind))
    }

    pub fn skip(&mut self) {
        self.next += 1;
    }

    pub fn take(&mut self, kind: Kind) -> Option<Token> {
        self.peek().filter(|token| token.kind == kind).inspect(|_| self.skip())
    }

    /// Takes the next token that is no `;`, if it has `kind`.
    pub fn take_after_semicolons(&mut self, kind: Kind) -> Option<Token> {
        let semicolons = self.rest().iter().take_while(|token| token.kind == Kind::Semicolon).count();
        let found = self.rest().get(semicolons).copied().filter(|token| token.kind == kind);
        found.inspect(|_| self.next += semicolons + 1)
    }

    pub fn take_phrase(&mut self) -> &'a [Token] {
        let rest = self.rest();
        let length =
            rest[1..].iter().position(|token| token.starts_phrase).map_or(rest.len(), |more| more + 1);
        self.next += length;
        &rest[..length]
    }

    /// Takes the tokens before the next structural one.
    pub fn take_until_structural(&mut self) -> &'a [Token] {
        let rest = self.rest();
        let length = rest.iter().position(|token| token.kind.is_structural()).unwrap_or(rest.len());
        self.next += length;
        &rest[..length]
    }

    /// The latest token that was taken.
    pub fn previous(&self) -> Token {
        self.tokens[self.next - 1]
    }

    /// Goes on at the next line or structural word. A `then` or `do` there belongs to the faulty phrase.
    pub fn skip_faulty_phrase(&mut self) {
        let is_junk = |token: &&Token| {
            !token.starts_line && (!token.kind.is_structural() || token.kind == Kind::OpenBrace)
        };
        self.next += self.rest().iter().take_while(is_junk).count();
        self.take(Kind::Then).or_else(|| self.take(Kind::Do));
    }

    /// Whether the `{` that comes next holds a comment or an invariant.
    pub fn is_at_remark_in_braces(&self) -> bool {
        let rest = &self.rest()[1..];
        let mut inside = rest.iter().map(|token| token.kind).skip_while(|&kind| kind == Kind::OpenParen);
        let (first, second) = (inside.next(), inside.next());
        let is_call =
            matches!(second, Some(Kind::OpenParen | Kind::OpenBracket | Kind::Step | Kind::Semicolon));
        let mut closes_on_line =
            rest.iter().take_while(|token| !token.starts_line && token.kind != Kind::Semicolon);
        matches!(first, Some(Kind::Name | Kind::Number | Kind::Not | Kind::True))
            && !(is_call || second.is_some_and(Kind::assigns))
            && closes_on_line.any(|token| token.kind == Kind::CloseBrace)
    }
}
