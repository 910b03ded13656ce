//! `unroll`: makes several trips of an innermost loop in one. It takes the first of three ways that fits.
//!
//! 1. A loop whose counters decide when it ends, and that is short enough, is unrolled *completely*.
//! 2. A *counted* loop gets a loop before it that makes K trips for one test. It then makes those that are left.
//! 3. Any other loop gets K copies of its body with all their tests, [renamed](renaming) so that copies can go.
//!
//! ```text
//! while i < n do S; i := i + 1 od    =>    u := n - 1; while i < u do S; i := i + 1; S; i := i + 1 od;
//!                                          while i < n do S; i := i + 1 od
//! ```
//!
//! An `if` round the new loop sees to it that `n - 1` does not wrap. `unroll(1)` takes only the first way.

mod renaming;

use hashbrown::HashMap;
use whilec_analysis::internal::{Bound, Orders, Polynomial, Recurrences, Ssa};
use whilec_frontend::{ArithOp, CompareOp, ExprId, Node, Pos, Program};

use self::renaming::Rotation;
use super::invariants::{Permission, lacking, permissions};
use super::shared::{NO_ROOM, room_to_grow, ssa_form_of_loops};
use crate::Remarks;
use crate::editor::{Code, Editor, LoopText, Part, Trip, drop_unreachable_code};

/// The most lines that one loop may come to.
const MAX_LINES: usize = 500;
/// Without a number, so many copies are made of a counted loop, and so many of one that rotates values.
const COUNTED_COPIES: usize = 4;
const ROTATING_COPIES: usize = 2;
/// Without a number, a longer loop than this is only unrolled completely. Its test is a small part of it.
const MAX_LINES_BY_DEFAULT: usize = 14;
/// A limit that is nearer to 0 than this does not wrap when a few steps are taken off it.
const SAFE_LIMIT: i64 = 1 << 62;
const MAX_STEP: i64 = 1 << 32;
/// How far back the start of a counter is followed.
const MAX_JOINS_PASSED: usize = 8;

enum Plan {
    Complete(Vec<Trip>),
    /// The `bound`'s tests all let the loop go on for the next `copies` trips if its counter is in `relation` to
    /// `early_limit`. That holds unless `limit` is extreme.
    Counted {
        bound: Bound,
        copies: usize,
        relation: CompareOp,
        limit: ExprId,
        early_limit: ExprId,
    },
    Repeated(usize, Rotation),
}

pub(crate) fn unroll_loops(program: &mut Program, remarks: &mut Remarks) -> bool {
    unroll(program, None, remarks)
}

pub(crate) fn unroll_loops_by(program: &mut Program, copies: usize, remarks: &mut Remarks) -> bool {
    unroll(program, Some(copies), remarks)
}

fn unroll(program: &mut Program, copies: Option<usize>, remarks: &mut Remarks) -> bool {
    let Some(ssa) = ssa_form_of_loops(program, remarks) else { return false };
    let planner = Planner { ssa: &ssa, recurrences: Recurrences::of(program, &ssa), copies };
    let (mut plans, mut room) = (Vec::new(), room_to_grow(program));
    for header in ssa.cfg.innermost_headers() {
        match planner.plan(program, header) {
            Ok((text, plan)) if plan.added_lines(&text) <= room => {
                room -= plan.added_lines(&text);
                plans.push((text, plan));
            }
            other => explain_miss(program, header, &other.err().unwrap_or(NO_ROOM.into()), remarks),
        }
    }
    if plans.is_empty() {
        return false;
    }
    let wishes = plans.iter().map(|(text, plan)| match plan {
        Plan::Counted { bound, limit, .. } => {
            (text.header, vec![*limit, program.intern(Node::Var(ssa.var(bound.counter)))])
        }
        _ => (text.header, Vec::new()),
    });
    let wishes = Vec::from_iter(wishes);
    let (mut editor, mut code) = (Editor::new(program), Code::new(program));
    for ((text, plan), permission) in plans.into_iter().zip(permissions(program, &wishes)) {
        if let Permission::Never(input) = permission {
            explain_miss(program, text.header, &lacking(program, input), remarks);
            continue;
        }
        remarks.edit(program, text.header, || {
            format!("unrolled the loop at {} {}", program[text.header].label, plan.describe(program, &ssa))
        });
        let mut parts = plan.parts(program, &ssa, &text, &mut code);
        if let Permission::IfEntered(test) = permission {
            parts = vec![Part::If(test, parts, Vec::new())];
        }
        editor.replace_loop(program, &ssa.cfg, &mut code, &text, &parts);
    }
    let changed = editor.finish(program);
    if changed {
        drop_unreachable_code(program, &mut Remarks::off());
    }
    changed
}

