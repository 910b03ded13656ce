//! Puts phrases together: sequences, groups, `if`s and loops, with or without closers.

use super::builder::Builder;
use super::closers::Closers;
use super::cursor::Cursor;
use super::declarations::check_type;
use super::findings::{Findings, Parsed};
use super::frames::{Frame, Frames, Part};
use super::grammar::{Declared, Labelled};
use super::phrases::{Phrases, Reading};
use super::token::{Kind, Token, keyword, span_of};
use super::{explain, layout};
use crate::{Diagnostic, Errors, ExprId, Severity, Statement};

/// How the latest statement has ended.
#[derive(Clone, Copy, Default)]
struct Ending {
    /// With a phrase, and no `;` or closer since.
    needs_separator: bool,
    /// As the bare body of this `if` or `while`, which has no closer.
    bare_body_of: Option<Token>,
}

struct Reader<'a> {
    source: &'a str,
    cursor: Cursor<'a>,
    closers: Closers,
    phrases: Phrases<'a>,
    frames: Frames,
    ending: Ending,
    findings: Findings,
}

type Outcome<T = ()> = Result<T, Diagnostic>;

pub(super) fn read(source: &str, mut tokens: &[Token]) -> Result<Parsed, Errors> {
    if let [.., last, dot] = tokens
        && (last.kind, dot.text(source)) == (Kind::End, ".")
    {
        tokens = &tokens[..tokens.len() - 1];
    }
    let (frames, ending, findings) = Default::default();
    let (cursor, phrases) =
        (Cursor { tokens, next: 0 }, Phrases::new(Builder::new(source, tokens.len() / 5)));
    let mut reader =
        Reader { source, cursor, closers: Closers::of(tokens), phrases, frames, ending, findings };
    reader.program();
    reader.findings.conclude(|| reader.phrases.builder.0.finish())
}

