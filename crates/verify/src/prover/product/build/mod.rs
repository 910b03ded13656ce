//! Makes the [`Graph`] of a body.
//!
//! `and`, `or`, `not` and `?` are spelled out as plain tests and reads, and jumps leave no trace. So a
//! program has the same graph whether it is written with `while` or with `goto`.

mod accumulation;
mod expansion;
mod speculation;

use std::collections::BTreeSet;

use whilec_frontend::{
    ArithOp, CompareOp, ExprId, Flow, Id, IdVec, LogicOp, Node, Pos, Program, Statement, Temporaries, Var,
};

pub(super) use self::accumulation::Continuation;
use self::expansion::Frame;
use self::speculation::Speculations;
use super::Attempt;
use super::graph::{Call, Graph, HEAP, HIDDEN, Point, PointId, START, Step};
use crate::prover::procedures::Contracts;

/// A harmless call that reads more globals than this is taken for one with an effect.
const MAX_SILENT_USES: usize = 1000;
/// How far above a `br` its comparison is looked for.
const MAX_LINES_ABOVE: usize = 16;

struct Builder<'a> {
    main: &'a Program,
    side: usize,
    contracts: &'a Contracts<'a>,
    attempt: Attempt,
    graph: Graph,
    supply: Temporaries,
    /// The item at hand, in the body that the graph is of.
    pos: Pos,
    /// That body, and then the calls that are being expanded.
    frames: Vec<Frame<'a>>,
    /// The variable and the operator for [`accumulation`], if that body has any use for them.
    accumulator: Option<(Var, ArithOp)>,
}

impl Graph {
    /// The graph of `program`, which is a body of `main`, the program of this `side`.
    pub fn of(
        program: &Program,
        (main, side): (&Program, usize),
        contracts: &Contracts<'_>,
        attempt: Attempt,
    ) -> Graph {
        let mut supply = Temporaries::new(program, "'", 1);
        let mut graph = Graph {
            program: program.clone(),
            points: IdVec::default(),
            calls: IdVec::default(),
            results: Vec::new(),
            heap: None,
            silent_callees: BTreeSet::new(),
        };
        graph.heap = program.is_bril().then(|| graph.program.variable(HEAP));
        graph.results = match program.signature() {
            Some(signature) if signature.is_function => vec![supply.take(&mut graph.program)],
            signature => signature.map(|signature| signature.results.clone()).unwrap_or_default(),
        };
        let op = attempt.accumulates.filter(|&op| Continuation::is_in(program, op));
        let accumulator = op.map(|op| (supply.take(&mut graph.program), op));
        let start = PointId::new(START + usize::from(accumulator.is_some()));
        let frame = Frame::new(program, graph.results.clone(), start, |var| var);
        if let Some(name) = program.procedure_name() {
            graph.results.extend(globals(&mut graph.program, &contracts.defined[name].changes));
        }
        let (pos, frames) = (program.end(), Vec::new());
        let mut builder = Builder { main, side, contracts, attempt, graph, supply, pos, frames, accumulator };
        let mut end = PointId::new(start.index() + program.items().len());
        builder.reserve(end.index() + 1);
        if let Some((accumulator, op)) = accumulator {
            let (result, program) = (frame.results[0], &mut builder.graph.program);
            let [neutral, a, r] =
                [Node::Num((op == ArithOp::Mul).into()), Node::Var(accumulator), Node::Var(result)]
                    .map(|node| program.intern(node));
            let combined = program.intern(Node::Arith(op, a, r));
            builder.graph.points[PointId::new(START)] =
                Point { step: Step::Assign(accumulator, neutral), pos, next: [start; 2] };
            end = builder.assigning(vec![(result, combined)], end);
        }
        builder.body(frame, &Vec::from_iter(program.statements().map(|(_, statement)| statement)), end);
        builder.graph
    }
}

/// The variables of `body` that stand for these globals. One that a local hides gets another.
fn globals(body: &mut Program, names: &BTreeSet<&str>) -> Vec<Var> {
    let global = |name: &&str| {
        let var = body.variable(name);
        if body.is_global(var) { var } else { body.variable(&format!("{HIDDEN}{name}")) }
    };
    names.iter().map(global).collect()
}

