//! The grammar of one phrase: a simple statement, a declaration or a test.
//!
//! Numbers and tests share one Pratt grammar, since two would backtrack at every `(`. The
//! [`Builder`] checks the sorts. Each parser is generic in its error: a phrase is read with an
//! error that costs nothing, and read again with a rich one only if that fails.

use chumsky::error::{Error, LabelError};
use chumsky::extra::{Full, SimpleState};
use chumsky::input::MapExtra;
use chumsky::pratt::{infix, left, prefix};
use chumsky::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::builder::Builder;
use super::token::{Kind, Token};
use crate::{ArithOp, CompareOp, ExprId, LogicOp, Node, Statement};

type Tokens<'a> = &'a [Token];
pub(super) type State<'a> = SimpleState<Builder<'a>>;
pub(super) type Extra<'a, E> = Full<E, State<'a>, ()>;
type Context<'a, 'b, E> = MapExtra<'a, 'b, Tokens<'a>, Extra<'a, E>>;

/// What the grammar asks for, in the words that an error uses.
pub(super) const VALUE: &str = "a value";
pub(super) const NAME: &str = "a variable";
pub(super) const CLOSE_PAREN: &str = "`)`";
pub(super) const CLOSE_BRACKET: &str = "`]`";
pub(super) const BECOMES: &str = "`:=`";

pub(super) trait Fault<'a>:
    Error<'a, Tokens<'a>> + LabelError<'a, Tokens<'a>, &'static str> + 'a
{
}
impl<'a, E: Error<'a, Tokens<'a>> + LabelError<'a, Tokens<'a>, &'static str> + 'a> Fault<'a> for E {}

trait Rule<'a, Output, E: Fault<'a>>: Parser<'a, Tokens<'a>, Output, Extra<'a, E>> + Clone {}
impl<'a, Output, E: Fault<'a>, P: Parser<'a, Tokens<'a>, Output, Extra<'a, E>> + Clone> Rule<'a, Output, E>
    for P
{
}

/// The blocks of one phrase: `print(a, b)` has two.
pub(super) type Blocks = SmallVec<[Statement; 2]>;

/// What was read, and the `]` with its label if it stood in brackets.
pub(super) type Labelled<T> = (T, Option<Token>);

/// A declared variable, with its initial value and its type if they are given.
pub(super) type Declared = ((Token, Option<Token>), Option<Statement>);

fn token<'a, E: Fault<'a>>(kind: Kind) -> impl Rule<'a, Token, E> {
    select! { token @ Token { .. } if token.kind == kind => token }
}

fn name<'a, E: Fault<'a>>() -> impl Rule<'a, Token, E> {
    token(Kind::Name).labelled(NAME)
}

