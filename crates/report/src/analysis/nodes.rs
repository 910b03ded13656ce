//! The columns that say which node a row is about.

use serde::Serialize;
use whilec_analysis::{FlowGraph, NodeId, Options};
use whilec_frontend::{IdVec, Program};

use crate::Format;
use crate::words::MAIN;

/// The nodes of one body.
#[derive(Debug)]
pub struct Nodes<'a> {
    pub program: &'a Program,
    pub graph: &'a FlowGraph,
    pub are_basic: bool,
    /// Empty if no node has a name.
    names: IdVec<NodeId, Option<String>>,
    /// What the body is called, if the program has procedures.
    pub procedure: Option<&'a str>,
}

/// The fields of a row of JSON that say which node it is about.
#[derive(Serialize)]
pub struct NodeFields<'a> {
    label: String,
    block: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    procedure: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    successors: Option<Vec<Option<String>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<Vec<String>>,
}

/// Makes the nodes of all the bodies of a program fit into one report.
pub fn unite<'a: 'b, 'b>(bodies: impl Iterator<Item = &'b mut Nodes<'a>>, format: Format) {
    let bodies: Vec<_> = bodies.collect();
    let (has_procedures, has_names) =
        (bodies[0].program.signature().is_some(), bodies.iter().any(|nodes| !nodes.names.is_empty()));
    for nodes in bodies.into_iter().filter(|_| has_procedures) {
        nodes.procedure = Some(nodes.program.procedure_name().unwrap_or(MAIN));
        // CSV has one set of columns for all.
        if has_names && format == Format::Csv && nodes.names.is_empty() {
            nodes.names = IdVec::filled(None, nodes.graph.node_count());
        }
    }
}

impl<'a> Nodes<'a> {
    pub fn new(program: &'a Program, graph: &'a FlowGraph, options: &Options) -> Self {
        let names = Some(graph.names(program)).filter(|names| names.iter().any(|(_, name)| name.is_some()));
        Nodes {
            program,
            graph,
            are_basic: options.basic_blocks,
            names: names.unwrap_or_default(),
            procedure: None,
        }
    }

    /// The titles of the cells of [`Self::identity`].
    pub fn columns(&self) -> Vec<&'static str> {
        let all = [
            ("procedure", self.procedure.is_some()),
            ("name", !self.names.is_empty()),
            ("label", true),
            ("block", true),
            ("next", self.shows_edges()),
        ];
        all.into_iter().filter_map(|(title, is_shown)| is_shown.then_some(title)).collect()
    }

    /// The same as fields.
    pub fn fields(&self, node: NodeId) -> NodeFields<'_> {
        NodeFields {
            label: self.label(node),
            block: self.block(node, "; "),
            name: self.name(node),
            procedure: self.procedure,
            successors: self.shows_edges().then(|| self.successors(node)),
            labels: self.are_basic.then(|| self.labels(node)),
        }
    }

    pub fn labels(&self, node: NodeId) -> Vec<String> {
        self.graph.statements(node).iter().map(|&(pos, _)| self.program[pos].label.to_string()).collect()
    }

    pub fn label(&self, node: NodeId) -> String {
        self.graph.label(self.program, node)
    }

    pub fn name(&self, node: NodeId) -> Option<&str> {
        self.names.get(node)?.as_deref()
    }

    /// Its name if it has one, and else its labels.
    pub fn title(&self, node: NodeId) -> String {
        self.name(node).map_or_else(|| self.label(node), String::from)
    }

    /// Whether rows show their successors, which the order of the text does not.
    pub fn shows_edges(&self) -> bool {
        self.are_basic && !self.names.is_empty()
    }

    pub fn successors(&self, node: NodeId) -> Vec<Option<String>> {
        self.graph.successors(node).iter().map(|next| next.map(|next| self.title(next))).collect()
    }

    /// The cells of a row that say which node it is.
    pub fn identity(&self, node: NodeId, block_separator: &str) -> impl Iterator<Item = String> {
        let name = (!self.names.is_empty()).then(|| self.name(node).unwrap_or_default().to_string());
        let next = self.shows_edges().then(|| {
            self.successors(node)
                .into_iter()
                .map(|next| match next {
                    Some(title) if title == "end" => {
                        FlowGraph::unlike_border(self.program, title.into()).to_string()
                    }
                    next => next.unwrap_or("end".into()),
                })
                .collect::<Vec<_>>()
                .join(", ")
        });
        self.procedure
            .map(String::from)
            .into_iter()
            .chain(name)
            .chain([self.label(node), self.block(node, block_separator)])
            .chain(next)
    }

    pub fn block(&self, node: NodeId, separator: &str) -> String {
        let texts: Vec<String> = self
            .graph
            .statements(node)
            .iter()
            .map(|&(pos, _)| {
                let name = self.program.block_name(pos).filter(|&name| Some(name) != self.name(node));
                name.map(|name| format!("{name}: ")).unwrap_or_default() + &self.program.block_text(pos)
            })
            .collect();
        texts.join(separator)
    }
}
