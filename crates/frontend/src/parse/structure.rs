//! Puts phrases together: sequences, groups, `if`s and loops, with or without closers.

use chumsky::Parser;
use chumsky::error::{EmptyErr, Rich};
use chumsky::extra::SimpleState;

use super::builder::Builder;
use super::closers::{Closers, Closing};
use super::declarations::{Scopes, check_type};
use super::grammar::{self, Blocks, Extra, Labelled, State};
use super::token::{Kind, Token, keyword, span_of};
use super::{MAX_WARNINGS, Parsed, explain, layout};
use crate::{Diagnostic, Errors, ExprId, MAX_NESTING, Severity, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Group,
    ThenArm,
    ElseArm,
    LoopBody,
}

/// A part of the program that has begun and not yet ended.
#[derive(Clone, Copy)]
struct Frame {
    part: Part,
    opener: Token,
    /// The token that ends it. Without one, it ends with its first statement.
    closer: Option<Kind>,
    first_statement: Option<Token>,
}

struct Reader<'a, Simple, Test> {
    source: &'a str,
    tokens: &'a [Token],
    next: usize,
    closers: Closers,
    statement: Simple,
    test: Test,
    builder: State<'a>,
    frames: Vec<Frame>,
    /// How many of the frames are groups, which add no level to the program.
    groups: usize,
    /// Whether a simple statement has ended with no `;` or closer after it.
    needs_separator: bool,
    /// The `if` or `while` that has just ended with a bare statement and no closer.
    bare_body_of: Option<Token>,
    scopes: Scopes,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

pub(super) fn read(source: &str, tokens: &[Token]) -> Result<Parsed, Errors> {
    let mut reader = Reader {
        source,
        tokens,
        next: 0,
        closers: Closers::of(tokens),
        statement: grammar::statement::<EmptyErr>(),
        test: grammar::test::<EmptyErr>(),
        builder: SimpleState(Builder::new(source, tokens.len() / 5)),
        frames: Vec::new(),
        groups: 0,
        needs_separator: false,
        bare_body_of: None,
        scopes: Scopes::default(),
        errors: Vec::new(),
        warnings: Vec::new(),
    };
    reader.program();
    if reader.errors.is_empty() {
        return Ok(Parsed { program: reader.builder.0.finish(), warnings: reader.warnings });
    }
    reader.errors.truncate(Errors::MAX);
    Err(Errors(reader.errors))
}

