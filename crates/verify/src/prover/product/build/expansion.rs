//! Spells a call out as the body of its callee, and a procedure's tail call of itself as a jump.

use whilec_frontend::{ExprId, Flow, Id, Import, Node, Pos, Program, Statement, Var};

use super::Builder;
use crate::prover::procedures::Contract;
use crate::prover::product::graph::{PointId, Step};

/// Beyond these, a call stays an event.
const MAX_FRAMES: usize = 64;
const MAX_POINTS: usize = 100_000;
/// How many markers, names and jumps may stand between a tail call and the end.
const MAX_HOPS: usize = 64;

/// One copy of a body in the graph, with the variables that stand for its own.
pub(super) struct Frame<'a> {
    pub source: &'a Program,
    /// The point of its first item. Those of the others follow.
    pub start: PointId,
    /// Its value, or its `res` parameters.
    pub results: Vec<Var>,
    parameters: Vec<Var>,
    /// What starts each call at 0.
    locals: Vec<Var>,
}

impl<'a> Frame<'a> {
    pub fn new(
        source: &'a Program,
        results: Vec<Var>,
        start: PointId,
        mut rename: impl FnMut(Var) -> Var,
    ) -> Frame<'a> {
        let parameters: Vec<Var> =
            source.signature().iter().flat_map(|head| &head.parameters).map(|&var| rename(var)).collect();
        let mut locals = Vec::new();
        if source.signature().is_some() && !source.is_bril() {
            locals.extend(source.vars().into_iter().filter(|&var| !source.is_global(var)).map(rename));
            locals.extend(&results);
            locals.retain(|var| !parameters.contains(var));
        }
        Frame { source, start, results, parameters, locals }
    }
}

/// Whether assignments can do all that a call of `body` does before and after it.
pub(super) fn needs_no_frame(body: &Program) -> bool {
    let passes_params = |(_, block): (_, Statement)| {
        matches!(block, Statement::Param(_))
            || block.expr().is_some_and(|expr| matches!(body.node(expr), Node::CallWithParams(..)))
    };
    let owes_value = body.signature().is_some_and(|head| head.result_type.is_some());
    body.first_doubtful_use().is_none()
        && !body.speculates()
        && !(owes_value && Flow::of(body).may_end_without_value(body))
        && body.arrays().all(|array| body.is_global(array))
        && !body.statements().any(passes_params)
}

/// Whether `body` ends after the call at `pos`, and gives just what that gives.
fn is_tail_call(body: &Program, flow: &Flow, pos: Pos) -> bool {
    let (Some(head), mut receivers, mut at) = (body.signature(), Vec::new(), pos.next()) else {
        return false;
    };
    body.each_defined(body.statement(pos), |var| receivers.push(var));
    for _ in 0..MAX_HOPS {
        match body.items().get(at.index()).map(|item| item.statement()) {
            None | Some(Statement::Return(None)) => return !head.is_function && receivers == head.results,
            Some(Statement::Return(Some(value))) => {
                return matches!(receivers[..], [x] if body.node(value) == Node::Var(x) && !body.is_global(x));
            }
            Some(statement)
                if !statement.is_block() || statement.always_jumps() || statement == Statement::Skip =>
            {
                at = flow.successors(body, at)[0]
            }
            _ => break,
        }
    }
    false
}

