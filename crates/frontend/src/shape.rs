//! What a program is, apart from its labels, its `skip`s and the names of its temporaries.

use crate::{Expr, ExprId, Id, IdVec, Program, Stmt, Var};

/// A program spelled out in full, but without labels, `skip`s and the names of temporaries.
///
/// Shapes are comparable among programs that passes made from the same source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape(Box<[u8]>);

impl Program {
    /// The shape of this program.
    pub fn shape(&self) -> Shape {
        let mut writer = Writer {
            program: self,
            bytes: Vec::with_capacity(self.items.len() * 12),
            ranks: IdVec::filled(0, self.var_count()),
            temporaries: 0,
        };
        let mut stmts = self.items.iter().map(|item| item.stmt).filter(|&stmt| stmt != Stmt::Skip).peekable();
        while let Some(stmt) = stmts.next() {
            if stmt != Stmt::Else || stmts.peek() != Some(&Stmt::Fi) {
                writer.stmt(stmt);
            }
        }
        Shape(writer.bytes.into())
    }
}

/// Writes prefix notation, in which each tag fixes what follows it.
struct Writer<'a> {
    program: &'a Program,
    bytes: Vec<u8>,
    /// Temporaries are numbered from 1 as they appear.
    ranks: IdVec<Var, u32>,
    temporaries: u32,
}

impl Writer<'_> {
    fn stmt(&mut self, stmt: Stmt) {
        match stmt {
            Stmt::Assign(..) => self.bytes.push(0),
            Stmt::Skip => self.bytes.push(1),
            Stmt::Read(_) => self.bytes.push(2),
            Stmt::Print(_) => self.bytes.push(3),
            Stmt::PrintText(text) => self.tagged(4, text.index() as u64),
            Stmt::If(_) => self.bytes.push(5),
            Stmt::Else => self.bytes.push(6),
            Stmt::Fi => self.bytes.push(7),
            Stmt::While(_) => self.bytes.push(8),
            Stmt::Od => self.bytes.push(9),
        }
        if let Some(var) = stmt.defined() {
            self.var(var);
        }
        if let Some(expr) = stmt.expr() {
            self.expr(expr);
        }
    }

    fn expr(&mut self, expr: ExprId) {
        let node = self.program[expr];
        match node {
            Expr::Var(var) => self.var(var),
            Expr::Num(value) => self.tagged(2, value as u64),
            Expr::Bool(value) => self.tagged(3, value.into()),
            Expr::Neg(_) => self.bytes.push(4),
            Expr::Not(_) => self.bytes.push(5),
            Expr::Arith(op, ..) => self.bytes.push(16 + op as u8),
            Expr::Compare(op, ..) => self.bytes.push(32 + op as u8),
            Expr::Logic(op, ..) => self.bytes.push(48 + op as u8),
        }
        node.operands().for_each(|operand| self.expr(operand));
    }

    fn var(&mut self, var: Var) {
        if !self.program.is_temporary(var) {
            return self.tagged(0, var.index() as u64);
        }
        if self.ranks[var] == 0 {
            self.temporaries += 1;
            self.ranks[var] = self.temporaries;
        }
        self.tagged(1, self.ranks[var].into());
    }

    /// A tag, then a number in groups of seven bits.
    fn tagged(&mut self, tag: u8, mut number: u64) {
        self.bytes.push(tag);
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}
