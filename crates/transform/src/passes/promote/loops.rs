//! Register promotion: a cell whose address is invariant lives in a variable while its loop runs.
//!
//! Nothing else in the loop may mean that cell. The load before the loop must not be able to fail where the loop
//! would not: the cell has been accessed before, or the loop starts with loading it.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Access, Alias, Operation};
use whilec_frontend::{ExprId, Node, Pos, Program, Statement};

use crate::editor::{Code, Editor, form};
use crate::passes::invariants::{Invariants, Permission, lacking, permissions};
use crate::passes::memory::{Latest, Memory, use_variables};
use crate::remarks::quote_expr;
use crate::{Remarks, quote};

/// The longest loop that is looked at, and the most cells in each.
const MAX_LINES: usize = 500;
const MAX_CELLS_PER_LOOP: usize = 16;

/// An access with an invariant address, which every trip of its loop makes.
struct Candidate<'a> {
    header: Pos,
    access: &'a Access,
    /// Its index, as it can be written before the loop.
    index: ExprId,
    /// Whether an access before the loop has shown that the cell can be loaded.
    is_known: bool,
}

/// What it takes to promote a candidate.
struct Plan<'a> {
    accesses: Vec<&'a Access>,
    /// The edges out of the loop, if it stores to the cell.
    exits: Vec<(Pos, Pos)>,
    /// The test of the `while`, if the load may run only where that holds.
    guard: Option<ExprId>,
}

pub(super) fn promote_in_loops(program: &mut Program, memory: &Memory<'_>, remarks: &mut Remarks) -> bool {
    let candidates = if memory.ssa.cfg.has_loop() { candidates(program, memory) } else { Vec::new() };
    if candidates.is_empty() {
        return false;
    }
    let wishes = Vec::from_iter(candidates.iter().map(|candidate| (candidate.header, vec![candidate.index])));
    let (mut editor, mut code, can_nest) =
        (Editor::new(program), Code::new(program), program.can_nest_deeper());
    let mut replaced = BTreeMap::<Pos, HashMap<_, _>>::new();
    for (candidate, permission) in candidates.iter().zip(permissions(program, &wishes)) {
        let &Candidate { header, access, .. } = candidate;
        let array = memory.ssa.var(access.array.expect("a load or a store has an array"));
        let is_taken = |other: &&Access| {
            replaced.get(&other.pos).is_some_and(|cells| cells.contains_key(&(array, other.index)))
        };
        let plan = plan(program, memory, candidate, can_nest).and_then(|plan| match permission {
            _ if plan.accesses.iter().any(is_taken) => Err("another loop has just taken it".into()),
            Permission::Always => Ok(plan),
            Permission::IfEntered(test) => Ok(Plan { guard: Some(test), ..plan }),
            Permission::Never(input) => Err(lacking(program, input)),
        });
        let label = program[header].label;
        let plan = match plan {
            Ok(plan) => plan,
            Err(reason) => {
                remarks.near_miss(program, access.pos, || {
                    format!(
                        "kept the cell of {} in memory in the loop at {label}: {reason}",
                        quote(program, access.pos)
                    )
                });
                continue;
            }
        };
        let index = match program.node(candidate.index) {
            Node::Index(..) | Node::Address(_) => {
                program.map_operands(candidate.index, |program, inner| code.atom(program, inner))
            }
            _ => code.atom(program, candidate.index),
        };
        let load = Node::Load(program.intern(Node::Var(array)), index);
        let load = program.intern(load);
        let var = code.save(program, load);
        remarks.edit(program, access.pos, || {
            let (cell, name) = (quote_expr(program, load), program.name(var));
            format!("kept {cell} in {name} for the loop at {label}: nothing else there may mean that cell")
        });
        for block in code.take() {
            editor.add_to_preheader(header, program.new_item(access.pos, block));
        }
        plan.guard.into_iter().for_each(|test| editor.guard_loop(header, test));
        let pair = Node::Pair(index, program.intern(Node::Var(var)));
        let store = Statement::Store(array, program.intern(pair));
        for (from, to) in plan.exits {
            editor.insert_on_edge(program, Some(from), to, store);
        }
        for access in plan.accesses {
            replaced.entry(access.pos).or_default().insert((array, access.index), var);
        }
    }
    for (pos, cells) in replaced {
        use_variables(program, pos, &cells);
    }
    editor.finish(program)
}

