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
use smallvec::smallvec;

use super::builder::{Blocks, Builder};
use super::expected::{BECOMES, CLOSE_BRACKET, CLOSE_PAREN, LENGTH, NAME, PLACE, VALUE};
use super::token::{Kind, Token};
use crate::{ArithOp, CompareOp, ExprId, LogicOp, Node, Statement, TargetId};

type Tokens<'a> = &'a [Token];
pub(super) type State<'a> = SimpleState<Builder<'a>>;
pub(super) type Extra<'a, E> = Full<E, State<'a>, ()>;
type Context<'a, 'b, E> = MapExtra<'a, 'b, Tokens<'a>, Extra<'a, E>>;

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

/// What was read, and the `]` with its label if it stood in brackets.
pub(super) type Labelled<T> = (T, Option<Token>);

/// A declared variable, with whatever is said of it.
pub(super) struct Declared {
    pub name: Token,
    /// The length of an array.
    pub length: Option<Token>,
    pub sort: Option<Token>,
    pub initial: Option<Statement>,
}

/// A variable, or an element of an array.
type Destination = (Token, Option<ExprId>);

/// What may follow a name in an expression.
#[derive(Clone)]
enum Suffix {
    Index(ExprId),
    Arguments(Vec<ExprId>),
}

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

fn subscript<'a, T, E: Fault<'a>>(inner: impl Rule<'a, T, E>) -> impl Rule<'a, T, E> {
    inner.delimited_by(token(Kind::OpenBracket), token(Kind::CloseBracket).labelled(CLOSE_BRACKET))
}

/// `a, b` or `(a, b)`.
fn list<'a, E: Fault<'a>>(element: impl Rule<'a, Blocks, E>) -> impl Rule<'a, Blocks, E> {
    let bare =
        element.clone().foldl(token(Kind::Comma).ignore_then(element).repeated(), |mut blocks, more| {
            blocks.extend(more);
            blocks
        });
    bare.clone().or(parenthesised(bare))
}

fn arguments<'a, E: Fault<'a>>(expression: impl Rule<'a, ExprId, E>) -> impl Rule<'a, Vec<ExprId>, E> {
    parenthesised(expression.separated_by(token(Kind::Comma)).collect())
}

fn call<'a, E: Fault<'a>>(callee: Token, arguments: Vec<ExprId>, context: &mut Context<'a, '_, E>) -> ExprId {
    let (tokens, builder) = (context.slice(), context.state());
    let (callee, list) = (builder.callee(callee), builder.list(arguments, tokens));
    builder.operation(Node::Call(callee, list), tokens)
}

/// `[1, 6]`
fn range<'a, E: Fault<'a>>(expression: impl Rule<'a, ExprId, E>) -> impl Rule<'a, ExprId, E> {
    let bounds = expression.clone().then_ignore(token(Kind::Comma)).then(expression);
    subscript(bounds).map_with(|(low, high), context: &mut Context<'a, '_, E>| {
        let tokens = context.slice();
        context.state().arbitrary(vec![low, high], tokens)
    })
}

fn operation<'a, E: Fault<'a>>(expr: Node, context: &mut Context<'a, '_, E>) -> ExprId {
    let tokens = context.slice();
    context.state().operation(expr, tokens)
}

fn expression<'a, E: Fault<'a>>() -> impl Rule<'a, ExprId, E> {
    recursive(|expression| {
        let suffix = subscript(expression.clone())
            .map(Suffix::Index)
            .or(arguments(expression.clone()).map(Suffix::Arguments));
        let named = token(Kind::Name).then(suffix.or_not()).map_with(
            |(name, suffix), context: &mut Context<'a, '_, E>| match suffix {
                None => context.state().leaf(name),
                Some(Suffix::Arguments(arguments)) => {
                    let tokens = context.slice();
                    let built_in = context.state().built_in_call(name, &arguments, tokens);
                    built_in.unwrap_or_else(|| call(name, arguments, context))
                }
                Some(Suffix::Index(index)) => {
                    let (tokens, builder) = (context.slice(), context.state());
                    let element = builder.element(name, index, tokens);
                    builder.load(element, tokens)
                }
            },
        );
        let leaf = select! { token @ Token { kind: Kind::Number | Kind::True | Kind::False | Kind::Question, .. } => token }
            .map_with(|token, context: &mut Context<'a, '_, E>| context.state().leaf(token));
        let negative = token(Kind::Minus)
            .ignore_then(token(Kind::Number))
            .map_with(|digits, context: &mut Context<'a, '_, E>| context.state().number(digits, -1));
        let atom = choice((
            named,
            leaf.labelled(VALUE),
            parenthesised(expression.clone()),
            negative,
            range(expression).boxed(),
        ));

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

/// `call f(a, b)`, `call f, 2`, `call(f, 2)` or `call f`.
fn spelled_call<'a, E: Fault<'a>>() -> impl Rule<'a, ExprId, E> {
    let callee = token(Kind::Call).ignore_then(name());
    let count = token(Kind::Comma).ignore_then(token(Kind::Number).labelled(VALUE)).or(token(Kind::Number));
    let counted = name().then(count);
    let with_params = token(Kind::Call).ignore_then(counted.clone().or(parenthesised(counted))).map_with(
        |(name, count), context: &mut Context<'a, '_, E>| context.state().call_with_params(name, count),
    );
    with_params.or(callee
        .then(arguments(expression()).or_not())
        .map_with(|(name, arguments), context| call(name, arguments.unwrap_or_default(), context)))
}

fn destination<'a, E: Fault<'a>>() -> impl Rule<'a, Destination, E> {
    token(Kind::Name).then(subscript(expression()).or_not())
}

/// `:= a`, or `:= read` with `None` for the expression.
fn right_side<'a, E: Fault<'a>>() -> impl Rule<'a, (Token, Option<ExprId>), E> {
    let operator = select! { token @ Token { .. } if token.kind.assigns() => token }.labelled(BECOMES);
    let plain = select! { token @ Token { kind: Kind::Becomes | Kind::Equals, .. } => token };
    let read = token(Kind::Read).then(parenthesised(empty()).or_not());
    operator
        .then(expression().map(Some))
        .or(plain.labelled(BECOMES).then(read.to(None).or(spelled_call().map(Some))))
}

/// The block that gives `destination` a value: that of an expression, or else one that is read.
fn assignment<'a, E: Fault<'a>>(
    (name, index): Destination,
    value: Option<(Token, ExprId)>,
    context: &mut Context<'a, '_, E>,
) -> Statement {
    let (tokens, builder) = (context.slice(), context.state());
    let element = index.map(|index| builder.element(name, index, tokens));
    let value = value.and_then(|(operator, value)| match element {
        _ if operator.kind != Kind::Update => {
            (builder.exprs.nodes[value] != Node::Choice).then(|| builder.as_value(value, tokens))
        }
        _ => {
            let old =
                element.map(|element| builder.load(element, tokens)).unwrap_or_else(|| builder.leaf(name));
            Some(builder.updated(old, operator, value, tokens))
        }
    });
    let Some((array, index)) = element else {
        let var = builder.var(name);
        return value.map_or(Statement::Read(var), |value| Statement::Assign(var, value));
    };
    let stored = value.unwrap_or_else(|| builder.arbitrary(Vec::new(), tokens));
    Statement::Store(array, builder.operation(Node::Pair(index, stored), tokens))
}

/// `x++`, `++x` or `x--`.
fn step<'a, E: Fault<'a>>() -> impl Rule<'a, Statement, E> {
    let prefixed = token(Kind::Step).then(destination()).map(|(sign, destination)| (destination, sign));
    destination().then(token(Kind::Step)).or(prefixed).map_with(
        |(destination, sign), context: &mut Context<'a, '_, E>| {
            let one = context.state().intern(Node::Num(1));
            assignment(destination, Some((Token { kind: Kind::Update, ..sign }, one)), context)
        },
    )
}

/// `f(a, b; x, y)` or `(x, y) = f(a, b)`.
fn call_with_results<'a, E: Fault<'a>>() -> impl Rule<'a, Statement, E> {
    let results = name().separated_by(token(Kind::Comma)).collect::<Vec<_>>();
    let values = expression().separated_by(token(Kind::Comma)).collect();
    let inside = parenthesised(values.then_ignore(token(Kind::Yields)).then(results.clone()));
    let after = token(Kind::Call).or_not().ignore_then(token(Kind::Name)).then(inside);
    let before = results
        .delimited_by(token(Kind::OpenResults), token(Kind::CloseParen))
        .then_ignore(token(Kind::Becomes).or(token(Kind::Equals)))
        .then(name().then(arguments(expression())))
        .map(|(results, (callee, values))| (callee, (values, results)));
    after.or(before).map_with(|(callee, (values, results)), context: &mut Context<'a, '_, E>| {
        let call = call(callee, values, context);
        let (tokens, builder) = (context.slice(), context.state());
        let results = results.into_iter().map(|name| Node::Var(builder.var(name))).collect::<Vec<_>>();
        let results = results.into_iter().map(|result| builder.intern(result)).collect();
        builder
            .list(results, tokens)
            .map_or(Statement::Call(call), |results| Statement::CallInto(results, call))
    })
}

/// `assert b`, `assume b`, or `fail` with a text or a number that is dropped.
fn assertion<'a, E: Fault<'a>>() -> impl Rule<'a, Statement, E> {
    let test = expression().map_with(|expr, context: &mut Context<'a, '_, E>| {
        let tokens = context.slice();
        context.state().as_test(expr, tokens)
    });
    let failure = token(Kind::Fail)
        .then(token(Kind::Text).or(token(Kind::Number)).or_not())
        .map_with(|_, context: &mut Context<'a, '_, E>| context.state().intern(Node::Bool(false)));
    let assert = token(Kind::Assert).ignore_then(test.clone()).or(failure).map(Statement::Assert);
    assert.or(token(Kind::Assume).ignore_then(test).map(Statement::Assume))
}

