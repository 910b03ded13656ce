//! Since where each variable has surely kept its value.

use whilec_frontend::{Pos, Program, Statement, Var};

use super::journal::Journal;
use super::walk::{Problem, walk};
use crate::Direction;

/// The versions of the variables at one point.
pub struct Versions<'a>(&'a Journal<Var, Option<Pos>>);

impl Versions<'_> {
    /// The latest item on every path to here at which `var` may have changed: a block that defines
    /// it, the `fi` of an `if` that has one, or the test of a loop that has one.
    #[inline]
    pub fn of(&self, var: Var) -> Option<Pos> {
        self.0.get(var)
    }
}

/// Calls `visit` on each elementary block, in text order, with the versions at its entry.
pub fn each_version(program: &Program, visit: impl FnMut(Pos, Statement, Versions<'_>)) {
    walk(program, &mut Tracker(visit), &mut Journal::new(None, program.var_count()));
}

struct Tracker<Visit>(Visit);

impl<Visit: FnMut(Pos, Statement, Versions<'_>)> Problem for Tracker<Visit> {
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
            (self.0)(pos, block, Versions(versions));
        }
        if let Some(var) = block.defined() {
            versions.set(var, Some(pos));
        }
    }

    fn join(&mut self, _: Option<Pos>, _: Option<Pos>, pos: Pos) -> Option<Pos> {
        Some(pos)
    }
}
