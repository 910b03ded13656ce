//! `const`: replaces variables by their constant values, folds, and drops the code that a
//! constant test rules out.
//!
//! ```text
//! x := 2; if x > 1 then print x * 3 else print y fi    =>    x := 2; print 6
//! ```
//!
//! The analysis does not look at tests, so a constant that only a dropped arm spoiled waits for the
//! next application. The assignments stay for `dce`.

use whilec_analysis::sparse::Constants;
use whilec_frontend::{Edits, ExprId, Flow, Node, Pos, Program, Statement};

use super::unreachable::drop_unreachable_code;
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

pub(crate) fn propagate_constants(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (constants, flow) = (Constants::of(program), Flow::of(program));
    let mut edits = Edits::default();
    let mut folded_any = false;
    // The items that are ruled out and not yet passed, innermost last.
    let mut dropped: Vec<(Pos, Pos)> = Vec::new();
    for pos in program.positions() {
        if dropped.last().is_some_and(|&(first, _)| pos >= first) {
            edits.delete(pos);
            dropped.pop_if(|(_, last)| *last == pos);
            continue;
        }
        let (block, partner, last) = (program.statement(pos), flow.partner(pos), flow.last(pos));
        let folded = constants.fold(program, pos).and_then(|folded| program.spell_folded(block, folded));
        let Some(folded) = folded else { continue };
        let outcome = match (block, program.node(folded)) {
            (Statement::If(_), Node::Bool(true)) => {
                dropped.push((partner, last));
                "kept only the first arm of the if"
            }
            (Statement::If(_), Node::Bool(false)) if partner != last => {
                dropped.extend([(last, last), (pos, partner)]);
                "kept only the else arm of the if"
            }
            (Statement::If(_) | Statement::While(_), Node::Bool(false)) => {
                dropped.push((pos, last));
                if matches!(block, Statement::If(_)) { "removed the if" } else { "removed the loop" }
            }
            (Statement::Assert(_) | Statement::Assume(_), Node::Bool(true)) => "removed the check",
            (Statement::Branch(..), Node::Bool(false)) => "removed the jump",
            (Statement::Branch(_, target), Node::Bool(true)) => {
                let mut goto = program.new_item(pos, Statement::Goto(target));
                goto.label = program[pos].label;
                edits.insert_before(pos, goto);
                "made a goto of the jump"
            }
            (Statement::Until(_), Node::Bool(true))
                if flow
                    .jumps_to(pos)
                    .chain(flow.jumps_to(pos.next()))
                    .all(|jump| program.statement(jump).target().is_some()) =>
            {
                edits.delete(partner);
                "kept only the body of the loop"
            }
            _ if block.expr() == Some(folded) => continue,
            _ => {
                explain_folding(program, &constants, pos, folded, remarks);
                program.set_expr(pos, folded);
                folded_any = true;
                continue;
            }
        };
        remarks.edit(program, pos, || {
            let (test, value) = (
                quote(program, pos),
                (program.node(folded) == Node::Bool(true)) != program.is_reversed(block),
            );
            let reason =
                constants.describe(program, pos).map(|known| format!(", since {known} at its entry"));
            format!("{outcome} at {test}: the test is always {value}{}", reason.unwrap_or_default())
        });
        edits.delete(pos);
    }
    let has_dropped = program.apply(edits);
    if has_dropped && !flow.is_structured() {
        drop_unreachable_code(program, remarks);
    }
    has_dropped || folded_any
}

fn explain_folding(
    program: &Program,
    constants: &Constants,
    pos: Pos,
    folded: ExprId,
    remarks: &mut Remarks,
) {
    remarks.edit(program, pos, || {
        let known = constants.describe(program, pos);
        let reason =
            known.map_or("its operands are literals".into(), |known| format!("{known} at its entry"));
        format!("folded {} to {}: {reason}", quote(program, pos), quote_expr(program, folded))
    });
    if remarks.is_on() && program.divides_by_zero(folded) {
        remarks.near_miss(program, pos, || {
            format!("kept the division in {}: its divisor is 0, so it fails", quote(program, pos))
        });
    }
}
