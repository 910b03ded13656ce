//! Why does one pipeline beat another?
//!
//! The costs of both results are booked to the blocks of the source in a [ledger], also after each pass of each
//! [course]. That shows which pass has made the difference in a block. An [inquiry] then finds out, by
//! [trials] of changed orders, why the other pipeline has missed it.

mod course;
mod inquiry;
mod ledger;
mod trials;

use std::cmp::Reverse;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use whilec_frontend::Program;
use whilec_transform::{Pass, Pipeline, Remark};

use self::course::Course;
use self::inquiry::Inquiry;
pub use self::inquiry::{Application, Cause, Check};
use self::ledger::{Ledger, Origin};
use self::trials::Trials;
use super::Progress;
use crate::problem::Problem;
use crate::{Costs, Metric, Search};

/// The most edits that are quoted of a pass that has taken a chance away, or given one.
const MAX_QUOTED: usize = 2;
/// They are looked for within so many blocks.
const MAX_DISTANCE: usize = 200;

/// The blocks of the source whose costs differ between two results, the largest difference first.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub by: Metric,
    pub differences: Vec<Difference>,
}

#[derive(Clone, Debug)]
pub struct Difference {
    pub origin: Origin,
    /// What the block costs under each pipeline, with all that was made from it.
    pub costs: [Costs; 2],
    /// The measure that the rest goes by. It is steps if the two agree in the one that was asked for.
    pub by: Metric,
    /// The pipeline under which this block costs less. The other is its loser.
    pub winner: usize,
    /// The pass that has made the gain, or the loser's that has [added](Cause::Added) the cost.
    pub pass: Pass,
    /// What that pass has said of the block.
    pub edit: Option<String>,
    pub cause: Cause,
    /// The edits of the cause's application that have most to do with the block.
    pub culprit_edits: Vec<String>,
    /// Whether the loser has that pass anywhere.
    pub is_in_loser: bool,
    /// What the pass has said of the block in the loser.
    pub near_miss: Option<String>,
    pub check: Option<Check>,
}

/// Goes by the measure of `search`, which is not regs. If the two results tie in steps everywhere, it goes by size.
pub fn why(
    program: &Program,
    pipelines: [&Pipeline; 2],
    search: &Search,
    progress: Progress<'_>,
) -> Explanation {
    let (problem, ledger) = (Problem::new(program, search), Ledger::new(program));
    let courses = pipelines.map(|pipeline| Course::of(&problem, &ledger, pipeline));
    let gap = |by: Metric, block: usize| {
        let [first, second] = courses.each_ref().map(|course| by.of(course.result().shares[block]));
        first.abs_diff(second)
    };
    let mut blocks = Vec::from_iter(0..ledger.origins.len());
    let ties_in_steps =
        search.by == Metric::Steps && blocks.iter().all(|&block| gap(Metric::Steps, block) == 0);
    let by = if ties_in_steps { Metric::Size } else { search.by };
    blocks.retain(|&block| gap(by, block) + gap(Metric::Steps, block) > 0);
    blocks.sort_by_key(|&block| Reverse((gap(by, block), gap(Metric::Steps, block))));

    let mut analyst = Analyst {
        ledger: &ledger,
        courses: &courses,
        trials: Trials::new(&problem, &ledger),
        remarks: HashMap::new(),
    };
    let mut differences = Vec::new();
    for &block in &blocks {
        differences.push(analyst.explain(block, if gap(by, block) > 0 { by } else { Metric::Steps }));
        progress(differences.len(), blocks.len());
    }
    Explanation { by, differences }
}

/// The remarks of one application, by the block of the source that they are about.
type Said = HashMap<usize, Vec<Remark>>;

struct Analyst<'a> {
    ledger: &'a Ledger,
    courses: &'a [Course; 2],
    trials: Trials<'a>,
    /// By the pipeline, and the place of the application.
    remarks: HashMap<(usize, usize), Rc<Said>>,
}

