//! `coalesce`: gives both sides of a copy one name, and so drops the copy.
//!
//! ```text
//! t := x + 1; print t; x := t; print x    =>    x := x + 1; print x; print x
//! ```
//!
//! As in Chaitin's allocator, what is renamed is a [web](Webs), and it interferes with a variable if
//! either is changed while the other is live, other than by a copy between them.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::analyses::Copies;
use whilec_analysis::internal::{LiveRange, Ssa, Unfinished, Version, Webs, live_among};
use whilec_frontend::{Edits, IdVec, Pos, Program, Statement, Var};

use crate::passes::shared::ssa_form;
use crate::{Remarks, quote};

/// How many names are tried for one web in one application.
const MAX_TRIES: u8 = 4;

/// A way to drop the copy at `pos`: `web` gets the name of `other`.
struct Offer {
    pos: Pos,
    web: Version,
    other: Version,
    /// Whether `web` has had [`MAX_TRIES`] offers already.
    is_over_budget: bool,
}

/// Why a copy stays.
enum Obstacle {
    /// This block changes one side while the other is live.
    Interference(Pos),
    LongRange,
    TooManyNames,
}

pub(crate) fn coalesce_copies(program: &mut Program, remarks: &mut Remarks) -> bool {
    if !program.statements().any(|(_, block)| Copies::made_by(program, block).is_some()) {
        return false;
    }
    let Some(ssa) = ssa_form(program, remarks) else { return false };
    let webs = Webs::of(program, &ssa);
    let offers = offers(program, &ssa, &webs);
    let questions = offers.iter().filter(|offer| !offer.is_over_budget).flat_map(|offer| {
        webs.definitions(offer.web).iter().map(|definition| (definition.next(), ssa.var(offer.other)))
    });
    let live = live_among(program, &Vec::from_iter(questions));

    let (mut range, mut occupied) = (LiveRange::new(program), HashSet::<(Pos, Var)>::new());
    let (mut names, mut kept) = (HashMap::<Version, Var>::new(), HashSet::<Version>::new());
    let mut misses = Vec::new();
    for Offer { pos, web, other, is_over_budget } in offers {
        if names.contains_key(&web) || names.contains_key(&other) || kept.contains(&web) {
            continue;
        }
        let new = ssa.var(other);
        if is_over_budget {
            misses.push((pos, Obstacle::TooManyNames));
        } else if let Err(obstacle) = check_interference(program, &ssa, &webs, web, new, &mut range, &live) {
            misses.push((pos, obstacle));
        } else if range.items().iter().all(|&at| !occupied.contains(&(at, new))) {
            occupied.extend(range.items().iter().map(|&at| (at, new)));
            names.insert(web, new);
            kept.insert(other);
        }
    }

    let name = |web: Version| names.get(&web).copied().unwrap_or(ssa.var(web));
    let (mut edits, mut dropped) = (Edits::default(), HashSet::new());
    for &(pos, [target, source]) in
        webs.copies().iter().filter(|(_, [target, source])| name(*target) == name(*source))
    {
        remarks.edit(program, pos, || {
            let reason = if ssa.var(target) == ssa.var(source) {
                ""
            } else {
                ", as they never differ while both are live"
            };
            format!(
                "removed {}: both sides are called {}{reason}",
                quote(program, pos),
                program.name(name(target))
            )
        });
        edits.delete(pos);
        dropped.insert(pos);
    }
    for (pos, obstacle) in misses.into_iter().filter(|(pos, _)| !dropped.contains(pos)) {
        remarks.near_miss(program, pos, || {
            let reason = match obstacle {
                Obstacle::Interference(clash) => {
                    format!("{} changes one side while the other is live", quote(program, clash))
                }
                Obstacle::LongRange => {
                    format!("one side is live for more than the budget of {} lines", range.reach)
                }
                Obstacle::TooManyNames => {
                    format!("one side has used up its budget of {MAX_TRIES} names to try")
                }
            };
            format!("kept {}: {reason}", quote(program, pos))
        });
    }
    rename(program, &ssa, &webs, &names);
    program.apply(edits)
}

