//! One program as JSON, DOT or LaTeX.

use serde::Serialize;
use whilec_analysis::FlowGraph;
use whilec_frontend::{Program, Source, Statement};

pub use crate::latex::program as latex;
pub use crate::ssa::text as ssa;

/// The flow graph, for Graphviz.
pub fn dot(program: &Program) -> String {
    let graph = |body: (usize, &Program)| {
        crate::dot::flow_graph(body, &FlowGraph::elementary(body.1), &[], |_| Default::default())
    };
    crate::dot::drawing(program.bodies().enumerate().map(graph))
}

#[derive(Serialize)]
struct Listing {
    program: String,
    size: u64,
    blocks: Vec<Block>,
}

#[derive(Serialize)]
struct Block {
    label: String,
    kind: &'static str,
    block: String,
    line: usize,
    /// `None` is the end.
    successors: Vec<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    procedure: Option<String>,
}

/// The text, and each block with its successors.
pub fn json(source: &Source, program: &Program) -> String {
    let has_procedures = !program.procedures().is_empty();
    let blocks = program.bodies().flat_map(|body| blocks(source, body, has_procedures)).collect();
    crate::json::line(&Listing { program: program.to_text(false), size: program.size(), blocks })
}

fn blocks(source: &Source, program: &Program, has_procedures: bool) -> Vec<Block> {
    let graph = FlowGraph::elementary(program);
    let names = graph.names(program);
    let label = |node| program[graph.statements(node)[0].0].label.to_string();
    let blocks = graph.nodes().map(|node| {
        let (pos, block) = graph.statements(node)[0];
        let kind = match block {
            Statement::Assign(_, call) if program.callee(call).is_some() => "call",
            Statement::Assign(..) => "assign",
            Statement::Assert(_) => "assert",
            Statement::Assume(_) => "assume",
            Statement::Read(_) => "read",
            Statement::Print(_) | Statement::PrintText(_) => "print",
            Statement::Until(_) => "until",
            Statement::Break => "break",
            Statement::Continue => "continue",
            Statement::Goto(_) => "goto",
            Statement::Branch(..) => "branch",
            Statement::Return(_) => "return",
            Statement::Store(..) => "store",
            Statement::Call(_) | Statement::CallInto(..) => "call",
            Statement::Param(_) => "param",
            Statement::If(_) => "if",
            Statement::While(_) => "while",
            _ => "skip",
        };
        Block {
            label: label(node),
            kind,
            block: program.block_text(pos),
            line: source.line(program[pos].span),
            successors: graph.successors(node).iter().map(|successor| successor.map(label)).collect(),
            name: names[node].clone(),
            procedure: has_procedures.then(|| program.procedure_name().unwrap_or(crate::words::MAIN).into()),
        }
    });
    blocks.collect()
}
