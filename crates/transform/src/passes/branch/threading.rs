//! Jump threading: an edge into a join passes by a test whose outcome is known on that edge.
//!
//! ```text
//! if a > 0 then f := 1 else f := 0 fi; if f = 1 then print a fi    =>    if a > 0 then f := 1; print a else f := 0 fi
//! ```

use whilec_analysis::internal::Shortcut;
use whilec_frontend::{Flow, Program};

use crate::editor::{Editor, Redirection, drop_unreachable_code};
use crate::remarks::risk;
use crate::{Remarks, quote};

pub(super) fn take_shortcuts(
    program: &mut Program,
    mut shortcuts: Vec<Shortcut>,
    remarks: &mut Remarks,
) -> bool {
    let flow = Flow::of(program);
    shortcuts.retain(|shortcut| {
        let test = program.statement(shortcut.test);
        if test.expr().is_some_and(|expr| program.may_fail(expr)) {
            explain_miss(program, shortcut, risk(program, test), remarks);
            return false;
        }
        // The two edges of a test cannot be told apart if they lead to one place.
        !matches!(flow.successors(program, shortcut.from)[..], [first, second] if first == second)
    });
    if shortcuts.is_empty() {
        return false;
    }
    shortcuts.sort_by_key(|shortcut| (shortcut.join, shortcut.from));
    let (mut editor, mut changed) = (Editor::new(program), false);
    editor.redirect(program, &shortcuts, &mut |program, shortcut, outcome| match outcome {
        Redirection::Made => {
            explain_edit(program, shortcut, remarks);
            changed = true;
        }
        Redirection::ArmTooLarge => explain_miss(program, shortcut, "its arm is too large to copy", remarks),
        Redirection::NestsTooDeeply => {
            explain_miss(program, shortcut, "the program would nest too deeply", remarks)
        }
    });
    editor.finish(program);
    if changed && !flow.is_structured() {
        drop_unreachable_code(program, remarks);
    }
    changed
}

fn explain_edit(program: &Program, &Shortcut { from, test, holds, .. }: &Shortcut, remarks: &mut Remarks) {
    remarks.edit(program, test, || {
        let value = holds != program.jumps_if_false(program.statement(test));
        format!(
            "sent the way from {} past {}: on that way it is always {value}",
            program[from].label,
            quote(program, test)
        )
    });
}

pub(super) fn explain_miss(
    program: &Program,
    &Shortcut { test, .. }: &Shortcut,
    reason: &str,
    remarks: &mut Remarks,
) {
    remarks.near_miss(program, test, || {
        format!("kept {} on a way that decides it: {reason}", quote(program, test))
    });
}
