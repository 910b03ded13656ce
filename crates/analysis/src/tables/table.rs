//! A solved analysis as rows of text, ready for any output format.

use whilec_frontend::{Label, Program};

use crate::framework::mop;
use crate::framework::solver::{Visit, by_rounds, by_worklist};
use crate::framework::worklist::{Schedule, Worklist};
use crate::{Analysis, Direction, FlowGraph, NodeId, Order, Phase, Solution, Text};

/// The limits on one table: the memory of its states, and the elements in all its cells.
pub(crate) const MAX_STATE_BYTES: usize = 1 << 30;
pub(crate) const MAX_ELEMENTS: usize = 30_000_000;

/// A trace records no more steps once it holds this many bytes of text.
const MAX_TRACE_BYTES: usize = 1 << 20;

/// How the equations are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The least fixed point, by revisiting what a change affects.
    #[default]
    Worklist,
    /// The least fixed point, by rounds over all nodes.
    RoundRobin,
    /// The meet over all paths, compared with the fixed point.
    Mop,
}

/// What [`tabulate`] is asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How the equations are solved.
    pub solver: Solver,
    /// One row for each basic block, rather than for each elementary block.
    pub basic_blocks: bool,
    /// Whether to record the steps to the fixed point.
    pub trace: bool,
    /// For the catalog's `const` only: variables start at UNDEF, as if there were no inputs.
    pub start_undef: bool,
    /// For the catalog's `const` only: parameters start at NAC, and other variables at UNDEF.
    #[doc(hidden)]
    pub start_unassigned: bool,
    /// For the catalog's `rd` only: there are no dummy definitions.
    pub start_empty: bool,
    /// For the catalog's `interval` only: integers have 64 bits and wrap.
    pub wrap: bool,
    /// The order in which the solver visits nodes.
    pub order: Order,
}

impl Options {
    /// The graph that these options ask for.
    pub fn graph(&self, program: &Program) -> FlowGraph {
        if self.basic_blocks { FlowGraph::basic_blocks(program) } else { FlowGraph::elementary(program) }
    }
}

/// The facts at one node.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The node in [`Table::graph`].
    pub node: NodeId,
    /// What holds before it.
    pub entry: Vec<Text>,
    /// What holds after it.
    pub exit: Vec<Text>,
    /// Its kill and gen sets, in a bit-vector analysis.
    pub kill_and_gen: Option<[Vec<Text>; 2]>,
    /// The fixed point's entry and exit, where the meet over all paths is more precise.
    pub fixed_point: [Option<Vec<Text>>; 2],
}

/// One evaluation of a node's equations.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The node that was visited.
    pub node: NodeId,
    /// Its entry and exit afterwards.
    pub states: [Vec<Text>; 2],
    /// Whether the entry changed, and whether the exit did.
    pub changed: [bool; 2],
    /// For the round-robin solver: the round, from 1.
    pub round: Option<usize>,
    /// For the worklist solver: the list afterwards.
    pub worklist: Option<Vec<NodeId>>,
    /// For an analysis that widens: which run of the solver this is part of.
    pub phase: Option<Phase>,
    /// Whether it has widened or narrowed the entry.
    pub is_adjusted: bool,
}

/// How a solver came to the fixed point.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Trace {
    /// The steps. Of a very long trace, only the first.
    pub steps: Vec<Step>,
    /// How many steps there were.
    pub step_count: usize,
    /// How many of them raised the state that flows out. That is at most `height` for each node.
    pub raises: usize,
    /// The height of the lattice. It means nothing if the analysis widens.
    pub height: usize,
    /// What every state is before the first step.
    pub bottom: Vec<Text>,
    /// For an analysis that widens: how many steps have widened, and how many have narrowed.
    pub adjustments: Option<[usize; 2]>,
}

/// A solved analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The graph that it was solved on.
    pub graph: FlowGraph,
    /// One row for each node, in text order.
    pub rows: Vec<Row>,
    /// If the cells are sets: all that can be in one, in the order that the cells use.
    pub universe: Option<Vec<Text>>,
    /// The solver's steps, if they were asked for.
    pub trace: Option<Trace>,
}

/// Why there is no table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TableError {
    /// The table would not fit in memory.
    #[error("the table is too large: the limits are {MAX_ELEMENTS} elements and 1 GiB of states")]
    TooLarge,
    /// The meet over all paths has passed its cap.
    #[error(
        "the meet over all paths stopped at its cap: more than {cap} distinct states reach block {label}"
    )]
    #[non_exhaustive]
    TooManyPaths {
        /// Where.
        label: Label,
        /// How many states were collected there.
        cap: usize,
    },
}

