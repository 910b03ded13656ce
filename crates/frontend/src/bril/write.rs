//! From a program back to Bril's instructions.

use std::fmt::Write;

use super::operator::Operator;
use super::syntax::{Entry, Function, Instruction, Literal, Name};
use super::{json_writer, odd_names};
use crate::{ExprId, Id, IdVec, Line, Node, Pos, Program, Span, Statement, TargetId, Type, Var};

fn name<'a>(text: impl Into<std::borrow::Cow<'a, str>>) -> Name<'a> {
    Name::new(text, Span::default())
}

fn operation<'a>(operator: Operator) -> Instruction<'a> {
    Instruction {
        op: name(operator.name().expect("no pass adds an operator that Bril lacks")),
        ..Instruction::default()
    }
}

impl Program {
    /// This Bril program as JSON. `None` if it is not Bril.
    pub fn to_bril_json(&self) -> Option<String> {
        let function = |body| {
            let mut function = Program::bril_function(body);
            odd_names::restore(&mut function, &self.symbols.json_names);
            function
        };
        self.is_bril().then(|| json_writer::write(self.bodies().map(function)))
    }

    pub(super) fn bril_function(&self) -> Function<'_> {
        Function { entries: self.entries().into_iter().map(|(_, entry)| entry).collect(), ..self.bril_head() }
    }

    /// Labels are written as comments.
    pub(crate) fn bril_text(&self, labels: bool) -> String {
        let mut out = self
            .symbols
            .arguments_comment
            .as_ref()
            .map(|(words, _)| format!("# ARGS: {words}\n"))
            .unwrap_or_default();
        for body in self.bodies() {
            _ = writeln!(out, "{}", body.bril_head().head());
            body.bril_lines(labels).into_iter().for_each(|line| out.extend([&line.text, "\n"]));
            out.push_str("}\n");
        }
        out
    }

    pub(crate) fn bril_head_line(&self) -> String {
        self.bril_head().head()
    }

    pub(crate) fn bril_lines(&self, labels: bool) -> Vec<Line> {
        let line = |(pos, entry)| match entry {
            Entry::Label(label) => Line { pos, text: format!(".{}:", label.text) },
            Entry::Instruction(instruction) if labels => {
                Line { pos, text: format!("  {instruction};  # {}", self[pos].label) }
            }
            Entry::Instruction(instruction) => Line { pos, text: format!("  {instruction};") },
        };
        self.entries().into_iter().map(line).collect()
    }

    /// A `br` has both its labels only if its place is given.
    pub(crate) fn bril_statement_text(&self, statement: Statement, pos: Option<Pos>) -> String {
        match statement {
            Statement::Target(target) => format!(".{}:", self.target_name(target)),
            _ => self.instruction(statement, pos).to_string(),
        }
    }

    pub(crate) fn bril_expr_text(&self, expr: ExprId, write_var: impl Fn(&mut String, Var)) -> String {
        let mut out = Instruction { args: Vec::new(), ..self.computation(expr) }.to_string();
        self.each_operand(expr, |var| {
            out.push(' ');
            write_var(&mut out, var);
        });
        out
    }

    fn bril_head(&self) -> Function<'_> {
        let signature = self.signature().expect("every body of Bril is a function");
        let parameters =
            signature.parameters.iter().map(|&var| (name(self.name(var)), self.type_of(var))).collect();
        Function {
            name: name(&signature.name),
            parameters,
            result: signature.result_type,
            entries: Vec::new(),
        }
    }

    fn entries(&self) -> Vec<(Pos, Entry<'_>)> {
        let (mut entries, mut orphans) = (Vec::new(), self.orphans().into_iter().peekable());
        for (pos, statement) in self.statements() {
            while let Some((_, var)) = orphans.next_if(|&(at, _)| at == pos) {
                let instruction = Instruction { args: vec![name(self.name(var))], ..operation(Operator::Id) };
                entries.push((pos, Entry::Instruction(Box::new(self.assigning(var, instruction)))));
            }
            if let Statement::Target(target) = statement {
                entries.push((pos, Entry::Label(name(self.target_name(target)))));
            } else if self.is_instruction(pos) {
                entries.push((pos, Entry::Instruction(Box::new(self.instruction(statement, Some(pos))))));
            }
            if statement.is_test() && !self.is_guard(statement) && self.way_on(pos).is_none() {
                entries.push((pos, Entry::Label(self.label_after(pos))));
            }
        }
        if let Some(result) = self.lost_return() {
            let mut value = String::from("no.result");
            while self.symbols.names.find(&value).is_some() {
                value.push('_');
            }
            let using = |operator| Instruction { args: vec![name(value.clone())], ..operation(operator) };
            let typing = Instruction {
                dest: Some(name(value.clone())),
                written_type: Some(result),
                ..using(Operator::Id)
            };
            let last = Pos::new(self.items.len() - 1);
            entries.extend(
                [typing, using(Operator::Ret)].map(|added| (last, Entry::Instruction(Box::new(added)))),
            );
        }
        entries
    }

    /// The result type of a function whose last `ret` a pass has dropped, since no run comes to it. Bril's
    /// checker wants one, so the function ends with two instructions that fail, as falling off its end does.
    pub(crate) fn lost_return(&self) -> Option<Type> {
        let result = self.signature()?.result_type.filter(|_| self.symbols.had_return)?;
        (!self.has_return()).then_some(result)
    }

    /// Whether any statement of this body is a `return` with a value.
    #[doc(hidden)]
    pub fn has_return(&self) -> bool {
        self.statements().any(|(_, statement)| matches!(statement, Statement::Return(Some(_))))
    }

    /// The first use of each variable whose last assignment a pass has dropped. A run fails there, but
    /// the variable still needs a type. So it is written with `x: T = id x` before it, which fails alike.
    pub(crate) fn orphans(&self) -> Vec<(Pos, Var)> {
        let Some(signature) = self.signature().filter(|_| self.is_bril()) else { return Vec::new() };
        let (mut has_type, mut orphans) = (IdVec::filled(false, self.var_count()), Vec::new());
        let assigned = self.statements().filter_map(|(_, statement)| statement.defined());
        assigned
            .chain(self.arrays())
            .chain(signature.parameters.iter().copied())
            .for_each(|var| has_type[var] = true);
        for (pos, statement) in self.statements() {
            self.each_needed_operand(statement, |var| {
                if !has_type[var] && !self.is_shadow(var) {
                    has_type[var] = true;
                    orphans.push((pos, var));
                }
            });
        }
        orphans
    }

    /// Where the test at `pos` goes if it does not jump, if that place has a name.
    fn way_on(&self, pos: Pos) -> Option<TargetId> {
        match (pos.next() < self.end()).then(|| self.statement(pos.next()))? {
            Statement::Target(target) | Statement::Goto(target) => Some(target),
            _ => None,
        }
    }

    fn label_after(&self, pos: Pos) -> Name<'_> {
        let label = self[pos].label;
        let mut text = format!("after.{}", label.number);
        if label.primes > 0 {
            _ = write!(text, ".{}", label.primes);
        }
        while self.symbols.targets.find(&text).is_some() {
            text.push('_');
        }
        name(text)
    }

    fn instruction(&self, statement: Statement, pos: Option<Pos>) -> Instruction<'_> {
        let with_operands = |operator| self.on_operands(operator, statement.expr());
        let label = |target| name(self.target_name(target));
        match statement {
            Statement::Assign(shadow, _) if self.is_shadow(shadow) => {
                let mut set = with_operands(Operator::Set);
                set.args.insert(0, name(self.name_without_prime(shadow)));
                set
            }
            Statement::Assign(var, value) => {
                let is_untyped =
                    pos.is_some_and(|pos| self.symbols.untyped.contains(&(self[pos].label, statement)));
                let is_get = self.copied_variable(statement).is_some_and(|source| self.is_shadow(source));
                let instruction = self
                    .assigning(var, if is_get { operation(Operator::Get) } else { self.computation(value) });
                Instruction { written_type: instruction.written_type.filter(|_| !is_untyped), ..instruction }
            }
            Statement::Call(call) => self.computation(call),
            Statement::Print(_) | Statement::PrintText(_) => with_operands(Operator::Print),
            Statement::Return(_) => with_operands(Operator::Ret),
            Statement::Store(..) => with_operands(Operator::Store),
            Statement::Goto(target) => {
                Instruction { labels: vec![label(target)], ..operation(Operator::Jmp) }
            }
            Statement::Branch(_, target) if self.is_guard(statement) => {
                Instruction { labels: vec![label(target)], ..with_operands(Operator::Guard) }
            }
            Statement::Branch(_, target) => {
                let other = pos
                    .map_or(name("…"), |pos| self.way_on(pos).map_or_else(|| self.label_after(pos), label));
                let labels = if self.jumps_if_false(statement) {
                    vec![other, label(target)]
                } else {
                    vec![label(target), other]
                };
                Instruction { labels, ..with_operands(Operator::Br) }
            }
            _ => operation(Operator::Nop),
        }
    }

    fn assigning<'a>(&'a self, var: Var, value: Instruction<'a>) -> Instruction<'a> {
        Instruction { dest: Some(name(self.name(var))), written_type: Some(self.type_of(var)), ..value }
    }

    fn computation(&self, expr: ExprId) -> Instruction<'_> {
        let operator = match self.node(expr) {
            Node::Const(spelled_as, value) => {
                let value = Some(Literal { spelled_as, word: name(spelled_as.word(value)) });
                return Instruction { value, ..operation(Operator::Const) };
            }
            Node::Call(callee, _) => {
                return Instruction {
                    funcs: vec![name(self.text(callee))],
                    ..self.on_operands(Operator::Call, Some(expr))
                };
            }
            Node::Arith(op, ..) => Operator::Arith(op),
            Node::Number(test) if let Node::Compare(op, ..) = self.node(test) => Operator::Compare(op),
            Node::Primitive(primitive, ..) => Operator::Primitive(primitive),
            Node::Offset(..) => Operator::PtrAdd,
            Node::Load(..) => Operator::Load,
            Node::Alloc(_) => Operator::Alloc,
            Node::Free(_) => Operator::Free,
            Node::Undefined(_) => Operator::Undef,
            Node::Speculate(_) => return operation(Operator::Speculate),
            Node::Commit => Operator::Commit,
            Node::Phi(list) => {
                let mut phi = self.on_operands(Operator::Phi, Some(expr));
                for incoming in self.list(list) {
                    if let Node::Incoming(label, _) = self.node(incoming) {
                        phi.labels.push(name(self.target_name(label)));
                    }
                }
                return phi;
            }
            _ => Operator::Id,
        };
        self.on_operands(operator, Some(expr))
    }

    fn on_operands(&self, operator: Operator, expr: Option<ExprId>) -> Instruction<'_> {
        let mut instruction = operation(operator);
        expr.into_iter()
            .for_each(|expr| self.each_operand(expr, |var| instruction.args.push(name(self.name(var)))));
        instruction
    }

    /// Memory is no operand.
    pub(super) fn each_operand(&self, expr: ExprId, mut visit: impl FnMut(Var)) {
        self.each_var(expr, &mut |var| {
            if !self.is_array(var) {
                visit(var)
            }
        });
    }
}