impl<'a, Simple, Test> Reader<'a, Simple, Test>
where
    Simple: Parser<'a, &'a [Token], Labelled<Blocks>, Extra<'a, EmptyErr>>,
    Test: Parser<'a, &'a [Token], Labelled<ExprId>, Extra<'a, EmptyErr>>,
{
    fn program(&mut self) {
        if let [.., last, dot] = self.tokens
            && last.kind == Kind::End
            && dot.text(self.source) == "."
        {
            self.tokens = &self.tokens[..self.tokens.len() - 1];
        }
        self.header();
        let start = self.next;
        while let Some(token) = self.peek()
            && self.errors.len() < Errors::MAX
        {
            match token.kind {
                Kind::Semicolon => self.semicolon(),
                _ if self.assigns_to_keyword(token) => {
                    self.next += 1;
                    self.fail_and_skip(explain::reserved_word(self.source, token));
                }
                Kind::Else | Kind::Fi | Kind::Od | Kind::End | Kind::CloseParen | Kind::CloseBrace => {
                    self.closer(token)
                }
                _ => self.any_statement(token),
            }
        }
        if let Some(&frame) = self.frames.last() {
            self.report_unfinished(frame, None);
        }
        if let Some(name) = self.scopes.escaping(self.source, self.tokens, start) {
            let source = self.source;
            self.report_if_first(|| explain::outside_its_scope(source, name));
        }
    }

    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.next).copied()
    }

    fn take(&mut self, kind: Kind) -> Option<Token> {
        self.peek().filter(|token| token.kind == kind).inspect(|_| self.next += 1)
    }

    fn take_phrase(&mut self) -> &'a [Token] {
        let rest = &self.tokens[self.next..];
        let length =
            rest[1..].iter().position(|token| token.starts_phrase).map_or(rest.len(), |more| more + 1);
        self.next += length;
        &rest[..length]
    }

    fn assigns_to_keyword(&self, token: Token) -> bool {
        token.kind != Kind::Name
            && self.tokens.get(self.next + 1).is_some_and(|next| next.kind.assigns())
            && keyword(token.text(self.source)).is_some()
    }

    /// `program`, perhaps with a name, perhaps with `::`.
    fn header(&mut self) {
        let Some(opener) = self.take(Kind::Program) else { return };
        if let [name, rest @ ..] = &self.tokens[self.next..]
            && name.kind == Kind::Name
            && !rest.first().is_some_and(|next| next.kind.assigns())
        {
            self.next += 1;
        }
        self.take(Kind::Colon);
        if self.closers.header_has_end {
            self.open(Part::Group, opener, Some(Kind::End));
        }
    }

    fn semicolon(&mut self) {
        self.next += 1;
        self.needs_separator = false;
        // `while (b);` has an empty body in C, and a slip of the finger anywhere else.
        if let Some(frame) = self.frames.last().copied().filter(|frame| frame.closer.is_none()) {
            self.report_unfinished(frame, None);
            self.statement_ended(false);
        }
    }

    fn any_statement(&mut self, first: Token) {
        if first.kind == Kind::OpenBrace && self.opens_no_group() {
            self.next += 1;
            return self.fail_and_skip(explain::not_a_group(first));
        }
        if explain::is_elif(self.source, first)
            && !self.tokens.get(self.next + 1).is_some_and(|next| next.kind.assigns())
        {
            self.next += 1;
            return self.fail_and_skip(explain::elif(self.source, first));
        }
        if std::mem::take(&mut self.needs_separator) && !first.starts_line {
            return self.fail_and_skip(explain::missing_separator(self.source, first));
        }
        self.check_layout(first);
        match first.kind {
            Kind::If => self.compound(first, Part::ThenArm),
            Kind::While => self.compound(first, Part::LoopBody),
            Kind::OpenBrace => self.group(first, Kind::CloseBrace),
            Kind::OpenParen => self.group(first, Kind::CloseParen),
            Kind::Begin => self.group(first, Kind::End),
            Kind::Then | Kind::Do | Kind::Program => {
                self.next += 1;
                self.fail_and_skip(explain::not_a_statement(self.source, first));
            }
            _ => {
                let phrase = self.take_phrase();
                self.needs_separator = true;
                let outcome =
                    if first.kind == Kind::Declare { self.declaration(phrase) } else { self.simple(phrase) };
                if let Err(error) = outcome {
                    self.fail_and_skip(error);
                }
                self.statement_ended(false);
            }
        }
    }

    fn check_layout(&mut self, first: Token) {
        let sibling = self
            .frames
            .last_mut()
            .map_or(self.tokens[0], |frame| *frame.first_statement.get_or_insert(first));
        let Some(keyword) = self.bare_body_of.take() else { return };
        match layout::after_bare_body(self.source, keyword, sibling, first) {
            Some(error) if error.severity == Severity::Error => self.report_if_first(|| error),
            warning => self.warn(warning),
        }
    }

    /// Whether the `{` that comes next holds a comment or an invariant.
    fn opens_no_group(&self) -> bool {
        let rest = &self.tokens[self.next + 1..];
        let mut inside = rest.iter().map(|token| token.kind).skip_while(|&kind| kind == Kind::OpenParen);
        let (first, second) = (inside.next(), inside.next());
        let is_call =
            matches!(second, Some(Kind::OpenParen | Kind::OpenBracket | Kind::Plus | Kind::Semicolon));
        let mut closes_on_line =
            rest.iter().take_while(|token| !token.starts_line && token.kind != Kind::Semicolon);
        matches!(first, Some(Kind::Name | Kind::Number | Kind::Not | Kind::True))
            && !(is_call || second.is_some_and(Kind::assigns))
            && closes_on_line.any(|token| token.kind == Kind::CloseBrace)
    }

    fn simple(&mut self, phrase: &'a [Token]) -> Result<(), Diagnostic> {
        check_depth(phrase)?;
        let parsed = self.statement.parse_with_state(phrase, &mut self.builder).into_output();
        let (blocks, closer) = parsed.ok_or_else(|| self.diagnose(grammar::statement(), phrase))?;
        if blocks.len() > 1 && closer.is_some() {
            return Err(explain::shared_label(span_of(phrase)));
        }
        blocks.into_iter().for_each(|statement| self.builder.block(statement, closer, span_of(phrase)));
        self.builder.fault.take().map_or(Ok(()), Err)
    }

    fn declaration(&mut self, phrase: &'a [Token]) -> Result<(), Diagnostic> {
        check_depth(phrase)?;
        let parsed =
            grammar::declaration::<EmptyErr>().parse_with_state(phrase, &mut self.builder).into_output();
        let declared = parsed.ok_or_else(|| self.diagnose(grammar::declaration(), phrase))?;
        let is_global = self.frames.len() == self.groups && (self.groups <= 1 || self.builder.is_empty());
        for ((name, sort), initial) in declared {
            if let Some(sort) = sort {
                self.warn(check_type(self.source, sort)?);
            }
            self.builder.var(name);
            if !self.scopes.declare(name.text(self.source)) || !is_global {
                return Err(explain::LOCAL_SCOPES.at(name.span));
            }
            initial.into_iter().for_each(|statement| self.builder.block(statement, None, span_of(phrase)));
        }
        self.builder.fault.take().map_or(Ok(()), Err)
    }

    /// Reads a phrase that has failed once more, to learn where and why.
    fn diagnose<T>(
        &mut self,
        rule: impl Parser<'a, &'a [Token], T, Extra<'a, Rich<'a, Token>>>,
        phrase: &'a [Token],
    ) -> Diagnostic {
        let faults = rule.parse_with_state(phrase, &mut self.builder).into_errors();
        explain::bad_phrase(self.source, phrase, self.peek(), &faults[0])
    }

    /// `if b then` or `while b do`.
    fn compound(&mut self, keyword: Token, part: Part) {
        self.next += 1;
        let (word, spelled, closing, own_closer) = match part {
            Part::LoopBody => (Kind::Do, "do", self.closers.loops, Kind::Od),
            _ => (Kind::Then, "then", self.closers.ifs, Kind::Fi),
        };
        let outcome = self.condition(keyword).and_then(|last| {
            let may_lack_word =
                last.kind == Kind::CloseParen || self.peek().is_some_and(|next| next.kind == Kind::OpenBrace);
            let has_other_word = self.peek().is_some_and(|next| matches!(next.kind, Kind::Then | Kind::Do));
            let is_fine = self.take(word).is_some() || (may_lack_word && !has_other_word);
            if is_fine { Ok(()) } else { Err(explain::missing_word(spelled, last)) }
        });
        if let Err(error) = outcome {
            self.fail_and_skip(error);
        }
        let closer = match closing {
            Closing::Open => None,
            Closing::OwnWord => Some(own_closer),
            Closing::End => Some(Kind::End),
        };
        self.open(part, keyword, closer);
    }

    /// Reads the test after `keyword`, and returns its last token.
    fn condition(&mut self, keyword: Token) -> Result<Token, Diagnostic> {
        if self.peek().is_none_or(|next| next.kind.is_structural()) {
            return Err(explain::missing_test(self.source, keyword));
        }
        let phrase = self.take_phrase();
        check_depth(phrase)?;
        if let Some(&colon) = phrase.iter().find(|token| token.kind == Kind::Colon) {
            return Err(explain::colon_after_test(keyword, colon));
        }
        let parsed = self.test.parse_with_state(phrase, &mut self.builder).into_output();
        let (test, closer) = parsed.ok_or_else(|| self.diagnose(grammar::test(), phrase))?;
        let statement = if keyword.kind == Kind::If { Statement::If(test) } else { Statement::While(test) };
        self.builder.block(statement, closer, span_of(phrase));
        self.builder.fault.take().map_or(Ok(phrase[phrase.len() - 1]), Err)
    }

    fn group(&mut self, opener: Token, closer: Kind) {
        self.next += 1;
        self.open(Part::Group, opener, Some(closer));
    }

    fn open(&mut self, part: Part, opener: Token, closer: Option<Kind>) {
        self.frames.push(Frame { part, opener, closer, first_statement: None });
        if part == Part::Group {
            self.groups += 1;
            self.scopes.open(self.next);
        }
        // One group for each body, and one round the whole program.
        if self.frames.len() - self.groups > MAX_NESTING || self.groups > MAX_NESTING + 1 {
            self.errors.push(explain::statements_too_deep(opener.span));
            self.next = self.tokens.len();
        }
    }

    /// Ends the innermost part.
    fn close(&mut self) {
        match self.frames.pop().map(|frame| frame.part) {
            Some(Part::ThenArm | Part::ElseArm) => self.builder.marker(Statement::Fi),
            Some(Part::LoopBody) => self.builder.marker(Statement::Od),
            Some(Part::Group) => {
                self.groups -= 1;
                self.scopes.close(self.next);
            }
            None => {}
        }
    }

    fn begin_else(&mut self) {
        let frame = self.frames.last_mut().expect("the caller has found the `if`");
        (frame.part, frame.first_statement) = (Part::ElseArm, None);
        self.builder.marker(Statement::Else);
        (self.needs_separator, self.bare_body_of) = (false, None);
    }

    fn closer(&mut self, token: Token) {
        self.next += 1;
        (self.needs_separator, self.bare_body_of) = (false, None);
        let ends = |frame: &Frame| match token.kind {
            Kind::Else => frame.part == Part::ThenArm,
            kind => frame.closer == Some(kind),
        };
        let Some(index) = self.frames.iter().rposition(ends) else {
            let source = self.source;
            return self.report_if_first(|| explain::stray(source, token));
        };
        while self.frames.len() > index + 1 {
            self.report_unfinished(self.frames[self.frames.len() - 1], Some(token));
            self.close();
        }
        let frame = self.frames[index];
        if token.kind == Kind::Else {
            if frame.closer.is_none() {
                self.report_unfinished(frame, Some(token));
            }
            self.begin_else();
        } else {
            self.close();
            self.statement_ended(frame.part == Part::Group);
        }
    }

    /// Ends every body that has no closer, and so consists of the statement that has just ended.
    fn statement_ended(&mut self, mut was_group: bool) {
        while let Some(frame) = self.frames.last().copied().filter(|frame| frame.closer.is_none()) {
            if frame.part == Part::ThenArm && self.take_else(frame) {
                return self.begin_else();
            }
            self.close();
            // In `else if b then { … }`, the braces end the outer `if` just as plainly.
            self.bare_body_of = (!was_group).then_some(frame.opener);
            was_group &= self
                .frames
                .last()
                .is_some_and(|outer| outer.part == Part::ElseArm && !frame.opener.starts_line);
        }
    }

    /// Takes the `else` of an `if` without closer, and any `;` before it.
    fn take_else(&mut self, frame: Frame) -> bool {
        let semicolons =
            self.tokens[self.next..].iter().take_while(|token| token.kind == Kind::Semicolon).count();
        let Some(&word) = self.tokens.get(self.next + semicolons).filter(|token| token.kind == Kind::Else)
        else {
            return false;
        };
        self.next += semicolons + 1;
        let mut unclosed = self.frames.iter().rev().skip(1).take_while(|outer| outer.closer.is_none());
        let outer = unclosed.find(|outer| outer.part == Part::ThenArm).copied();
        self.warn(
            outer.and_then(|outer| layout::dangling_else(self.source, word, frame.opener, outer.opener)),
        );
        true
    }

    fn warn(&mut self, warning: Option<Diagnostic>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.extend(warning);
        }
    }

    /// Reports `error`, and goes on at the next line or structural word. A `then` or `do` there
    /// belongs to the faulty phrase.
    fn fail_and_skip(&mut self, error: Diagnostic) {
        self.errors.push(error);
        (self.builder.fault, self.needs_separator) = (None, false);
        let is_junk = |token: &Token| {
            !token.starts_line && (!token.kind.is_structural() || token.kind == Kind::OpenBrace)
        };
        self.next += self.tokens[self.next..].iter().take_while(|token| is_junk(token)).count();
        self.take(Kind::Then).or_else(|| self.take(Kind::Do));
    }

    /// Reports a fault of structure, unless an earlier error may have caused it.
    fn report_if_first(&mut self, error: impl FnOnce() -> Diagnostic) {
        if self.errors.is_empty() {
            self.errors.push(error());
        }
    }

    fn report_unfinished(&mut self, frame: Frame, found: Option<Token>) {
        let source = self.source;
        self.report_if_first(|| match frame.closer {
            None => explain::missing_body(source, frame.opener),
            Some(Kind::Fi) => explain::unclosed(source, frame.opener, "fi", found),
            Some(Kind::Od) => explain::unclosed(source, frame.opener, "od", found),
            Some(Kind::CloseParen) => explain::unclosed(source, frame.opener, ")", found),
            Some(Kind::CloseBrace) => explain::unclosed(source, frame.opener, "}", found),
            Some(_) => explain::unclosed(source, frame.opener, "end", found),
        });
    }
}

/// Refuses a phrase that would make the grammar recurse past the limit.
fn check_depth(phrase: &[Token]) -> Result<(), Diagnostic> {
    if phrase.len() <= MAX_NESTING {
        return Ok(());
    }
    // For each open parenthesis, how many prefix operators were waiting when it opened.
    let mut waiting_at = vec![0];
    let mut waiting = 0;
    let mut after_operand = false;
    for token in phrase {
        match token.kind {
            Kind::OpenParen => waiting_at.push(waiting),
            Kind::CloseParen if waiting_at.len() > 1 => drop(waiting_at.pop()),
            Kind::Not | Kind::Minus if !after_operand => waiting += 1,
            _ if after_operand => waiting = waiting_at[waiting_at.len() - 1],
            _ => {}
        }
        after_operand =
            matches!(token.kind, Kind::Name | Kind::Number | Kind::True | Kind::False | Kind::CloseParen);
        // One more sign may belong to a literal.
        if waiting_at.len() > MAX_NESTING + 1 || waiting > MAX_NESTING + 1 {
            return Err(explain::expression_too_deep(token.span));
        }
    }
    Ok(())
}
