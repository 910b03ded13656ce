//! `tail`: turns the calls that a procedure makes of itself, as its last act, into a loop.
//!
//! ```text
//! if n = 0 then return s fi; r := sum(n - 1, s + n); return r
//!     =>    while true do if n = 0 then return s fi; u := n - 1; s := s + n; n := u; continue od
//! ```
//!
//! Code with jumps gets a `goto` to its first line.

use whilec_frontend::{Flow, Id, Node, Pos, Program, Signature, Statement};

use super::frame::Frame;
use crate::editor::{Code, Editor, Restart, drop_unreachable_code};
use crate::{Remarks, quote};

/// How many markers, names and jumps may stand between a call and the end.
const MAX_HOPS: usize = 64;

pub(crate) fn loop_tail_calls(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(signature) = program.signature() else { return false };
    let (mut calls, mut known) = (Vec::new(), None);
    for (pos, block) in program.statements() {
        let Some(Node::Call(callee, arguments)) = block.expr().map(|expr| program.node(expr)) else {
            continue;
        };
        if program.text(callee) != signature.name {
            continue;
        }
        let next = next_work(program, &Flow::of(program), pos);
        let (frame, restart) = known.get_or_insert_with(|| (Frame::of(program), Restart::of(program)));
        let obstacle = match next {
            None => Some("has more jumps and `skip`s after it than the budget allows"),
            Some(next) if !is_last_act(program, signature, pos, next) => Some("has work left after it"),
            Some(_) => restart.obstacle(pos).or(frame.as_ref().err().copied()),
        };
        match obstacle {
            Some(reason) => remarks.near_miss(program, pos, || {
                format!("kept the call {}: {} {reason}", quote(program, pos), signature.name)
            }),
            None => calls.push((pos, program.list(arguments))),
        }
    }
    let Some((Ok(frame), restart)) = known.filter(|_| !calls.is_empty()) else { return false };

    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    let again = restart.make_loop(&mut editor, program);
    for (pos, arguments) in calls {
        remarks.edit(program, pos, || {
            format!("made a loop of {}: nothing is left to do after it", quote(program, pos))
        });
        for block in frame.renew(program, &arguments, &mut code).into_iter().chain([again]) {
            editor.insert(program, pos, pos, block);
        }
        editor.delete(pos);
    }
    editor.finish(program);
    drop_unreachable_code(program, &mut Remarks::off());
    true
}

/// The first item after the call at `pos` that does anything, or the end. `None` if that is out of reach.
pub(super) fn next_work(program: &Program, flow: &Flow, pos: Pos) -> Option<Pos> {
    let mut next = pos.next();
    for _ in 0..MAX_HOPS {
        match program.items().get(next.index()).map(|item| item.statement()) {
            Some(Statement::Skip | Statement::Goto(_) | Statement::Break) => {}
            Some(marker) if !marker.is_block() => {}
            _ => return Some(next),
        }
        next = flow.successors(program, next)[0];
    }
    None
}

/// Whether the procedure ends at `next` with just the results of the call at `pos`.
fn is_last_act(program: &Program, signature: &Signature, pos: Pos, next: Pos) -> bool {
    let mut receivers = Vec::new();
    program.each_defined(program.statement(pos), |var| receivers.push(var));
    match (program.items().get(next.index()).map(|item| item.statement()), &receivers[..]) {
        (Some(Statement::Return(Some(value))), &[x]) => {
            program.node(value) == Node::Var(x) && !program.is_global(x)
        }
        (None | Some(Statement::Return(None)), _) => !signature.is_function && receivers == signature.results,
        _ => false,
    }
}
