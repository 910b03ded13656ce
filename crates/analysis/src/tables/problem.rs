//! An analysis of one program, whatever the type of its states.

use whilec_frontend::{IdVec, Program};

use crate::framework::solver::{inflow, transfer};
use crate::tables::equations::equations;
use crate::{Analysis, Equation, FlowGraph, NodeId, Options, Table, TableError, Text, tabulate};

/// The elements at the entry and at the exit of each node, where they are known.
pub type States = IdVec<NodeId, [Option<Vec<Text>>; 2]>;

/// What the [catalog](crate::CATALOG) asks of an analysis.
pub(crate) trait Problem {
    fn tabulate(&self, program: &Program, options: &Options) -> Result<Table, TableError>;

    fn equations(
        &self,
        program: &Program,
        graph: &FlowGraph,
        join: &'static str,
    ) -> Result<Vec<Equation>, TableError>;

    fn boundary(&self) -> Vec<Text>;

    /// What the equation of each side of each node gives for `states`. `None` where it needs one that is none.
    fn evaluate(&self, graph: &FlowGraph, states: &States) -> States;
}

impl<A: Analysis> Problem for A {
    fn tabulate(&self, program: &Program, options: &Options) -> Result<Table, TableError> {
        tabulate(self, program, options)
    }

    fn equations(
        &self,
        program: &Program,
        graph: &FlowGraph,
        join: &'static str,
    ) -> Result<Vec<Equation>, TableError> {
        equations(self, program, graph, join)
    }

    fn boundary(&self) -> Vec<Text> {
        self.describe(&Analysis::boundary(self))
    }

    fn evaluate(&self, graph: &FlowGraph, states: &States) -> States {
        let read =
            |sides: &[Option<Vec<Text>>; 2]| sides.each_ref().map(|side| self.state_of(side.as_ref()?));
        let states: IdVec<NodeId, _> = states.iter().map(|(_, sides)| read(sides)).collect();
        let ([into, out_of], bottom) = (A::DIRECTION.sides().map(|side| side as usize), self.bottom());
        let of_node = |node: NodeId| {
            let (mut sides, mut sources) =
                ([None, None], graph.upstream(node, A::DIRECTION).iter().flatten());
            if sources.all(|&source| states[source][out_of].is_some()) {
                sides[into] =
                    Some(inflow(self, graph, node, |from| states[from][out_of].as_ref().unwrap_or(&bottom)));
            }
            sides[out_of].clone_from(&states[node][into]);
            sides[out_of].iter_mut().for_each(|state| transfer(self, graph, node, state));
            sides.map(|side| side.map(|state| self.describe(&state)))
        };
        graph.nodes().map(of_node).collect()
    }
}
