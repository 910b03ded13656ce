//! The flat program: one item for each line of the canonical form.

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::cache::Items;
use crate::expr_pool::{CALLS, ExprPool, GUARDS, MAY_FAIL};
use crate::summarize::Footprint;
use crate::symbols::Symbols;
use crate::{ExprId, Form, Id, IdVec, Label, Node, Pos, Signature, Span, Statement, Summary, TextId, Var};

/// A statement with its label and its place in the source. A marker has those of a block near it.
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

/// A program or one of its [procedures](Self::procedures), with the variables that are live at its end.
///
/// The items are in text order, and every body has its markers. Each target of a jump has one marker,
/// in a body that the jump is inside of. No arm, no loop body and no program is empty: a `skip` stands
/// there. Clones share everything but the items until one of them changes.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) items: Items,
    pub(crate) exprs: Arc<ExprPool>,
    pub(crate) symbols: Arc<Symbols>,
    /// For each label number, the most primes that it has ever had.
    pub(crate) primes: Arc<HashMap<u32, u32>>,
    pub(crate) live_out: Arc<[Var]>,
    pub(crate) labelled: bool,
    pub(crate) procedures: Vec<Program>,
    pub(crate) signature: Option<Arc<Signature>>,
    /// For each name of a callee that is defined.
    pub(crate) summaries: Arc<IdVec<TextId, Option<Summary>>>,
    /// What this procedure did by itself when the summaries were made.
    pub(crate) summarized: Option<Arc<Footprint>>,
    pub(crate) form: Form,
    /// Whether the whole program was read as three-address code, whatever passes have left of it.
    pub(crate) was_three_address: bool,
    /// How many items this body was read with.
    pub(crate) items_as_read: usize,
}