fn number<'a, E: Fault<'a>>() -> impl Rule<'a, ExprId, E> {
    expression().map_with(|expr, context: &mut Context<'a, '_, E>| {
        let tokens = context.slice();
        context.state().as_operand(expr, tokens)
    })
}

/// `goto L`, `goto 7` or `goto (7)`.
pub(super) fn goto<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, TargetId, Extra<'a, E>> + Clone {
    let place = token(Kind::Name).or(token(Kind::Number)).labelled(PLACE);
    token(Kind::Goto)
        .ignore_then(place.clone().or(parenthesised(place)))
        .map_with(|place, context: &mut Context<'a, '_, E>| context.state().target(place))
}

pub(super) fn statement<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, Labelled<Blocks>, Extra<'a, E>> {
    let one = |block: Statement| -> Blocks { smallvec![block] };
    let assign = destination().then(right_side()).map_with(|(destination, (operator, value)), context| {
        assignment(destination, value.map(|value| (operator, value)), context)
    });
    let read = name()
        .rewind()
        .ignore_then(destination())
        .map_with(|destination, context| assignment(destination, None, context));
    let text =
        token(Kind::Text).map_with(|text, context: &mut Context<'a, '_, E>| context.state().print_text(text));
    let bare_call = token(Kind::Name)
        .then(arguments(expression()))
        .map_with(|(name, arguments), context| call(name, arguments, context));
    let single = choice((
        token(Kind::Skip).to(Statement::Skip),
        goto().map(Statement::Goto),
        token(Kind::Break).to(Statement::Break),
        token(Kind::Continue).to(Statement::Continue),
        token(Kind::Return).ignore_then(number().or_not()).map(Statement::Return),
        token(Kind::Exit).to(Statement::Return(None)),
        token(Kind::Param).ignore_then(number()).map(Statement::Param),
        call_with_results().boxed(),
        spelled_call().or(bare_call).map(Statement::Call),
        step().boxed(),
        assertion().boxed(),
    ));
    let simple = choice((
        assign.map(one),
        token(Kind::PrintAll)
            .map_with(|word, context: &mut Context<'a, '_, E>| context.state().print_all(word)),
        token(Kind::Print).ignore_then(list(number().map(Statement::Print).or(text).map(one))),
        token(Kind::Read).ignore_then(list(read.map(one))),
        single.map(one).boxed(),
    ));
    simple.clone().map(|blocks| (blocks, None)).or(bracketed(simple).boxed())
}

