//! Deletes a loop that surely ends, and does nothing that is seen or used.
//!
//! ```text
//! while i < n do s := s + i; i := i + 1 od; print n    =>    print n
//! ```
//!
//! With `i <= n` it would stay: if `n` is the greatest integer, that loop never ends.

use std::cell::LazyCell;
use std::cmp::Ordering::{Equal, Greater, Less};

use hashbrown::HashSet;
use whilec_analysis::internal::{Interval, Ranges, Recurrences, Ssa, Version};
use whilec_frontend::{ArithOp, Pos, Program, Statement};

use super::MAX_LINES;
use crate::Remarks;
use crate::editor::{Editor, LoopText, drop_unreachable_code};

pub(super) fn delete_useless_loops(program: &mut Program, ssa: &Ssa, remarks: &mut Remarks) -> bool {
    let (used, mut useless) = (LazyCell::new(|| loops_with_used_values(program, ssa)), Vec::new());
    let (recurrences, ranges) =
        (LazyCell::new(|| Recurrences::of(program, ssa)), LazyCell::new(|| Ranges::with_parts(program, ssa)));
    for header in ssa.cfg.innermost_headers() {
        let Ok(text) = LoopText::of(program, &ssa.cfg, header, MAX_LINES) else { continue };
        let is_silent = |&pos: &Pos| match program.statement(pos) {
            block if program.has_effect(block) || block.expr().is_some_and(|expr| program.may_fail(expr)) => {
                false
            }
            Statement::Assign(..) => ssa.cfg.is_in_loop(pos, header),
            block => !matches!(block, Statement::Store(..)),
        };
        if !text.items.iter().all(is_silent) || !text.is_innermost(&ssa.cfg) || used.contains(&header) {
            continue;
        }
        let Some(exit) = sole_exit(program, ssa, &text) else { continue };
        let label = program[header].label;
        if surely_ends(program, &recurrences, || &*ranges, header) {
            remarks.edit(program, header, || {
                format!("removed the loop at {label}: it surely ends, and nothing uses what it works out")
            });
            useless.push((text, exit));
        } else {
            remarks.near_miss(program, header, || {
                format!("kept the loop at {label}: nothing uses what it works out, but it may never end")
            });
        }
    }
    let mut editor = Editor::new(program);
    for (text, exit) in &useless {
        editor.delete_loop(program, text, *exit);
    }
    let changed = editor.finish(program);
    if changed {
        drop_unreachable_code(program, &mut Remarks::off());
    }
    changed
}

/// The headers of the innermost loops of all values that are used outside them.
fn loops_with_used_values(program: &Program, ssa: &Ssa) -> HashSet<Pos> {
    let (mut used, mut walk) = (HashSet::new(), ssa.walk());
    let mut note = |version: Version, user: Pos| {
        let header = ssa.place(version).and_then(|pos| ssa.cfg.loop_headers(pos).next());
        used.extend(header.filter(|&header| !ssa.cfg.is_in_loop(user, header)));
    };
    while let Some(pos) = walk.step() {
        for phi in ssa.phis(pos).filter(|&phi| ssa.use_count(phi) > 0) {
            ssa.operands(phi).iter().for_each(|&(_, operand)| note(operand, pos));
        }
        program.each_use(program.statement(pos), |var| note(walk.version(var), pos));
        program.each_updated(program.statement(pos), |var| note(walk.version(var), pos));
    }
    ssa.final_versions().iter().for_each(|&version| note(version, program.end()));
    used
}

/// Where all the ways out of `text` lead, if that is one place.
fn sole_exit(program: &Program, ssa: &Ssa, text: &LoopText) -> Option<Pos> {
    let successors = text.items.iter().flat_map(|&pos| ssa.flow.successors(program, pos));
    let mut exits = successors.filter(|&next| !text.has(next));
    let first = exits.next()?;
    exits.all(|exit| exit == first).then_some(first)
}

/// Whether a counter comes to its limit, and cannot step over that and wrap.
fn surely_ends<'a>(
    program: &Program,
    recurrences: &Recurrences<'_>,
    ranges: impl FnOnce() -> &'a Ranges,
    header: Pos,
) -> bool {
    let Some(bound) = recurrences.bound(header) else { return false };
    if recurrences.passes(&bound).is_some() {
        return true;
    } else if bound.orders.allows(if bound.step > 0 { Greater } else { Less }) {
        return false;
    }
    // The last value that passes the test, and the step from there, have to fit.
    let overshoot = bound.step - if bound.orders.allows(Equal) { 0 } else { bound.step.signum() };
    let fits = |limit: Interval| limit.apply_unwrapped(ArithOp::Add, Interval::exactly(overshoot)).is_some();
    fits(Interval::ALL) || {
        let ranges = ranges();
        bound.tests.iter().filter_map(|&(test, _)| recurrences.comparison(test)).all(|comparison| {
            let mut sides = program.node(comparison.expr).operands().zip(&comparison.sides);
            sides.any(|(side, value)| *value == bound.limit && fits(ranges.of_part(comparison.pos, side)))
        })
    }
}
