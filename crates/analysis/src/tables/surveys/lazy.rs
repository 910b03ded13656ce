//! `lcm`: the tables of lazy code motion, as in section 9.5 of Aho, Lam, Sethi and Ullman.
//!
//! Code goes only to the entry of a block, so each edge into a join gets an empty block, unless it comes
//! from one. The equations are [those of the pass](crate::words::lazy).

use whilec_frontend::{Id, IdVec, Program};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::Piece::{Math, Named, Set};
use crate::analyses::VeryBusyExpressions;
use crate::tables::equations::kill_and_gen;
use crate::tables::table::MAX_STATE_BYTES;
use crate::words::lazy::{LazyCodeMotion, Local};
use crate::words::{BATCH, Graph, Vertex, members};
use crate::{
    Analysis, BitSet, BitVector, Equation, ExprFact, Expressions, FlowGraph, Formula, Legend, NodeId,
    Options, TableError, Text,
};

pub(super) const LCM: Survey = Survey {
    name: "lcm",
    title: "lazy code motion",
    rows: "rows",
    columns: &[
        ("anticipated", "at the entry: e_use ∪ (∩ anticipated of the successors \\ e_kill)"),
        ("available", "at the entry: ∩ over the predecessors of (anticipated ∪ available) \\ e_kill"),
        ("earliest", "anticipated \\ available"),
        ("postponable", "at the entry: ∩ over the predecessors of (earliest ∪ postponable) \\ e_use"),
        ("latest", "what is earliest or postponable here, and either in e_use or neither at some successor"),
        ("used", "at the exit: ∪ over the successors of (e_use ∪ used) \\ latest"),
    ],
    details: &[
        ("e_use", "what the block evaluates before it changes an operand"),
        ("e_kill", "the expressions of which it changes an operand"),
        ("anticipated_out", "∩ anticipated of the successors"),
        ("available_out", "(anticipated ∪ available) \\ e_kill"),
        ("postponable_out", "(earliest ∪ postponable) \\ e_use"),
        ("used_in", "(e_use ∪ used) \\ latest"),
        ("insert", "latest ∩ used: the entry gets `t := e`"),
        ("replace", "e_use \\ (latest \\ used): `t` stands for `e`"),
    ],
    takes_basic_blocks: true,
    has_row_per_block: true,
    find: Finder::InBody(find),
    basis: Basis::Own(equations),
};

type Exprs = BitSet<ExprFact>;

/// A node, or the empty block of an edge.
struct Block {
    node: Option<NodeId>,
    title: Text,
    e_use: Exprs,
    e_kill: Exprs,
}

struct Blocks {
    legend: Legend<ExprFact>,
    expression_count: usize,
    /// The nodes come first.
    all: IdVec<Vertex, Block>,
    graph: Graph,
}

/// The columns and the details, in their order.
type Row = [Exprs; LCM.columns.len() + LCM.details.len()];

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let blocks = Blocks::of(program, &found.graph)?;
    let rows = blocks.solve();
    for b in blocks.in_text_order() {
        let [_, _, earliest, _, latest, ..] = &rows[b];
        let subject = match blocks.all[b].node {
            Some(node) => Subject::Node(node),
            None if earliest.iter().chain(latest.iter()).next().is_none() => continue,
            None => Subject::Place(blocks.all[b].title.clone()),
        };
        found.push(subject, rows[b].iter().map(|set| Cell::Set(blocks.legend.describe(set))).collect())?;
    }
    Ok(())
}

impl Blocks {
    fn of(program: &Program, graph: &FlowGraph) -> Result<Blocks, TableError> {
        let expressions = Expressions::all(program);
        let busy = BitVector::new(VeryBusyExpressions::new(program, &expressions));
        if graph.node_count().saturating_mul(16 * busy.state_bytes()) > MAX_STATE_BYTES {
            return Err(TableError::TooLarge);
        }
        let (legend, titles): (_, IdVec<NodeId, Text>) = (expressions.legend(program), graph.titles(program));
        let mut all = IdVec::<Vertex, Block>::default();
        for node in graph.nodes() {
            let backwards: Vec<_> = graph.statements(node).iter().rev().copied().collect();
            let [e_kill, e_use] = busy.block_effect(&backwards).expect("it has kill and gen sets");
            all.push(Block { node: Some(node), title: titles[node].clone(), e_use, e_kill });
        }
        let edges =
            graph.nodes().flat_map(|from| graph.successors(from).iter().map(move |&to| (Some(from), to)));
        let mut edges: Vec<_> = [(None, Some(NodeId::new(0)))].into_iter().chain(edges).collect();
        edges.dedup();
        let (vertex, mut split_edges) = (|node: NodeId| Vertex::new(node.index()), Vec::new());
        for (from, to) in edges {
            let is_empty = |from: NodeId| {
                let Block { e_use, e_kill, .. } = &all[vertex(from)];
                graph.successors(from).len() == 1 && e_use.iter().chain(e_kill.iter()).next().is_none()
            };
            let mut source = from.map(vertex);
            if let Some(join) = to
                && graph.predecessors(join).len() > 1
                && !from.is_some_and(is_empty)
            {
                let start = from
                    .map_or("start".into(), |from| FlowGraph::unlike_border(program, titles[from].clone()));
                let title = format!("{start}->{}", titles[join]).into();
                let middle =
                    Some(all.push(Block { node: None, title, e_use: legend.none(), e_kill: legend.none() }));
                split_edges.push((source, middle));
                source = middle;
            }
            split_edges.push((source, to.map(vertex)));
        }
        Ok(Blocks {
            legend,
            expression_count: expressions.len(),
            graph: Graph::new(all.len(), &split_edges),
            all,
        })
    }

