//! The flat program: one item for each line of the canonical form.

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::expr_pool::ExprPool;
use crate::names::{Names, normalized};
use crate::{ExprId, Id, IdVec, Label, Node, Pos, Span, Statement, TextId, Var};

/// A statement with its label and its place in the source. A marker has those of its test.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[allow(deprecated)]
pub struct Item {
    statement: Statement,
    /// [`Self::statement`], as plain WHILE.
    #[deprecated = "use `Item::statement`"]
    pub stmt: crate::Stmt,
    /// Its label, which no pass changes.
    pub label: Label,
    /// Where it was written. An added block has the span of the block that it was added for.
    pub span: Span,
}

impl Item {
    #[inline]
    #[allow(deprecated)]
    pub(crate) fn new(statement: Statement, label: Label, span: Span) -> Item {
        Item { statement, stmt: statement.into(), label, span }
    }

    /// What the item does.
    #[inline]
    pub fn statement(&self) -> Statement {
        self.statement
    }
}

/// The variables and texts of a program, including those that passes have since removed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    pub names: Names<Var>,
    pub temporary: IdVec<Var, bool>,
    pub texts: Names<TextId>,
}

impl Symbols {
    pub fn add_variable(&mut self, name: &str, temporary: bool) -> Var {
        self.temporary.push(temporary);
        self.names.add(name)
    }
}

/// A WHILE program, with the variables that are live at its end.
///
/// The items are in text order, and every test is matched by its markers. No arm, no loop body
/// and no program is empty: a `skip` stands there. Clones share everything but the items until
/// one of them changes.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) items: Vec<Item>,
    pub(crate) exprs: Arc<ExprPool>,
    pub(crate) symbols: Arc<Symbols>,
    /// For each label number, the most primes that it has ever had.
    pub(crate) primes: Arc<HashMap<u32, u32>>,
    pub(crate) live_out: Arc<[Var]>,
    pub(crate) labelled: bool,
}

impl Program {
    /// The items, in text order.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The statement at `pos`.
    #[inline]
    pub fn statement(&self, pos: Pos) -> Statement {
        self[pos].statement
    }

    /// The top of the expression `expr`.
    #[inline]
    pub fn node(&self, expr: ExprId) -> Node {
        self.exprs.nodes[expr]
    }

    /// The place of each item.
    pub fn positions(&self) -> impl DoubleEndedIterator<Item = Pos> + use<> {
        (0..self.items.len()).map(Pos::new)
    }

    /// Each statement with its place, markers included.
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = (Pos, Statement)> {
        self.items.iter().enumerate().map(|(index, item)| (Pos::new(index), item.statement()))
    }

    /// Each elementary block with its place.
    pub fn elementary_blocks(&self) -> impl DoubleEndedIterator<Item = (Pos, Statement)> {
        self.statements().filter(|(_, statement)| statement.is_block())
    }

    /// The place just past the last item.
    pub fn end(&self) -> Pos {
        Pos::new(self.items.len())
    }

    /// Whether the source had a label on any block.
    pub fn has_labels(&self) -> bool {
        self.labelled
    }

    /// Whether there is a `print`.
    pub fn prints(&self) -> bool {
        self.items
            .iter()
            .any(|item| matches!(item.statement(), Statement::Print(_) | Statement::PrintText(_)))
    }

    /// The number of blocks other than `skip`, plus the arithmetic operators in the text.
    pub fn size(&self) -> u64 {
        let counted = self.elementary_blocks().filter(|&(_, statement)| statement != Statement::Skip);
        counted
            .map(|(_, statement)| 1 + statement.expr().map_or(0, |expr| u64::from(self.operators(expr))))
            .sum()
    }

    /// One more than the highest [`ExprId`], for sizing side tables.
    pub fn expr_count(&self) -> usize {
        self.exprs.nodes.len()
    }

    /// The number of arithmetic operators written in `expr`.
    #[inline]
    pub fn operators(&self, expr: ExprId) -> u32 {
        self.exprs.summaries[expr].operators
    }

    /// Whether `expr` has a `/` or `%` whose divisor is not a non-zero literal.
    #[inline]
    pub fn may_fail(&self, expr: ExprId) -> bool {
        self.exprs.summaries[expr].may_fail
    }

