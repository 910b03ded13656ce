//! Linear function test replacement: the loop's test is made on another counter, and the old one goes.
//!
//! ```text
//! i := 0; j := 5; while i < 9 do print j; i := i + 1; j := j + 2 od    =>    i := 0; j := 5; while j < 23 do print j; j := j + 2 od
//! ```
//!
//! Here `j = 2 * i + 5`, even if both wrap. But a test survives that only if it is for equality and the factor is odd.

use std::cell::LazyCell;
use std::cmp::Ordering::{Greater, Less};

use hashbrown::HashMap;
use whilec_analysis::internal::{
    Bound, Comparison, Def, Interval, Polynomial, Ranges, Recurrences, Ssa, Walk,
};
use whilec_frontend::{ArithOp, ExprId, Node, Pos, Program, Type, Var};

use super::MAX_LINES;
use crate::editor::{Code, Editor};
use crate::passes::invariants::{Permission, lacking, permissions};
use crate::{Remarks, quote};

/// A counter whose only use, besides its increment, is in one comparison.
struct Idle<'a> {
    header: Pos,
    bound: Bound,
    increment: Pos,
    comparison: &'a Comparison,
}

/// `other = factor * x + shift`, where `x` is the side of the comparison that has the counter.
struct Substitute {
    other: Var,
    factor: i64,
    shift: Polynomial,
}

pub(super) fn replace_counters(program: &mut Program, ssa: &Ssa, remarks: &mut Remarks) -> bool {
    let recurrences = Recurrences::of(program, ssa);
    let idle = ssa.cfg.headers().filter_map(|header| idle_counter(program, ssa, &recurrences, header));
    let idle: HashMap<Pos, Idle<'_>> = idle.map(|idle| (idle.comparison.pos, idle)).collect();
    if idle.is_empty() {
        return false;
    }
    let (mut walk, mut chosen) = (ssa.walk(), Vec::new());
    let ranges = LazyCell::new(|| Ranges::with_parts(program, ssa));
    while let Some(pos) = walk.step() {
        let Some(idle) = idle.get(&pos) else { continue };
        let mut substitutes = substitutes(program, ssa, &recurrences, &walk, idle).peekable();
        let has_any = substitutes.peek().is_some();
        match substitutes.find(|substitute| keeps_outcome(program, &ranges, idle, substitute)) {
            Some(substitute) => chosen.push((idle, substitute)),
            None if has_any => explain_miss(
                program,
                ssa,
                idle,
                "the other counters may wrap, or be in another order",
                remarks,
            ),
            None => {}
        }
    }

    let mut wishes = Vec::new();
    chosen.retain(|(idle, Substitute { factor, shift, .. })| {
        let limit =
            shift.plus(*factor, &idle.bound.limit).and_then(|limit| Code::expression(program, ssa, &limit));
        wishes.extend(limit.map(|limit| (idle.header, vec![limit])));
        limit.is_some()
    });
    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    for (((idle, substitute), (_, limit)), permission) in
        chosen.iter().zip(&wishes).zip(permissions(program, &wishes))
    {
        let &Comparison { pos, expr, .. } = idle.comparison;
        match permission {
            Permission::Always => {}
            Permission::IfEntered(_) => continue,
            Permission::Never(input) => {
                explain_miss(program, ssa, idle, &lacking(program, input), remarks);
                continue;
            }
        }
        remarks.edit(program, pos, || {
            let (old, new) = (program.name(ssa.var(idle.bound.counter)), program.name(substitute.other));
            format!(
                "made {} test {new} in place of {old}, and dropped that counter: they go in step",
                quote(program, pos)
            )
        });
        // A variable in the limit stands for what it has before the loop.
        let limit = match program.node(limit[0]) {
            Node::Num(_) => code.atom(program, limit[0]),
            _ => {
                let holder = code.save(program, limit[0]);
                program.intern(Node::Var(holder))
            }
        };
        for block in code.take() {
            editor.add_to_preheader(idle.header, program.new_item(pos, block));
        }
        let mut sides = [program.intern(Node::Var(substitute.other)), limit];
        if !idle.is_on_the_left() {
            sides.reverse();
        }
        let mut sides = sides.into_iter();
        let new = program.map_operands(expr, |_, _| sides.next().expect("a comparison has two sides"));
        let whole = program.statement(pos).expr().expect("the block has the comparison");
        let rewritten = program.replacing(whole, &mut |_, part| (part == expr).then_some(new));
        program.set_expr(pos, rewritten);
        editor.delete(idle.increment);
    }
    editor.finish(program)
}

