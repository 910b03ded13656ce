//! Finds the follower of each item, from the leaves of the dominator tree up.
//!
//! An edge *escapes* from an item if it starts in the item's subtree and ends outside it. The follower of a test
//! is the child whose subtree has the escaping edges, if just one has any. In `if c then A else B fi; C`, the edges
//! from `A` and `B` end at `fi`, which is a child of the test, so only the subtree of `fi` has any that escape.

use whilec_frontend::{Cfg, IdVec, Pos, Program, Statement};

/// What is known of an item and all that it dominates.
#[derive(Clone, Copy, Default)]
pub(super) struct Subtree {
    /// The number of its items.
    pub size: u32,
    pub follower: Option<Pos>,
    /// How many of the item and its children have a read, a print, a call or a retreating edge in them.
    pub barriers: u32,
    /// The depth of the item in the tree, from 1.
    depth: u32,
    /// The end of the edge from the subtree that goes highest.
    highest_edge: Option<Height>,
    /// How many of the item's children, and of its own edges, escape.
    escapes: u32,
}

/// How high in the tree an edge ends. Less is higher, and the end of the program is highest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Height {
    depth: u32,
    /// A back edge stays in the subtree of the item at that depth. Any other edge goes to a sibling of it.
    is_back_edge: bool,
}

pub(super) fn subtrees(program: &Program, cfg: &Cfg) -> IdVec<Pos, Subtree> {
    let mut all = IdVec::filled(Subtree::default(), program.items().len());
    for pos in cfg.reachable_items() {
        all[pos].depth = cfg.immediate_dominator(pos).map_or(1, |parent| all[parent].depth + 1);
    }
    for pos in cfg.reachable_items().rev() {
        let statement = program.statement(pos);
        let mut subtree = all[pos];
        subtree.size += 1;
        subtree.barriers += u32::from(program.has_effect(statement));
        for next in cfg.successors(pos) {
            if cfg.immediate_dominator(next) != Some(pos) {
                subtree.note_edge(height(program, cfg, &all, pos, next), None);
                subtree.barriers += u32::from(cfg.is_retreating(pos, next));
            }
        }
        if !statement.is_test() {
            subtree.follower = cfg.successors(pos).find(|&next| cfg.immediate_dominator(next) == Some(pos));
        } else if subtree.escapes != 1 {
            subtree.follower = None;
        }
        all[pos] = subtree;
        if let Some(parent) = cfg.immediate_dominator(pos) {
            all[parent].size += subtree.size;
            all[parent].barriers += u32::from(subtree.barriers > 0);
            if let Some(height) = subtree.highest_edge {
                all[parent].note_edge(height, Some(pos));
            }
        }
    }
    all
}

fn height(program: &Program, cfg: &Cfg, all: &IdVec<Pos, Subtree>, from: Pos, to: Pos) -> Height {
    if to == program.end() {
        return Height { depth: 0, is_back_edge: false };
    }
    if !cfg.dominates(to, from) {
        return Height { depth: all[to].depth, is_back_edge: false };
    }
    // An edge back to the label of a loop's test counts as one to the test.
    let test = test_at(program, to).filter(|&test| cfg.dominates(test, from));
    Height { depth: all[test.unwrap_or(to)].depth, is_back_edge: true }
}

impl Subtree {
    /// Notes an edge that goes to `height`, from the subtree of a `child` or from the item itself.
    fn note_edge(&mut self, height: Height, child: Option<Pos>) {
        self.highest_edge = Some(self.highest_edge.map_or(height, |other| other.min(height)));
        if height < (Height { depth: self.depth, is_back_edge: true }) {
            self.escapes += 1;
            self.follower = child;
        }
    }
}

/// The test at `pos`, or just below it with only labels in between.
pub(super) fn test_at(program: &Program, pos: Pos) -> Option<Pos> {
    let first =
        pos.up_to(program.end()).find(|&pos| !matches!(program.statement(pos), Statement::Target(_)))?;
    program.statement(first).is_test().then_some(first)
}
