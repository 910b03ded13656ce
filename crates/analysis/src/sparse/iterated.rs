//! Solves a separable problem on any flow graph, by rounds in reverse postorder.
//!
//! In each round a basic block joins what comes from earlier ones with its *additions*: whatever retreating edges
//! have brought to it so far. When a round adds nothing, the states are the fixed point. An addition takes effect
//! at once, so that a nest of loops needs two rounds and not one for each level.
//!
//! The problem works on one state, in place. The state at each end of each block is kept as a [`Snapshot`].

use smallvec::SmallVec;
use whilec_frontend::{BlockId, IdVec, Program};

use super::problem::{Problem, State};
use super::snapshots::{Snapshot, Snapshots};
use super::traversal::Traversal;

/// Some keys, each with a value.
type Settings<P> = Vec<(<P as Problem>::Key, <P as Problem>::Value)>;

/// What the solver knows of one basic block.
struct Known<P: Problem> {
    inflow: Snapshot,
    outflow: Snapshot,
    /// A state that the inflow has all of. Neighbouring retreating edges differ little, so each is compared with
    /// the one before.
    absorbed: Snapshot,
    additions: Settings<P>,
}

struct Solver<'a, P: Problem> {
    program: &'a Program,
    graph: &'a Traversal,
    problem: &'a mut P,
    state: &'a mut State<P>,
    /// The snapshot that `state` equals.
    current: Snapshot,
    store: Snapshots<P::Value>,
    /// The states at the boundary, and at any other root.
    boundary: Snapshot,
    blank: Snapshot,
    blocks: IdVec<BlockId, Known<P>>,
    /// The differences of the snapshot that is being made.
    changes: Settings<P>,
}

pub(super) fn solve<P: Problem>(program: &Program, problem: &mut P, state: &mut State<P>) {
    let graph = &*Traversal::of(program, P::DIRECTION);
    let (mut store, blank) = Snapshots::filled(state.blank(), state.len(), 4 * graph.order.len());
    let mut changes = Vec::with_capacity(32);
    changes.extend(state.entries().filter(|&(_, value)| value != state.blank()));
    let boundary = store.with(blank, &mut changes);
    let unknown = |_| Known { inflow: blank, outflow: blank, absorbed: blank, additions: Vec::new() };
    let (blocks, extent) = (graph.cfg().blocks().map(unknown).collect(), store.extent());
    let mut solver =
        Solver { program, graph, problem, state, current: boundary, store, boundary, blank, blocks, changes };
    while solver.round() {
        solver.switch_to(boundary);
        solver.store.forget_since(extent);
    }
    for block in P::DIRECTION.order(graph.cfg().blocks()) {
        solver.report_meets(block);
        solver.transfer(block, true);
    }
}

impl<P: Problem> Solver<'_, P> {
    /// Says whether there were any new additions.
    fn round(&mut self) -> bool {
        let (graph, mut has_added) = (self.graph, false);
        for &block in &graph.order {
            let inflow = self.join_earlier(block);
            (self.blocks[block].inflow, self.blocks[block].absorbed) = (inflow, inflow);
            self.transfer(block, false);
            for header in graph.downstream(block).filter(|&next| graph.rank(next) <= graph.rank(block)) {
                has_added |= self.add(header, self.blocks[block].outflow);
            }
        }
        has_added
    }

    /// The states that come to `block`: from outside, and from each block upstream that `counts`.
    fn arrivals(&self, block: BlockId, counts: impl Fn(BlockId) -> bool) -> SmallVec<[Snapshot; 4]> {
        let mut arrivals = SmallVec::new();
        if block == self.graph.boundary() {
            arrivals.push(self.boundary);
        } else if self.graph.is_root(block) {
            arrivals.push(self.blank);
        }
        for from in self.graph.upstream(block).filter(|&from| counts(from)) {
            arrivals.push(self.blocks[from].outflow);
        }
        arrivals
    }

    fn join_earlier(&mut self, block: BlockId) -> Snapshot {
        let (graph, pos) = (self.graph, self.graph.cfg().leader(block));
        let arrivals = self.arrivals(block, |from| graph.rank(from) < graph.rank(block));
        for pair in arrivals.windows(2) {
            self.store.differences(pair[0], pair[1], |key, left, right| {
                self.changes.push((key, self.problem.meet(key, left, right, pos)));
            });
        }
        self.changes.extend(&self.blocks[block].additions);
        self.store.with(arrivals[arrivals.len() - 1], &mut self.changes)
    }

    /// Joins the state that is `arriving` on a retreating edge into `header`. Says whether that adds anything.
    fn add(&mut self, header: BlockId, arriving: Snapshot) -> bool {
        let (known, pos) = (&mut self.blocks[header], self.graph.cfg().leader(header));
        self.store.differences(
            std::mem::replace(&mut known.absorbed, arriving),
            arriving,
            |key, _, value| {
                let old = self.store.get(known.inflow, key);
                let new = if old == value { old } else { self.problem.meet(key, old, value, pos) };
                if new != old {
                    self.changes.push((key, new));
                }
            },
        );
        if self.changes.is_empty() {
            return false;
        }
        known.additions.extend(&self.changes);
        known.inflow = self.store.with(known.inflow, &mut self.changes);
        self.transfer(header, false);
        true
    }

    /// Tells the problem of each value that goes into a meet at `block`.
    fn report_meets(&mut self, block: BlockId) {
        if !P::RECORDS_MEETS {
            return;
        }
        let (arrivals, known) = (self.arrivals(block, |_| true), &self.blocks[block]);
        for pair in arrivals.windows(2) {
            self.store.differences(pair[0], pair[1], |key: P::Key, left, right| {
                let result = self.store.get(known.inflow, key);
                self.problem.met(result, left);
                self.problem.met(result, right);
            });
        }
        for &(key, _) in &known.additions {
            self.problem.met(self.store.get(known.inflow, key), self.store.get(arrivals[0], key));
        }
    }

    /// Carries the inflow of `block` across it. The final time, its outflow is known already.
    fn transfer(&mut self, block: BlockId, is_final: bool) {
        self.switch_to(self.blocks[block].inflow);
        if !is_final {
            self.state.mark();
        }
        for pos in P::DIRECTION.order(self.graph.cfg().items(block)) {
            let statement = self.program.statement(pos);
            if statement.is_block() {
                self.problem.block(self.state, pos, statement, is_final);
            }
        }
        if !is_final {
            self.state.commit(&mut self.changes);
            self.blocks[block].outflow = self.store.with(self.current, &mut self.changes);
        }
        self.current = self.blocks[block].outflow;
    }

    fn switch_to(&mut self, wanted: Snapshot) {
        self.store.differences(self.current, wanted, |key, _, value| {
            self.state.set(key, value);
            self.problem.changed(key, value);
        });
        self.current = wanted;
    }
}
