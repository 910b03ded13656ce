//! A program as a graph of *events*, with silent assignments on the edges between them.
//!
//! `and`, `or`, `not` and `?` are spelled out as plain tests and reads, and jumps leave no trace. So a
//! program has the same graph whether it is written with `while` or with `goto`.

use std::collections::BTreeSet;

use whilec_frontend::{
    CompareOp, ExprId, Flow, Id, IdVec, LogicOp, Node, Pos, Program, Statement, Temporaries, TextId, Var,
    id_type,
};

use crate::prover::procedures::Contracts;

/// What stands before the name of a global that a local hides.
pub(super) const HIDDEN: char = ':';

/// A harmless call that reads more globals than this is taken for one with an effect.
const MAX_SILENT_USES: usize = 1000;

id_type! {
    /// A call in a [`Graph`].
    pub(super) CallId
}

id_type! {
    /// A point of a [`Graph`]. The first ones are those of the items, and then comes the end.
    pub(super) PointId
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    // The silent steps.
    Pass,
    Assign(Var, ExprId),
    Store(Var, ExprId),
    /// An evaluation that may fail, and whose value does not matter.
    Evaluate(ExprId),

    // The events.
    Test(ExprId),
    Read(Var),
    Print(ExprId),
    PrintText(TextId),
    Param(ExprId),
    Call(CallId, ExprId),
    /// A trip round a loop that has no other event in it.
    Tick,
    /// The end of a run whose `assert` or `assume` does not hold.
    Fail,
    End,
}

impl Step {
    pub fn is_event(self) -> bool {
        !matches!(self, Step::Pass | Step::Assign(..) | Step::Store(..) | Step::Evaluate(_))
    }

    pub fn expr(self) -> Option<ExprId> {
        match self {
            Step::Assign(_, expr) | Step::Store(_, expr) | Step::Call(_, expr) => Some(expr),
            Step::Evaluate(expr) | Step::Test(expr) | Step::Print(expr) | Step::Param(expr) => Some(expr),
            _ => None,
        }
    }
}

pub(super) struct Call {
    pub is_defined: bool,
    pub results: Vec<Var>,
    /// The globals of its contract, in their order.
    pub uses: Vec<Var>,
    pub changes: Vec<Var>,
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub step: Step,
    pub pos: Pos,
    /// Where a test goes if it holds, and if it does not. For any other step, the two are the same.
    pub next: [PointId; 2],
}

pub(super) struct Graph {
    /// The program, with the variables and expressions that spelling out has added.
    pub program: Program,
    pub points: IdVec<PointId, Point>,
    pub calls: IdVec<CallId, Call>,
    /// What a procedure leaves behind: its value or its results, and then the globals of its contract.
    pub results: Vec<Var>,
}

pub(super) const START: usize = 0;

struct Builder<'a> {
    contracts: &'a Contracts<'a>,
    graph: Graph,
    supply: Temporaries,
    /// The item at hand.
    pos: Pos,
    spells_out_values: bool,
}

impl Graph {
    /// If it `spells_out_values`, `p := a and b` is a choice between `p := 1` and `p := 0`.
    pub fn of(program: &Program, contracts: &Contracts<'_>, spells_out_values: bool) -> Graph {
        let (flow, at) = (Flow::of(program), |pos: Pos| PointId::new(pos.index()));
        let points = program.positions().chain([program.end()]).map(|pos| Point {
            step: Step::End,
            pos,
            next: [at(pos); 2],
        });
        let mut supply = Temporaries::new(program, "'", 1);
        let mut graph = Graph {
            program: program.clone(),
            points: points.collect(),
            calls: IdVec::default(),
            results: Vec::new(),
        };
        graph.results = match program.signature() {
            Some(signature) if signature.is_function => vec![supply.take(&mut graph.program)],
            signature => signature.map(|signature| signature.results.clone()).unwrap_or_default(),
        };
        if let Some(name) = program.procedure_name() {
            graph.results.extend(globals(&mut graph.program, &contracts.defined[name].changes));
        }
        let mut builder = Builder { contracts, graph, supply, pos: Pos::new(0), spells_out_values };
        for (pos, statement) in program.statements() {
            let successors = flow.successors(program, pos);
            builder.pos = pos;
            let first =
                builder.statement(statement, [at(successors[0]), at(successors[successors.len() - 1])]);
            builder.graph.points[at(pos)] = Point { step: Step::Pass, pos, next: [first; 2] };
        }
        builder.graph
    }

