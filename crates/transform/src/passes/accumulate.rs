//! `accumulate`: turns a procedure's calls of itself into a loop, if all that follows them is to add or to multiply.
//!
//! ```text
//! if n = 0 then return 1 fi; t := f(n - 1); return n * t
//!     =>    u := 1; while true do if n = 0 then return u * 1 fi; u := n * u; n := n - 1; continue od
//! ```
//!
//! Both operators are associative and commutative on wrapping integers, and on floats they are not. The
//! *accumulator* takes the place of the call's result, and each value that is returned is combined with it.

use hashbrown::HashMap;
use whilec_frontend::{ArithOp, ExprId, Flow, Id, Node, Pos, Program, Signature, Statement, Type, Var};

use super::frame::Frame;
use super::tail::next_work;
use crate::editor::{Code, Editor, Restart, drop_unreachable_code, form};
use crate::{Remarks, quote};

/// The most assignments after a call, and the most operators that they may come to.
const MAX_ASSIGNMENTS: usize = 16;
const MAX_OPERATORS: u32 = 32;

/// A call of the procedure by itself, with what is left to do after it.
struct Recursion {
    pos: Pos,
    /// What takes the call's result.
    receiver: Var,
    /// The procedure's own result, over that and the other variables as they are at the call.
    result: ExprId,
    /// `None` if the two are the same.
    op: Option<ArithOp>,
}

pub(crate) fn accumulate_results(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(signature) = program.signature().filter(|head| head.result_count() == 1).cloned() else {
        return false;
    };
    let (mut calls, mut known) = (Vec::new(), None);
    for pos in program.positions() {
        let Statement::Assign(receiver, call) = program.statement(pos) else { continue };
        if !matches!(program.node(call), Node::Call(callee, _) if program.text(callee) == signature.name) {
            continue;
        }
        let (frame, restart) = known.get_or_insert_with(|| (Frame::of(program), Restart::of(program)));
        match restart
            .obstacle(pos)
            .or(frame.as_ref().err().copied())
            .map_or_else(|| read(program, &signature, pos, receiver), Err)
        {
            Ok(call) => calls.push(call),
            Err(reason) => explain_miss(program, &signature, pos, reason, remarks),
        }
    }
    let (Some(op), Some((Ok(frame), restart))) = (calls.iter().find_map(|call| call.op), known) else {
        return false;
    };

    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    let neutral = program.intern(Node::Num((op == ArithOp::Mul).into()));
    let accumulator = code.save(program, neutral);
    code.take().into_iter().for_each(|block| editor.insert(program, Pos::new(0), Pos::new(0), block));
    let again = restart.make_loop(&mut editor, program);
    for Recursion { pos, receiver, result, op: own_op } in calls {
        if own_op.is_some_and(|own_op| own_op != op) {
            explain_miss(
                program,
                &signature,
                pos,
                "already has an accumulator for another operator",
                remarks,
            );
            continue;
        }
        remarks.edit(program, pos, || {
            let name = program.name(accumulator);
            format!(
                "made a loop of {}: what is left to do after it can be done to {name} first",
                quote(program, pos)
            )
        });
        let call = program.statement(pos).expr().expect("it is a call");
        let arguments = program.list(program.node(call).operands().next());
        let mut blocks = Vec::new();
        if own_op.is_some() {
            let value = program.renaming(result, |var| if var == receiver { accumulator } else { var });
            let value = code.right_side(program, value);
            blocks.extend(code.take().into_iter().chain([Statement::Assign(accumulator, value)]));
        }
        blocks.extend(frame.renew(program, &arguments, &mut code).into_iter().chain([again]));
        blocks.into_iter().for_each(|block| editor.insert(program, pos, pos, block));
        editor.delete(pos);
    }
    combine_results(program, &signature, (accumulator, op), &mut editor, &mut code);
    editor.finish(program);
    drop_unreachable_code(program, &mut Remarks::off());
    true
}

fn explain_miss(program: &Program, signature: &Signature, pos: Pos, reason: &str, remarks: &mut Remarks) {
    remarks.near_miss(program, pos, || {
        format!("kept the call {}: {} {reason}", quote(program, pos), signature.name)
    });
}