fn explain_miss(program: &Program, header: Pos, reason: &str, remarks: &mut Remarks) {
    remarks.near_miss(program, header, || format!("kept the loop at {}: {reason}", program[header].label));
}

struct Planner<'a> {
    ssa: &'a Ssa,
    recurrences: Recurrences<'a>,
    /// The number that the pass was given.
    copies: Option<usize>,
}

impl Planner<'_> {
    fn plan(&self, program: &mut Program, header: Pos) -> Result<(LoopText, Plan), String> {
        let text = LoopText::of(program, &self.ssa.cfg, header, MAX_LINES)?;
        if !text.is_innermost(&self.ssa.cfg) {
            return Err("it has another loop in it".into());
        } else if text.items.iter().all(|&pos| {
            program.statement(pos).expr().is_none() && !program.has_effect(program.statement(pos))
        }) {
            return Err("it does nothing".into());
        } else if text.has_continue {
            return Err("a copy of its `continue` would take a goto".into());
        } else if text.is_statement && !program.cached_for_flow(|| CanNest(program.can_nest_deeper())).0 {
            return Err("the program would nest too deeply".into());
        } else if let Some(trips) = self.all_trips(&text) {
            return Ok((text, Plan::Complete(trips)));
        }
        let lines = text.items.len();
        match self.copies {
            Some(1) => {
                return Err(format!("its trips are not known to come to at most {MAX_LINES} lines"));
            }
            Some(copies) if copies * lines > MAX_LINES => {
                return Err(format!("{copies} copies of it would be over the budget of {MAX_LINES} lines"));
            }
            None if lines > MAX_LINES_BY_DEFAULT => {
                return Err(format!(
                    "it has more than {MAX_LINES_BY_DEFAULT} lines, so little would be gained"
                ));
            }
            _ => {}
        }
        let bound = self.recurrences.bound(header).filter(|_| !text.has_break);
        if bound.as_ref().is_some_and(|bound| self.finishes_another_loop(bound, header)) {
            return Err("it only makes the trips that the loop before it leaves".into());
        }
        let plan = match bound.and_then(|bound| self.counted(program, &text, bound)) {
            Some(plan) => plan,
            None => match (self.copies, Rotation::of(program, &self.ssa.cfg, &text)) {
                (Some(copies), rotation) => Plan::Repeated(copies, rotation),
                (None, rotation) if rotation.moves_values => Plan::Repeated(ROTATING_COPIES, rotation),
                _ => {
                    return Err(
                        "no counter bounds it and no copy rotates values, so all its work would stay".into(),
                    );
                }
            },
        };
        Ok((text, plan))
    }

    /// Every trip that the loop can make, if its counters alone end it within the budget.
    fn all_trips(&self, text: &LoopText) -> Option<Vec<Trip>> {
        let (cfg, header, mut trips) = (&self.ssa.cfg, text.header, Vec::new());
        let mut lines_left = MAX_LINES;
        loop {
            let mut outcomes = HashMap::new();
            let (items, comes_back) = cfg.trip(header, lines_left, |from, edge| {
                let outcome = self.recurrences.outcome(from, header, trips.len() as i64);
                outcomes.extend(outcome.map(|holds| (from, holds)));
                outcome.is_none_or(|holds| holds == (edge == 0))
            })?;
            if outcomes.is_empty() && trips.is_empty() {
                return None;
            }
            // The arms that leave the loop are copied with it.
            let exits = text.items.iter().filter(|&&pos| !cfg.is_in_loop(pos, header)).count();
            lines_left = lines_left.checked_sub(items.len() + exits)?;
            trips.push(Trip { outcomes, ..Trip::default() });
            if !comes_back {
                return Some(trips);
            }
        }
    }

    /// Whether the counter comes from a loop that has it as its counter too, as it does after unrolling.
    fn finishes_another_loop(&self, bound: &Bound, header: Pos) -> bool {
        let ssa = self.ssa;
        let operands = |phi| ssa.operands(phi).iter().map(|&(_, operand)| operand);
        let entering = operands(bound.counter).filter(|&operand| !ssa.is_made_in_loop(operand, header));
        let mut sources = Vec::from_iter(entering);
        for index in 0..MAX_JOINS_PASSED {
            sources.extend(sources.get(index).copied().into_iter().flat_map(operands).take(MAX_JOINS_PASSED));
        }
        sources.into_iter().any(|source| {
            let other = ssa.place(source).and_then(|pos| ssa.cfg.loop_headers(pos).next());
            other.is_some_and(|other| {
                !ssa.cfg.is_in_loop(header, other)
                    && self
                        .recurrences
                        .bound(other)
                        .is_some_and(|other| ssa.var(other.counter) == ssa.var(bound.counter))
            })
        })
    }

    /// The limit as the loop's test has it, if that means the same before the loop.
    fn written_limit(&self, program: &Program, text: &LoopText, bound: &Bound) -> Option<ExprId> {
        let comparison = self.recurrences.comparison(bound.tests[0].0)?;
        let (side, _) = program
            .node(comparison.expr)
            .operands()
            .zip(&comparison.sides)
            .find(|(_, value)| **value == bound.limit)?;
        let mut is_changed = false;
        for &pos in &text.items {
            program.each_changed(program.statement(pos), |var| is_changed |= program.mentions(side, var));
        }
        (!is_changed).then_some(side)
    }

    fn counted(&self, program: &mut Program, text: &LoopText, bound: Bound) -> Option<Plan> {
        let (copies, relation) = (self.copies.unwrap_or(COUNTED_COPIES), bound.approach()?);
        // So no value between the counter and its limit is left out, and none wraps.
        let is_tame = |value: i64| (0..=MAX_STEP).contains(&value.saturating_mul(bound.step.signum()));
        let is_safe = bound.limit.constant().is_none_or(|limit| (-SAFE_LIMIT..=SAFE_LIMIT).contains(&limit));
        let makes_enough_trips = self.recurrences.passes(&bound).is_none_or(|passes| passes >= copies as u64);
        if !(is_tame(bound.step) && is_tame(bound.offset) && is_safe && makes_enough_trips) {
            return None;
        }
        let lead = (copies as i64 - 1) * bound.step + bound.offset;
        // A counter may also step over its limit, and then the new loop has to make a trip before that.
        let start = self.recurrences.counter(bound.counter, text.header).and_then(|counter| counter.start);
        if let Some((start, limit)) = start.zip(bound.limit.constant())
            && !Orders::from(relation).allows(start.cmp(&(limit - lead)))
        {
            return None;
        }
        let limit = self
            .written_limit(program, text, &bound)
            .or_else(|| Code::expression(program, self.ssa, &bound.limit))?;
        let early_limit = match bound.limit.constant() {
            Some(limit) => Code::expression(program, self.ssa, &Polynomial::number(limit - lead))?,
            None => {
                let (op, distance) = (
                    if lead > 0 { ArithOp::Sub } else { ArithOp::Add },
                    program.intern(Node::Num(lead.abs())),
                );
                program.intern(Node::Arith(op, limit, distance))
            }
        };
        Some(Plan::Counted { bound, copies, relation, limit, early_limit })
    }
}

