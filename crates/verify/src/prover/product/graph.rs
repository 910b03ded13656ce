//! A program as a graph of *events*, with silent assignments on the edges between them.
//!
//! `and`, `or`, `not` and `?` are spelled out as plain tests and reads, and jumps leave no trace. So a
//! program has the same graph whether it is written with `while` or with `goto`.

use whilec_frontend::{
    CompareOp, ExprId, Flow, Id, IdVec, LogicOp, Node, Pos, Program, Statement, Temporaries, TextId, Var,
    id_type,
};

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
    Call(Option<Var>, ExprId),
    /// A trip round a loop that has no other event in it.
    Tick,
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

    /// The variable that it changes. A call may change the arrays too.
    pub fn result(self) -> Option<Var> {
        match self {
            Step::Assign(var, _) | Step::Store(var, _) | Step::Read(var) => Some(var),
            Step::Call(result, _) => result,
            _ => None,
        }
    }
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
}

pub(super) const START: usize = 0;

struct Builder {
    graph: Graph,
    supply: Temporaries,
    /// The item at hand.
    pos: Pos,
    spells_out_values: bool,
}

impl Graph {
    /// If it `spells_out_values`, `p := a and b` is a choice between `p := 1` and `p := 0`.
    pub fn of(program: &Program, spells_out_values: bool) -> Graph {
        let (flow, at) = (Flow::of(program), |pos: Pos| PointId::new(pos.index()));
        let points = program.positions().chain([program.end()]).map(|pos| Point {
            step: Step::End,
            pos,
            next: [at(pos); 2],
        });
        let graph = Graph { program: program.clone(), points: points.collect() };
        let mut builder =
            Builder { graph, supply: Temporaries::new(program, "'", 1), pos: Pos::new(0), spells_out_values };
        for (pos, statement) in program.statements() {
            let successors = flow.successors(program, pos);
            builder.pos = pos;
            let first =
                builder.statement(statement, [at(successors[0]), at(successors[successors.len() - 1])]);
            builder.graph.points[at(pos)] = Point { step: Step::Pass, pos, next: [first; 2] };
        }
        builder.graph
    }

    /// The points that can follow `point`.
    pub fn ways(&self, point: PointId) -> &[PointId] {
        let Point { step, next, .. } = &self.points[point];
        &next[..match step {
            Step::End => 0,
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

impl Builder {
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
        let is_call = matches!(self.graph.program.node(expr), Node::Call(..) | Node::CallWithParams(..));
        self.evaluating(expr, next, |expr| match statement {
            _ if is_call => Step::Call(statement.defined(), expr),
            Statement::Assign(var, _) => Step::Assign(var, expr),
            Statement::Store(array, _) => Step::Store(array, expr),
            Statement::Print(_) | Statement::Return(_) => Step::Print(expr),
            Statement::Param(_) => Step::Param(expr),
            _ => unreachable!("the prover knows every statement"),
        })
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
