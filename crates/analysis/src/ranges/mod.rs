//! The interval of each value, and the tests that can go only one way.
//!
//! It is Wegman and Zadeck's conditional constant propagation, on intervals and value numbers: no edge
//! is taken to be possible until it is shown to be. Behind a test, its operands are narrowed, and how
//! they stand to each other is remembered.

mod accesses;
mod cells;

use hashbrown::HashMap;
use whilec_frontend::{ArithOp, CompareOp, Id, IdVec, LogicOp, Pos, Primitive, Program, Statement};

use self::cells::{Cell, Equation};
use crate::numbering::Term;
use crate::{Interval, Number, Numbering, Orders, Scoped, Ssa, Version};

/// How far down a term is followed.
const MAX_DEPTH: usize = 6;
/// The most items between a join and a test that is judged for each way into the join.
const MAX_ITEMS_BEFORE_TEST: usize = 10;

/// A test that goes just one way for control that comes by one edge to a join shortly before it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shortcut {
    /// Where the edge starts.
    pub from: Pos,
    /// Where it ends. Only labels and plain blocks stand between here and the test.
    pub join: Pos,
    /// The test.
    pub test: Pos,
    /// Whether it then holds.
    pub holds: bool,
}

/// What is known of the values of one body.
#[derive(Clone, Debug)]
pub struct Ranges {
    values: IdVec<Cell, Interval>,
    of_version: IdVec<Version, Cell>,
    /// For each test and each assertion: whether it is reached, and its value.
    tests: IdVec<Pos, Option<[Cell; 2]>>,
    /// The intervals of the two sides of each test that is a comparison.
    sides: HashMap<Pos, [Cell; 2]>,
    /// Each index that is surely evaluated: its block, whether that is reached, its value, and the length.
    accesses: Vec<(Pos, [Cell; 3])>,
    /// Each edge, join and test, with the same two cells for that edge alone.
    shortcuts: Vec<([Pos; 3], [Cell; 2])>,
}

impl Ranges {
    /// Solves `program`.
    pub fn of(program: &Program, ssa: &Ssa) -> Ranges {
        Ranges::solve(program, ssa, false, MAX_ITEMS_BEFORE_TEST)
    }

    /// The same, and the [indices](Self::out_of_bounds) too.
    pub(crate) fn with_indices(program: &Program, ssa: &Ssa) -> Ranges {
        Ranges::solve(program, ssa, true, MAX_ITEMS_BEFORE_TEST)
    }

    /// The shortcuts that [`Self::shortcuts`] leaves out, since their tests are too far from their joins.
    pub fn distant_shortcuts(program: &Program, ssa: &Ssa) -> Vec<Shortcut> {
        let is_distant =
            |shortcut: &Shortcut| shortcut.test.index() - shortcut.join.index() >= MAX_ITEMS_BEFORE_TEST;
        Ranges::solve(program, ssa, false, usize::MAX).shortcuts().filter(is_distant).collect()
    }

    fn solve(program: &Program, ssa: &Ssa, follows_indices: bool, reach: usize) -> Ranges {
        let mut equations = IdVec::default();
        let [anything, zero, one] = [Interval::ALL, Interval::exactly(0), Interval::exactly(1)]
            .map(|value| equations.push(Equation::Known(value)));
        let mut builder = Builder {
            program,
            ssa,
            numbering: Numbering::pessimistic(program, ssa),
            equations,
            anything,
            truths: [zero, one],
            cells: Scoped::default(),
            relations: Scoped::default(),
            reached: IdVec::filled(one, program.items().len()),
            arrivals: Vec::new(),
            edges: HashMap::new(),
            tests_ahead: tests_ahead(program, ssa, reach),
            blocks: follows_indices.then(HashMap::new),
            ranges: Ranges {
                values: IdVec::default(),
                of_version: IdVec::filled(anything, ssa.len()),
                tests: IdVec::filled(None, program.items().len()),
                sides: HashMap::new(),
                accesses: Vec::new(),
                shortcuts: Vec::new(),
            },
        };
        builder.build();
        Ranges { values: cells::solve(&builder.equations), ..builder.ranges }
    }