fn parenthesised<'a, T, E: Fault<'a>>(inner: impl Rule<'a, T, E>) -> impl Rule<'a, T, E> {
    inner.delimited_by(token(Kind::OpenParen), token(Kind::CloseParen).labelled(CLOSE_PAREN))
}

fn bracketed<'a, T, E: Fault<'a>>(inner: impl Rule<'a, T, E>) -> impl Rule<'a, Labelled<T>, E> {
    let closer = token(Kind::Label).or(token(Kind::CloseBracket)).labelled(CLOSE_BRACKET);
    token(Kind::OpenBracket).ignore_then(inner).then(closer.map(Some))
}

/// `a, b` or `(a, b)`.
fn list<'a, E: Fault<'a>>(element: impl Rule<'a, Statement, E>) -> impl Rule<'a, Blocks, E> {
    let bare = element.separated_by(token(Kind::Comma)).at_least(1).collect::<Blocks>();
    bare.clone().or(parenthesised(bare))
}

fn operation<'a, E: Fault<'a>>(expr: Node, context: &mut Context<'a, '_, E>) -> ExprId {
    let tokens = context.slice();
    context.state().operation(expr, tokens)
}

fn expression<'a, E: Fault<'a>>() -> impl Rule<'a, ExprId, E> {
    recursive(|expression| {
        let leaf = select! { token @ Token { kind: Kind::Name | Kind::Number | Kind::True | Kind::False, .. } => token }
            .map_with(|token, context: &mut Context<'a, '_, E>| context.state().leaf(token));
        let negative = token(Kind::Minus)
            .ignore_then(token(Kind::Number))
            .map_with(|digits, context: &mut Context<'a, '_, E>| context.state().number(digits, -1));
        let atom = choice((leaf.labelled(VALUE), parenthesised(expression), negative));

        // The `-` of `-5` is part of the literal.
        let sign = token(Kind::Minus).then_ignore(token(Kind::Number).not());
        let product = select! {
            Token { kind: Kind::Star, .. } => ArithOp::Mul,
            Token { kind: Kind::Slash, .. } => ArithOp::Div,
            Token { kind: Kind::Percent, .. } => ArithOp::Rem,
        };
        let sum = select! {
            Token { kind: Kind::Plus, .. } => ArithOp::Add,
            Token { kind: Kind::Minus, .. } => ArithOp::Sub,
        };
        let comparison = select! {
            Token { kind: Kind::Lt, .. } => CompareOp::Lt,
            Token { kind: Kind::Le, .. } => CompareOp::Le,
            Token { kind: Kind::Gt, .. } => CompareOp::Gt,
            Token { kind: Kind::Ge, .. } => CompareOp::Ge,
            Token { kind: Kind::Eq | Kind::Equals, .. } => CompareOp::Eq,
            Token { kind: Kind::Ne, .. } => CompareOp::Ne,
        };
        atom.pratt((
            prefix(7, sign, |_, a, context| operation(Node::Neg(a), context)),
            infix(left(6), product, |a, op, b, context| operation(Node::Arith(op, a, b), context)),
            infix(left(5), sum, |a, op, b, context| operation(Node::Arith(op, a, b), context)),
            infix(left(4), comparison, |a, op, b, context| operation(Node::Compare(op, a, b), context)),
            prefix(3, token(Kind::Not), |_, a, context| operation(Node::Not(a), context)),
            infix(left(2), token(Kind::And), |a, _, b, context| {
                operation(Node::Logic(LogicOp::And, a, b), context)
            }),
            infix(left(1), token(Kind::Or), |a, _, b, context| {
                operation(Node::Logic(LogicOp::Or, a, b), context)
            }),
        ))
    })
}

/// `:= a`, or `:= read` with `None` for the expression.
fn right_side<'a, E: Fault<'a>>() -> impl Rule<'a, (Token, Option<ExprId>), E> {
    let operator = select! { token @ Token { .. } if token.kind.assigns() => token }.labelled(BECOMES);
    let plain = select! { token @ Token { kind: Kind::Becomes | Kind::Equals, .. } => token };
    let read = token(Kind::Read).then(parenthesised(empty()).or_not());
    operator.then(expression().map(Some)).or(plain.labelled(BECOMES).then(read.to(None)))
}

fn assignment(
    builder: &mut Builder<'_>,
    target: Token,
    (operator, value): (Token, Option<ExprId>),
) -> Statement {
    let var = builder.var(target);
    match value {
        None => Statement::Read(var),
        Some(operand) if operator.kind == Kind::Update => {
            Statement::Assign(var, builder.updated(target, operator, operand))
        }
        Some(value) => Statement::Assign(var, value),
    }
}

pub(super) fn statement<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, Labelled<Blocks>, Extra<'a, E>> {
    let assign =
        token(Kind::Name).then(right_side()).map_with(|(target, value), context: &mut Context<'a, '_, E>| {
            smallvec![assignment(context.state(), target, value)]
        });
    let target =
        name().map_with(|name, context: &mut Context<'a, '_, E>| Statement::Read(context.state().var(name)));
    let text =
        token(Kind::Text).map_with(|text, context: &mut Context<'a, '_, E>| context.state().print_text(text));
    let simple = choice((
        assign,
        token(Kind::Print).ignore_then(list(expression().map(Statement::Print).or(text))),
        token(Kind::Read).ignore_then(list(target)),
        token(Kind::Skip).map(|_| smallvec![Statement::Skip]),
    ));
    simple.clone().map(|blocks| (blocks, None)).or(bracketed(simple))
}

pub(super) fn test<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, Labelled<ExprId>, Extra<'a, E>> {
    let labelled = bracketed(expression());
    choice((expression().map(|test| (test, None)), labelled.clone(), parenthesised(labelled)))
}

pub(super) fn declaration<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, Vec<Declared>, Extra<'a, E>> {
    let typed = name().then(token(Kind::Colon).ignore_then(token(Kind::Name)).or_not());
    let declared =
        typed.then(right_side().or_not()).map_with(|(typed, value), context: &mut Context<'a, '_, E>| {
            (typed, value.map(|value| assignment(context.state(), typed.0, value)))
        });
    token(Kind::Declare).ignore_then(declared.separated_by(token(Kind::Comma)).at_least(1).collect())
}
