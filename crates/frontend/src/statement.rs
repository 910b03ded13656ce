//! The kinds of statement, and what each does.

use crate::{ExprId, TextId, Var};

/// An elementary block, or a marker that ends an arm or a loop body.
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
}

impl Statement {
    /// The variable that is given a value here.
    #[inline]
    pub fn defined(self) -> Option<Var> {
        match self {
            Statement::Assign(var, _) | Statement::Read(var) => Some(var),
            _ => None,
        }
    }

    /// The expression or test that is evaluated here.
    #[inline]
    pub fn expr(self) -> Option<ExprId> {
        match self {
            Statement::Assign(_, expr)
            | Statement::Print(expr)
            | Statement::If(expr)
            | Statement::While(expr) => Some(expr),
            _ => None,
        }
    }

    /// The same statement with `expr` in place of [`Self::expr`].
    pub fn with_expr(self, expr: ExprId) -> Statement {
        match self {
            Statement::Assign(var, _) => Statement::Assign(var, expr),
            Statement::Print(_) => Statement::Print(expr),
            Statement::If(_) => Statement::If(expr),
            Statement::While(_) => Statement::While(expr),
            other => other,
        }
    }

    /// Whether this is an elementary block rather than a marker.
    #[inline]
    pub fn is_block(self) -> bool {
        !matches!(self, Statement::Else | Statement::Fi | Statement::Od)
    }

    /// Whether this is the test of an `if` or a `while`.
    #[inline]
    pub fn is_test(self) -> bool {
        matches!(self, Statement::If(_) | Statement::While(_))
    }
}