/// The rules, one for each way in which a statement can start.
impl Reader<'_> {
    fn statement(&mut self, first: Token) -> Outcome {
        match first.kind {
            Kind::If | Kind::Unless => self.conditional(first),
            Kind::While => self.while_loop(first),
            Kind::Repeat => self.repeat_loop(first),
            Kind::OpenBrace => self.group(first, Kind::CloseBrace),
            Kind::OpenParen => self.group(first, Kind::CloseParen),
            Kind::Begin => self.group(first, Kind::End),
            Kind::Place => self.place(first),
            Kind::Declare => self.whole_statement(Self::declaration),
            Kind::Then | Kind::Do | Kind::Program => {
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
        self.compound(word, Statement::If, Kind::Then, Part::ThenArm, self.closers.ifs)
    }

    fn while_loop(&mut self, word: Token) -> Outcome {
        self.compound(word, Statement::While, Kind::Do, Part::WhileBody, self.closers.loops)
    }

    fn repeat_loop(&mut self, word: Token) -> Outcome {
        self.cursor.skip();
        self.phrases.builder.marker(Statement::Repeat, word.span);
        self.open(Part::RepeatBody, word, Some(Kind::Until));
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

    fn simple(&mut self) -> Outcome {
        let ((blocks, label), phrase) = self.phrases.statement(&mut self.cursor)?;
        let span = span_of(phrase);
        match blocks[..] {
            [_, _, ..] if label.is_some() => return Err(explain::shared_label(span)),
            [Statement::Break | Statement::Continue] if !self.frames.is_in_loop() => {
                return Err(explain::outside_a_loop(self.source, span));
            }
            [Statement::Call(_)]
                if phrase[0].kind == Kind::Name && self.cursor.sees(0, explain::starts_definition) =>
            {
                return Err(explain::PROCEDURES.at(phrase[0].span));
            }
            _ => {}
        }
        blocks.into_iter().try_for_each(|block| self.phrases.builder.block(block, label, span))
    }

    fn declaration(&mut self) -> Outcome {
        let is_global = self.frames.is_global(self.phrases.builder.is_empty());
        let (declared, phrase) = self.phrases.declaration(&mut self.cursor)?;
        for Declared { name, length, sort, initial } in declared {
            self.findings.warn(sort.map_or(Ok(None), |sort| check_type(self.source, sort))?);
            if !self.frames.scopes.declare(name.text(self.source)) || !is_global {
                return Err(explain::LOCAL_SCOPES.at(name.span));
            }
            let builder = &mut self.phrases.builder;
            builder.declare(phrase[0], name, length)?;
            initial.into_iter().try_for_each(|block| builder.block(block, None, span_of(phrase)))?;
        }
        Ok(())
    }
}

/// What the rules are made of.
impl<'a> Reader<'a> {
    /// A statement with no body. It counts as one even if `rule` fails.
    fn whole_statement(&mut self, rule: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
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
    fn test_block(&mut self, word: Token, block: fn(ExprId) -> Statement) -> Outcome<Token> {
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

    fn open(&mut self, part: Part, opener: Token, closer: Option<Kind>) {
        if !self.frames.open(part, opener, closer, self.cursor.next) {
            self.findings.error(explain::statements_too_deep(opener.span));
            self.cursor.next = self.cursor.tokens.len();
        }
    }

    fn fail(&mut self, error: Diagnostic) {
        self.findings.error(error);
        (self.phrases.builder.fault, self.ending.needs_separator) = (None, false);
        self.cursor.skip_faulty_phrase();
    }
}

/// What lies between statements: separators, closers and layout.
impl Reader<'_> {
    fn program(&mut self) {
        self.header();
        let start = self.cursor.next;
        while let Some(token) = self.cursor.peek().filter(|_| !self.findings.are_full()) {
            self.step(token).unwrap_or_else(|error| self.fail(error));
        }
        if let Some(frame) = self.frames.stack.last() {
            self.findings.error_if_first(|| frame.unfinished(self.source, None));
        }
        if let Some(name) = self.frames.scopes.escaping(self.source, self.cursor.tokens, start) {
            self.findings.error_if_first(|| explain::outside_its_scope(self.source, name));
        }
    }

    /// `program`, perhaps with a name, perhaps with `::`.
    fn header(&mut self) {
        let Some(opener) = self.cursor.take(Kind::Program) else { return };
        if !self.cursor.sees(1, |kind| kind.assigns() || kind == Kind::OpenBracket && self.is_at_store()) {
            self.cursor.take(Kind::Name);
        }
        self.cursor.take(Kind::Colon);
        if self.closers.header_has_end {
            self.open(Part::Group, opener, Some(Kind::End));
        }
    }

    fn is_at_store(&self) -> bool {
        self.cursor.peek().is_some_and(|name| super::ahead::is_store(&self.source[name.span.range().end..]))
    }

    fn step(&mut self, token: Token) -> Outcome {
        let is_assigned = self.cursor.sees(1, Kind::assigns);
        let mistake = match token.kind {
            Kind::Semicolon => return self.semicolon(),
            Kind::Name if !is_assigned && explain::is_elif(self.source, token) => {
                explain::elif(self.source, token)
            }
            Kind::Name | Kind::Place => return self.begin_statement(token),
            _ if is_assigned && keyword(token.text(self.source)).is_some() => {
                explain::reserved_word(self.source, token)
            }
            Kind::OpenBrace if self.cursor.is_at_remark_in_braces() => explain::not_a_group(token),
            Kind::Else
            | Kind::Fi
            | Kind::Od
            | Kind::End
            | Kind::Until
            | Kind::CloseParen
            | Kind::CloseBrace => {
                return self.closer(token);
            }
            _ => return self.begin_statement(token),
        };
        self.cursor.skip();
        Err(mistake)
    }

    fn semicolon(&mut self) -> Outcome {
        self.cursor.skip();
        self.ending.needs_separator = false;
        // `while (b);` has an empty body in C, and a slip of the finger anywhere else.
        if let Some(frame) = self.frames.bare_body() {
            self.findings.error_if_first(|| frame.unfinished(self.source, None));
            self.statement_ended(false);
        }
        Ok(())
    }

    fn begin_statement(&mut self, first: Token) -> Outcome {
        if std::mem::take(&mut self.ending.needs_separator) && !first.starts_line {
            return Err(explain::missing_separator(self.source, first));
        }
        let innermost = self.frames.stack.last_mut();
        let sibling =
            innermost.map_or(self.cursor.tokens[0], |frame| *frame.first_statement.get_or_insert(first));
        let after = self.ending.bare_body_of.take();
        match after.and_then(|keyword| layout::after_bare_body(self.source, keyword, sibling, first)) {
            Some(error) if error.severity == Severity::Error => self.findings.error_if_first(|| error),
            warning => self.findings.warn(warning),
        }
        self.statement(first)
    }

    fn closer(&mut self, token: Token) -> Outcome {
        self.cursor.skip();
        self.ending = Ending::default();
        let ends = |frame: &Frame| match token.kind {
            Kind::Else => frame.part == Part::ThenArm,
            kind => frame.closer == Some(kind),
        };
        let Some(index) = self.frames.stack.iter().rposition(ends) else {
            self.findings.error_if_first(|| explain::stray(self.source, token));
            if token.kind == Kind::Until {
                self.cursor.skip_faulty_phrase();
            }
            return Ok(());
        };
        while let Some(&inner) = self.frames.stack[index + 1..].last() {
            self.findings.error_if_first(|| inner.unfinished(self.source, Some(token)));
            self.close();
        }
        if token.kind == Kind::Else {
            if let Some(frame) = self.frames.bare_body() {
                self.findings.error_if_first(|| frame.unfinished(self.source, Some(token)));
            }
            self.begin_else();
            return Ok(());
        }
        match self.close() {
            Part::RepeatBody => {
                return self.whole_statement(|reader| reader.test_block(token, Statement::Until).map(drop));
            }
            part => self.statement_ended(part == Part::Group),
        }
        Ok(())
    }

    /// Ends the innermost part.
    fn close(&mut self) -> Part {
        let part = self.frames.close(self.cursor.next);
        part.marker().into_iter().for_each(|marker| self.phrases.builder.marker(marker, Default::default()));
        part
    }

    fn begin_else(&mut self) {
        let frame = self.frames.stack.last_mut().expect("the caller has found the `if`");
        (frame.part, frame.first_statement) = (Part::ElseArm, None);
        self.phrases.builder.marker(Statement::Else, Default::default());
        self.ending = Ending::default();
    }

    /// Ends every body that has no closer, and so consists of the statement that has just ended.
    fn statement_ended(&mut self, mut was_group: bool) {
        while let Some(frame) = self.frames.bare_body() {
            if frame.part == Part::ThenArm && self.take_else(frame) {
                return self.begin_else();
            }
            self.close();
            // In `else if b then { … }`, the braces end the outer `if` just as plainly.
            self.ending.bare_body_of = (!was_group).then_some(frame.opener);
            let is_in_else = self.frames.stack.last().is_some_and(|outer| outer.part == Part::ElseArm);
            was_group &= is_in_else && !frame.opener.starts_line;
        }
    }

    /// Takes the `else` of an `if` without closer, and any `;` before it.
    fn take_else(&mut self, frame: Frame) -> bool {
        let Some(word) = self.cursor.take_after_semicolons(Kind::Else) else { return false };
        let mut unclosed = self.frames.stack.iter().rev().skip(1).take_while(|outer| outer.closer.is_none());
        let outer = unclosed.find(|outer| outer.part == Part::ThenArm);
        self.findings.warn(
            outer.and_then(|outer| layout::dangling_else(self.source, word, frame.opener, outer.opener)),
        );
        true
    }
}
