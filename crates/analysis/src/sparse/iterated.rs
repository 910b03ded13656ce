//! Solves a separable problem on any flow graph, by rounds in reverse postorder.
//!
//! In each round a stretch joins what comes from earlier ones with its *additions*: whatever the edges
//! that close a loop have brought to it so far. When a round adds nothing, the states are the fixed
//! point. An addition takes effect at once, so that a nest of loops needs two rounds and not one for
//! each level.

use whilec_frontend::{Flow, IdVec, Program};

use super::problem::{Problem, State};
use super::snapshots::{Snapshot, Snapshots};
use super::stretches::{Stretch, Stretches};

/// Some keys, each with a value.
type Settings<P> = Vec<(<P as Problem>::Key, <P as Problem>::Value)>;

struct Solver<'a, P: Problem> {
    program: &'a Program,
    graph: &'a Stretches,
    problem: &'a mut P,
    /// The state that the problem works on, and the snapshot that it equals.
    state: &'a mut State<P>,
    current: Snapshot,
    store: Snapshots<P::Value>,
    /// The states at the boundary, and at any other root.
    boundary: Snapshot,
    blank: Snapshot,
    inflow: IdVec<Stretch, Snapshot>,
    outflow: IdVec<Stretch, Snapshot>,
    additions: IdVec<Stretch, Settings<P>>,
    changes: Settings<P>,
}

pub(super) fn solve<P: Problem>(program: &Program, flow: &Flow, problem: &mut P, state: &mut State<P>) {
    let graph = &Stretches::of(program, flow, P::DIRECTION);
    let (mut store, blank) = Snapshots::filled(state.blank(), state.len());
    let mut changes = state.entries().filter(|&(_, value)| value != state.blank()).collect();
    let boundary = store.with(blank, &mut changes);
    let (inflow, additions) =
        (IdVec::filled(blank, graph.order.len()), IdVec::filled(Vec::new(), graph.order.len()));
    let (current, outflow, extent) = (boundary, inflow.clone(), store.extent());
    let mut solver = Solver {
        program,
        graph,
        problem,
        state,
        current,
        store,
        boundary,
        blank,
        inflow,
        outflow,
        additions,
        changes,
    };
    while solver.round() {
        solver.switch_to(boundary);
        solver.store.forget_since(extent);
    }
    for stretch in P::DIRECTION.order(graph.ranks.ids()) {
        solver.report_meets(stretch);
        solver.transfer(stretch, true);
    }
}

impl<'a, P: Problem> Solver<'a, P> {
    /// Says whether there were any new additions.
    fn round(&mut self) -> bool {
        let (graph, mut has_added) = (self.graph, false);
        // What each stretch was last compared with: neighbouring back edges differ little.
        let mut compared = self.inflow.clone();
        for &stretch in &graph.order {
            self.inflow[stretch] = self.join_earlier(stretch);
            compared[stretch] = self.inflow[stretch];
            self.transfer(stretch, false);
            for &head in
                graph.downstream[stretch].iter().filter(|&&head| graph.ranks[head] <= graph.ranks[stretch])
            {
                let known = std::mem::replace(&mut compared[head], self.outflow[stretch]);
                has_added |= self.add(head, known, self.outflow[stretch]);
            }
        }
        has_added
    }

    /// The states that come to `stretch`, from outside or from one of the sources that are `taken`.
    fn arrivals(&self, stretch: Stretch, taken: impl Fn(Stretch) -> bool) -> impl Iterator<Item = Snapshot> {
        let boundary = (stretch == self.graph.boundary).then_some(self.boundary);
        let outside = boundary.or(self.graph.is_root[stretch].then_some(self.blank));
        let sources = self.graph.upstream[stretch].iter().filter(move |&&source| taken(source));
        outside.into_iter().chain(sources.map(|&source| self.outflow[source]))
    }

    fn join_earlier(&mut self, stretch: Stretch) -> Snapshot {
        let (ranks, pos) = (&self.graph.ranks, self.graph.start(stretch));
        let arrivals: Arrivals = self.arrivals(stretch, |source| ranks[source] < ranks[stretch]).collect();
        for pair in arrivals.windows(2) {
            self.store.differences(pair[0], pair[1], |key, left, right| {
                self.changes.push((key, self.problem.meet(key, left, right, pos)));
            });
        }
        self.changes.extend(&self.additions[stretch]);
        self.store.with(arrivals[arrivals.len() - 1], &mut self.changes)
    }

    /// Joins the state `arriving` into `head`, which has all of `known`. Says whether that adds anything.
    fn add(&mut self, head: Stretch, known: Snapshot, arriving: Snapshot) -> bool {
        self.store.differences(known, arriving, |key, _, value| {
            let old = self.store.get(self.inflow[head], key);
            let new =
                if old == value { old } else { self.problem.meet(key, old, value, self.graph.start(head)) };
            self.changes.extend((new != old).then_some((key, new)));
        });
        if self.changes.is_empty() {
            return false;
        }
        self.additions[head].extend(&self.changes);
        self.inflow[head] = self.store.with(self.inflow[head], &mut self.changes);
        self.transfer(head, false);
        true
    }

    fn report_meets(&mut self, stretch: Stretch) {
        let arrivals: Arrivals = self.arrivals(stretch, |_| true).collect();
        let mut report = |key, value| self.problem.met(self.store.get(self.inflow[stretch], key), value);
        for pair in arrivals.windows(2) {
            self.store.differences(pair[0], pair[1], |key, left, right| {
                [left, right].into_iter().for_each(|value| report(key, value))
            });
        }
        self.additions[stretch].iter().for_each(|&(key, _)| report(key, self.store.get(arrivals[0], key)));
    }

    fn transfer(&mut self, stretch: Stretch, is_final: bool) {
        self.switch_to(self.inflow[stretch]);
        if !is_final {
            self.state.mark();
        }
        for pos in P::DIRECTION.order(self.graph.items(stretch)) {
            let statement = self.program.statement(pos);
            if statement.is_block() {
                self.problem.block(self.state, pos, statement, is_final);
            }
        }
        if !is_final {
            self.state.commit(&mut self.changes);
            self.outflow[stretch] = self.store.with(self.current, &mut self.changes);
        }
        self.current = self.outflow[stretch];
    }

    fn switch_to(&mut self, wanted: Snapshot) {
        self.store.differences(std::mem::replace(&mut self.current, wanted), wanted, |key, _, value| {
            self.state.set(key, value);
            self.problem.changed(key, value);
        });
    }
}

type Arrivals = smallvec::SmallVec<[Snapshot; 4]>;
