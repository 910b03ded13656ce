//! `lcm`: the tables of lazy code motion, as in section 9.5 of Aho, Lam, Sethi and Ullman.
//!
//! Code goes only to the entry of a block, so each edge into a join gets an empty block, unless it comes
//! from one. The pass solves the same problem for one expression at a time: see [`crate::lazy`].

use whilec_frontend::{Id, IdVec, Program};

use super::{Basis, Cell, Findings, Subject, Survey};
use crate::Piece::{Math, Named, Set};
use crate::analyses::VeryBusyExpressions;
use crate::equations::kill_and_gen;
use crate::table::MAX_STATE_BYTES;
use crate::{
    Analysis, BitSet, BitVector, Direction, Equation, ExprFact, Expressions, FlowGraph, Formula, Legend,
    NodeId, Options, Paths, TableError, Text,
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
    find,
    basis: Basis::Own(equations),
};

type Exprs = BitSet<ExprFact>;

/// A node, or the empty block of an edge. Among its neighbours, `None` is the start or the end.
struct Block {
    node: Option<NodeId>,
    title: Text,
    predecessors: Vec<Option<usize>>,
    successors: Vec<Option<usize>>,
    e_use: Exprs,
    e_kill: Exprs,
}

struct Blocks {
    legend: Legend<ExprFact>,
    /// The nodes come first.
    all: Vec<Block>,
}

fn union(left: &Exprs, right: &Exprs) -> Exprs {
    let mut result = left.clone();
    result.union(right);
    result
}

fn minus(left: &Exprs, right: &Exprs) -> Exprs {
    let mut result = left.clone();
    result.subtract(right);
    result
}

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    use Direction::{Backward, Forward};
    let blocks = Blocks::of(program, &found.graph)?;
    let (e_use, e_kill) = (|b: usize| &blocks.all[b].e_use, |b: usize| &blocks.all[b].e_kill);

    let [anticipated_out, anticipated] =
        blocks.solve(Backward, Paths::All, |b, out| union(e_use(b), &minus(out, e_kill(b))));
    let [available, available_out] =
        blocks.solve(Forward, Paths::All, |b, into| minus(&union(&anticipated[b], into), e_kill(b)));
    let earliest = blocks.each(|b| minus(&anticipated[b], &available[b]));
    let [postponable, postponable_out] =
        blocks.solve(Forward, Paths::All, |b, into| minus(&union(&earliest[b], into), e_use(b)));
    let placeable = blocks.each(|b| union(&earliest[b], &postponable[b]));
    let latest = blocks.each(|b| {
        let can_wait = blocks.meet(Paths::All, &blocks.all[b].successors, &placeable);
        minus(&placeable[b], &minus(&can_wait, e_use(b)))
    });
    let [used, used_in] =
        blocks.solve(Backward, Paths::Some, |b, out| minus(&union(e_use(b), out), &latest[b]));

    for b in blocks.in_text_order() {
        let isolated = minus(&latest[b], &used[b]);
        let (insert, replace) = (minus(&latest[b], &isolated), minus(e_use(b), &isolated));
        let columns =
            [&anticipated, &available, &earliest, &postponable, &latest, &used].map(|sets| &sets[b]);
        let sides = [&anticipated_out, &available_out, &postponable_out, &used_in].map(|sets| &sets[b]);
        let sets = columns.into_iter().chain([e_use(b), e_kill(b)]).chain(sides).chain([&insert, &replace]);
        let subject = match blocks.all[b].node {
            Some(node) => Subject::Node(node),
            None if union(&earliest[b], &latest[b]).iter().next().is_none() => continue,
            None => Subject::Place(blocks.all[b].title.clone()),
        };
        found.push(subject, sets.map(|set| Cell::Set(blocks.legend.describe(set))).collect())?;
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
        let block = |node, title, [e_kill, e_use]: [Exprs; 2]| Block {
            node,
            title,
            predecessors: Vec::new(),
            successors: Vec::new(),
            e_use,
            e_kill,
        };
        let of_node = |node| {
            let backwards: Vec<_> = graph.statements(node).iter().rev().copied().collect();
            block(
                Some(node),
                titles[node].clone(),
                busy.block_effect(&backwards).expect("it has kill and gen sets"),
            )
        };
        let mut all: Vec<Block> = graph.nodes().map(of_node).collect();
        let edges =
            graph.nodes().flat_map(|from| graph.successors(from).iter().map(move |&to| (Some(from), to)));
        let mut edges: Vec<_> = [(None, Some(NodeId::new(0)))].into_iter().chain(edges).collect();
        edges.dedup();
        for (from, to) in edges {
            let mut path = vec![from.map(Id::index), to.map(Id::index)];
            let is_empty = |from: NodeId| {
                let own = &all[from.index()];
                graph.successors(from).len() == 1
                    && own.e_use.iter().chain(own.e_kill.iter()).next().is_none()
            };
            if let Some(join) =
                to.filter(|&to| graph.predecessors(to).len() > 1 && !from.is_some_and(is_empty))
            {
                let source = from
                    .map_or("start".into(), |from| FlowGraph::unlike_border(program, titles[from].clone()));
                let title = format!("{source}->{}", titles[join]);
                path.insert(1, Some(all.len()));
                all.push(block(None, title.into(), [legend.none(), legend.none()]));
            }
            for edge in path.windows(2) {
                edge[0].into_iter().for_each(|from| all[from].successors.push(edge[1]));
                edge[1].into_iter().for_each(|to| all[to].predecessors.push(edge[0]));
            }
        }
        Ok(Blocks { legend, all })
    }

    /// The block of an edge follows the node that it comes from.
    fn in_text_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.all.len()).collect();
        order
            .sort_by_key(|&b| if self.all[b].node.is_some() { Some(b) } else { self.all[b].predecessors[0] });
        order
    }

    fn each(&self, set: impl Fn(usize) -> Exprs) -> Vec<Exprs> {
        (0..self.all.len()).map(set).collect()
    }

    /// Nothing holds at the start or the end.
    fn meet(&self, paths: Paths, neighbours: &[Option<usize>], sets: &[Exprs]) -> Exprs {
        let (mut result, none) =
            (if paths == Paths::All { self.legend.all() } else { self.legend.none() }, self.legend.none());
        for other in neighbours.iter().map(|other| other.map_or(&none, |other| &sets[other])) {
            _ = if paths == Paths::All { result.intersect(other) } else { result.union(other) };
        }
        result
    }

    /// What flows into each block, and what flows out.
    fn solve(
        &self,
        direction: Direction,
        paths: Paths,
        transfer: impl Fn(usize, &Exprs) -> Exprs,
    ) -> [Vec<Exprs>; 2] {
        let [mut inflow, mut outflow] = [(); 2].map(|()| self.each(|_| self.meet(paths, &[], &[])));
        let (order, mut settled) = (self.in_text_order(), false);
        while !std::mem::replace(&mut settled, true) {
            for &b in direction.order(order.iter()) {
                let Block { predecessors, successors, .. } = &self.all[b];
                inflow[b] = self.meet(
                    paths,
                    if direction == Direction::Forward { predecessors } else { successors },
                    &outflow,
                );
                let new = transfer(b, &inflow[b]);
                settled &= new == outflow[b];
                outflow[b] = new;
            }
        }
        [inflow, outflow]
    }
}

