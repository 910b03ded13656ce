//! `algebra`: applies the [`laws`] that hold for wrapping integers and for truth values.
//!
//! ```text
//! y := (x + 1) + 2; if not (a < b * 1) then print y - y fi    =>    y := x + 3; if a >= b then print 0 fi
//! ```
//!
//! In three-address code the parts of a term are in variables, so a law sees a variable as the one
//! operator that defines it, while its operands are unchanged.

mod laws;

use whilec_analysis::internal::{Ssa, Version, Walk};
use whilec_frontend::{ExprId, IdVec, Node, Pos, Program, Statement};

use crate::editor::form;
use crate::passes::shared::ssa_form;
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

pub(crate) fn apply_laws(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(ssa) = ssa_form(program, remarks) else { return false };
    let mut view = View { ssa: &ssa, walk: ssa.walk(), definitions: IdVec::filled(None, ssa.len()) };
    let mut changed = false;
    while let Some(pos) = view.walk.step() {
        let Some(expr) = program.statement(pos).expr() else { continue };
        let simpler = view.simplified(program, pos, expr, remarks);
        program.set_expr(pos, simpler);
        changed |= simpler != expr;
        if let (Statement::Assign(..), Some(made)) = (program.statement(pos), ssa.made_by(pos).next_back()) {
            view.definitions[made] = view.as_definition(program, simpler);
        }
    }
    changed
}

/// What the variables stand for, where a walk is.
struct View<'a> {
    ssa: &'a Ssa,
    walk: Walk<'a>,
    definitions: IdVec<Version, Option<Operation>>,
}

/// One operator that defines a version, with the versions of its operands.
type Operation = (ExprId, [Option<Version>; 2]);

impl View<'_> {
    fn as_definition(&self, program: &Program, value: ExprId) -> Option<Operation> {
        let node = match program.node(value) {
            Node::Number(test) => program.node(test),
            node => Some(node).filter(|node| node.is_operation())?,
        };
        let mut versions = [None; 2];
        for (version, operand) in versions.iter_mut().zip(node.operands()) {
            match program.node(operand) {
                Node::Var(var) => *version = Some(self.walk.version(var)),
                Node::Num(_) => {}
                _ => return None,
            }
        }
        (!program.may_fail(value)).then_some((value, versions))
    }

    /// The top of `expr`, or of its definition.
    fn node(&self, program: &Program, expr: ExprId) -> Node {
        let node = program.node(expr);
        let Node::Var(var) = node else { return node };
        let definition = self.definitions[self.walk.version(var)];
        let holds = definition
            .filter(|(_, operands)| operands.iter().flatten().all(|&operand| self.walk.is_current(operand)));
        holds.map_or(node, |(value, _)| program.node(value))
    }

    /// The same, but a definition counts only if nothing else uses it. A law that merely regroups
    /// would otherwise save nothing.
    fn sole_use(&self, program: &Program, expr: ExprId) -> Node {
        match program.node(expr) {
            node @ Node::Var(var) if self.ssa.use_count(self.walk.version(var)) > 1 => node,
            _ => self.node(program, expr),
        }
    }

    fn simplified(&self, program: &mut Program, pos: Pos, expr: ExprId, remarks: &mut Remarks) -> ExprId {
        let mut expr =
            program.map_operands(expr, |program, operand| self.simplified(program, pos, operand, remarks));
        while let Some(law) = laws::find(self, program, expr) {
            let old = |program: &Program| quote_expr(program, expr);
            if law.drops.is_some_and(|dropped| program.may_fail(dropped)) {
                remarks.near_miss(program, pos, || {
                    format!(
                        "kept {} in {}: {} would drop a part that may fail",
                        old(program),
                        quote(program, pos),
                        law.name
                    )
                });
                break;
            }
            let Some(new) = form::spell(program, expr, law.result) else { break };
            remarks.edit(program, pos, || {
                let new = quote_expr(program, new);
                format!("replaced {} by {new} in {}: {}", old(program), quote(program, pos), law.name)
            });
            expr = new;
        }
        expr
    }
}
