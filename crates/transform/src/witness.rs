//! Finds the blocks behind a dataflow fact, so that a remark can name them. No edit depends on it.

use std::sync::Arc;

use whilec_analysis::Direction;
use whilec_frontend::{Cfg, ExprId, Id, IdVec, Pos, Program, Statement, Var};

/// How many items one search looks at. The bound keeps `--explain` linear.
const HORIZON: usize = 1000;

/// A set of variables that may have some too many: a bit for each, by its number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sketch(u64);

impl Sketch {
    pub fn of(vars: impl IntoIterator<Item = Var>) -> Sketch {
        vars.into_iter().fold(Sketch::default(), Sketch::with)
    }

    pub fn of_expr(program: &Program, expr: ExprId) -> Sketch {
        let mut sketch = Sketch::default();
        program.each_var(expr, &mut |var| sketch = sketch.with(var));
        sketch
    }

    fn with(self, var: Var) -> Sketch {
        Sketch(self.0 | 1 << (var.index() % 64))
    }
}

/// What a search needs of one item.
#[derive(Clone, Copy, Default)]
struct Spot {
    changed: Sketch,
    used: Sketch,
    is_leader: bool,
    is_terminator: bool,
    /// The latest search that has come here.
    seen: u32,
}

pub(crate) struct Witnesses<'a> {
    program: &'a Program,
    cfg: Arc<Cfg>,
    direction: Direction,
    spots: IdVec<Pos, Spot>,
    pending: Vec<Pos>,
    searches: u32,
}

impl<'a> Witnesses<'a> {
    /// For searches that go in this `direction`.
    pub fn new(program: &'a Program, direction: Direction) -> Self {
        let cfg = program.cfg();
        let spot = |(pos, statement): (Pos, Statement)| {
            let mut spot = Spot {
                is_leader: cfg.is_leader(pos),
                is_terminator: cfg.is_leader(pos.next()),
                ..Spot::default()
            };
            program.each_changed(statement, |var| spot.changed = spot.changed.with(var));
            program.each_use(statement, |var| spot.used = spot.used.with(var));
            spot
        };
        let spots = program.statements().map(spot).collect();
        Witnesses { program, cfg, direction, spots, pending: Vec::new(), searches: 0 }
    }

    /// The first block that `stops` on each path from `from`, in text order, among those in sight. Only one that
    /// changes a variable that the search is `about`, or uses them all, is asked.
    pub fn nearest(&mut self, from: Pos, about: Sketch, stops: impl Fn(Statement) -> bool) -> Vec<Pos> {
        self.searches += 1;
        self.pending.clear();
        self.pending.push(from);
        let (cfg, mut found) = (self.cfg.clone(), Vec::new());
        for done in 0..HORIZON {
            let Some(&pos) = self.pending.get(done) else { break };
            let spot = self.spots[pos];
            match self.direction {
                Direction::Forward if !spot.is_terminator => {
                    self.visit(pos.next(), about, &stops, &mut found)
                }
                Direction::Backward if !spot.is_leader => {
                    self.visit(Pos::new(pos.index() - 1), about, &stops, &mut found)
                }
                Direction::Forward => {
                    for &next in
                        cfg.block_successors(cfg.block_of(pos)).iter().filter(|&&next| next != cfg.exit())
                    {
                        self.visit(cfg.leader(next), about, &stops, &mut found);
                    }
                }
                Direction::Backward => {
                    for &from in cfg.block_predecessors(cfg.block_of(pos)) {
                        self.visit(cfg.terminator(from), about, &stops, &mut found);
                    }
                }
            }
        }
        found.sort_unstable();
        found
    }

    #[inline(always)]
    fn visit(&mut self, pos: Pos, about: Sketch, stops: &impl Fn(Statement) -> bool, found: &mut Vec<Pos>) {
        let spot = &mut self.spots[pos];
        if std::mem::replace(&mut spot.seen, self.searches) != self.searches {
            let may_stop = spot.changed.0 & about.0 != 0 || spot.used.0 & about.0 == about.0;
            if may_stop && stops(self.program.statement(pos)) {
                found.push(pos)
            } else {
                self.pending.push(pos)
            }
        }
    }
}

/// Whether `expr` is written in `statement`.
pub(crate) fn contains(program: &Program, statement: Statement, expr: ExprId) -> bool {
    statement.expr().is_some_and(|whole| program.contains(whole, expr))
}

/// The variable of `expr` that `statement` changes, if any.
pub(crate) fn overwritten(program: &Program, statement: Statement, expr: ExprId) -> Option<Var> {
    let mut found = None;
    program.each_changed(statement, |var| found = found.or(program.mentions(expr, var).then_some(var)));
    found
}
