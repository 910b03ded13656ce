//! `dom`: dominators.

use whilec_frontend::{Pos, Program, Statement};

use crate::{BitSet, Direction, Effect, FlowGraph, GenKill, Legend, Paths};

/// The blocks that every path has gone through.
///
/// ```text
/// entry(l) = ∩ exit(l')  over the predecessors l', and ∅ at the start
/// exit(l)  = entry(l) ∪ {l}
/// ```
pub struct Dominators<'a> {
    program: &'a Program,
    legend: Legend<Pos>,
    members: BitSet<Pos>,
}

impl<'a> Dominators<'a> {
    /// The analysis of `program`.
    pub fn new(program: &'a Program) -> Self {
        let mut labels: Vec<_> = program
            .elementary_blocks()
            .filter(|&(pos, _)| !program.is_implied_jump(pos))
            .map(|(pos, _)| (program[pos].label, pos))
            .collect();
        labels.sort_unstable();
        Self::of(program, labels.into_iter().map(|(label, pos)| (pos, label.to_string())))
    }

    /// The same about whole basic blocks, if they have [names](FlowGraph::names).
    pub fn of_basic_blocks(program: &'a Program) -> Self {
        let graph = FlowGraph::basic_blocks(program);
        let names = graph.names(program);
        let leaders = names.iter().map(|(node, name)| Some((graph.statements(node)[0].0, name.clone()?)));
        leaders
            .collect::<Option<Vec<_>>>()
            .map_or_else(|| Self::new(program), |leaders| Self::of(program, leaders))
    }

    fn of(program: &'a Program, blocks: impl IntoIterator<Item = (Pos, String)>) -> Self {
        let legend = Legend::new(program.items().len(), blocks);
        Self { program, members: legend.all(), legend }
    }
}

impl GenKill for Dominators<'_> {
    type Fact = Pos;

    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::All;

    fn transfer_block(&self, facts: &mut impl Effect<Pos>, pos: Pos, _: Statement) {
        if self.members.contains(pos) {
            facts.generate(pos);
        }
    }

    fn program(&self) -> &Program {
        self.program
    }

    fn capacity(&self) -> usize {
        self.program.items().len()
    }

    fn legend(&self) -> Legend<Pos> {
        self.legend.clone()
    }
}
