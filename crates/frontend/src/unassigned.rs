//! Finds the uses that some path comes to before anything has assigned their variable.
//!
//! ```text
//! lacking(b) = ∪ (lacking(p) \ assigned(p))  over the predecessors p, and every variable at the entry
//! ```

use std::collections::BTreeSet;

use crate::{BlockId, Cfg, IdVec, Pos, Program, Var};

/// What an item does with a variable.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    Use,
    Assignment,
    /// Control may come to this leader without the variable, whatever was assigned before.
    Loss,
}

impl Program {
    /// For three-address code in which only the parameters start with a value. `accesses` tells, in
    /// order, those of the item at a place or of the end. The result is in text order.
    pub(crate) fn unassigned_uses(
        &self,
        mut accesses: impl FnMut(Pos, &mut dyn FnMut(Access, Var)),
    ) -> Vec<(Pos, Var)> {
        let cfg = self.cfg();
        let parameters = BTreeSet::from_iter(self.signature().into_iter().flat_map(|head| &head.parameters));
        let mut assigned_in = IdVec::<Var, Option<BlockId>>::filled(None, self.var_count());
        // The uses that come before any assignment in their basic block.
        let (mut exposed, mut assignments, mut losses) = (Vec::new(), Vec::new(), Vec::new());
        for pos in self.positions().chain([self.end()]) {
            let block = cfg.block_of(pos);
            accesses(pos, &mut |access, var| match access {
                _ if assigned_in[var] == Some(block) || parameters.contains(&var) => {}
                Access::Use => exposed.push((var, pos)),
                Access::Loss => losses.push((var, block)),
                Access::Assignment => {
                    assigned_in[var] = Some(block);
                    assignments.push((var, block));
                }
            });
        }
        exposed.sort_unstable();
        assignments.sort_unstable();
        losses.sort_unstable();
        let by_variable: Vec<&[(Var, Pos)]> = exposed.chunk_by(|left, right| left.0 == right.0).collect();
        let mut found = Vec::new();
        // Each variable of a batch has one bit of a word.
        for batch in by_variable.chunks(u64::BITS as usize) {
            let [assigned, lost] = [&assignments, &losses].map(|places| {
                let mut words = IdVec::filled(0, cfg.block_count());
                for (bit, uses) in batch.iter().enumerate() {
                    let first = places.partition_point(|&(var, _)| var < uses[0].0);
                    for &(_, block) in places[first..].iter().take_while(|&&(var, _)| var == uses[0].0) {
                        words[block] |= 1 << bit;
                    }
                }
                words
            });
            let lacking = lacking_at_entry(&cfg, &assigned, lost);
            for (bit, uses) in batch.iter().enumerate() {
                let lacks = |&&(_, pos): &&(Var, Pos)| lacking[cfg.block_of(pos)] >> bit & 1 == 1;
                found.extend(uses.iter().filter(lacks).map(|&(var, pos)| (pos, var)));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn lacking_at_entry(
    cfg: &Cfg,
    assigned: &IdVec<BlockId, u64>,
    lost: IdVec<BlockId, u64>,
) -> IdVec<BlockId, u64> {
    let mut lacking = lost;
    lacking[cfg.entry()] = u64::MAX;
    let mut pending: Vec<BlockId> = cfg.blocks().filter(|&block| lacking[block] != 0).collect();
    while let Some(block) = pending.pop() {
        let passed = lacking[block] & !assigned[block];
        for &next in cfg.block_successors(block) {
            if passed & !lacking[next] != 0 {
                lacking[next] |= passed;
                pending.push(next);
            }
        }
    }
    lacking
}
