//! The kinds of statement, and what each does.

use crate::expr_pool::CHOOSES;
use crate::{ExprId, Program, Summary, TargetId, TextId, Var};

/// An elementary block, or a marker: a line that only shapes the flow.
///
/// Passes and analyses ask what a block does, with the methods here and on [`Program`], and so
/// need no change for a new kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Statement {
    /// `x := a`
    Assign(Var, ExprId),
    /// `skip`
    Skip,
    /// `read x`
    Read(Var),
    /// `print a`. Bril prints a [list](Program::list) of values on one line.
    Print(ExprId),
    /// `print "text"`
    PrintText(TextId),
    /// The test of an `if`. The first arm follows.
    If(ExprId),
    /// The marker between two arms.
    Else,
    /// The marker that ends an `if`.
    Fi,
    /// The test of a `while`. The body follows.
    While(ExprId),
    /// The marker that ends a `while`.
    Od,
    /// The marker that starts a loop whose test is at its end.
    Repeat,
    /// The test that ends such a loop.
    Until(ExprId),
    /// `break`
    Break,
    /// `continue`, which goes to the test of the innermost loop.
    Continue,
    /// The marker `L:`.
    Target(TargetId),
    /// `goto L`
    Goto(TargetId),
    /// `if b goto L`
    Branch(ExprId, TargetId),
    /// `return`, or `return a`. In the main program, that prints.
    Return(Option<ExprId>),
    /// `a[i] := v`, with the [pair](crate::Node::Pair) of `i` and `v`.
    Store(Var, ExprId),
    /// A call whose result is not wanted.
    Call(ExprId),
    /// A call with several results: the [list](Program::list) of the variables that take them, and the call.
    /// With just one result, it is an assignment.
    CallInto(ExprId, ExprId),
    /// `assert b`, which stops the run with an error unless `b` holds.
    Assert(ExprId),
    /// `assume b`, which does the same.
    Assume(ExprId),
    /// `param a`, for a later [call](crate::Node::CallWithParams).
    Param(ExprId),
}

use Statement::*;

impl Statement {
    /// The variable that is surely given a new value here, if it is just one. See [`Program::each_defined`].
    #[inline]
    pub fn defined(self) -> Option<Var> {
        match self {
            Assign(var, _) | Read(var) => Some(var),
            _ => None,
        }
    }

    /// The variable that this is there to change: the one that it defines, or the array of a store.
    #[inline]
    pub fn result(self) -> Option<Var> {
        if let Store(array, _) = self { Some(array) } else { self.defined() }
    }

    /// All that is evaluated here, as one expression.
    #[inline]
    pub fn expr(self) -> Option<ExprId> {
        match self {
            Assign(_, expr) | Store(_, expr) | Print(expr) | Call(expr) | Param(expr) => Some(expr),
            CallInto(_, expr) | Assert(expr) | Assume(expr) => Some(expr),
            If(test) | While(test) | Until(test) | Branch(test, _) => Some(test),
            Return(value) => value,
            _ => None,
        }
    }

    /// The same statement with `expr` in place of [`Self::expr`].
    pub fn with_expr(self, expr: ExprId) -> Statement {
        match self {
            Assign(var, _) => Assign(var, expr),
            Store(array, _) => Store(array, expr),
            Print(_) => Print(expr),
            Call(_) => Call(expr),
            CallInto(results, _) => CallInto(results, expr),
            Assert(_) => Assert(expr),
            Assume(_) => Assume(expr),
            Param(_) => Param(expr),
            If(_) => If(expr),
            While(_) => While(expr),
            Until(_) => Until(expr),
            Branch(_, target) => Branch(expr, target),
            Return(Some(_)) => Return(Some(expr)),
            other => other,
        }
    }

    /// Whether this is an elementary block rather than a marker.
    #[inline]
    pub fn is_block(self) -> bool {
        !matches!(self, Else | Fi | Od | Repeat | Target(_))
    }

    /// Whether this is a block after which control always goes on to the next line.
    #[inline]
    pub fn is_plain(self) -> bool {
        self.is_block() && !self.is_test() && !self.always_jumps()
    }

    /// Whether control goes one of two ways from here.
    #[inline]
    pub fn is_test(self) -> bool {
        matches!(self, If(_) | While(_) | Until(_) | Branch(..))
    }

    /// Whether this is a block after which control never goes on to the next line.
    #[inline]
    pub fn always_jumps(self) -> bool {
        matches!(self, Goto(_) | Break | Continue | Return(_))
    }

    /// The name that this jumps to.
    #[inline]
    pub fn target(self) -> Option<TargetId> {
        match self {
            Goto(target) | Branch(_, target) => Some(target),
            _ => None,
        }
    }

    /// The same jump to another `target`.
    pub fn with_target(self, target: TargetId) -> Statement {
        match self {
            Goto(_) => Goto(target),
            Branch(test, _) => Branch(test, target),
            other => other,
        }
    }

