//! `rotate`: moves the test of a loop to its end.
//!
//! ```text
//! while i < n do i := i + 1 od    =>    if i < n then repeat i := i + 1 until i >= n fi
//! ```
//!
//! The body is then known to run, so `lcm` may take code out of it. In a loop of jumps, a `goto` to the
//! test gives way to a copy of that, which saves a jump on each trip.

use whilec_analysis::Dominance;
use whilec_frontend::{Edits, Flow, Id, Node, Pos, Program, Statement};

use crate::tools::{PlaceNames, drop_unreachable_code};
use crate::{Remarks, quote};

/// The most items that may stand between a `goto` and the test, and so be copied.
const MAX_COPIED: usize = 12;

pub(crate) fn rotate_loops(program: &mut Program, remarks: &mut Remarks) -> bool {
    rotate_whiles(program, remarks) | (program.has_jumps() && rotate_jumps(program, remarks))
}

fn rotate_whiles(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, has_room, mut edits) = (Flow::of(program), program.has_room_to_nest(), Edits::default());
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
        let (od, until) = (flow.partner(pos), Statement::Until(program.negated(test)));
        edits.insert_before(pos.next(), program.new_item(pos, Statement::Repeat));
        edits.insert_before(od, program.new_item(pos, until));
        program.set_statement(pos, Statement::If(test));
        program.set_statement(od, Statement::Fi);
    }
    program.apply(edits)
}

fn rotate_jumps(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, mut edits, mut names) = (Flow::of(program), Edits::default(), PlaceNames::default());
    let dominance = Dominance::of(program, &flow);
    for goto in dominance.order() {
        // One below a test is just the other way of that.
        let follows_test =
            goto.previous().is_some_and(|above| matches!(program.statement(above), Statement::Branch(..)));
        if !matches!(program.statement(goto), Statement::Goto(_)) || follows_test {
            continue;
        }
        let path = path_to_test(program, &flow, goto);
        let Some((&test, on_the_way)) = path.split_last() else { continue };
        let (Statement::Branch(condition, _), Some(head)) =
            (program.statement(test), dominance.loops(test).next())
        else {
            if path.len() > MAX_COPIED && dominance.retreats(goto, flow.destination(goto)) {
                remarks.near_miss(program, goto, || {
                    format!(
                        "kept {}: no test comes within {MAX_COPIED} lines of where it goes",
                        quote(program, goto)
                    )
                });
            }
            continue;
        };
        let is_inside = |pos| dominance.is_in_loop(pos, head);
        let (jump, fall) = (flow.destination(test), test.next());
        let enters_at_the_end = path[0] == head && head.previous().is_some_and(is_inside);
        if is_inside(jump) == is_inside(fall) || !(is_inside(goto) || enters_at_the_end) {
            continue;
        }
        remarks.edit(program, goto, || {
            format!("replaced {} by a copy of the loop's test {}", quote(program, goto), quote(program, test))
        });
        let (mut condition, mut ways) = (condition, [jump, fall]);
        if comes_next(program, &flow, goto, jump)
            || !is_inside(jump) && !comes_next(program, &flow, goto, fall)
        {
            (condition, ways) = (program.negated(condition), [fall, jump]);
        }
        let plain =
            on_the_way.iter().map(|&pos| (pos, program.statement(pos))).filter(|(_, block)| block.is_plain());
        let mut copies: Vec<(Pos, Statement)> = plain.collect();
        copies.push((test, Statement::Branch(condition, names.name(program, &mut edits, test, ways[0]))));
        if !comes_next(program, &flow, goto, ways[1]) {
            copies.push((goto, Statement::Goto(names.name(program, &mut edits, test, ways[1]))));
        }
        copies.into_iter().for_each(|(pos, copy)| edits.insert_before(goto, program.new_item(pos, copy)));
        edits.delete(goto);
    }
    let changed = program.apply(edits);
    if changed {
        drop_unreachable_code(program, remarks);
    }
    changed
}

/// The items that control passes after `goto`, up to the first that is no plain block, name or `goto`.
fn path_to_test(program: &Program, flow: &Flow, goto: Pos) -> Vec<Pos> {
    let next = |&pos: &Pos| {
        let item = program.statement(pos);
        let goes_on = item.is_plain() || matches!(item, Statement::Target(_) | Statement::Goto(_));
        goes_on.then(|| flow.successors(program, pos)[0]).filter(|&next| next < program.end())
    };
    std::iter::successors(next(&goto), next).take(MAX_COPIED + 1).collect()
}

/// Whether control would come to `place`, or to where a `goto` there leads, if `goto` were not there.
fn comes_next(program: &Program, flow: &Flow, goto: Pos, place: Pos) -> bool {
    let is_goto = place < program.end() && matches!(program.statement(place), Statement::Goto(_));
    let place = if is_goto { flow.destination(place) } else { place };
    let is_name = |&index: &usize| matches!(program.statement(Pos::new(index)), Statement::Target(_));
    (goto.index() + 1..program.items().len()).take_while(is_name).any(|index| index == place.index())
}