    /// Whether `expr` has a `/` or `%` whose divisor is the literal 0.
    pub fn divides_by_zero(&self, expr: ExprId) -> bool {
        matches!(self.node(expr), Node::Arith(op, _, divisor) if op.divides() && self.node(divisor) == Node::Num(0))
            || (self.may_fail(expr)
                && self.node(expr).operands().any(|operand| self.divides_by_zero(operand)))
    }

    /// Calls `visit` on each occurrence of a variable in `expr`, from left to right.
    #[inline(always)]
    pub fn each_var(&self, expr: ExprId, visit: &mut impl FnMut(Var)) {
        match self.node(expr) {
            Node::Var(var) => visit(var),
            Node::Num(_) | Node::Bool(_) => {}
            node => self.each_var_below(node, visit),
        }
    }

    /// The recursion of [`Self::each_var`], apart from it so that a leaf costs no call.
    fn each_var_below(&self, node: Node, visit: &mut impl FnMut(Var)) {
        match node {
            Node::Arith(_, left, right) | Node::Compare(_, left, right) | Node::Logic(_, left, right) => {
                self.each_var(left, visit);
                self.each_var(right, visit);
            }
            _ => node.operands().for_each(|operand| self.each_var(operand, visit)),
        }
    }

    /// Calls `visit` on each occurrence of a variable that `statement` reads, from left to right.
    #[inline]
    pub fn each_use(&self, statement: impl Into<Statement>, mut visit: impl FnMut(Var)) {
        if let Some(expr) = statement.into().expr() {
            self.each_var(expr, &mut visit);
        }
    }

    /// Whether `var` occurs in `expr`.
    pub fn mentions(&self, expr: ExprId, var: Var) -> bool {
        self.node(expr) == Node::Var(var)
            || self.node(expr).operands().any(|operand| self.mentions(operand, var))
    }

    /// Whether `part` is `expr` or occurs in it.
    pub fn contains(&self, expr: ExprId, part: ExprId) -> bool {
        expr == part
            || (expr > part && self.node(expr).operands().any(|operand| self.contains(operand, part)))
    }

    /// One more than the highest [`Var`], for sizing side tables.
    pub fn var_count(&self) -> usize {
        self.symbols.names.len()
    }

    /// The name of `var`.
    #[inline]
    pub fn name(&self, var: Var) -> &str {
        self.symbols.names.get(var)
    }

    /// The variable called `name`, even if passes have removed all its occurrences.
    pub fn find_var(&self, name: &str) -> Option<Var> {
        self.symbols.names.find(&normalized(name))
    }

    /// Whether a pass made `var` up.
    pub fn is_temporary(&self, var: Var) -> bool {
        self.symbols.temporary[var]
    }

    /// The variables that are not temporaries, even those that passes have removed.
    pub fn source_vars(&self) -> impl Iterator<Item = Var> {
        self.symbols.temporary.ids().filter(|&var| !self.is_temporary(var))
    }

    /// The variables that occur now, in order of appearance, then those that are only live-out.
    pub fn vars(&self) -> Vec<Var> {
        let mut seen = IdVec::filled(false, self.var_count());
        let mut vars = Vec::new();
        let mut note = |var: Var| {
            if !std::mem::replace(&mut seen[var], true) {
                vars.push(var);
            }
        };
        for item in &self.items {
            item.statement().defined().into_iter().for_each(&mut note);
            self.each_use(item.statement(), &mut note);
        }
        self.live_out.iter().copied().for_each(note);
        vars
    }

    /// The characters of a quoted text, without quotes or escapes.
    pub fn text(&self, text: TextId) -> &str {
        self.symbols.texts.get(text)
    }

    /// The variables whose final values matter. There are none until [`Self::set_live_out`].
    pub fn live_out(&self) -> &[Var] {
        &self.live_out
    }

    /// Says whose final values matter. A name that is new becomes a variable of the source.
    pub fn set_live_out(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut vars = Vec::new();
        for name in names {
            let name = normalized(name.as_ref());
            let known = self.find_var(&name);
            vars.push(known.unwrap_or_else(|| Arc::make_mut(&mut self.symbols).add_variable(&name, false)));
        }
        vars.sort_unstable();
        vars.dedup();
        self.live_out = vars.into();
    }

    /// Says that the final value of every variable of the source matters.
    pub fn set_all_live_out(&mut self) {
        self.live_out = self.source_vars().collect();
    }
}

impl Index<Pos> for Program {
    type Output = Item;

    #[inline]
    fn index(&self, pos: Pos) -> &Item {
        &self.items[pos.index()]
    }
}
