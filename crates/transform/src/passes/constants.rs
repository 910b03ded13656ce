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
use whilec_frontend::{ExprId, Node, Pos, Program};

use crate::editor::Pruner;
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

pub(crate) fn propagate_constants(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (constants, mut pruner) = (Constants::of(program), Pruner::new(program));
    let mut folded_any = false;
    for pos in program.positions() {
        if !pruner.keeps(pos) {
            continue;
        }
        let block = program.statement(pos);
        let folded = constants.fold(program, pos).and_then(|folded| program.writable_form(block, folded));
        let Some(folded) = folded else { continue };
        if let Node::Bool(holds) = program.node(folded)
            && let Some(outcome) = pruner.decide(program, pos, holds)
        {
            remarks.edit(program, pos, || {
                let (test, value) = (quote(program, pos), holds != program.jumps_if_false(block));
                let reason =
                    constants.describe(program, pos).map(|known| format!(", since {known} at its entry"));
                format!("{outcome} at {test}: the test is always {value}{}", reason.unwrap_or_default())
            });
        } else if block.expr() != Some(folded) {
            explain_folding(program, &constants, pos, folded, remarks);
            program.set_expr(pos, folded);
            folded_any = true;
        }
    }
    pruner.finish(program, remarks) || folded_any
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
