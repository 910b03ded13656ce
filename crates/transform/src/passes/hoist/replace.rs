//! The temporaries take the place of the evaluations.

use std::fmt::Write;

use whilec_analysis::Expressions;
use whilec_frontend::{ExprId, IdVec, Node, Program, Statement, Temporaries, Var};

use super::explain;
use super::outline::Outline;
use super::place::{Fate, Hoist, HoistId, Placement};
use crate::Remarks;
use crate::editor::Editor;

pub(super) fn replace(
    program: &mut Program,
    expressions: &Expressions,
    outline: &Outline,
    Placement { hoists, fates }: Placement,
    remarks: &mut Remarks,
) -> bool {
    if hoists.is_empty() {
        return false;
    }
    let mut order = in_text_order(program, &hoists);
    let (mut supply, mut temporaries) =
        (Temporaries::new(program, "t", 1), IdVec::filled(None, hoists.len()));
    for &id in &order {
        let temporary = *temporaries[id].insert(supply.take(program));
        explain::hoisted(program, outline, &hoists[id], temporary, remarks);
    }
    let mut rewriter = Rewriter {
        expressions,
        temporaries: temporaries.iter().filter_map(|(_, &temporary)| temporary).collect(),
        values: hoists.iter().map(|(_, hoist)| hoist.expr).collect(),
        fates: fates.iter().map(|(_, &fate)| fate),
    };
    for pos in program.positions().filter(|&pos| outline.ranks[pos].is_some()) {
        if let Some(expr) = program.statement(pos).expr() {
            let rewritten = rewriter.expr(program, expr);
            program.set_expr(pos, rewritten);
        }
    }
    // A value that reads another temporary has lost more operators than that one's, so it follows.
    let Rewriter { temporaries, values, .. } = rewriter;
    order.sort_by_key(|&id| program.operators(hoists[id].expr) - program.operators(values[id]));
    let mut editor = Editor::new(program);
    for id in order {
        let site = outline.spots[hoists[id].site.before].pos;
        editor.insert_on_entries(program, &outline.cfg, site, Statement::Assign(temporaries[id], values[id]));
    }
    editor.finish(program)
}

/// Temporaries count by their first appearance, so that the order does not hang on their names.
fn in_text_order(program: &Program, hoists: &IdVec<HoistId, Hoist>) -> Vec<HoistId> {
    let mut ranks = IdVec::filled(0, program.var_count());
    program.vars().into_iter().zip(0u32..).for_each(|(var, rank)| ranks[var] = rank);
    let write_var = |out: &mut String, var: Var| match program.is_temporary(var) {
        true => write!(out, "u{:010}", ranks[var]).expect("a String takes any text"),
        false => out.push_str(program.name(var)),
    };
    let mut order: Vec<HoistId> = hoists.ids().collect();
    order.sort_by_cached_key(|&id| {
        (program.expr_text_with(hoists[id].expr, write_var), hoists[id].site.before)
    });
    order
}

struct Rewriter<'a, Fates> {
    expressions: &'a Expressions,
    temporaries: IdVec<HoistId, Var>,
    /// What each temporary is set to: its expression, less any parts that are hoisted themselves.
    values: IdVec<HoistId, ExprId>,
    /// The fate of each evaluation to come.
    fates: Fates,
}

impl<Fates: Iterator<Item = Fate>> Rewriter<'_, Fates> {
    fn expr(&mut self, program: &mut Program, expr: ExprId) -> ExprId {
        let fate = self.expressions.fact(expr).and_then(|_| self.fates.next());
        let value = program.map_operands(expr, |program, operand| self.expr(program, operand));
        let Some(Fate::Moves(hoist) | Fate::Replaced(hoist)) = fate else { return value };
        if fate == Some(Fate::Moves(hoist)) {
            self.values[hoist] = value;
        }
        program.intern(Node::Var(self.temporaries[hoist]))
    }
}
