//! The forms that `--emit` writes a program in.

use serde_json::{Value, json};
use whilec_analysis::FlowGraph;
use whilec_backend::Native;
use whilec_frontend::{Program, Source, Statement, Var};

use crate::args::Emit;
use crate::input::Input;
use crate::render::{dot, latex};

/// `program` is what the passes have made of `input`.
pub fn emit(form: Emit, input: &Input, program: &Program, labels: bool) -> String {
    let native = || {
        let shown = if input.program.prints() { Vec::new() } else { state_variables(program) };
        Native::new(&input.source, program, shown)
    };
    match form {
        Emit::While => program.to_text(labels),
        Emit::Json => format!("{}\n", to_json(&input.source, program)),
        Emit::Dot => dot::flow_graph(program, &FlowGraph::elementary(program), &[], |_| Default::default()),
        Emit::Latex => latex::program(program, labels),
        Emit::C => native().to_c(),
        Emit::Llvm => native().to_llvm(),
    }
}

/// The variables that a run's final state shows: the live-out ones, by name.
pub fn state_variables(program: &Program) -> Vec<Var> {
    let mut vars = program.live_out().to_vec();
    vars.sort_by_key(|&var| program.name(var));
    vars
}

fn to_json(source: &Source, program: &Program) -> Value {
    let graph = FlowGraph::elementary(program);
    let label = |node| program[graph.statements(node)[0].0].label.to_string();
    let blocks = graph.nodes().map(|node| {
        let (pos, block) = graph.statements(node)[0];
        let kind = match block {
            Statement::Assign(..) => "assign",
            Statement::Read(_) => "read",
            Statement::Print(_) | Statement::PrintText(_) => "print",
            Statement::If(_) => "if",
            Statement::While(_) => "while",
            _ => "skip",
        };
        let successors: Value = graph.successors(node).iter().map(|successor| successor.map(label)).collect();
        let line = source.line(program[pos].span);
        json!({ "label": label(node), "kind": kind, "block": program.block_text(pos), "line": line, "successors": successors })
    });
    json!({ "program": program.to_text(false), "size": program.size(), "blocks": blocks.collect::<Value>() })
}
