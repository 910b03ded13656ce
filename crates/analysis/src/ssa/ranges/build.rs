//! Writes the equations, on a walk down the dominator tree.
//!
//! Each value number has a *narrowest* cell at the place where the walk is. Passing a test gives its operands
//! narrower ones, which hold in all that the edge dominates.

use hashbrown::HashMap;
use whilec_frontend::{
    ArithOp, BlockId, CompareOp, ExprId, IdVec, LogicOp, Pos, Primitive, Program, Statement,
};

use super::equations::{Arrival, Cell, Equation, System};
use super::{Cells, Detail, Test, shortcuts};
use crate::ssa::terms::Term;
use crate::{Interval, Number, Numbering, Orders, Scoped, Ssa, Version, Walk};

/// How far down a term is followed.
pub(super) const MAX_DEPTH: usize = 6;

pub(super) struct Builder<'a> {
    pub program: &'a Program,
    ssa: &'a Ssa,
    detail: Detail,
    pub numbering: Numbering,
    pub system: System,
    pub cells: Cells,
    anything: Cell,
    /// The cells of 0 and 1.
    pub truths: [Cell; 2],
    narrowest: Scoped<Number, Cell>,
    /// For the number of `a = b`, how `a` may stand to `b`.
    relations: Scoped<Number, Orders>,
    /// For each item, a cell that is empty if no run comes there.
    pub reached: IdVec<Pos, Cell>,
    /// The arrivals start with one for each operand of a φ. Those of the edges into each block start here.
    first_edge: IdVec<BlockId, usize>,
    /// If indices are followed: for each pointer that `alloc` gives, the length of its block.
    pub allocations: HashMap<Number, Cell>,
    pub tests_ahead: IdVec<Pos, Option<Pos>>,
}

pub(super) fn build(
    program: &Program,
    ssa: &Ssa,
    detail: Detail,
    max_items_before_test: usize,
) -> (System, Cells) {
    let (cfg, mut arrivals) = (&*ssa.cfg, ssa.operands.len());
    let mut first_edge = IdVec::with_capacity(cfg.block_count());
    for block in cfg.blocks() {
        first_edge.push(arrivals);
        arrivals += cfg.entries(block).len();
    }
    let mut system = System::with_capacity(2 * (ssa.len() + program.items().len()));
    let [anything, zero, one] = [Interval::ALL, Interval::exactly(0), Interval::exactly(1)]
        .map(|value| system.add(Equation::Known(value)));
    // The walk overwrites all arrivals but those from the start of the run.
    system.arrivals = vec![Arrival { value: anything, taken: anything }; arrivals];
    let mut builder = Builder {
        program,
        ssa,
        detail,
        numbering: Numbering::pessimistic(program, ssa),
        system,
        cells: Cells {
            of_version: IdVec::filled(anything, ssa.len()),
            tests: IdVec::filled(None, program.items().len()),
            accesses: Vec::new(),
            parts: HashMap::new(),
            edges_to_tests: Vec::new(),
        },
        anything,
        truths: [zero, one],
        narrowest: Scoped::with_capacity(2 * ssa.len()),
        relations: Scoped::with_capacity(2 * ssa.len()),
        reached: IdVec::filled(one, program.items().len()),
        first_edge,
        allocations: HashMap::new(),
        tests_ahead: shortcuts::tests_ahead(program, cfg, max_items_before_test),
    };
    builder.walk();
    (builder.system, builder.cells)
}

