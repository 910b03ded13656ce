//! The dominator tree, after Cooper, Harvey and Kennedy, and the natural loops.

use std::cmp::Reverse;

use whilec_frontend::{Flow, Id, IdVec, Pos, Program, id_type};

id_type! {
    /// A place in reverse postorder. A dominator has a lower one than what it dominates.
    Rank
}

/// Which items every path to an item goes through. It knows only those that a run can reach.
#[derive(Clone, Debug)]
pub struct Dominance {
    order: IdVec<Rank, Pos>,
    ranks: IdVec<Pos, Option<Rank>>,
    /// The first item is its own parent.
    parents: IdVec<Rank, Rank>,
    /// The numbers of each subtree, in a preorder.
    subtrees: IdVec<Rank, (u32, u32)>,
    /// The head of the innermost loop that each item is in, but for one that it is the head of itself.
    heads: IdVec<Rank, Option<Rank>>,
    /// The subtrees of the forest of `heads`.
    loop_bodies: IdVec<Rank, (u32, u32)>,
    loop_depths: IdVec<Rank, u32>,
    closes_cycle: IdVec<Rank, bool>,
    is_reducible: bool,
    /// See [`Self::sources`]. Those of an item start at its entry in `first_ways_in`.
    ways_in: Vec<Option<Pos>>,
    first_ways_in: IdVec<Pos, u32>,
}

impl Dominance {
    /// The tree of `program`, whose graph is `flow`.
    pub fn of(program: &Program, flow: &Flow) -> Dominance {
        let order: IdVec<Rank, Pos> = flow.reverse_postorder(program).into_iter().collect();
        let mut ranks = IdVec::filled(None, program.items().len());
        order.iter().for_each(|(rank, &pos)| ranks[pos] = Some(rank));
        let (mut ways_in, mut first_ways_in) = (Vec::with_capacity(order.len() * 5 / 4), IdVec::filled(0, 1));
        for pos in program.positions().chain([program.end()]) {
            let all = flow.predecessors(program, pos);
            ways_in.extend(all.iter().filter(|from| from.is_none_or(|from| ranks[from].is_some())));
            first_ways_in.push(ways_in.len() as u32);
        }
        let ways_into = |pos: Pos| &ways_in[first_ways_in[pos] as usize..first_ways_in[pos.next()] as usize];
        let sources = Sources::of(ways_into, &order, &ranks);
        let closes_cycle = order.ids().map(|rank| sources.at(rank).first() >= Some(&rank)).collect();
        let (parents, (subtrees, heads, loop_bodies, loop_depths)) =
            (order.ids().collect(), Default::default());
        let mut tree = Dominance {
            order,
            ranks,
            parents,
            subtrees,
            heads,
            loop_bodies,
            loop_depths,
            closes_cycle,
            is_reducible: true,
            ways_in,
            first_ways_in,
        };

        // An edge that closes a natural loop changes nothing. Only if there are others is it iterated.
        tree.improve(&sources, |source, rank| source < rank);
        tree.number();
        tree.is_reducible = tree
            .order
            .ids()
            .all(|rank| sources.at(rank).iter().all(|&source| source < rank || tree.covers(rank, source)));
        if !tree.is_reducible {
            while tree.improve(&sources, |_, _| true) {}
            tree.number();
        }
        tree.find_loops(&sources);
        tree
    }

    /// Makes each parent the common dominator of the sources that `count`. Says whether any changed.
    fn improve(&mut self, sources: &Sources, count: impl Fn(Rank, Rank) -> bool) -> bool {
        let mut changed = false;
        for rank in self.order.ids().skip(1) {
            let common = sources.at(rank).iter().copied().filter(|&source| count(source, rank)).reduce(
                |mut a, mut b| {
                    while a != b {
                        (a, b) = (self.parents[a.max(b)], a.min(b));
                    }
                    a
                },
            );
            let parent = common.expect("an item that is reached has an earlier source");
            changed |= std::mem::replace(&mut self.parents[rank], parent) != parent;
        }
        changed
    }

    fn number(&mut self) {
        self.subtrees = subtrees(self.order.len(), |rank| (rank.index() > 0).then(|| self.parents[rank]));
    }

    fn covers(&self, above: Rank, below: Rank) -> bool {
        (self.subtrees[above].0..self.subtrees[above].1).contains(&self.subtrees[below].0)
    }

    /// Inner loops first: each is followed back from its back edges, and then stands as its head.
    fn find_loops(&mut self, sources: &Sources) {
        let mut heads = IdVec::<Rank, Option<Rank>>::filled(None, self.order.len());
        let mut stand_ins: IdVec<Rank, Rank> = self.order.ids().collect();
        self.loop_depths = IdVec::filled(0, self.order.len());
        let mut pending = Vec::new();
        for head in self.order.ids().rev() {
            pending.extend(
                sources.at(head).iter().filter(|&&source| source >= head && self.covers(head, source)),
            );
            self.loop_depths[head] = u32::from(!pending.is_empty());
            while let Some(mut member) = pending.pop() {
                while stand_ins[member] != member {
                    (stand_ins[member], member) = (stand_ins[stand_ins[member]], stand_ins[member]);
                }
                if member != head {
                    (heads[member], stand_ins[member]) = (Some(head), head);
                    pending.extend(sources.at(member));
                }
            }
        }
        heads
            .iter()
            .for_each(|(rank, head)| self.loop_depths[rank] += head.map_or(0, |head| self.loop_depths[head]));
        self.loop_bodies = subtrees(heads.len(), |rank| heads[rank]);
        self.heads = heads;
    }

    /// Whether every loop has just one way in.
    pub fn is_reducible(&self) -> bool {
        self.is_reducible
    }

