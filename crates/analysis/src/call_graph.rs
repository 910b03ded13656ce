//! Which procedure calls which. A procedure goes by its place among [`Program::procedures`].

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use whilec_frontend::Program;

/// The calls between the procedures of a program.
#[derive(Clone, Debug)]
pub struct CallGraph {
    callers: Vec<Vec<usize>>,
    is_called_by_main_program: Vec<bool>,
    bottom_up: Vec<usize>,
    is_recursive: Vec<bool>,
}

impl CallGraph {
    /// The graph of the main `program`.
    pub fn of(program: &Program) -> CallGraph {
        let count = program.procedures().len();
        let (mut graph, mut callers) = (DiGraph::<(), ()>::new(), vec![Vec::new(); count]);
        for _ in 0..count {
            graph.add_node(());
        }
        for (caller, body) in program.procedures().iter().enumerate() {
            for callee in body.callees() {
                graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee.index), ());
                callers[callee.index].push(caller);
            }
        }
        let (mut bottom_up, mut is_recursive) = (Vec::new(), vec![false; count]);
        for component in kosaraju_scc(&graph) {
            for procedure in component.iter().map(|node| node.index()) {
                is_recursive[procedure] = component.len() > 1 || callers[procedure].contains(&procedure);
                bottom_up.push(procedure);
            }
        }
        let mut is_called_by_main_program = vec![false; count];
        program.callees().for_each(|callee| is_called_by_main_program[callee.index] = true);
        CallGraph { callers, is_called_by_main_program, bottom_up, is_recursive }
    }

    /// The procedures that call `callee`, once for each call.
    pub fn callers(&self, callee: usize) -> &[usize] {
        &self.callers[callee]
    }

    /// Whether the main program itself calls `callee`.
    pub fn is_called_by_main_program(&self, callee: usize) -> bool {
        self.is_called_by_main_program[callee]
    }

    /// All procedures. Each comes after its callees, unless they call it back.
    pub fn bottom_up(&self) -> &[usize] {
        &self.bottom_up
    }

    /// Whether `procedure` may call itself, directly or not.
    pub fn is_recursive(&self, procedure: usize) -> bool {
        self.is_recursive[procedure]
    }
}
