//! Scalar replacement of a block of Bril that does not escape.
//!
//! ```text
//! p = alloc one; store p a; x = load p; free p    =>    p_1 = id a; x = id p_1
//! ```
//!
//! Nothing about the block may be able to fail. Each cell has to be stored to before it is loaded, and the block
//! has to be freed on every path, once and after its last use.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::internal::{Access, Operation, Version};
use whilec_frontend::{Cfg, Edits, Pos, Program, Statement, Temporaries};

use super::MAX_CELLS;
use crate::passes::memory::{Memory, use_variables};
use crate::{Remarks, quote};

/// The searches along paths share so many steps for each line, and some to spare.
const STEPS_PER_LINE: usize = 16;
const SPARE_STEPS: usize = 1 << 20;

/// All that a body does with the pointers into one block.
#[derive(Default)]
struct Uses<'a> {
    /// Each load and store, with its cell.
    accesses: Vec<(&'a Access, i64)>,
    frees: Vec<Pos>,
    /// The copies and the `ptradd`s.
    derivations: Vec<Pos>,
    /// A block that does anything else with one.
    escape: Option<Pos>,
}

pub(super) fn split_blocks(program: &mut Program, memory: &Memory<'_>, remarks: &mut Remarks) -> bool {
    let (mut edits, mut supply) = (Edits::default(), Temporaries::new(program, "u", 0));
    let mut paths =
        Paths { cfg: &memory.ssa.cfg, steps_left: SPARE_STEPS + STEPS_PER_LINE * program.items().len() };
    for (block, uses) in small_blocks(program, memory) {
        let (alloc, pointer) =
            (memory.ssa.place(block).expect("an alloc has a place"), memory.ssa.var(block));
        let obstacle = match uses.escape {
            Some(pos) => {
                Some(format!("at {} its pointer is more than a constant place in it", program[pos].label))
            }
            None => paths.obstacle(alloc, program.end(), &uses).map(String::from),
        };
        if let Some(reason) = obstacle {
            remarks.near_miss(program, alloc, || {
                format!("kept the block of {}: {reason}", quote(program, alloc))
            });
            continue;
        }
        remarks.edit(program, alloc, || {
            format!("made variables of the block of {}: it does not escape", quote(program, alloc))
        });
        let (name, mut variables) = (program.name(pointer).to_owned(), HashMap::new());
        for (access, cell) in uses.accesses {
            let array = memory.ssa.var(access.array.expect("a load or a store has an array"));
            let var = *variables
                .entry(cell)
                .or_insert_with(|| supply.take_like(program, &name, program.type_of(array)));
            use_variables(program, access.pos, &HashMap::from([((array, access.index), var)]));
        }
        uses.frees.into_iter().chain(uses.derivations).chain([alloc]).for_each(|pos| edits.delete(pos));
    }
    program.apply(edits)
}

/// The blocks with a small constant length, by the results of their `alloc`s.
fn small_blocks<'a>(program: &Program, memory: &'a Memory<'_>) -> BTreeMap<Version, Uses<'a>> {
    let (Memory { ssa, aliases }, mut blocks) = (memory, BTreeMap::<Version, Uses<'a>>::new());
    let small_block = |version, pos| {
        let block = aliases.block_of(&aliases.of_version(version, pos))?;
        (1..=MAX_CELLS).contains(&aliases.length(block)?).then_some(block)
    };
    let mut walk = ssa.walk();
    while let Some(pos) = walk.step() {
        let (statement, access) = (program.statement(pos), aliases.at(pos).first());
        let made = ssa.made_by(pos).next_back().filter(|_| matches!(statement, Statement::Assign(..)));
        let made_block = made.and_then(|made| small_block(made, pos));
        if let Some((made, block)) = made.zip(made_block) {
            let uses = blocks.entry(block).or_default();
            uses.escape = uses.escape.or(ssa.feeds_phi(made).then_some(pos));
        }
        program.each_use(statement, |var| {
            let Some(block) = small_block(walk.version(var), pos) else { return };
            let uses = blocks.entry(block).or_default();
            let is_stored =
                |access: &Access| access.operation == Operation::Store && program.mentions(access.value, var);
            match access
                .filter(|access| !is_stored(access))
                .map(|access| (access, aliases.cell_in_block(access)))
            {
                None if made_block == Some(block) => uses.derivations.push(pos),
                Some((free, Some((_, 0)))) if free.operation == Operation::Free => uses.frees.push(pos),
                Some((access, Some((_, cell)))) if access.operation != Operation::Free => {
                    uses.accesses.push((access, cell))
                }
                _ => uses.escape = uses.escape.or(Some(pos)),
            }
        });
    }
    blocks
}

struct Paths<'a> {
    cfg: &'a Cfg,
    steps_left: usize,
}

impl Paths<'_> {
    /// How the block that is made at `alloc` may be misused.
    fn obstacle(&mut self, alloc: Pos, end: Pos, uses: &Uses<'_>) -> Option<&'static str> {
        let cfg = self.cfg;
        let (forward, backward) = (
            |pos| Vec::from_iter(cfg.successors(pos)),
            |pos| Vec::from_iter(cfg.predecessors(pos).flatten()),
        );
        let frees: HashSet<Pos> = uses.frees.iter().copied().collect();
        let is_free = |pos| frees.contains(&pos);
        let all_uses = uses.accesses.iter().map(|(access, _)| access.pos).chain(uses.frees.iter().copied());
        let mut obstacle = if self.leads([alloc], forward, |pos| pos == end || pos == alloc, is_free) {
            Some("some path does not free it")
        } else {
            self.leads(all_uses, backward, is_free, |pos| pos == alloc)
                .then_some("it may be used after it is freed")
        };
        let mut by_cell = BTreeMap::<i64, [HashSet<Pos>; 2]>::new();
        for &(access, cell) in &uses.accesses {
            by_cell.entry(cell).or_default()[usize::from(access.operation == Operation::Store)]
                .insert(access.pos);
        }
        for [loads, stores] in by_cell.into_values() {
            if obstacle.is_none()
                && self.leads(loads, backward, |pos| pos == alloc, |pos| stores.contains(&pos))
            {
                obstacle = Some("a cell may be loaded before it is stored to");
            }
        }
        obstacle.map(
            |reason| if self.steps_left == 0 { "the budget for following paths is used up" } else { reason },
        )
    }

    /// Whether a path may lead from one of `starts` to a goal, by the `next` items, and through none that stops it.
    fn leads(
        &mut self,
        starts: impl IntoIterator<Item = Pos>,
        next: impl Fn(Pos) -> Vec<Pos>,
        is_goal: impl Fn(Pos) -> bool,
        stops: impl Fn(Pos) -> bool,
    ) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), Vec::from_iter(starts.into_iter().flat_map(&next)));
        pending.sort_unstable();
        while let Some(pos) = pending.pop() {
            self.steps_left = self.steps_left.saturating_sub(1);
            if is_goal(pos) || self.steps_left == 0 {
                return true;
            } else if !stops(pos) && seen.insert(pos) {
                pending.extend(next(pos));
            }
        }
        false
    }
}
