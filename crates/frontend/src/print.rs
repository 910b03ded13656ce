//! The canonical form, which reads back to the same program.

use std::fmt::{self, Write};

use crate::parse::RANDOM_WORDS;
use crate::symbols::Naming;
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
    /// A test as a number, which always needs parentheses.
    Number,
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
        Node::Number(_) => Binding::Number,
        _ => Binding::Atom,
    }
}

impl Program {
    /// The canonical form, ending in a newline.
    pub fn to_text(&self, labels: bool) -> String {
        if self.is_bril() {
            return self.bril_text(labels);
        }
        let mut out = String::with_capacity(self.items.len() * 28);
        for body in &self.procedures {
            out.push_str(&body.to_text(labels));
        }
        self.lines_above().iter().for_each(|line| out.extend([line, "\n"]));
        let mut starts_line = true;
        for (pos, indent) in self.indents() {
            out.push_str(if starts_line { indent } else { " " });
            self.write_item(&mut out, pos, labels);
            let is_followed = self.is_followed(pos);
            starts_line = match self.statement(pos) {
                Statement::Target(target) => {
                    !is_followed || self.is_heading(target) || !self.statement(pos.next()).is_block()
                }
                _ => true,
            };
            if starts_line {
                out.push_str(if self.is_followed_by_statement(pos) { ";\n" } else { "\n" });
            }
        }
        out.extend(self.line_below().map(|line| format!("{line}\n")));
        // As the first word, this name of a place would be a header.
        if out.get(..8).is_some_and(|start| start.eq_ignore_ascii_case("program:")) {
            out.insert_str(0, "label ");
        }
        if let Some(name) = self.false_main(&out) {
            out = format!("\n{out}").replace(&format!("\n{name}:\n"), &format!("\nlabel {name}:\n"))[1..]
                .into();
        }
        out
    }

    /// The whole lines above the items: the head of a procedure and its locals, or the arrays that the
    /// main program declares.
    pub fn lines_above(&self) -> Vec<String> {
        let Some(signature) = self.signature() else {
            let declaration =
                |array| Some(format!("array {}[{}];", self.name(array), self.declared_length(array)?));
            let mut lines: Vec<String> = self.arrays().filter_map(declaration).collect();
            let guarded = RANDOM_WORDS.into_iter().filter(|word| self.would_be_built_in(word));
            lines.extend(guarded.map(|word| format!("var {word};")));
            return lines;
        };
        if self.is_bril() {
            return vec![self.bril_head_line()];
        }
        let names = |word: &str, vars: &[Var]| {
            let names: Vec<&str> = vars.iter().map(|&var| self.name(var)).collect();
            (!names.is_empty()).then(|| format!("{word}{}", names.join(", ")))
        };
        let (word, mode) = if signature.is_function { ("fun", "") } else { ("proc", "val ") };
        let groups = [names(mode, &signature.parameters), names("res ", &signature.results)];
        let groups: Vec<String> = groups.into_iter().flatten().collect();
        let head = format!("{word} {}({}) is", signature.name, groups.join(", "));
        std::iter::once(head).chain(names("  var ", &self.locals(signature)).map(|line| line + ";")).collect()
    }

    /// Whether the variable `word` has to be declared, since the text declares other names and never sets it.
    fn would_be_built_in(&self, word: &str) -> bool {
        if self.is_bril() || self.find_var(word).is_none_or(|var| self.is_array(var)) {
            return false;
        }
        let mut occurs = false;
        let mut has_declarations = self.arrays().any(|array| self.declared_length(array).is_some());
        for body in self.bodies() {
            if let Some(signature) = body.signature() {
                let mut declared = body.locals(signature);
                declared.extend(signature.parameters.iter().chain(&signature.results));
                has_declarations |= !declared.is_empty();
                if declared.iter().any(|&var| body.name(var) == word) {
                    return false;
                }
            }
            let Some(var) = body.find_var(word) else { continue };
            occurs |= body.has_occurrence(var);
            // The result of a procedure is written as an argument.
            let is_call_of_procedure = |expr| body.callee(expr).is_some_and(|callee| !callee.is_function);
            let sets = |block: Statement| {
                block.defined() == Some(var) && !block.expr().is_some_and(is_call_of_procedure)
            };
            if body.statements().any(|(_, block)| sets(block)) {
                return false;
            }
        }
        occurs && has_declarations
    }