impl<'a> Builder<'a> {
    /// Adds points that are filled in later. Until then each is an end.
    fn reserve(&mut self, count: usize) {
        for _ in 0..count {
            self.add(Step::End, [PointId::new(self.graph.points.len()); 2]);
        }
    }

    /// Fills in the points of the items of `frame`, which are these `statements` here.
    fn body(&mut self, frame: Frame<'a>, statements: &[Statement], end: PointId) {
        let (source, start, flow) = (frame.source, frame.start, Flow::of(frame.source));
        let at = |pos: Pos| if pos == source.end() { end } else { PointId::new(start.index() + pos.index()) };
        self.frames.push(frame);
        let mut speculations = Speculations::of(source);
        for (pos, mut statement) in source.positions().zip(statements.iter().copied()) {
            if self.frames.len() == 1 {
                self.pos = pos;
            }
            let successors = flow.successors(source, pos);
            let mut next = [at(successors[0]), at(successors[successors.len() - 1])];
            if let Some(speculations) = &mut speculations {
                (statement, next) = self.without_speculation(speculations, next, end);
            }
            let statement = self.with_comparison(statement, &statements[..pos.index()]).unwrap_or(statement);
            let first = self
                .expanded(&flow, pos, statement, next[0])
                .unwrap_or_else(|| self.statement(statement, next));
            self.graph.points[at(pos)] = Point { step: Step::Pass, pos: self.pos, next: [first; 2] };
        }
        self.frames.pop();
    }

    /// A jump on a truth value, such as a `br` of Bril, as a test of the comparison that the lines `above` have just made for it.
    fn with_comparison(&mut self, branch: Statement, above: &[Statement]) -> Option<Statement> {
        let program = &mut self.graph.program;
        let (true, Statement::Branch(test, _)) = (self.attempt.uses_facts, branch) else {
            return None;
        };
        let Node::Compare(op @ (CompareOp::Eq | CompareOp::Ne), tested, zero) = program.node(test) else {
            return None;
        };
        let Node::Var(flag) = program.node(tested) else { return None };
        if program.node(zero) != Node::Num(0) {
            return None;
        }
        let mut changed = Vec::new();
        for &line in above.iter().rev().take(MAX_LINES_ABOVE).take_while(|line| line.is_plain()) {
            program.each_changed(line, |var| changed.push(var));
            if changed.contains(&flag) {
                let Node::Number(comparison) = program.node(line.expr()?) else { return None };
                let still_holds = matches!(program.node(comparison), Node::Compare(..))
                    && !changed.iter().any(|&var| program.mentions(comparison, var));
                let test = if op == CompareOp::Ne { comparison } else { program.negated(comparison) };
                return still_holds.then(|| branch.with_expr(test));
            }
        }
        None
    }

    fn add(&mut self, step: Step, next: [PointId; 2]) -> PointId {
        self.graph.points.push(Point { step, pos: self.pos, next })
    }

    /// Adds the points of `statement`, and returns the first.
    fn statement(&mut self, statement: Statement, next: [PointId; 2]) -> PointId {
        let Some(expr) = statement.expr() else {
            let step = match statement {
                Statement::Read(var) => Step::Read(var),
                Statement::PrintText(text) => Step::PrintText(text),
                _ => return next[0],
            };
            return self.add(step, next);
        };
        if statement.is_test() {
            return self.test(expr, next);
        }
        if let Statement::Assert(_) | Statement::Assume(_) = statement {
            let failure = self.add(Step::Fail, next);
            return self.test(expr, [next[0], failure]);
        }
        if self.graph.program.node(expr).is_call() {
            return self.call(statement, expr, next);
        }
        let returned = self.frames.last().and_then(|frame| frame.results.first().copied());
        self.evaluating(expr, next, |expr| match statement {
            Statement::Return(_) if let Some(var) = returned => Step::Assign(var, expr),
            Statement::Assign(var, _) => Step::Assign(var, expr),
            Statement::Store(array, _) => Step::Store(array, expr),
            Statement::Print(_) | Statement::Return(_) => Step::Print(expr),
            Statement::Param(_) => Step::Param(expr),
            _ => unreachable!("the prover knows every statement"),
        })
    }

