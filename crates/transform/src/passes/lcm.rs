//! `lcm`: lazy code motion. It evaluates an expression on the paths that lack its value, so that an
//! evaluation that was redundant on some paths can go.
//!
//! ```text
//! if c > 0 then x := a + b fi; y := a + b    =>    if c > 0 then u := a + b; x := u else u := a + b fi; y := u
//! ```
//!
//! No path evaluates more than it did. Of an expression and its parts, one application moves the largest.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use whilec_analysis::internal::{LazyCodeMotion, Placement, partially_redundant_evaluations};
use whilec_analysis::{Dominance, Expressions};
use whilec_frontend::{Edits, ExprId, Flow, Node, Pos, Program, Statement, Temporaries};

use crate::remarks::quote_expr;
use crate::{Remarks, quote};

pub(crate) fn move_code_lazily(program: &mut Program, remarks: &mut Remarks) -> bool {
    let flow = Flow::of(program);
    let mut placements = placements(program, &flow, remarks);
    placements.sort_by_key(|&(expr, _)| expr);
    let (mut supply, mut edits) = (Temporaries::new(program, "u", 0), Edits::default());
    let mut replaced = BTreeMap::<Pos, BTreeMap<ExprId, ExprId>>::new();
    for (expr, placement) in placements {
        let temporary = supply.take(program);
        let (evaluation, value) = (Statement::Assign(temporary, expr), program.intern(Node::Var(temporary)));
        explain(program, expr, value, &placement, remarks);
        for &(from, to) in &placement.insertions {
            edits.insert_on_edge(program, &flow, from, to, evaluation);
        }
        for &pos in &placement.saves {
            edits.insert_before_each_visit(program, &flow, pos, evaluation);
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
    program.apply(edits)
}

/// The expressions that gain from moving, none of them a part of another.
fn placements(program: &Program, flow: &Flow, remarks: &mut Remarks) -> Vec<(ExprId, Placement)> {
    let expressions = Expressions::all(program).sparing_inputs(program);
    let candidates = partially_redundant_evaluations(program, &expressions);
    let dominance = Dominance::of(program, flow);
    let mut solver = LazyCodeMotion::new(program, flow, &dominance, &expressions);
    let (mut placements, mut parts) = (Vec::new(), HashSet::new());
    // A part is numbered before the whole.
    for evaluations in candidates.chunk_by(|first, second| first.0 == second.0).rev() {
        let (fact, places) = (evaluations[0].0, Vec::from_iter(evaluations.iter().map(|&(_, pos)| pos)));
        let expr = expressions.expr(fact);
        if parts.contains(&expr) || program.has_effect(Statement::Call(expr)) {
            continue;
        }
        let placement = solver.place(fact, &places);
        if remarks.is_on() && placement.replacements.len() < places.len() {
            explain_misses(
                program,
                expr,
                &places,
                [&placement, &solver.place_anywhere(fact, &places)],
                remarks,
            );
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
    candidates: &[Pos],
    [placement, unhindered]: [&Placement; 2],
    remarks: &mut Remarks,
) {
    for &pos in candidates {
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
    let [text, u] = [expr, value].map(|own| move || quote_expr(program, own));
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