pub(super) fn value<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, ExprId, Extra<'a, E>> {
    number()
}

pub(super) fn test<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, Labelled<ExprId>, Extra<'a, E>> {
    let labelled = bracketed(expression());
    choice((expression().map(|test| (test, None)), labelled.clone(), parenthesised(labelled)))
}

pub(super) fn declaration<'a, E: Fault<'a>>() -> impl Parser<'a, Tokens<'a>, Vec<Declared>, Extra<'a, E>> {
    let length = subscript(token(Kind::Number).labelled(LENGTH)).or_not();
    let sort = token(Kind::Name)
        .map(|sort| (Some(sort), None))
        .or(range(expression()).map(|range| (None, Some(range))));
    let sort = token(Kind::Colon).ignore_then(sort).or_not().map(Option::unwrap_or_default);
    let declared = group((name(), length.clone(), sort, right_side().or_not())).map_with(
        |(name, length, (sort, range), value), context: &mut Context<'a, '_, E>| {
            context.state().bind(name);
            let is_any = sort.is_some_and(|sort: Token| sort.text(context.state().source) == "top");
            let initial = match value {
                Some((operator, value)) => Some(value.map(|value| (operator, value))),
                None => range.map(|range| Some((name, range))).or(is_any.then_some(None)),
            };
            let initial = initial.map(|value| assignment((name, None), value, context));
            Declared { name, length, sort: sort.filter(|_| !is_any), initial }
        },
    );
    // In `int[4] a, b`, the length is that of all.
    let all = token(Kind::Declare)
        .ignore_then(length)
        .then(declared.separated_by(token(Kind::Comma)).at_least(1).collect::<Vec<_>>());
    all.map(|(length, all)| {
        all.into_iter().map(|declared| Declared { length: declared.length.or(length), ..declared }).collect()
    })
}
