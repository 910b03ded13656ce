//! Matches each call with its procedure, once all are read.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Conventions;
use super::explain::{self, error};
use super::lift::{is_arbitrary, lift_calls};
use super::params::pass_params;
use crate::words::plural;
use crate::{CompareOp, Diagnostic, Errors, ExprId, Node, Program, Signature, Span, Statement};

/// The summaries take about 80 bytes for each.
const MAX_SUMMARIZED_GLOBALS: usize = 12_000_000;

/// Each procedure by its name, and for each parameter as it was written, whether it is a result.
type Heads = HashMap<String, (Arc<Signature>, Vec<bool>)>;

/// `called` has each name that is called, with the error to give if it is not defined.
pub(super) fn link(
    mut program: Program,
    modes: Vec<Vec<bool>>,
    called: &HashMap<String, Option<Diagnostic>>,
    conventions: Conventions,
) -> Result<Program, Vec<Diagnostic>> {
    if program.procedures.is_empty() && !program.exprs.goes_beyond_while {
        return Ok(program);
    }
    pass_params(&mut program, conventions.reverses_arguments).map_err(|error| vec![error])?;
    let mut errors = mixed_kinds(&program);
    let mut heads = Heads::new();
    for (body, modes) in program.procedures.iter_mut().zip(modes) {
        errors.extend(settle_returns(body));
        heads.extend(body.signature.clone().map(|signature| (signature.name.clone(), (signature, modes))));
    }
    errors.extend(
        called.iter().filter(|(name, _)| !heads.contains_key(*name)).filter_map(|(_, error)| error.clone()),
    );
    program.procedures.iter_mut().for_each(|body| resolve_calls(body, &heads, &mut errors));
    resolve_calls(&mut program, &heads, &mut errors);
    if !errors.is_empty() {
        errors.sort_by_key(|error| error.place.as_ref().map(|(span, _)| *span));
        return Err(errors);
    }
    if program.summarize_within(MAX_SUMMARIZED_GLOBALS).is_none() {
        let message = format!(
            "the procedures reach too many globals: each counts once for each procedure that may read it and each that may change it, and the limit is {MAX_SUMMARIZED_GLOBALS}"
        );
        return Err(vec![
            Diagnostic::error(message)
                .with_help("split the program; a callee that is not defined reaches every array"),
        ]);
    }
    program.edit_bodies(lift_calls);
    Ok(program)
}

/// An error for each global that is an array in one body and a variable in another.
fn mixed_kinds(program: &Program) -> Vec<Diagnostic> {
    let mut kinds: HashMap<&str, bool> =
        program.source_vars().map(|var| (program.name(var), program.is_array(var))).collect();
    let mut errors = Vec::new();
    for (body, head) in program.procedures.iter().filter_map(|body| Some((body, body.signature()?))) {
        let mixed = body
            .source_vars()
            .filter(|&var| *kinds.entry(body.name(var)).or_insert(body.is_array(var)) != body.is_array(var));
        errors.extend(mixed.map(|var| explain::array_and_variable(body.name(var), head.span)));
    }
    errors
}

/// A procedure that returns a value is a function, unless it has `res` parameters.
fn settle_returns(body: &mut Program) -> Option<Diagnostic> {
    let span = body.items.iter().find(|item| matches!(item.statement(), Statement::Return(Some(_))))?.span;
    let signature = Arc::make_mut(body.signature.as_mut()?);
    signature.is_function = signature.results.is_empty();
    (!signature.is_function).then(|| {
        let message = format!("`{}` has `res` parameters, so it cannot return a value", signature.name);
        error(message, span, "a value is returned here", "assign it to a result, and write `return` alone")
    })
}

fn resolve_calls(body: &mut Program, heads: &Heads, errors: &mut Vec<Diagnostic>) {
    for pos in body.positions() {
        let statement = body.statement(pos);
        if errors.len() < Errors::MAX && statement.expr().is_some_and(|expr| body.has_call(expr)) {
            match (Call { heads, span: body[pos].span, body }).resolve(statement) {
                Ok(resolved) => body.set_statement(pos, resolved),
                Err(error) => errors.push(error),
            }
        }
    }
}

/// The calls of one block.
struct Call<'a> {
    body: &'a mut Program,
    heads: &'a Heads,
    span: Span,
}