impl<'a> Builder<'a> {
    /// The first point of `statement`, if it is a call that can be spelled out. It is at `pos` in the
    /// latest frame, whose graph is `flow`.
    pub(super) fn expanded(
        &mut self,
        flow: &Flow,
        pos: Pos,
        statement: Statement,
        next: PointId,
    ) -> Option<PointId> {
        let (program, main) = (&self.graph.program, self.main);
        let Node::Call(name, arguments) =
            program.node(statement.expr().filter(|_| self.attempt.expands_calls)?)
        else {
            return None;
        };
        let callee = &main.procedures()[main.summary(program.text(name))?.index];
        let arguments = program.list(arguments);
        let is_callee = |frame: &Frame<'_>| frame.source.procedure_name() == callee.procedure_name();
        let (frame, unfolds) = (self.frames.last()?, self.attempt.unfolds_recursion);
        if !unfolds && is_callee(frame) && is_tail_call(callee, flow, pos) && needs_no_frame(callee) {
            return Some(self.starting_again(&arguments));
        }
        let contract = |body: &Program| body.procedure_name().map(|name| &self.contracts.defined[name]);
        let is_barred = match contract(callee).filter(|contract| unfolds && contract.is_recursive) {
            Some(Contract { lines, .. }) => {
                let is_unfolded =
                    self.frames.len() > 1 && contract(frame.source).is_some_and(|own| own.is_recursive);
                is_unfolded || lines[self.side] >= lines[1 - self.side]
            }
            None => self.frames.iter().any(is_callee),
        };
        let is_too_much =
            self.frames.len() > MAX_FRAMES || self.graph.points.len() + callee.items().len() > MAX_POINTS;
        if is_too_much || is_barred || !needs_no_frame(callee) {
            return self.accumulated(flow, pos, &arguments);
        }
        self.copy(callee, statement, &arguments, next)
    }

    /// The first point of a jump to the start of the latest frame, with these `arguments`.
    pub(super) fn starting_again(&mut self, arguments: &[ExprId]) -> PointId {
        let Frame { parameters, locals, start, .. } = self.frames.last().expect("there is a frame");
        self.entering(&parameters.clone(), arguments, &locals.clone(), *start)
    }

    fn copy(
        &mut self,
        callee: &'a Program,
        call: Statement,
        arguments: &[ExprId],
        next: PointId,
    ) -> Option<PointId> {
        let (program, head) = (&mut self.graph.program, callee.signature()?);
        let value = head.is_function.then(|| self.supply.take(program));
        let mut import = Import::new(callee, &mut self.supply);
        for global in callee.vars().into_iter().filter(|&var| callee.is_global(var)) {
            let imported = import.var(program, global);
            if !program.is_global(imported) {
                return None;
            }
        }
        let results =
            value.into_iter().chain(head.results.iter().map(|&var| import.var(program, var))).collect();
        let start = PointId::new(self.graph.points.len());
        let frame = Frame::new(callee, results, start, |var| import.var(program, var));
        let statements: Vec<Statement> =
            callee.statements().map(|(_, statement)| import.statement(program, statement, 0)).collect();
        let mut receivers = Vec::new();
        program.each_defined(call, |var| receivers.push(var));
        let values: Vec<ExprId> = frame.results.iter().map(|&var| program.intern(Node::Var(var))).collect();

        self.reserve(statements.len());
        let end = self.assigning(receivers.into_iter().zip(values).collect(), next);
        let first = self.entering(&frame.parameters, arguments, &frame.locals, start);
        self.body(frame, &statements, end);
        Some(first)
    }

    /// Evaluates all `arguments`, and only then sets the `parameters` and the `locals`.
    fn entering(
        &mut self,
        parameters: &[Var],
        arguments: &[ExprId],
        locals: &[Var],
        start: PointId,
    ) -> PointId {
        let program = &mut self.graph.program;
        let holders: Vec<Var> = parameters
            .iter()
            .map(|&parameter| self.supply.take_typed(program, program.type_of(parameter)))
            .collect();
        let mut assignments: Vec<(Var, ExprId)> =
            holders.iter().copied().zip(arguments.iter().copied()).collect();
        assignments.extend(
            parameters
                .iter()
                .zip(holders)
                .map(|(&parameter, holder)| (parameter, program.intern(Node::Var(holder)))),
        );
        let zero = program.intern(Node::Num(0));
        assignments.extend(locals.iter().map(|&var| (var, zero)));
        self.assigning(assignments, start)
    }

    pub(super) fn assigning(&mut self, assignments: Vec<(Var, ExprId)>, next: PointId) -> PointId {
        let add = |next, (var, value)| self.evaluating(value, [next; 2], |value| Step::Assign(var, value));
        assignments.into_iter().rev().fold(next, add)
    }
}
