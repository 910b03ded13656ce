//! Collects the program as it is read: interns names and expressions, checks sorts, gives labels.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::explain;
use super::token::{Kind, Token, span_of};
use crate::expr_pool::ExprPool;
use crate::names::normalized;
use crate::program::Symbols;
use crate::{Diagnostic, ExprId, Item, Label, MAX_NESTING, Node, Program, Span, Statement, Var};

/// Stands for a label until [`Builder::finish`] knows which numbers are free.
const UNLABELLED: Label = Label { number: 0, primes: u32::MAX };

#[derive(Default)]
pub(super) struct Builder<'a> {
    source: &'a str,
    items: Vec<Item>,
    exprs: ExprPool,
    symbols: Symbols,
    labels: HashSet<Label>,
    /// The first fault in the phrase being read that is not one of grammar.
    pub fault: Option<Diagnostic>,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a str, expected_items: usize) -> Self {
        Builder { source, items: Vec::with_capacity(expected_items), ..Builder::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    fn fail(&mut self, error: impl FnOnce() -> Diagnostic) {
        self.fault.get_or_insert_with(error);
    }

    #[inline]
    pub fn intern(&mut self, expr: Node) -> ExprId {
        self.exprs.find(expr).unwrap_or_else(|| self.exprs.add(expr))
    }

    #[inline]
    pub fn var(&mut self, name: Token) -> Var {
        let name = normalized(name.text(self.source));
        self.symbols.names.find(&name).unwrap_or_else(|| self.symbols.add_variable(&name, false))
    }

    /// A name, a number, `true` or `false`.
    #[inline]
    pub fn leaf(&mut self, token: Token) -> ExprId {
        match token.kind {
            Kind::Name => {
                let var = self.var(token);
                self.intern(Node::Var(var))
            }
            Kind::Number => self.number(token, 1),
            kind => self.intern(Node::Bool(kind == Kind::True)),
        }
    }

    pub fn number(&mut self, digits: Token, sign: i128) -> ExprId {
        let magnitude = digits.text(self.source).parse::<u64>().ok();
        let value = magnitude.and_then(|magnitude| i64::try_from(sign * i128::from(magnitude)).ok());
        if value.is_none() {
            self.fail(|| explain::number_too_large(digits.span));
        }
        self.intern(Node::Num(value.unwrap_or(0)))
    }

    /// An operator applied to its operands, as written in `tokens`.
    #[inline]
    pub fn operation(&mut self, expr: Node, tokens: &[Token]) -> ExprId {
        let wants_tests = matches!(expr, Node::Not(_) | Node::Logic(..));
        for operand in expr.operands() {
            if usize::from(self.exprs.summaries[operand].height) >= MAX_NESTING {
                self.fail(|| explain::expression_too_deep(tokens[tokens.len() - 1].span));
                return operand;
            }
            if self.exprs.nodes[operand].is_test() != wants_tests {
                self.fail(|| explain::wrong_operand(expr, span_of(tokens)));
            }
        }
        self.intern(expr)
    }

    /// The value of `x += a`, `x -= a` or `x *= a`.
    pub fn updated(&mut self, target: Token, update: Token, operand: ExprId) -> ExprId {
        let op = match update.text(self.source).chars().next() {
            Some('+') => crate::ArithOp::Add,
            Some('-' | '−' | '–') => crate::ArithOp::Sub,
            _ => crate::ArithOp::Mul,
        };
        let old = self.leaf(target);
        self.operation(Node::Arith(op, old, operand), &[target, update])
    }

    pub fn print_text(&mut self, quoted: Token) -> Statement {
        let mut chars = quoted.text(self.source).chars();
        chars.next();
        chars.next_back();
        let mut text = String::new();
        while let Some(c) = chars.next() {
            match (c == '\\').then(|| chars.next()).flatten() {
                None => text.push(c),
                Some(escaped @ ('"' | '\\')) => text.push(escaped),
                Some('n') => text.push('\n'),
                Some('t') => text.push('\t'),
                Some(other) => self.fail(|| explain::unknown_escape(other, quoted.span)),
            }
        }
        Statement::PrintText(self.symbols.texts.find(&text).unwrap_or_else(|| self.symbols.texts.add(&text)))
    }

    /// Adds an elementary block. `closer` is the `]` that ends it, if it is in brackets.
    #[inline]
    pub fn block(&mut self, statement: Statement, closer: Option<Token>, span: Span) {
        if let Some(expr) = statement.expr()
            && self.exprs.nodes[expr].is_test() != statement.is_test()
        {
            let source = self.source;
            self.fail(|| explain::wrong_sort(source, statement, span));
        }
        let label =
            closer.filter(|closer| closer.kind == Kind::Label).map_or(UNLABELLED, |token| self.label(token));
        self.items.push(Item::new(statement, label, span));
    }

    fn label(&mut self, token: Token) -> Label {
        let label = Label::read(token.text(self.source));
        match label {
            None => self.fail(|| explain::label_too_large(token.span)),
            Some(label) if !self.labels.insert(label) => {
                self.fail(|| explain::repeated_label(label, token.span))
            }
            Some(_) => {}
        }
        label.unwrap_or(UNLABELLED)
    }

    /// Ends an arm or a loop body. An empty `else` is dropped; another empty body is `skip`.
    pub fn marker(&mut self, marker: Statement) {
        match self.items.last().copied() {
            Some(last) if last.statement() == Statement::Else => drop(self.items.pop()),
            Some(last) if last.statement().is_test() => self.block(Statement::Skip, None, last.span),
            _ => {}
        }
        self.block(marker, None, Span::default());
    }

    pub fn finish(mut self) -> Program {
        if self.items.is_empty() {
            self.block(Statement::Skip, None, Span::default());
        }
        let mut free =
            (1..).map(|number| Label { number, primes: 0 }).filter(|label| !self.labels.contains(label));
        let mut open_tests: Vec<Item> = Vec::new();
        for item in &mut self.items {
            if !item.statement().is_block() {
                let test = if item.statement() == Statement::Else {
                    open_tests.last().copied()
                } else {
                    open_tests.pop()
                };
                let test = test.expect("every marker has a test");
                *item = Item::new(item.statement(), test.label, test.span);
            } else if item.label == UNLABELLED {
                item.label = free.next().expect("there are more numbers than blocks");
            }
            if item.statement().is_test() {
                open_tests.push(*item);
            }
        }
        let mut primes = HashMap::new();
        for label in self.labels.iter().filter(|label| label.primes > 0) {
            let most = primes.entry(label.number).or_insert(0);
            *most = label.primes.max(*most);
        }
        Program {
            items: self.items,
            exprs: Arc::new(self.exprs),
            symbols: Arc::new(self.symbols),
            primes: Arc::new(primes),
            live_out: Arc::new([]),
            labelled: !self.labels.is_empty(),
        }
    }
}
