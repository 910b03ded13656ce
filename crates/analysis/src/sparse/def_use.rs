//! Def-use edges: reaching definitions, with each set kept as a union of earlier ones.
//!
//! ```text
//! [x := 1]¹; if c > 0 then [x := 2]² fi; [print x]³      the use at 3 has the origin 1 ∪ 2
//! ```
//!
//! Faintness and constants pass from variable to variable, and an iterative solver needs a round
//! for each link of such a chain. Along these edges each link is followed once.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;
use whilec_frontend::{Id, IdVec, Pos, Program, Statement, Var, id_type};

use super::journal::Journal;
use super::locals::Locals;
use super::problem::Problem;
use super::solve::solve;
use crate::Direction;
use crate::groups::Groups;

id_type! {
    /// Where the value at a use may come from: a block, the start, or a union of origins.
    pub Origin
}

/// The def-use edges of a program.
///
/// The origins are numbered: first one for each item, then the start, then the unions.
#[derive(Clone, Debug)]
pub struct DefUse {
    /// What each origin is made from: the uses of a block, or the parts of a union.
    inputs: Vec<Origin>,
    /// Where the inputs of each origin start.
    offsets: Vec<u32>,
    start: Origin,
    live_out: Vec<Origin>,
}

impl DefUse {
    /// The edges of `program`.
    pub fn of(program: &Program) -> DefUse {
        DefUse::with_queries(program, &[]).0
    }

    /// The same, worked out once for each state of the body.
    #[doc(hidden)]
    pub fn cached(program: &Program) -> Arc<DefUse> {
        program.cached_if_small(|| DefUse::of(program), |edges| edges.inputs.len())
    }

    /// The edges of `program`, and the origin of each queried variable at the entry of its block.
    /// The queries are in text order.
    pub fn with_queries(program: &Program, queries: &[(Pos, Var)]) -> (DefUse, Vec<Origin>) {
        let start = Origin::new(program.end().index());
        let mut reaching = Journal::new(start, program.var_count());
        let mut builder = Builder {
            program,
            edges: DefUse {
                inputs: Vec::with_capacity(3 * start.index()),
                offsets: Vec::with_capacity(2 * start.index()),
                start,
                live_out: Vec::new(),
            },
            locals: Locals::of(program, queries, start),
            unions: Vec::with_capacity(start.index() / 2),
            at_joins: HashMap::new(),
            first_at_update: HashMap::new(),
            links: Vec::new(),
            queries,
            answers: Vec::with_capacity(queries.len()),
        };
        solve(program, &mut builder, &mut reaching);

        let Builder { mut edges, unions, links, answers, .. } = builder;
        edges.offsets.resize(start.index() + 2, edges.inputs.len() as u32);
        let rank = |union: Origin| Origin::new(union.index() - start.index() - 1);
        let parts = Groups::new(unions.len(), links.iter().map(|&(union, part)| (rank(union), part)));
        for (index, halves) in unions.into_iter().enumerate() {
            match halves {
                Some(halves) => edges.inputs.extend(halves),
                None => edges.inputs.extend(&parts[Origin::new(index)]),
            }
            edges.offsets.push(edges.inputs.len() as u32);
        }
        edges.live_out = program.live_out().iter().map(|&var| reaching.get(var)).collect();
        (edges, answers)
    }

    /// The origin of each occurrence of a variable that the block at `pos` reads, from left to right.
    #[inline]
    pub fn uses(&self, pos: Pos) -> &[Origin] {
        self.inputs(Origin::new(pos.index()))
    }

    /// The origin of each live-out variable at the end of the program.
    pub fn live_out(&self) -> &[Origin] {
        &self.live_out
    }

    #[inline]
    fn inputs(&self, origin: Origin) -> &[Origin] {
        &self.inputs[self.offsets[origin.index()] as usize..self.offsets[origin.index() + 1] as usize]
    }

    #[inline]
    fn block(&self, origin: Origin) -> Option<Pos> {
        (origin < self.start).then(|| Pos::new(origin.index()))
    }

    fn origins(&self) -> impl Iterator<Item = Origin> + Clone + use<> {
        (0..self.offsets.len() - 1).map(Origin::new)
    }

    /// Marks the definitions that reach one of the `origins`.
    pub fn reaching(&self, origins: Vec<Origin>) -> IdVec<Pos, bool> {
        self.mark(origins, false)
    }

    /// Marks the items that must stay: each that is not `removable`, and each whose value reaches
    /// the end of the program or an item that must stay.
    pub fn needed(&self, removable: impl Fn(Pos) -> bool) -> IdVec<Pos, bool> {
        let fixed =
            self.origins().take(self.start.index()).filter(|origin| !removable(Pos::new(origin.index())));
        self.mark(fixed.chain(self.live_out.iter().copied()), true)
    }

    fn mark(&self, roots: impl IntoIterator<Item = Origin>, through_blocks: bool) -> IdVec<Pos, bool> {
        let mut marked = IdVec::<Origin, bool>::filled(false, self.offsets.len());
        let mut pending = Vec::new();
        for root in roots {
            pending.push(root);
            while let Some(origin) = pending.pop() {
                if !std::mem::replace(&mut marked[origin], true) && (through_blocks || origin > self.start) {
                    pending.extend(self.inputs(origin).iter().filter(|&&input| !marked[input]));
                }
            }
        }
        self.origins().take(self.start.index()).map(|origin| marked[origin]).collect()
    }

