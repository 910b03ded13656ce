//! `vrp`: value range propagation. Folds each part of an expression that can have only one value where it stands.
//!
//! ```text
//! if x > 5 then print x > 0 fi; if y = 5 then print y + z fi    =>    if x > 5 then print 1 fi; if y = 5 then print 5 + z fi
//! ```
//!
//! [`Ranges`] has the interval of each part, and what the tests on the way have shown. A whole test that is decided
//! goes as it does in `branch`.

use whilec_analysis::internal::Ranges;
use whilec_frontend::{ExprId, Node, Pos, Program, Statement, Type};

use super::branch::decide_tests;
use super::shared::ssa_form;
use crate::editor::form;
use crate::remarks::{quote_expr, risk};
use crate::{Remarks, quote};

pub(crate) fn propagate_ranges(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(ssa) = ssa_form(program, remarks) else { return false };
    let (ranges, mut changed) = (Ranges::with_parts(program, &ssa), false);
    for pos in ssa.cfg.reachable_items() {
        let Some(expr) = program.statement(pos).expr().filter(|_| ranges.outcome(pos).is_none()) else {
            continue;
        };
        let folded = program.replacing(expr, &mut |program, part| fold(program, &ranges, pos, part, remarks));
        program.set_expr(pos, folded);
        changed |= folded != expr;
    }
    decide_tests(program, &ranges, remarks) || changed
}

/// The literal that can stand for `part` of the block at `pos`.
fn fold(
    program: &mut Program,
    ranges: &Ranges,
    pos: Pos,
    part: ExprId,
    remarks: &mut Remarks,
) -> Option<ExprId> {
    let (node, of_type) = (program.node(part), program.value_type(part));
    let value =
        ranges.of_part(pos, part).constant().filter(|_| [Type::INT, Type::BOOL].contains(&of_type))?;
    let literal = match node {
        Node::Const(..) | Node::Bool(_) | Node::Num(_) => None,
        Node::Var(_) => form::operands_can_be_literals(program).then(|| program.intern(Node::Num(value))),
        _ if node.is_test() => {
            form::tests_can_compare(program).then(|| program.intern(Node::Bool(value != 0)))
        }
        _ if node.is_operation() => program.literal(of_type, value),
        _ => None,
    }?;
    let (old, new) = (|| quote_expr(program, part), || quote_expr(program, literal));
    if program.may_fail(part) {
        remarks.near_miss(program, pos, || {
            let risk = risk(program, Statement::Call(part));
            format!("kept {} in {}: it is always {}, but {risk}", old(), quote(program, pos), new())
        });
        return None;
    }
    remarks.edit(program, pos, || {
        let reason = "the assignments and tests on the way leave it no other value";
        format!("replaced {} by {} in {}: {reason}", old(), new(), quote(program, pos))
    });
    Some(literal)
}
