//! `unswitch`: moves an invariant test out of a loop, and has a copy of the loop for each outcome.
//!
//! ```text
//! while i < n do if p > 0 then A else B fi od    =>    if p > 0 then while i < n do A od else while i < n do B od fi
//! ```
//!
//! The test then also runs if no trip comes to it, so it must be one that cannot fail. One application takes one
//! test out of each loop. Each doubles the loop, so the budgets are what makes `fix(unswitch)` end.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use whilec_analysis::internal::Ssa;
use whilec_frontend::{ExprId, Pos, Program, Statement};

use super::invariants::{Invariants, Permission, lacking, permissions};
use super::shared::{NO_ROOM, room_to_grow, ssa_form_of_loops};
use crate::editor::{Code, Editor, LoopText, Part, Trip, drop_unreachable_code};
use crate::remarks::risk;
use crate::{Remarks, quote};

/// The longest loop that is copied.
const MAX_LINES: usize = 150;

/// An invariant test.
struct Switch {
    pos: Pos,
    /// What it comes to before the loop.
    test: ExprId,
}

pub(crate) fn unswitch_loops(program: &mut Program, remarks: &mut Remarks) -> bool {
    let Some(ssa) = ssa_form_of_loops(program, remarks) else { return false };
    let switches = invariant_tests(program, &ssa, remarks);
    if switches.is_empty() {
        return false;
    }
    let wishes = switches
        .iter()
        .flat_map(|(&header, tests)| tests.iter().map(move |found| (header, vec![found.test])));
    let mut permissions = permissions(program, &Vec::from_iter(wishes)).into_iter();
    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    let (mut room, can_nest, mut is_copied) =
        (room_to_grow(program), program.can_nest_deeper(), HashSet::new());
    for (header, tests) in switches {
        // Of the tests that can move, the first is taken.
        let candidates = Vec::from_iter(tests.iter().zip(permissions.by_ref().take(tests.len())));
        let can_move = candidates.iter().find(|(_, permission)| !matches!(permission, Permission::Never(_)));
        let &(switch, permission) = can_move.unwrap_or(&candidates[0]);
        let text = LoopText::of(program, &ssa.cfg, header, MAX_LINES).and_then(|text| match permission {
            Permission::Never(input) => Err(lacking(program, input)),
            _ if text.items.iter().any(|pos| is_copied.contains(pos)) => {
                Err("it has just been copied".into())
            }
            _ if text.items.len() > room => Err(NO_ROOM.into()),
            _ if !can_nest => Err("the program would nest too deeply".into()),
            _ => Ok(text),
        });
        let label = program[header].label;
        let text = match text {
            Ok(text) => text,
            Err(reason) => {
                remarks.near_miss(program, switch.pos, || {
                    format!(
                        "kept the invariant test {} in the loop at {label}: {reason}",
                        quote(program, switch.pos)
                    )
                });
                continue;
            }
        };
        remarks.edit(program, switch.pos, || {
            let test = quote(program, switch.pos);
            format!(
                "moved {test} out of the loop at {label}, and copied the loop: nothing there changes the test"
            )
        });
        let [if_true, if_false] = [true, false].map(|holds| {
            let same_tests = tests.iter().filter(|other| other.test == switch.test);
            let outcomes = same_tests.map(|other| (other.pos, holds)).collect();
            vec![Part::Loop(vec![Trip { outcomes, ..Trip::default() }])]
        });
        let mut both = Part::If(switch.test, if_true, if_false);
        if let Permission::IfEntered(test) = permission {
            both = Part::If(test, vec![both], Vec::new());
        }
        editor.replace_loop(program, &ssa.cfg, &mut code, &text, &[both]);
        room -= text.items.len();
        is_copied.extend(text.items);
    }
    let changed = editor.finish(program);
    if changed {
        drop_unreachable_code(program, &mut Remarks::off());
    }
    changed
}

/// The tests that are invariant in their innermost loops and cannot fail, by the headers of those.
fn invariant_tests(program: &mut Program, ssa: &Ssa, remarks: &mut Remarks) -> BTreeMap<Pos, Vec<Switch>> {
    let (mut walk, mut invariants, mut found) =
        (ssa.walk(), Invariants::new(ssa), BTreeMap::<_, Vec<_>>::new());
    while let Some(pos) = walk.step() {
        invariants.visit(program, &walk, pos);
        let block @ (Statement::If(test) | Statement::Branch(test, _)) = program.statement(pos) else {
            continue;
        };
        let (Some(header), Some(test)) =
            (ssa.cfg.loop_headers(pos).next(), invariants.before_loop(program, &walk, pos, test))
        else {
            continue;
        };
        let mut has_variable = false;
        program.each_var(test, &mut |_| has_variable = true);
        if program.may_fail(test) {
            remarks.near_miss(program, pos, || {
                format!(
                    "kept {} in its loop: it is invariant, but {}",
                    quote(program, pos),
                    risk(program, block)
                )
            });
        } else if has_variable {
            found.entry(header).or_default().push(Switch { pos, test });
        }
    }
    found
}
