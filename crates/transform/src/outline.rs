//! Any flow graph, read as nested sequences of statements.
//!
//! An item's *follower* is the item that it dominates and that every run goes on to, unless it stays
//! in a loop for ever: the next statement, or what comes after an `if` or a loop. A chain of followers
//! is a *sequence*. All else that an item dominates is its *inside*, such as its arms or its body.

use whilec_analysis::Dominance;
use whilec_frontend::{Flow, Id, IdVec, Pos, Program, Statement, id_type};

id_type! {
    /// A place in the order "an item, its inside, its follower". For `if` and `while`, that is the
    /// order of the text.
    pub(crate) Rank
}

/// Where an item stands.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub pos: Pos,
    /// The start of its sequence, and the end of all that it dominates.
    pub top: Rank,
    pub end: Rank,
    /// The first places for new code in its sequence: from it on, and past it and its inside.
    pub before: Rank,
    pub after: Rank,
    /// The latest test of its sequence, up to itself.
    pub latest_test: Option<Rank>,
    /// The place after the latest read, print, call or loop on the way from the top to it.
    pub after_barrier: Option<Rank>,
    /// Whether an edge that closes a natural loop comes to it.
    pub is_head: bool,
}

/// It knows only the items that a run can reach.
pub(crate) struct Outline {
    pub flow: Flow,
    pub dominance: Dominance,
    pub ranks: IdVec<Pos, Option<Rank>>,
    pub spots: IdVec<Rank, Spot>,
}

/// What is gathered of an item's subtree of the dominator tree, from the leaves up.
#[derive(Clone, Copy, Default)]
struct Subtree {
    depth: u32,
    size: u32,
    /// The highest place in the tree that an edge from the subtree goes to.
    reach: Option<Height>,
    /// The ways out of the item and its inside, and the child that has the latest.
    exits: u32,
    follower: Option<Pos>,
    /// How many of the item and its children have a barrier in them.
    barriers: u32,
    is_head: bool,
    is_in_cycle: bool,
}

/// A depth in the tree, and whether the edge only comes back to a dominator there.
type Height = (u32, bool);

impl Outline {
    pub fn of(program: &Program) -> Outline {
        let flow = Flow::of(program);
        let dominance = Dominance::of(program, &flow);
        let (ranks, spots) = (IdVec::filled(None, program.items().len()), IdVec::default());
        let mut outline = Outline { flow, dominance, ranks, spots };
        let subtrees = outline.subtrees(program);
        outline.rank(&subtrees);
        outline.find_places(program, &subtrees);
        outline
    }

    fn subtrees(&self, program: &Program) -> IdVec<Pos, Subtree> {
        let (dominance, mut all) =
            (&self.dominance, IdVec::filled(Subtree::default(), program.items().len()));
        dominance
            .order()
            .for_each(|pos| all[pos].depth = dominance.parent(pos).map_or(1, |parent| all[parent].depth + 1));
        for pos in dominance.order().rev() {
            let successors = self.flow.successors(program, pos);
            for &next in &successors {
                let reach = match next {
                    _ if next == program.end() => (0, false),
                    _ if dominance.parent(next) == Some(pos) => continue,
                    _ if dominance.dominates(next, pos) => {
                        all[next].is_head = true;
                        let test = test_at(program, next).filter(|&test| dominance.dominates(test, pos));
                        (all[test.unwrap_or(next)].depth, true)
                    }
                    _ => (all[next].depth, false),
                };
                if next < program.end() && dominance.retreats(pos, next) {
                    all[next].is_in_cycle = true;
                    all[pos].barriers += 1;
                }
                all[pos].take_in(reach, None);
            }
            let own = &mut all[pos];
            own.size += 1;
            own.barriers += u32::from(program.has_effect(program.statement(pos)));
            own.follower = match successors[..] {
                [next] => {
                    Some(next).filter(|&next| next < program.end() && dominance.parent(next) == Some(pos))
                }
                _ => own.follower.filter(|_| own.exits == 1),
            };
            let own = *own;
            if let Some(parent) = dominance.parent(pos).map(|parent| &mut all[parent]) {
                parent.size += own.size;
                parent.barriers += u32::from(own.barriers > 0);
                own.reach.into_iter().for_each(|reach| parent.take_in(reach, Some(pos)));
            }
        }
        all
    }

