//! Runs the grammar on one phrase at a time.

use chumsky::error::{EmptyErr, Rich};
use chumsky::extra::SimpleState;
use chumsky::{Boxed, Parser};

use super::builder::{Blocks, Builder};
use super::cursor::Cursor;
use super::explain;
use super::grammar::{self, Declared, Extra, Labelled, State};
use super::token::{Kind, Token};
use crate::{Diagnostic, ExprId, MAX_NESTING, TargetId};

type Quick<'a, T> = Boxed<'a, 'a, &'a [Token], T, Extra<'a, EmptyErr>>;

/// What was read, and the phrase that it was read from.
pub(super) type Reading<'a, T> = Result<(T, &'a [Token]), Diagnostic>;

pub(super) struct Phrases<'a> {
    pub builder: State<'a>,
    statement: Quick<'a, Labelled<Blocks>>,
    test: Quick<'a, Labelled<ExprId>>,
}

impl<'a> Phrases<'a> {
    pub fn new(builder: Builder<'a>) -> Self {
        Phrases {
            builder: SimpleState(builder),
            statement: grammar::statement().boxed(),
            test: grammar::test().boxed(),
        }
    }

    pub fn statement(&mut self, cursor: &mut Cursor<'a>) -> Reading<'a, Labelled<Blocks>> {
        read(&mut self.builder, cursor, &self.statement, grammar::statement)
    }

    pub fn test(&mut self, cursor: &mut Cursor<'a>) -> Reading<'a, Labelled<ExprId>> {
        read(&mut self.builder, cursor, &self.test, grammar::test)
    }

    /// A test that is all of `tokens`, of which there is at least one.
    pub fn test_in(&mut self, tokens: &'a [Token]) -> Reading<'a, Labelled<ExprId>> {
        read_all(&mut self.builder, tokens, None, &self.test, grammar::test)
    }

    /// A number that is all of `tokens`, of which there is at least one.
    pub fn value_in(&mut self, tokens: &'a [Token]) -> Reading<'a, ExprId> {
        read_all(&mut self.builder, tokens, None, &grammar::value(), grammar::value)
    }

    pub fn goto(&mut self, cursor: &mut Cursor<'a>) -> Reading<'a, TargetId> {
        read(&mut self.builder, cursor, &grammar::goto(), grammar::goto)
    }

    pub fn declaration(&mut self, cursor: &mut Cursor<'a>) -> Reading<'a, Vec<Declared>> {
        read(&mut self.builder, cursor, &grammar::declaration(), grammar::declaration)
    }
}

fn read<'a, T, Explained: Parser<'a, &'a [Token], T, Extra<'a, Rich<'a, Token>>>>(
    builder: &mut State<'a>,
    cursor: &mut Cursor<'a>,
    quick: &impl Parser<'a, &'a [Token], T, Extra<'a, EmptyErr>>,
    rich: fn() -> Explained,
) -> Reading<'a, T> {
    let phrase = cursor.take_phrase();
    read_all(builder, phrase, cursor.peek(), quick, rich)
}

/// Reads `phrase` by the `quick` rule. If that fails, the `rich` one tells where and why.
fn read_all<'a, T, Explained: Parser<'a, &'a [Token], T, Extra<'a, Rich<'a, Token>>>>(
    builder: &mut State<'a>,
    phrase: &'a [Token],
    next: Option<Token>,
    quick: &impl Parser<'a, &'a [Token], T, Extra<'a, EmptyErr>>,
    rich: fn() -> Explained,
) -> Reading<'a, T> {
    check_depth(phrase)?;
    let output = quick.parse_with_state(phrase, builder).into_output().ok_or_else(|| {
        let faults = rich().parse_with_state(phrase, builder).into_errors();
        explain::bad_phrase(builder.source, phrase, next, &faults[0])
    })?;
    Ok((output, phrase))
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
            Kind::OpenParen | Kind::OpenBracket => waiting_at.push(waiting),
            Kind::CloseParen | Kind::CloseBracket if waiting_at.len() > 1 => drop(waiting_at.pop()),
            Kind::Not | Kind::Minus if !after_operand => waiting += 1,
            _ if after_operand => waiting = waiting_at[waiting_at.len() - 1],
            _ => {}
        }
        after_operand = matches!(
            token.kind,
            Kind::Name | Kind::Number | Kind::True | Kind::False | Kind::CloseParen | Kind::CloseBracket
        );
        // One more sign may belong to a literal.
        if waiting_at.len() > MAX_NESTING + 1 + usize::from(phrase[0].kind == Kind::OpenBracket)
            || waiting > MAX_NESTING + 1
        {
            return Err(explain::expression_too_deep(token.span));
        }
    }
    Ok(())
}
