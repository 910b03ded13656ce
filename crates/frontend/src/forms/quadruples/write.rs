//! Writes a program as quadruples, in the layout that it was read in, if it was.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::Layout;
use super::rows::is_empty;
use crate::forms::writing::{Namer, unwritable};
use crate::inputs::{exposed_variables, reached_globals, starting_at_zero};
use crate::{CompareOp, Diagnostic, ExprId, Node, Program, Span, Statement, TargetId};

type Outcome<T = ()> = Result<T, Diagnostic>;

impl Program {
    /// This program as quadruples, unless it says what those cannot.
    pub fn to_quadruples(&self) -> Outcome<String> {
        self.to_quadruples_like(self)
    }

    /// The same, in the layout that `model` was read in.
    #[doc(hidden)]
    pub fn to_quadruples_like(&self, model: &Program) -> Outcome<String> {
        if self.is_bril() {
            return Err(Diagnostic::error("Bril cannot be written as quadruples, which have only integers"));
        }
        let (main, layout) = (&self.to_three_address(), model.symbols.layout.clone().unwrap_or_default());
        let mut writer = Writer {
            layout: &layout,
            namer: Namer::new(main),
            rows: Vec::new(),
            seem_global: HashSet::new(),
            body: main,
            span: main.items()[0].span,
            places: HashMap::new(),
            jumps: Vec::new(),
        };
        writer.declarations(main);
        for body in main.bodies() {
            writer.body(main, body)?;
        }
        Ok(writer.rows.iter().enumerate().map(|(index, fields)| layout.line(index, fields)).collect())
    }
}

struct Writer<'a> {
    layout: &'a Layout,
    namer: Namer,
    /// An empty field is an empty string.
    rows: Vec<[String; 4]>,
    /// The names that a reader takes for globals, unless a function declares them.
    seem_global: HashSet<&'a str>,
    body: &'a Program,
    /// That of the statement at hand.
    span: Span,
    /// Where jumps go by number: the row that each target of this body stands before, and the rows that jump.
    places: HashMap<TargetId, usize>,
    jumps: Vec<(usize, TargetId)>,
}

fn sign(op: CompareOp) -> &'static str {
    if op == CompareOp::Eq { "==" } else { op.symbol() }
}

impl<'a> Writer<'a> {
    fn row(&mut self, fields: [&str; 4]) {
        self.rows.push(fields.map(String::from));
    }

    fn refuse<T>(&self, what: &str) -> Outcome<T> {
        Err(unwritable("a table of quadruples", what, self.span))
    }

    fn declarations(&mut self, main: &'a Program) {
        for (array, length) in main.arrays().filter_map(|array| Some((array, main.declared_length(array)?))) {
            self.row(["array", &format!("{}[{length}]", main.name(array)), "", ""]);
        }
        let reached =
            BTreeSet::from_iter(main.procedures.iter().flat_map(|body| reached_globals(main, body)));
        if !main.procedures.is_empty() {
            let of_main = if main.summary("main").is_some() { main.vars() } else { exposed_variables(main) };
            self.seem_global = reached.iter().chain(&of_main).map(|&var| main.name(var)).collect();
        }
        for global in reached.into_iter().filter(|&global| !main.is_array(global)) {
            self.row(["global", main.name(global), "", ""]);
        }
    }

    fn body(&mut self, main: &Program, body: &'a Program) -> Outcome {
        self.body = body;
        self.namer.start_function();
        // Beside a procedure that is called `main`, the program stands outside any function.
        let is_marked = !main.procedures.is_empty() && main.summary("main").is_none();
        let name = body.procedure_name().or(is_marked.then_some("main"));
        name.into_iter().for_each(|name| self.row(["func_begin", name, "", ""]));
        if let Some(head) = body.signature() {
            self.span = head.span;
            if head.results.len() > 1 {
                return self.refuse("procedure with several results");
            }
            head.parameters.iter().for_each(|&parameter| self.row(["param", body.name(parameter), "", ""]));
            // A `param` here would be taken for one more parameter.
            if let Statement::Param(_) = body.items()[0].statement() {
                self.statement(Statement::Skip)?;
            }
            let starts_at_zero = starting_at_zero(body);
            for local in body.locals(head).into_iter().chain(head.results.iter().copied()) {
                if starts_at_zero.contains(&local) || self.seem_global.contains(body.name(local)) {
                    self.row(["local", body.name(local), "", ""]);
                }
            }
        }
        for item in body.items() {
            self.span = item.span;
            self.statement(item.statement())?;
        }
        if body.signature().is_some_and(|head| !head.results.is_empty()) {
            self.statement(Statement::Return(None))?;
        }
        name.into_iter().for_each(|name| self.row(["func_end", name, "", ""]));
        for (row, target) in self.jumps.drain(..) {
            self.rows[row][3] = self.layout.number(self.places[&target]);
        }
        Ok(())
    }