    /// The block of an edge follows the node that it comes from.
    fn in_text_order(&self) -> Vec<Vertex> {
        let mut order: Vec<Vertex> = self.all.ids().collect();
        order.sort_by_key(
            |&b| if self.all[b].node.is_some() { Some(b) } else { self.graph.predecessors[b][0] },
        );
        order
    }

    fn solve(&self) -> IdVec<Vertex, Row> {
        let mut rows =
            IdVec::<Vertex, Row>::filled(std::array::from_fn(|_| self.legend.none()), self.all.len());
        for batch in 0..self.expression_count.div_ceil(BATCH) {
            let local = |block: &Block| Local {
                e_use: block.e_use.word(batch),
                e_kill: block.e_kill.word(batch),
                barred: 0,
            };
            let locals = self.all.iter().map(|(_, block)| local(block)).collect();
            let LazyCodeMotion {
                anticipated,
                available,
                earliest,
                postponable,
                latest,
                used,
                insert,
                replace,
            } = LazyCodeMotion::solve(&self.graph, &locals);
            for (b, &Local { e_use, e_kill, .. }) in locals.iter() {
                let columns = [
                    &anticipated.entry,
                    &available.entry,
                    &earliest,
                    &postponable.entry,
                    &latest,
                    &used.exit,
                ];
                let details =
                    [&anticipated.exit, &available.exit, &postponable.exit, &used.entry, &insert, &replace];
                let words = columns
                    .map(|sets| sets[b])
                    .into_iter()
                    .chain([e_use, e_kill])
                    .chain(details.map(|sets| sets[b]));
                for (set, word) in rows[b].iter_mut().zip(words) {
                    let facts = members(word)
                        .map(|bit| batch * BATCH + bit)
                        .take_while(|&fact| fact < self.expression_count);
                    facts.for_each(|fact| set.insert(ExprFact::new(fact)));
                }
            }
        }
        rows
    }
}

fn equations(program: &Program, options: &Options) -> Result<Vec<Equation>, TableError> {
    let blocks = Blocks::of(program, &options.graph(program))?;
    let at = |name, side, b: Vertex| Named(name, side, blocks.all[b].title.to_string());
    let either = |left, right| vec![Math("("), left, Math(" ∪ "), right, Math(")")];
    let placeable = |b| either(at("earliest", "", b), at("postponable", "in", b));
    let meet = |sign, neighbours: &[Option<Vertex>], term: &dyn Fn(Vertex) -> Formula| {
        let terms: Vec<Formula> =
            neighbours.iter().map(|other| other.map_or(vec![Set(Vec::new())], term)).collect();
        let all = || vec![Set(blocks.legend.describe(&blocks.legend.all()))];
        if terms.is_empty() { all() } else { terms.join(&Math(sign)) }
    };
    let less = |whole: Formula, part: &Vec<Text>| [whole, vec![Math(" \\ "), Set(part.clone())]].concat();

    let mut systems: [Vec<Equation>; 10] = Default::default();
    for b in blocks.in_text_order() {
        let (predecessors, successors) = (&blocks.graph.predecessors[b], &blocks.graph.successors[b]);
        let Block { e_use, e_kill, .. } = &blocks.all[b];
        let [e_use, e_kill] = [e_use, e_kill].map(|set| blocks.legend.describe(set));
        let can_wait = [
            vec![Math(" \\ ((")],
            less([meet(" ∩ ", successors, &placeable), vec![Math(")")]].concat(), &e_use),
            vec![Math(")")],
        ];
        let of_block = [
            (
                ("anticipated", "in"),
                kill_and_gen(at("anticipated", "out", b), [e_kill.clone(), e_use.clone()]),
            ),
            (("anticipated", "out"), meet(" ∩ ", successors, &|s| vec![at("anticipated", "in", s)])),
            (("available", "in"), meet(" ∩ ", predecessors, &|p| vec![at("available", "out", p)])),
            (
                ("available", "out"),
                less(either(at("anticipated", "in", b), at("available", "in", b)), &e_kill),
            ),
            (("earliest", ""), vec![at("anticipated", "in", b), Math(" \\ "), at("available", "in", b)]),
            (("postponable", "in"), meet(" ∩ ", predecessors, &|p| vec![at("postponable", "out", p)])),
            (("postponable", "out"), less(placeable(b), &e_use)),
            (("latest", ""), [placeable(b), can_wait.concat()].concat()),
            (
                ("used", "in"),
                [either(Set(e_use), at("used", "out", b)), vec![Math(" \\ "), at("latest", "", b)]].concat(),
            ),
            (("used", "out"), meet(" ∪ ", successors, &|s| vec![at("used", "in", s)])),
        ];
        for (system, ((name, side), right)) in systems.iter_mut().zip(of_block) {
            system.push([vec![at(name, side, b)], right]);
        }
    }
    Ok(systems.concat())
}
