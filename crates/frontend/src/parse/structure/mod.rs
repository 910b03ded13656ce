//! Puts phrases together: sequences, groups, `if`s and loops, with or without closers.

mod counting;
mod declarations;
mod procedures;

use self::procedures::Definitions;
use super::builder::{Builder, Shared};
use super::closers::Closers;
use super::cursor::Cursor;
use super::findings::{Findings, Parsed};
use super::frames::{Frame, Frames, Part};
use super::grammar::Labelled;
use super::header::starts_definition;
use super::phrases::{Phrases, Reading};
use super::scopes::{Plan, Scopes};
use super::token::{Kind, Token, keyword, span_of};
use super::{explain, layout};
use crate::{Diagnostic, Errors, ExprId, Severity, Span, Statement};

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
    scopes: Scopes<'a>,
    definitions: Definitions<'a>,
    /// At each depth, the first item of the latest statement.
    starts: Vec<usize>,
}

type Outcome<T = ()> = Result<T, Diagnostic>;

pub(super) fn read(source: &str, mut tokens: &[Token]) -> Result<Parsed, Errors> {
    if let [.., last, dot] = tokens
        && (last.kind, dot.text(source)) == (Kind::End, ".")
    {
        tokens = &tokens[..tokens.len() - 1];
    }
    // Each reading may learn what the next needs to know from its start. Most files take one.
    let mut plan = Plan::default();
    loop {
        let (frames, ending, findings, definitions, starts) = Default::default();
        let mut shared = Shared::default();
        shared.plan = plan;
        let phrases = Phrases::new(Builder::new(source, shared, tokens.len() / 5));
        let (cursor, closers, scopes) =
            (Cursor { tokens, next: 0 }, Closers::of(tokens), Scopes::new(source, tokens));
        let mut reader = Reader {
            source,
            cursor,
            closers,
            phrases,
            frames,
            ending,
            findings,
            scopes,
            definitions,
            starts,
        };
        reader.program();
        plan = match reader.better_plan() {
            Some(better) => better,
            None => return reader.findings.conclude(|| reader.definitions.finish(reader.phrases.builder.0)),
        };
    }
}

