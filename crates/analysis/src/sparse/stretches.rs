//! The flow graph in stretches of items with no branch or join, ordered for one direction.

use smallvec::SmallVec;
use whilec_frontend::{Flow, Id, IdVec, Pos, Program, id_type};

use crate::Direction;

id_type! {
    /// They are numbered in text order. The last is empty, and stands for the end of the run.
    pub(super) Stretch
}

type Neighbours = SmallVec<[Stretch; 4]>;

pub(super) struct Stretches {
    /// Where each starts, and once more where the last ends.
    starts: IdVec<Stretch, Pos>,
    pub upstream: IdVec<Stretch, Neighbours>,
    pub downstream: IdVec<Stretch, Neighbours>,
    /// Reverse postorder, and each one's place in it.
    pub order: Vec<Stretch>,
    pub ranks: IdVec<Stretch, u32>,
    /// Where the flow starts.
    pub boundary: Stretch,
    /// Where else it has to start, since the boundary does not lead there: in code that no run
    /// reaches or, going backward, in a loop with no exit.
    pub is_root: IdVec<Stretch, bool>,
}

impl Stretches {
    pub fn of(program: &Program, flow: &Flow, direction: Direction) -> Stretches {
        let mut is_start = IdVec::<Pos, bool>::filled(false, program.items().len() + 1);
        (is_start[Pos::new(0)], is_start[program.end()]) = (true, true);
        for pos in program.positions() {
            let successors = flow.successors(program, pos);
            if successors[..] != [pos.next()] {
                successors.into_iter().chain([pos.next()]).for_each(|start| is_start[start] = true);
            }
        }
        let mut starts = IdVec::<Stretch, Pos>::default();
        let mut latest = Stretch::new(0);
        let containing = is_start.iter().map(|(pos, &is_start)| {
            latest = if is_start { starts.push(pos) } else { latest };
            latest
        });
        let (containing, end): (IdVec<Pos, Stretch>, _) = (containing.collect(), latest);
        let mut successors = IdVec::<Stretch, Neighbours>::filled(Neighbours::new(), starts.len());
        let mut predecessors = successors.clone();
        for (from, next) in starts.ids().zip(starts.ids().skip(1)) {
            let last = starts[next].previous().expect("only the last stretch is empty");
            successors[from].extend(flow.successors(program, last).into_iter().map(|pos| containing[pos]));
            successors[from].sort_unstable();
            successors[from].iter().for_each(|&to| predecessors[to].push(from));
        }
        let (upstream, downstream, boundary) = match direction {
            Direction::Forward => (predecessors, successors, Stretch::new(0)),
            Direction::Backward => (successors, predecessors, end),
        };
        let (ranks, is_root) = (IdVec::filled(0, starts.len()), IdVec::filled(false, starts.len()));
        starts.push(program.end());
        let mut stretches =
            Stretches { starts, upstream, downstream, order: Vec::new(), ranks, boundary, is_root };
        stretches.sort(direction);
        stretches
    }

    fn sort(&mut self, direction: Direction) {
        let mut seen = IdVec::filled(false, self.ranks.len());
        for root in direction.order(self.ranks.ids()) {
            self.is_root[root] = !seen[root] && root != self.boundary;
            self.search(root, direction, &mut seen);
            // Code that never runs must not spoil what is known of the code that it leads into.
            if root == self.boundary && direction == Direction::Forward {
                for stretch in seen.ids() {
                    self.upstream[stretch].retain(|source| seen[*source] || !seen[stretch]);
                    self.downstream[stretch].retain(|target| seen[stretch] || !seen[*target]);
                }
            }
        }
        self.order.reverse();
        self.order.iter().zip(0..).for_each(|(&stretch, rank)| self.ranks[stretch] = rank);
    }

    /// Adds what `root` leads to in postorder. What lies further along the text is searched first,
    /// so that a loop's body comes before what follows the loop.
    fn search(&mut self, root: Stretch, direction: Direction, seen: &mut IdVec<Stretch, bool>) {
        let mut path = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(stretch) = next.filter(|&stretch| !std::mem::replace(&mut seen[stretch], true)) {
                path.push((
                    stretch,
                    direction.order(self.downstream[stretch].iter().copied()).collect::<Neighbours>(),
                ));
            }
            let Some((stretch, pending)) = path.last_mut() else { return };
            next = pending.pop();
            if next.is_none() {
                self.order.push(*stretch);
                path.pop();
            }
        }
    }

    pub fn start(&self, stretch: Stretch) -> Pos {
        self.starts[stretch]
    }

    pub fn items(&self, stretch: Stretch) -> impl DoubleEndedIterator<Item = Pos> + use<> {
        (self.starts[stretch].index()..self.starts[Stretch::new(stretch.index() + 1)].index()).map(Pos::new)
    }
}
