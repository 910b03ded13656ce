//! Since where each variable has surely kept its value.

use whilec_frontend::{Pos, Program, Statement, Var};

use super::journal::Journal;
use super::problem::Problem;
use super::solve::walk;
use crate::Direction;

/// The versions of the variables at one point.
pub struct Versions<'a>(&'a Journal<Var, Option<Pos>>);

impl Versions<'_> {
    /// The latest item on every path to here at which `var` may have changed: a block that changes
    /// it, or a place where paths with different changes join.
    #[inline]
    pub fn of(&self, var: Var) -> Option<Pos> {
        self.0.get(var)
    }
}

/// Calls `visit` on each elementary block, in text order, with the versions at its entry.
pub fn each_version(program: &Program, visit: impl FnMut(Pos, Statement, Versions<'_>)) {
    walk(program, &mut Tracker(program, visit), &mut Journal::new(None, program.var_count()));
}

struct Tracker<'a, Visit>(&'a Program, Visit);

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
            (self.1)(pos, block, Versions(versions));
        }
        self.0.each_changed(block, |var| _ = versions.set(var, Some(pos)));
    }

    fn join(&mut self, _: Option<Pos>, _: Option<Pos>, pos: Pos) -> Option<Pos> {
        Some(pos)
    }
}
