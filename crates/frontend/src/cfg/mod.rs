//! The control-flow graph, which exists once for each body.
//!
//! - [`Flow`] has the edges between items.
//! - [`Cfg`] groups the items into basic blocks, and puts those in reverse postorder.
//! - Its [`dominators`] and its [`loops`] are worked out when they are first asked for.
//!
//! A pass speaks of items, so most questions take a [`Pos`], and are answered from its basic block.

mod dominators;
mod flow;
mod forest;
mod loops;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::{SmallVec, smallvec};

use self::dominators::DominatorTree;
pub use self::dominators::dominance_frontiers;
pub use self::flow::Flow;
use self::loops::LoopForest;
use crate::{Id, IdVec, Pos, Program, id_type};

id_type! {
    /// A basic block. They are numbered in text order, and the last is the empty [exit](Cfg::exit).
    pub BlockId
}

/// A longest run of items that control enters only at the first, its *leader*, and leaves only at the last.
#[derive(Clone, Debug)]
struct BasicBlock {
    items: Range<Pos>,
    successors: SmallVec<[BlockId; 2]>,
    /// Its part of [`Cfg::predecessors`].
    predecessors: Range<u32>,
    /// Its part of [`Cfg::entries`].
    entries: Range<u32>,
    /// For each successor, which of its entries the edge is.
    entry_indices: [u32; 2],
    /// Its place in reverse postorder, if a run can reach it.
    rank: Option<u32>,
}

/// The basic blocks of a body, with their dominators and loops.
#[derive(Debug)]
pub struct Cfg {
    /// The edges between the items.
    pub flow: Flow,
    blocks: IdVec<BlockId, BasicBlock>,
    block_of: IdVec<Pos, BlockId>,
    predecessors: Vec<BlockId>,
    /// The reachable items that lead to each leader. `None` is the start of the run.
    entries: Vec<Option<Pos>>,
    reverse_postorder: Vec<BlockId>,
    dominators: OnceLock<DominatorTree>,
    loops: OnceLock<LoopForest>,
}

impl Program {
    /// The control-flow graph of this body. It is built again only after the flow has changed.
    #[doc(hidden)]
    pub fn cfg(&self) -> Arc<Cfg> {
        self.cached_for_flow(|| Cfg::build(self))
    }
}

impl Cfg {
    fn build(program: &Program) -> Cfg {
        let flow = Flow::of(program);
        let (blocks, block_of) = basic_blocks(program, &flow);
        let mut cfg = Cfg {
            flow,
            predecessors: Vec::with_capacity(2 * blocks.len()),
            entries: Vec::with_capacity(2 * blocks.len()),
            reverse_postorder: Vec::with_capacity(blocks.len()),
            blocks,
            block_of,
            dominators: OnceLock::new(),
            loops: OnceLock::new(),
        };
        cfg.link_successors(program);
        cfg.sort();
        cfg.link_predecessors(program);
        cfg
    }

    fn link_successors(&mut self, program: &Program) {
        for block in self.blocks().rev().skip(1) {
            let successors = self.flow.successors(program, self.terminator(block));
            self.blocks[block].successors = successors.iter().map(|&next| self.block_of[next]).collect();
        }
    }

    /// A depth-first search that takes the later successor first, so that `if` and `while` keep the order of the text.
    fn sort(&mut self) {
        let mut is_seen = IdVec::filled(false, self.blocks.len());
        (is_seen[self.entry()], is_seen[self.exit()]) = (true, true);
        let mut path: SmallVec<[BlockId; 32]> = smallvec![self.entry()];
        while let Some(&block) = path.last() {
            match self.blocks[block].successors.iter().filter(|&&next| !is_seen[next]).max() {
                Some(&next) => {
                    is_seen[next] = true;
                    path.push(next);
                }
                None => self.reverse_postorder.extend(path.pop()),
            }
        }
        self.reverse_postorder.reverse();
        for (&block, rank) in self.reverse_postorder.iter().zip(0..) {
            self.blocks[block].rank = Some(rank);
        }
    }

