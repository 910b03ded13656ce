//! Lowers WHILE to Bril, by way of three-address code.
//!
//! Bril has no globals. So each array, and each global that a procedure touches, is a block of memory
//! that `main` allocates and hands down. Several results come back in a block too. No name of WHILE
//! has a `.`, and every name that is made up here has one.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Form;
use super::operator::Operator;
use crate::inputs::{inputs, reached_globals, starting_at_zero};
use crate::{CompareOp, Diagnostic, ExprId, Flow, Node, Program, Source, Statement, TargetId, Type, Var};

type Outcome<T = ()> = Result<T, Diagnostic>;

impl Program {
    /// This program as Bril, unless it says what Bril cannot. Passes have made it of `original`, whose inputs
    /// are the arguments of `main`, by name. A run that ends normally prints the values of `shown`.
    pub fn to_bril(&self, original: &Program, shown: &[Var]) -> Outcome<Program> {
        let main = &self.to_three_address();
        let mut arguments =
            Vec::from_iter(&inputs(&original.to_three_address(), shown) | &inputs(main, shown));
        arguments.sort_by_key(|&var| main.name(var));
        let touched = main.procedures.iter().flat_map(|body| reached_globals(main, body));
        let memory: BTreeSet<Var> =
            touched.chain(main.vars().into_iter().filter(|&var| main.is_array(var))).collect();
        let mut text = String::new();
        for body in main.bodies() {
            let mut lowering = Lowering {
                main,
                body,
                memory: &memory,
                constants: BTreeSet::new(),
                code: String::new(),
                made: 0,
                has_returned: false,
            };
            text += &if body.signature().is_some() {
                lowering.procedure()?
            } else {
                lowering.main(&arguments, shown)?
            };
        }
        super::read(&Source::new("", text), Form::Bril)
            .map(|parsed| parsed.program)
            .map_err(|errors| Diagnostic::error(format!("this cannot be written as Bril: {errors}")))
    }
}

/// Other readers of Bril take only ASCII.
fn spelled(name: &str) -> String {
    let letter = |c: char| {
        if c.is_ascii_alphanumeric() || c == '_' { c.to_string() } else { format!("%{:x}%", u32::from(c)) }
    };
    let text: String = name.chars().map(letter).collect();
    if text.starts_with(|c: char| c.is_ascii_digit()) { format!("%{text}") } else { text }
}

fn function_name(name: &str) -> String {
    spelled(name) + if name == "main" { ".proc" } else { "" }
}

struct Lowering<'a> {
    main: &'a Program,
    body: &'a Program,
    memory: &'a BTreeSet<Var>,
    /// The literals that are operands. Each gets a variable at the top of its function.
    constants: BTreeSet<i64>,
    code: String,
    made: usize,
    has_returned: bool,
}

