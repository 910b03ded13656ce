//! A program as a graph of *events*, with silent assignments on the edges between them.

use std::collections::BTreeSet;

use whilec_frontend::{ExprId, Id, IdVec, Pos, Program, TextId, Var, id_type};

/// What stands before the name of a global that a local hides.
pub(super) const HIDDEN: char = ':';

/// The name of the variable that stands for which blocks of Bril have been freed.
pub(super) const HEAP: &str = ":*";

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
    /// The start of a trip round a loop, where one side [leads](super::leading).
    Enter,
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
    /// The globals of its contract, in their order, and the heap if it may free.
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
    /// The variable called [`HEAP`], in Bril.
    pub heap: Option<Var>,
    /// The harmless callees whose calls are no events.
    pub silent_callees: BTreeSet<String>,
}

pub(super) const START: usize = 0;

impl Graph {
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
    pub fn successors(&self, point: PointId) -> &[PointId] {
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

    /// Puts a [`Step::Enter`] at each point that an edge leads back to.
    pub fn mark_loops(&mut self) {
        let order = self.postorder(|graph, point| graph.successors(point).to_vec());
        let mut places = IdVec::filled(0, self.points.len());
        order.iter().enumerate().for_each(|(place, &point)| places[point] = place);
        let mut headers = BTreeSet::new();
        for &from in &order {
            headers.extend(self.successors(from).iter().filter(|&&to| places[to] >= places[from]));
        }
        for header in headers {
            let moved = self.points.push(self.points[header]);
            self.points[header] = Point { step: Step::Enter, next: [moved; 2], ..self.points[header] };
        }
    }

    /// Makes the test at `point` silent, with `next` as its only successor.
    pub fn settle(&mut self, point: PointId, next: PointId) {
        let failing = self.points[point].step.expr().filter(|&test| self.program.may_fail(test));
        self.points[point] =
            Point { step: failing.map_or(Step::Pass, Step::Evaluate), next: [next; 2], ..self.points[point] };
    }

    /// Settles each test whose two edges meet with nothing on them.
    pub fn settle_idle_tests(&mut self) {
        let order = self.postorder(|graph, point| graph.successors(point).to_vec());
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
