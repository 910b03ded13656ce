//! The earliest points at which an expression is very busy.
//!
//! The equations of very busy expressions say how far up that holds:
//!
//! - Within a sequence, `entry = (exit \ kill) ∪ gen`. So from an evaluation it holds up to the last kill.
//! - At a test, `exit = ∩ entry` of the arms. So if it holds at the top of both arms, it goes on up from the test.
//!
//! ```text
//! a := 1;           the last kill
//! print c;          the site is before this: the earliest point, with a test below it
//! if c > 0 then     the anchor
//!   x := a + b      very busy up to the top of this arm
//! else
//!   y := a + b      and of this one
//! fi
//! ```

use hashbrown::HashMap;
use whilec_frontend::{ExprId, Pos, Program};

use super::evaluations::{Evaluation, LastKill};
use super::outline::{Outline, Rank};

/// A point from which an expression is very busy down to a test.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub before: Rank,
    /// That test.
    pub anchor: Rank,
    pub last_kill: LastKill,
}

impl Site {
    /// Whether the value from here still holds at a place that this dominates, and which has this `last_kill`.
    pub fn covers(&self, last_kill: LastKill) -> bool {
        last_kill < Some(self.before)
    }
}

/// The sites of `expr`, in order. It is very busy at `busy_tests`, of which the inner ones come first.
pub(super) fn find(
    program: &Program,
    outline: &Outline,
    expr: ExprId,
    evaluations: impl Iterator<Item = Evaluation>,
    busy_tests: &[Pos],
) -> Vec<Site> {
    let may_fail = program.may_fail(expr);
    let mut climber = Climber {
        outline,
        may_fail,
        sites: Vec::new(),
        busy_tops: HashMap::new(),
        records_tops: !busy_tests.is_empty(),
    };
    for evaluation in evaluations.filter(|evaluation| evaluation.is_sure) {
        climber.climb(evaluation.at, evaluation.last_kill);
    }
    for &test in busy_tests {
        if may_fail && program.has_effect(program.statement(test)) {
            continue;
        }
        let mut arms = outline.cfg.successors(test).map(|arm| climber.at_top_of_arm(test, arm));
        if let (Some(Some(last_kill)), Some(Some(_)), Some(at)) =
            (arms.next(), arms.next(), outline.ranks[test])
        {
            climber.climb(at, last_kill);
        }
    }
    climber.sites.sort_unstable();
    climber.sites
}

struct Climber<'a> {
    outline: &'a Outline,
    may_fail: bool,
    sites: Vec<Site>,
    /// The sequences at whose top the expression is very busy.
    busy_tops: HashMap<Rank, LastKill>,
    /// Whether any test is going to ask for those.
    records_tops: bool,
}

impl Climber<'_> {
    /// Goes up the sequence from `at`, where the expression is very busy.
    fn climb(&mut self, at: Rank, last_kill: LastKill) {
        let (spots, spot) = (&self.outline.spots, &self.outline.spots[at]);
        let mut stop = last_kill.filter(|&kill| kill >= spot.top).map(|kill| spots[kill].after);
        if self.may_fail {
            // An error must not overtake output or input, nor a loop that may never end.
            stop = stop.max(spot.after_barrier);
        }
        let before = stop.unwrap_or(spots[spot.top].before);
        if let Some(anchor) = spot.latest_test
            && anchor >= before
        {
            self.sites.push(Site { before, anchor, last_kill });
        }
        if stop.is_none() && self.records_tops {
            self.busy_tops.insert(spot.top, last_kill);
        }
    }

    /// The last kill at `arm`, if only `test` leads there and the expression is very busy there.
    fn at_top_of_arm(&self, test: Pos, arm: Pos) -> Option<LastKill> {
        if self.outline.cfg.immediate_dominator(arm) != Some(test) {
            return None;
        }
        self.busy_tops.get(&self.outline.ranks[arm]?).copied()
    }
}
