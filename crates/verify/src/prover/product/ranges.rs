//! Conditional propagation of constants, or of intervals, on one program's graph.

use std::collections::BTreeSet;

use whilec_analysis::internal::{Interval, Orders};
use whilec_frontend::{ArithOp, CompareOp, ExprId, Id, IdVec, LogicOp, Node, Primitive, Type};

use super::Attempt;
use super::graph::{Graph, PointId, START, Step};
use super::values::Values;

/// Intervals are given up after so many visits for each point.
const VISITS_PER_POINT: usize = 100;

/// For each variable, the values that it may have.
pub(super) type Known = Values<Interval>;

/// Settles the tests that always go one way. Returns what is known before each event that is reached,
/// unless that takes too long. Without facts, a variable is a constant or may be anything.
pub(super) fn propagate(graph: &mut Graph, attempt: Attempt) -> Option<IdVec<PointId, Option<Known>>> {
    let keeps_ranges = attempt.uses_facts;
    let order = graph.postorder(|graph, point| graph.successors(point).to_vec());
    let mut ranks = IdVec::filled(0, graph.points.len());
    order.iter().rev().zip(1u32..).for_each(|(&point, rank)| ranks[point] = rank);
    let solver = Solver { graph, keeps_ranges };
    let mut before = IdVec::<PointId, Option<Known>>::filled(None, graph.points.len());
    let mut after = IdVec::<PointId, [Option<Known>; 2]>::filled([None, None], graph.points.len());
    let start = (PointId::new(START), Known::new(graph.program.var_count(), |_| Interval::ALL));
    let (mut pending, mut next) = (BTreeSet::new(), Some((0, start.clone())));
    let mut visits = 0..if keeps_ranges { VISITS_PER_POINT * graph.points.len() } else { usize::MAX };
    while let Some((from_rank, (successor, known))) = next {
        visits.next()?;
        let (event, known) = solver.follow(successor, known);
        solver.add(&mut before[event], known, ranks[event] <= from_rank);
        let known = before[event].as_ref().expect("it has been reached");
        for edge in 0..graph.successors(event).len() {
            let out = solver.pass(event, edge, known.clone());
            if out.is_some_and(|out| solver.add(&mut after[event][edge], out, false)) {
                pending.insert((ranks[event], event, edge));
            }
        }
        next = pending.pop_first().and_then(|(rank, event, edge)| {
            Some((rank, (graph.points[event].next[edge], after[event][edge].clone()?)))
        });
    }
    if keeps_ranges {
        // One step of narrowing.
        before = IdVec::filled(None, graph.points.len());
        let edges =
            after.iter().flat_map(|(event, outs)| graph.points[event].next.into_iter().zip(outs.clone()));
        for (successor, known) in edges.filter_map(|(successor, out)| Some((successor, out?))).chain([start])
        {
            let (event, known) = solver.follow(successor, known);
            solver.add(&mut before[event], known, false);
        }
    }
    for (event, outs) in after.iter().filter(|_| attempt.drops_decided_tests) {
        if matches!(graph.points[event].step, Step::Test(_)) && outs[0].is_some() != outs[1].is_some() {
            graph.settle(event, graph.points[event].next[usize::from(outs[0].is_none())]);
        }
    }
    Some(before)
}

/// The values of `a op b` as a term, which is 0 where the divisor is.
pub(super) fn arithmetic(op: ArithOp, a: Interval, b: Interval) -> Interval {
    match op.divides() && b.contains(0) {
        true if b.constant().is_some() => b,
        true => a.apply(op, b).join(Interval::exactly(0)),
        false => a.apply(op, b),
    }
}

/// Whether values that stand in one of the `possible` orders stand in a `wanted` one.
pub(super) fn truth(possible: Orders, wanted: Orders) -> Interval {
    Interval::truth(!(possible & !wanted).is_empty(), !(possible & wanted).is_empty())
}

struct Solver<'a> {
    graph: &'a Graph,
    keeps_ranges: bool,
}