    fn statement(&mut self, statement: Statement) -> Outcome {
        let body = self.body;
        let word =
            |word: &'static str, short: &'static str| if self.layout.has_short_jumps { short } else { word };
        match statement {
            Statement::Skip => self.row(["nop", "", "", ""]),
            Statement::Target(target) if self.layout.jumps_by_number => {
                _ = self.places.insert(target, self.rows.len())
            }
            Statement::Target(target) => self.jump(["Label", "", ""], target),
            Statement::Goto(target) => self.jump([word("goto", "j"), "", ""], target),
            Statement::Branch(test, target) => self.branch(test, true, target)?,
            Statement::Assign(var, value) => self.assign(&self.checked(body.name(var).into())?, value)?,
            Statement::Store(array, pair) => {
                let Node::Pair(index, value) = body.node(pair) else { unreachable!("a store has a pair") };
                self.assign(&format!("{}[{}]", body.name(array), self.operand(index)?), value)?;
            }
            Statement::Call(call) => self.assign("", call)?,
            Statement::Read(var) => self.row(["read", "", "", &self.checked(body.name(var).into())?]),
            Statement::Print(value) => self.row(["print", &self.operand(value)?, "", ""]),
            Statement::PrintText(_) => {
                self.row(["print", &body.statement_text(statement)["print ".len()..], "", ""])
            }
            Statement::Param(value) => self.row(["param", &self.operand(value)?, "", ""]),
            Statement::Return(Some(value)) => self.row(["return", &self.operand(value)?, "", ""]),
            Statement::Return(None) => {
                let result = body.signature().and_then(|head| head.results.first());
                self.row(["return", result.map_or("", |&result| body.name(result)), "", ""]);
            }
            Statement::Assert(test) | Statement::Assume(test) => {
                let truth = self.truth(test)?;
                self.row([
                    if statement == Statement::Assert(test) { "assert" } else { "assume" },
                    &truth,
                    "",
                    "",
                ]);
            }
            _ => return self.refuse("call with several results"),
        }
        Ok(())
    }

    /// A row whose result is `target`.
    fn jump(&mut self, [operator, left, right]: [&str; 3], target: TargetId) {
        if self.layout.jumps_by_number {
            self.jumps.push((self.rows.len(), target));
        }
        let label = self.namer.label(self.body, target);
        self.row([operator, left, right, &label]);
    }

    /// Jumps to `target` if `test` has the value `wanted`.
    fn branch(&mut self, test: ExprId, wanted: bool, target: TargetId) -> Outcome {
        let (body, is_short) = (self.body, self.layout.has_short_jumps);
        let (truth, wanted) = match body.node(test) {
            Node::Not(inner) => return self.branch(inner, !wanted, target),
            Node::Compare(op, left, right) if is_short && wanted => {
                self.jump(
                    [&format!("j{}", op.symbol()), &self.operand(left)?, &self.operand(right)?],
                    target,
                );
                return Ok(());
            }
            Node::Compare(CompareOp::Eq, value, zero) if body.node(zero) == Node::Num(0) => {
                (self.operand(value)?, !wanted)
            }
            _ => (self.truth(test)?, wanted),
        };
        let words = if is_short { ["jz", "jnz"] } else { ["ifFalse", "if"] };
        self.jump([words[usize::from(wanted)], &truth, ""], target);
        Ok(())
    }

    /// An operand that is 0 unless `test` holds.
    fn truth(&mut self, test: ExprId) -> Outcome<String> {
        let fields = match self.body.node(test) {
            Node::Bool(holds) => return Ok(u8::from(holds).to_string()),
            Node::Compare(CompareOp::Ne, value, zero) if self.body.node(zero) == Node::Num(0) => {
                return self.operand(value);
            }
            Node::Compare(op, left, right) => [sign(op).into(), self.operand(left)?, self.operand(right)?],
            _ => ["read".into(), String::new(), String::new()],
        };
        let holder = self.namer.fresh("t");
        self.row([&fields[0], &fields[1], &fields[2], &holder]);
        Ok(holder)
    }

    fn assign(&mut self, result: &str, value: ExprId) -> Outcome {
        let body = self.body;
        let [operator, left, right] = match body.node(value) {
            Node::Neg(operand) => ["minus".into(), self.operand(operand)?, String::new()],
            Node::Arith(op, left, right) => [op.symbol().into(), self.operand(left)?, self.operand(right)?],
            Node::Number(test) if let Node::Compare(op, left, right) = body.node(test) => {
                [sign(op).into(), self.operand(left)?, self.operand(right)?]
            }
            Node::Load(array, index) => ["=[]".into(), self.operand(array)?, self.operand(index)?],
            Node::CallWithParams(callee, count) => {
                ["call".into(), body.text(callee).into(), count.to_string()]
            }
            Node::Call(callee, list) => {
                let arguments = body.list(list);
                arguments.iter().try_for_each(|&argument| self.statement(Statement::Param(argument)))?;
                ["call".into(), body.text(callee).into(), arguments.len().to_string()]
            }
            _ => ["=".into(), self.operand(value)?, String::new()],
        };
        self.row([&operator, &left, &right, result]);
        Ok(())
    }

    /// `expr` is a variable or a literal, perhaps as an index.
    fn operand(&self, expr: ExprId) -> Outcome<String> {
        self.checked(self.body.expr_text(expr))
    }

    fn checked(&self, operand: String) -> Outcome<String> {
        if is_empty(&operand) {
            self.refuse(&format!("variable `{operand}`, since that marks an empty field"))
        } else {
            Ok(operand)
        }
    }
}