impl Idle<'_> {
    fn is_on_the_left(&self) -> bool {
        self.comparison.sides[1] == self.bound.limit
    }
}

fn explain_miss(program: &Program, ssa: &Ssa, idle: &Idle<'_>, reason: &str, remarks: &mut Remarks) {
    remarks.near_miss(program, idle.comparison.pos, || {
        let name = program.name(ssa.var(idle.bound.counter));
        format!("kept the counter {name} for {}: {reason}", quote(program, idle.comparison.pos))
    });
}

fn idle_counter<'a>(
    program: &Program,
    ssa: &Ssa,
    recurrences: &'a Recurrences<'_>,
    header: Pos,
) -> Option<Idle<'a>> {
    let bound = recurrences.bound(header)?;
    let (comparison, counter) = (recurrences.comparison(bound.tests[0].0)?, bound.counter);
    let mut back = ssa.operands(counter).iter().filter(|&&(_, operand)| ssa.is_made_in_loop(operand, header));
    let (Some(&(_, next)), None) = (back.next(), back.next()) else { return None };
    let Def::Assigned(increment) = ssa.def(next) else { return None };
    let is_user = |expr: ExprId| program.mentions(expr, ssa.var(counter));
    // The three uses are those by the increment, by the φ and by the comparison.
    let has_no_other_use = ssa.use_count(counter) + ssa.use_count(next) == 3
        && program.statement(increment).expr().is_some_and(is_user)
        && program
            .node(comparison.expr)
            .operands()
            .any(|side| program.node(side) == Node::Var(ssa.var(counter)))
        && ssa.cfg.is_in_loop(comparison.pos, header);
    let is_assigned_once = ssa.cfg.loop_items(header, MAX_LINES).is_some_and(|items| {
        items
            .iter()
            .all(|&pos| pos == increment || !program.changes(program.statement(pos), ssa.var(counter)))
    });
    (has_no_other_use && is_assigned_once).then_some(Idle { header, bound, increment, comparison })
}

/// The other counters of the loop, as they are at the comparison, where `walk` is.
fn substitutes<'a>(
    program: &'a Program,
    ssa: &'a Ssa,
    recurrences: &'a Recurrences<'_>,
    walk: &'a Walk<'_>,
    Idle { header, bound, comparison, .. }: &'a Idle<'_>,
) -> impl Iterator<Item = Substitute> {
    let others =
        ssa.phis(*header).filter(|&phi| phi != bound.counter && program.type_of(ssa.var(phi)) == Type::INT);
    others.filter_map(|phi| {
        let step = recurrences.counter(phi, *header)?.step.constant()?;
        let factor =
            step.checked_div(bound.step).filter(|&factor| factor != 0 && factor * bound.step == step)?;
        let value = recurrences.of_version(walk.version(ssa.var(phi)), comparison.pos);
        value.as_offset().filter(|&(unknown, _)| unknown == phi)?;
        let compared = Polynomial::unknown(bound.counter).plus(1, &Polynomial::number(bound.offset))?;
        let shift = recurrences.start(&value.plus(factor.wrapping_neg(), &compared)?, *header)?;
        Some(Substitute { other: ssa.var(phi), factor, shift })
    })
}

/// Whether the two sides stand to each other as they do once they are scaled and shifted.
fn keeps_outcome(program: &Program, ranges: &Ranges, idle: &Idle<'_>, substitute: &Substitute) -> bool {
    let &Comparison { pos, expr, orders, .. } = idle.comparison;
    if orders.allows(Less) == orders.allows(Greater) && substitute.factor % 2 != 0 {
        return true;
    }
    let Some(shift) = substitute.shift.constant().filter(|_| substitute.factor > 0) else { return false };
    program.node(expr).operands().all(|side| {
        let scaled =
            ranges.of_part(pos, side).apply_unwrapped(ArithOp::Mul, Interval::exactly(substitute.factor));
        scaled.and_then(|scaled| scaled.apply_unwrapped(ArithOp::Add, Interval::exactly(shift))).is_some()
    })
}
