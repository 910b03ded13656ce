//! The canonical form, which reads back to the same program.

use std::fmt::{self, Write};

use crate::{ArithOp, ExprId, Id, LogicOp, Node, Pos, Program, Statement, Var};

/// Two spaces a level, for at most 20 levels.
const INDENT: &str = "                                        ";

/// One line of the canonical form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// The item on this line.
    pub pos: Pos,
    /// The text, indented, without the `;` that may follow it.
    pub text: String,
}

/// How tightly an operator holds its operands, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Compare,
    Not,
    Sum,
    Product,
    Sign,
    Atom,
}

fn binding(expr: Node) -> Binding {
    match expr {
        Node::Logic(LogicOp::Or, ..) => Binding::Or,
        Node::Logic(LogicOp::And, ..) => Binding::And,
        // Below `not`, so that `not (a < b)` keeps the parentheses that a reader expects.
        Node::Compare(..) => Binding::Compare,
        Node::Not(_) => Binding::Not,
        Node::Arith(ArithOp::Add | ArithOp::Sub, ..) => Binding::Sum,
        Node::Arith(..) => Binding::Product,
        Node::Neg(_) | Node::Num(_) => Binding::Sign,
        Node::Var(_) | Node::Bool(_) => Binding::Atom,
    }
}

impl Program {
    /// The canonical form, ending in a newline.
    pub fn to_text(&self, labels: bool) -> String {
        let mut out = String::with_capacity(self.items.len() * 28);
        for (pos, indent) in self.indents() {
            out.push_str(indent);
            self.write_item(&mut out, pos, labels);
            let statement = self.statement(pos);
            let continues = self.items.get(pos.index() + 1).is_some_and(|next| next.statement().is_block());
            if continues && !statement.is_test() && statement != Statement::Else {
                out.push(';');
            }
            out.push('\n');
        }
        out
    }

    /// The canonical form line by line. Without the `;`, a line does not depend on the next.
    pub fn lines(&self, labels: bool) -> impl Iterator<Item = Line> {
        self.indents().map(move |(pos, indent)| {
            let mut text = String::from(indent);
            self.write_item(&mut text, pos, labels);
            Line { pos, text }
        })
    }

    /// The block at `pos` without its label: `x := a + b`, or `y > u` for a test.
    pub fn block_text(&self, pos: Pos) -> String {
        self.statement_text(self.statement(pos))
    }

    /// A statement without a label; of an `if` or a `while`, only the test.
    pub fn statement_text(&self, statement: Statement) -> String {
        let mut out = String::new();
        self.write_statement(&mut out, statement);
        out
    }

    /// An expression as it is printed.
    pub fn expr_text(&self, expr: ExprId) -> String {
        self.expr_text_with(expr, |out, var| out.push_str(self.name(var)))
    }

    /// An expression as it is printed, but with each variable appended by `write_var`.
    pub fn expr_text_with(&self, expr: ExprId, write_var: impl Fn(&mut String, Var)) -> String {
        let mut out = String::new();
        self.write_expr(&mut out, expr, &write_var);
        out
    }

    fn indents(&self) -> impl Iterator<Item = (Pos, &'static str)> {
        let mut depth = 0;
        self.statements().map(move |(pos, statement)| {
            depth -= usize::from(!statement.is_block());
            let indent = &INDENT[..INDENT.len().min(2 * depth)];
            depth += usize::from(statement.is_test() || statement == Statement::Else);
            (pos, indent)
        })
    }

    fn write_item(&self, out: &mut String, pos: Pos, labels: bool) {
        let item = self[pos];
        let (before, after) = match item.statement() {
            Statement::If(_) => ("if ", " then"),
            Statement::While(_) => ("while ", " do"),
            _ => ("", ""),
        };
        out.push_str(before);
        if labels && item.statement().is_block() {
            out.push('[');
            self.write_statement(out, item.statement());
            write!(out, "]^{}", item.label).expect("a String takes any text");
        } else {
            self.write_statement(out, item.statement());
        }
        out.push_str(after);
    }

    fn write_statement(&self, out: &mut String, statement: Statement) {
        match statement {
            Statement::Assign(var, _) => out.extend([self.name(var), " := "]),
            Statement::Skip => out.push_str("skip"),
            Statement::Read(var) => out.extend(["read ", self.name(var)]),
            Statement::Print(_) => out.push_str("print "),
            Statement::PrintText(text) => {
                out.push_str("print ");
                write_quoted(out, self.text(text));
            }
            Statement::If(_) | Statement::While(_) => {}
            Statement::Else => out.push_str("else"),
            Statement::Fi => out.push_str("fi"),
            Statement::Od => out.push_str("od"),
        }
        if let Some(expr) = statement.expr() {
            self.write_expr(out, expr, &|out, var| out.push_str(self.name(var)));
        }
    }

    fn write_expr(&self, out: &mut String, expr: ExprId, write_var: &impl Fn(&mut String, Var)) {
        let own = binding(self.node(expr));
        let operand = |out: &mut String, operand: ExprId, parentheses: bool| {
            if parentheses {
                out.push('(');
            }
            self.write_expr(out, operand, write_var);
            if parentheses {
                out.push(')');
            }
        };
        let infix = |out: &mut String, left: ExprId, symbol: &str, right: ExprId| {
            operand(out, left, binding(self.node(left)) < own);
            out.push(' ');
            out.push_str(symbol);
            out.push(' ');
            operand(out, right, binding(self.node(right)) <= own);
        };
        match self.node(expr) {
            Node::Num(value) => out.push_str(itoa::Buffer::new().format(value)),
            Node::Var(var) => write_var(out, var),
            Node::Bool(value) => out.push_str(if value { "true" } else { "false" }),
            // `-5` would read back as a literal, and `--x` as a comment.
            Node::Neg(inner) => {
                out.push('-');
                operand(out, inner, binding(self.node(inner)) <= own);
            }
            Node::Not(inner) => {
                out.push_str("not ");
                operand(out, inner, binding(self.node(inner)) < own);
            }
            Node::Arith(op, left, right) => infix(out, left, op.symbol(), right),
            Node::Compare(op, left, right) => infix(out, left, op.symbol(), right),
            Node::Logic(op, left, right) => infix(out, left, op.symbol(), right),
        }
    }
}

fn write_quoted(out: &mut String, text: &str) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            _ => out.push(c),
        }
    }
    out.push('"');
}

/// The canonical form, with labels if the source had any.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(self.labelled))
    }
}
