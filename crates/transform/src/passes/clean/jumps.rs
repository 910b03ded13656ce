//! Jumps to jumps, jumps to the next line, and names that nothing jumps to.

use whilec_frontend::{Edits, Flow, Id, IdVec, Pos, Program, Statement, TargetId};

use crate::{Remarks, quote};

/// For each place, where control first comes to a block or to the start of a loop.
fn landings(program: &Program, flow: &Flow) -> IdVec<Pos, Pos> {
    let mut landings: IdVec<Pos, Pos> = program.positions().chain([program.end()]).collect();
    for (pos, _) in program.statements().rev().filter(|&(_, item)| is_passed(item)) {
        landings[pos] = landings[flow.successors(program, pos)[0]];
    }
    landings
}

fn is_passed(statement: Statement) -> bool {
    !statement.is_block() && statement != Statement::Repeat
}

/// Sends each jump to the end of the chain of `goto`s that it leads to, if that has an end.
pub(super) fn shorten_chains(program: &mut Program, remarks: &mut Remarks) -> bool {
    let flow = Flow::of(program);
    let landings = landings(program, &flow);
    let jumps: Vec<Pos> =
        program.positions().filter(|&pos| program.statement(pos).target().is_some()).collect();
    // For each jump that was followed, the last target of its chain. A cycle has none.
    let mut ends = IdVec::<Pos, Option<Option<TargetId>>>::filled(None, program.items().len());
    for &jump in &jumps {
        let (mut chain, mut next) = (Vec::new(), jump);
        let end = loop {
            if let Some(end) = ends[next] {
                break end;
            }
            ends[next] = Some(None);
            chain.push(next);
            match landings[flow.destination(next)] {
                to if to < program.end() && matches!(program.statement(to), Statement::Goto(_)) => next = to,
                _ => break program.statement(next).target(),
            }
        };
        chain.into_iter().for_each(|link| ends[link] = Some(end));
    }
    let mut changed = false;
    for (pos, end) in jumps.into_iter().filter_map(|pos| Some((pos, ends[pos]??))) {
        let jump = program.statement(pos);
        if jump.target() != Some(end) {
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

/// A `goto` that leads to a `return` with no operator in it becomes that.
pub(super) fn return_at_once(program: &mut Program, remarks: &mut Remarks) -> bool {
    let flow = Flow::of(program);
    let (landings, mut changed) = (landings(program, &flow), false);
    for pos in program.positions() {
        if matches!(program.statement(pos), Statement::Goto(_))
            && !program.is_implied(pos)
            && let Some(item) = program.items().get(landings[flow.destination(pos)].index())
            && let ending @ Statement::Return(value) = item.statement()
            && value.is_none_or(|value| program.operators(value) == 0)
        {
            remarks.edit(program, pos, || format!("made a return of {}: it led to one", quote(program, pos)));
            program.set_statement(pos, ending);
            changed = true;
        }
    }
    changed
}

/// Drops the jumps that go where control would go without them, from the last up, so that one which
/// only leapt over such jumps goes too. `if b goto A; goto B; A:` becomes `if not b goto B`.
pub(super) fn drop_needless_jumps(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, mut edits) = (Flow::of(program), Edits::default());
    let mut landings = landings(program, &flow);
    for pos in program.positions().rev() {
        let statement = program.statement(pos);
        if is_passed(statement) {
            landings[pos] = landings[flow.successors(program, pos)[0]];
        }
        if statement.target().is_none() && !matches!(statement, Statement::Continue | Statement::Return(None))
        {
            continue;
        }
        let (next, landing) = (pos.next(), landings[flow.destination(pos)]);
        let following = program.items().get(next.index()).map(|item| item.statement());
        let otherwise = match landings[next] {
            hop if statement.is_test()
                && hop < program.end()
                && matches!(program.statement(hop), Statement::Goto(_))
                && hop != landing =>
            {
                landings[flow.destination(hop)]
            }
            direct => direct,
        };
        match (statement, following) {
            _ if landing == otherwise && statement.expr().is_some_and(|test| program.may_fail(test)) => {
                remarks.near_miss(program, pos, || {
                    format!(
                        "kept {}: both ways are the same, but its test may read or fail",
                        quote(program, pos)
                    )
                });
            }
            _ if landing == otherwise => {
                remarks.edit(program, pos, || {
                    format!("removed {}: control goes there anyway", quote(program, pos))
                });
                edits.delete(pos);
                landings[pos] = landings[next];
            }
            (Statement::Branch(test, _), Some(Statement::Goto(other)))
                if landings[next] == next
                    && landing == landings[next.next()]
                    && !program.has_effect(statement) =>
            {
                remarks.edit(program, pos, || {
                    format!("reversed {}: it only leapt over {}", quote(program, pos), quote(program, next))
                });
                let reversed = Statement::Branch(program.negated(test), other);
                program.set_statement(pos, reversed);
                edits.delete(next);
            }
            _ => {}
        }
    }
    program.apply(edits)
}

/// Whether the name at `pos` is where the `br` above it goes on. A `jmp` just below gives it a better one.
fn is_second_label(program: &Program, pos: Pos) -> bool {
    let below = program.items().get(pos.next().index()).map(|item| item.statement());
    program.is_bril()
        && pos.previous().is_some_and(|above| program.statement(above).is_test())
        && !matches!(below, Some(Statement::Goto(_) | Statement::Target(_)))
}

/// A name that stands alone on its line stays, since it names a basic block.
pub(super) fn drop_unused_names(program: &mut Program, remarks: &mut Remarks) -> bool {
    let (flow, mut edits) = (Flow::of(program), Edits::default());
    for (pos, statement) in program.statements() {
        if let Statement::Target(name) = statement
            && !program.is_heading(name)
            && flow.jumps_to(pos).next().is_none()
            && !is_second_label(program, pos)
        {
            remarks.edit(program, pos, || {
                format!("removed the name {}: nothing jumps to it", program.target_name(name))
            });
            edits.delete(pos);
        }
    }
    program.apply(edits)
}