impl Analyst<'_> {
    fn explain(&mut self, block: usize, by: Metric) -> Difference {
        let costs = self.courses.each_ref().map(|course| course.result().shares[block]);
        let winner = usize::from(by.of(costs[1]) < by.of(costs[0]));
        let (loser, [low, high]) = (1 - winner, [costs[winner], costs[1 - winner]].map(|costs| by.of(costs)));
        let (winning, losing) = (&self.courses[winner], &self.courses[loser]);

        // Only the part of a change that lies between the two final costs has a share in their difference.
        let greatest_change = |course: &Course, sign: i64| {
            let cost = |stage: usize| by.of(course.stages[stage].shares[block]).clamp(low, high) as i64;
            (1..course.stages.len())
                .map(|stage| (sign * (cost(stage) - cost(stage - 1)), stage))
                .max()
                .unwrap_or((0, 0))
        };
        let ((fall, gain), (rise, loss)) = (greatest_change(winning, -1), greatest_change(losing, 1));
        let target = high - (fall.max(rise) as u64).div_ceil(2);
        let mut inquiry =
            Inquiry { trials: &mut self.trials, loser: losing, block, by, target, is_cut_short: false };
        let (side, place, (cause, check)) = if fall >= rise {
            let lead_up = Vec::from_iter((1..=gain).map(|stage| winning.passes[winning.maker_of(stage)]));
            (winner, winning.maker_of(gain), inquiry.missed(&lead_up))
        } else {
            (loser, losing.maker_of(loss), inquiry.added(losing.maker_of(loss)))
        };

        let pass = self.courses[side].passes[place];
        let culprit_edits = match cause {
            Cause::TakenAway(culprit) | Cause::TooEarly(culprit) => {
                self.edits_near(loser, culprit.place, block)
            }
            _ => Vec::new(),
        };
        let last_turn =
            losing.passes.iter().rposition(|other| other.name() == pass.name()).filter(|_| side == winner);
        Difference {
            origin: self.ledger.origins[block].clone(),
            edit: self.remark(side, place, block, true),
            is_in_loser: last_turn.is_some() || side == loser,
            near_miss: last_turn.and_then(|turn| self.remark(loser, turn, block, false)),
            costs,
            by,
            winner,
            pass,
            cause,
            culprit_edits,
            check,
        }
    }

    fn said(&mut self, side: usize, place: usize) -> Rc<Said> {
        let by_block = || {
            let mut said = Said::new();
            for remark in self.courses[side].remarks(place) {
                said.entry(self.ledger.place(remark.span, remark.label)).or_default().push(remark);
            }
            Rc::new(said)
        };
        self.remarks.entry((side, place)).or_insert_with(by_block).clone()
    }

    /// The first edit or near miss of an application in `block`.
    fn remark(&mut self, side: usize, place: usize, block: usize, applied: bool) -> Option<String> {
        let said = self.said(side, place);
        said.get(&block)?.iter().find(|remark| remark.applied == applied).map(|remark| remark.message.clone())
    }

    /// The edits of an application in `block` itself, or else in the blocks near it that share most words with it.
    fn edits_near(&mut self, side: usize, place: usize, block: usize) -> Vec<String> {
        let (said, origins) = (self.said(side, place), &self.ledger.origins);
        let words = |block: usize| -> HashSet<&str> {
            origins[block]
                .text
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|word| !word.is_empty())
                .collect()
        };
        let own_words = words(block);
        let mut edits = Vec::new();
        for other in block.saturating_sub(MAX_DISTANCE)..origins.len().min(block + MAX_DISTANCE) {
            for edit in said.get(&other).into_iter().flatten().filter(|remark| remark.applied) {
                edits.push(((other == block, words(other).intersection(&own_words).count()), other, edit));
            }
        }
        let nearest = edits.iter().map(|(kinship, ..)| *kinship).max();
        edits.retain(|(kinship, ..)| Some(*kinship) == nearest);
        edits.sort_by_key(|(_, other, _)| other.abs_diff(block));
        edits.into_iter().take(MAX_QUOTED).map(|(.., edit)| edit.message.clone()).collect()
    }
}
