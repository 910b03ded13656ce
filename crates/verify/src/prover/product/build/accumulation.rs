//! Spells out a procedure's call of itself as a jump, if all that follows it is to combine its result with
//! other values by one associative operator.
//!
//! The procedure then gives `a op r` for the `r` that it ends with, where the *accumulator* `a` starts as the
//! neutral element. Before each jump, the work after the call is done to the accumulator.

use hashbrown::HashSet;
use whilec_frontend::{ArithOp, ExprId, Flow, Id, Node, Pos, Program, Statement, Var};

use super::Builder;
use super::expansion::needs_no_frame;
use crate::prover::product::graph::PointId;

/// How many lines may stand between the call and the end.
const MAX_HOPS: usize = 64;

/// What follows a call.
pub(in crate::prover::product) struct Continuation {
    receiver: Var,
    assignments: Vec<(Var, ExprId)>,
    /// What is then returned. `None` is the `res` parameter.
    returned: Option<ExprId>,
}

impl Continuation {
    /// That of the call at `pos`, if it is one of `body` itself and comes to `r op e` for the call's result `r`.
    pub fn of(body: &Program, flow: &Flow, pos: Pos, op: ArithOp) -> Option<Continuation> {
        let (head, Statement::Assign(receiver, call)) = (body.signature()?, body.statement(pos)) else {
            return None;
        };
        if !matches!(body.node(call), Node::Call(callee, _) if body.text(callee) == head.name)
            || body.is_global(receiver)
        {
            return None;
        }
        // Each of these variables has `r op e`, for some `e`.
        let mut combined = HashSet::from([receiver]);
        let (mut assignments, mut at) = (Vec::new(), pos.next());
        for _ in 0..MAX_HOPS {
            match body.items().get(at.index()).map(|item| item.statement()) {
                None | Some(Statement::Return(None)) => {
                    let is_combined = matches!(head.results[..], [result] if combined.contains(&result));
                    return is_combined.then_some(Continuation { receiver, assignments, returned: None });
                }
                Some(Statement::Return(returned @ Some(value))) => {
                    return combines(body, value, op, &combined)?.then_some(Continuation {
                        receiver,
                        assignments,
                        returned,
                    });
                }
                Some(Statement::Assign(x, value)) if !body.is_global(x) => {
                    if combines(body, value, op, &combined)? {
                        combined.insert(x)
                    } else {
                        combined.remove(&x)
                    };
                    assignments.push((x, value));
                }
                Some(other) if !other.is_block() || other.always_jumps() || other == Statement::Skip => {}
                _ => break,
            }
            at = flow.successors(body, at)[0];
        }
        None
    }

    /// Whether `body` has any that does some work.
    pub fn is_in(body: &Program, op: ArithOp) -> bool {
        let flow = Flow::of(body);
        let has_work = |found: Continuation| {
            let mut values = found.assignments.iter().map(|&(_, value)| value).chain(found.returned);
            values.any(|value| body.operators(value) > 0)
        };
        body.positions().any(|pos| Continuation::of(body, &flow, pos, op).is_some_and(has_work))
            && needs_no_frame(body)
    }
}

/// Whether `expr` is `r op e` too, or else does not hang on `r`. `None` if it is neither, or if the call could
/// change its value, or if it may fail.
fn combines(body: &Program, expr: ExprId, op: ArithOp, combined: &HashSet<Var>) -> Option<bool> {
    let node = body.node(expr);
    if let Node::Var(var) = node {
        return (!body.is_global(var) && !body.is_array(var)).then(|| combined.contains(&var));
    }
    let operands: Vec<bool> =
        node.operands().map(|operand| combines(body, operand, op, combined)).collect::<Option<_>>()?;
    match (node, &operands[..]) {
        _ if body.may_fail(expr) => None,
        _ if !operands.contains(&true) => Some(false),
        (Node::Arith(own, ..), [true, false] | [false, true]) if own == op => Some(true),
        (Node::Arith(ArithOp::Sub, ..), [true, false]) if op == ArithOp::Add => Some(true),
        _ => None,
    }
}

impl Builder<'_> {
    /// The first point of the call at `pos` in the outermost frame, if it can be a jump.
    pub(super) fn accumulated(&mut self, flow: &Flow, pos: Pos, arguments: &[ExprId]) -> Option<PointId> {
        let ([frame], Some((accumulator, op))) = (&self.frames[..], self.accumulator) else { return None };
        let Continuation { receiver, assignments, returned } = Continuation::of(frame.source, flow, pos, op)?;
        let program = &mut self.graph.program;
        let holders = Vec::from_iter(
            arguments.iter().map(|&argument| self.supply.take_typed(program, program.value_type(argument))),
        );
        let mut before = Vec::from_iter(holders.iter().copied().zip(arguments.iter().copied()));
        before.push((receiver, program.intern(Node::Var(accumulator))));
        before.extend(assignments);
        before.push((accumulator, returned.unwrap_or_else(|| program.intern(Node::Var(frame.results[0])))));
        let held = Vec::from_iter(holders.into_iter().map(|holder| program.intern(Node::Var(holder))));
        let again = self.starting_again(&held);
        Some(self.assigning(before, again))
    }
}