impl Solver<'_> {
    fn kept(&self, values: Interval) -> Interval {
        if self.keeps_ranges || values.constant().is_some() { values } else { Interval::ALL }
    }

    /// Joins `new` into `all`, and says whether that has grown.
    fn add(&self, all: &mut Option<Known>, new: Known, widens: bool) -> bool {
        let Some(all) = all else { return all.replace(new).is_none() };
        all.differing(&new).into_iter().fold(false, |changed, var| {
            let old = all[var];
            all.set(var, self.kept(if widens { old.widen(new[var]) } else { old.join(new[var]) }));
            changed | (all[var] != old)
        })
    }

    fn follow(&self, successor: PointId, mut known: Known) -> (PointId, Known) {
        let mut event = successor;
        for (id, point) in self.graph.run_from(successor) {
            if let Step::Assign(var, expr) = point.step {
                known.set(var, self.value(expr, &known));
            }
            event = id;
        }
        (event, known)
    }

    /// What is known after `event` on this `edge`, if a run can take that.
    fn pass(&self, event: PointId, edge: usize, mut known: Known) -> Option<Known> {
        let (program, step, holds) = (&self.graph.program, self.graph.points[event].step, edge == 0);
        self.graph.changed(step).into_iter().for_each(|var| known.set(var, Interval::ALL));
        let Step::Test(test) = step else { return Some(known) };
        if !self.value(test, &known).contains(holds.into()) {
            return None;
        }
        let (true, Node::Compare(op, a, b)) = (self.keeps_ranges, program.node(test)) else {
            return Some(known);
        };
        let orders = Orders::from(if holds { op } else { op.negated() });
        for (operand, orders, other) in [(a, orders, b), (b, orders.swapped(), a)] {
            if let Node::Var(var) = program.node(operand) {
                let values = if program.type_of(var) == Type::BOOL {
                    Interval::TRUTH.meet(known[var])
                } else {
                    known[var]
                };
                known.set(
                    var,
                    Some(values.narrowed(orders, self.value(other, &known)))
                        .filter(|narrowed| !narrowed.is_empty())?,
                );
            }
        }
        Some(known)
    }

    fn value(&self, expr: ExprId, known: &Known) -> Interval {
        let operand = |operand| self.value(operand, known);
        let bit = |test| operand(test).meet(Interval::TRUTH);
        let not = |test: Interval| arithmetic(ArithOp::Sub, Interval::exactly(1), test);
        let and = |a, b| arithmetic(ArithOp::Mul, a, b);
        self.kept(match self.graph.program.node(expr) {
            Node::Num(value) | Node::Const(_, value) => Interval::exactly(value),
            Node::Bool(value) => Interval::exactly(value.into()),
            Node::Var(var) => known[var],
            Node::Neg(a) => arithmetic(ArithOp::Sub, Interval::exactly(0), operand(a)),
            Node::Arith(op, a, b) => arithmetic(op, operand(a), operand(b)),
            Node::Compare(op, a, b) if a == b => truth(CompareOp::Eq.into(), op.into()),
            Node::Compare(op, a, b) => truth(operand(a).orders(operand(b)), op.into()),
            Node::Number(inner) | Node::Checked(inner) => operand(inner),
            Node::Not(test) | Node::Primitive(Primitive::NOT, test, _) => not(bit(test)),
            Node::Logic(LogicOp::And, a, b) | Node::Primitive(Primitive::AND, a, Some(b)) => {
                and(bit(a), bit(b))
            }
            Node::Logic(LogicOp::Or, a, b) | Node::Primitive(Primitive::OR, a, Some(b)) => {
                not(and(not(bit(a)), not(bit(b))))
            }
            Node::Primitive(primitive, a, b) => {
                match operand(a).constant().zip(operand(b.unwrap_or(a)).constant()) {
                    Some((a, b)) => Interval::exactly(primitive.apply(a, b).unwrap_or(0)),
                    None => Interval::ALL,
                }
            }
            _ => Interval::ALL,
        })
    }
}
