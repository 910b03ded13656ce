//! Intervals hold of runs. `branch`, `sr` and the prover all rest on their arithmetic.

use std::collections::HashMap;

use whilec_analysis::internal::{Interval, Orders};
use whilec_analysis::{Entry, Options, Order, Solver, Text, lint};
use whilec_frontend::ArithOp::{Add, Div, Mul, Rem, Sub};
use whilec_frontend::CompareOp::{Eq, Ge, Gt, Le, Lt, Ne};
use whilec_frontend::{ExprId, Node, Pos, Program, Source};
use whilec_verify::Machine;
use whilec_verify::generate::{calling, tangled};

use crate::{idiomatic_programs, programs, sample_inputs, seeds};

const CORNERS: [i64; 11] = [i64::MIN, i64::MIN + 1, -7, -2, -1, 0, 1, 3, 1 << 62, i64::MAX - 1, i64::MAX];

/// Each interval between two corners, with each corner in it.
fn members() -> impl Iterator<Item = (Interval, i64)> {
    let intervals = CORNERS.into_iter().flat_map(|low| CORNERS.map(|high| Interval::new(low, high)));
    intervals.flat_map(|interval| {
        CORNERS.into_iter().filter(move |&value| interval.contains(value)).map(move |value| (interval, value))
    })
}

#[test]
fn no_operation_loses_a_value() {
    for ((left, a), (right, b)) in members().flat_map(|first| members().map(move |second| (first, second))) {
        let quotients = (b != 0).then(|| [(Div, a.wrapping_div(b)), (Rem, a.wrapping_rem(b))]);
        let results = [(Add, a.wrapping_add(b)), (Sub, a.wrapping_sub(b)), (Mul, a.wrapping_mul(b))];
        for (op, value) in results.into_iter().chain(quotients.into_iter().flatten()) {
            assert!(left.apply(op, right).contains(value), "{a} in {left} {op:?} {b} in {right}");
        }
        assert!(left.apply_unwrapped(Mul, right).is_none() || a.checked_mul(b).is_some());
        assert!(left.orders(right).allows(a.cmp(&b)));
        assert!([left.join(right), left.widen(right)].iter().all(|all| all.contains(a) && all.contains(b)));
        for (op, holds) in [(Lt, a < b), (Le, a <= b), (Gt, a > b), (Ge, a >= b), (Eq, a == b), (Ne, a != b)]
        {
            let orders = if holds { Orders::from(op) } else { !Orders::from(op) };
            assert!(
                left.narrowed(orders, right).contains(a)
                    && right.narrowed(orders.swapped(), left).contains(b)
            );
        }
    }
}

/// The value of `expr` where `machine` is. The error is for arithmetic that wraps, or may.
fn unwrapped(machine: &Machine<'_>, expr: ExprId) -> Result<Option<i64>, ()> {
    let node = machine.body().node(expr);
    let operands =
        node.operands().map(|operand| unwrapped(machine, operand)).collect::<Result<Vec<_>, _>>()?;
    let exact = match (node, &operands[..]) {
        (Node::Num(value) | Node::Const(_, value), _) => Some(value),
        (Node::Var(var), _) if !machine.body().is_array(var) => return Ok(machine.value_in_body(var)),
        (Node::Neg(_), &[Some(a)]) => a.checked_neg(),
        (Node::Arith(op, ..), &[Some(a), Some(b)]) => match op {
            Add => a.checked_add(b),
            Sub => a.checked_sub(b),
            Mul => a.checked_mul(b),
            Div => a.checked_div(b),
            Rem => a.checked_rem(b),
        },
        (Node::Neg(_) | Node::Arith(..), _) => None,
        _ => return Ok(None),
    };
    exact.map(Some).ok_or(())
}

