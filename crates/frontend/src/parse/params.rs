//! Makes arguments of the `param`s that a call of a defined procedure takes.
//!
//! ```text
//! param a; param 1; x := call f, 2        =>    x := f(a, 1)
//! param a; a := 0; param a; call f, 2     =>    arg1 := a; a := 0; call f(arg1, a)
//! ```
//!
//! The `param`s are a stack, which is followed through the text. That is right only if every jump leaves the
//! stack as the text does, so any other jump is an error.

use hashbrown::{HashMap, HashSet};

use super::explain::{error, expression_too_deep};
use crate::symbols::Role;
use crate::words::plural;
use crate::{Diagnostic, Edits, ExprId, Flow, IdVec, MAX_NESTING, Node, Pos, Program, Statement, Var};

/// The number of parameters of each procedure, by its name.
type Arities = HashMap<String, usize>;

/// A call with the `param`s that it takes, in text order.
struct Call {
    pos: Pos,
    params: Vec<Pos>,
}

pub(super) fn pass_params(program: &mut Program, reverses_arguments: bool) -> Result<(), Diagnostic> {
    let heads = program.procedures.iter().filter_map(Program::signature);
    let arities: Arities = heads.map(|head| (head.name.clone(), head.parameters.len())).collect();
    if arities.is_empty() {
        return Ok(());
    }
    let names = program.bodies().flat_map(Program::names);
    let taken: HashSet<String> = names.filter(|name| name.starts_with("arg")).map(String::from).collect();
    let pass = |body: &mut Program| {
        let calls = match_calls(body, &arities)?;
        check_jumps(body, &calls)?;
        rewrite(body, &calls, &taken, reverses_arguments)
    };
    program.procedures.iter_mut().try_for_each(pass)?;
    pass(program)
}

fn match_calls(body: &Program, arities: &Arities) -> Result<Vec<Call>, Diagnostic> {
    let (mut stack, mut calls) = (Vec::new(), Vec::new());
    for (pos, statement) in body.statements() {
        let (name, count) = match (statement, statement.expr().map(|expr| body.node(expr))) {
            (Statement::Param(_), _) => {
                stack.push(pos);
                continue;
            }
            (_, Some(Node::CallWithParams(name, count))) => (body.text(name), count as usize),
            (_, Some(Node::Call(name, None))) if !stack.is_empty() => {
                (body.text(name), arities.get(body.text(name)).copied().unwrap_or(0))
            }
            _ => continue,
        };
        let params = stack.split_off(stack.len().saturating_sub(count));
        if !arities.contains_key(name) {
            continue;
        } else if params.len() < count {
            let (wanted, found) = (plural(count, "argument"), plural(params.len(), "`param`"));
            let message = format!("this call of `{name}` takes {wanted}, but has only {found} before it");
            return Err(error(message, body[pos].span, "called here", "write `param x` for each argument"));
        }
        calls.push(Call { pos, params });
    }
    Ok(calls)
}

/// Both ends of each edge must have the same `param` on top of the stack.
fn check_jumps(body: &Program, calls: &[Call]) -> Result<(), Diagnostic> {
    let taker: HashMap<Pos, Pos> =
        calls.iter().flat_map(|call| call.params.iter().map(|&param| (param, call.pos))).collect();
    if taker.is_empty() {
        return Ok(());
    }
    let (mut top_before, mut stack) = (IdVec::<Pos, Option<Pos>>::default(), Vec::new());
    for pos in body.positions() {
        top_before.push(stack.last().copied());
        while stack.pop_if(|param| taker[param] == pos).is_some() {}
        if taker.contains_key(&pos) {
            stack.push(pos);
        }
    }
    let flow = Flow::of(body);
    for (pos, _) in body.statements().filter(|(_, statement)| !statement.is_plain()) {
        let mut successors = flow.successors(body, pos).into_iter().filter(|&next| next != body.end());
        if successors.any(|next| top_before[next] != top_before[pos]) {
            return Err(error(
                "a run can part a `param` from its call here",
                body[pos].span,
                "this goes into or out of a list of arguments",
                "compute the arguments first, and put the `param`s just before the call",
            ));
        }
    }
    Ok(())
}

/// `taken` has the names that no temporary may have.
fn rewrite(
    body: &mut Program,
    calls: &[Call],
    taken: &HashSet<String>,
    reverses_arguments: bool,
) -> Result<(), Diagnostic> {
    if calls.is_empty() {
        return Ok(());
    }
    let mut names = (1..).map(|number| format!("arg{number}")).filter(|name| !taken.contains(name));
    let (mut edits, mut history) = (Edits::default(), History::new(body));
    for Call { pos, params } in calls {
        history.advance(body, *pos);
        let mut arguments = Vec::new();
        for &param in params {
            let mut value = body.statement(param).expr().expect("a `param` has a value");
            if history.can_wait(body, value, param) {
                edits.delete(param);
            } else {
                let name = names.next().expect("there are more numbers than names");
                let holder = body.symbols_mut().add_variable(&name, Role::Temporary);
                body.set_statement(param, Statement::Assign(holder, value));
                value = body.intern(Node::Var(holder));
            }
            if usize::from(body.exprs.summaries[value].height) + params.len() > MAX_NESTING {
                return Err(expression_too_deep(body[*pos].span));
            }
            arguments.push(value);
        }
        if reverses_arguments {
            arguments.reverse();
        }
        if let Some(Node::Call(name, _) | Node::CallWithParams(name, _)) =
            body.statement(*pos).expr().map(|expr| body.node(expr))
        {
            let call = Node::Call(name, body.intern_list(arguments));
            let call = body.intern(call);
            body.set_expr(*pos, call);
        }
    }
    body.apply(edits);
    Ok(())
}

/// The latest of each kind of thing that the text has had before some place.
struct History {
    next: Pos,
    changed: IdVec<Var, Option<Pos>>,
    /// A call, a jump or a join, after which nothing is known.
    barrier: Option<Pos>,
    /// Anything but a `param`.
    statement: Option<Pos>,
}

impl History {
    fn new(body: &Program) -> History {
        let next = body.positions().next().expect("no body is empty");
        History { next, changed: IdVec::filled(None, body.var_count()), barrier: None, statement: None }
    }

    fn advance(&mut self, body: &Program, end: Pos) {
        for pos in self.next.up_to(end) {
            let statement = body.statement(pos);
            if !statement.is_plain() || statement.expr().is_some_and(|expr| body.has_call(expr)) {
                self.barrier = Some(pos);
            }
            if !matches!(statement, Statement::Param(_)) {
                self.statement = Some(pos);
            }
            if let Some(var) = statement.result() {
                self.changed[var] = Some(pos);
            }
        }
        self.next = end;
    }

    /// Whether `value`, which the `param` at `pos` has, can be evaluated at the call instead.
    fn can_wait(&self, body: &Program, value: ExprId, pos: Pos) -> bool {
        let is_earlier = |event: Option<Pos>| event < Some(pos);
        let mut is_unchanged = true;
        body.each_var(value, &mut |var| is_unchanged &= is_earlier(self.barrier.max(self.changed[var])));
        is_unchanged && (!body.may_fail(value) || is_earlier(self.barrier.max(self.statement)))
    }
}
