//! The kinds of statement, and what each does.

use crate::{ExprId, Node, Program, TargetId, TextId, Var};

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
    /// `print a`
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
    /// `return`, or `return a`, which prints. It ends the program.
    Return(Option<ExprId>),
    /// `a[i] := v`, with the [`Node::Pair`] of `i` and `v`.
    Store(Var, ExprId),
    /// A call whose result is not wanted.
    Call(ExprId),
    /// `param a`, for a later [`Node::CallWithParams`].
    Param(ExprId),
}

use Statement::*;

impl Statement {
    /// The variable that is surely given a new value here.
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

    /// Whether this is part of any flow but that of `if` and `while`.
    #[inline]
    pub(crate) fn is_unstructured(self) -> bool {
        self.always_jumps() || matches!(self, Repeat | Until(_) | Target(_) | Branch(..))
    }
}

impl Program {
    /// Calls `visit` on each occurrence of a variable that `block` reads, from left to right. A
    /// call reads every array besides. A store does not read the array that it changes.
    #[inline]
    pub fn each_use(&self, block: impl Into<Statement>, mut visit: impl FnMut(Var)) {
        if let Some(expr) = block.into().expr() {
            self.each_var(expr, &mut visit);
            if self.calls(expr) {
                self.arrays().for_each(visit);
            }
        }
    }

    /// Calls `visit` on each array that `block` may change a part of. The rest of it lives on.
    #[inline]
    pub fn each_updated(&self, block: Statement, mut visit: impl FnMut(Var)) {
        match block {
            Store(array, _) => visit(array),
            Assign(_, expr) | Call(expr) if self.calls(expr) => self.arrays().for_each(visit),
            _ => {}
        }
    }

    /// Calls `visit` on each variable that `block` [defines](Statement::defined) or
    /// [updates](Self::each_updated).
    #[inline]
    pub fn each_changed(&self, block: Statement, mut visit: impl FnMut(Var)) {
        block.defined().into_iter().for_each(&mut visit);
        self.each_updated(block, visit);
    }

    /// Whether `block` may change `var`.
    #[inline]
    pub fn changes(&self, block: Statement, var: Var) -> bool {
        match block {
            Assign(own, _) | Read(own) | Store(own, _) if own == var => true,
            Assign(_, expr) | Call(expr) => self.calls(expr) && self.is_array(var),
            _ => false,
        }
    }

    /// Whether `block` may read, print or call.
    #[inline]
    pub fn has_effect(&self, block: Statement) -> bool {
        matches!(block, Read(_) | Print(_) | PrintText(_) | Return(Some(_)) | Param(_))
            || block.expr().is_some_and(|expr| self.exprs.summaries[expr].has_effect())
    }

    /// The variable that `block` changes, if that is all that it does and it cannot fail. It can
    /// go if nothing needs the variable.
    #[inline]
    pub fn sole_result(&self, block: Statement) -> Option<Var> {
        match block {
            Assign(var, expr) | Store(var, expr) if !self.may_fail(expr) => Some(var),
            _ => None,
        }
    }

    #[inline]
    fn calls(&self, expr: ExprId) -> bool {
        !self.symbols.arrays.is_empty()
            && matches!(self.node(expr), Node::Call(..) | Node::CallWithParams(..))
    }
}
