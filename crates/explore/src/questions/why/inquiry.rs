//! Why the loser has missed the gain in one block. A cause is only given if a changed order bears it out.
//!
//! A *gap* is a place in the loser's order, just after one of its stages. The pass that has made the gain is put into
//! the gaps, from the last to the first, until the block gets cheaper:
//!
//! ```text
//! dce, cse, cp          cse wins it back before dce, and no later:   dce has taken the chance away
//! lcm, rotate           lcm wins it back after rotate, and no sooner:   it has needed rotate first
//! ```
//!
//! If it never does, the winner's passes that led up to it go in as well.

use whilec_transform::{Pass, Pipeline};

use super::course::Course;
use super::trials::Trials;
use crate::Metric;

/// One application of the loser.
#[derive(Clone, Copy, Debug)]
pub struct Application {
    pub pass: Pass,
    /// Its place among all, from 0.
    pub place: usize,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// The pass would have gained before this application, and cannot after it.
    TakenAway(Application),
    /// The loser's last turn for the pass comes before this application, which gives it the chance.
    TooEarly(Application),
    /// The loser needs a further turn of the pass, and these `first`. Of all those, it has the `absent` ones nowhere.
    Missing { first: Vec<Pass>, absent: Vec<Pass> },
    /// The loser's own application has added the cost.
    Added(Application),
    /// No order that was tried wins the gain back.
    NotFound,
    /// The budget for trials was used up on larger differences.
    NotTried,
}

/// A changed order of the loser, and what the block costs under it.
#[derive(Clone, Debug)]
pub struct Check {
    pub pipeline: Pipeline,
    pub cost: u64,
}

pub(super) struct Inquiry<'a, 'b> {
    pub trials: &'a mut Trials<'b>,
    pub loser: &'a Course,
    pub block: usize,
    pub by: Metric,
    /// An order wins the gain back if the block costs no more than this.
    pub target: u64,
    /// Whether a trial was refused for the budget. The others then tell nothing of where the chance is lost.
    pub is_cut_short: bool,
}

impl Inquiry<'_, '_> {
    /// `lead_up` has the winner's passes that have changed something, up to the one that has made the gain.
    pub fn missed(&mut self, lead_up: &[Pass]) -> (Cause, Option<Check>) {
        match self.with_the_pass(lead_up[lead_up.len() - 1]).or_else(|| self.with_the_lead_up(lead_up)) {
            _ if self.is_cut_short => (Cause::NotTried, None),
            Some((cause, check)) => (cause, Some(check)),
            None => (Cause::NotFound, None),
        }
    }

    /// The loser's application at `place` has raised the cost. The check is the order without it, or without its pass.
    pub fn added(&mut self, place: usize) -> (Cause, Option<Check>) {
        let (mut order, pass) = (self.loser.passes.clone(), self.loser.passes[place]);
        order.remove(place);
        let check = self.check(order.clone()).or_else(|| {
            order.retain(|other| other.name() != pass.name());
            self.check(order)
        });
        (Cause::Added(Application { pass, place }), check)
    }

    fn with_the_pass(&mut self, pass: Pass) -> Option<(Cause, Check)> {
        let (mut gap, mut check) =
            (0..self.loser.stages.len()).rev().find_map(|gap| Some((gap, self.insert(&[pass], gap)?)))?;
        let turns = self.loser.passes.iter().enumerate().filter(|(_, other)| other.name() == pass.name());
        let turns = Vec::from_iter(turns.map(|(place, _)| place));
        let cause = match turns.last() {
            None => self.missing(&[pass]),
            Some(&last) if gap + 1 < self.loser.stages.len() && last > self.loser.maker_of(gap + 1) => {
                Cause::TakenAway(self.maker_of(gap + 1))
            }
            Some(&last) => {
                while gap > 0
                    && self.loser.maker_of(gap) > last
                    && let Some(sooner) = self.insert(&[pass], gap - 1)
                {
                    (gap, check) = (gap - 1, sooner);
                }
                if gap > 0 && self.loser.maker_of(gap) >= last {
                    Cause::TooEarly(self.maker_of(gap))
                } else {
                    // The loser has the pass in that very place, and needs it twice.
                    self.missing(&[pass])
                }
            }
        };
        // To move the only turn of the pass is a plainer change than to add one.
        if let [turn] = turns[..] {
            let mut order = self.inserted(&[pass], gap);
            order.remove(turn + usize::from(turn >= self.loser.stages[gap].applied));
            check = self.check(order).unwrap_or(check);
        }
        Some((cause, check))
    }

    fn with_the_lead_up(&mut self, lead_up: &[Pass]) -> Option<(Cause, Check)> {
        let end = self.loser.stages.len() - 1;
        if let Some(mut check) = self.insert(lead_up, end) {
            let mut needed = lead_up.to_vec();
            for place in 0..lead_up.len() - 1 {
                let mut fewer = needed.clone();
                fewer.remove(place - (lead_up.len() - needed.len()));
                if let Some(shorter) = self.insert(&fewer, end) {
                    (needed, check) = (fewer, shorter);
                }
            }
            return Some((self.missing(&needed), check));
        }
        // They gain in the first gap and not in the last, so somewhere one application makes that difference.
        let (mut good, mut bad, mut check) = (0, end, self.insert(lead_up, 0)?);
        while bad - good > 1 {
            let middle = (good + bad) / 2;
            match self.insert(lead_up, middle) {
                Some(later) => (good, check) = (middle, later),
                None => bad = middle,
            }
        }
        Some((Cause::TakenAway(self.maker_of(bad)), check))
    }

    /// The last of `needed` is the pass that gains.
    fn missing(&self, needed: &[Pass]) -> Cause {
        let mut absent = Pipeline::from_iter(needed.iter().copied()).passes();
        absent.retain(|pass| self.loser.passes.iter().all(|own| own.name() != pass.name()));
        Cause::Missing { first: needed[..needed.len() - 1].to_vec(), absent }
    }

    fn maker_of(&self, stage: usize) -> Application {
        let place = self.loser.maker_of(stage);
        Application { pass: self.loser.passes[place], place }
    }

    fn inserted(&self, passes: &[Pass], gap: usize) -> Vec<Pass> {
        let (before, after) = self.loser.passes.split_at(self.loser.stages[gap].applied);
        [before, passes, after].concat()
    }

    fn insert(&mut self, passes: &[Pass], gap: usize) -> Option<Check> {
        self.check(self.inserted(passes, gap))
    }

    /// `None` unless `order` wins the gain back.
    fn check(&mut self, order: Vec<Pass>) -> Option<Check> {
        let Some(trial) = self.trials.run(self.loser, order) else {
            self.is_cut_short = true;
            return None;
        };
        let cost = self.by.of(trial.shares[self.block]);
        (cost <= self.target).then(|| Check { pipeline: trial.pipeline.clone(), cost })
    }
}
