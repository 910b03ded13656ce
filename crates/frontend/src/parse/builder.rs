//! Collects the program as it is read: interns names and expressions, and gives labels.

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::built_ins::BuiltIn;
use super::jumps::Jumps;
use super::lift::ARBITRARY;
use super::scopes::Plan;
use super::token::{Kind, Token};
use super::{Conventions, explain};
use crate::expr_pool::ExprPool;
use crate::names::normalized;
use crate::symbols::{Role, Symbols};
use crate::{
    ArithOp, Diagnostic, ExprId, Form, Item, Label, MAX_NESTING, Node, Program, Signature, Span, Statement,
    TargetId, TextId, Var,
};

/// Stands for a label until [`Builder::finish`] knows which numbers are free.
const UNLABELLED: Label = Label { number: 0, primes: u32::MAX };

/// The most variables that all the `print_state`s of a file may print.
const MAX_PRINTED: usize = 1_000_000;

/// The blocks of one phrase: `print(a, b)` has two.
pub(super) type Blocks = SmallVec<[Statement; 2]>;

/// What the builders of all bodies have in common. The one that is at work holds it.
#[derive(Default)]
pub(super) struct Shared {
    pub plan: Plan,
    pub conventions: Conventions,
    pub labels: HashSet<Label>,
    pub has_bracketed_labels: bool,
    /// The names in scope that stand for another, each with the depth of the part that declares it.
    pub bindings: Vec<(String, String, usize)>,
    /// The depth of the part that a declaration being read belongs to.
    pub depth: usize,
    /// The names that are called, each with the error to give if it turns out not to be defined.
    pub called: HashMap<String, Option<Diagnostic>>,
    /// How many blocks `print_state` has stood for.
    printed: usize,
}