    /// If both edges of a test lead to `to`, the first gets the lower index.
    fn number_edge(&mut self, from: BlockId, to: BlockId, index: usize) {
        let BasicBlock { successors, entry_indices, .. } = &mut self.blocks[from];
        let edge = usize::from(successors[0] != to || entry_indices[0] != u32::MAX);
        entry_indices[edge] = index as u32;
    }

    fn link_predecessors(&mut self, program: &Program) {
        for block in self.blocks() {
            let (first_predecessor, first_entry) = (self.predecessors.len(), self.entries.len());
            for from in self.flow.predecessors(program, self.leader(block)) {
                self.predecessors.extend(from.map(|from| self.block_of[from]));
                if from.is_none_or(|from| self.is_reachable(from)) {
                    if let Some(from) = from {
                        self.number_edge(self.block_of[from], block, self.entries.len() - first_entry);
                    }
                    self.entries.push(from);
                }
            }
            self.blocks[block].predecessors = first_predecessor as u32..self.predecessors.len() as u32;
            self.blocks[block].entries = first_entry as u32..self.entries.len() as u32;
        }
    }
}

/// Questions about basic blocks.
impl Cfg {
    /// All basic blocks, in text order.
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        self.blocks.ids()
    }

    /// How many there are, for sizing side tables.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// The block that a run starts in.
    pub fn entry(&self) -> BlockId {
        BlockId::new(0)
    }

    /// The empty block that stands for the end of the run.
    pub fn exit(&self) -> BlockId {
        BlockId::new(self.blocks.len() - 1)
    }

    /// The block of the item at `pos`. That of the [end](Program::end) is the exit.
    #[inline]
    pub fn block_of(&self, pos: Pos) -> BlockId {
        self.block_of[pos]
    }

    /// The items of `block`.
    #[inline]
    pub fn items(&self, block: BlockId) -> impl DoubleEndedIterator<Item = Pos> + use<> {
        self.leader(block).up_to(self.blocks[block].items.end)
    }

    /// The first item of `block`.
    #[inline]
    pub fn leader(&self, block: BlockId) -> Pos {
        self.blocks[block].items.start
    }

    /// The last item of `block`, which is not the exit.
    #[inline]
    pub fn terminator(&self, block: BlockId) -> Pos {
        Pos::new(self.blocks[block].items.end.index() - 1)
    }

    /// Where control goes from `block`. A test that holds goes to the first.
    #[inline]
    pub fn block_successors(&self, block: BlockId) -> &[BlockId] {
        &self.blocks[block].successors
    }

    /// The successors of the reachable `block`, each with the index of the edge among its [entries](Self::entries).
    #[inline]
    pub fn edges_from(&self, block: BlockId) -> impl Iterator<Item = (BlockId, usize)> {
        let BasicBlock { successors, entry_indices, .. } = &self.blocks[block];
        successors.iter().zip(entry_indices).map(|(&to, &index)| (to, index as usize))
    }

    /// The blocks with an edge to `block`, even those that no run reaches.
    #[inline]
    pub fn block_predecessors(&self, block: BlockId) -> &[BlockId] {
        let Range { start, end } = self.blocks[block].predecessors;
        &self.predecessors[start as usize..end as usize]
    }

    /// The reachable items with an edge to `block`, once for each edge. `None` is the start of the run.
    #[inline]
    pub fn entries(&self, block: BlockId) -> &[Option<Pos>] {
        let Range { start, end } = self.blocks[block].entries;
        &self.entries[start as usize..end as usize]
    }

    /// The reachable blocks but the exit. Each comes before all that it leads to, but for retreating edges.
    pub fn reverse_postorder(&self) -> &[BlockId] {
        &self.reverse_postorder
    }

    /// The place of `block` in that order.
    #[inline]
    pub fn rank(&self, block: BlockId) -> Option<u32> {
        self.blocks[block].rank
    }
}

