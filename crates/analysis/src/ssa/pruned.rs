//! Pruned SSA form on basic blocks, for showing: a φ stands only where its variable is live.

use hashbrown::HashMap;
use whilec_frontend::{Id, IdVec, Pos, Program, Var};

use super::{Def, Ssa, Version};
use crate::{FlowGraph, NodeId};

/// A variable with the number of its version. The one that it starts with is 0.
pub type Numbered = (Var, u32);

/// A basic block, or the end of the body.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SsaBlock {
    /// `None` is the end.
    pub node: Option<NodeId>,
    /// Where control comes from, in the order of the operands of a φ. `None` is the start.
    pub predecessors: Vec<Option<NodeId>>,
    /// What each φ defines, and the number of each operand.
    pub phis: Vec<(Numbered, Vec<u32>)>,
    /// Each statement's place, the versions that it uses, and those that it defines.
    pub statements: Vec<(Pos, Vec<Numbered>, Vec<Numbered>)>,
}

/// One body in pruned SSA form. What lives in memory has no versions: arrays, and globals that calls share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pruned {
    /// The basic blocks.
    pub graph: FlowGraph,
    /// Those that a run can reach, and then the end, if it can reach that.
    pub blocks: Vec<SsaBlock>,
    /// The versions that the live-out variables end with.
    pub results: Vec<Numbered>,
    /// Whether each variable has versions.
    pub has_versions: IdVec<Var, bool>,
}

impl Pruned {
    /// `None` if the form would be far larger than the program.
    pub fn of(program: &Program) -> Option<Pruned> {
        let (ssa, graph) = (Ssa::cached(program)?, FlowGraph::basic_blocks(program));
        let has_versions = variables_with_versions(program);
        let is_reached = |node: NodeId| ssa.cfg.is_reachable(graph.statements(node)[0].0);
        let joined = used_phis(program, &ssa, &graph, &has_versions);
        let place = |node: Option<NodeId>| node.map_or(graph.node_count(), Id::index);

        // A φ for each of several markers in a row is one φ of the block below them.
        let mut numbers = IdVec::<Version, u32>::filled(0, ssa.len());
        let mut counts = IdVec::<Var, u32>::filled(0, program.var_count());
        let mut fresh = |var: Var| {
            counts[var] += 1;
            counts[var]
        };
        let mut blocks: Vec<SsaBlock> = graph
            .nodes()
            .map(Some)
            .chain([None])
            .map(|node| SsaBlock { node, ..SsaBlock::default() })
            .collect();
        for node in graph.nodes().filter(|&node| is_reached(node)) {
            for versions in joined[node].chunk_by(|&left, &right| ssa.var(left) == ssa.var(right)) {
                let (var, number) = (ssa.var(versions[0]), fresh(ssa.var(versions[0])));
                versions.iter().for_each(|&version| numbers[version] = number);
                blocks[node.index()].phis.push(((var, number), Vec::new()));
            }
            let made = graph.statements(node).iter().flat_map(|&(pos, _)| ssa.made_by(pos));
            made.for_each(|version| numbers[version] = fresh(ssa.var(version)));
            graph.successors(node).iter().for_each(|&to| blocks[place(to)].predecessors.push(Some(node)));
        }
        blocks[0].predecessors.insert(0, None);
        blocks.iter_mut().for_each(|block| block.predecessors.dedup());
        let live_out = program.live_out().iter().copied().filter(|&var| has_versions[var]);
        blocks[graph.node_count()].phis = live_out.map(|var| ((var, 0), Vec::new())).collect();

        let (homes, mut at_exit, mut walk) = (graph.homes(program), HashMap::new(), ssa.walk());
        while let Some(pos) = walk.step() {
            let Some(node) = homes[pos] else { continue };
            let (mut used, mut defined) = (Vec::new(), Vec::new());
            program.each_use(program.statement(pos), |var| used.push((var, numbers[walk.version(var)])));
            walk.pass();
            program
                .each_defined(program.statement(pos), |var| defined.push((var, numbers[walk.version(var)])));
            [&mut used, &mut defined]
                .into_iter()
                .for_each(|versions| versions.retain(|&(var, _)| has_versions[var]));
            blocks[node.index()].statements.push((pos, used, defined));
            for &to in graph.successors(node).iter().filter(|_| graph.last(node).0 == pos) {
                let joined = blocks[place(to)].phis.iter().map(|&((var, _), _)| var);
                at_exit.extend(joined.map(|var| ((node, var), numbers[walk.version(var)])));
            }
        }
        for SsaBlock { predecessors, phis, .. } in &mut blocks {
            for ((var, _), operands) in phis {
                *operands =
                    predecessors.iter().map(|from| from.map_or(0, |from| at_exit[&(from, *var)])).collect();
            }
        }

        let (end, mut results) = (&mut blocks[graph.node_count()], Vec::new());
        end.phis.retain_mut(|((var, number), operands)| {
            let differ = operands.iter().any(|&operand| operand != operands[0]);
            *number = if differ { fresh(*var) } else { operands.first().copied().unwrap_or(0) };
            results.push((*var, *number));
            differ
        });
        results.sort_by_key(|&(var, _)| program.name(var));
        blocks.retain(|block| !block.predecessors.is_empty());
        Some(Pruned { graph, blocks, results, has_versions })
    }
}

fn variables_with_versions(program: &Program) -> IdVec<Var, bool> {
    let mut has_versions = IdVec::filled(true, program.var_count());
    let is_shared = |var| program.is_array(var) || (program.signature().is_some() && program.is_global(var));
    has_versions.ids().for_each(|var| has_versions[var] = !is_shared(var));
    for callee in program.callees() {
        callee.uses.iter().chain(&callee.changes).for_each(|&var| has_versions[var] = false);
    }
    has_versions
}

/// For each node, the φs that are used, at its first block or at the markers that lead there. They are sorted by name.
fn used_phis(
    program: &Program,
    ssa: &Ssa,
    graph: &FlowGraph,
    has_versions: &IdVec<Var, bool>,
) -> IdVec<NodeId, Vec<Version>> {
    let mut joined = IdVec::<NodeId, Vec<Version>>::filled(Vec::new(), graph.node_count());
    let entered = graph.entered(program, &ssa.flow);
    for version in
        ssa.versions().filter(|&version| ssa.use_count(version) > 0 && has_versions[ssa.var(version)])
    {
        if let Def::Phi(pos) = ssa.def(version) {
            entered[pos].into_iter().for_each(|node| joined[node].push(version));
        }
    }
    joined.ids().for_each(|node| joined[node].sort_by_key(|&version| program.name(ssa.var(version))));
    joined
}