    /// The variables that `step` may change.
    pub fn changed(&self, step: Step) -> Vec<Var> {
        match step {
            Step::Assign(var, _) | Step::Store(var, _) | Step::Read(var) => vec![var],
            Step::Call(call, _) => {
                self.calls[call].changes.iter().chain(&self.calls[call].results).copied().collect()
            }
            _ => Vec::new(),
        }
    }

    /// The points that can follow `point`.
    pub fn ways(&self, point: PointId) -> &[PointId] {
        let Point { step, next, .. } = &self.points[point];
        &next[..match step {
            Step::End | Step::Fail => 0,
            Step::Test(_) => 2,
            _ => 1,
        }]
    }

    /// The silent points from `point` on, and then the event that they lead to.
    pub fn run_from(&self, point: PointId) -> impl Iterator<Item = (PointId, Point)> {
        let next =
            |&point: &PointId| (!self.points[point].step.is_event()).then(|| self.points[point].next[0]);
        std::iter::successors(Some(point), next).map(|point| (point, self.points[point]))
    }

    /// Puts a [`Step::Tick`] in each silent cycle, so that every run comes to an event.
    pub fn break_silent_cycles(&mut self) {
        let mut visited_from = IdVec::<PointId, Option<PointId>>::filled(None, self.points.len());
        for first in visited_from.ids() {
            let mut point = first;
            while !self.points[point].step.is_event() && visited_from[point].is_none() {
                visited_from[point] = Some(first);
                point = self.points[point].next[0];
            }
            if visited_from[point] == Some(first) && !self.points[point].step.is_event() {
                let moved = self.points.push(self.points[point]);
                visited_from.push(Some(first));
                self.points[point] = Point { step: Step::Tick, next: [moved; 2], ..self.points[point] };
            }
        }
    }

    /// Makes the test at `point` silent, with only the way to `next`.
    pub fn settle(&mut self, point: PointId, next: PointId) {
        let failing = self.points[point].step.expr().filter(|&test| self.program.may_fail(test));
        self.points[point] =
            Point { step: failing.map_or(Step::Pass, Step::Evaluate), next: [next; 2], ..self.points[point] };
    }

    /// Settles each test whose two ways meet with nothing on them.
    pub fn settle_idle_tests(&mut self) {
        let order = self.postorder(|graph, point| graph.ways(point).to_vec());
        let mut landings: IdVec<PointId, PointId> = self.points.ids().collect();
        // A way back is known only on the second round.
        for &point in order.iter().chain(&order) {
            let [first, second] = self.points[point].next.map(|next| landings[next]);
            if matches!(self.points[point].step, Step::Test(_)) && first == second {
                self.settle(point, self.points[point].next[0]);
            }
            if self.points[point].step == Step::Pass {
                landings[point] = first;
            }
        }
    }

    /// The points that the start leads to, in the postorder of a search by `successors`.
    pub fn postorder(&self, successors: impl Fn(&Graph, PointId) -> Vec<PointId>) -> Vec<PointId> {
        let (start, mut order) = (PointId::new(START), Vec::new());
        let (mut path, mut seen) =
            (vec![(start, successors(self, start))], IdVec::filled(false, self.points.len()));
        seen[start] = true;
        while let Some((point, pending)) = path.last_mut() {
            match pending.pop() {
                Some(next) if std::mem::replace(&mut seen[next], true) => {}
                Some(next) => path.push((next, successors(self, next))),
                None => {
                    order.push(*point);
                    path.pop();
                }
            }
        }
        order
    }
}

/// The variables of `body` that stand for these globals. One that a local hides gets another.
fn globals(body: &mut Program, names: &BTreeSet<&str>) -> Vec<Var> {
    let global = |name: &&str| {
        let own = body.variable(name);
        if body.is_global(own) { own } else { body.variable(&format!("{HIDDEN}{name}")) }
    };
    names.iter().map(global).collect()
}

impl Builder<'_> {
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
        let returned = self.graph.program.signature().and(self.graph.results.first().copied());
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
        let (is_defined, name) = (program.callee(call).is_some(), name.to_string());
        let contract =
            if is_defined { &self.contracts.defined[name.as_str()] } else { &self.contracts.undefined };
        let [uses, changes] = [&contract.uses, &contract.changes].map(|names| globals(program, names));
        let is_silent = !contract.does_harm && uses.len() <= MAX_SILENT_USES;
        if let Some(result) = statement.defined().filter(|_| is_silent) {
            let function = Node::Var(program.variable(&format!("{name}()")));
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
        let rest = if self.spells_out_values { self.take_choices(expr, &mut choices) } else { expr };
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
