//! The API of version 0.1: a view of plain WHILE, in types that cannot gain kinds. Nothing else in
//! whilec uses it, and a reader can skip it.
#![allow(deprecated)]

use std::ops::Index;
use std::str::FromStr;
use std::sync::OnceLock;

use crate::{
    ArithOp, CompareOp, Diagnostic, Errors, ExprId, Flow, IdVec, Item, LogicOp, Node, Parsed, Pos, Program,
    Source, Statement, TextId, Var,
};

/// The links between tests and their markers.
#[deprecated = "use `Flow`"]
pub type Nesting = Flow;

/// A [`Statement`] of plain WHILE.
#[deprecated = "use `Statement`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Stmt {
    Assign(Var, ExprId),
    Skip,
    Read(Var),
    Print(ExprId),
    PrintText(TextId),
    If(ExprId),
    Else,
    Fi,
    While(ExprId),
    Od,
}

/// A [`Node`] of plain WHILE.
#[deprecated = "use `Node`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Expr {
    Num(i64),
    Var(Var),
    Neg(ExprId),
    Arith(ArithOp, ExprId, ExprId),
    Bool(bool),
    Compare(CompareOp, ExprId, ExprId),
    Not(ExprId),
    Logic(LogicOp, ExprId, ExprId),
}

/// Converts both ways between the variants that two enums share. Any other becomes `$stand_in`,
/// which no program from [`parse`] needs.
macro_rules! shared_variants {
    ($old:ident, $new:ident, $stand_in:expr, $($variant:ident $(($($field:ident),*))?),*) => {
        impl From<$old> for $new {
            #[inline]
            fn from(old: $old) -> $new {
                match old {
                    $($old::$variant $(($($field),*))? => $new::$variant $(($($field),*))?,)*
                }
            }
        }

        impl From<$new> for $old {
            #[inline]
            fn from(new: $new) -> $old {
                match new {
                    $($new::$variant $(($($field),*))? => $old::$variant $(($($field),*))?,)*
                    _ => $stand_in,
                }
            }
        }
    };
}

shared_variants! {
    Stmt, Statement, Stmt::Skip,
    Assign(x, a), Skip, Read(x), Print(a), PrintText(text), If(b), Else, Fi, While(b), Od
}
shared_variants! {
    Expr, Node, Expr::Num(0),
    Num(n), Var(x), Neg(a), Arith(op, a, b), Bool(t), Compare(op, a, b), Not(b), Logic(op, a, b)
}

impl Stmt {
    /// See [`Statement::defined`].
    pub fn defined(self) -> Option<Var> {
        Statement::from(self).defined()
    }

    /// See [`Statement::expr`].
    pub fn expr(self) -> Option<ExprId> {
        Statement::from(self).expr()
    }

    /// See [`Statement::with_expr`].
    pub fn with_expr(self, expr: ExprId) -> Stmt {
        Statement::from(self).with_expr(expr).into()
    }

    /// See [`Statement::is_block`].
    pub fn is_block(self) -> bool {
        Statement::from(self).is_block()
    }

    /// See [`Statement::is_test`].
    pub fn is_test(self) -> bool {
        Statement::from(self).is_test()
    }
}

impl Expr {
    /// See [`Node::operands`].
    pub fn operands(self) -> impl DoubleEndedIterator<Item = ExprId> {
        Node::from(self).operands()
    }

    /// See [`Node::map_operands`].
    pub fn map_operands(self, map: impl FnMut(ExprId) -> ExprId) -> Expr {
        Node::from(self).map_operands(map).into()
    }

    /// See [`Node::is_operation`].
    pub fn is_operation(self) -> bool {
        Node::from(self).is_operation()
    }

    /// See [`Node::is_test`].
    pub fn is_test(self) -> bool {
        Node::from(self).is_test()
    }
}

impl Program {
    /// Each statement with its place, markers included.
    #[deprecated = "use `statements`"]
    pub fn stmts(&self) -> impl DoubleEndedIterator<Item = (Pos, Stmt)> {
        self.statements().map(|(pos, statement)| (pos, statement.into()))
    }

