//! The answers that are graphs of their own, in the DOT language.

use hashbrown::HashMap;
use whilec_analysis::{Cell, Findings};

use crate::dot::label;
use crate::words::MAIN;

/// What has been found in each body, with the name of that if the program has procedures.
type Bodies<'a> = [(Option<&'a str>, &'a Findings)];

/// A node for each procedure, with an edge to each that it calls.
pub(super) fn call_graph(bodies: &Bodies<'_>) -> String {
    let names = bodies.iter().map(|(name, _)| name.unwrap_or(MAIN));
    let numbers: HashMap<&str, usize> = names.clone().zip(0..).collect();
    let mut out = String::from("digraph calls {\n  node [shape=box, fontname=\"monospace\"];\n");
    for (caller, (name, (_, findings))) in names.zip(bodies).enumerate() {
        out += &format!("  p{caller} [label={}];\n", label([name]));
        for (_, cells) in &findings.rows {
            let [Cell::Set(callees), ..] = &cells[..] else { continue };
            for callee in callees.iter().filter_map(|callee| numbers.get(&**callee)) {
                out += &format!("  p{caller} -> p{callee};\n");
            }
        }
    }
    out + "}\n"
}

/// A node for each variable, with its colour, and a box for each procedure.
pub(super) fn interference(bodies: &Bodies<'_>) -> String {
    let mut out = String::from("graph interference {\n  node [fontname=\"monospace\"];\n");
    for (place, (name, findings)) in bodies.iter().enumerate() {
        if let Some(name) = name {
            out += &format!("subgraph cluster_p{place} {{\n  label={};\n", label([name]));
        }
        let mut earlier = HashMap::new();
        for (node, (_, cells)) in findings.rows.iter().enumerate() {
            let [Cell::One(variable), Cell::Set(neighbours), Cell::Number(colour)] = &cells[..] else {
                continue;
            };
            out += &format!("  p{place}v{node} [label={}];\n", label([format!("{variable}: {colour}")]));
            for other in neighbours.iter().filter_map(|neighbour| earlier.get(neighbour)) {
                out += &format!("  p{place}v{other} -- p{place}v{node};\n");
            }
            earlier.insert(variable, node);
        }
        if name.is_some() {
            out += "}\n";
        }
    }
    out + "}\n"
}
