//! Hoists what is very busy at an `if` and evaluated in both arms, where one assignment to the
//! temporary is not enough.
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
//! The *region* is all that a run can reach from the `if` up to its first evaluation. All those
//! evaluations are replaced, and the temporary is set on every way into the region on which it is
//! out of date. Each assignment is paid for by the replaced evaluation that it leads to.

use std::cmp::Reverse;

use hashbrown::HashSet;
use whilec_analysis::analyses::VeryBusyExpressions;
use whilec_analysis::sparse::sweep_blocks;
use whilec_analysis::{Direction, ExprFact, Expressions};
use whilec_frontend::{Edits, ExprId, Flow, IdVec, Node, Pos, Program, Statement, Temporaries};

use crate::remarks::{labels, quote_expr};
use crate::witness::{Witnesses, contains, overwritten};
use crate::{Remarks, quote};

/// An expression that both arms of the `if` at `test` evaluate somewhere.
struct Candidate {
    test: Pos,
    expr: ExprId,
    is_busy: bool,
}

pub(super) fn hoist_across_joins(program: &mut Program, remarks: &mut Remarks) -> bool {
    let mut candidates = candidates(program);
    if remarks.is_on() {
        explain_near_misses(program, &candidates, remarks);
    }
    candidates.retain(|candidate| candidate.is_busy && !program.may_fail(candidate.expr));
    if candidates.is_empty() {
        return false;
    }
    let (flow, mut supply) = (Flow::of(program), Temporaries::new(program, "t", 1));
    let (mut edits, mut claimed) = (Edits::default(), HashSet::new());
    for Candidate { test, expr, .. } in candidates {
        // Regions that overlap wait for the next application.
        let Some(region) = Region::find(program, &flow, test, expr, &claimed) else { continue };
        let (ways_in, evaluations) = (region.ways_in(), region.evaluations());
        claimed.extend(region.items);

        let temporary = supply.take(program);
        remarks.edit(program, test, || {
            let (text, name, at) = (quote_expr(program, expr), program.name(temporary), quote(program, test));
            let blocks = labels(program, &evaluations);
            format!("hoisted {text} into {name}: it is very busy at {at}, and this replaces the evaluations at {blocks}; {name} is set on each way to them")
        });
        let read = program.intern(Node::Var(temporary));
        for pos in evaluations {
            let whole = program.statement(pos).expr().expect("the block evaluates the expression");
            let replaced = replace(program, whole, expr, read);
            program.set_expr(pos, replaced);
        }
        for (pos, needs_else) in ways_in {
            let statements =
                needs_else.then_some(Statement::Else).into_iter().chain([Statement::Assign(temporary, expr)]);
            statements.for_each(|statement| edits.insert_before(pos, program.new_item(pos, statement)));
        }
    }
    program.apply(edits)
}

fn replace(program: &mut Program, whole: ExprId, part: ExprId, by: ExprId) -> ExprId {
    if whole == part {
        by
    } else {
        program.map_operands(whole, |program, operand| replace(program, operand, part, by))
    }
}

/// In text order, and for each `if` the larger expressions first.
fn candidates(program: &Program) -> Vec<Candidate> {
    let expressions = Expressions::repeated(program).sparing_inputs(program);
    let mut candidates = Vec::new();
    let mut latest = IdVec::<ExprFact, Option<Pos>>::filled(None, expressions.len());
    // The tests that are open, each with its `else` once that is passed.
    let mut open: Vec<(Pos, Option<Pos>)> = Vec::new();
    for (pos, statement) in program.statements() {
        expressions.evaluated_at(program, pos, statement, None, |fact| {
            let Some(earlier) = latest[fact].replace(pos) else { return };
            if let Some(&(test, Some(split))) =
                open[..open.partition_point(|&(test, _)| test < earlier)].last()
                && earlier < split
            {
                candidates.push(Candidate { test, expr: expressions.expr(fact), is_busy: false });
            }
        });
        match (statement, open.last_mut()) {
            (Statement::If(_) | Statement::While(_), _) => open.push((pos, None)),
            (Statement::Else, Some((_, split))) => *split = Some(pos),
            (Statement::Fi | Statement::Od, _) => drop(open.pop()),
            _ => {}
        }
    }
    if !candidates.is_empty() {
        candidates.sort_by_key(|candidate| (candidate.test, Reverse(program.operators(candidate.expr))));
        let mut pending = candidates.iter_mut().rev().peekable();
        sweep_blocks(&VeryBusyExpressions::new(program, &expressions), |pos, _, busy_at_exit| {
            while let Some(candidate) = pending.next_if(|candidate| candidate.test == pos) {
                candidate.is_busy =
                    expressions.fact(candidate.expr).is_some_and(|fact| busy_at_exit.contains(fact));
            }
        });
    }
    candidates
}