/// Solves `analysis` on `program` and writes the result out.
pub fn tabulate<A: Analysis>(
    analysis: &A,
    program: &Program,
    options: &Options,
) -> Result<Table, TableError> {
    let graph = options.graph(program);
    if graph.node_count().saturating_mul(analysis.state_bytes()) > MAX_STATE_BYTES {
        return Err(TableError::TooLarge);
    }
    let mut recorder = options.trace.then(|| Recorder::new(analysis));
    let observe =
        |visit: Visit<'_, A::State>| recorder.iter_mut().for_each(|recorder| recorder.record(&visit));
    let schedule = Schedule::new(&options.order, program, &graph, A::DIRECTION);
    let fixed_point = match options.solver {
        Solver::RoundRobin => by_rounds(analysis, &graph, &schedule, program.is_plain(), observe),
        Solver::Worklist | Solver::Mop => by_worklist(analysis, &graph, &schedule, observe),
    };
    let all_paths =
        (options.solver == Solver::Mop).then(|| mop::over_all_paths(analysis, &graph)).transpose();
    let all_paths = all_paths.map_err(|mop::Overflow { node, cap }| TableError::TooManyPaths {
        label: program[graph.statements(node)[0].0].label,
        cap,
    })?;

    let (mut rows, mut elements) = (Vec::new(), 0);
    for node in graph.nodes() {
        let row = row(analysis, &graph, node, all_paths.as_ref().unwrap_or(&fixed_point), &fixed_point);
        elements +=
            row.entry.len() + row.exit.len() + row.kill_and_gen.iter().flatten().map(Vec::len).sum::<usize>();
        if elements > MAX_ELEMENTS {
            return Err(TableError::TooLarge);
        }
        rows.push(row);
    }
    Ok(Table { graph, rows, universe: analysis.universe(), trace: recorder.map(|recorder| recorder.trace) })
}

fn row<A: Analysis>(
    analysis: &A,
    graph: &FlowGraph,
    node: NodeId,
    solution: &Solution<A::State>,
    fixed_point: &Solution<A::State>,
) -> Row {
    let blocks: Vec<_> = A::DIRECTION.order(graph.statements(node).iter().copied()).collect();
    let if_other = |shown: &A::State, other: &A::State| (shown != other).then(|| analysis.describe(other));
    Row {
        node,
        entry: analysis.describe(solution.entry(node)),
        exit: analysis.describe(solution.exit(node)),
        kill_and_gen: analysis.block_effect(&blocks).map(|sets| sets.map(|set| analysis.describe(&set))),
        fixed_point: [
            if_other(solution.entry(node), fixed_point.entry(node)),
            if_other(solution.exit(node), fixed_point.exit(node)),
        ],
    }
}

struct Recorder<'a, A> {
    analysis: &'a A,
    trace: Trace,
    bytes: usize,
}

impl<'a, A: Analysis> Recorder<'a, A> {
    fn new(analysis: &'a A) -> Self {
        let (height, adjustments) = (analysis.height(), A::WIDENS.then_some([0; 2]));
        Recorder {
            analysis,
            trace: Trace {
                height,
                adjustments,
                bottom: analysis.describe(&analysis.bottom()),
                ..Trace::default()
            },
            bytes: 0,
        }
    }

    fn record(&mut self, &Visit { node, changed, solution, phase, round, worklist }: &Visit<'_, A::State>) {
        self.trace.step_count += 1;
        self.trace.raises += usize::from(changed.outflow);
        if let Some(counts) = self.trace.adjustments.as_mut().filter(|_| changed.is_adjusted) {
            counts[usize::from(phase == Some(Phase::Narrowing))] += 1;
        }
        if self.bytes > MAX_TRACE_BYTES {
            return;
        }
        let states = [solution.entry(node), solution.exit(node)].map(|state| self.analysis.describe(state));
        let worklist = worklist.map(Worklist::to_vec);
        self.bytes += 80 + states.iter().flatten().map(|text| text.len() + 2).sum::<usize>();
        self.bytes += worklist.as_ref().map_or(0, |list| 4 * list.len());
        let is_adjusted = changed.is_adjusted;
        let changed = match A::DIRECTION {
            Direction::Forward => [changed.inflow, changed.outflow],
            Direction::Backward => [changed.outflow, changed.inflow],
        };
        self.trace.steps.push(Step { node, states, changed, round, worklist, phase, is_adjusted });
    }
}
