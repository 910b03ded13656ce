//! Keeps Bril's SSA form and speculation away from the passes, which know neither.

use whilec_frontend::{Id, Pos, Program};

use crate::pass::Scope;
use crate::{Pass, Remarks};

/// Applies `pass` to `body` out of SSA form. A function that it does not edit stays as it was written.
pub(crate) fn run_on_plain_form(pass: &Pass, body: &mut Program, remarks: &mut Remarks) -> bool {
    if pass.scope != Scope::EachBody && body.procedures().iter().any(Program::has_ssa_instructions) {
        return run_on_plain_procedures(pass, body, remarks);
    }
    let mut plain = body.has_ssa_instructions().then(|| plain_form(body));
    if let Some(cause) = plain.as_ref().unwrap_or(body).why_not_plain() {
        remarks.near_miss(body, Pos::new(0), || format!("left @{} alone: it {cause}", name(body)));
        return false;
    }
    let changed = pass.edit(plain.as_mut().unwrap_or(body), remarks);
    if let Some(plain) = plain.filter(|_| changed) {
        note_leaving(body, remarks);
        *body = plain;
    }
    changed
}

fn run_on_plain_procedures(pass: &Pass, program: &mut Program, remarks: &mut Remarks) -> bool {
    let written = program.procedures().to_vec();
    let mut result = program.clone();
    result.edit_bodies(Program::leave_ssa);
    let plain = result.procedures().to_vec();
    if !pass.edit(&mut result, remarks) {
        return false;
    }
    for (index, written) in written.into_iter().enumerate().filter(|(_, body)| body.has_ssa_instructions()) {
        if result.procedures()[index].is_unedited_clone_of(&plain[index]) {
            result.set_procedure(index, written);
        } else {
            note_leaving(&written, remarks);
        }
    }
    *program = result;
    true
}

fn plain_form(body: &Program) -> Program {
    let mut plain = body.clone();
    plain.leave_ssa();
    plain
}

fn name(body: &Program) -> &str {
    body.procedure_name().unwrap_or_default()
}

fn note_leaving(body: &Program, remarks: &mut Remarks) {
    remarks.edit(body, Pos::new(0), || {
        format!("took @{} out of SSA form: each set, get and phi is now a copy", name(body))
    });
}
