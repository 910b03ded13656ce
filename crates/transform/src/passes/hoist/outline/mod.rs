//! Any flow graph, read as nested sequences of statements.
//!
//! An item's *follower* is the item that it dominates and that every run goes on to, unless it stays in a loop for
//! ever: the next statement, or what comes after an `if` or a loop. A chain of followers is a *sequence*. All else
//! that an item dominates is its *inside*, such as its arms or its body.
//!
//! ```text
//!                          rank   follower   sequence
//!    if c > 0 goto A        0      J          0, 5, 6
//!    x := 1; goto J         1, 2              1, 2        inside the test
//! A: x := 2                 3, 4              3, 4        inside the test
//! J: print x                5, 6
//! ```

mod followers;

use std::sync::Arc;

use whilec_frontend::{Cfg, Id, IdVec, Pos, Program, id_type};

use self::followers::{Subtree, subtrees, test_at};

id_type! {
    /// A place in the order "an item, its inside, its follower". For `if` and `while`, that is the
    /// order of the text.
    pub(super) Rank
}

impl Rank {
    fn plus(self, items: u32) -> Rank {
        Rank(self.0 + items)
    }
}

/// Where an item stands.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub pos: Pos,
    /// The start of its sequence.
    pub top: Rank,
    /// The end of all that it dominates.
    pub end: Rank,
    /// The first place for new code in its sequence, from the item on. No code can go before a marker.
    pub before: Rank,
    /// The first such place past the item and its inside.
    pub after: Rank,
    /// The latest test of its sequence, up to itself.
    pub latest_test: Option<Rank>,
    /// The place after the latest read, print, call or loop between the top and the item.
    pub after_barrier: Option<Rank>,
}

/// It knows only the items that a run can reach.
pub(super) struct Outline {
    pub cfg: Arc<Cfg>,
    pub ranks: IdVec<Pos, Option<Rank>>,
    pub spots: IdVec<Rank, Spot>,
}

impl Outline {
    pub fn of(program: &Program) -> Outline {
        let cfg = program.cfg();
        let subtrees = subtrees(program, &cfg);
        let mut outline =
            Outline { cfg, ranks: IdVec::filled(None, program.items().len()), spots: IdVec::default() };
        outline.rank_items(&subtrees);
        outline.find_places(program, &subtrees);
        outline.pass_down_sequences(program, &subtrees);
        outline
    }

    /// How many loops repeat code that is put before `rank`, on the edges into any loop that starts there.
    pub fn loops_before(&self, rank: Rank) -> u32 {
        let pos = self.spots[rank].pos;
        self.cfg.loop_depth(pos) - u32::from(self.cfg.is_loop_header(pos))
    }

    fn rank(&self, pos: Pos) -> Rank {
        self.ranks[pos].expect("the item is reachable")
    }

    /// A subtree gets a range of ranks. Its follower takes the end of that, and its inside fills the rest from the start.
    fn rank_items(&mut self, subtrees: &IdVec<Pos, Subtree>) {
        let spot = |pos: Pos, rank: Rank, top: Rank| Spot {
            pos,
            top,
            end: rank.plus(subtrees[pos].size),
            before: rank,
            after: rank.plus(1),
            latest_test: None,
            after_barrier: None,
        };
        let (start, first) = (Pos::new(0), Rank(0));
        self.spots = IdVec::filled(spot(start, first, first), subtrees[start].size as usize);
        self.ranks[start] = Some(first);
        for pos in self.cfg.reachable_items() {
            let Some(parent) = self.cfg.immediate_dominator(pos) else { continue };
            let above = self.rank(parent);
            let (above, size) = (&mut self.spots[above], subtrees[pos].size);
            let (rank, top) = if subtrees[parent].follower == Some(pos) {
                (Rank(above.end.0 - size), above.top)
            } else {
                let rank = above.after;
                above.after = rank.plus(size);
                (rank, rank)
            };
            (self.ranks[pos], self.spots[rank]) = (Some(rank), spot(pos, rank, top));
        }
    }

    /// Moves `before` and `after` past the markers, from the bottom of each sequence up.
    fn find_places(&mut self, program: &Program, subtrees: &IdVec<Pos, Subtree>) {
        for rank in self.spots.ids().rev() {
            let pos = self.spots[rank].pos;
            let Some(follower) = subtrees[pos].follower else { continue };
            let next_place = self.spots[self.rank(follower)].before;
            self.spots[rank].after = next_place;
            if program.statement(pos).is_block() {
                continue;
            }
            if !self.cfg.is_loop_header(pos) {
                self.spots[rank].before = next_place;
            } else if let Some(test) = test_at(program, pos)
                && self.cfg.dominates(pos, test)
            {
                // What lies between the label of a loop and its test runs on every trip.
                self.spots[rank].after = self.spots[self.rank(test)].after;
            }
        }
    }

    /// Hands the latest test and the latest barrier from each item to its follower.
    fn pass_down_sequences(&mut self, program: &Program, subtrees: &IdVec<Pos, Subtree>) {
        for rank in self.spots.ids() {
            let spot = &mut self.spots[rank];
            if program.statement(spot.pos).is_test() {
                spot.latest_test = Some(rank);
            }
            if self.cfg.closes_cycle(spot.pos) {
                spot.after_barrier = spot.after_barrier.max(Some(spot.after));
            }
            let (spot, subtree) = (*spot, subtrees[spot.pos]);
            let Some(follower) = subtree.follower else { continue };
            // One of the barriers that were counted may be in the follower.
            let is_barrier = subtree.barriers > u32::from(subtrees[follower].barriers > 0);
            let next = self.rank(follower);
            self.spots[next].latest_test = spot.latest_test;
            self.spots[next].after_barrier = spot.after_barrier.max(is_barrier.then_some(spot.after));
        }
    }
}