fn equations(program: &Program, options: &Options) -> Result<Vec<Equation>, TableError> {
    let blocks = Blocks::of(program, &options.graph(program))?;
    let at = |name, side, b: usize| Named(name, side, blocks.all[b].title.to_string());
    let either = |left, right| vec![Math("("), left, Math(" ∪ "), right, Math(")")];
    let placeable = |b| either(at("earliest", "", b), at("postponable", "in", b));
    let meet = |sign, neighbours: &[Option<usize>], term: &dyn Fn(usize) -> Formula| {
        let terms: Vec<Formula> =
            neighbours.iter().map(|other| other.map_or(vec![Set(Vec::new())], term)).collect();
        let all = || vec![Set(blocks.legend.describe(&blocks.legend.all()))];
        if terms.is_empty() { all() } else { terms.join(&Math(sign)) }
    };
    let less = |whole: Formula, part: &Vec<Text>| [whole, vec![Math(" \\ "), Set(part.clone())]].concat();

    let mut systems: [Vec<Equation>; 10] = Default::default();
    for b in blocks.in_text_order() {
        let Block { predecessors, successors, e_use, e_kill, .. } = &blocks.all[b];
        let [e_use, e_kill] = [e_use, e_kill].map(|set| blocks.legend.describe(set));
        let can_wait = [
            vec![Math(" \\ ((")],
            less([meet(" ∩ ", successors, &placeable), vec![Math(")")]].concat(), &e_use),
            vec![Math(")")],
        ];
        let own = [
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
        for (system, ((name, side), right)) in systems.iter_mut().zip(own) {
            system.push([vec![at(name, side, b)], right]);
        }
    }
    Ok(systems.concat())
}
