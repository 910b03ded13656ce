//! Finds the uses that some path comes to before anything has assigned their variable.

use std::collections::BTreeSet;

use crate::{Flow, Id, IdVec, Pos, Program, Statement, Var, id_type};

id_type! {
    /// A basic block. The last is the end of the program.
    Block
}

/// What an item does with a variable.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    Use,
    Assignment,
}

impl Program {
    /// For three-address code in which only the parameters start with a value. `accesses` tells, in
    /// order, those of the item at a place or of the end. The result is in text order.
    pub(crate) fn unassigned_uses(
        &self,
        mut accesses: impl FnMut(Pos, &mut dyn FnMut(Access, Var)),
    ) -> Vec<(Pos, Var)> {
        let (blocks, successors) = self.basic_blocks();
        let mut assigned_in = IdVec::<Var, Option<Block>>::filled(None, self.var_count());
        let (mut exposed, mut assignments) = (Vec::new(), Vec::new());
        for (pos, &block) in blocks.iter() {
            accesses(pos, &mut |access, var| match access {
                _ if assigned_in[var] == Some(block) => {}
                Access::Use => exposed.push((var, pos)),
                Access::Assignment => assignments.push((var, *assigned_in[var].insert(block))),
            });
        }

        // Only a variable that is used before its block assigns it needs a bit. A word of them goes at a time.
        let (mut bits, mut count) = (IdVec::<Var, Option<usize>>::filled(None, self.var_count()), 0);
        let parameters = self.signature().map(|own| BTreeSet::from_iter(&own.parameters)).unwrap_or_default();
        exposed.retain(|(var, _)| !parameters.contains(var));
        for &(var, _) in &exposed {
            count += usize::from(*bits[var].get_or_insert(count) == count);
        }
        let mut words = vec![(Vec::new(), Vec::new()); count.div_ceil(64)];
        for (var, block) in assignments {
            bits[var].into_iter().for_each(|bit| words[bit / 64].0.push((block, 1u64 << (bit % 64))));
        }
        for (var, pos) in exposed {
            bits[var].into_iter().for_each(|bit| words[bit / 64].1.push((pos, var, 1u64 << (bit % 64))));
        }
        let mut found = Vec::new();
        for (assignments, uses) in words {
            let lacking = lacking_at_entry(&successors, &assignments);
            let reached = uses.into_iter().filter(|&(pos, _, bit)| lacking[blocks[pos]] & bit != 0);
            found.extend(reached.map(|(pos, var, _)| (pos, var)));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The block of each place, and where control goes from each block.
    fn basic_blocks(&self) -> (IdVec<Pos, Block>, IdVec<Block, [Block; 2]>) {
        let (mut blocks, mut lasts) = (IdVec::<Pos, Block>::default(), Vec::new());
        for (pos, statement) in self.statements() {
            blocks.push(Block::new(lasts.len()));
            let goes_on =
                pos.next() < self.end() && !matches!(self.statement(pos.next()), Statement::Target(_));
            lasts.extend((statement.is_test() || statement.always_jumps() || !goes_on).then_some(pos));
        }
        let (flow, end) = (Flow::of(self), Block::new(lasts.len()));
        blocks.push(end);
        let ways = lasts.into_iter().map(|last| flow.successors(self, last));
        let successors =
            ways.map(|ways| [blocks[ways[0]], blocks[ways[ways.len() - 1]]]).chain([[end; 2]]).collect();
        (blocks, successors)
    }
}

fn lacking_at_entry(
    successors: &IdVec<Block, [Block; 2]>,
    assignments: &[(Block, u64)],
) -> IdVec<Block, u64> {
    let [mut assigned, mut lacking] = [0; 2].map(|none| IdVec::<Block, u64>::filled(none, successors.len()));
    assignments.iter().for_each(|&(block, bit)| assigned[block] |= bit);
    lacking[Block::new(0)] = u64::MAX;
    let mut pending = vec![Block::new(0)];
    while let Some(block) = pending.pop() {
        let passed = lacking[block] & !assigned[block];
        for next in successors[block] {
            pending.extend((passed & !lacking[next] != 0).then_some(next));
            lacking[next] |= passed;
        }
    }
    lacking
}
