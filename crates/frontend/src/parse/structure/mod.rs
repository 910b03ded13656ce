//! Puts phrases together: sequences, groups, `if`s and loops, with or without closers.

mod counting;
mod declarations;
mod procedures;
mod statements;
mod words;

use self::procedures::Definitions;
use super::builder::{Builder, Shared};
use super::closers::Closers;
use super::cursor::Cursor;
use super::findings::{Findings, Parsed};
use super::frames::{Frame, Frames, Part};
use super::phrases::Phrases;
use super::scopes::{Plan, Scopes};
use super::token::{Kind, Token};
use super::words::keyword;
use super::{Conventions, explain, layout};
use crate::source::check_count;
use crate::{Diagnostic, Errors, MAX_STATEMENTS, Severity, Span, Statement};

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

pub(super) fn read(source: &str, mut tokens: &[Token], conventions: Conventions) -> Result<Parsed, Errors> {
    if let [.., last, dot] = tokens
        && (last.kind, dot.text(source)) == (Kind::End, ".")
    {
        tokens = &tokens[..tokens.len() - 1];
    }
    // Each reading may learn what the next needs to know from its start. Most files take one.
    let (closers, mut plan) = (Closers::of(tokens), Plan::default());
    loop {
        let (frames, ending, findings, definitions, starts) = Default::default();
        let mut shared = Shared::default();
        (shared.plan, shared.conventions) = (plan, conventions);
        let phrases = Phrases::new(Builder::new(source, shared, tokens.len() / 5));
        let (cursor, scopes) = (Cursor { tokens, next: 0 }, Scopes::new(source, tokens));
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
        reader.program()?;
        plan = match reader.better_plan() {
            Some(better) => better,
            None => {
                reader.note_doubtful_words();
                return reader.findings.conclude(|| reader.definitions.finish(reader.phrases.builder.0));
            }
        };
    }
}

/// What lies between statements: separators, closers and layout.
impl Reader<'_> {
    fn program(&mut self) -> Result<(), Errors> {
        self.header();
        self.scopes.start = self.cursor.next;
        let mut statements = 0;
        while let Some(token) = self.cursor.peek().filter(|_| !self.findings.are_full()) {
            statements += usize::from(token.kind != Kind::Semicolon);
            check_count(statements, MAX_STATEMENTS, "statements")?;
            self.step(token).unwrap_or_else(|error| self.fail(error));
        }
        if let Some(frame) = self.frames.stack.last() {
            self.findings.error_if_first(|| frame.unfinished(self.source, None));
        }
        self.note_if_nothing_runs();
        Ok(())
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