impl Call<'_> {
    fn resolve(&mut self, statement: Statement) -> Result<Statement, Diagnostic> {
        let (call, given) = match statement {
            Statement::Call(call) => (call, None),
            Statement::CallInto(results, call) => (call, Some(self.body.list(Some(results)))),
            _ => return statement.expr().map_or(Ok(()), |expr| self.check_values(expr)).map(|()| statement),
        };
        let Node::Call(name, list) = self.body.node(call) else {
            return self.check_values(call).map(|()| statement);
        };
        list.map_or(Ok(()), |list| self.check_values(list))?;
        let mut arguments = self.body.list(list);
        let Some((signature, modes)) = self.heads.get(self.body.text(name)) else {
            return Ok(match (self.body.text(name), &arguments[..], given) {
                ("Pre", &[test], None) => Statement::Assume(self.as_test(test)),
                ("Inv" | "Post", &[test], None) => Statement::Assert(self.as_test(test)),
                (name, _, Some(_)) => {
                    let help = "define it, so that its results are known";
                    return Err(error(format!("`{name}` is not defined"), self.span, "called here", help));
                }
                _ => self.check_values(call).map(|()| statement)?,
            });
        };
        let results = match given {
            Some(results) => results,
            None if signature.is_function => Vec::new(),
            None => {
                self.check_count(signature, "takes", (modes.len(), arguments.len()), "argument")?;
                let mut modes = modes.iter();
                arguments.extract_if(.., |_| modes.next() == Some(&true)).collect()
            }
        };
        self.check_count(signature, "takes", (signature.parameters.len(), arguments.len()), "value")?;
        if !results.is_empty() {
            self.check_count(signature, "gives", (signature.result_count(), results.len()), "result")?;
        }
        let list = self.body.intern_list(arguments);
        let call = self.body.intern(Node::Call(name, list));
        self.into(results, call)
    }

    /// The block that gives the `results` of `call` to variables.
    fn into(&mut self, results: Vec<ExprId>, call: ExprId) -> Result<Statement, Diagnostic> {
        let mut vars = Vec::new();
        for &result in &results {
            let complaint = match self.body.node(result) {
                Node::Var(var) if !vars.contains(&var) => {
                    vars.push(var);
                    continue;
                }
                Node::Var(_) => "takes two results of this call",
                _ => "is no variable, so it cannot take a result",
            };
            let message = format!("`{}` {complaint}", self.body.expr_text(result));
            return Err(error(
                message,
                self.span,
                "in this call",
                "give each `res` parameter a variable of its own",
            ));
        }
        Ok(match (&vars[..], self.body.intern_list(results)) {
            (&[var], _) => Statement::Assign(var, call),
            (_, Some(list)) => Statement::CallInto(list, call),
            (_, None) => Statement::Call(call),
        })
    }

    /// Checks the calls in `expr`, each of which stands for a value.
    fn check_values(&self, expr: ExprId) -> Result<(), Diagnostic> {
        let node = self.body.node(expr);
        node.operands()
            .filter(|&operand| self.body.has_call(operand))
            .try_for_each(|operand| self.check_values(operand))?;
        let (Node::Call(name, _) | Node::CallWithParams(name, _)) = node else { return Ok(()) };
        let (name, arguments) = (self.body.text(name), self.body.list(node.operands().next()).len());
        match self.heads.get(name) {
            Some((signature, _)) => {
                self.check_count(signature, "takes", (signature.parameters.len(), arguments), "value")?;
                self.check_count(signature, "gives", (signature.result_count(), 1), "result")
            }
            None if is_arbitrary(name) && ![0, 2].contains(&arguments) => Err(error(
                "a range has two bounds",
                self.span,
                "in here",
                format!("write `{name}(1, 6)`, which has both in it"),
            )),
            None => Ok(()),
        }
    }

    fn check_count(
        &self,
        callee: &Signature,
        verb: &str,
        (wanted, found): (usize, usize),
        noun: &str,
    ) -> Result<(), Diagnostic> {
        if wanted == found {
            return Ok(());
        }
        let message = format!("`{}` {verb} {}, not {found}", callee.name, plural(wanted, noun));
        let help = format!(
            "it has {} and {}",
            plural(callee.parameters.len(), "value parameter"),
            plural(callee.result_count(), "result")
        );
        Err(error(message, self.span, "in this call", help))
    }

    fn as_test(&mut self, number: ExprId) -> ExprId {
        let zero = self.body.intern(Node::Num(0));
        match self.body.node(number) {
            Node::Number(test) => test,
            Node::Num(value) => self.body.intern(Node::Bool(value != 0)),
            _ => self.body.intern(Node::Compare(CompareOp::Ne, number, zero)),
        }
    }
}
