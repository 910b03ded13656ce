//! Graphs in the DOT language.

use std::fmt::Write;

use whilec_analysis::{FlowGraph, NodeId};
use whilec_frontend::{Id, Program, printable};

/// Graphviz refuses a longer string, and a longer line is unreadable anyway.
const MAX_PIECE_BYTES: usize = 4000;
const MAX_LINE_CHARS: usize = 200;

/// A quoted label that shows `lines` as they are, flush left.
pub fn label(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let (mut out, mut piece_start) = (String::from("\""), 0);
    for line in lines {
        for (index, c) in printable(line.as_ref()).chars().enumerate() {
            if index > 0 && index % MAX_LINE_CHARS == 0 {
                out.push_str("\\l");
            }
            match c {
                '"' | '\\' => out.extend(['\\', c]),
                '&' => out.push_str("&amp;"),
                _ => out.push(c),
            }
            if out.len() - piece_start > MAX_PIECE_BYTES {
                out.push_str("\" + \"");
                piece_start = out.len();
            }
        }
        out.push_str("\\l");
    }
    out + "\""
}

/// The flow graph. `facts` gives the lines to show above and below the blocks of a node.
pub fn flow_graph(
    program: &Program,
    graph: &FlowGraph,
    caption: &[String],
    facts: impl Fn(NodeId) -> [Vec<String>; 2],
) -> String {
    let mut out = String::from("digraph flow {\n  node [shape=box, fontname=\"monospace\"];\n");
    if !caption.is_empty() {
        _ = writeln!(out, "  label={};", label(caption));
    }
    out.push_str("  start [shape=point];\n  end [shape=point, peripheries=2];\n  start -> n0;\n");
    let names = graph.names(program);
    for node in graph.nodes() {
        let blocks = graph
            .statements(node)
            .iter()
            .map(|&(pos, _)| format!("[{}]^{}", program.block_text(pos), program[pos].label));
        let [above, below] = facts(node);
        let is_test = graph.successors(node).len() > 1;
        let style = if is_test { ", style=rounded" } else { "" };
        _ = writeln!(
            out,
            "  n{} [label={}{style}];",
            node.index(),
            label(names[node].clone().into_iter().chain(above).chain(blocks).chain(below))
        );
        for (successor, outcome) in graph.successors(node).iter().zip(["true", "false"]) {
            let target = successor.map_or("end".to_string(), |successor| format!("n{}", successor.index()));
            let attributes = if is_test { format!(" [label=\"{outcome}\"]") } else { String::new() };
            _ = writeln!(out, "  n{} -> {target}{attributes};", node.index());
        }
    }
    out + "}\n"
}
