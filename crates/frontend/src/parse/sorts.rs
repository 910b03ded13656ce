//! Builds expressions, and keeps numbers and tests apart: each stands for the other only where that
//! cannot be a slip.

use super::builder::Builder;
use super::explain;
use super::token::{Kind, Token, span_of};
use crate::expr_pool::CHOOSES;
use crate::{ArithOp, CompareOp, ExprId, MAX_NESTING, Node, Var};

impl Builder<'_> {
    /// An operator applied to its operands, as written in `tokens`.
    #[inline]
    pub fn operation(&mut self, node: Node, tokens: &[Token]) -> ExprId {
        let wants_tests = matches!(node, Node::Not(_) | Node::Logic(..));
        let mut is_as_written = true;
        for operand in node.operands() {
            if usize::from(self.exprs.summaries[operand].height) >= MAX_NESTING {
                self.fail(|| explain::expression_too_deep(tokens[tokens.len() - 1].span));
                return operand;
            }
            is_as_written &= self.is_plain(operand, wants_tests);
        }
        if is_as_written {
            self.intern(node)
        } else {
            self.with_converted_operands(node, wants_tests, tokens)
        }
    }

    #[cold]
    fn with_converted_operands(&mut self, node: Node, wants_tests: bool, tokens: &[Token]) -> ExprId {
        if self.is_slip(node, tokens) {
            self.fail(|| explain::wrong_operand(node, span_of(tokens)));
        }
        let converted = node.map_operands(|operand| {
            if wants_tests { self.as_test(operand, tokens) } else { self.as_operand(operand, tokens) }
        });
        self.intern(converted)
    }

    /// Whether this is `a < b < c`, `x = 1 or 2`, or the `a & b` of bits.
    fn is_slip(&self, node: Node, tokens: &[Token]) -> bool {
        let operands = || node.operands().map(|operand| self.exprs.nodes[operand]);
        match node {
            Node::Compare(..) => outside_brackets(tokens).filter(|token| token.kind.compares()).count() > 1,
            Node::Logic(..) if operands().all(Node::is_test) => false,
            Node::Logic(..) => {
                operands().any(|operand| matches!(operand, Node::Num(_)))
                    || outside_brackets(tokens).any(|token| matches!(token.text(self.source), "&" | "|"))
            }
            _ => false,
        }
    }

    /// A number as a test holds unless it is 0.
    #[inline]
    pub fn as_test(&mut self, expr: ExprId, tokens: &[Token]) -> ExprId {
        if self.exprs.nodes[expr].is_test() {
            return expr;
        }
        if self.source[span_of(tokens).range().end..].trim_start_matches([' ', '\t']).starts_with('#') {
            self.fail(|| explain::hash_after_number(span_of(tokens)));
        }
        let (number, zero) = (self.as_operand(expr, tokens), self.intern(Node::Num(0)));
        self.intern(Node::Compare(CompareOp::Ne, number, zero))
    }

    /// A test as a number is 1 or 0. A `?` is no part of one.
    #[inline]
    pub fn as_operand(&mut self, expr: ExprId, tokens: &[Token]) -> ExprId {
        if self.is_plain(expr, false) { expr } else { self.converted_to_number(expr, tokens) }
    }

    /// Whether `expr` has no `?`, and is a test exactly if one is wanted.
    #[inline]
    fn is_plain(&self, expr: ExprId, wants_test: bool) -> bool {
        let summary = self.exprs.summaries[expr];
        summary.is_test == wants_test && summary.traits & CHOOSES == 0
    }

    #[cold]
    fn converted_to_number(&mut self, expr: ExprId, tokens: &[Token]) -> ExprId {
        let node = self.exprs.nodes[expr];
        if self.exprs.summaries[expr].traits & CHOOSES != 0 {
            self.fail(|| explain::choice_as_operand(span_of(tokens)));
        }
        match node {
            Node::Bool(value) => self.intern(Node::Num(value.into())),
            _ if node.is_test() => self.intern(Node::Number(expr)),
            _ => expr,
        }
    }

    /// The test that holds exactly when `test` does not.
    pub fn negated(&mut self, test: ExprId) -> ExprId {
        match self.exprs.nodes[test] {
            Node::Compare(op, left, right) => self.intern(Node::Compare(op.negated(), left, right)),
            _ => self.intern(Node::Not(test)),
        }
    }

    /// The array `name`, and `index` as an index into it.
    pub fn element(&mut self, name: Token, index: ExprId, tokens: &[Token]) -> (Var, ExprId) {
        let (array, index) = (self.array(name), self.as_operand(index, tokens));
        let checked =
            self.declared_length(array).map(|length| self.operation(Node::Index(index, length), tokens));
        (array, checked.unwrap_or(index))
    }

    pub fn load(&mut self, (array, index): (Var, ExprId), tokens: &[Token]) -> ExprId {
        let array = self.intern(Node::Var(array));
        self.operation(Node::Load(array, index), tokens)
    }

    /// The value of `x += a`, `x -= a` or `x *= a`, where `x` is `old`.
    pub fn updated(&mut self, old: ExprId, update: Token, operand: ExprId, tokens: &[Token]) -> ExprId {
        let op = match update.text(self.source).chars().next() {
            Some('+') => ArithOp::Add,
            Some('-' | '−' | '–') => ArithOp::Sub,
            _ => ArithOp::Mul,
        };
        self.operation(Node::Arith(op, old, operand), tokens)
    }

    /// The right side of the assignment in `tokens`.
    #[inline]
    pub fn as_value(&mut self, expr: ExprId, tokens: &[Token]) -> ExprId {
        match self.exprs.nodes[expr] {
            _ if self.is_plain(expr, false) => return expr,
            Node::Compare(CompareOp::Eq, ..)
                if outside_brackets(tokens).filter(|token| token.kind == Kind::Equals).count() > 1 =>
            {
                self.fail(|| explain::chained_assignment(span_of(tokens)));
            }
            _ => {}
        }
        self.as_operand(expr, tokens)
    }
}

fn outside_brackets(tokens: &[Token]) -> impl Iterator<Item = &Token> {
    let mut depth = 0;
    tokens.iter().filter(move |token| {
        depth += i32::from(matches!(token.kind, Kind::OpenParen | Kind::OpenBracket));
        depth -= i32::from(matches!(token.kind, Kind::CloseParen | Kind::CloseBracket));
        depth == 0
    })
}