/// Copies in inner loops come first. A name from the source is kept if there is a choice.
fn offers(program: &Program, ssa: &Ssa, webs: &Webs) -> Vec<Offer> {
    let mut copies = webs.copies().to_vec();
    copies.sort_by_key(|&(pos, _)| (Reverse(ssa.cfg.loop_depth(pos)), pos));
    // Callers count on a procedure to leave the other globals alone.
    let results: HashSet<Var> = program.live_out().iter().copied().collect();
    let may_change = |var| program.signature().is_none() || !program.is_global(var) || results.contains(&var);
    let (mut tries, mut offers) = (IdVec::<Version, u8>::filled(0, ssa.len()), Vec::new());
    for (pos, [target, source]) in copies {
        let is_temporary = |web| program.is_temporary(ssa.var(web));
        let [first, second] =
            if is_temporary(target) && !is_temporary(source) { [target, source] } else { [source, target] };
        for (web, other) in [(first, second), (second, first)] {
            if webs.is_pinned(web) || ssa.var(web) == ssa.var(other) || !may_change(ssa.var(other)) {
                continue;
            }
            offers.push(Offer { pos, web, other, is_over_budget: tries[web] >= MAX_TRIES });
            tries[web] = tries[web].saturating_add(1);
        }
    }
    offers
}

/// Makes `range` where `web` is live, if it may be renamed to `new`.
fn check_interference(
    program: &Program,
    ssa: &Ssa,
    webs: &Webs,
    web: Version,
    new: Var,
    range: &mut LiveRange,
    live: &HashSet<(Pos, Var)>,
) -> Result<(), Obstacle> {
    let old = ssa.var(web);
    let copies = |pos, pair| Copies::made_by(program, program.statement(pos)) == Some(pair);
    let overwrites_new = |&pos: &Pos| live.contains(&(pos.next(), new)) && !copies(pos, (old, new));
    let overwrites_old = |pos: Pos| program.changes(program.statement(pos), new) && !copies(pos, (new, old));
    if let Some(clash) = webs.definitions(web).iter().copied().find(overwrites_new) {
        return Err(Obstacle::Interference(clash));
    }
    range.find(&ssa.cfg, webs, web, overwrites_old).map_err(|stop| match stop {
        Unfinished::Barred(clash) => Obstacle::Interference(clash),
        Unfinished::TooLong => Obstacle::LongRange,
    })
}

fn rename(program: &mut Program, ssa: &Ssa, webs: &Webs, names: &HashMap<Version, Var>) {
    let (mut used, mut defined) = (HashMap::new(), HashMap::new());
    for (&web, &name) in names {
        used.extend(webs.uses(web).iter().map(|&pos| ((pos, ssa.var(web)), name)));
        defined.extend(webs.definitions(web).iter().map(|&pos| ((pos, ssa.var(web)), name)));
    }
    let mut places: Vec<Pos> = used.keys().chain(defined.keys()).map(|&(pos, _)| pos).collect();
    places.sort_unstable();
    places.dedup();
    for pos in places {
        let name = |table: &HashMap<(Pos, Var), Var>, var| table.get(&(pos, var)).copied().unwrap_or(var);
        let block = match program.statement(pos) {
            Statement::Assign(x, value) => Statement::Assign(name(&defined, x), value),
            Statement::Read(x) => Statement::Read(name(&defined, x)),
            Statement::CallInto(results, call) => {
                Statement::CallInto(program.renaming(results, |var| name(&defined, var)), call)
            }
            other => other,
        };
        let expr = block.expr().map(|expr| program.renaming(expr, |var| name(&used, var)));
        program.set_statement(pos, expr.map_or(block, |expr| block.with_expr(expr)));
    }
}
