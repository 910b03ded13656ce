//! The rules for statements, and what they are made of.

use super::{Outcome, Reader};
use crate::parse::cursor::Cursor;
use crate::parse::explain;
use crate::parse::frames::Part;
use crate::parse::grammar::Labelled;
use crate::parse::header::starts_definition;
use crate::parse::phrases::Reading;
use crate::parse::token::{Kind, Token, span_of};
use crate::{Diagnostic, ExprId, Statement};

/// The rules, one for each way in which a statement can start.
impl Reader<'_> {
    pub(super) fn statement(&mut self, first: Token) -> Outcome {
        if starts_definition(&self.cursor) {
            return self.definition();
        }
        self.definitions.note_statement(first);
        match first.kind {
            Kind::If | Kind::Unless => self.conditional(first),
            Kind::While => self.while_loop(first),
            Kind::For | Kind::Loop => self.counting_loop(first),
            Kind::Repeat => self.repeat_loop(first, Part::RepeatBody, Some(Kind::Until)),
            Kind::Do => self.repeat_loop(first, Part::DoBody, None),
            Kind::OpenBrace => self.group(first, Kind::CloseBrace),
            Kind::OpenParen => self.group(first, Kind::CloseParen),
            Kind::Begin => self.group(first, Kind::End),
            Kind::Place => self.place(first),
            Kind::Declare if self.is_at_let() => self.let_in(first),
            Kind::Declare => self.whole_statement(|reader| reader.declaration(false)),
            Kind::Then | Kind::Program | Kind::To | Kind::In | Kind::Is => {
                self.cursor.skip();
                Err(explain::not_a_statement(self.source, first))
            }
            _ => self.whole_statement(Self::simple),
        }
    }

    fn conditional(&mut self, word: Token) -> Outcome {
        if word.kind == Kind::Unless || self.is_at_branch() {
            return self.whole_statement(|reader| reader.branch(word));
        }
        self.if_statement(word)
    }

    fn while_loop(&mut self, word: Token) -> Outcome {
        self.compound(word, Statement::While, Kind::Do, Part::WhileBody, self.closers.loops)?;
        self.invariant()
    }

    /// `{ b }` at the start of a loop's body is asserted there.
    fn invariant(&mut self) -> Outcome {
        if !(self.cursor.sees(0, |kind| kind == Kind::OpenBrace) && self.cursor.is_at_remark_in_braces()) {
            return Ok(());
        }
        let mut ahead = Cursor { next: self.cursor.next + 1, ..self.cursor };
        let tokens = ahead.take_until_structural();
        let is_test = tokens.iter().any(|token| token.kind.compares() || token.kind == Kind::True);
        if !is_test || ahead.take(Kind::CloseBrace).is_none() {
            return Ok(());
        }
        self.cursor = ahead;
        let ((test, label), _) = self.phrases.test_in(tokens)?;
        let test = self.phrases.builder.as_test(test, tokens);
        self.phrases.builder.block(Statement::Assert(test), label, span_of(tokens))
    }

    fn repeat_loop(&mut self, word: Token, part: Part, closer: Option<Kind>) -> Outcome {
        self.cursor.skip();
        self.phrases.builder.marker(Statement::Repeat, word.span);
        self.open(part, word, closer);
        Ok(())
    }

    /// The `while b` that ends the body of a `do`.
    pub(super) fn end_of_do(&mut self, opener: Token) -> Outcome {
        let word = self.cursor.take_after_semicolons(Kind::While);
        let word = word.ok_or_else(|| explain::not_a_statement(self.source, opener))?;
        let ((test, label), phrase) = self.test(word)?;
        let builder = &mut self.phrases.builder;
        let test = builder.as_test(test, phrase);
        let until = Statement::Until(builder.negated(test));
        self.ending.needs_separator = true;
        builder.block(until, label, span_of(phrase))
    }

    /// Also after `elif`, which is `else if` with one closer for both.
    pub(super) fn if_statement(&mut self, word: Token) -> Outcome {
        self.compound(word, Statement::If, Kind::Then, Part::ThenArm, self.closers.ifs)
    }

    /// `S1 [] S2` is `if ? then S1 else S2 fi`.
    pub(super) fn either(&mut self, sign: Token) -> Outcome {
        let follows_statement = self.cursor.next > 0 && self.cursor.previous().kind != Kind::Semicolon;
        let has_begun = self.frames.stack.last().is_none_or(|frame| frame.first_statement.is_some());
        self.cursor.skip();
        let start = self.starts.get(self.frames.stack.len()).copied();
        let start = start.filter(|_| follows_statement && has_begun && self.ending.bare_body_of.is_none());
        self.phrases
            .builder
            .choose_from(start.ok_or_else(|| explain::not_a_statement(self.source, sign))?, sign.span)?;
        self.open(Part::ThenArm, sign, None);
        self.begin_else();
        Ok(())
    }

    fn group(&mut self, opener: Token, closer: Kind) -> Outcome {
        self.cursor.skip();
        self.open(Part::Group, opener, Some(closer));
        Ok(())
    }

    /// `L:`, or the number of a line.
    fn place(&mut self, name: Token) -> Outcome {
        self.cursor.skip();
        self.phrases.builder.place(name, self.cursor.peek().is_none_or(|next| next.starts_line))
    }

    /// `if b goto L`, perhaps with `then`, and perhaps with `else goto M`.
    fn branch(&mut self, word: Token) -> Outcome {
        self.cursor.skip();
        let ((test, label), phrase) = self.test(word)?;
        self.cursor.take(Kind::Then);
        if !self.cursor.sees(0, |kind| kind == Kind::Goto) {
            return Err(explain::missing_word("goto", phrase[phrase.len() - 1]));
        }
        let (target, jump) = self.phrases.goto(&mut self.cursor)?;
        let builder = &mut self.phrases.builder;
        let test = builder.as_test(test, phrase);
        let test = if word.kind == Kind::Unless { builder.negated(test) } else { test };
        builder.block(Statement::Branch(test, target), label, word.span.to(span_of(jump)))?;
        let is_on_line = self.cursor.peek().is_some_and(|next| !next.starts_line);
        if is_on_line
            && self.cursor.sees(1, |kind| kind == Kind::Goto)
            && self.cursor.take(Kind::Else).is_some()
        {
            self.simple()?;
        }
        Ok(())
    }

    pub(super) fn simple(&mut self) -> Outcome {
        let ((blocks, label), phrase) = self.phrases.statement(&mut self.cursor)?;
        let span = span_of(phrase);
        match blocks[..] {
            [_, _, ..] if label.is_some() => return Err(explain::shared_label(span)),
            [Statement::Return(None)] if phrase.iter().any(|token| token.kind == Kind::Exit) => {
                self.definitions.note_exit(phrase[0])
            }
            [jump @ (Statement::Break | Statement::Continue)] => {
                let innermost =
                    self.frames.innermost_loop().ok_or_else(|| explain::outside_a_loop(self.source, span))?;
                if let Some((step, span)) = innermost.step.filter(|_| jump == Statement::Continue) {
                    self.phrases.builder.block(step, None, span)?;
                }
            }
            _ => {}
        }
        blocks.into_iter().try_for_each(|block| self.phrases.builder.block(block, label, span))?;
        self.phrases.builder.fault.take().map_or(Ok(()), Err)
    }
}