struct Region<'a> {
    program: &'a Program,
    flow: &'a Flow,
    test: Pos,
    expr: ExprId,
    /// In text order.
    items: Vec<Pos>,
}

impl<'a> Region<'a> {
    fn find(
        program: &'a Program,
        flow: &'a Flow,
        test: Pos,
        expr: ExprId,
        claimed: &HashSet<Pos>,
    ) -> Option<Self> {
        let mut region = Region { program, flow, test, expr, items: Vec::new() };
        let (mut seen, mut pending) = (HashSet::new(), vec![test]);
        while let Some(pos) = pending.pop() {
            if claimed.contains(&pos) {
                return None;
            }
            if seen.insert(pos) && region.passes_through(pos) {
                pending.extend(flow.successors(program, pos));
            }
        }
        region.items.extend(seen);
        region.items.sort_unstable();
        Some(region)
    }

    fn passes_through(&self, pos: Pos) -> bool {
        pos == self.test || !contains(self.program, self.program.statement(pos), self.expr)
    }

    fn has(&self, pos: Pos) -> bool {
        self.items.binary_search(&pos).is_ok()
    }

    fn evaluations(&self) -> Vec<Pos> {
        self.items
            .iter()
            .copied()
            .filter(|&pos| contains(self.program, self.program.statement(pos), self.expr))
            .collect()
    }

    /// Before which items the temporary has to be set, and whether that takes a new `else` arm.
    fn ways_in(&self) -> Vec<(Pos, bool)> {
        let mut ways = Vec::new();
        for &pos in &self.items {
            for (index, from) in self.flow.predecessors(self.program, pos).into_iter().enumerate() {
                match from {
                    _ if self.is_up_to_date_after(from) => {}
                    Some(marker) if index > 0 && !self.program.statement(marker).is_test() => {
                        ways.push((marker, false))
                    }
                    _ => ways.push((pos, index > 0)),
                }
            }
        }
        ways
    }

    /// Whether every path to the exit of `from` has come from the region and assigned no operand.
    fn is_up_to_date_after(&self, from: Option<Pos>) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![from]);
        while let Some(next) = pending.pop() {
            // Looking no higher than the region keeps the search short.
            let Some(pos) = next.filter(|&pos| pos >= self.items[0]) else { return false };
            if overwritten(self.program, self.program.statement(pos), self.expr).is_some() {
                return false;
            }
            if !self.has(pos) && seen.insert(pos) {
                pending.extend(self.flow.predecessors(self.program, pos));
            }
        }
        true
    }
}

fn explain_near_misses(program: &Program, candidates: &[Candidate], remarks: &mut Remarks) {
    let mut witnesses = Witnesses::new(program);
    let mut told: Option<&Candidate> = None;
    for candidate @ &Candidate { test, expr, is_busy } in candidates {
        let is_part = told.is_some_and(|whole| whole.test == test && program.contains(whole.expr, expr));
        if is_part || (is_busy && !program.may_fail(expr)) {
            continue;
        }
        told = Some(candidate);
        let blocks = |statement: Statement| match statement {
            _ if !is_busy => overwritten(program, statement, expr).is_some(),
            _ => matches!(
                statement,
                Statement::Print(_) | Statement::PrintText(_) | Statement::Read(_) | Statement::While(_)
            ),
        };
        let nearest = witnesses.nearest(test, Direction::Forward, |statement| {
            blocks(statement) || contains(program, statement, expr)
        });
        let blocker = nearest.into_iter().find(|&pos| !contains(program, program.statement(pos), expr));
        let reason = match (is_busy, blocker.map(|pos| quote(program, pos))) {
            (true, Some(barrier)) => {
                format!("it is very busy, but it may fail, so it may not move above {barrier}")
            }
            (true, None) => {
                "it is very busy, but it may fail, and not every path comes straight to it".to_string()
            }
            (false, Some(killer)) => format!("it is not very busy, since {killer} can come first"),
            (false, None) => "it is not very busy, since some path does not evaluate it".to_string(),
        };
        remarks.near_miss(program, test, || {
            format!(
                "did not hoist {} from the arms of {}: {reason}",
                quote_expr(program, expr),
                quote(program, test)
            )
        });
    }
}
