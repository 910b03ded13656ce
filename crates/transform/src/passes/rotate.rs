//! `rotate`: moves the test of a loop to its end.
//!
//! ```text
//! while i < n do i := i + 1 od                      =>    if i < n then repeat i := i + 1 until i >= n fi
//! L: if i >= n goto E; B: i := i + 1; goto L; E:    =>    L: if i >= n goto E; B: i := i + 1; if i < n goto B; E:
//! ```
//!
//! The edge that leads back to the test gets a copy of the test. The body is then known to run, so `lcm` may take
//! code out of it. Where that edge was a `goto`, each trip also saves a jump.

use whilec_frontend::{Cfg, Node, Pos, Program, Statement};

use crate::editor::{Editor, drop_unreachable_code};
use crate::{Remarks, quote};

/// The most items that may stand between a `goto` and the test, and so be copied.
const MAX_COPIED: usize = 12;

pub(crate) fn rotate_loops(program: &mut Program, remarks: &mut Remarks) -> bool {
    rotate_whiles(program, remarks) | rotate_gotos(program, remarks)
}

fn rotate_whiles(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (mut editor, has_room) = (Editor::new(program), program.can_nest_deeper());
    for pos in program.positions() {
        let Statement::While(test) = program.statement(pos) else { continue };
        if matches!(program.node(test), Node::Bool(_)) || !has_room {
            let reason = if has_room { "its test is a literal" } else { "the program would nest too deeply" };
            remarks.near_miss(program, pos, || format!("kept the loop at {}: {reason}", quote(program, pos)));
            continue;
        }
        remarks.edit(program, pos, || {
            format!("rotated the loop at {}: it now tests after each trip", quote(program, pos))
        });
        editor.move_test_to_end(program, pos);
    }
    editor.finish(program)
}

fn rotate_gotos(program: &mut Program, remarks: &mut Remarks) -> bool {
    if !program.statements().any(|(_, statement)| matches!(statement, Statement::Goto(_))) {
        return false;
    }
    let (cfg, mut editor) = (program.cfg(), Editor::new(program));
    for goto in cfg.reachable_items() {
        if !is_unconditional_jump(program, goto) {
            continue;
        }
        let path = straight_path(program, &cfg, goto);
        let Some((&test, before_test)) = path.split_last() else { continue };
        let (Statement::Branch(..), Some(header)) = (program.statement(test), cfg.loop_headers(test).next())
        else {
            if path.len() > MAX_COPIED && cfg.is_retreating(goto, path[0]) {
                remarks.near_miss(program, goto, || {
                    format!(
                        "kept {}: no test comes within {MAX_COPIED} lines of where it goes",
                        quote(program, goto)
                    )
                });
            }
            continue;
        };
        // The test has to be an exit of its loop: just one of its successors is inside.
        let is_inside = |pos| cfg.is_in_loop(pos, header);
        let mut inside = cfg.successors(test).filter(|&next| is_inside(next));
        let (Some(next_trip), None) = (inside.next(), inside.next()) else { continue };
        // The `goto` is a latch, or it enters a loop that has its test at the bottom of the text already.
        let enters_at_the_bottom = path[0] == header && header.previous().is_some_and(is_inside);
        if is_inside(goto) || enters_at_the_bottom {
            remarks.edit(program, goto, || {
                format!(
                    "replaced {} by a copy of the loop's test {}",
                    quote(program, goto),
                    quote(program, test)
                )
            });
            let blocks: Vec<Pos> =
                before_test.iter().copied().filter(|&pos| program.statement(pos).is_plain()).collect();
            editor.replace_goto_by_copy(program, goto, &blocks, test, next_trip);
        }
    }
    let changed = editor.finish(program);
    if changed {
        drop_unreachable_code(program, remarks);
    }
    changed
}

/// A `goto` just below a conditional jump does not count. The two make one jump with two targets.
fn is_unconditional_jump(program: &Program, pos: Pos) -> bool {
    matches!(program.statement(pos), Statement::Goto(_))
        && !pos.previous().is_some_and(|above| matches!(program.statement(above), Statement::Branch(..)))
}

/// The items that control passes after `goto`, up to the first that is no plain block, label or `goto`.
fn straight_path(program: &Program, cfg: &Cfg, goto: Pos) -> Vec<Pos> {
    let (mut path, mut pos) = (Vec::new(), goto);
    let goes_straight_on =
        |item: Statement| item.is_plain() || matches!(item, Statement::Target(_) | Statement::Goto(_));
    while path.len() <= MAX_COPIED
        && goes_straight_on(program.statement(pos))
        && let Some(next) = cfg.successors(pos).find(|&next| next < program.end())
    {
        path.push(next);
        pos = next;
    }
    path
}
