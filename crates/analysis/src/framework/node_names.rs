//! What an exercise calls the nodes of its flow graph.

use whilec_frontend::{Flow, IdVec, Pos, Program, Statement};

use crate::{FlowGraph, NodeId, Text};

impl FlowGraph {
    /// The name of each node, or none at all for a program with no jump and no name.
    ///
    /// An elementary block has the name that is written before it, if any. A basic block without one
    /// is `B1`, `B2` and so on by its place; or, among written names of that kind, `B4.2` after `B4`.
    pub fn names(&self, program: &Program) -> IdVec<NodeId, Option<String>> {
        let first = |node| self.statements(node)[0].0;
        if !self.has_basic_blocks {
            let name = |pos| program.block_name(pos).or_else(|| written_above(program, pos));
            return self.nodes().map(|node| name(first(node)).map(String::from)).collect();
        }
        if Flow::of(program).is_structured()
            && program.positions().all(|pos| program.block_name(pos).is_none())
        {
            return self.nodes().map(|_| None).collect();
        }
        let written: Vec<Option<&str>> =
            self.nodes().map(|node| written_above(program, first(node))).collect();
        let could_clash = written
            .iter()
            .flatten()
            .any(|name| name.strip_prefix('B').is_some_and(|rest| rest.parse::<u32>().is_ok()));
        let (mut stem, mut part) = ("start", 0);
        let name = |(written, place): (Option<_>, usize)| {
            (stem, part) = written.map_or((stem, part + 1), |written| (written, 1));
            Some(match written {
                None if !could_clash => format!("B{place}"),
                _ if part == 1 => stem.to_string(),
                _ => format!("{stem}.{part}"),
            })
        };
        written.into_iter().zip(1..).map(name).collect()
    }

    /// The labels of the blocks of `node`, as in `3,4,5`.
    pub fn label(&self, program: &Program, node: NodeId) -> String {
        let labels = self.statements(node).iter().map(|&(pos, _)| program[pos].label.to_string());
        labels.collect::<Vec<_>>().join(",")
    }

    /// How a set refers to each node: by its [label](Self::label), or by its name if it is a basic block with one.
    pub fn titles(&self, program: &Program) -> IdVec<NodeId, Text> {
        let names = self.names(program);
        let title = |node| {
            names[node].clone().filter(|_| self.has_basic_blocks).unwrap_or_else(|| self.label(program, node))
        };
        self.nodes().map(|node| title(node).into()).collect()
    }

    /// `title` where the words `start` and `end` stand for the borders of the graph. A block that has one of
    /// them for its name is then spelled as its label is written.
    #[doc(hidden)]
    pub fn unlike_border(program: &Program, title: Text) -> Text {
        match &*title {
            "start" | "end" if program.is_bril() => format!(".{title}").into(),
            "start" | "end" => format!("{title}:").into(),
            _ => title,
        }
    }

    /// All that a user may call each node: its [label](Self::label), that of its first block, and its name.
    pub fn spellings(&self, program: &Program) -> Vec<(String, NodeId)> {
        let names = self.names(program);
        let of_node = |node| {
            let first = program[self.statements(node)[0].0].label.to_string();
            let labels = [self.label(program, node), first].into_iter();
            labels.chain(names[node].clone()).map(move |word| (word, node))
        };
        let mut all: Vec<_> = self.nodes().flat_map(of_node).collect();
        all.dedup();
        all
    }
}

/// The nearest name of the source among the markers just above `pos`.
fn written_above(program: &Program, pos: Pos) -> Option<&str> {
    let above = std::iter::successors(pos.previous(), |pos| pos.previous()).map(|pos| program.statement(pos));
    let mut markers =
        above.take_while(|statement| matches!(statement, Statement::Target(_) | Statement::Repeat));
    markers.find_map(|marker| match marker {
        Statement::Target(target) if program.is_written(target) => Some(program.target_name(target)),
        _ => None,
    })
}