/// [`Program::can_nest_deeper`], as the cache knows it.
struct CanNest(bool);

impl Plan {
    fn added_lines(&self, text: &LoopText) -> usize {
        match self {
            Plan::Complete(trips) => MAX_LINES.min(trips.len() * text.items.len()),
            Plan::Counted { copies, .. } | Plan::Repeated(copies, _) => copies * text.items.len(),
        }
    }

    fn describe(&self, program: &Program, ssa: &Ssa) -> String {
        match self {
            Plan::Complete(_) => "completely: its counters decide when it ends".into(),
            Plan::Counted { bound, copies, .. } => format!(
                "by {copies}: one test of {} tells that so many trips are to come, and a second loop makes the rest",
                program.name(ssa.var(bound.counter))
            ),
            Plan::Repeated(copies, rotation) if rotation.moves_values => {
                format!(
                    "by {copies}, with all its tests: its copies only rotate values, and now have names of their own"
                )
            }
            Plan::Repeated(copies, _) => {
                format!("by {copies}, with all its tests: no counter makes any needless")
            }
        }
    }

    fn parts(self, program: &mut Program, ssa: &Ssa, text: &LoopText, code: &mut Code) -> Vec<Part> {
        match self {
            Plan::Complete(trips) => vec![Part::Straight(trips)],
            Plan::Repeated(copies, rotation) => {
                vec![Part::Loop(rotation.trips(program, &ssa.cfg, text, code, copies))]
            }
            Plan::Counted { bound, copies, relation, limit, early_limit } => {
                let trip = Trip { outcomes: bound.tests.into_iter().collect(), ..Trip::default() };
                let counter = program.intern(Node::Var(ssa.var(bound.counter)));
                let go_on = Node::Compare(relation, counter, code.atom(program, early_limit));
                let mut fast = Vec::from_iter(code.take().into_iter().map(Part::Block));
                fast.push(Part::While(program.intern(go_on), vec![trip; copies]));
                if bound.limit.constant().is_none() {
                    let (op, extreme) = if bound.step > 0 {
                        (CompareOp::Gt, -SAFE_LIMIT)
                    } else {
                        (CompareOp::Lt, SAFE_LIMIT)
                    };
                    let is_safe = Node::Compare(op, limit, program.intern(Node::Num(extreme)));
                    fast = vec![Part::If(program.intern(is_safe), fast, Vec::new())];
                }
                fast.into_iter().chain([Part::Loop(vec![Trip::default()])]).collect()
            }
        }
    }
}
