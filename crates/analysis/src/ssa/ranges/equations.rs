//! A system of equations over intervals, and its solution by widening and narrowing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use whilec_frontend::{ArithOp, IdVec, LogicOp, Primitive, id_type};

use crate::groups::Groups;
use crate::{Interval, Orders};

/// Any cell is widened once it has grown this often, so that solving takes linear time.
const PATIENCE: u8 = 12;

const NARROWING_SWEEPS: usize = 2;

id_type! {
    /// An unknown of the system. One that says whether a place is reached is empty if it is not.
    pub(super) Cell
}

/// The right side of the equation of a cell.
#[derive(Clone, Copy, Debug)]
pub(super) enum Equation {
    Known(Interval),
    Arith(ArithOp, [Cell; 2]),
    /// Whether the sides stand in one of the `wanted` orders. They do stand in one of the `known`.
    Compare {
        wanted: Orders,
        known: Orders,
        sides: [Cell; 2],
    },
    Logic(LogicOp, [Cell; 2]),
    Primitive(Primitive, [Cell; 2]),
    /// The values of the first that stand in one of these orders to a value of the second.
    Narrowed(Orders, [Cell; 2]),
    /// The first, if the second may be this truth value.
    Guarded(bool, [Cell; 2]),
    /// The join of these [`System::arrivals`].
    Join {
        start: u32,
        end: u32,
    },
}

/// What comes to a join on one edge. It counts only if the edge is taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub value: Cell,
    pub taken: Cell,
}

/// An equation reads only earlier cells, unless it closes a cycle.
pub(super) struct System {
    equations: IdVec<Cell, Equation>,
    pub arrivals: Vec<Arrival>,
}

impl System {
    pub fn with_capacity(cells: usize) -> System {
        System { equations: IdVec::with_capacity(cells), arrivals: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, equation: Equation) -> Cell {
        self.equations.push(equation)
    }

    pub fn add_join(&mut self, arrivals: Range<usize>) -> Cell {
        self.add(Equation::Join { start: arrivals.start as u32, end: arrivals.end as u32 })
    }

    /// A solution, close to the least.
    pub fn solve(&self) -> IdVec<Cell, Interval> {
        let count = self.equations.len();
        let mut patience = IdVec::filled(PATIENCE, count);
        let mut reads = Vec::with_capacity(2 * count + self.arrivals.len());
        for cell in self.equations.ids() {
            self.each_input(cell, |input| {
                reads.push((input, cell));
                if input >= cell {
                    patience[cell] = 0;
                }
            });
        }
        let readers = Groups::new(count, reads.iter().copied());

        // Cells are first visited in order. An earlier one that has to be visited again goes first.
        let mut values = IdVec::filled(Interval::EMPTY, count);
        let (mut unvisited, mut again) = (self.equations.ids(), BinaryHeap::new());
        let (mut is_due, mut is_too_wide) = (IdVec::filled(true, count), IdVec::filled(false, count));
        while let Some(cell) = again.pop().map(|Reverse(cell)| cell).or_else(|| unvisited.next()) {
            is_due[cell] = false;
            let (old, found) = (values[cell], self.evaluate(cell, &values));
            values[cell] = if patience[cell] == 0 { old.widen(found) } else { old.join(found) };
            is_too_wide[cell] = values[cell] != found;
            if values[cell] == old {
                continue;
            }
            patience[cell] = patience[cell].saturating_sub(1);
            for &reader in &readers[cell] {
                if !is_due[reader] {
                    is_due[reader] = true;
                    again.push(Reverse(reader));
                }
            }
        }
        // Narrowing starts where a cell has more than its equation gives, and follows the changes from there.
        is_due = is_too_wide;
        for _ in 0..NARROWING_SWEEPS {
            for cell in self.equations.ids() {
                if !std::mem::take(&mut is_due[cell]) {
                    continue;
                }
                let narrower = values[cell].meet(self.evaluate(cell, &values));
                if narrower != values[cell] {
                    values[cell] = narrower;
                    readers[cell].iter().for_each(|&reader| is_due[reader] = true);
                }
            }
        }
        values
    }

    #[inline]
    fn each_input(&self, cell: Cell, mut visit: impl FnMut(Cell)) {
        match self.equations[cell] {
            Equation::Known(_) => {}
            Equation::Join { start, end } => {
                for arrival in &self.arrivals[start as usize..end as usize] {
                    visit(arrival.value);
                    visit(arrival.taken);
                }
            }
            Equation::Arith(_, [a, b])
            | Equation::Compare { sides: [a, b], .. }
            | Equation::Logic(_, [a, b])
            | Equation::Primitive(_, [a, b])
            | Equation::Narrowed(_, [a, b])
            | Equation::Guarded(_, [a, b]) => {
                visit(a);
                visit(b);
            }
        }
    }

    fn evaluate(&self, cell: Cell, values: &IdVec<Cell, Interval>) -> Interval {
        // An operator has no value as long as one of its operands has none.
        fn strictly(
            values: &IdVec<Cell, Interval>,
            [a, b]: [Cell; 2],
            operator: impl Fn(Interval, Interval) -> Interval,
        ) -> Interval {
            if values[a].is_empty() || values[b].is_empty() {
                Interval::EMPTY
            } else {
                operator(values[a], values[b])
            }
        }
        match self.equations[cell] {
            Equation::Known(value) => value,
            Equation::Join { start, end } => {
                let arrivals = self.arrivals[start as usize..end as usize].iter();
                let taken = arrivals.filter(|arrival| !values[arrival.taken].is_empty());
                taken.fold(Interval::EMPTY, |all, arrival| all.join(values[arrival.value]))
            }
            Equation::Arith(op, cells) => strictly(values, cells, |a, b| a.apply(op, b)),
            Equation::Compare { wanted, known, sides } => strictly(values, sides, |a, b| {
                let possible = known & a.orders(b);
                Interval::truth(!(possible & !wanted).is_empty(), !(possible & wanted).is_empty())
            }),
            Equation::Logic(op, cells) => strictly(values, cells, |a, b| match op {
                LogicOp::And => {
                    Interval::truth(a.contains(0) || b.contains(0), a.contains(1) && b.contains(1))
                }
                LogicOp::Or => {
                    Interval::truth(a.contains(0) && b.contains(0), a.contains(1) || b.contains(1))
                }
            }),
            Equation::Primitive(primitive, cells) => strictly(values, cells, |a, b| {
                let constants = a.constant().zip(b.constant());
                constants.and_then(|(a, b)| primitive.apply(a, b)).map_or(Interval::ALL, Interval::exactly)
            }),
            Equation::Narrowed(orders, cells) => strictly(values, cells, |a, b| a.narrowed(orders, b)),
            Equation::Guarded(truth, cells) => {
                strictly(
                    values,
                    cells,
                    |value, test| if test.contains(truth.into()) { value } else { Interval::EMPTY },
                )
            }
        }
    }
}
