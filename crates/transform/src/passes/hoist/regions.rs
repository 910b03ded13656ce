//! Hoists what is very busy at a test and evaluated in both arms, where one assignment is not enough.
//!
//! ```text
//! if c > 0 then                            t1 := a + b;
//!   x := a + b                             if c > 0 then
//! else                               =>      x := t1
//!   while a + b > 0 do                     else
//!     a := a - 1                             while t1 > 0 do a := a - 1; t1 := a + b od
//!   od                                     fi
//! fi
//! ```
//!
//! The *region* is all that a run can reach from the test up to its first evaluation. All those
//! evaluations are replaced, and the temporary is set on every edge into the region on which it is
//! out of date. Each assignment is paid for by the replaced evaluation that it leads to.

use hashbrown::HashSet;
use whilec_frontend::{ExprId, IdVec, Node, Pos, Program, Statement, Temporaries};

use super::explain;
use super::forks::Fork;
use super::outline::Outline;
use crate::editor::Editor;
use crate::remarks::quote_expr;
use crate::witness::{contains, overwritten};
use crate::{Remarks, quote};

/// A search that fails after this many items keeps later ones out of them, so that the pass is linear.
const LONG_SEARCH: usize = 1000;

/// What keeps a search out of an item.
#[derive(Clone, Copy)]
enum Claim {
    Region,
    LongSearch,
}

pub(super) fn hoist_into_regions(
    program: &mut Program,
    outline: &Outline,
    mut forks: Vec<Fork>,
    remarks: &mut Remarks,
) -> bool {
    if remarks.is_on() {
        explain::near_misses(program, &forks, remarks);
    }
    forks.retain(|fork| fork.is_busy && !program.may_fail(fork.expr));
    if forks.is_empty() {
        return false;
    }
    let (mut editor, mut supply) = (Editor::new(program), Temporaries::new(program, "t", 1));
    let mut claimed = IdVec::filled(None, program.items().len());
    for fork @ Fork { expr, .. } in forks {
        let region = match region(program, outline, fork, &mut claimed) {
            Ok(region) => region,
            // Regions that overlap wait for the next application.
            Err(Claim::Region) => continue,
            Err(Claim::LongSearch) => {
                remarks.near_miss(program, fork.test, || {
                    let (text, test) = (quote_expr(program, expr), quote(program, fork.test));
                    format!("did not hoist {text} above {test}: an earlier search here used up the budget of {LONG_SEARCH} lines")
                });
                continue;
            }
        };
        let entries = stale_edges(program, outline, expr, &region);
        let evaluations: Vec<Pos> =
            region.into_iter().filter(|&pos| contains(program, program.statement(pos), expr)).collect();
        // With jumps, moving ever more assignments into the trip before could go on without end.
        let goes_round =
            |&(from, to): &(Option<Pos>, Pos)| from.is_some_and(|from| outline.cfg.is_retreating(from, to));
        let spreads = !outline.cfg.flow.is_structured()
            && entries.len() > evaluations.len()
            && entries.iter().any(goes_round);
        if spreads || !entries.iter().all(|&(from, to)| outline.cfg.flow.can_split(program, from, to)) {
            continue;
        }
        let temporary = supply.take(program);
        explain::hoisted_into_region(program, fork, &evaluations, temporary, remarks);
        let read = program.intern(Node::Var(temporary));
        for pos in evaluations {
            let whole = program.statement(pos).expr().expect("the block evaluates the expression");
            let replaced = program.replacing(whole, &mut |_, part| (part == expr).then_some(read));
            program.set_expr(pos, replaced);
        }
        for (from, to) in entries {
            editor.insert_on_edge(program, from, to, Statement::Assign(temporary, expr));
        }
    }
    editor.finish(program)
}

/// Claims the region of `fork`, and gives it in text order, unless some of it is claimed already.
fn region(
    program: &Program,
    outline: &Outline,
    Fork { test, expr, .. }: Fork,
    claimed: &mut IdVec<Pos, Option<Claim>>,
) -> Result<Vec<Pos>, Claim> {
    let (mut seen, mut pending) = (HashSet::new(), vec![test]);
    while let Some(pos) = pending.pop_if(|pos| claimed[*pos].is_none()) {
        if seen.insert(pos) && (pos == test || !contains(program, program.statement(pos), expr)) {
            pending.extend(outline.cfg.successors(pos));
        }
    }
    if let Some(claim) = pending.last().and_then(|&pos| claimed[pos]) {
        if seen.len() > LONG_SEARCH {
            seen.iter().for_each(|&pos| claimed[pos] = Some(Claim::LongSearch));
        }
        return Err(claim);
    }
    seen.iter().for_each(|&pos| claimed[pos] = Some(Claim::Region));
    let mut items = Vec::from_iter(seen);
    items.sort_unstable();
    Ok(items)
}

/// The edges into `region` to which some path has come from elsewhere, or has changed an operand.
fn stale_edges(
    program: &Program,
    outline: &Outline,
    expr: ExprId,
    region: &[Pos],
) -> Vec<(Option<Pos>, Pos)> {
    let is_outside = |pos: &Pos| region.binary_search(pos).is_err();
    let predecessors = |to: Pos| outline.cfg.predecessors(to);
    // Looking no higher than the region keeps the search short.
    let top = region.iter().map(|&pos| outline.ranks[pos]).min().flatten();
    let (mut between, mut spoiled) = (HashSet::new(), Vec::new());
    let mut pending: Vec<Pos> = region.iter().flat_map(|&pos| predecessors(pos).flatten()).collect();
    while let Some(pos) = pending.pop() {
        if outline.ranks[pos] < top || overwritten(program, program.statement(pos), expr).is_some() {
            spoiled.push(pos);
        } else if is_outside(&pos) && between.insert(pos) {
            pending.extend(predecessors(pos).flatten());
        }
    }
    let mut stale = HashSet::new();
    while let Some(pos) = spoiled.pop() {
        if stale.insert(pos) {
            spoiled.extend(outline.cfg.successors(pos).filter(|next| between.contains(next)));
        }
    }
    let edges = region.iter().flat_map(|&to| predecessors(to).map(move |from| (from, to)));
    let mut known = HashSet::new();
    edges.filter(|&edge| edge.0.is_none_or(|from| stale.contains(&from)) && known.insert(edge)).collect()
}