    /// A harmless call is no event: its value is some function of its arguments and the globals that it reads.
    fn call(&mut self, statement: Statement, call: ExprId, next: [PointId; 2]) -> PointId {
        let program = &mut self.graph.program;
        let name = if let Node::Call(callee, _) = program.node(call) { program.text(callee) } else { "" };
        let (is_defined, name) = (self.main.summary(name).is_some(), name.to_string());
        let contract =
            if is_defined { &self.contracts.defined[name.as_str()] } else { &self.contracts.undefined };
        let [uses, mut changes] = match program.node(call) {
            Node::Alloc(_) | Node::Free(_) => Default::default(),
            _ => [&contract.uses, &contract.changes].map(|names| globals(program, names)),
        };
        changes.extend(
            self.graph.heap.filter(|_| contract.may_free || matches!(program.node(call), Node::Free(_))),
        );
        let is_silent = !contract.does_harm && uses.len() <= MAX_SILENT_USES;
        if let Some(result) = statement.defined().filter(|_| is_silent) {
            let function = Node::Var(program.variable(&format!("{name}()")));
            self.graph.silent_callees.insert(name);
            let leaves = uses.into_iter().map(Node::Var).chain([function]);
            let mut inputs: Vec<ExprId> = leaves.map(|leaf| program.intern(leaf)).collect();
            inputs.splice(0..0, program.node(call).operands());
            let value = program.intern_list(inputs).expect("there is the function");
            return self.evaluating(value, next, |value| Step::Assign(result, value));
        }
        let mut results = Vec::new();
        program.each_defined(statement, |var| results.push(var));
        let id = self.graph.calls.push(Call { is_defined, results, uses, changes });
        self.evaluating(call, next, |call| Step::Call(id, call))
    }

    fn test(&mut self, test: ExprId, [if_true, if_false]: [PointId; 2]) -> PointId {
        match self.graph.program.node(test) {
            Node::Bool(holds) => {
                if holds {
                    if_true
                } else {
                    if_false
                }
            }
            Node::Not(inner) => self.test(inner, [if_false, if_true]),
            Node::Logic(op, left, right) => {
                let undecided = self.test(right, [if_true, if_false]);
                self.test(left, if op == LogicOp::And { [undecided, if_false] } else { [if_true, undecided] })
            }
            Node::Choice => {
                let program = &mut self.graph.program;
                let holder = self.supply.take(program);
                let [value, zero] = [Node::Var(holder), Node::Num(0)].map(|node| program.intern(node));
                let test = program.intern(Node::Compare(CompareOp::Ne, value, zero));
                let test = self.add(Step::Test(test), [if_true, if_false]);
                self.add(Step::Read(holder), [test; 2])
            }
            _ => self.evaluating(test, [if_true, if_false], Step::Test),
        }
    }

    /// Adds the `step` that evaluates `expr`, after the choices that its truth values are made by.
    fn evaluating(&mut self, expr: ExprId, next: [PointId; 2], step: impl FnOnce(ExprId) -> Step) -> PointId {
        let mut choices = Vec::new();
        let rest =
            if self.attempt.keeps_only_deciding_tests { self.take_choices(expr, &mut choices) } else { expr };
        let mut first = self.add(step(rest), next);
        for (holder, test) in choices.into_iter().rev() {
            let arms = [1, 0].map(|bit| {
                let value = self.graph.program.intern(Node::Num(bit));
                self.add(Step::Assign(holder, value), [first; 2])
            });
            first = self.test(test, arms);
        }
        first
    }

    fn take_choices(&mut self, expr: ExprId, choices: &mut Vec<(Var, ExprId)>) -> ExprId {
        let node = match self.graph.program.node(expr) {
            Node::Number(test) if !matches!(self.graph.program.node(test), Node::Compare(..)) => {
                let holder = self.supply.take(&mut self.graph.program);
                choices.push((holder, test));
                Node::Var(holder)
            }
            node => node.map_operands(|operand| self.take_choices(operand, choices)),
        };
        self.graph.program.intern(node)
    }
}
