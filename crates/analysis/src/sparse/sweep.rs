//! The fixed point of a bit-vector analysis, one block at a time.
//!
//! Each fact is a key whose value says whether it holds. An assignment to `a` has to kill every fact that mentions
//! `a`, and looking through all facts would be quadratic. So `a + b` is put on the lists of `a` and `b` when it is
//! generated, and the assignment goes through just that list.

use smallvec::SmallVec;
use whilec_frontend::{Id, IdVec, Pos, Statement, Var};

use super::journal::Journal;
use super::problem::Problem;
use super::solve::solve;
use crate::{Direction, Effect, GenKill, Part, Paths};

/// The facts that hold at one point.
pub struct Facts<'a, Fact> {
    holds: &'a Journal<Fact, bool>,
    newest: &'a IdVec<Var, Option<Fact>>,
}

impl<Fact: Id> Facts<'_, Fact> {
    /// Whether `fact` holds.
    #[inline]
    pub fn contains(&self, fact: Fact) -> bool {
        self.holds.get(fact)
    }

    /// The fact that holds and has `var` as its first [part](GenKill::parts), in an analysis where
    /// there can be only one.
    #[inline]
    pub fn about(&self, var: Var) -> Option<Fact> {
        self.newest[var].filter(|&fact| self.contains(fact))
    }
}

/// Calls `visit` once on each elementary block, in the direction of the flow, with the facts that
/// flow into it: those at its entry for a forward analysis, and at its exit for a backward one.
/// Either way, the test of a `while` may come before its body.
pub fn sweep_blocks<A: GenKill>(analysis: &A, visit: impl FnMut(Pos, Statement, Facts<'_, A::Fact>)) {
    let var_count = analysis.program().var_count();
    let mut watchers = Watchers {
        analysis,
        of_var: IdVec::filled(SmallVec::new(), var_count),
        of_fact: IdVec::filled(SmallVec::new(), analysis.capacity()),
        newest: IdVec::filled(None, var_count),
        dying: Vec::new(),
    };
    let mut holds = Journal::new(false, analysis.capacity());
    analysis.boundary(&mut Editor { holds: &mut holds, watchers: &mut watchers });
    solve(analysis.program(), &mut Sweep { watchers, visit }, &mut holds);
}

/// For each part, the facts that have come to hold since it was last killed. A kill visits only
/// these, so it costs no more than generating them did.
struct Watchers<'a, A: GenKill> {
    analysis: &'a A,
    of_var: IdVec<Var, SmallVec<[A::Fact; 4]>>,
    of_fact: IdVec<A::Fact, SmallVec<[A::Fact; 4]>>,
    newest: IdVec<Var, Option<A::Fact>>,
    dying: Vec<A::Fact>,
}

impl<A: GenKill> Watchers<'_, A> {
    #[inline]
    fn watch(&mut self, fact: A::Fact) {
        let parts = self.analysis.parts(fact);
        if let Some(&Part::Var(var)) = parts.first() {
            self.newest[var] = Some(fact);
        }
        for &part in &parts {
            match part {
                Part::Var(var) => self.of_var[var].push(fact),
                Part::Fact(smaller) => self.of_fact[smaller].push(fact),
            }
        }
    }
}

struct Editor<'a, 'b, A: GenKill> {
    holds: &'a mut Journal<A::Fact, bool>,
    watchers: &'a mut Watchers<'b, A>,
}

impl<A: GenKill> Effect<A::Fact> for Editor<'_, '_, A> {
    #[inline]
    fn kill(&mut self, fact: A::Fact) {
        self.holds.set(fact, false);
    }

    #[inline]
    fn kill_mentioning(&mut self, var: Var) {
        let Watchers { of_var, of_fact, dying, .. } = self.watchers;
        dying.extend_from_slice(&of_var[var]);
        of_var[var].clear();
        while let Some(fact) = dying.pop() {
            if self.holds.set(fact, false) && !of_fact[fact].is_empty() {
                dying.extend(of_fact[fact].drain(..));
            }
        }
    }

    #[inline]
    fn generate(&mut self, fact: A::Fact) {
        if self.holds.set(fact, true) {
            self.watchers.watch(fact);
        }
    }
}

struct Sweep<'a, A: GenKill, Visit> {
    watchers: Watchers<'a, A>,
    visit: Visit,
}

impl<A: GenKill, Visit: FnMut(Pos, Statement, Facts<'_, A::Fact>)> Problem for Sweep<'_, A, Visit> {
    type Key = A::Fact;
    type Value = bool;

    const DIRECTION: Direction = A::DIRECTION;

    #[inline]
    fn block(&mut self, holds: &mut Journal<A::Fact, bool>, pos: Pos, block: Statement, is_final: bool) {
        if is_final {
            (self.visit)(pos, block, Facts { holds, newest: &self.watchers.newest });
        }
        let analysis = self.watchers.analysis;
        analysis.transfer_block(&mut Editor { holds, watchers: &mut self.watchers }, pos, block);
    }

    /// The fact holds on just one of the two paths.
    #[inline]
    fn join(&mut self, _: bool, _: bool, _: Pos) -> bool {
        A::PATHS == Paths::Some
    }

    #[inline]
    fn changed(&mut self, fact: A::Fact, holds: bool) {
        if holds {
            self.watchers.watch(fact);
        }
    }
}
