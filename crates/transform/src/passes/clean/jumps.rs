//! Jumps to jumps, jumps to the next line, and labels that nothing jumps to.

use whilec_frontend::{Edits, Flow, IdVec, Pos, Program, Statement, TargetId};

use crate::editor::form;
use crate::{Remarks, quote};

/// For each place, its *landing*: where control first comes to a block, or to the start of a loop.
struct Landings(IdVec<Pos, Pos>);

impl Landings {
    fn of(program: &Program, flow: &Flow) -> Landings {
        let mut landings = Landings(program.positions().chain([program.end()]).collect());
        for pos in program.positions().rev() {
            landings.update(program, flow, pos);
        }
        landings
    }

    /// A marker lands where its successor does.
    fn update(&mut self, program: &Program, flow: &Flow, pos: Pos) {
        let statement = program.statement(pos);
        if !statement.is_block() && statement != Statement::Repeat {
            self.0[pos] = self.0[flow.successors(program, pos)[0]];
        }
    }

    fn at(&self, pos: Pos) -> Pos {
        self.0[pos]
    }
}

fn is_goto(program: &Program, pos: Pos) -> bool {
    pos < program.end() && matches!(program.statement(pos), Statement::Goto(_))
}

/// Where the chain of `goto`s that starts at a jump ends.
#[derive(Clone, Copy)]
enum ChainEnd {
    NotFollowed,
    /// It is being followed, or it goes round in a cycle.
    Nowhere,
    At(TargetId),
}

/// ```text
/// goto A; …; A: goto B    =>    goto B; …; A: goto B
/// ```
pub(super) fn shorten_chains(program: &mut Program, remarks: &mut Remarks) -> bool {
    let ends = chain_ends(program);
    let mut changed = false;
    for pos in program.positions() {
        let jump = program.statement(pos);
        if let ChainEnd::At(end) = ends[pos]
            && jump.target() != Some(end)
        {
            remarks.edit(program, pos, || {
                format!(
                    "sent {} straight to {}: it led to a jump there",
                    quote(program, pos),
                    program.target_name(end)
                )
            });
            program.set_statement(pos, jump.with_target(end));
            changed = true;
        }
    }
    changed
}

fn chain_ends(program: &Program) -> IdVec<Pos, ChainEnd> {
    let flow = Flow::of(program);
    let landings = Landings::of(program, &flow);
    let (mut ends, mut chain) = (IdVec::filled(ChainEnd::NotFollowed, program.items().len()), Vec::new());
    for mut jump in program.positions() {
        while let ChainEnd::NotFollowed = ends[jump]
            && let Some(target) = program.statement(jump).target()
        {
            let landing = landings.at(flow.destination(jump));
            if is_goto(program, landing) {
                ends[jump] = ChainEnd::Nowhere;
                chain.push(jump);
                jump = landing;
            } else {
                ends[jump] = ChainEnd::At(target);
            }
        }
        for link in chain.drain(..) {
            ends[link] = ends[jump];
        }
    }
    ends
}

/// ```text
/// goto A; …; A: return x    =>    return x; …; A: return x
/// ```
///
/// A `return` with an operator in it is not copied.
pub(super) fn return_at_once(program: &mut Program, remarks: &mut Remarks) -> bool {
    let flow = Flow::of(program);
    let (landings, mut changed) = (Landings::of(program, &flow), false);
    for pos in program.positions() {
        if !is_goto(program, pos) || program.is_implied_jump(pos) {
            continue;
        }
        let landing = landings.at(flow.destination(pos));
        if landing < program.end()
            && let ending @ Statement::Return(value) = program.statement(landing)
            && value.is_none_or(|value| program.operators(value) == 0)
        {
            remarks.edit(program, pos, || format!("made a return of {}: it led to one", quote(program, pos)));
            program.set_statement(pos, ending);
            changed = true;
        }
    }
    changed
}

/// ```text
/// goto A; A:                   =>    A:
/// if b goto A; goto B; A:      =>    if not b goto B; A:
/// ```
///
/// It goes from the last jump up, so that one which only leapt over needless jumps goes too.
pub(super) fn drop_needless_jumps(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, mut edits) = (Flow::of(program), Edits::default());
    let mut landings = Landings::of(program, &flow);
    for pos in program.positions().rev() {
        landings.update(program, &flow, pos);
        let jump = program.statement(pos);
        if jump.target().is_none() && !matches!(jump, Statement::Continue | Statement::Return(None)) {
            continue;
        }
        let (next, if_taken) = (pos.next(), landings.at(flow.destination(pos)));
        let mut otherwise = landings.at(next);
        if jump.is_test() && is_goto(program, otherwise) && otherwise != if_taken {
            otherwise = landings.at(flow.destination(otherwise));
        }
        if if_taken == otherwise && jump.expr().is_some_and(|test| program.may_fail(test)) {
            remarks.near_miss(program, pos, || {
                format!("kept {}: both ways are the same, but its test may read or fail", quote(program, pos))
            });
        } else if if_taken == otherwise {
            remarks
                .edit(program, pos, || format!("removed {}: control goes there anyway", quote(program, pos)));
            edits.delete(pos);
            landings.0[pos] = landings.at(next);
        } else if let Statement::Branch(test, _) = jump
            && next < program.end()
            && let Statement::Goto(other) = program.statement(next)
            && landings.at(next) == next
            && landings.at(next.next()) == if_taken
            && !program.has_effect(jump)
        {
            remarks.edit(program, pos, || {
                format!("reversed {}: it only leapt over {}", quote(program, pos), quote(program, next))
            });
            let reversed = Statement::Branch(program.negated(test), other);
            program.set_statement(pos, reversed);
            edits.delete(next);
        }
    }
    program.apply(edits)
}

/// A label that stands alone on its line stays, since it names a basic block.
pub(super) fn drop_unused_labels(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, mut edits) = (Flow::of(program), Edits::default());
    for (pos, statement) in program.statements() {
        if let Statement::Target(name) = statement
            && !program.is_heading(name)
            && flow.jumps_to(pos).next().is_none()
            && !form::is_second_label(program, pos)
        {
            remarks.edit(program, pos, || {
                format!("removed the name {}: nothing jumps to it", program.target_name(name))
            });
            edits.delete(pos);
        }
    }
    program.apply(edits)
}
