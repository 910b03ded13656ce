//! A store is dead if every path from it overwrites the cell, frees it or ends before anything may load it.
//!
//! If the store may fail, only a store to the same cell can make up for it, and only before anything is seen.

use hashbrown::HashSet;
use whilec_analysis::internal::{Access, Alias, Operation};
use whilec_frontend::{Edits, Pos, Program};

use crate::passes::memory::Memory;
use crate::remarks::risk;
use crate::{Remarks, quote};

/// How many lines are looked at from each store.
const MAX_LINES: usize = 256;

enum Fate {
    /// Its value may be wanted, as far as the budget shows.
    Live,
    /// On every path, another store to the cell comes before anything is seen.
    Overwritten,
    Dead,
}

pub(super) fn delete_dead_stores(program: &mut Program, memory: &Memory<'_>, remarks: &mut Remarks) -> bool {
    let (aliases, mut edits) = (&memory.aliases, Edits::default());
    for pos in program.positions() {
        let Some(store) = aliases.at(pos).last().filter(|access| access.operation == Operation::Store) else {
            continue;
        };
        let (reason, can_go) = match fate(program, memory, store) {
            Fate::Overwritten => ("the cell is overwritten before any load", true),
            Fate::Live if aliases.may_be_loaded(store) => continue,
            _ => {
                let cannot_fail =
                    store.array.is_some_and(|array| aliases.is_allocated(program, store, array));
                ("no load can find its value", cannot_fail)
            }
        };
        if !can_go || program.may_fail(store.value) {
            remarks.near_miss(program, pos, || {
                format!(
                    "kept {}: {reason}, but {}",
                    quote(program, pos),
                    risk(program, program.statement(pos))
                )
            });
            continue;
        }
        remarks.edit(program, pos, || format!("removed {}: {reason}", quote(program, pos)));
        edits.delete(pos);
    }
    program.apply(edits)
}

fn fate(program: &Program, Memory { ssa, aliases }: &Memory<'_>, store: &Access) -> Fate {
    let (Some(address), Some(array)) = (&store.address, store.array) else { return Fate::Live };
    let (mut seen, mut is_seen_first) = (HashSet::new(), false);
    let mut pending: Vec<(Pos, Pos)> = ssa.cfg.successors(store.pos).map(|next| (store.pos, next)).collect();
    while let Some((from, pos)) = pending.pop() {
        is_seen_first |= pos == program.end() || ssa.cfg.is_retreating(from, pos);
        if pos == program.end() && program.live_out().contains(&ssa.var(array)) {
            return Fate::Live;
        } else if pos == program.end() || !seen.insert(pos) {
            continue;
        } else if seen.len() > MAX_LINES {
            return Fate::Live;
        }
        // Beyond a new value of one of its unknowns, the same address is another cell.
        let moves_address = address.unknowns().any(|unknown| ssa.place(unknown) == Some(pos));
        if moves_address || aliases.may(program, pos, Operation::Load, store) {
            return Fate::Live;
        }
        is_seen_first |= program.has_effect(program.statement(pos));
        let ends_value =
            |other: &Access| other.operation != Operation::Load && aliases.alias(store, other) == Alias::Must;
        if !aliases.at(pos).iter().any(ends_value) {
            pending.extend(ssa.cfg.successors(pos).map(|next| (pos, next)));
        }
    }
    if is_seen_first { Fate::Dead } else { Fate::Overwritten }
}