    /// The least value of each origin, in a lattice of finite height. The start has `at_start`, a
    /// union has the `join` of its parts, and a block has what the monotone `evaluate` makes of
    /// the values so far.
    pub(crate) fn propagate<Value: Copy + Eq>(
        &self,
        [bottom, at_start]: [Value; 2],
        join: impl Fn(Value, Value) -> Value,
        evaluate: impl Fn(Pos, &IdVec<Origin, Value>) -> Value,
    ) -> IdVec<Origin, Value> {
        let uses = |user| self.inputs(user).iter().map(move |input| (*input, user));
        let users = Groups::new(self.offsets.len() - 1, self.origins().flat_map(uses));
        let mut values = IdVec::filled(bottom, self.offsets.len());
        let mut listed = IdVec::filled(true, self.offsets.len());
        let mut worklist: VecDeque<Origin> = std::iter::once(self.start).chain(self.origins()).collect();
        while let Some(origin) = worklist.pop_front() {
            listed[origin] = false;
            let value = match (self.block(origin), self.inputs(origin)) {
                (Some(pos), _) => evaluate(pos, &values),
                (None, _) if origin == self.start => at_start,
                (None, parts) => parts.iter().fold(bottom, |value, &part| join(value, values[part])),
            };
            if std::mem::replace(&mut values[origin], value) != value {
                for &user in &users[origin] {
                    if !listed[user] {
                        listed[user] = true;
                        worklist.push_back(user);
                    }
                }
            }
        }
        values
    }
}

struct Builder<'a> {
    program: &'a Program,
    edges: DefUse,
    locals: Locals<Origin>,
    /// The halves of each union that was made from two.
    unions: Vec<Option<[Origin; 2]>>,
    /// The others. Those of a join go by their variables, and those of one store or call are numbered in a row.
    at_joins: HashMap<(Pos, Var), Origin>,
    first_at_update: HashMap<Pos, Origin>,
    /// Each of those with one of its parts.
    links: Vec<(Origin, Origin)>,
    queries: &'a [(Pos, Var)],
    answers: Vec<Origin>,
}

impl Builder<'_> {
    #[inline]
    fn has_half(&self, whole: Origin, half: Origin) -> bool {
        whole > self.edges.start
            && self.unions[whole.index() - self.edges.start.index() - 1]
                .is_some_and(|halves| halves.contains(&half))
    }

    fn add_union(&mut self, halves: Option<[Origin; 2]>) -> Origin {
        self.unions.push(halves);
        Origin::new(self.edges.start.index() + self.unions.len())
    }

    /// A store or a call kills no earlier definition of what it may change.
    fn update(&mut self, reaching: &mut Journal<Var, Origin>, pos: Pos, block: Statement, is_final: bool) {
        let unused = Origin::new(self.edges.start.index() + self.unions.len() + 1);
        let mut next = None;
        self.program.each_updated(block, |var| {
            let union = next.unwrap_or_else(|| *self.first_at_update.entry(pos).or_insert(unused));
            if union >= unused {
                self.add_union(None);
            }
            if is_final {
                self.links.extend([(union, reaching.get(var)), (union, Origin::new(pos.index()))]);
            }
            reaching.set(var, union);
            next = Some(Origin::new(union.index() + 1));
        });
    }
}

impl Problem for Builder<'_> {
    type Key = Var;
    type Value = Origin;

    const DIRECTION: Direction = Direction::Forward;
    const RECORDS_MEETS: bool = true;

    #[inline]
    fn block(&mut self, reaching: &mut Journal<Var, Origin>, pos: Pos, block: Statement, is_final: bool) {
        if is_final {
            let DefUse { inputs, offsets, .. } = &mut self.edges;
            offsets.resize(pos.index() + 1, inputs.len() as u32);
            self.program.each_use(block, |var| inputs.push(self.locals.get(reaching, var)));
            while let Some(&(_, var)) = self.queries.get(self.answers.len()).filter(|&&(at, _)| at == pos) {
                self.answers.push(self.locals.get(reaching, var));
            }
        }
        self.update(reaching, pos, block, is_final);
        self.program.each_defined(block, |var| self.locals.set(reaching, var, Origin::new(pos.index())));
    }

    /// Every level of a nest joins the same two sets again. Seeing that keeps the unions as few as
    /// the definitions, where static single assignment form needs one for each level.
    #[inline]
    fn join(&mut self, left: Origin, right: Origin, _: Pos) -> Origin {
        if self.has_half(right, left) {
            right
        } else if self.has_half(left, right) {
            left
        } else {
            self.add_union(Some([left, right]))
        }
    }

    fn meet(&mut self, var: Var, _: Origin, _: Origin, pos: Pos) -> Origin {
        if let Some(&union) = self.at_joins.get(&(pos, var)) {
            return union;
        }
        let union = self.add_union(None);
        self.at_joins.insert((pos, var), union);
        union
    }

    fn met(&mut self, union: Origin, part: Origin) {
        if union != part {
            self.links.push((union, part));
        }
    }
}