/// Questions about items.
impl Cfg {
    /// The reachable items, in reverse postorder.
    pub fn reachable_items(&self) -> impl DoubleEndedIterator<Item = Pos> {
        self.reverse_postorder.iter().flat_map(|&block| self.items(block))
    }

    /// Whether a run can reach the item at `pos`.
    #[inline]
    pub fn is_reachable(&self, pos: Pos) -> bool {
        self.rank(self.block_of[pos]).is_some()
    }

    /// Whether `pos` is the first item of its basic block, or the end.
    #[inline]
    pub fn is_leader(&self, pos: Pos) -> bool {
        self.leader(self.block_of[pos]) == pos
    }

    /// Where control goes from `pos`. A test that holds goes to the first.
    #[inline]
    pub fn successors(&self, pos: Pos) -> impl Iterator<Item = Pos> + Clone {
        let block = &self.blocks[self.block_of[pos]];
        let is_last = pos.next() >= block.items.end;
        let blocks = if is_last { &block.successors[..] } else { &[] };
        (!is_last).then(|| pos.next()).into_iter().chain(blocks.iter().map(|&next| self.leader(next)))
    }

    /// The reachable items that lead to `pos`, which may be the end. `None` is the start of the run.
    #[inline]
    pub fn predecessors(&self, pos: Pos) -> impl DoubleEndedIterator<Item = Option<Pos>> + Clone + use<'_> {
        let (above, entries) = if self.is_leader(pos) {
            (None, self.entries(self.block_of[pos]))
        } else {
            (self.is_reachable(pos).then(|| pos.previous()), &[][..])
        };
        above.into_iter().chain(entries.iter().copied())
    }

    /// Whether control comes to `pos` by more than one edge.
    #[inline]
    pub fn is_join(&self, pos: Pos) -> bool {
        self.is_leader(pos) && self.entries(self.block_of[pos]).len() > 1
    }

    /// Whether the edge from `from` to `to` goes back in reverse postorder. Every cycle has such an edge.
    #[inline]
    pub fn is_retreating(&self, from: Pos, to: Pos) -> bool {
        match (self.rank(self.block_of[from]), self.rank(self.block_of[to])) {
            (Some(from_rank), Some(to_rank)) => (to_rank, to) <= (from_rank, from),
            _ => false,
        }
    }

    /// Whether a [retreating](Self::is_retreating) edge leads to `pos`.
    #[inline]
    pub fn closes_cycle(&self, pos: Pos) -> bool {
        self.is_join(pos) && self.predecessors(pos).flatten().any(|from| self.is_retreating(from, pos))
    }
}

/// The leaders are the first item, and the items that a branch or a jump leads to or stands above.
fn basic_blocks(program: &Program, flow: &Flow) -> (IdVec<BlockId, BasicBlock>, IdVec<Pos, BlockId>) {
    let mut is_leader = IdVec::<Pos, bool>::filled(false, program.items().len() + 1);
    (is_leader[Pos::new(0)], is_leader[program.end()]) = (true, true);
    for (pos, statement) in program.statements() {
        if statement.is_plain() {
            continue;
        }
        let successors = flow.successors(program, pos);
        if successors[..] != [pos.next()] {
            is_leader[pos.next()] = true;
            for &next in &successors {
                is_leader[next] = true;
            }
        }
    }
    let count = is_leader.iter().filter(|&(_, &is_leader)| is_leader).count();
    let mut blocks = IdVec::<BlockId, BasicBlock>::with_capacity(count);
    let mut block_of = IdVec::with_capacity(is_leader.len());
    for (pos, &is_leader) in is_leader.iter() {
        if is_leader {
            let successors = SmallVec::new();
            blocks.push(BasicBlock {
                items: pos..pos,
                successors,
                predecessors: 0..0,
                entries: 0..0,
                entry_indices: [u32::MAX; 2],
                rank: None,
            });
        }
        let block = BlockId::new(blocks.len() - 1);
        blocks[block].items.end = pos.next().min(program.end());
        block_of.push(block);
    }
    (blocks, block_of)
}