/// Follows the assignments from the call at `pos` to the end. An error goes on a sentence about the procedure.
fn read(
    program: &mut Program,
    signature: &Signature,
    pos: Pos,
    receiver: Var,
) -> Result<Recursion, &'static str> {
    const OTHER_WORK: &str = "has more left to do after it than arithmetic on its own variables";
    let (flow, mut values, mut at) = (Flow::of(program), HashMap::<Var, ExprId>::new(), pos);
    let spelled_out = |program: &mut Program, values: &HashMap<Var, ExprId>, expr| {
        let mut is_local = !program.may_fail(expr);
        program.each_var(expr, &mut |var| is_local &= !program.is_global(var) && !program.is_array(var));
        let value = program.replacing(expr, &mut |program, part| match program.node(part) {
            Node::Var(var) => values.get(&var).copied(),
            _ => None,
        });
        (is_local && program.operators(value) <= MAX_OPERATORS).then_some(value).ok_or(OTHER_WORK)
    };
    let mut budget = 0..MAX_ASSIGNMENTS;
    let result = loop {
        at = next_work(program, &flow, at).filter(|_| !program.is_global(receiver)).ok_or(OTHER_WORK)?;
        match program.items().get(at.index()).map(|item| item.statement()) {
            Some(Statement::Assign(x, value)) if !program.is_global(x) && budget.next().is_some() => {
                let value = spelled_out(program, &values, value)?;
                values.insert(x, value);
            }
            Some(Statement::Return(Some(value))) => break value,
            None | Some(Statement::Return(None)) if let [result] = signature.results[..] => {
                break program.intern(Node::Var(result));
            }
            _ => return Err(OTHER_WORK),
        }
    };
    let result = spelled_out(program, &values, result)?;
    if program.type_of(receiver) == Type::FLOAT {
        return Err("works on floats, which do not regroup");
    }
    let op =
        operator(program, result, receiver).ok_or("does more to its result than add to it or multiply it")?;
    Ok(Recursion { pos, receiver, result, op })
}

/// The operator by which `expr` combines `var` with values that do not hang on it, or none if it is just `var`.
fn operator(program: &Program, expr: ExprId, var: Var) -> Option<Option<ArithOp>> {
    let (op, inner) = match program.node(expr) {
        node if node == Node::Var(var) => return Some(None),
        Node::Arith(op @ (ArithOp::Add | ArithOp::Mul), a, b) if !program.mentions(a, var) => (op, b),
        Node::Arith(op @ (ArithOp::Add | ArithOp::Mul), a, b) if !program.mentions(b, var) => (op, a),
        Node::Arith(ArithOp::Sub, a, b) if !program.mentions(b, var) => (ArithOp::Add, a),
        _ => return None,
    };
    operator(program, inner, var)?.is_none_or(|inner_op| inner_op == op).then_some(Some(op))
}

/// Makes each way out of the procedure combine its result with the accumulator.
fn combine_results(
    program: &mut Program,
    signature: &Signature,
    (accumulator, op): (Var, ArithOp),
    editor: &mut Editor,
    code: &mut Code,
) {
    let (accumulator, last) = (program.intern(Node::Var(accumulator)), Pos::new(program.items().len() - 1));
    let returns = program.statements().filter_map(|(pos, statement)| match statement {
        Statement::Return(value) => Some((pos, value)),
        _ => None,
    });
    // Where locals start at 0, so does the result of a function that falls off its end.
    let falls_off = form::locals_start_at_zero(program) && Flow::of(program).may_end_without_value(program);
    let end = falls_off.then_some((program.end(), None));
    for (pos, value) in Vec::from_iter(returns.chain(end)) {
        let result = signature.results.first().copied();
        let value = value.unwrap_or_else(|| program.intern(result.map_or(Node::Num(0), Node::Var)));
        let combined = program.intern(Node::Arith(op, accumulator, value));
        let ending = match result {
            Some(result) => Statement::Assign(result, combined),
            None => Statement::Return(Some(code.operand(program, combined))),
        };
        for block in code.take().into_iter().chain([ending]) {
            editor.insert(program, pos, pos.min(last), block);
        }
        if result.is_none() && pos <= last {
            editor.delete(pos);
        }
    }
}