/// What the rules are made of.
impl<'a> Reader<'a> {
    /// A statement with no body. It counts as one even if `rule` fails.
    pub(super) fn whole_statement(&mut self, rule: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.ending.needs_separator = true;
        rule(self).unwrap_or_else(|error| self.fail(error));
        self.statement_ended(false);
        Ok(())
    }

    /// `word`, a test, `second_word` and a body, which is opened even if the rest is faulty.
    fn compound(
        &mut self,
        word: Token,
        block: fn(ExprId) -> Statement,
        second_word: Kind,
        part: Part,
        closer: Option<Kind>,
    ) -> Outcome {
        self.cursor.skip();
        let outcome = self.test_block(word, block).and_then(|last| {
            let may_lack_word =
                last.kind == Kind::CloseParen || self.cursor.sees(0, |kind| kind == Kind::OpenBrace);
            let has_other_word = self.cursor.sees(0, |kind| matches!(kind, Kind::Then | Kind::Do));
            let is_fine = self.cursor.take(second_word).is_some() || (may_lack_word && !has_other_word);
            let spelled = if second_word == Kind::Do { "do" } else { "then" };
            if is_fine { Ok(()) } else { Err(explain::missing_word(spelled, last)) }
        });
        outcome.unwrap_or_else(|error| self.fail(error));
        self.open(part, word, closer);
        Ok(())
    }

    /// Reads the test after `word` as a block, and returns its last token.
    pub(super) fn test_block(&mut self, word: Token, block: fn(ExprId) -> Statement) -> Outcome<Token> {
        let ((test, label), phrase) = self.test(word)?;
        let test = self.phrases.builder.as_test(test, phrase);
        self.phrases.builder.block(block(test), label, span_of(phrase))?;
        Ok(phrase[phrase.len() - 1])
    }

    fn test(&mut self, word: Token) -> Reading<'a, Labelled<ExprId>> {
        if !self.cursor.sees(0, |kind| !kind.is_structural()) {
            return Err(explain::missing_test(self.source, word));
        }
        let phrase = Cursor { ..self.cursor }.take_phrase();
        let colon = phrase.iter().find(|token| token.kind == Kind::Colon);
        let reading = self.phrases.test(&mut self.cursor);
        colon.map_or(reading, |&colon| Err(explain::colon_after_test(word, colon)))
    }

    /// Whether the `if` that comes next is one block with its `goto`. With `then`, it is so unless a
    /// closer or an `else` makes the jump an arm.
    fn is_at_branch(&self) -> bool {
        let mut ahead = Cursor { next: self.cursor.next + 1, ..self.cursor };
        if ahead.peek().is_none() {
            return false;
        }
        ahead.take_phrase();
        let has_then = ahead.take(Kind::Then).is_some();
        if !ahead.sees(0, |kind| kind == Kind::Goto) || (has_then && self.closers.ifs.is_some()) {
            return false;
        }
        ahead.take_phrase();
        !has_then
            || ahead
                .take_after_semicolons(Kind::Else)
                .is_none_or(|word| !word.starts_line && ahead.sees(0, |kind| kind == Kind::Goto))
    }

    pub(super) fn open(&mut self, part: Part, opener: Token, closer: Option<Kind>) {
        if !self.frames.open(part, opener, closer) {
            self.findings.error(explain::statements_too_deep(opener.span));
            self.cursor.next = self.cursor.tokens.len();
        }
    }

    pub(super) fn fail(&mut self, error: Diagnostic) {
        self.findings.error(error);
        (self.phrases.builder.fault, self.ending.needs_separator) = (None, false);
        self.cursor.skip_faulty_phrase();
    }
}
