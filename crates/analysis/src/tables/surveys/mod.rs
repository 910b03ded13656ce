//! What exercises ask for besides an entry and an exit: one file and one row of [`SURVEYS`] each.

mod call_graph;
mod chains;
mod flow;
mod induction;
mod interference;
mod lazy;
mod loops;
mod points_to;
mod tree;

use whilec_frontend::{IdVec, Program};

use crate::tables::table::MAX_ELEMENTS;
use crate::{Entry, Equation, FlowGraph, NodeId, Options, TableError, Text};

/// A question about a program that can be asked by name.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The name on the command line.
    pub name: &'static str,
    /// The name in the textbook.
    pub title: &'static str,
    /// What its rows are called.
    pub rows: &'static str,
    /// Its columns, each with its definition.
    pub columns: &'static [(&'static str, &'static str)],
    /// Further columns, for where there is room.
    pub details: &'static [(&'static str, &'static str)],
    /// Whether its nodes may be basic blocks.
    pub takes_basic_blocks: bool,
    /// Whether its rows are about blocks, and not about loops, variables or procedures.
    #[doc(hidden)]
    pub has_row_per_block: bool,
    find: Finder,
    basis: Basis,
}

#[derive(Clone, Copy, Debug)]
enum Finder {
    InBody(fn(&mut Findings, &Program, &Options) -> Result<(), TableError>),
    /// It is given the main program, and then the body.
    InProgram(fn(&mut Findings, &Program, &Program) -> Result<(), TableError>),
}

/// The equations that an answer comes from.
#[derive(Clone, Copy, Debug)]
enum Basis {
    /// Those of the analysis with this name.
    Entry(&'static str),
    Own(fn(&Program, &Options) -> Result<Vec<Equation>, TableError>),
    /// There are none for each block.
    None,
}

/// One value of a [`Survey`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cell {
    /// There is none.
    Nothing,
    /// There is one, but it is not known.
    Unknown,
    /// Yes or no.
    Flag(bool),
    /// A node or a variable.
    One(Text),
    /// A set of nodes or of expressions.
    Set(Vec<Text>),
    /// An edge.
    Pair([Text; 2]),
    /// A set of edges.
    Pairs(Vec<[Text; 2]>),
    /// A count, or a colour.
    Number(u64),
    /// A number for each variable.
    Numbers(Vec<(Text, u64)>),
}

/// What a row is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// A node of the graph.
    Node(NodeId),
    /// A place with no block, such as `?` for the start, or an edge.
    Place(Text),
    /// Its cells say.
    Other,
}

/// The answer of a [`Survey`] for one body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The graph that it is about.
    pub graph: FlowGraph,
    /// What holds of the body as a whole.
    pub facts: Vec<(&'static str, Cell)>,
    /// Each has a cell for each column, and then for each detail.
    pub rows: Vec<(Subject, Vec<Cell>)>,
    /// If the answer is a tree: the parent of each node.
    pub parents: Option<IdVec<NodeId, Option<NodeId>>>,
    /// What the cells call each node.
    #[doc(hidden)]
    pub titles: IdVec<NodeId, Text>,
    elements: usize,
}

impl Findings {
    fn push(&mut self, subject: Subject, cells: Vec<Cell>) -> Result<(), TableError> {
        self.elements +=
            cells.iter().map(|cell| if let Cell::Set(set) = cell { set.len() } else { 1 }).sum::<usize>();
        self.rows.push((subject, cells));
        if self.elements > MAX_ELEMENTS { Err(TableError::TooLarge) } else { Ok(()) }
    }

    fn set(&self, nodes: impl IntoIterator<Item = NodeId>) -> Cell {
        Cell::Set(nodes.into_iter().map(|node| self.titles[node].clone()).collect())
    }

    fn pair(&self, nodes: [NodeId; 2]) -> [Text; 2] {
        nodes.map(|node| self.titles[node].clone())
    }
}

impl Survey {
    /// The survey called `name`.
    pub fn find(name: &str) -> Option<&'static Survey> {
        SURVEYS.iter().find(|survey| survey.name == name)
    }

    /// Its answer for `program`. That of `callgraph` or `pointsto` for a procedure takes [`Self::answer_in`].
    pub fn answer(&self, program: &Program, options: &Options) -> Result<Findings, TableError> {
        self.answer_in(program, program, options)
    }

    /// Its answer for `program`, which is a body of `main`.
    pub fn answer_in(
        &self,
        main: &Program,
        program: &Program,
        options: &Options,
    ) -> Result<Findings, TableError> {
        let graph = options.graph(program);
        let titles = graph.titles(program);
        let mut findings =
            Findings { graph, facts: Vec::new(), rows: Vec::new(), parents: None, titles, elements: 0 };
        match self.find {
            Finder::InBody(find) => find(&mut findings, program, options)?,
            Finder::InProgram(find) => find(&mut findings, main, program)?,
        }
        Ok(findings)
    }

    /// The equations that its answer comes from.
    pub fn equations(&self, program: &Program, options: &Options) -> Result<Vec<Equation>, TableError> {
        match self.basis {
            Basis::Entry(name) => entry(name).equations(program, options),
            Basis::Own(equations) => equations(program, options),
            Basis::None => Ok(Vec::new()),
        }
    }

    /// Whether there are any such equations.
    #[doc(hidden)]
    pub fn has_equations(&self) -> bool {
        !matches!(self.basis, Basis::None)
    }

    /// What those call their unknowns.
    pub fn symbol(&self) -> &'static str {
        if let Basis::Entry(name) = self.basis { entry(name).symbol } else { self.name }
    }
}

fn entry(name: &str) -> &'static Entry {
    Entry::find(name).expect("it is in the catalog")
}

/// Every survey.
pub const SURVEYS: &[Survey] = &[
    flow::FLOW,
    tree::DOMTREE,
    loops::LOOPS,
    chains::UD,
    chains::DU,
    lazy::LCM,
    points_to::POINTS_TO,
    call_graph::CALL_GRAPH,
    induction::INDUCTION,
    interference::INTERFERENCE,
];