    /// Each elementary block with its place.
    #[deprecated = "use `elementary_blocks`"]
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = (Pos, Stmt)> {
        self.elementary_blocks().map(|(pos, block)| (pos, block.into()))
    }

    /// A statement without a label.
    #[deprecated = "use `statement_text`"]
    pub fn stmt_text(&self, stmt: Stmt) -> String {
        self.statement_text(stmt.into())
    }
}

/// The expressions of a pool as [`Expr`]s, which exist only once someone has asked for one.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlainNodes(OnceLock<IdVec<ExprId, Expr>>);

impl PlainNodes {
    #[inline]
    pub fn add(&mut self, node: Node) {
        if let Some(exprs) = self.0.get_mut() {
            exprs.push(node.into());
        }
    }
}

/// Deprecated: use [`Program::node`].
impl Index<ExprId> for Program {
    type Output = Expr;

    fn index(&self, expr: ExprId) -> &Expr {
        &self.exprs.plain.0.get_or_init(|| self.exprs.nodes.iter().map(|(_, &node)| node.into()).collect())
            [expr]
    }
}

/// `item`, with any change that has been made to its [`Item::stmt`].
#[inline]
pub(crate) fn as_edited(item: Item) -> Item {
    if item.stmt == item.statement().into() {
        item
    } else {
        Item::new(item.stmt.into(), item.label, item.span)
    }
}

/// As [`read`](crate::read), but refuses a program that [`Stmt`] and [`Expr`] cannot show.
#[deprecated = "use `read`"]
pub fn parse(source: &Source) -> Result<Parsed, Errors> {
    let refusal = || {
        Errors(vec![Diagnostic::error("this is not plain WHILE; `read` takes jumps, arrays and procedures")])
    };
    crate::read(source).and_then(|parsed| if parsed.program.is_plain() { Ok(parsed) } else { Err(refusal()) })
}

/// Reads plain WHILE, as [`parse`] does. [`Program::from_text`] reads any program.
impl FromStr for Program {
    type Err = Errors;

    fn from_str(text: &str) -> Result<Program, Errors> {
        parse(&Source::new("program", text)).map(|parsed| parsed.program)
    }
}

/// What was public by mistake.
impl Program {
    #[doc(hidden)]
    #[deprecated = "it is a detail of whilec's own passes and printer"]
    pub fn is_implied(&self, pos: Pos) -> bool {
        self.is_implied_jump(pos)
    }

    #[doc(hidden)]
    #[deprecated = "it is a detail of whilec's own passes and printer"]
    pub fn is_reversed(&self, block: Statement) -> bool {
        self.jumps_if_false(block)
    }

    #[doc(hidden)]
    #[deprecated = "it is a detail of whilec's own passes and printer"]
    pub fn needs_semicolon(&self, pos: Pos) -> bool {
        self.is_followed_by_statement(pos)
    }

    #[doc(hidden)]
    #[deprecated = "it is a detail of whilec's own passes and printer"]
    pub fn has_room_to_nest(&self) -> bool {
        self.can_nest_deeper()
    }

    #[doc(hidden)]
    #[deprecated = "it is a detail of whilec's own passes and printer"]
    pub fn check_doubtful_uses(&mut self) -> bool {
        self.mark_doubtful_uses()
    }

    #[doc(hidden)]
    #[deprecated = "it is a detail of whilec's own passes and printer"]
    pub fn spell_folded(&mut self, block: Statement, folded: ExprId) -> Option<ExprId> {
        self.writable_form(block, folded)
    }
}

#[doc(hidden)]
#[deprecated = "it is a detail of whilec's own messages"]
pub fn plural(count: usize, noun: &str) -> String {
    crate::words::plural(count, noun)
}

#[doc(hidden)]
#[deprecated = "it is a detail of whilec's own messages"]
pub fn printable(text: &str) -> String {
    crate::words::printable(text)
}

#[doc(hidden)]
#[deprecated = "it is a detail of whilec's own messages"]
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    crate::words::closest(word, candidates)
}
