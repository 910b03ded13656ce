//! Since where each variable has surely kept its value.

use whilec_frontend::{Pos, Program, Statement, Var};

use super::journal::Journal;
use super::locals::Locals;
use super::problem::Problem;
use super::solve::solve;
use crate::Direction;

/// The versions of the variables at one point.
pub struct Versions<'a>(&'a Locals<Option<Pos>>, &'a Journal<Var, Option<Pos>>);

impl Versions<'_> {
    /// The latest item on every path to here at which `var` may have changed: a block that changes
    /// it, or a place where paths with different changes join. The block at hand uses `var`.
    #[inline]
    pub fn of(&self, var: Var) -> Option<Pos> {
        self.0.get(self.1, var)
    }
}

/// Calls `visit` on each elementary block, in text order, with the versions at its entry.
pub fn each_version(program: &Program, visit: impl FnMut(Pos, Statement, Versions<'_>)) {
    let locals = Locals::of(program, &[], None);
    solve(program, &mut Tracker { program, locals, visit }, &mut Journal::new(None, program.var_count()));
}

struct Tracker<'a, Visit> {
    program: &'a Program,
    locals: Locals<Option<Pos>>,
    visit: Visit,
}

impl<Visit: FnMut(Pos, Statement, Versions<'_>)> Problem for Tracker<'_, Visit> {
    type Key = Var;
    type Value = Option<Pos>;

    const DIRECTION: Direction = Direction::Forward;

    fn block(
        &mut self,
        versions: &mut Journal<Var, Option<Pos>>,
        pos: Pos,
        block: Statement,
        is_final: bool,
    ) {
        if is_final {
            (self.visit)(pos, block, Versions(&self.locals, versions));
        }
        self.program.each_changed(block, |var| self.locals.set(versions, var, Some(pos)));
    }

    fn join(&mut self, _: Option<Pos>, _: Option<Pos>, pos: Pos) -> Option<Pos> {
        Some(pos)
    }
}