    /// The values that `version` may have.
    pub fn of_version(&self, version: Version) -> Interval {
        self.values[self.of_version[version]]
    }

    /// Whether the test or the assertion at `pos` holds, if that is the same whenever it is evaluated.
    pub fn outcome(&self, pos: Pos) -> Option<bool> {
        self.decided(self.tests[pos]?)
    }

    /// The intervals that decide the comparison at `pos`, unless it takes the tests before it to do that.
    pub fn deciding_intervals(&self, pos: Pos) -> Option<[Interval; 2]> {
        let [left, right] = self.sides.get(&pos)?.map(|side| self.values[side]);
        (left.orders(right) != Orders::ANY).then_some([left, right])
    }

    /// The tests that are decided on some of the ways to them, but not on all.
    pub fn shortcuts(&self) -> impl Iterator<Item = Shortcut> {
        let open = self.shortcuts.iter().filter(|&&([.., test], _)| self.outcome(test).is_none());
        open.filter_map(|&([from, join, test], cells)| {
            Some(Shortcut { from, join, test, holds: self.decided(cells)? })
        })
    }

    /// The blocks with an index that cannot be in bounds, each with the intervals of the index and the length.
    pub(crate) fn out_of_bounds(&self) -> impl Iterator<Item = (Pos, [Interval; 2])> {
        self.accesses.iter().filter_map(|&(pos, cells)| {
            let [reached, index, length] = cells.map(|cell| self.values[cell]);
            let inside = Interval::new(0, length.bounds()[1].saturating_sub(1));
            let has_values = [reached, index, inside].iter().all(|own| !own.is_empty());
            (has_values && index.meet(inside).is_empty()).then_some((pos, [index, length]))
        })
    }

    fn decided(&self, [reached, value]: [Cell; 2]) -> Option<bool> {
        self.values[value].constant().filter(|_| !self.values[reached].is_empty()).map(|truth| truth != 0)
    }
}

struct Builder<'a> {
    program: &'a Program,
    ssa: &'a Ssa,
    numbering: Numbering,
    equations: IdVec<Cell, Equation>,
    anything: Cell,
    truths: [Cell; 2],
    /// The narrowest cell of each number.
    cells: Scoped<Number, Cell>,
    /// For the number of `a = b`, how `a` may stand to `b`.
    relations: Scoped<Number, Orders>,
    reached: IdVec<Pos, Cell>,
    /// What comes into a φ, or into a join itself, and whether that edge is taken.
    arrivals: Vec<(Pos, Option<Version>, [Cell; 2])>,
    /// The places of each edge among the ways into its join.
    edges: HashMap<(Pos, Pos), usize>,
    /// If indices are followed: for each pointer that `alloc` gives, the number of its cells.
    blocks: Option<HashMap<Number, Cell>>,
    ranges: Ranges,
    tests_ahead: IdVec<Pos, Option<Pos>>,
}

