//! `lcm`: lazy code motion. It evaluates an expression on the paths that lack its value, so that an
//! evaluation that was redundant on some paths can go.
//!
//! ```text
//! if c > 0 then x := a + b fi; y := a + b    =>    if c > 0 then u := a + b; x := u else u := a + b fi; y := u
//! ```
//!
//! [`place_lazily`] solves the book's equations. No path evaluates more than it did. Of an expression and its parts,
//! one application moves the largest.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use whilec_analysis::Expressions;
use whilec_analysis::internal::{Placement, place_lazily};
use whilec_frontend::{ExprId, Flow, Node, Pos, Program, Statement, Temporaries};

use crate::editor::Editor;
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

pub(crate) fn move_code_lazily(program: &mut Program, remarks: &mut Remarks) -> bool {
    let placements = placements(program, remarks);
    if placements.is_empty() {
        return false;
    }
    let (mut supply, mut editor) = (Temporaries::new(program, "u", 0), Editor::new(program));
    let mut replaced = BTreeMap::<Pos, BTreeMap<ExprId, ExprId>>::new();
    for (expr, placement) in placements.into_iter().rev() {
        let temporary = supply.take(program);
        let (evaluation, value) = (Statement::Assign(temporary, expr), program.intern(Node::Var(temporary)));
        explain(program, expr, value, &placement, remarks);
        for &(from, to) in &placement.insertions {
            editor.insert_on_edge(program, from, to, evaluation);
        }
        for &pos in &placement.saves {
            editor.insert_before_each_visit(program, pos, evaluation);
        }
        for pos in placement.saves.into_iter().chain(placement.replacements) {
            replaced.entry(pos).or_default().insert(expr, value);
        }
    }
    for (pos, values) in &replaced {
        let expr = program.statement(*pos).expr().expect("a block with an evaluation has an expression");
        let rewritten = program.replacing(expr, &mut |_, part| values.get(&part).copied());
        program.set_expr(*pos, rewritten);
    }
    editor.finish(program)
}

/// The expressions that gain from moving, the last first. None is a part of another.
fn placements(program: &Program, remarks: &mut Remarks) -> Vec<(ExprId, Placement)> {
    let (flow, expressions) = (Flow::of(program), Expressions::all(program).sparing_inputs(program));
    let all = place_lazily(program, &expressions, &|from, to| flow.can_split(program, from, to));
    let unhindered = remarks.is_on().then(|| place_lazily(program, &expressions, &|_, _| true));
    let (mut placements, mut parts) = (Vec::new(), HashSet::new());
    // A part is numbered before the whole.
    for (index, placement) in all.into_iter().enumerate().rev() {
        let expr = expressions.expr(placement.fact);
        if parts.contains(&expr) || program.has_effect(Statement::Call(expr)) {
            continue;
        }
        if let Some(unhindered) = &unhindered {
            explain_misses(program, expr, &placement, &unhindered[index], remarks);
        }
        if !placement.replacements.is_empty() {
            let mut pending = vec![expr];
            while let Some(whole) = pending.pop() {
                pending.extend(program.node(whole).operands().filter(|&part| parts.insert(part)));
            }
            placements.push((expr, placement));
        }
    }
    placements
}

/// `unhindered` is what the placement would be if code could go on every edge.
fn explain_misses(
    program: &Program,
    expr: ExprId,
    placement: &Placement,
    unhindered: &Placement,
    remarks: &mut Remarks,
) {
    for &pos in &placement.candidates {
        if placement.replacements.binary_search(&pos).is_ok() {
            continue;
        }
        let obstacle = if unhindered.replacements.binary_search(&pos).is_ok() {
            "the text has no place for the code on one of the others".into()
        } else if let Some(lines) = placement.exhausted_budget {
            format!("the search for the others stopped at its budget of {lines} lines")
        } else {
            let risk = if program.may_fail(expr) { ", or make it fail sooner" } else { "" };
            format!("to give it to the others would add work to a path{risk}")
        };
        remarks.near_miss(program, pos, || {
            let (text, block) = (quote_expr(program, expr), quote(program, pos));
            format!("still evaluates {text} in {block}: some paths have its value, but {obstacle}")
        });
    }
}

fn explain(program: &Program, expr: ExprId, value: ExprId, placement: &Placement, remarks: &mut Remarks) {
    let [text, u] = [expr, value].map(|quoted| move || quote_expr(program, quoted));
    for &(from, to) in &placement.insertions {
        remarks.edit(program, to, || {
            let from = from.map_or("the start".into(), |from| program[from].label.to_string());
            format!("evaluated {} into {} on the way from {from}: every path from there needs it, and it can come no later", text(), u())
        });
    }
    for &pos in &placement.saves {
        remarks.edit(program, pos, || {
            format!("saved {} in {} at {}: a later evaluation reuses it", text(), u(), quote(program, pos))
        });
    }
    for &pos in &placement.replacements {
        remarks.edit(program, pos, || {
            format!("replaced {} by {} in {}: every path now has its value", text(), u(), quote(program, pos))
        });
    }
}