    /// Whether an arm or a loop's body starts after this.
    #[inline]
    pub fn opens_body(self) -> bool {
        matches!(self, If(_) | Else | While(_) | Repeat)
    }

    /// Whether an arm or a loop's body ends before this.
    #[inline]
    pub fn closes_body(self) -> bool {
        matches!(self, Else | Fi | Od | Until(_))
    }

    /// Whether this may read, print or stop the run, whatever its expression does.
    #[inline]
    pub(crate) fn is_seen(self) -> bool {
        matches!(self, Read(_) | Print(_) | PrintText(_) | Return(Some(_)) | Param(_) | Assert(_) | Assume(_))
    }

    /// Whether this is part of any flow but that of `if` and `while`.
    #[inline]
    pub(crate) fn is_unstructured(self) -> bool {
        self.always_jumps() || matches!(self, Repeat | Until(_) | Target(_) | Branch(..))
    }
}

impl Program {
    /// Calls `visit` on each occurrence of a variable that `block` reads, from left to right, and then
    /// on what its callee may read. A store does not read the array that it changes.
    #[inline]
    pub fn each_use(&self, block: impl Into<Statement>, mut visit: impl FnMut(Var)) {
        if let Some(expr) = block.into().expr() {
            self.each_var(expr, &mut visit);
            if self.calls(expr) {
                self.each_use_by_callee(expr, visit);
            }
        }
    }

    /// Calls `visit` on each variable that the callee of `call` may read.
    #[doc(hidden)]
    pub fn each_use_by_callee(&self, call: ExprId, mut visit: impl FnMut(Var)) {
        self.each_reached_by(call, |callee| &callee.uses, &mut visit);
    }

    /// Calls `visit` on each variable that `block` surely gives a new value.
    #[inline]
    pub fn each_defined(&self, block: Statement, mut visit: impl FnMut(Var)) {
        match block {
            Assign(var, _) | Read(var) => visit(var),
            CallInto(results, _) => self.each_var(results, &mut visit),
            _ => {}
        }
    }

    /// Calls `visit` on each variable that `block` may change, or change a part of: the array of a
    /// store, what a callee may change, or what a `guard` may restore. The old value may live on.
    #[inline]
    pub fn each_updated(&self, block: Statement, mut visit: impl FnMut(Var)) {
        match block {
            Store(array, _) => visit(array),
            Assign(_, expr) | Call(expr) | CallInto(_, expr) if self.calls(expr) => {
                self.each_reached_by(expr, |callee| &callee.changes, &mut visit)
            }
            Branch(..) if self.is_guard(block) => self.speculated_variables().iter().copied().for_each(visit),
            _ => {}
        }
    }

    /// Calls `visit` on each variable that `block` [defines](Self::each_defined) or
    /// [updates](Self::each_updated).
    #[inline]
    pub fn each_changed(&self, block: Statement, mut visit: impl FnMut(Var)) {
        self.each_defined(block, &mut visit);
        self.each_updated(block, visit);
    }

    /// Whether `block` may change `var`.
    #[inline]
    pub fn changes(&self, block: Statement, var: Var) -> bool {
        let mut found = false;
        self.each_changed(block, |changed| found |= changed == var);
        found
    }

    /// Whether `block` may read, print, call or assert.
    #[inline]
    pub fn has_effect(&self, block: Statement) -> bool {
        block.is_seen() || block.expr().is_some_and(|expr| self.exprs.summaries[expr].has_effect())
    }

    /// Whether `block` has a `?`.
    pub fn chooses(&self, block: Statement) -> bool {
        block.expr().is_some_and(|expr| self.exprs.summaries[expr].traits & CHOOSES != 0)
    }

    /// The variable that `block` changes, if that is all that it does and it cannot fail. It can
    /// go if nothing needs the variable.
    #[inline]
    pub fn sole_result(&self, block: Statement) -> Option<Var> {
        let is_harmless_call = |expr| {
            self.callee(expr).is_some_and(|callee| callee.is_harmless)
                && self.node(expr).operands().all(|arguments| !self.may_fail(arguments))
        };
        match block {
            Assign(var, expr) | Store(var, expr) if !self.may_fail(expr) || is_harmless_call(expr) => {
                Some(var)
            }
            _ => None,
        }
    }

    #[inline]
    fn calls(&self, expr: ExprId) -> bool {
        self.exprs.goes_beyond_while && self.node(expr).is_call()
    }

    /// A callee that is not defined may read and change any array.
    fn each_reached_by(&self, call: ExprId, part: fn(&Summary) -> &[Var], visit: &mut dyn FnMut(Var)) {
        match self.callee(call) {
            Some(callee) => part(callee).iter().copied().for_each(visit),
            None => self.arrays().for_each(visit),
        }
    }
}