    fn rank(&mut self, subtrees: &IdVec<Pos, Subtree>) {
        let first = Rank::new(0);
        let blank = Spot {
            pos: Pos::new(0),
            top: first,
            end: first,
            before: first,
            after: first,
            latest_test: None,
            after_barrier: None,
            is_head: false,
        };
        self.spots = IdVec::filled(blank, subtrees[blank.pos].size as usize);
        for pos in self.dominance.order() {
            let Subtree { size, is_head, .. } = subtrees[pos];
            // Until `find_places`, `after` is the end of as much of the inside as has been ranked.
            let (rank, top) = self.dominance.parent(pos).map_or((first, first), |parent| {
                let above = &mut self.spots[self.ranks[parent].expect("a dominator comes first")];
                if subtrees[parent].follower == Some(pos) {
                    return (Rank::new(above.end.index() - size as usize), above.top);
                }
                let rank = above.after;
                above.after = Rank::new(rank.index() + size as usize);
                (rank, rank)
            });
            let [after, end] = [1, size as usize].map(|offset| Rank::new(rank.index() + offset));
            (self.ranks[pos], self.spots[rank]) =
                (Some(rank), Spot { pos, top, end, before: rank, after, is_head, ..blank });
        }
    }

    fn find_places(&mut self, program: &Program, subtrees: &IdVec<Pos, Subtree>) {
        let follower = |ranks: &IdVec<Pos, Option<Rank>>, pos: Pos| ranks[subtrees[pos].follower?];
        for rank in self.spots.ids().rev() {
            let Spot { pos, is_head, .. } = self.spots[rank];
            let Some(next) = follower(&self.ranks, pos).map(|next| self.spots[next]) else { continue };
            let is_marker = !program.statement(pos).is_block();
            // What lies between the name of a loop and its test runs on every trip.
            let test = (is_head && is_marker)
                .then(|| test_at(program, pos))
                .flatten()
                .filter(|&test| self.dominance.dominates(pos, test));
            self.spots[rank].after =
                test.and_then(|test| self.ranks[test]).map_or(next.before, |test| self.spots[test].after);
            if is_marker && !is_head {
                self.spots[rank].before = next.before;
            }
        }
        for rank in self.spots.ids() {
            let own = &mut self.spots[rank];
            let Subtree { barriers, is_in_cycle, follower: next, .. } = subtrees[own.pos];
            own.latest_test = program.statement(own.pos).is_test().then_some(rank).or(own.latest_test);
            own.after_barrier = own.after_barrier.max(is_in_cycle.then_some(own.after));
            let (own, Some(next)) = (*own, next) else { continue };
            let is_barrier = barriers > u32::from(subtrees[next].barriers > 0);
            let next = &mut self.spots[self.ranks[next].expect("a follower is reached")];
            (next.latest_test, next.after_barrier) =
                (own.latest_test, own.after_barrier.max(is_barrier.then_some(own.after)));
        }
    }

    /// How many loops repeat code that is put before `rank`, on the ways into any loop that starts there.
    pub fn loops_before(&self, rank: Rank) -> u32 {
        self.dominance.loop_depth(self.spots[rank].pos) - u32::from(self.spots[rank].is_head)
    }
}

impl Subtree {
    /// Notes an edge that goes as high as `reach`, from a `child` or from the item itself.
    fn take_in(&mut self, reach: Height, child: Option<Pos>) {
        self.reach = Some(self.reach.map_or(reach, |other| other.min(reach)));
        if reach < (self.depth, true) {
            (self.exits, self.follower) = (self.exits + 1, child);
        }
    }
}

/// The test at `pos`, or just below it with only names in between.
fn test_at(program: &Program, pos: Pos) -> Option<Pos> {
    let mut below = (pos.index()..program.items().len()).map(Pos::new);
    below
        .find(|&pos| !matches!(program.statement(pos), Statement::Target(_)))
        .filter(|&pos| program.statement(pos).is_test())
}