impl Lowering<'_> {
    fn emit(&mut self, line: impl std::fmt::Display) {
        _ = writeln!(self.code, "{line}");
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.made += 1;
        format!("{stem}.{}", self.made)
    }

    fn compute(&mut self, of_type: &str, value: String) -> String {
        let name = self.fresh("v");
        self.emit(format_args!("{name}: {of_type} = {value};"));
        name
    }

    fn constant(&mut self, value: i64) -> String {
        self.constants.insert(value);
        format!("c.{value}").replace('-', "m")
    }

    fn function(&mut self, head: String) -> String {
        let mut top = String::new();
        for value in self.constants.clone() {
            let name = self.constant(value);
            if Type::INT.has_literal(value) {
                _ = writeln!(top, "{name}: int = const {value};");
            } else {
                // Bril's interpreter would round this literal, so it is put together from its halves.
                _ = writeln!(
                    top,
                    "{name}: int = const {}; {name}.part: int = const {};",
                    value >> 32,
                    1i64 << 32
                );
                _ = writeln!(top, "{name}: int = mul {name} {name}.part;");
                _ = writeln!(
                    top,
                    "{name}.part: int = const {}; {name}: int = add {name} {name}.part;",
                    value as u32
                );
            }
        }
        format!("{head} {{\n{top}{}}}\n", self.code)
    }

    fn pointer(&self, global: Var) -> String {
        format!("{}.ptr", spelled(self.main.name(global)))
    }

    /// The pointer to `var`, if it is kept in memory.
    fn block_of(&self, var: Var) -> Option<String> {
        let global = if self.body.signature().is_some() { self.main.global(self.body, var)? } else { var };
        self.memory.contains(&global).then(|| self.pointer(global))
    }

    fn main(&mut self, arguments: &[Var], shown: &[Var]) -> Outcome<String> {
        let main = self.main;
        if let Some(&array) = shown.iter().find(|&&var| main.is_array(var)) {
            let error = Diagnostic::error(format!(
                "Bril cannot show the final cells of the array `{}`",
                main.name(array)
            ));
            return Err(error.with_help("print the results, or name others with `--live-out`"));
        }
        for &global in self.memory {
            let (pointer, length) = (self.pointer(global), main.declared_length(global));
            let size = self.constant(length.unwrap_or(1).into());
            self.emit(format_args!("{pointer}: ptr<int> = alloc {size};"));
            if length.is_some() {
                self.fill_with_zeros(&pointer, &size);
            } else if arguments.contains(&global) {
                self.emit(format_args!("store {pointer} {};", spelled(main.name(global))));
            }
        }
        if self.statements()? {
            for &var in shown {
                let value = self.variable(var);
                self.emit(format_args!("print {value};"));
            }
            self.memory.iter().for_each(|&global| self.emit(format!("free {};", self.pointer(global))));
        }
        let parameters: Vec<String> =
            arguments.iter().map(|&var| format!("{}: int", spelled(main.name(var)))).collect();
        Ok(self.function(format!("@main({})", parameters.join(", "))))
    }

    fn fill_with_zeros(&mut self, pointer: &str, size: &str) {
        let [zero, one] = [0, 1].map(|value| self.constant(value));
        let (index, again, done) =
            (self.compute("int", format!("id {size}")), self.fresh(".fill"), self.fresh(".filled"));
        self.emit(format_args!("{again}: {index}: int = sub {index} {one};"));
        let cell = self.compute("ptr<int>", format!("ptradd {pointer} {index}"));
        self.emit(format_args!("store {cell} {zero};"));
        let goes_on = self.compute("bool", format!("gt {index} {zero}"));
        self.emit(format_args!("br {goes_on} {again} {done}; {done}:"));
    }

    fn procedure(&mut self) -> Outcome<String> {
        let (body, signature) = (self.body, self.body.signature().expect("it is a procedure"));
        starting_at_zero(body)
            .into_iter()
            .for_each(|var| self.emit(format_args!("{}: int = const 0;", spelled(body.name(var)))));
        let may_fall_off = self.statements()?;
        match signature.results[..] {
            // Bril's checker wants a `ret` even in a function that never comes to one.
            _ if !may_fall_off && signature.result_count() == 1 && !self.has_returned => {
                let zero = self.constant(0);
                self.emit(format_args!("ret {zero};"));
            }
            _ if !may_fall_off => {}
            [] if signature.is_function => {
                let zero = self.compute("int", "const 0".into());
                self.emit(format_args!("ret {zero};"));
            }
            [result] => self.emit(format_args!("ret {};", spelled(body.name(result)))),
            _ => {
                for (place, &result) in (0..).zip(&signature.results) {
                    let cell = self.cell("results.out", place);
                    self.emit(format_args!("store {cell} {};", spelled(body.name(result))));
                }
            }
        }
        let values = signature.parameters.iter().map(|&var| format!("{}: int", spelled(body.name(var))));
        let blocks = reached_globals(self.main, body).into_iter().map(|global| self.pointer(global));
        let blocks = blocks
            .chain((signature.results.len() > 1).then(|| "results.out".into()))
            .map(|name| name + ": ptr<int>");
        let (parameters, result) = (
            values.chain(blocks).collect::<Vec<_>>().join(", "),
            if signature.result_count() == 1 { ": int" } else { "" },
        );
        Ok(self.function(format!("@{}({parameters}){result}", function_name(&signature.name))))
    }

    fn cell(&mut self, block: &str, place: i64) -> String {
        let place = self.constant(place);
        self.compute("ptr<int>", format!("ptradd {block} {place}"))
    }

    fn label(&self, target: TargetId) -> String {
        format!(".{}", spelled(self.body.target_name(target)))
    }

    /// Lowers what a run can reach, and says whether that leads on to the lines below.
    fn statements(&mut self) -> Outcome<bool> {
        let (body, flow) = (self.body, Flow::of(self.body));
        let (mut reached, mut ends) = (flow.reverse_postorder(body), [false; 2]);
        reached.sort_unstable();
        for (pos, statement) in reached.into_iter().map(|pos| (pos, body.statement(pos))) {
            if let Some(what) = beyond_bril(body, statement) {
                return Err(Diagnostic::error(format!("Bril has no {what}"))
                    .at(body[pos].span, "this cannot be lowered"));
            }
            self.statement(statement);
            let gives_value = matches!(statement, Statement::Return(Some(_))) && body.signature().is_some();
            ends[usize::from(statement.always_jumps())] |=
                !gives_value && flow.successors(body, pos).contains(&body.end());
        }
        let [by_falling, by_jumping] = ends;
        if by_jumping {
            self.emit(".the.end:");
        }
        Ok(by_falling || by_jumping)
    }

    fn statement(&mut self, statement: Statement) {
        let body = self.body;
        let line = match statement {
            _ if let Some(call) = statement.expr().filter(|&expr| body.callee(expr).is_some()) => {
                return self.call(statement, call);
            }
            Statement::Assign(var, value) => return self.assign(var, value),
            Statement::Store(array, pair) if let Node::Pair(index, value) = body.node(pair) => {
                format!("store {} {};", self.element(array, index), self.atom(value))
            }
            Statement::Print(value) => format!("print {};", self.atom(value)),
            Statement::PrintText(_) => "print;".into(),
            Statement::Target(target) => format!("{}:", self.label(target)),
            Statement::Goto(target) => format!("jmp {};", self.label(target)),
            Statement::Branch(test, target) => return self.branch(test, &self.label(target)),
            Statement::Return(Some(value)) if body.signature().is_some() => {
                self.has_returned = true;
                format!("ret {};", self.atom(value))
            }
            Statement::Return(Some(value)) => format!("print {}; jmp .the.end;", self.atom(value)),
            Statement::Return(None) => "jmp .the.end;".into(),
            // The one way in which Bril stops a run is an error.
            Statement::Assert(test) | Statement::Assume(test) => {
                let (holds, zero) = (self.fresh(".holds"), self.constant(0));
                self.branch(test, &holds);
                format!("check.failed: int = div {zero} {zero}; {holds}:")
            }
            _ => "nop;".into(),
        };
        self.emit(line);
    }

    /// Jumps to `target` if `test` holds.
    fn branch(&mut self, test: ExprId, target: &str) {
        let next = self.fresh(".next");
        let mut labels = [target, &next];
        let value = match self.body.node(test) {
            Node::Compare(op, a, b) => {
                labels.rotate_left((op == CompareOp::Ne).into());
                let operator = Operator::Compare(op).name().unwrap_or("eq");
                format!("{operator} {} {}", self.atom(a), self.atom(b))
            }
            other => format!("const {}", other == Node::Bool(true)),
        };
        let holds = self.compute("bool", value);
        self.emit(format_args!("br {holds} {} {}; {next}:", labels[0], labels[1]));
    }

    fn variable(&mut self, var: Var) -> String {
        match self.block_of(var) {
            Some(pointer) => self.compute("int", format!("load {pointer}")),
            None => spelled(self.body.name(var)),
        }
    }

    fn atom(&mut self, expr: ExprId) -> String {
        match self.body.node(expr) {
            Node::Num(value) => self.constant(value),
            Node::Var(var) => self.variable(var),
            Node::Index(index, _) => self.atom(index),
            _ => unreachable!("an operand of three-address code is a variable or a literal"),
        }
    }

    fn element(&mut self, array: Var, index: ExprId) -> String {
        let (block, index) = (self.block_of(array).expect("every array is in memory"), self.atom(index));
        self.compute("ptr<int>", format!("ptradd {block} {index}"))
    }

    fn set(&mut self, var: Var, value: String) {
        let line = match self.block_of(var) {
            Some(pointer) => format!("store {pointer} {};", self.compute("int", value)),
            None => format!("{}: int = {value};", spelled(self.body.name(var))),
        };
        self.emit(line);
    }

    fn assign(&mut self, var: Var, value: ExprId) {
        let value = match self.body.node(value) {
            Node::Num(value) if Type::INT.has_literal(value) => format!("const {value}"),
            Node::Neg(a) => format!("sub {} {}", self.constant(0), self.atom(a)),
            Node::Arith(op, a, b) => {
                let (a, b) = (self.atom(a), self.atom(b));
                if let Some(operator) = Operator::Arith(op).name() {
                    format!("{operator} {a} {b}")
                } else {
                    let quotient = self.compute("int", format!("div {a} {b}"));
                    format!("sub {a} {}", self.compute("int", format!("mul {quotient} {b}")))
                }
            }
            Node::Load(array, index) if let Node::Var(array) = self.body.node(array) => {
                format!("load {}", self.element(array, index))
            }
            Node::Number(test) => {
                let (bit, done) = (self.compute("int", "const 1".into()), self.fresh(".done"));
                self.branch(test, &done);
                self.emit(format_args!("{bit}: int = const 0; {done}:"));
                format!("id {bit}")
            }
            _ => format!("id {}", self.atom(value)),
        };
        self.set(var, value);
    }

    fn call(&mut self, statement: Statement, call: ExprId) {
        let body = self.body;
        let callee = &self.main.procedures[body.callee(call).expect("it is defined").index];
        let (signature, mut results) = (callee.signature().expect("it is a procedure"), Vec::new());
        body.each_defined(statement, |var| results.push(var));
        let values: Vec<String> =
            body.list(body.node(call).operands().next()).into_iter().map(|value| self.atom(value)).collect();
        let blocks = reached_globals(self.main, callee).into_iter().map(|global| self.pointer(global));
        let call = format!(
            "call @{} {}",
            function_name(&signature.name),
            values.into_iter().chain(blocks).collect::<Vec<_>>().join(" ")
        );
        match (signature.result_count(), &results[..]) {
            (0, _) => self.emit(format_args!("{call};")),
            (1, []) => drop(self.compute("int", call)),
            (1, &[result]) => self.set(result, call),
            (count, _) => {
                let size = self.constant(count as i64);
                let block = self.compute("ptr<int>", format!("alloc {size}"));
                self.emit(format_args!("{call} {block};"));
                for (place, &result) in (0..).zip(&results) {
                    let cell = self.cell(&block, place);
                    self.set(result, format!("load {cell}"));
                }
                self.emit(format_args!("free {block};"));
            }
        }
    }
}

/// What `statement` needs that Bril lacks.
fn beyond_bril(body: &Program, statement: Statement) -> Option<String> {
    let mut undeclared = None;
    let mut note = |var| {
        undeclared = undeclared.or((body.is_array(var) && body.declared_length(var).is_none()).then_some(var))
    };
    statement.result().into_iter().for_each(&mut note);
    statement.expr().into_iter().for_each(|expr| body.each_var(expr, &mut note));
    let node = statement.expr().map(|expr| (expr, body.node(expr)));
    Some(match (statement, node) {
        (Statement::Read(_), _) => "`read`".into(),
        (Statement::PrintText(text), _) if !body.text(text).is_empty() => "way to print a text".into(),
        (Statement::Param(_), _) => "`param`".into(),
        (_, Some((call, node))) if node.is_call() && body.callee(call).is_none() => {
            "call of what is not defined".into()
        }
        (_, Some((expr, node))) if !node.is_call() && body.exprs.summaries[expr].has_effect() => {
            "`?`, which reads".into()
        }
        _ => format!("array without a length, such as `{}`", body.name(undeclared?)),
    })
}