impl Builder<'_> {
    fn walk(&mut self) {
        let (ssa, cfg) = (self.ssa, &*self.ssa.cfg);
        let mut versions = (self.detail != Detail::Nothing).then(|| ssa.walk());
        for &(block, depth) in &ssa.preorder {
            self.enter_scope(depth);
            for pos in cfg.items(block) {
                if cfg.is_join(pos) {
                    self.join(block);
                } else if let Some(from) = cfg.immediate_dominator(pos) {
                    self.reached[pos] = self.follow_edge(from, cfg.successors(from).next() == Some(pos));
                }
                if let Some(versions) = &mut versions
                    && versions.step().is_some()
                    && let Some(expr) = self.program.statement(pos).expr()
                {
                    match self.detail {
                        Detail::Indices => self.note_accesses(versions, pos, expr),
                        _ => self.note_parts(versions, pos, expr),
                    }
                }
                self.block(pos);
            }
            for (index, (successor, edge)) in cfg.edges_from(block).enumerate() {
                if successor != cfg.exit() && cfg.entries(successor).len() > 1 {
                    // What an edge shows is in the scope of a child, which the next one replaces.
                    self.enter_scope(depth + cfg.items(block).count() as u32);
                    let taken = self.follow_edge(cfg.terminator(block), index == 0);
                    self.arrive(cfg.terminator(block), successor, edge, taken);
                }
            }
        }
    }

    fn note_parts(&mut self, walk: &Walk<'_>, pos: Pos, expr: ExprId) {
        for operand in self.program.node(expr).operands() {
            self.note_parts(walk, pos, operand);
        }
        let number = self.numbering.number(self.program, walk, pos, expr);
        let value = self.evaluate(number, MAX_DEPTH);
        self.cells.parts.insert((pos, expr), [self.reached[pos], value]);
    }

    fn enter_scope(&mut self, depth: u32) {
        self.narrowest.enter(depth);
        self.relations.enter(depth);
    }

    fn define(&mut self, version: Version, cell: Cell) {
        self.narrowest.set(self.numbering.of_version(version), cell);
        self.cells.of_version[version] = cell;
    }

    /// A join is reached if any edge to it is taken, and a φ has what comes in on the edges that are.
    fn join(&mut self, block: BlockId) {
        let (ssa, pos, first) = (self.ssa, self.ssa.cfg.leader(block), self.first_edge[block]);
        self.reached[pos] = self.system.add_join(first..first + ssa.cfg.entries(block).len());
        for phi in ssa.phis(pos).filter(|&phi| ssa.use_count(phi) > 0) {
            let cell = self.system.add_join(ssa.operand_range(phi));
            self.define(phi, cell);
        }
    }

    /// Tells `join` and its φs what comes in on its `edge`th edge.
    fn arrive(&mut self, from: Pos, join: BlockId, edge: usize, taken: Cell) {
        let (ssa, pos) = (self.ssa, self.ssa.cfg.leader(join));
        self.system.arrivals[self.first_edge[join] + edge] = Arrival { value: self.truths[1], taken };
        for phi in ssa.phis(pos).filter(|&phi| ssa.use_count(phi) > 0) {
            let operand = ssa.operand_range(phi).start + edge;
            let value = self.cell(self.numbering.of_version(ssa.operands[operand].1), MAX_DEPTH);
            self.system.arrivals[operand] = Arrival { value, taken };
        }
        self.judge_test_ahead(from, pos, edge, taken);
    }

    fn block(&mut self, pos: Pos) {
        let (block, number) = (self.program.statement(pos), self.numbering.of_block(pos));
        if let (Statement::Assign(..), Some(made)) = (block, self.ssa.made_by(pos).next_back()) {
            let cell = self.evaluate(number, MAX_DEPTH);
            self.define(made, cell);
        } else if block.is_test() || matches!(block, Statement::Assert(_) | Statement::Assume(_)) {
            let value = self.evaluate(number, MAX_DEPTH);
            let sides = match self.numbering.terms[number] {
                Term::Compare(_, operands) => Some(operands.map(|operand| self.cell(operand, MAX_DEPTH))),
                _ => None,
            };
            self.cells.tests[pos] = Some(Test { reached: self.reached[pos], value, sides });
        }
    }

    /// Learns what it shows that control goes on from `from`, by its first edge or its second. The result is
    /// empty if it never does.
    fn follow_edge(&mut self, from: Pos, is_first: bool) -> Cell {
        let Some(test) = self.cells.tests[from] else { return self.reached[from] };
        self.assume(self.numbering.of_block(from), is_first, MAX_DEPTH);
        self.system.add(Equation::Guarded(is_first, [test.reached, test.value]))
    }

    fn assume(&mut self, test: Number, holds: bool, depth: usize) {
        self.narrowest.set(test, self.truths[usize::from(holds)]);
        let Some(depth) = depth.checked_sub(1) else { return };
        match self.term(test) {
            Term::Not(inner) => self.assume(inner, !holds, depth),
            Term::Logic(op, [a, b]) if holds != op.deciding_value() => {
                self.assume(a, holds, depth);
                self.assume(b, holds, depth);
            }
            Term::Compare(orders, [a, b]) => {
                let (pair, known) = self.relation(a, b);
                let orders = known & if holds { orders } else { !orders };
                self.relations.set(pair, orders);
                let [left, right] = [a, b].map(|operand| self.cell(operand, depth));
                self.narrow(a, Equation::Narrowed(orders, [left, right]));
                self.narrow(b, Equation::Narrowed(orders.swapped(), [right, left]));
            }
            _ => {}
        }
    }

    fn narrow(&mut self, number: Number, equation: Equation) {
        if self.numbering.constant(number).is_none() {
            self.narrowest.set(number, self.system.add(equation));
        }
    }

    /// The number of `a = b`, and how `a` may stand to `b` after the tests so far.
    fn relation(&mut self, a: Number, b: Number) -> (Number, Orders) {
        let pair = self.numbering.terms.canonical(Term::Compare(CompareOp::Eq.into(), [a, b]));
        (pair, self.relations.get(pair).unwrap_or(if a == b { CompareOp::Eq.into() } else { Orders::ANY }))
    }

    /// The term of `number`, with Bril's `and` and `or` as WHILE's. They have the same values.
    #[inline]
    fn term(&self, number: Number) -> Term {
        match self.numbering.terms[number] {
            Term::Primitive(Primitive::AND, operands) => Term::Logic(LogicOp::And, operands),
            Term::Primitive(Primitive::OR, operands) => Term::Logic(LogicOp::Or, operands),
            term => term,
        }
    }

    /// The narrowest cell of `number`. A truth value is evaluated again, since the tests passed meanwhile may
    /// decide it.
    #[inline]
    pub fn cell(&mut self, number: Number, depth: usize) -> Cell {
        let is_truth_value = matches!(self.term(number), Term::Compare(..) | Term::Not(_) | Term::Logic(..));
        match self.narrowest.get(number) {
            Some(cell) if !is_truth_value => cell,
            _ => self.evaluate(number, depth),
        }
    }

    /// A new narrowest cell for `number`, from those of its operands.
    pub fn evaluate(&mut self, number: Number, depth: usize) -> Cell {
        let known = self.narrowest.get(number);
        let Some(depth) = depth.checked_sub(1) else { return known.unwrap_or(self.anything) };
        let term = self.term(number);
        let mut cells = |[a, b]: [Number; 2]| [self.cell(a, depth), self.cell(b, depth)];
        let equation = match term {
            Term::Constant(_, value) if known.is_none() => Equation::Known(Interval::exactly(value)),
            Term::Arith(op, operands) => Equation::Arith(op, cells(operands)),
            Term::Logic(op, operands) => Equation::Logic(op, cells(operands)),
            Term::Primitive(primitive, operands) => Equation::Primitive(primitive, cells(operands)),
            Term::Compare(wanted, [a, b]) => {
                let sides = cells([a, b]);
                Equation::Compare { wanted, known: self.relation(a, b).1, sides }
            }
            Term::Not(inner) => Equation::Arith(ArithOp::Sub, [self.truths[1], self.cell(inner, depth)]),
            _ => return known.unwrap_or(self.anything),
        };
        let mut cell = self.system.add(equation);
        if let Some(known) = known {
            cell = self.system.add(Equation::Narrowed(CompareOp::Eq.into(), [cell, known]));
        }
        self.narrowest.set(number, cell);
        cell
    }
}
