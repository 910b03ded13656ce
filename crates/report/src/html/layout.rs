//! Places the graph of orders. Each caption has a place of its own on its edge, which no other edge crosses.

use std::collections::BTreeMap;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::{GraphLabel, LabelPos};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, layout};
use serde::Serialize;

const NODE_SIZE: [f64; 2] = [84.0, 38.0];

/// The room for one character of a caption, and for one line.
const CHARACTER_SIZE: [f64; 2] = [6.8, 13.0];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Drawing<'a> {
    size: Option<[f64; 2]>,
    node_size: [f64; 2],
    nodes: Vec<PlacedNode>,
    edges: Vec<PlacedEdge<'a>>,
}

type Point = [i64; 2];

#[derive(Serialize)]
struct PlacedNode {
    id: usize,
    at: Point,
}

#[derive(Serialize)]
struct PlacedEdge<'a> {
    from: usize,
    to: usize,
    passes: Vec<&'a str>,
    /// The middle of its caption, and the size of that.
    at: Point,
    size: [f64; 2],
    points: Vec<Point>,
}

/// `edges` has the passes that lead from one of the `nodes` to another. Those that are `straight` are kept so if they can be.
pub fn place<'a>(
    nodes: &[usize],
    edges: &BTreeMap<[usize; 2], Vec<&'a str>>,
    is_straight: impl Fn([usize; 2]) -> bool,
) -> Drawing<'a> {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    for node in nodes {
        graph.set_node(
            node.to_string(),
            Some(NodeLabel { width: NODE_SIZE[0], height: NODE_SIZE[1], ..NodeLabel::default() }),
        );
    }
    for (&ends @ [from, to], passes) in edges {
        let longest = passes.iter().map(|pass| pass.len()).max().unwrap_or(0);
        let (width, height) =
            (longest as f64 * CHARACTER_SIZE[0] + 6.0, passes.len() as f64 * CHARACTER_SIZE[1] + 2.0);
        let weight = if is_straight(ends) { 8 } else { 1 };
        let label = EdgeLabel { width, height, weight, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        graph.set_edge(from.to_string(), to.to_string(), Some(label), None);
    }
    let options = LayoutOptions {
        nodesep: 14.0,
        edgesep: 8.0,
        ranksep: 64.0,
        marginx: 16.0,
        marginy: 16.0,
        ..LayoutOptions::default()
    };
    layout(&mut graph, Some(options));

    let point = |x: Option<f64>, y: Option<f64>| [x, y].map(|value| value.unwrap_or(0.0).round() as i64);
    let node =
        |&id: &usize| graph.node(&id.to_string()).map(|node| PlacedNode { id, at: point(node.x, node.y) });
    let edge = |(&[from, to], passes): (&[usize; 2], &Vec<&'a str>)| {
        let edge = graph.edge(&from.to_string(), &to.to_string(), None)?;
        let points = edge.points.iter().map(|bend| point(Some(bend.x), Some(bend.y))).collect();
        Some(PlacedEdge {
            from,
            to,
            passes: passes.clone(),
            at: point(edge.x, edge.y),
            size: [edge.width, edge.height],
            points,
        })
    };
    Drawing {
        size: graph.graph_label::<GraphLabel>().map(|label| [label.width, label.height]),
        node_size: NODE_SIZE,
        nodes: nodes.iter().filter_map(node).collect(),
        edges: edges.iter().filter_map(edge).collect(),
    }
}
