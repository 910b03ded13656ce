//! Collects the program as it is read: interns names and expressions, and gives labels.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::explain;
use super::jumps::Jumps;
use super::token::{Kind, Token};
use crate::expr_pool::ExprPool;
use crate::names::normalized;
use crate::symbols::Symbols;
use crate::{Diagnostic, ExprId, Item, Label, Node, Program, Span, Statement, TargetId, TextId, Var};

/// Stands for a label until [`Builder::finish`] knows which numbers are free.
const UNLABELLED: Label = Label { number: 0, primes: u32::MAX };

#[derive(Default)]
pub(super) struct Builder<'a> {
    pub source: &'a str,
    items: Vec<Item>,
    pub exprs: ExprPool,
    symbols: Symbols,
    labels: HashSet<Label>,
    has_bracketed_labels: bool,
    /// The number of a line whose block is still to come.
    line_number: Option<Label>,
    jumps: Jumps,
    /// The temporary through which a `read` or a call gives its value to a store.
    carrier: Option<Var>,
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

    pub fn fail(&mut self, error: impl FnOnce() -> Diagnostic) {
        self.fault.get_or_insert_with(error);
    }

    #[inline]
    pub fn intern(&mut self, expr: Node) -> ExprId {
        self.exprs.find(expr).unwrap_or_else(|| self.exprs.add(expr))
    }

    #[inline]
    pub fn var(&mut self, name: Token) -> Var {
        let text = normalized(name.text(self.source));
        let var = self.symbols.names.find(&text).unwrap_or_else(|| self.symbols.add_variable(&text, false));
        if self.symbols.arrays.contains_key(&var) {
            self.fail(|| explain::array_and_variable(&text, name.span));
        }
        var
    }

    pub fn array(&mut self, name: Token) -> Var {
        let text = normalized(name.text(self.source));
        let known = self.symbols.names.find(&text);
        if known.is_some_and(|var| !self.symbols.arrays.contains_key(&var)) {
            self.fail(|| explain::array_and_variable(&text, name.span));
        }
        let array = known.unwrap_or_else(|| self.symbols.add_variable(&text, false));
        self.symbols.arrays.entry(array).or_default();
        array
    }

    pub fn declared_length(&self, array: Var) -> Option<u32> {
        self.symbols.arrays[&array]
    }

    /// Declares `name` after `word`: as an array if it has a `length`.
    pub fn declare(&mut self, word: Token, name: Token, length: Option<Token>) -> Result<(), Diagnostic> {
        match length {
            None if word.text(self.source).eq_ignore_ascii_case("array") => {
                return Err(explain::array_without_length(name.span));
            }
            None => drop(self.var(name)),
            Some(_) if self.symbols.names.find(&normalized(name.text(self.source))).is_some() => {
                return Err(explain::declared_after_use(self.source, name));
            }
            Some(digits) => {
                let length = digits.text(self.source).parse().ok().filter(|&length| length > 0);
                let array = self.array(name);
                self.symbols
                    .arrays
                    .insert(array, Some(length.ok_or_else(|| explain::bad_length(digits.span))?));
            }
        }
        self.fault.take().map_or(Ok(()), Err)
    }

    pub fn carrier(&mut self) -> Var {
        *self.carrier.get_or_insert_with(|| {
            let mut name = String::from("element");
            while self.source.contains(&name) {
                name.push_str(&name.len().to_string());
            }
            self.symbols.add_variable(&name, true)
        })
    }

    pub fn callee(&mut self, name: Token) -> TextId {
        let source = self.source;
        if let Some(error) = explain::not_a_callee(source, name) {
            self.fail(|| error);
        }
        self.symbols.text(&normalized(name.text(source)))
    }

    pub fn call_with_params(&mut self, name: Token, digits: Token) -> ExprId {
        let (callee, count) = (self.callee(name), digits.text(self.source).parse());
        if count.is_err() {
            self.fail(|| explain::number_too_large(digits.span));
        }
        self.intern(Node::CallWithParams(callee, count.unwrap_or(0)))
    }

    /// The name or number that a jump goes to.
    pub fn target(&mut self, name: Token) -> TargetId {
        self.jumps.mention(&mut self.symbols, self.source, name)
    }

    /// Gives a name or a number to what comes next.
    pub fn place(&mut self, name: Token, is_alone: bool) -> Result<(), Diagnostic> {
        if name.text(self.source).starts_with(|c: char| c.is_ascii_digit()) {
            self.line_number = Some(self.label(name));
            self.fault.take().map_or(Ok(()), Err)?;
        }
        let target = self.jumps.define(&mut self.symbols, self.source, name, is_alone)?;
        self.marker(Statement::Target(target), name.span);
        Ok(())
    }

    /// A name, a number, `?`, `true` or `false`.
    #[inline]
    pub fn leaf(&mut self, token: Token) -> ExprId {
        match token.kind {
            Kind::Name => {
                let var = self.var(token);
                self.intern(Node::Var(var))
            }
            Kind::Number => self.number(token, 1),
            Kind::Question => self.intern(Node::Choice),
            kind => self.intern(Node::Bool(kind == Kind::True)),
        }
    }

    pub fn number(&mut self, digits: Token, sign: i128) -> ExprId {
        let magnitude =
            digits.text(self.source).split('.').next().and_then(|whole| whole.parse::<u64>().ok());
        let value = magnitude.and_then(|magnitude| i64::try_from(sign * i128::from(magnitude)).ok());
        if value.is_none() {
            self.fail(|| explain::number_too_large(digits.span));
        }
        self.intern(Node::Num(value.unwrap_or(0)))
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
        Statement::PrintText(self.symbols.text(&text))
    }

    /// Adds an elementary block, unless its phrase has a fault. `closer` is the `]` that ends it, if it
    /// is in brackets.
    #[inline]
    pub fn block(&mut self, block: Statement, closer: Option<Token>, span: Span) -> Result<(), Diagnostic> {
        let bracketed = closer.filter(|closer| closer.kind == Kind::Label).map(|token| self.label(token));
        self.has_bracketed_labels |= bracketed.is_some();
        let label = bracketed.or(self.line_number.take()).unwrap_or(UNLABELLED);
        self.push(Item::new(block, label, span));
        self.fault.take().map_or(Ok(()), Err)
    }

    pub fn marker(&mut self, marker: Statement, span: Span) {
        self.push(Item::new(marker, UNLABELLED, span));
    }

    /// An empty `else` is dropped, and any other empty body is `skip`.
    #[inline]
    fn push(&mut self, item: Item) {
        match self.items.last().copied().filter(|_| item.statement().closes_body()) {
            Some(last) if last.statement() == Statement::Else => drop(self.items.pop()),
            Some(last) if last.statement().opens_body() => {
                self.items.push(Item::new(Statement::Skip, UNLABELLED, last.span))
            }
            _ => {}
        }
        self.items.push(item);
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

    /// Gives each block without a label a free number, and each marker the label of a block near it.
    fn label_all(&mut self) {
        let mut free =
            (1..).map(|number| Label { number, primes: 0 }).filter(|label| !self.labels.contains(label));
        let (mut open, mut has_unlabelled) = (Vec::<Item>::new(), false);
        for item in &mut self.items {
            match item.statement() {
                Statement::Else | Statement::Fi | Statement::Od => {
                    let test =
                        if item.statement() == Statement::Else { open.last().copied() } else { open.pop() };
                    let test = test.expect("every marker has a test");
                    *item = Item::new(item.statement(), test.label, test.span);
                }
                block if block.is_block() && item.label == UNLABELLED => {
                    item.label = free.next().expect("there are more numbers than blocks");
                }
                _ => has_unlabelled |= item.label == UNLABELLED,
            }
            if matches!(item.statement(), Statement::If(_) | Statement::While(_)) {
                open.push(*item);
            }
        }
        let last = self.items.iter().rfind(|item| item.label != UNLABELLED);
        let mut next = last.expect("there is a block").label;
        for item in self.items.iter_mut().rev().take_while(|_| has_unlabelled) {
            next = if item.label == UNLABELLED { next } else { item.label };
            item.label = next;
        }
    }

    pub fn finish(mut self) -> Result<Program, Vec<Diagnostic>> {
        if !self.items.iter().any(|item| item.statement().is_block()) {
            self.items.push(Item::new(Statement::Skip, UNLABELLED, Span::default()));
        }
        self.label_all();
        let mut primes = HashMap::new();
        for label in self.labels.iter().filter(|label| label.primes > 0) {
            let most = primes.entry(label.number).or_insert(0);
            *most = label.primes.max(*most);
        }
        let program = Program {
            items: self.items,
            exprs: Arc::new(self.exprs),
            symbols: Arc::new(self.symbols),
            primes: Arc::new(primes),
            live_out: Arc::new([]),
            labelled: self.has_bracketed_labels,
        };
        self.jumps.resolve(program)
    }
}
