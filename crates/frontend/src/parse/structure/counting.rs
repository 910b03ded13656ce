//! Loops that count. Each becomes a `while` with a step at the end of its trips.

use super::{Outcome, Reader};
use crate::parse::cursor::Cursor;
use crate::parse::explain::expected;
use crate::parse::frames::Part;
use crate::parse::token::{Kind, Token, span_of};
use crate::{ArithOp, CompareOp, ExprId, Node, Span, Statement, Var};

const UP_TO: &str = "for i := 1 to n do … od";
const AS_IN_C: &str = "for (i := 0; i < n; i += 1) { … }";

type Step = Option<(Statement, Span)>;

impl Reader<'_> {
    /// The body is opened even if the head is faulty.
    pub(super) fn counting_loop(&mut self, word: Token) -> Outcome {
        self.cursor.skip();
        let mut ahead = Cursor { ..self.cursor };
        ahead.take_until_structural();
        let head = match ahead.peek().map(|token| token.kind).filter(|_| word.kind == Kind::For) {
            Some(Kind::Semicolon) if self.cursor.take(Kind::OpenParen).is_some() => self.three_parts(),
            Some(Kind::To) => self.up_to(),
            Some(Kind::In) => self.in_range(),
            _ => self.so_many_times(),
        };
        let has_word = self.cursor.take(Kind::Do).is_some()
            || self.cursor.previous().kind == Kind::CloseParen
            || self.cursor.sees(0, |kind| kind == Kind::OpenBrace);
        let head = head.and_then(|step| {
            has_word.then_some(step).ok_or_else(|| expected("`do`", self.cursor.previous(), UP_TO))
        });
        let step = head.unwrap_or_else(|error| {
            self.fail(error);
            None
        });
        self.open(Part::WhileBody, word, self.closers.loops);
        self.frames.stack.last_mut().into_iter().for_each(|frame| frame.step = step);
        Ok(())
    }

    /// `i := 0; i < n; i += 1)`, of which each part may be missing.
    fn three_parts(&mut self) -> Outcome<Step> {
        match self.cursor.peek().map(|token| token.kind) {
            Some(Kind::Semicolon) => {}
            Some(Kind::Declare) => self.declaration(true)?,
            _ => self.simple()?,
        }
        self.expect(Kind::Semicolon, "`;`", AS_IN_C)?;
        let (tokens, place) = (self.cursor.take_until_structural(), self.cursor.previous().span);
        let (test, label, span) = if tokens.is_empty() {
            (self.phrases.builder.intern(Node::Bool(true)), None, place)
        } else {
            let ((test, label), _) = self.phrases.test_in(tokens)?;
            (self.phrases.builder.as_test(test, tokens), label, span_of(tokens))
        };
        self.phrases.builder.block(Statement::While(test), label, span)?;
        self.expect(Kind::Semicolon, "`;`", AS_IN_C)?;
        let mut step = None;
        if self.cursor.sees(0, |kind| kind != Kind::CloseParen) {
            let ((blocks, _), phrase) = self.phrases.statement(&mut self.cursor)?;
            step = match blocks[..] {
                [block] if !block.always_jumps() => Some((block, span_of(phrase))),
                _ => return Err(expected("one step", phrase[0], AS_IN_C)),
            };
        }
        self.expect(Kind::CloseParen, "`)`", AS_IN_C).map(|_| step)
    }

    /// `i := a to b`, with `upto` or `downto` for `to`.
    fn up_to(&mut self) -> Outcome<Step> {
        let name = self.expect(Kind::Name, "a variable", UP_TO)?;
        self.cursor.take(Kind::Equals).map_or_else(|| self.expect(Kind::Becomes, "`:=`", UP_TO), Ok)?;
        let (counter, (first, first_span)) = (self.phrases.builder.var(name), self.value()?);
        let word = self.expect(Kind::To, "`to`", UP_TO)?;
        let (bound, span) = self.value()?;
        let comparison = match word.text(self.source).to_ascii_lowercase().as_str() {
            "downto" => CompareOp::Ge,
            "to" if self.closers.loops == Some(Kind::End) => {
                self.findings.note(
                    "`for … to … do … end` stops before its bound, as in the tools that write it so",
                    word.span.to(span),
                    "to include the bound, write `upto`, or close the loop with `od`",
                );
                CompareOp::Lt
            }
            _ => CompareOp::Le,
        };
        self.count(counter, (first, name.span.to(first_span)), comparison, (bound, span))
    }

    /// `i in [a, b]`
    fn in_range(&mut self) -> Outcome<Step> {
        let form = "for i in [1, n] do … od";
        let name = self.expect(Kind::Name, "a variable", form)?;
        let (counter, word) = (self.phrases.builder.var(name), self.expect(Kind::In, "`in`", form)?);
        let (range, span) = self.value()?;
        let (first, bound) =
            self.phrases.builder.bounds(range).ok_or_else(|| expected("a range", word, form))?;
        self.count(counter, (first, name.span.to(span)), CompareOp::Le, (bound, span))
    }

    /// The `n` of `LOOP n` or `for n`, which is evaluated once.
    fn so_many_times(&mut self) -> Outcome<Step> {
        if self.cursor.sees(1, |kind| kind == Kind::Becomes) {
            return self.up_to();
        }
        let (times, span) = self.value()?;
        let builder = &mut self.phrases.builder;
        let (counter, zero) = (builder.temporary(&self.scopes.fresh("left")), builder.intern(Node::Num(0)));
        self.count(counter, (times, span), CompareOp::Gt, (zero, span))
    }

    /// Starts a loop that takes `counter` from `first` towards `bound`, as long as the `comparison` holds.
    fn count(
        &mut self,
        counter: Var,
        first: (ExprId, Span),
        comparison: CompareOp,
        bound: (ExprId, Span),
    ) -> Outcome<Step> {
        let (tokens, builder) = (&[self.cursor.previous()], &mut self.phrases.builder);
        let [value, one] = [Node::Var(counter), Node::Num(1)].map(|node| builder.intern(node));
        let op =
            if matches!(comparison, CompareOp::Lt | CompareOp::Le) { ArithOp::Add } else { ArithOp::Sub };
        builder.block(Statement::Assign(counter, first.0), None, first.1)?;
        let test = builder.operation(Node::Compare(comparison, value, bound.0), tokens);
        builder.block(Statement::While(test), None, bound.1)?;
        Ok(Some((Statement::Assign(counter, builder.intern(Node::Arith(op, value, one))), first.1)))
    }

    /// The number that comes before the next structural word.
    fn value(&mut self) -> Outcome<(ExprId, Span)> {
        match self.cursor.take_until_structural() {
            [] => Err(expected("a value", self.cursor.previous(), UP_TO)),
            tokens => Ok((self.phrases.value_in(tokens)?.0, span_of(tokens))),
        }
    }

    fn expect(&mut self, kind: Kind, word: &str, form: &str) -> Outcome<Token> {
        self.cursor.take(kind).ok_or_else(|| expected(word, self.cursor.previous(), form))
    }
}