impl Program {
    /// The items, in text order.
    #[inline]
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
        Pos::new(0).up_to(self.end())
    }

    /// Each statement with its place, markers included.
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = (Pos, Statement)> {
        Pos::new(0).up_to(self.end()).zip(self.items()).map(|(pos, item)| (pos, item.statement()))
    }

    /// Each elementary block with its place.
    pub fn elementary_blocks(&self) -> impl DoubleEndedIterator<Item = (Pos, Statement)> {
        self.statements().filter(|(_, statement)| statement.is_block())
    }

    /// The place just past the last item.
    #[inline]
    pub fn end(&self) -> Pos {
        Pos::new(self.items.len())
    }

    /// Whether the source had a label on any block.
    pub fn has_labels(&self) -> bool {
        self.labelled
    }

    /// Whether any statement prints, here or in a procedure.
    pub fn prints(&self) -> bool {
        let prints = |item: &Item| match item.statement {
            Statement::Return(value) => value.is_some() && self.signature.is_none(),
            statement => matches!(statement, Statement::Print(_) | Statement::PrintText(_)),
        };
        self.items.iter().any(prints) || self.procedures.iter().any(Program::prints)
    }

    /// Whether this is the textbook's WHILE: no jump, name, array, procedure, assertion, `?` or test as a number.
    pub fn is_plain(&self) -> bool {
        let is_new = |item: &Item| {
            item.statement.is_unstructured()
                || matches!(item.statement, Statement::Param(_) | Statement::Assert(_) | Statement::Assume(_))
        };
        !self.is_bril()
            && self.symbols.arrays.is_empty()
            && self.symbols.block_names.is_empty()
            && self.procedures.is_empty()
            && self.signature.is_none()
            && !self.exprs.goes_beyond_while
            && !self.items.iter().any(is_new)
    }

    /// The number of blocks other than `skip`, plus the arithmetic operators, here and in the procedures.
    /// In Bril, that is the number of instructions.
    pub fn size(&self) -> u64 {
        let of_items = self.positions().map(|pos| self.size_at(pos));
        let added_in_writing = self.orphans().len() + 2 * usize::from(self.lost_return().is_some());
        of_items.chain(self.procedures.iter().map(Program::size)).sum::<u64>() + added_in_writing as u64
    }

    /// What the item at `pos` adds to the [size](Self::size).
    #[doc(hidden)]
    #[inline]
    pub fn size_at(&self, pos: Pos) -> u64 {
        let operators = self.statement(pos).expr().map_or(0, |expr| self.operators(expr));
        u64::from(self.is_counted(pos)) + u64::from(operators)
    }

    /// Whether the item at `pos` counts as one in size and steps, besides its operators. An instruction
    /// of Bril counts just once, so it does not if it has one.
    #[inline]
    pub fn is_counted(&self, pos: Pos) -> bool {
        match self.statement(pos) {
            block if self.is_bril() => {
                self.is_instruction(pos) && block.expr().is_none_or(|expr| self.operators(expr) == 0)
            }
            statement => statement.is_block() && statement != Statement::Skip,
        }
    }

    /// Whether this is written with names and jumps to them, so that a pass may add more.
    pub fn has_jumps(&self) -> bool {
        self.is_bril() || self.items.iter().any(|item| matches!(item.statement, Statement::Target(_)))
    }

    /// Whether a pass writes new flow with jumps, and not with `if` and loops. It does so also in a body of
    /// three-address code that has no jump yet.
    #[doc(hidden)]
    pub fn takes_jumps(&self) -> bool {
        self.was_three_address || self.has_jumps()
    }

    /// How many items this body had before any pass. The budget for copying code goes by that.
    #[doc(hidden)]
    pub fn items_as_read(&self) -> usize {
        self.items_as_read
    }

    /// Tells each body of a program that has just been read how long it is, and whether that is three-address
    /// code. With jumps for all its flow it counts as such, even if some expression is nested.
    pub(crate) fn record_form(&mut self) {
        let has_bodies = |body: &Program| body.statements().any(|(_, statement)| statement.opens_body());
        self.was_three_address = !self.bodies().any(has_bodies)
            && (self.bodies().any(Program::has_jumps) || self.is_three_address());
        self.items_as_read = self.items.len();
        for body in &mut self.procedures {
            (body.was_three_address, body.items_as_read) = (self.was_three_address, body.items.len());
        }
    }

    /// Whether statements could nest twice as deep as they do, and still be read.
    #[doc(hidden)]
    pub fn can_nest_deeper(&self) -> bool {
        let mut depth = 0;
        self.items.iter().all(|item| {
            depth =
                depth + usize::from(item.statement.opens_body()) - usize::from(item.statement.closes_body());
            depth + 2 < crate::MAX_NESTING / 2
        })
    }

    /// One more than the highest [`ExprId`], for sizing side tables.
    #[inline]
    pub fn expr_count(&self) -> usize {
        self.exprs.nodes.len()
    }

    /// The number of arithmetic operators written in `expr`.
    #[inline]
    pub fn operators(&self, expr: ExprId) -> u32 {
        self.exprs.summaries[expr].operators
    }

    /// Whether evaluating `expr` may fail, or do anything else but give a value. A `/` or `%` may fail
    /// unless its divisor is a non-zero literal.
    #[inline]
    pub fn may_fail(&self, expr: ExprId) -> bool {
        self.exprs.summaries[expr].traits & MAY_FAIL != 0
    }

    /// Whether `expr` is itself a `/` or `%` whose divisor may be zero.
    #[doc(hidden)]
    pub fn is_risky_division(&self, expr: ExprId) -> bool {
        self.exprs.is_risky_division(self.node(expr))
    }

    /// Whether `expr` has an `and` or an `or`, and so a part that may not be evaluated.
    #[inline]
    pub fn has_guard(&self, expr: ExprId) -> bool {
        self.exprs.summaries[expr].traits & GUARDS != 0
    }

    #[inline]
    pub(crate) fn has_call(&self, expr: ExprId) -> bool {
        self.exprs.summaries[expr].traits & CALLS != 0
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

    /// The variables that occur now, in order of appearance, then those that are only live-out.
    pub fn vars(&self) -> Vec<Var> {
        let mut seen = IdVec::filled(false, self.var_count());
        let mut vars = Vec::new();
        let mut note = |var: Var| {
            if !std::mem::replace(&mut seen[var], true) {
                vars.push(var);
            }
        };
        for item in self.items() {
            self.each_changed(item.statement, &mut note);
            self.each_use(item.statement(), &mut note);
        }
        self.live_out.iter().copied().for_each(note);
        vars
    }

    /// Whether any statement reads or changes `var`.
    pub fn has_occurrence(&self, var: Var) -> bool {
        let mut occurs = false;
        for item in self.items() {
            self.each_changed(item.statement, |changed| occurs |= changed == var);
            self.each_use(item.statement, |used| occurs |= used == var);
        }
        occurs
    }

    /// The variables whose final values matter. A main program has none until [`Self::set_live_out`],
    /// unless it was written as a procedure with results.
    #[inline]
    pub fn live_out(&self) -> &[Var] {
        &self.live_out
    }

    /// Says whose final values matter. A name that is new becomes a variable of the source.
    pub fn set_live_out(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut vars: Vec<Var> = names.into_iter().map(|name| self.variable(name.as_ref())).collect();
        vars.sort_unstable();
        vars.dedup();
        if *self.live_out != vars {
            self.live_out = vars.into();
            self.invalidate_analyses();
        }
    }

    /// Says that the final value of every variable of the source matters.
    pub fn set_all_live_out(&mut self) {
        self.live_out = self.source_vars().collect();
        self.invalidate_analyses();
    }
}

impl Index<Pos> for Program {
    type Output = Item;

    #[inline]
    fn index(&self, pos: Pos) -> &Item {
        &self.items[pos.index()]
    }
}