/// The rules, one for each way in which a statement can start.
impl Reader<'_> {
    fn statement(&mut self, first: Token) -> Outcome {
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
    fn end_of_do(&mut self, opener: Token) -> Outcome {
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
    fn if_statement(&mut self, word: Token) -> Outcome {
        self.compound(word, Statement::If, Kind::Then, Part::ThenArm, self.closers.ifs)
    }

    /// `S1 [] S2` is `if ? then S1 else S2 fi`.
    fn either(&mut self, sign: Token) -> Outcome {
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

    fn simple(&mut self) -> Outcome {
        let ((blocks, label), phrase) = self.phrases.statement(&mut self.cursor)?;
        let span = span_of(phrase);
        match blocks[..] {
            [_, _, ..] if label.is_some() => return Err(explain::shared_label(span)),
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
        if !self.frames.open(part, opener, closer) {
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
        self.scopes.start = self.cursor.next;
        while let Some(token) = self.cursor.peek().filter(|_| !self.findings.are_full()) {
            self.step(token).unwrap_or_else(|error| self.fail(error));
        }
        if let Some(frame) = self.frames.stack.last() {
            self.findings.error_if_first(|| frame.unfinished(self.source, None));
        }
        self.note_if_nothing_runs();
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
            Kind::Either => return self.either(token),
            // The security level of a declaration means nothing to a run.
            Kind::Name
                if self.cursor.sees(1, |kind| kind == Kind::Declare)
                    && matches!(token.text(self.source), "low" | "high") =>
            {
                self.cursor.skip();
                return Ok(());
            }
            Kind::Name | Kind::Place => return self.begin_statement(token),
            _ if is_assigned && keyword(token.text(self.source)).is_some() => {
                explain::reserved_word(self.source, token)
            }
            Kind::OpenBrace if self.cursor.is_at_remark_in_braces() => {
                self.cursor.next +=
                    self.cursor.rest().iter().take_while(|inner| inner.kind != Kind::CloseBrace).count();
                explain::not_a_group(token)
            }
            Kind::Else
            | Kind::Elif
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
        self.starts.resize(self.frames.stack.len(), 0);
        self.starts.push(self.phrases.builder.item_count());
        self.statement(first)
    }

    fn closer(&mut self, token: Token) -> Outcome {
        self.cursor.skip();
        self.ending = Ending::default();
        let ends = |frame: &Frame| match token.kind {
            Kind::Else | Kind::Elif => frame.part == Part::ThenArm,
            kind => frame.closer == Some(kind),
        };
        let Some(index) = self.frames.stack.iter().rposition(ends) else {
            self.findings.error_if_first(|| explain::stray(self.source, token));
            if matches!(token.kind, Kind::Until | Kind::Elif) {
                self.cursor.skip_faulty_phrase();
            }
            return Ok(());
        };
        while let Some(&inner) = self.frames.stack[index + 1..].last() {
            self.findings.error_if_first(|| inner.unfinished(self.source, Some(token)));
            self.close();
        }
        if matches!(token.kind, Kind::Else | Kind::Elif) {
            if let Some(frame) = self.frames.bare_body() {
                self.findings.error_if_first(|| frame.unfinished(self.source, Some(token)));
            }
            self.begin_else();
            if token.kind == Kind::Elif {
                self.cursor.next -= 1;
                return self.if_statement(token);
            }
            return Ok(());
        }
        let mut frame = self.close();
        while frame.opener.kind == Kind::Elif {
            frame = self.close();
        }
        match frame.part {
            Part::RepeatBody => {
                return self.whole_statement(|reader| reader.test_block(token, Statement::Until).map(drop));
            }
            part => self.statement_ended(part == Part::Group),
        }
        Ok(())
    }

    /// Ends the innermost part.
    fn close(&mut self) -> Frame {
        let frame = self.frames.close();
        self.end_scope();
        if let Some((step, span)) = frame.step {
            self.phrases.builder.block(step, None, span).unwrap_or_else(|error| self.findings.error(error));
        }
        frame
            .part
            .marker()
            .into_iter()
            .for_each(|marker| self.phrases.builder.marker(marker, Span::default()));
        if frame.part == Part::Procedure {
            self.end_definition();
        }
        frame
    }

    fn begin_else(&mut self) {
        let frame = self.frames.close();
        self.end_scope();
        self.open(Part::ElseArm, frame.opener, frame.closer);
        self.phrases.builder.marker(Statement::Else, Default::default());
        self.ending = Ending::default();
    }

    /// Ends every body that has no closer, and so consists of the statement that has just ended.
    fn statement_ended(&mut self, mut was_group: bool) {
        while let Some(frame) = self.frames.bare_body() {
            if frame.part == Part::ThenArm && self.take_else(frame) {
                return self.begin_else();
            }
            if frame.part == Part::ThenArm
                && let Some(word) = self.cursor.take_after_semicolons(Kind::Elif)
            {
                self.cursor.next -= 1;
                self.begin_else();
                return self.if_statement(word).unwrap_or_else(|error| self.fail(error));
            }
            self.close();
            if frame.part == Part::DoBody {
                self.end_of_do(frame.opener).unwrap_or_else(|error| self.fail(error));
            }
            let may_go_on = !matches!(frame.opener.kind, Kind::Do | Kind::Either | Kind::Define);
            // In `else if b then { … }`, the braces end the outer `if` just as plainly.
            self.ending.bare_body_of = (!was_group && may_go_on).then_some(frame.opener);
            let is_in_else = self.frames.stack.last().is_some_and(|outer| outer.part == Part::ElseArm);
            was_group &= is_in_else && (!frame.opener.starts_line || frame.opener.kind == Kind::Elif);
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
