//! The part of the flow graph that matters to one expression or variable.
//!
//! A bit-vector problem can be solved for one fact at a time, by floods. That is linear if each stays
//! near its start, so none goes beyond [`Region::reach`] items.

use whilec_frontend::{Id, IdVec, Pos, Program};

const LEAST_REACH: usize = 128;
/// In a small program, the floods may together visit about this many items.
const SPARE_VISITS: usize = 1 << 22;

/// A set of places, to be filled again and again.
#[derive(Clone, Debug)]
pub struct Region {
    /// Whatever has been added since it was cleared, even if it has been taken out.
    added: Vec<Pos>,
    is_member: IdVec<Pos, bool>,
    reach: usize,
}

impl Region {
    /// An empty one, for the places of `program` and its end.
    pub fn new(program: &Program) -> Region {
        let places = program.end().index() + 1;
        Region {
            added: Vec::new(),
            is_member: IdVec::filled(false, places),
            reach: LEAST_REACH.max(SPARE_VISITS / places),
        }
    }

    /// How many items a flood may add for each one that it starts from.
    pub fn reach(&self) -> usize {
        self.reach
    }

    /// Whether `pos` is a member.
    #[inline]
    pub fn contains(&self, pos: Pos) -> bool {
        self.is_member[pos]
    }

    /// The members, nearest to the start of the flood first.
    pub fn iter(&self) -> impl Iterator<Item = Pos> {
        self.added.iter().copied().filter(|&pos| self.is_member[pos])
    }

    /// Makes this the set of `starts` and all that `next` leads to from them. Says whether that was
    /// within reach. If not, it has the nearest of them.
    pub fn flood<Next: IntoIterator<Item = Pos>>(
        &mut self,
        starts: impl IntoIterator<Item = Pos>,
        next: impl FnMut(Pos) -> Next,
    ) -> bool {
        self.flood_within(self.reach, starts, next)
    }

    /// The same however far it leads, for a flood that stays within another region.
    pub fn flood_fully<Next: IntoIterator<Item = Pos>>(
        &mut self,
        starts: impl IntoIterator<Item = Pos>,
        next: impl FnMut(Pos) -> Next,
    ) {
        self.flood_within(usize::MAX, starts, next);
    }

    fn flood_within<Next: IntoIterator<Item = Pos>>(
        &mut self,
        reach: usize,
        starts: impl IntoIterator<Item = Pos>,
        mut next: impl FnMut(Pos) -> Next,
    ) -> bool {
        self.added.drain(..).for_each(|pos| self.is_member[pos] = false);
        starts.into_iter().for_each(|pos| self.add(pos));
        let (limit, mut done) = (self.added.len().saturating_mul(reach), 0);
        while done < self.added.len() && self.added.len() <= limit {
            next(self.added[done]).into_iter().for_each(|pos| self.add(pos));
            done += 1;
        }
        done == self.added.len()
    }

    #[inline]
    fn add(&mut self, pos: Pos) {
        if !std::mem::replace(&mut self.is_member[pos], true) {
            self.added.push(pos);
        }
    }

    /// Keeps the largest subset whose members all `stay`. Whether one does may hang only on those
    /// members that have it among their `dependants`.
    pub fn keep_largest<Dependants: IntoIterator<Item = Pos>>(
        &mut self,
        stays: impl Fn(&Region, Pos) -> bool,
        dependants: impl Fn(Pos) -> Dependants,
    ) {
        let mut pending = self.added.clone();
        while let Some(pos) = pending.pop() {
            if self.is_member[pos] && !stays(self, pos) {
                self.is_member[pos] = false;
                pending.extend(dependants(pos));
            }
        }
    }
}
