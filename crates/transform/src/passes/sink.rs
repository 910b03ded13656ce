//! `sink`: partial dead code elimination, after Knoop, Rüthing and Steffen. An assignment moves down
//! to the paths that use it.
//!
//! ```text
//! x := a * b; if c > 0 then print x fi    =>    if c > 0 then x := a * b; print x fi
//! ```
//!
//! ```text
//! delayed(n)   = n neither uses nor changes x, changes no operand, and each predecessor is the assignment or delayed
//! insert(p, n) = p is the assignment or delayed, n is not delayed, and x is live at n
//! ```
//!
//! It is delayed only as long as some path may yet do without it. One that no path uses is left to `dce`.

use hashbrown::HashSet;
use smallvec::SmallVec;
use whilec_analysis::Dominance;
use whilec_analysis::internal::{Region, live_among, partially_dead_assignments};
use whilec_frontend::{Edits, ExprId, Flow, Id, Pos, Program, Statement, Var};

use crate::remarks::{labels, risk};
use crate::{Remarks, quote};

/// `x := value`
#[derive(Clone, Copy)]
struct Assignment {
    pos: Pos,
    x: Var,
    value: ExprId,
}

pub(crate) fn sink_assignments(program: &mut Program, remarks: &mut Remarks) -> bool {
    let flow = Flow::of(program);
    let mut edits = Edits::default();
    for (pos, edges) in destinations(program, &flow, remarks) {
        remarks.edit(program, pos, || {
            let ways = labels(program, &Vec::from_iter(edges.iter().map(|&(from, _)| from)));
            format!("moved {} down to after {ways}: the other paths do not use it", quote(program, pos))
        });
        edits.delete(pos);
        let mut original = Some(program[pos]);
        for (from, to) in edges {
            edits.insert_item_on_edge(program, &flow, Some(from), to, |program, _| {
                original.take().unwrap_or_else(|| program.new_item(pos, program.statement(pos)))
            });
        }
    }
    program.apply(edits)
}

/// The assignments that are to move, each with the edges that it goes to.
fn destinations(program: &Program, flow: &Flow, remarks: &mut Remarks) -> Vec<(Pos, Vec<(Pos, Pos)>)> {
    let graph = Graph { program, flow, dominance: Dominance::of(program, flow) };
    let (mut delayed, mut worthwhile) = (Region::new(program), Region::new(program));
    let (mut assignments, mut questions) = (Vec::new(), Vec::new());
    for pos in partially_dead_assignments(program).into_iter().rev() {
        let Statement::Assign(x, value) = program.statement(pos) else { continue };
        let is_worth_asking = !program.may_fail(value) || (remarks.is_on() && !program.node(value).is_call());
        if is_worth_asking && graph.dominance.is_reached(pos) {
            if !graph.delay(Assignment { pos, x, value }, &mut delayed) {
                remarks.near_miss(program, pos, || {
                    let (block, lines) = (quote(program, pos), delayed.reach());
                    format!("looked no further for a place for {block}: the search stopped at its budget of {lines} lines")
                });
            }
            let frontier = graph.frontier(pos, &delayed);
            if frontier.len() > 1 {
                assignments.push(Assignment { pos, x, value });
                questions.extend(frontier.into_iter().map(|(_, to)| (to, x)));
            }
        }
    }
    let live: HashSet<(Pos, Var)> = live_among(program, flow, &questions);

    let mut found = Vec::new();
    for assignment @ Assignment { pos, x, value } in assignments {
        graph.delay(assignment, &mut delayed);
        let (used, dead): (Vec<_>, Vec<_>) =
            graph.frontier(pos, &delayed).into_iter().partition(|&(_, to)| live.contains(&(to, x)));
        if used.is_empty() || dead.is_empty() {
            continue;
        }
        let is_delayed = |from: &Pos| delayed.contains(*from);
        worthwhile.flood_fully(dead.iter().map(|&(from, _)| from).filter(is_delayed), |at| {
            graph.dominance.sources(at).flatten().filter(is_delayed)
        });
        let mut edges = graph.frontier(pos, &worthwhile);
        edges.retain(|&(_, to)| delayed.contains(to) || live.contains(&(to, x)));
        let has_no_place = |&(from, to): &(Pos, Pos)| {
            !flow.can_split(program, Some(from), to) || flow.split_needs_jump(program, from, to)
        };
        let obstacle = match program.may_fail(value) {
            true => Some(risk(program, program.statement(pos))),
            false => edges
                .iter()
                .any(has_no_place)
                .then_some("one that does has no place for it without a new jump"),
        };
        match obstacle {
            Some(reason) => remarks.near_miss(program, pos, || {
                format!("kept {}: some paths do not use it, but {reason}", quote(program, pos))
            }),
            None => found.push((pos, edges)),
        }
    }
    found
}

struct Graph<'a> {
    program: &'a Program,
    flow: &'a Flow,
    dominance: Dominance,
}

impl Graph<'_> {
    /// Makes `delayed` the items that `assignment` can move past. Says whether all were within reach.
    fn delay(&self, Assignment { pos, x, value }: Assignment, delayed: &mut Region) -> bool {
        let (program, mut involved) = (self.program, SmallVec::<[Var; 4]>::from_elem(x, 1));
        program.each_var(value, &mut |var| involved.push(var));
        involved.sort_unstable();
        let lets_pass = |&at: &Pos| {
            let Some(block) = program.items().get(at.index()).map(|item| item.statement()) else {
                return false;
            };
            let mut passes = true;
            program.each_use(block, |var| passes &= var != x);
            program.each_changed(block, |var| passes &= involved.binary_search(&var).is_err());
            passes
        };
        let successors = |at: Pos| self.flow.successors(program, at);
        let is_complete = delayed.flood(successors(pos).into_iter().filter(lets_pass), |at| {
            successors(at).into_iter().filter(lets_pass)
        });
        delayed.keep_largest(
            |set, at| {
                self.dominance
                    .sources(at)
                    .all(|from| from.is_some_and(|from| from == pos || set.contains(from)))
            },
            successors,
        );
        is_complete
    }

    /// The edges that leave `region`, or the assignment at `pos` for elsewhere.
    fn frontier(&self, pos: Pos, region: &Region) -> Vec<(Pos, Pos)> {
        let edges =
            |from: Pos| self.flow.successors(self.program, from).into_iter().map(move |to| (from, to));
        let mut frontier: Vec<(Pos, Pos)> =
            region.iter().chain([pos]).flat_map(edges).filter(|&(_, to)| !region.contains(to)).collect();
        frontier.sort_unstable();
        frontier.dedup();
        frontier
    }
}
