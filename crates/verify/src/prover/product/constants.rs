//! Conditional constant propagation on one program's graph.

use std::collections::BTreeSet;

use whilec_frontend::{ArithOp, ExprId, Id, IdVec, Node, Program};

use super::graph::{Graph, PointId, START, Step};
use super::values::Values;
use crate::machine::{arithmetic, holds};

/// For each variable, its value if that is the same in every run.
pub(super) type Known = Values<Option<i64>>;

/// Settles the tests that always go one way. Returns what is known before each event that is reached.
pub(super) fn propagate(graph: &mut Graph) -> IdVec<PointId, Option<Known>> {
    let order = graph.postorder(|graph, point| graph.ways(point).to_vec());
    let mut ranks = IdVec::filled(0, graph.points.len());
    order.iter().rev().zip(0u32..).for_each(|(&point, rank)| ranks[point] = rank);
    let mut before = IdVec::<PointId, Option<Known>>::filled(None, graph.points.len());
    let mut pending = BTreeSet::new();
    let mut ways = vec![(PointId::new(START), Known::new(graph.program.var_count(), |_| None))];
    loop {
        for (way, known) in ways.drain(..) {
            let (event, known) = follow(graph, way, known);
            let has_changed = match &mut before[event] {
                Some(old) => old.differing(&known).into_iter().fold(false, |changed, var| {
                    let was_known = old[var].is_some();
                    old.set(var, None);
                    changed | was_known
                }),
                unreached => unreached.replace(known).is_none(),
            };
            pending.extend(has_changed.then_some((ranks[event], event)));
        }
        let Some((_, event)) = pending.pop_first() else { break };
        let mut known = before[event].clone().expect("it has been reached");
        let possible = decided(graph, event, &known).map_or(graph.ways(event).to_vec(), |way| vec![way]);
        graph.changed(graph.points[event].step).into_iter().for_each(|var| known.set(var, None));
        ways.extend(possible.into_iter().map(|way| (way, known.clone())));
    }
    for (event, known) in before.iter() {
        if let Some(way) = known.as_ref().and_then(|known| decided(graph, event, known)) {
            graph.settle(event, way);
        }
    }
    before
}

fn follow(graph: &Graph, way: PointId, mut known: Known) -> (PointId, Known) {
    let mut event = way;
    for (id, point) in graph.run_from(way) {
        if let Step::Assign(var, expr) = point.step {
            known.set(var, value(&graph.program, expr, &known));
        }
        event = id;
    }
    (event, known)
}

fn decided(graph: &Graph, event: PointId, known: &Known) -> Option<PointId> {
    let Step::Test(test) = graph.points[event].step else { return None };
    Some(graph.points[event].next[usize::from(value(&graph.program, test, known)? == 0)])
}

fn value(program: &Program, expr: ExprId, known: &Known) -> Option<i64> {
    let operand = |operand| value(program, operand, known);
    match program.node(expr) {
        Node::Num(value) | Node::Const(_, value) => Some(value),
        Node::Primitive(primitive, a, b) => {
            primitive.apply(operand(a)?, operand(b.unwrap_or(a))?).or(Some(0))
        }
        Node::Bool(value) => Some(value.into()),
        Node::Var(var) => known[var],
        Node::Neg(a) => arithmetic(ArithOp::Sub, 0, operand(a)?),
        // No run goes on after a zero divisor, so any value will do. The terms take 0.
        Node::Arith(op, a, b) => arithmetic(op, operand(a)?, operand(b)?).or(Some(0)),
        Node::Compare(op, a, b) => Some(holds(op, operand(a)?, operand(b)?).into()),
        Node::Number(inner) | Node::Checked(inner) => operand(inner),
        Node::Not(test) => Some(1 - operand(test)?),
        Node::Logic(op, a, b) => {
            let (operands, deciding) = ([operand(a), operand(b)], Some(op.deciding_value().into()));
            if operands.contains(&deciding) { deciding } else { operands[0].and(operands[1]) }
        }
        _ => None,
    }
}