    /// The line that ends a procedure.
    pub fn line_below(&self) -> Option<&'static str> {
        self.signature().map(|_| if self.is_bril() { "}" } else { "end;" })
    }

    /// Whether a statement ends at `pos`, and another follows.
    #[inline]
    #[doc(hidden)]
    pub fn is_followed_by_statement(&self, pos: Pos) -> bool {
        let statement = self.statement(pos);
        self.is_followed(pos) && !statement.opens_body() && !matches!(statement, Statement::Target(_))
    }

    /// Whether the body that the next item is in goes on there.
    #[inline]
    fn is_followed(&self, pos: Pos) -> bool {
        self.items.get(pos.index() + 1).is_some_and(|next| !next.statement().closes_body())
    }

    /// The items of this body line by line. Without the `;`, a line does not depend on the next.
    pub fn lines(&self, labels: bool) -> impl Iterator<Item = Line> {
        let line = move |(pos, indent)| {
            let mut text = String::from(indent);
            self.write_item(&mut text, pos, labels);
            Line { pos, text }
        };
        let of_bril = self.is_bril().then(|| self.bril_lines(labels)).into_iter().flatten();
        of_bril.chain(self.indents().take_while(|_| !self.is_bril()).map(line))
    }

    /// The block at `pos` without its label: `x := a + b`, or `y > u` for a test.
    pub fn block_text(&self, pos: Pos) -> String {
        let block = self.statement(pos);
        if self.is_bril() { self.bril_statement_text(block, Some(pos)) } else { self.statement_text(block) }
    }

    /// A statement without a label; of an `if` or a loop, only the test.
    pub fn statement_text(&self, statement: Statement) -> String {
        if self.is_bril() {
            return self.bril_statement_text(statement, None);
        }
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
        if self.is_bril() {
            return self.bril_expr_text(expr, write_var);
        }
        let mut out = String::new();
        self.write_expr(&mut out, expr, &write_var);
        out
    }

    fn indents(&self) -> impl Iterator<Item = (Pos, &'static str)> {
        let mut depth = usize::from(self.signature.is_some());
        self.statements().map(move |(pos, statement)| {
            depth -= usize::from(statement.closes_body());
            let indent = &INDENT[..INDENT.len().min(2 * depth)];
            depth += usize::from(statement.opens_body());
            (pos, indent)
        })
    }

    fn write_item(&self, out: &mut String, pos: Pos, labels: bool) {
        let (item, statement) = (self[pos], self.statement(pos));
        if !self.symbols.block_names.is_empty()
            && let Some(&name) = self.symbols.block_names.get(&item.label)
            && self.symbols.namings[name] == Naming::Statement
            && statement.is_block()
        {
            out.extend([self.target_name(name), ": "]);
        }
        let (before, inside, after) = match statement {
            Statement::If(_) => ("if ", statement, " then"),
            Statement::While(_) => ("while ", statement, " do"),
            Statement::Until(_) => ("until ", statement, ""),
            Statement::Branch(test, _) => ("if ", Statement::If(test), " goto "),
            _ => ("", statement, ""),
        };
        out.push_str(before);
        if labels && statement.is_block() {
            out.push('[');
            self.write_statement(out, inside);
            write!(out, "]^{}", item.label).expect("a String takes any text");
        } else {
            self.write_statement(out, inside);
        }
        out.push_str(after);
        if let Statement::Branch(_, target) = statement {
            out.push_str(self.target_name(target));
        }
    }

    fn write_statement(&self, out: &mut String, statement: Statement) {
        let write =
            |out: &mut String, expr| self.write_expr(out, expr, &|out, var| out.push_str(self.name(var)));
        match statement {
            Statement::Assign(var, call) if self.callee(call).is_some_and(|callee| !callee.is_function) => {
                return self.write_call(out, call, |out| out.push_str(self.name(var)));
            }
            Statement::CallInto(results, call) => {
                return self.write_call(out, call, |out| write(out, results));
            }
            Statement::Assert(_) => out.push_str("assert "),
            Statement::Assume(_) => out.push_str("assume "),
            Statement::Assign(var, _) => out.extend([self.name(var), " := "]),
            Statement::Skip => out.push_str("skip"),
            Statement::Read(var) => out.extend(["read ", self.name(var)]),
            Statement::Print(_) => out.push_str("print "),
            Statement::PrintText(text) => {
                out.push_str("print ");
                write_quoted(out, self.text(text));
            }
            Statement::If(_) | Statement::While(_) | Statement::Until(_) => {}
            Statement::Else => out.push_str("else"),
            Statement::Fi => out.push_str("fi"),
            Statement::Od => out.push_str("od"),
            Statement::Repeat => out.push_str("repeat"),
            Statement::Break => out.push_str("break"),
            Statement::Continue => out.push_str("continue"),
            Statement::Target(target) => out.extend([self.target_name(target), ":"]),
            Statement::Goto(target) => out.extend(["goto ", self.target_name(target)]),
            Statement::Branch(test, target) => {
                out.push_str("if ");
                write(out, test);
                return out.extend([" goto ", self.target_name(target)]);
            }
            Statement::Return(value) => out.push_str(if value.is_some() { "return " } else { "return" }),
            Statement::Store(array, pair) => {
                out.push_str(self.name(array));
                for (sign, operand) in ["[", "] := "].into_iter().zip(self.node(pair).operands()) {
                    out.push_str(sign);
                    write(out, operand);
                }
                return;
            }
            Statement::Call(call) if matches!(self.node(call), Node::Call(..)) => out.push_str("call "),
            Statement::Call(_) => {}
            Statement::Param(_) => out.push_str("param "),
        }
        statement.expr().into_iter().for_each(|expr| write(out, expr));
    }

    /// The variables that take the results are the last arguments.
    fn write_call(&self, out: &mut String, call: ExprId, write_results: impl Fn(&mut String)) {
        out.extend(["call ", &self.expr_text(call)]);
        out.pop();
        out.push_str(if out.ends_with('(') { "" } else { ", " });
        write_results(out);
        out.push(')');
    }

    /// Most operands are leaves, and cost no call.
    #[inline]
    fn write_expr(&self, out: &mut String, expr: ExprId, write_var: &impl Fn(&mut String, Var)) {
        match self.node(expr) {
            Node::Var(var) => write_var(out, var),
            node => self.write_node(out, node, write_var),
        }
    }

    fn write_node(&self, out: &mut String, node: Node, write_var: &impl Fn(&mut String, Var)) {
        let strength = binding(node);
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
            operand(out, left, binding(self.node(left)) < strength);
            out.push(' ');
            symbol.chars().for_each(|sign| out.push(sign));
            out.push(' ');
            operand(out, right, binding(self.node(right)) <= strength);
        };
        match node {
            Node::Num(value) => out.push_str(itoa::Buffer::new().format(value)),
            Node::Var(var) => write_var(out, var),
            Node::Bool(value) => out.push_str(if value { "true" } else { "false" }),
            // `-5` would read back as a literal, and `--x` as a comment.
            Node::Neg(inner) => {
                out.push('-');
                operand(out, inner, binding(self.node(inner)) <= strength);
            }
            Node::Not(inner) => {
                out.push_str("not ");
                operand(out, inner, binding(self.node(inner)) < strength);
            }
            Node::Arith(op, left, right) => infix(out, left, op.symbol(), right),
            Node::Compare(op, left, right) => infix(out, left, op.symbol(), right),
            Node::Logic(op, left, right) => infix(out, left, op.symbol(), right),
            Node::Choice => out.push('?'),
            Node::Number(inner) | Node::Index(inner, _) => operand(out, inner, false),
            Node::Load(array, index) => {
                operand(out, array, false);
                out.push('[');
                operand(out, index, false);
                out.push(']');
            }
            Node::Pair(left, right) => {
                operand(out, left, false);
                out.push_str(", ");
                operand(out, right, false);
            }
            Node::Call(callee, arguments) => {
                out.extend([self.text(callee), "("]);
                arguments.into_iter().for_each(|arguments| operand(out, arguments, false));
                out.push(')');
            }
            Node::CallWithParams(callee, count) => {
                out.extend(["call ", self.text(callee), ", ", itoa::Buffer::new().format(count)]);
            }
            _ => unreachable!("only Bril has other expressions"),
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
