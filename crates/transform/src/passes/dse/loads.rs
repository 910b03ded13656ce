//! A load gives what the nearest dominating access of its cell has stored or loaded, if nothing between the two
//! may store to the cell or free it. It then cannot fail either, since that access did not.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use whilec_analysis::internal::{Access, Clobber, MAX_VERSIONS_PASSED, Operation, Version, Walk};
use whilec_frontend::{Edits, ExprId, Node, Pos, Program, Statement, Temporaries, Var};

use crate::passes::memory::{Latest, Memory};
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

/// A store, or an assignment of a load.
#[derive(Clone, Copy)]
struct Source {
    pos: Pos,
    /// The version of the array that it leaves.
    array: Version,
    /// The variable that has the value, if one does.
    holder: Option<Version>,
}

pub(super) fn reuse_values(program: &mut Program, memory: &Memory<'_>, remarks: &mut Remarks) -> bool {
    let Memory { ssa, aliases } = memory;
    let (mut walk, mut latest) = (ssa.walk(), Latest::<Source>::new(ssa));
    let (mut supply, mut saved) = (Temporaries::new(program, "u", 0), BTreeMap::<Pos, Var>::new());
    let mut replaced = BTreeMap::<Pos, HashMap<ExprId, ExprId>>::new();
    while let Some(pos) = walk.step() {
        latest.enter(&walk);
        for load in aliases.at(pos).iter().filter(|access| access.operation == Operation::Load) {
            let (Some(source), Some(array)) = (latest.get(load), load.array) else { continue };
            let changes = [Operation::Store, Operation::Free];
            if let Some(clobber) = aliases.clobber(program, load, [source.array, array], &changes) {
                explain_miss(program, load, source, clobber, remarks);
                continue;
            }
            let value = match (
                source.holder.filter(|&holder| walk.is_current(holder)),
                stored_value(program, source.pos),
            ) {
                (Some(holder), _) => Node::Var(ssa.var(holder)),
                (_, Some(value)) if let literal @ Node::Num(_) = program.node(value) => literal,
                _ => Node::Var(
                    *saved
                        .entry(source.pos)
                        .or_insert_with(|| supply.take_typed(program, program.value_type(load.value))),
                ),
            };
            let value = program.intern(value);
            remarks.edit(program, pos, || {
                let [old, new] = [load.value, value].map(|expr| quote_expr(program, expr));
                let (block, label) = (quote(program, pos), program[source.pos].label);
                format!("replaced {old} by {new} in {block}: nothing has changed the cell since {label}")
            });
            replaced.entry(pos).or_default().insert(load.value, value);
        }
        if let Some(access) = aliases.at(pos).last()
            && let Some(source) = as_source(program, memory, &walk, access)
        {
            latest.set(access, source);
        }
    }
    for (&pos, values) in &replaced {
        let expr = program.statement(pos).expr().expect("the block has the load");
        let rewritten = program.replacing(expr, &mut |_, part| values.get(&part).copied());
        program.set_expr(pos, rewritten);
    }
    let mut edits = Edits::default();
    for (pos, temporary) in saved {
        save(program, pos, temporary, &mut edits);
    }
    program.apply(edits);
    !replaced.is_empty()
}

fn stored_value(program: &Program, pos: Pos) -> Option<ExprId> {
    let Statement::Store(_, pair) = program.statement(pos) else { return None };
    program.node(pair).operands().last()
}

fn as_source(program: &Program, memory: &Memory<'_>, walk: &Walk<'_>, access: &Access) -> Option<Source> {
    let pos = access.pos;
    match (access.operation, program.statement(pos)) {
        (Operation::Store, _) => {
            let holder =
                if let Node::Var(var) = program.node(access.value) { Some(walk.version(var)) } else { None };
            Some(Source { pos, array: memory.aliases.version_after(pos, access)?, holder })
        }
        (Operation::Load, Statement::Assign(_, value)) if value == access.value => {
            Some(Source { pos, array: access.array?, holder: memory.ssa.made_by(pos).next_back() })
        }
        _ => None,
    }
}

/// Gives `temporary` the value that the block at `pos` stores or loads.
fn save(program: &mut Program, pos: Pos, temporary: Var, edits: &mut Edits) {
    let (block, saved) = (program.statement(pos), program.intern(Node::Var(temporary)));
    let expr = block.expr().expect("an access has an expression");
    let (value, rest) = match program.node(expr) {
        Node::Pair(index, value) => (value, program.intern(Node::Pair(index, saved))),
        _ => (expr, saved),
    };
    edits.insert_before(pos, program.new_item(pos, Statement::Assign(temporary, value)));
    program.set_expr(pos, rest);
}

fn explain_miss(program: &Program, load: &Access, source: Source, clobber: Clobber, remarks: &mut Remarks) {
    remarks.near_miss(program, load.pos, || {
        let reason = match clobber {
            Clobber::At(pos) => format!("{} may change it", quote(program, pos)),
            Clobber::TooFar => {
                format!("more than the budget of {MAX_VERSIONS_PASSED} stores and joins lie between")
            }
        };
        let (text, label) = (quote_expr(program, load.value), program[source.pos].label);
        format!("kept {text} in {}: the cell is known at {label}, but {reason}", quote(program, load.pos))
    });
}