/// One for each cell and loop. If the loop changes nothing of the array, moving a load is left to `lcm`.
fn candidates<'a>(program: &mut Program, Memory { ssa, aliases }: &'a Memory<'_>) -> Vec<Candidate<'a>> {
    let (mut walk, mut invariants, mut latest) =
        (ssa.walk(), Invariants::new(ssa), Latest::<&Access>::new(ssa));
    let (mut found, mut loops) = (Vec::new(), HashMap::new());
    while let Some(pos) = walk.step() {
        latest.enter(&walk);
        invariants.visit(program, &walk, pos);
        for access in aliases.at(pos) {
            let (Some(array), Some(address)) = (access.array, &access.address) else { continue };
            let earlier = latest.get(access);
            if let Some(header) = ssa.cfg.loop_headers(pos).next()
                && let (end_of_trip, cells) =
                    loops.entry(header).or_insert_with(|| (ssa.cfg.end_of_trip(header), HashSet::new()))
                && ssa.cfg.dominates(pos, *end_of_trip)
                && ssa.phi_of(header, ssa.var(array)).is_some()
                && address.unknowns().all(|unknown| !ssa.is_made_in_loop(unknown, header))
                && let Some(index) = invariants.before_loop(program, &walk, pos, access.index)
                && cells.len() < MAX_CELLS_PER_LOOP
                && cells.insert((ssa.var(array), address))
            {
                let is_known = earlier
                    .filter(|earlier| !ssa.cfg.is_in_loop(earlier.pos, header))
                    .is_some_and(|earlier| {
                        let since = earlier.array.expect("it is of the same array");
                        aliases.clobber(program, access, [since, array], &[Operation::Free]).is_none()
                    });
                found.push(Candidate { header, access, index, is_known });
            }
            if is_unguarded(program, pos) {
                latest.set(access, access);
            }
        }
    }
    found
}

/// Whether the block at `pos` surely makes all its accesses.
fn is_unguarded(program: &Program, pos: Pos) -> bool {
    program.statement(pos).expr().is_some_and(|expr| !program.has_guard(expr))
}

fn plan<'a>(
    program: &Program,
    memory: &'a Memory<'_>,
    candidate: &Candidate<'_>,
    can_nest: bool,
) -> Result<Plan<'a>, String> {
    let (Memory { ssa, aliases }, &Candidate { header, access, .. }) = (memory, candidate);
    let items = ssa.cfg.loop_items(header, MAX_LINES);
    let items = items.ok_or_else(|| format!("the loop has more than the budget of {MAX_LINES} lines"))?;
    let is_same =
        |other: &Access| other.operation != Operation::Free && aliases.alias(access, other) == Alias::Must;
    let accesses =
        Vec::from_iter(items.iter().flat_map(|&pos| aliases.at(pos)).filter(|other| is_same(other)));
    let is_stored = accesses.iter().any(|access| access.operation == Operation::Store);
    let conflicts = [Operation::Store, Operation::Free, Operation::Load];
    let conflicts = &conflicts[..if is_stored { 3 } else { 2 }];
    let interferes = |&pos: &Pos| {
        let may_alias = |other: &Access| !is_same(other) && aliases.alias(access, other) != Alias::No;
        aliases.at(pos).iter().any(|other| conflicts.contains(&other.operation) && may_alias(other))
            || conflicts.iter().any(|&operation| aliases.call_may(program, pos, operation, access))
    };
    if let Some(other) = items.iter().copied().find(interferes) {
        return Err(format!("{} may mean it too", quote(program, other)));
    }

    let mut exits = Vec::new();
    for &from in items.iter().filter(|_| is_stored) {
        exits.extend(
            ssa.cfg.successors(from).filter(|&to| !ssa.cfg.is_in_loop(to, header)).map(|to| (from, to)),
        );
    }
    if !exits.iter().all(|&(from, to)| ssa.flow.can_split(program, Some(from), to)) {
        return Err("the text has no place for a store on a way out".into());
    }

    // Whether the basic block at `first` would fail just as the load does, before anything is seen.
    let starts_with_load = |first: Pos| {
        let block = ssa.cfg.items(ssa.cfg.block_of(first));
        let mut unseen = block.take_while(|&pos| !program.has_effect(program.statement(pos))).take(MAX_LINES);
        let first = unseen.find_map(|pos| aliases.at(pos).iter().find(|other| is_same(other)));
        first.is_some_and(|first| {
            is_unguarded(program, first.pos)
                && (first.operation == Operation::Load || !form::cells_start_empty(program))
        })
    };
    let guard = match program.statement(header) {
        _ if candidate.is_known || !program.may_fail(access.index) || starts_with_load(header) => None,
        block @ Statement::While(test)
            if can_nest && !program.has_effect(block) && starts_with_load(header.next()) =>
        {
            Some(test)
        }
        _ => return Err("a load before the loop may fail where the loop does not".into()),
    };
    Ok(Plan { accesses, exits, guard })
}
