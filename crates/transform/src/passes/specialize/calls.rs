//! What the calls of each procedure pass to it, and what they make of its results.

use std::collections::BTreeMap;

use whilec_analysis::internal::{Def, Numbering, Ssa};
use whilec_frontend::{Node, Pos, Program};

use crate::editor::form;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Argument {
    /// One that has a literal.
    Constant(i64),
    /// A procedure that calls itself passes on what it got in that place.
    PassedOn,
    MayFail,
    Other,
}

pub(super) struct Call {
    /// The index of the procedure that makes it. `None` is the main program.
    pub caller: Option<usize>,
    pub pos: Pos,
    pub arguments: Vec<Argument>,
    pub uses_result: Vec<bool>,
}

#[derive(Default)]
pub(super) struct Usage {
    /// Those that a run of their caller can reach.
    pub calls: Vec<Call>,
    /// For each parameter, whether the procedure does more with it than pass it on.
    pub is_used: Vec<bool>,
}

impl Usage {
    /// The value of the parameter at `place`, if all calls agree on it.
    pub fn constant(&self, place: usize) -> Option<i64> {
        let mut arguments =
            self.calls.iter().map(|call| call.arguments[place]).filter(|&given| given != Argument::PassedOn);
        let first @ Argument::Constant(value) = arguments.next()? else { return None };
        arguments.all(|other| other == first).then_some(value)
    }
}

/// Those of the procedures that may be changed, by their indices.
pub(super) fn usages(program: &Program) -> BTreeMap<usize, Usage> {
    let (mut usages, mut fixed) = (BTreeMap::<usize, Usage>::new(), Vec::new());
    let procedures = program.procedures().iter().enumerate().map(|(index, body)| (Some(index), body));
    for (caller, body) in
        procedures.chain([(None, program)]).filter(|(_, body)| body.callees().next().is_some())
    {
        // The call of Bril's `main` is not in the text.
        let is_written = caller.is_some() || form::has_main_code(program);
        match Ssa::cached(body).filter(|_| is_written && body.why_not_plain().is_none()) {
            Some(ssa) => add_calls(body, caller, &ssa, &mut usages),
            None => fixed.extend(body.callees().map(|callee| callee.index)),
        }
    }
    fixed.iter().for_each(|index| _ = usages.remove(index));
    let called = program.called_procedures();
    usages.retain(|index, usage| {
        let body = &program.procedures()[*index];
        let ssa = Ssa::cached(body).filter(|_| called.contains(index) && body.why_not_plain().is_none());
        let (Some(ssa), Some(signature)) = (ssa, body.signature()) else { return false };
        for (place, &parameter) in signature.parameters.iter().enumerate() {
            let passed_on =
                usage.calls.iter().filter(|call| call.arguments[place] == Argument::PassedOn).count();
            usage.is_used.push(ssa.use_count(Ssa::start(parameter)) as usize > passed_on);
        }
        true
    });
    usages
}

fn add_calls(body: &Program, caller: Option<usize>, ssa: &Ssa, usages: &mut BTreeMap<usize, Usage>) {
    let (mut numbering, mut walk) = (Numbering::pessimistic(body, ssa), ssa.walk());
    while let Some(pos) = walk.step() {
        let Some((call, callee)) =
            body.statement(pos).expr().and_then(|call| Some((call, body.callee(call)?.index)))
        else {
            continue;
        };
        let own_parameters = body.signature().filter(|_| caller == Some(callee)).map(|head| &head.parameters);
        let mut arguments = Vec::new();
        for (place, argument) in body.list(body.node(call).operands().next()).into_iter().enumerate() {
            let number = numbering.number(body, &walk, pos, argument);
            let is_passed_on = own_parameters.map(|all| all[place]).is_some_and(|parameter| {
                body.node(argument) == Node::Var(parameter)
                    && walk.version(parameter) == Ssa::start(parameter)
            });
            arguments.push(match numbering.constant(number) {
                _ if body.may_fail(argument) => Argument::MayFail,
                _ if is_passed_on => Argument::PassedOn,
                Some(value) if form::has_literal(body, body.value_type(argument), value) => {
                    Argument::Constant(value)
                }
                _ => Argument::Other,
            });
        }
        let received = ssa.made_by(pos).filter(|&made| matches!(ssa.def(made), Def::Assigned(_)));
        let uses_result = received.map(|made| ssa.use_count(made) > 0).collect();
        usages.entry(callee).or_default().calls.push(Call { caller, pos, arguments, uses_result });
    }
}