/// Holds each variable to the table at each block that a run comes to. Says how many bounds were finite.
fn assert_runs_stay_inside(program: &Program, options: &Options) -> usize {
    let mut entries = HashMap::<(Option<&str>, Pos), Vec<Text>>::new();
    for body in program.bodies() {
        let table = Entry::find("interval").unwrap().tabulate(body, options).unwrap();
        let first = |node| (body.procedure_name(), table.graph.statements(node)[0].0);
        entries.extend(table.rows.iter().map(|row| (first(row.node), row.entry.clone())));
    }
    let mut finite = 0;
    for inputs in sample_inputs(4) {
        let (inputs, mut machine) = (inputs.suited_to(program), Machine::new(program));
        let mut world = inputs.silent_world();
        for _ in 0..300 {
            let (body, Some(pos)) = (machine.body(), machine.pos()) else { break };
            if let Some(entry) = entries.get(&(body.procedure_name(), pos)) {
                let has_numbers = body.vars().iter().any(|&var| {
                    !body.is_array(var) && ["int", "bool"].contains(&&*body.type_of(var).to_string())
                });
                assert!(
                    !entry.is_empty() || !has_numbers,
                    "a run comes to {} in\n{program}",
                    body[pos].label
                );
                for (name, bounds) in entry.iter().map(|element| element.split_once('=').unwrap()) {
                    let Some(value) = machine.value_in_body(body.find_var(name).unwrap()).map(i128::from)
                    else {
                        continue;
                    };
                    let (low, high) = bounds.trim_matches(['[', ']']).split_once(',').unwrap();
                    let range = low.parse().unwrap_or(i128::MIN)..=high.parse().unwrap_or(i128::MAX);
                    assert!(
                        range.contains(&value),
                        "{name} = {value} at {}, not {bounds}, in\n{program}",
                        body[pos].label
                    );
                    finite += usize::from(!bounds.contains("inf"));
                }
            }
            let wraps = body.statement(pos).expr().is_some_and(|expr| unwrapped(&machine, expr).is_err());
            if (wraps && !options.wrap) || machine.step(&mut world).is_err() {
                break;
            }
        }
    }
    finite
}

#[test]
fn runs_stay_inside_the_table_however_it_is_solved() {
    let mut finite = [0; 2];
    for (seed, program) in programs(150).chain(idiomatic_programs(60)) {
        for wrap in [false, true] {
            let mut options = Options::default();
            (options.wrap, options.basic_blocks) = (wrap, seed % 5 == 0);
            (options.solver, options.order) = [
                (Solver::Worklist, Order::Text),
                (Solver::Worklist, Order::Lifo),
                (Solver::Worklist, Order::Fifo),
                (Solver::RoundRobin, Order::Rpo),
            ][seed as usize % 4]
                .clone();
            finite[usize::from(wrap)] += assert_runs_stay_inside(&program, &options);
        }
    }
    assert!(finite.iter().all(|&count| count > 5000), "{finite:?}");
}

#[test]
fn no_run_gets_past_what_check_says_must_fail() {
    let mut failures = 0;
    for text in
        seeds(400).flat_map(|seed| [tangled, calling].map(|source| source(seed, 1 + seed as usize % 25)))
    {
        let (program, source) = (Program::from_text(&text).unwrap(), Source::new("p", &text));
        let mut warnings = lint(&program, &source).warnings;
        warnings.retain(|warning| {
            warning.message.contains("never holds") || warning.message.contains("out of bounds")
        });
        let spans: Vec<_> = warnings.iter().map(|warning| warning.place.as_ref().unwrap().0).collect();
        for inputs in sample_inputs(6) {
            let (mut machine, mut world) = (Machine::new(&program), inputs.silent_world());
            for _ in 0..300 {
                let (body, Some(pos)) = (machine.body(), machine.pos()) else { break };
                // A marker, and a call that is lifted out of a block, have the span of that block.
                let is_last = body
                    .positions()
                    .rfind(|&other| body[other].span == body[pos].span && body.statement(other).is_block());
                let must_fail = spans.contains(&body[pos].span) && is_last == Some(pos);
                if machine.step(&mut world).is_err() {
                    failures += usize::from(must_fail);
                    break;
                }
                assert!(!must_fail, "a run gets past {} in\n{text}", body.block_text(pos));
            }
        }
    }
    assert!(failures > 20, "{failures}");
}
