//! Graphs in the DOT language.

use std::fmt::Write;

use whilec_analysis::{FlowGraph, NodeId};
use whilec_frontend::words::printable;
use whilec_frontend::{Id, IdVec, Program};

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

/// A drawing of some [flow graphs](flow_graph).
pub fn drawing(graphs: impl Iterator<Item = String>) -> String {
    format!(
        "digraph flow {{\n  node [shape=box, fontname=\"monospace\"];\n{}}}\n",
        graphs.collect::<String>()
    )
}

/// The graph of one body. `facts` gives the lines to show above and below the blocks of a node. Each
/// procedure has a box of its own, and has the number `place`.
pub fn flow_graph(
    (place, program): (usize, &Program),
    graph: &FlowGraph,
    caption: &[String],
    facts: impl Fn(NodeId) -> [Vec<String>; 2],
) -> String {
    body((place, program), graph, caption, facts, None)
}

/// The same nodes, with an edge to each from its parent and no other.
pub fn tree(
    (place, program): (usize, &Program),
    graph: &FlowGraph,
    caption: &[String],
    facts: impl Fn(NodeId) -> [Vec<String>; 2],
    parents: &IdVec<NodeId, Option<NodeId>>,
) -> String {
    body((place, program), graph, caption, facts, Some(parents))
}

fn body(
    (place, program): (usize, &Program),
    graph: &FlowGraph,
    caption: &[String],
    facts: impl Fn(NodeId) -> [Vec<String>; 2],
    parents: Option<&IdVec<NodeId, Option<NodeId>>>,
) -> String {
    let (mut out, is_procedure) = (String::new(), program.signature().is_some());
    let prefix = if is_procedure { format!("p{place}") } else { String::new() };
    let head = program.lines_above().into_iter().filter(|_| is_procedure);
    let caption: Vec<String> = head.chain(caption.iter().cloned()).collect();
    if !caption.is_empty() {
        _ = writeln!(out, "  label={};", label(caption));
    }
    if parents.is_none() {
        _ = writeln!(
            out,
            "  {prefix}start [shape=point];\n  {prefix}end [shape=point, peripheries=2];\n  {prefix}start -> {prefix}n0;"
        );
    }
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
            "  {prefix}n{} [label={}{style}];",
            node.index(),
            label(names[node].clone().into_iter().chain(above).chain(blocks).chain(below))
        );
        if let Some(parent) = parents.and_then(|parents| parents[node]) {
            _ = writeln!(out, "  {prefix}n{} -> {prefix}n{};", parent.index(), node.index());
        }
        for (successor, outcome) in
            graph.successors(node).iter().zip(["true", "false"]).filter(|_| parents.is_none())
        {
            let target = successor.map_or("end".to_string(), |successor| format!("n{}", successor.index()));
            let attributes = if is_test { format!(" [label=\"{outcome}\"]") } else { String::new() };
            _ = writeln!(out, "  {prefix}n{} -> {prefix}{target}{attributes};", node.index());
        }
    }
    if is_procedure { format!("subgraph cluster_{prefix} {{\n{out}}}\n") } else { out }
}