    /// The items that a run can reach, each after its dominators.
    pub fn order(&self) -> impl DoubleEndedIterator<Item = Pos> {
        self.order.iter().map(|(_, &pos)| pos)
    }

    /// The same items in a preorder of the tree, each with its depth. Children keep their [order](Self::order).
    pub(crate) fn preorder(&self) -> Vec<(Pos, u32)> {
        let mut preorder = vec![(Pos::new(0), 0); self.order.len()];
        for (rank, &pos) in self.order.iter().skip(1) {
            let (_, above) = preorder[self.subtrees[self.parents[rank]].0 as usize];
            preorder[self.subtrees[rank].0 as usize] = (pos, above + 1);
        }
        preorder
    }

    /// Whether a run can reach the item at `pos`.
    #[inline]
    pub fn is_reached(&self, pos: Pos) -> bool {
        self.ranks[pos].is_some()
    }

    /// The [predecessors](Flow::predecessors) of `pos`, which may be the end, that a run can reach.
    #[inline]
    pub fn sources(&self, pos: Pos) -> impl DoubleEndedIterator<Item = Option<Pos>> + use<'_> {
        self.ways_in[self.first_ways_in[pos] as usize..self.first_ways_in[pos.next()] as usize]
            .iter()
            .copied()
    }

    /// The nearest item that dominates both of these, which a run can reach.
    pub fn common(&self, mut first: Pos, second: Pos) -> Pos {
        while let Some(parent) = self.parent(first).filter(|_| !self.dominates(first, second)) {
            first = parent;
        }
        first
    }

    /// The nearest other item that dominates `pos`.
    #[inline]
    pub fn parent(&self, pos: Pos) -> Option<Pos> {
        self.ranks[pos].filter(|rank| rank.index() > 0).map(|rank| self.order[self.parents[rank]])
    }

    /// Whether a run can reach `below`, but only through `above`.
    #[inline]
    pub fn dominates(&self, above: Pos, below: Pos) -> bool {
        self.ranks[above].zip(self.ranks[below]).is_some_and(|(above, below)| self.covers(above, below))
    }

    /// Whether the edge from `from` to `to` closes a cycle. Every cycle has such an edge.
    #[inline]
    pub fn retreats(&self, from: Pos, to: Pos) -> bool {
        self.ranks[from].zip(self.ranks[to]).is_some_and(|(from, to)| to <= from)
    }

    /// Whether an edge that [retreats](Self::retreats) leads to `pos`.
    #[inline]
    pub fn closes_cycle(&self, pos: Pos) -> bool {
        self.ranks[pos].is_some_and(|rank| self.closes_cycle[rank])
    }

    /// The heads of the natural loops that `pos` is in, innermost first.
    #[inline]
    pub fn loops(&self, pos: Pos) -> impl Iterator<Item = Pos> {
        let innermost = self.ranks[pos].and_then(|rank| {
            let is_head =
                self.loop_depths[rank] > self.heads[rank].map_or(0, |outer| self.loop_depths[outer]);
            if is_head { Some(rank) } else { self.heads[rank] }
        });
        std::iter::successors(innermost, |&head| self.heads[head]).map(|head| self.order[head])
    }

    /// Whether `pos`, which may be the end of the program, is in the natural loop with this `head`.
    #[inline]
    pub fn is_in_loop(&self, pos: Pos, head: Pos) -> bool {
        let [pos, head] = [pos, head].map(|pos| Some(self.loop_bodies[(*self.ranks.get(pos)?)?]));
        pos.zip(head).is_some_and(|((own, _), (start, end))| (start..end).contains(&own))
    }

    /// How many natural loops `pos` is in. Those with one head count as one.
    #[inline]
    pub fn loop_depth(&self, pos: Pos) -> u32 {
        self.ranks[pos].map_or(0, |rank| self.loop_depths[rank])
    }
}

/// Numbers a forest in preorder, and gives the numbers of each subtree. A parent has a lower rank than its child.
fn subtrees(len: usize, parent: impl Fn(Rank) -> Option<Rank>) -> IdVec<Rank, (u32, u32)> {
    let mut sizes = IdVec::<Rank, u32>::filled(1, len);
    sizes
        .ids()
        .rev()
        .filter_map(|rank| Some((rank, parent(rank)?)))
        .for_each(|(rank, above)| sizes[above] += sizes[rank]);
    // Each end is that of the children so far, until all have come.
    let (mut subtrees, mut end_of_roots) = (IdVec::filled((0, 0), len), 0);
    for rank in sizes.ids() {
        let end = parent(rank).map_or(&mut end_of_roots, |above| &mut subtrees[above].1);
        let start = std::mem::replace(end, *end + sizes[rank]);
        subtrees[rank] = (start, start + 1);
    }
    subtrees
}

/// The predecessors of each item: latest first, so that finding their common dominator walks up the
/// tree just once.
struct Sources {
    all: Vec<Rank>,
    offsets: Vec<u32>,
}

impl Sources {
    fn of<'a>(
        ways_into: impl Fn(Pos) -> &'a [Option<Pos>],
        order: &IdVec<Rank, Pos>,
        ranks: &IdVec<Pos, Option<Rank>>,
    ) -> Sources {
        let (mut all, mut offsets) = (Vec::new(), vec![0]);
        for (_, &pos) in order.iter() {
            let start = all.len();
            all.extend(ways_into(pos).iter().filter_map(|&source| ranks[source?]));
            all[start..].sort_unstable_by_key(|&source| Reverse(source));
            offsets.push(all.len() as u32);
        }
        Sources { all, offsets }
    }

    #[inline]
    fn at(&self, rank: Rank) -> &[Rank] {
        &self.all[self.offsets[rank.index()] as usize..self.offsets[rank.index() + 1] as usize]
    }
}