/// Collects one body.
#[derive(Default)]
pub(super) struct Builder<'a> {
    pub source: &'a str,
    pub shared: Shared,
    items: Vec<Item>,
    pub exprs: ExprPool,
    symbols: Symbols,
    /// The number of a line whose block is still to come.
    line_number: Option<Label>,
    jumps: Jumps,
    /// For a procedure: whether every name in it is local, and not only those that it declares.
    pub has_only_locals: Option<bool>,
    /// The first fault in the phrase being read that is not one of grammar.
    pub fault: Option<Diagnostic>,
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a str, shared: Shared, expected_items: usize) -> Self {
        Builder { source, shared, items: Vec::with_capacity(expected_items), ..Builder::default() }
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn has_globals(&self) -> bool {
        self.symbols.roles.iter().any(|(_, &role)| role == Role::Source)
    }

    pub fn fail(&mut self, error: impl FnOnce() -> Diagnostic) {
        self.fault.get_or_insert_with(error);
    }

    #[inline]
    pub fn intern(&mut self, expr: Node) -> ExprId {
        self.exprs.find(expr).unwrap_or_else(|| self.exprs.add(expr))
    }

    /// What `name` stands for here.
    #[inline]
    fn meaning(&self, name: Token) -> Cow<'a, str> {
        let text = normalized(name.text(self.source));
        match self.shared.bindings.iter().rfind(|(written, ..)| *written == text) {
            Some((_, other, _)) => other.clone().into(),
            None => text,
        }
    }

    #[inline]
    pub fn var(&mut self, name: Token) -> Var {
        let text = self.meaning(name);
        let role = if self.has_only_locals == Some(true) { Role::Local } else { Role::Source };
        let var = self.symbols.names.find(&text).unwrap_or_else(|| self.symbols.add_variable(&text, role));
        if self.symbols.arrays.contains_key(&var) {
            self.fail(|| explain::array_and_variable(&text, name.span));
        }
        var
    }

    pub fn array(&mut self, name: Token) -> Var {
        let text = self.meaning(name);
        let known = self.symbols.names.find(&text);
        if known.is_some_and(|var| !self.symbols.arrays.contains_key(&var)) {
            self.fail(|| explain::array_and_variable(&text, name.span));
        }
        let array = known.unwrap_or_else(|| self.symbols.add_variable(&text, Role::Source));
        // A procedure may stand above the declaration.
        let length = self.has_only_locals.and_then(|_| self.shared.plan.lengths.get(&*text).copied());
        self.symbols.arrays.entry(array).or_insert(length);
        array
    }

    /// A variable with a `name` that the source lacks.
    pub fn temporary(&mut self, name: &str) -> Var {
        self.symbols.add_variable(name, Role::Temporary)
    }

    /// A local with a `name` that the source lacks.
    pub fn local(&mut self, name: &str) -> Var {
        self.symbols.add_variable(name, Role::Local)
    }

    /// From here on, `name` is the variable that is being declared.
    pub fn bind(&mut self, name: Token) {
        let written = normalized(name.text(self.source));
        let renamed = self.shared.plan.renamed.get(&name.span.start).cloned();
        if renamed.is_some() || self.meaning(name) != written {
            self.shared.bindings.push((
                written.to_string(),
                renamed.unwrap_or_else(|| written.into()),
                self.shared.depth,
            ));
        }
    }

    pub fn is_renamed(&self, name: Token) -> bool {
        self.shared.plan.renamed.contains_key(&name.span.start)
    }

    /// The variable `name`, which is declared here.
    pub fn declared(&mut self, name: Token) -> Var {
        let var = self.var(name);
        if self.has_only_locals.is_some() || self.is_renamed(name) {
            self.symbols.roles[var] = Role::Local;
        }
        var
    }

    pub fn declared_length(&self, array: Var) -> Option<u32> {
        self.symbols.arrays[&array]
    }

    /// Declares the array `name`, and gives the name that it goes by, with its length.
    pub fn declare_array(&mut self, name: Token, digits: Token) -> Result<(String, u32), Diagnostic> {
        let text = self.meaning(name);
        if self.symbols.names.find(&text).is_some() {
            return Err(explain::declared_after_use(self.source, name));
        }
        let length = digits.text(self.source).parse().ok().filter(|&length| length > 0);
        let (array, length) = (self.array(name), length.ok_or_else(|| explain::bad_length(digits.span))?);
        self.symbols.arrays.insert(array, Some(length));
        Ok((text.into(), length))
    }

    pub fn callee(&mut self, name: Token) -> TextId {
        let text = normalized(name.text(self.source));
        self.shared.called.entry_ref(&*text).or_insert_with(|| explain::not_a_callee(self.source, name));
        self.symbols.text(&text)
    }

    /// Any value between two `bounds`, or any at all if there are none. It is read from the input.
    pub fn arbitrary(&mut self, bounds: Vec<ExprId>, tokens: &[Token]) -> ExprId {
        let (callee, bounds) = (self.symbols.text(ARBITRARY), self.list(bounds, tokens));
        self.operation(Node::Call(callee, bounds), tokens)
    }

    /// The bounds of `expr`, if it is a range.
    pub fn bounds(&self, expr: ExprId) -> Option<(ExprId, ExprId)> {
        let Node::Call(callee, Some(bounds)) = self.exprs.nodes[expr] else { return None };
        let Node::Pair(low, high) = self.exprs.nodes[bounds] else { return None };
        (self.symbols.texts.get(callee) == ARBITRARY).then_some((low, high))
    }

    pub fn list(&mut self, elements: Vec<ExprId>, tokens: &[Token]) -> Option<ExprId> {
        let elements: Vec<ExprId> =
            elements.into_iter().map(|element| self.as_operand(element, tokens)).collect();
        elements.into_iter().reduce(|earlier, last| self.operation(Node::Pair(earlier, last), tokens))
    }

    /// Prints the name and the value of each variable that the text has had so far.
    pub fn print_all(&mut self, word: Token) -> Blocks {
        self.shared.printed += self.symbols.names.len();
        if self.shared.printed > MAX_PRINTED {
            self.fail(|| explain::too_much_state(word.span));
            return Blocks::new();
        }
        let is_shown =
            |&var: &Var| self.symbols.roles[var] == Role::Source && !self.symbols.arrays.contains_key(&var);
        let vars: Vec<Var> = self.symbols.roles.ids().filter(is_shown).collect();
        let lines = |var: Var| {
            let name = format!("{} =", self.symbols.names.get(var));
            [Statement::PrintText(self.symbols.text(&name)), Statement::Print(self.intern(Node::Var(var)))]
        };
        vars.into_iter().flat_map(lines).collect()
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

    #[inline]
    fn built_in(&self, word: Token) -> Option<BuiltIn> {
        let built_ins = &self.shared.plan.built_ins;
        if built_ins.is_empty() {
            return None;
        }
        BuiltIn::named(word.text(self.source)).filter(|built_in| built_ins.contains(built_in))
    }

    /// The value of `succ(a)` or `pred(a)`, if `callee` is built in.
    pub fn built_in_call(&mut self, callee: Token, arguments: &[ExprId], tokens: &[Token]) -> Option<ExprId> {
        let (op, argument) = match (self.built_in(callee)?, arguments) {
            (BuiltIn::Successor, &[argument]) => (ArithOp::Add, argument),
            (BuiltIn::Predecessor, &[argument]) => (ArithOp::Sub, argument),
            _ => return None,
        };
        let one = self.intern(Node::Num(1));
        Some(self.operation(Node::Arith(op, argument, one), tokens))
    }

    /// The names of this body's variables and arrays, but for those that whilec has made up.
    pub fn written_names(&self) -> impl Iterator<Item = &str> {
        let is_written = |&var: &Var| match self.symbols.roles[var] {
            Role::Source => true,
            Role::Local => self.has_only_locals == Some(true),
            Role::Temporary => false,
        };
        self.symbols.roles.ids().filter(is_written).map(|var| self.symbols.names.get(var))
    }

    /// Whether this body has `name` as a variable or a callee.
    pub fn mentions(&self, name: &str) -> bool {
        self.symbols.names.find(name).is_some() || self.symbols.texts.find(name).is_some()
    }

    /// Whether this body assigns or reads a variable called `name`, or has an array of that name.
    pub fn sets(&self, name: &str) -> bool {
        let Some(var) = self.symbols.names.find(name) else { return false };
        self.symbols.arrays.contains_key(&var)
            || self.items.iter().any(|item| item.statement().defined() == Some(var))
    }

    /// A name, a number, `?`, `true` or `false`.
    #[inline]
    pub fn leaf(&mut self, token: Token) -> ExprId {
        match token.kind {
            Kind::Name => match self.built_in(token) {
                Some(BuiltIn::Random | BuiltIn::Input) => self.arbitrary(Vec::new(), &[token]),
                Some(BuiltIn::RandomTest) => self.intern(Node::Choice),
                Some(BuiltIn::True) => self.intern(Node::Bool(true)),
                Some(BuiltIn::False) => self.intern(Node::Bool(false)),
                _ => {
                    let var = self.var(token);
                    self.intern(Node::Var(var))
                }
            },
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
        self.shared.has_bracketed_labels |= bracketed.is_some();
        let label = bracketed.or(self.line_number.take()).unwrap_or(UNLABELLED);
        self.push(Item::new(block, label, span));
        self.fault.take().map_or(Ok(()), Err)
    }

    /// Makes the items from `start` on the first arm of an `if ?`.
    pub fn choose_from(&mut self, start: usize, span: Span) -> Result<(), Diagnostic> {
        let choice = Statement::If(self.intern(Node::Choice));
        let start = start.min(self.items.len());
        if self.items[start..].iter().take_while(|item| item.statement() == choice).count() >= MAX_NESTING {
            return Err(explain::statements_too_deep(span));
        }
        self.items.insert(start, Item::new(choice, UNLABELLED, span));
        Ok(())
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
            Some(label) if !self.shared.labels.insert(label) => {
                self.fail(|| explain::repeated_label(label, token.span))
            }
            Some(_) => {}
        }
        label.unwrap_or(UNLABELLED)
    }

    /// Gives each block without a label a free number, and each marker the label of a block near it.
    fn label_all(&mut self, free: &mut impl Iterator<Item = Label>) {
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

    /// The body, with [`Shared::free_labels`] and [`Shared::labelling`].
    pub fn finish(
        mut self,
        free: &mut impl Iterator<Item = Label>,
        (primes, labelled): (Arc<HashMap<u32, u32>>, bool),
        signature: Option<Signature>,
    ) -> Result<Program, Vec<Diagnostic>> {
        if !self.items.iter().any(|item| item.statement().is_block()) {
            self.items.push(Item::new(Statement::Skip, UNLABELLED, Span::default()));
        }
        self.label_all(free);
        let program = Program {
            items: self.items.into(),
            summarized: None,
            exprs: Arc::new(self.exprs),
            symbols: Arc::new(self.symbols),
            primes,
            live_out: Arc::new([]),
            labelled,
            procedures: Vec::new(),
            signature: signature.map(Arc::new),
            summaries: Arc::default(),
            form: Form::While,
            was_three_address: false,
            items_as_read: 0,
        };
        self.jumps.resolve(program)
    }
}

impl Shared {
    /// For each label number, the most primes that it has; and whether any label is written.
    pub fn labelling(&self) -> (Arc<HashMap<u32, u32>>, bool) {
        let mut primes = HashMap::new();
        for label in self.labels.iter().filter(|label| label.primes > 0) {
            let most = primes.entry(label.number).or_insert(0);
            *most = label.primes.max(*most);
        }
        (Arc::new(primes), self.has_bracketed_labels)
    }

    pub fn free_labels(&self) -> impl Iterator<Item = Label> {
        let first = if self.conventions.counts_from_zero == Some(true) { 0 } else { 1 };
        (first..).map(|number| Label { number, primes: 0 }).filter(|label| !self.labels.contains(label))
    }
}
