//! Jump threading: a way into a join passes by a test that it would go through in a known direction.
//!
//! ```text
//! if a > 0 then f := 1 else f := 0 fi; if f = 1 then print a fi    =>    if a > 0 then f := 1; print a else f := 0 fi
//! ```

use std::ops::Range;

use hashbrown::HashSet;
use whilec_analysis::internal::Shortcut;
use whilec_frontend::{Edits, Flow, Id, Pos, Program, Statement};

use crate::remarks::risk;
use crate::tools::{PlaceNames, drop_unreachable_code};
use crate::{Remarks, quote};

/// The most items of an arm that are copied.
const MAX_COPIED: usize = 8;

pub(super) fn take_shortcuts(
    program: &mut Program,
    flow: &Flow,
    mut shortcuts: Vec<Shortcut>,
    remarks: &mut Remarks,
) -> bool {
    shortcuts.retain(|&Shortcut { from, test, .. }| {
        let block = program.statement(test);
        let may_fail = block.expr().is_some_and(|expr| program.may_fail(expr));
        if may_fail {
            remarks.near_miss(program, test, || {
                format!("kept {} on a way that decides it: {}", quote(program, test), risk(program, block))
            });
        }
        !may_fail && !matches!(flow.successors(program, from)[..], [first, second] if first == second)
    });
    shortcuts.sort_by_key(|shortcut| (shortcut.join, shortcut.from));
    let mut edits = Edits::default();
    let mut changed = false;
    if program.has_jumps() {
        changed = jump_past_tests(program, flow, &shortcuts, &mut edits, remarks);
    } else if program.has_room_to_nest() {
        move_into_arms(program, flow, &shortcuts, &mut edits, remarks);
    } else {
        for &Shortcut { test, .. } in &shortcuts {
            remarks.near_miss(program, test, || {
                format!(
                    "kept {} on a way that decides it: the program would nest too deeply",
                    quote(program, test)
                )
            });
        }
    }
    changed |= program.apply(edits);
    if changed && !flow.is_structured() {
        drop_unreachable_code(program, remarks);
    }
    changed
}

fn explain(program: &Program, &Shortcut { from, test, holds, .. }: &Shortcut, remarks: &mut Remarks) {
    remarks.edit(program, test, || {
        let value = holds != program.is_reversed(program.statement(test));
        format!(
            "sent the way from {} past {}: on that way it is always {value}",
            program[from].label,
            quote(program, test)
        )
    });
}

fn between(start: Pos, end: Pos) -> impl Iterator<Item = Pos> {
    (start.index()..end.index()).map(Pos::new)
}

/// Each way gets a copy of the blocks before the test, and a jump to where the test would send it.
fn jump_past_tests(
    program: &mut Program,
    flow: &Flow,
    shortcuts: &[Shortcut],
    edits: &mut Edits,
    remarks: &mut Remarks,
) -> bool {
    let (mut names, mut ways) = (PlaceNames::default(), Vec::new());
    for shortcut @ &Shortcut { from, join, test, holds, .. } in shortcuts {
        if matches!(program.statement(test), Statement::Branch(..))
            && flow.can_split(program, Some(from), join)
        {
            explain(program, shortcut, remarks);
            let to = flow.successors(program, test)[usize::from(!holds)];
            ways.push((shortcut, names.name(program, edits, test, to)));
        }
    }
    for &(&Shortcut { from, join, test, .. }, name) in &ways {
        let copied: Vec<Pos> = between(join, test).filter(|&pos| program.statement(pos).is_block()).collect();
        if copied.is_empty() && program.statement(from).target().is_some() && flow.destination(from) == join {
            program.set_statement(from, program.statement(from).with_target(name));
            continue;
        }
        let blocks: Vec<(Pos, Statement)> =
            copied.into_iter().map(|pos| (pos, program.statement(pos))).collect();
        for (pos, block) in blocks.into_iter().chain([(test, Statement::Goto(name))]) {
            edits.insert_item_on_edge(program, flow, Some(from), join, |program, _| {
                program.new_item(pos, block)
            });
        }
    }
    !ways.is_empty()
}

/// Where there are no jumps, what follows an `if` moves into its arms, up to the end of the next `if`.
fn move_into_arms(
    program: &mut Program,
    flow: &Flow,
    shortcuts: &[Shortcut],
    edits: &mut Edits,
    remarks: &mut Remarks,
) {
    let mut moved_up_to = None;
    for known in shortcuts.chunk_by(|first, second| first.join == second.join) {
        let (join, test) = (known[0].join, known[0].test);
        if program.statement(join) != Statement::Fi || Some(join) <= moved_up_to {
            continue;
        }
        let (middle, last) = (flow.partner(test), flow.last(test));
        let ways: Vec<(Pos, Range<Pos>)> = (flow.predecessors(program, join).into_iter().flatten())
            .map(|from| match known.iter().find(|shortcut| shortcut.from == from) {
                Some(shortcut) if shortcut.holds => (from, test.next()..middle),
                Some(_) => (from, middle.next().min(last)..last),
                None => (from, test..last.next()),
            })
            .collect();
        let [(_, first), (_, second)] = &ways[..] else { continue };
        let mut shared = between(first.start.max(second.start), first.end.min(second.end)).enumerate();
        if !shared.all(|(count, pos)| count < MAX_COPIED && program.statement(pos).is_plain()) {
            remarks.near_miss(program, test, || {
                format!(
                    "kept {} on a way that decides it: its arm is too large to copy",
                    quote(program, test)
                )
            });
            continue;
        }
        known.iter().for_each(|shortcut| explain(program, shortcut, remarks));
        let mut placed = HashSet::new();
        for (from, arm) in ways {
            for pos in between(join.next(), test).chain(between(arm.start, arm.end)) {
                edits.insert_item_on_edge(program, flow, Some(from), join, |program, _| {
                    match placed.insert(pos) {
                        true => program[pos],
                        false => program.new_item(pos, program.statement(pos)),
                    }
                });
            }
        }
        between(join.next(), last.next()).for_each(|pos| edits.delete(pos));
        moved_up_to = Some(last);
    }
}