impl Builder<'_> {
    fn build(&mut self) {
        let (program, ssa) = (self.program, self.ssa);
        let mut is_join = IdVec::filled(false, program.items().len() + 1);
        for to in ssa.dominance.order() {
            is_join[to] = ssa.dominance.sources(to).nth(1).is_some();
            let sources = is_join[to].then(|| ssa.dominance.sources(to)).into_iter().flatten();
            for (way, from) in sources.enumerate() {
                match from {
                    Some(from) => _ = self.edges.insert((from, to), way),
                    None => {
                        let merges = ssa.merges(to).map(Some).chain([None]);
                        self.arrivals.extend(merges.map(|merge| (to, merge, [self.anything; 2])));
                    }
                }
            }
        }
        let (mut joins, mut walk) = (HashMap::new(), ssa.walk());
        for &(pos, depth) in &ssa.preorder {
            self.enter(depth);
            if is_join[pos] {
                self.reached[pos] = self.equations.push(Equation::Join(Vec::new()));
                joins.insert((pos, None), self.reached[pos]);
                for merge in ssa.merges(pos).filter(|&merge| ssa.use_count(merge) > 0) {
                    let cell = self.equations.push(Equation::Join(Vec::new()));
                    joins.insert((pos, Some(merge)), cell);
                    self.define(merge, cell);
                }
            } else if let Some(from) = ssa.dominance.parent(pos) {
                self.reached[pos] = self.follow(from, ssa.flow.successors(program, from)[0] == pos);
            }
            if self.blocks.is_some() && walk.step().is_some() {
                program.statement(pos).expr().into_iter().for_each(|expr| self.accesses(&walk, pos, expr));
            }
            self.block(pos);
            for (index, to) in
                ssa.flow.successors(program, pos).into_iter().enumerate().filter(|&(_, to)| is_join[to])
            {
                self.enter(depth + 1);
                let taken = self.follow(pos, index == 0);
                self.arrive(pos, to, taken);
            }
        }
        for &(join, merge, pair) in &self.arrivals {
            if let Some(Equation::Join(pairs)) =
                joins.get(&(join, merge)).map(|&cell| &mut self.equations[cell])
            {
                pairs.push(pair);
            }
        }
    }

    fn enter(&mut self, depth: u32) {
        self.cells.enter(depth);
        self.relations.enter(depth);
    }

    fn define(&mut self, version: Version, cell: Cell) {
        self.cells.set(self.numbering.of_version(version), cell);
        self.ranges.of_version[version] = cell;
    }

    fn block(&mut self, pos: Pos) {
        let (block, number) = (self.program.statement(pos), self.numbering.of_block(pos));
        let is_check = matches!(block, Statement::Assert(_) | Statement::Assume(_));
        if let (Statement::Assign(..), Some(made)) = (block, self.ssa.made_by(pos).next_back()) {
            let cell = self.afresh(number, MAX_DEPTH);
            self.define(made, cell);
        } else if block.is_test() || is_check {
            self.ranges.tests[pos] = Some([self.reached[pos], self.afresh(number, MAX_DEPTH)]);
            if let Term::Compare(_, operands) = *self.numbering.term(number) {
                let sides = operands.map(|operand| self.cell(operand, MAX_DEPTH));
                self.ranges.sides.insert(pos, sides);
            }
        }
    }

    /// Learns what going on from `from` tells, by its first edge or its second. Gives whether that happens.
    fn follow(&mut self, from: Pos, is_first: bool) -> Cell {
        let Some(cells) = self.ranges.tests[from] else { return self.reached[from] };
        self.assume(self.numbering.of_block(from), is_first, MAX_DEPTH);
        self.equations.push(Equation::Guarded(is_first, cells))
    }

    fn assume(&mut self, test: Number, holds: bool, depth: usize) {
        self.cells.set(test, self.truths[usize::from(holds)]);
        let Some(depth) = depth.checked_sub(1) else { return };
        match self.as_logic(test) {
            Term::Not(inner) => self.assume(inner, !holds, depth),
            Term::Logic(op, operands) if holds != op.deciding_value() => {
                operands.into_iter().for_each(|operand| self.assume(operand, holds, depth));
            }
            Term::Compare(orders, operands @ [a, b]) => {
                let (pair, known) = self.relation(operands);
                let orders = known & if holds { orders } else { !orders };
                self.relations.set(pair, orders);
                let [left, right] = operands.map(|operand| self.cell(operand, depth));
                for (operand, orders, cells) in
                    [(a, orders, [left, right]), (b, orders.swapped(), [right, left])]
                {
                    if self.numbering.constant(operand).is_none() {
                        self.cells.set(operand, self.equations.push(Equation::Narrowed(orders, cells)));
                    }
                }
            }
            _ => {}
        }
    }

    fn relation(&mut self, operands @ [a, b]: [Number; 2]) -> (Number, Orders) {
        let pair = self.numbering.simplified(Term::Compare(CompareOp::Eq.into(), operands));
        (pair, self.relations.get(pair).unwrap_or(if a == b { CompareOp::Eq.into() } else { Orders::ANY }))
    }

    /// The term of `number`, with Bril's `and` and `or` as WHILE's. They have the same values.
    fn as_logic(&self, number: Number) -> Term {
        match *self.numbering.term(number) {
            Term::Primitive(Primitive::AND, operands) => Term::Logic(LogicOp::And, operands),
            Term::Primitive(Primitive::OR, operands) => Term::Logic(LogicOp::Or, operands),
            Term::Merge(..) => Term::Unknown,
            ref term => term.clone(),
        }
    }

    /// A truth value is worked out again, since the tests passed meanwhile may decide it.
    fn cell(&mut self, number: Number, depth: usize) -> Cell {
        let is_truth = matches!(self.as_logic(number), Term::Compare(..) | Term::Not(_) | Term::Logic(..));
        self.cells.get(number).filter(|_| !is_truth).unwrap_or_else(|| self.afresh(number, depth))
    }

    /// A cell for `number`, from the narrowest ones of its operands.
    fn afresh(&mut self, number: Number, depth: usize) -> Cell {
        let known = self.cells.get(number);
        let Some(depth) = depth.checked_sub(1) else { return known.unwrap_or(self.anything) };
        let term = self.as_logic(number);
        let mut cells = |operands: [Number; 2]| operands.map(|operand| self.cell(operand, depth));
        let equation = match term {
            Term::Constant(_, value) if known.is_none() => Equation::Known(Interval::exactly(value)),
            Term::Arith(op, operands) => Equation::Arith(op, cells(operands)),
            Term::Logic(op, operands) => Equation::Logic(op, cells(operands)),
            Term::Primitive(primitive, operands) => Equation::Primitive(primitive, cells(operands)),
            Term::Compare(orders, operands) => {
                let cells = cells(operands);
                Equation::Compare(orders, self.relation(operands).1, cells)
            }
            Term::Not(inner) => Equation::Arith(ArithOp::Sub, [self.truths[1], self.cell(inner, depth)]),
            _ => return known.unwrap_or(self.anything),
        };
        let mut cell = self.equations.push(equation);
        if let Some(known) = known {
            cell = self.equations.push(Equation::Narrowed(CompareOp::Eq.into(), [cell, known]));
        }
        self.cells.set(number, cell);
        cell
    }

    fn arrive(&mut self, from: Pos, join: Pos, taken: Cell) {
        let (ssa, way) = (self.ssa, self.edges[&(from, join)]);
        self.arrivals.push((join, None, [self.truths[1], taken]));
        for merge in ssa.merges(join).filter(|&merge| ssa.use_count(merge) > 0) {
            let value = self.cell(self.numbering.of_version(ssa.operands(merge)[way].1), MAX_DEPTH);
            self.arrivals.push((join, Some(merge), [value, taken]));
        }
        if let Some(test) = self.tests_ahead[join] {
            let number = self.translated(self.numbering.of_block(test), join, way, MAX_DEPTH);
            let value = self.afresh(number, MAX_DEPTH);
            self.ranges.shortcuts.push(([from, join, test], [taken, value]));
        }
    }

    /// `number` for control that comes into `join` by its `way`th edge.
    fn translated(&mut self, number: Number, join: Pos, way: usize, depth: usize) -> Number {
        if let Some(incoming) = self.numbering.incoming(number, join, way) {
            return incoming;
        } else if depth == 0 || self.numbering.term(number).operands().is_empty() {
            return number;
        }
        let term = self
            .numbering
            .term(number)
            .clone()
            .map_operands(|operand| self.translated(operand, join, way, depth - 1));
        self.numbering.simplified(term)
    }
}

/// For each place, the test of an `if` or a jump that it leads straight to within `reach` items, unless a
/// cycle closes on the way.
fn tests_ahead(program: &Program, ssa: &Ssa, reach: usize) -> IdVec<Pos, Option<Pos>> {
    let (mut tests, mut ahead) = (IdVec::filled(None, program.items().len() + 1), None);
    for (pos, statement) in program.statements().rev() {
        ahead = match statement {
            _ if ssa.dominance.closes_cycle(pos) => None,
            Statement::If(_) | Statement::Branch(..) => Some(pos),
            Statement::Fi | Statement::Target(_) => ahead,
            _ => ahead.filter(|_| statement.is_plain()),
        };
        tests[pos] = ahead.filter(|test: &Pos| test.index() - pos.index() < reach);
        if statement == Statement::Fi {
            ahead = None;
        }
    }
    tests
}
