//! A system of equations over intervals, and its solution by widening and narrowing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;
use whilec_frontend::{ArithOp, Id, IdVec, LogicOp, Primitive, id_type};

use crate::{Interval, Orders};

/// Any cell is widened once it has grown this often, so that solving takes linear time.
const PATIENCE: u8 = 12;
const NARROWING_SWEEPS: usize = 2;

id_type! {
    /// An unknown of the system. One that says whether a place is reached is empty if it is not.
    pub(super) Cell
}

#[derive(Clone, Debug)]
pub(super) enum Equation {
    Known(Interval),
    Arith(ArithOp, [Cell; 2]),
    /// Whether the operands stand in one of the first orders. They do stand in one of the second.
    Compare(Orders, Orders, [Cell; 2]),
    Logic(LogicOp, [Cell; 2]),
    Primitive(Primitive, [Cell; 2]),
    /// The values of the first that stand in one of these orders to a value of the second.
    Narrowed(Orders, [Cell; 2]),
    /// The first, if the second may be this truth value.
    Guarded(bool, [Cell; 2]),
    /// The join of the first of each pair whose second is not empty.
    Join(Vec<[Cell; 2]>),
}

impl Equation {
    fn inputs(&self) -> &[Cell] {
        match self {
            Equation::Known(_) => &[],
            Equation::Arith(_, cells) | Equation::Compare(_, _, cells) | Equation::Logic(_, cells) => cells,
            Equation::Primitive(_, cells) | Equation::Narrowed(_, cells) | Equation::Guarded(_, cells) => {
                cells
            }
            Equation::Join(pairs) => pairs.as_flattened(),
        }
    }

    fn evaluate(&self, values: &IdVec<Cell, Interval>) -> Interval {
        match *self {
            Equation::Known(value) => value,
            Equation::Join(ref pairs) => {
                let open = pairs.iter().filter(|&&[_, way]| !values[way].is_empty());
                open.fold(Interval::EMPTY, |all, &[value, _]| all.join(values[value]))
            }
            _ if self.inputs().iter().any(|&input| values[input].is_empty()) => Interval::EMPTY,
            Equation::Arith(op, [a, b]) => values[a].apply(op, values[b]),
            Equation::Compare(wanted, known, [a, b]) => {
                let possible = known & values[a].orders(values[b]);
                Interval::truth(!(possible & !wanted).is_empty(), !(possible & wanted).is_empty())
            }
            Equation::Logic(op, cells) => {
                let deciding = op.deciding_value();
                let may_be = |truth: bool| cells.map(|cell| values[cell].contains(truth.into()));
                let (decided, undecided) = (may_be(deciding).contains(&true), may_be(!deciding) == [true; 2]);
                if deciding {
                    Interval::truth(undecided, decided)
                } else {
                    Interval::truth(decided, undecided)
                }
            }
            Equation::Primitive(primitive, [a, b]) => {
                let constants = values[a].constant().zip(values[b].constant());
                constants.and_then(|(a, b)| primitive.apply(a, b)).map_or(Interval::ALL, Interval::exactly)
            }
            Equation::Narrowed(orders, [a, b]) => values[a].narrowed(orders, values[b]),
            Equation::Guarded(truth, [a, test]) if values[test].contains(truth.into()) => values[a],
            Equation::Guarded(..) => Interval::EMPTY,
        }
    }
}

/// A solution, close to the least. An equation reads only earlier cells, unless it closes a cycle.
pub(super) fn solve(equations: &IdVec<Cell, Equation>) -> IdVec<Cell, Interval> {
    let mut readers = IdVec::<Cell, SmallVec<[Cell; 4]>>::filled(SmallVec::new(), equations.len());
    let mut patience = IdVec::filled(PATIENCE, equations.len());
    for (cell, equation) in equations.iter() {
        for &input in equation.inputs() {
            readers[input].push(cell);
            if input >= cell {
                patience[cell] = 0;
            }
        }
    }
    let mut values = IdVec::filled(Interval::EMPTY, equations.len());
    // Cells are first visited in order. An earlier one that has to be visited again goes first.
    let (mut pending, mut is_pending) = (BinaryHeap::new(), IdVec::filled(true, equations.len()));
    let mut unvisited = (0..equations.len()).map(Cell::new);
    while let Some(cell) = pending.pop().map(|Reverse(cell)| cell).or_else(|| unvisited.next()) {
        is_pending[cell] = false;
        let (old, found) = (values[cell], equations[cell].evaluate(&values));
        values[cell] = if patience[cell] == 0 { old.widen(found) } else { old.join(found) };
        if values[cell] != old {
            patience[cell] = patience[cell].saturating_sub(1);
            let idle =
                readers[cell].iter().filter(|&&reader| !std::mem::replace(&mut is_pending[reader], true));
            pending.extend(idle.map(|&reader| Reverse(reader)));
        }
    }
    for _ in 0..NARROWING_SWEEPS {
        equations
            .iter()
            .for_each(|(cell, equation)| values[cell] = values[cell].meet(equation.evaluate(&values)));
    }
    values
}
