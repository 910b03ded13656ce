//! Proves that two arrays agree, although one program has dropped or moved stores.
//!
//! Such a goal is about a [`Window`]: the cells that matter. The latest stores are taken off both arrays. Each
//! settles its cell, which then no longer matters, and so neither does an earlier store to it.

use hashbrown::HashSet;

use super::memory::{are_in_different_blocks, distance, origin};
use super::terms::{Kind, Op, Term, Terms, Time};

/// How many stores one step takes off, and how many φs and stores are searched for a store to a cell.
const MAX_STORES: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Extent {
    All,
    /// The block that this pointer is in.
    Block(Term),
    Cell(Term),
}

/// Some cells of an array. Those of a block that only one program has are never among them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Window {
    pub extent: Extent,
    /// The indices that are left out of that.
    pub settled: Vec<Term>,
    /// The pointers whose blocks are left out, since they have been freed.
    pub freed: Vec<Term>,
    /// Whether a cell may have no value, as in Bril. The arrays then have to agree on that too.
    pub has_gaps: bool,
}

/// What is left of a goal once the stores are taken off.
pub(super) enum Rest {
    Nothing,
    /// The arrays have to agree on both edges into the join at this time.
    Join(Time, [Term; 2], Window),
}

impl Window {
    pub fn of(extent: Extent, has_gaps: bool) -> Window {
        Window { extent, settled: Vec::new(), freed: Vec::new(), has_gaps }
    }

    /// Whether `index` is outside, if the pairs that this adds to `goals` are equal.
    fn hides(&self, terms: &Terms, index: Term, goals: &mut Vec<[Term; 2]>) -> bool {
        let is_apart = match self.extent {
            Extent::All => None,
            Extent::Block(other) | Extent::Cell(other) if are_in_different_blocks(terms, index, other) => {
                Some(Vec::new())
            }
            Extent::Block(_) => None,
            Extent::Cell(cell) => {
                distance(terms, index, cell).filter(|&(by, _)| by != 0).map(|(_, pairs)| pairs)
            }
        };
        let is_settled = || {
            let mut alike = self.settled.iter().filter(|&&other| terms[other].sample == terms[index].sample);
            alike.find_map(|&other| distance(terms, index, other)).map(|(_, pairs)| pairs)
        };
        terms.is_in_lone_block(index)
            || self.freed.iter().any(|&freed| origin(terms, freed) == origin(terms, index))
            || is_apart.or_else(is_settled).map(|pairs| goals.extend(pairs)).is_some()
    }

    /// Adds the `goals` that the stores to the `arrays` ask for. `None` if they cannot agree.
    pub fn reduce(
        mut self,
        terms: &mut Terms,
        mut arrays: [Term; 2],
        goals: &mut Vec<[Term; 2]>,
    ) -> Option<Rest> {
        for _ in 0..MAX_STORES {
            if arrays[0] == arrays[1] {
                return Some(Rest::Nothing);
            }
            let stores = arrays.map(|array| terms.latest_store(array));
            let hidden = (0..2)
                .find(|&side| stores[side].is_some_and(|[_, index, _]| self.hides(terms, index, goals)));
            match (hidden, stores) {
                (Some(side), _) => arrays[side] = stores[side]?[0],
                (_, [Some([a, i, v]), Some([b, j, w])]) if terms[i].sample == terms[j].sample => {
                    goals.extend([[i, j], [v, w]]);
                    self.settled.extend([i, j]);
                    arrays = [a, b];
                }
                (_, [None, None]) => match arrays.map(|array| terms.latest_call(array)) {
                    [Some([a, change]), Some([b, other])] if change == other => arrays = [a, b],
                    _ => return self.before_latest_join(terms, arrays),
                },
                // The other array has to have that value already.
                _ => {
                    let (side, [older, index, value], found) = (0..2).find_map(|side| {
                        let store @ [_, index, value] = stores[side]?;
                        let found = terms.apply(Op::Load, arrays[1 - side], index);
                        let has_value = !self.has_gaps || is_stored(terms, arrays[1 - side], index);
                        (has_value && terms[found].sample == terms[value].sample)
                            .then_some((side, store, found))
                    })?;
                    goals.push([value, found]);
                    self.settled.push(index);
                    arrays[side] = older;
                }
            }
        }
        None
    }

    /// A window that speaks only of what was there before the join takes in more cells.
    fn before_latest_join(mut self, terms: &Terms, arrays: [Term; 2]) -> Option<Rest> {
        let time = terms[arrays[0]].time.max(terms[arrays[1]].time);
        let is_older = |term: &Term| terms[*term].time < time;
        if let Extent::Block(pointer) | Extent::Cell(pointer) = self.extent
            && !is_older(&pointer)
        {
            let block = origin(terms, pointer);
            if terms.block(block).is_some() && terms[block].time > time {
                return Some(Rest::Nothing);
            }
            self.extent = if self.has_gaps && is_older(&block) { Extent::Block(block) } else { Extent::All };
        }
        for list in [&mut self.settled, &mut self.freed] {
            list.retain(is_older);
            list.sort_unstable();
            list.dedup();
        }
        terms.is_join(time).then_some(Rest::Join(time, arrays, self))
    }
}

/// Whether every way that has led to `array` has a store to `index`.
fn is_stored(terms: &Terms, array: Term, index: Term) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), vec![array]);
    while let Some(array) = pending.pop() {
        let is_hit = |[_, other, _]: [Term; 3]| distance(terms, index, other) == Some((0, Vec::new()));
        match terms[array].kind {
            _ if !seen.insert(array) || terms.latest_store(array).is_some_and(is_hit) => {}
            _ if seen.len() > MAX_STORES => return false,
            Kind::Apply(Op::Store, older, _) => pending.push(older),
            Kind::Phi(operands) if terms[index].time < terms[array].time => pending.extend(operands),
            _ => return false,
        }
    }
    true
}
