//! Why one of two results is better, in words.

use std::fmt::Write;

use serde::Serialize;
use whilec_explore::questions::{Application, Cause, Difference, Explanation};
use whilec_explore::{Costs, Metric};
use whilec_frontend::Source;
use whilec_frontend::words::printable;
use whilec_transform::{Pass, Pipeline};

use super::Contender;
use crate::grid::Grid;
use crate::json::ByName;
use crate::words::{counted_primes, plural};
use crate::{Painter, Tint};

/// A terminal gets the causes of only so many blocks. The other formats have all.
const MAX_TOLD: usize = 10;
const MAX_BLOCK_CHARACTERS: usize = 60;

#[derive(Debug)]
pub(super) struct Why {
    by: Metric,
    names: [String; 2],
    totals: [Costs; 2],
    /// Each with its line in the source.
    differences: Vec<(usize, Difference)>,
}

#[derive(Serialize)]
pub(super) struct Fields<'a> {
    label: String,
    line: usize,
    block: &'a str,
    #[serde(flatten)]
    costs: ByName<&'static str, [u64; 2]>,
    winner: &'a str,
    pass: &'static str,
    cause: String,
    /// The changed order that bears the cause out.
    check: Option<String>,
}

impl Why {
    pub fn new(
        Explanation { by, differences }: Explanation,
        contenders: [&Contender; 2],
        source: &Source,
    ) -> Why {
        Why {
            by,
            names: contenders.map(|contender| contender.name.clone()),
            totals: contenders.map(|contender| contender.costs),
            differences: differences
                .into_iter()
                .map(|found| (source.line(found.origin.span), found))
                .collect(),
        }
    }

    pub fn headline(&self) -> String {
        let ([first, second], by) = (self.totals.map(|costs| self.by.of(costs)), self.by.name());
        let (winner, loser) =
            (&self.names[usize::from(second < first)], &self.names[usize::from(second >= first)]);
        if first != second {
            format!("Why {winner} beats {loser} in {by}, {} against {}", first.min(second), first.max(second))
        } else if self.differences.is_empty() {
            "No block costs more under one pipeline than under the other".into()
        } else {
            format!("Where the two differ, although both have {by} {first}")
        }
    }

    pub fn text(&self, painter: Painter) -> String {
        let mut out = format!("\n{}\n", painter.paint(Tint::Title, self.headline()));
        if self.differences.is_empty() {
            return out;
        }
        out += &self.table(false).to_plain();
        for (line, found) in self.differences.iter().take(MAX_TOLD) {
            let title = format!("Block {}, line {line}: {}", label(found), printable(&block(found)));
            _ = writeln!(out, "\n{}", painter.paint(Tint::Title, title));
            self.sentences(found).iter().for_each(|sentence| _ = writeln!(out, "  {}", printable(sentence)));
        }
        if let Some(more @ 1..) = self.differences.len().checked_sub(MAX_TOLD) {
            _ = writeln!(
                out,
                "\nThe other formats and --html also have the causes for {}.",
                plural(more, "more block")
            );
        }
        out
    }

    pub fn grid(&self) -> Grid {
        self.table(true)
    }

    /// A row for each block, and one for all those that cost the same in both.
    fn table(&self, has_causes: bool) -> Grid {
        let titles =
            ["label", "line", "block", &self.names[0], &self.names[1], "difference", "pass", "cause"];
        let width = titles.len() - usize::from(!has_causes);
        let mut grid = Grid::new(titles.into_iter().take(width));
        let mut row = |head: [String; 3], [first, second]: [u64; 2], tail: [String; 2]| {
            let numbers = [first.to_string(), second.to_string(), first.abs_diff(second).to_string()];
            grid.push(head.into_iter().chain(numbers).chain(tail).take(width));
        };
        let totals = self.totals.map(|costs| self.by.of(costs));
        let mut rest = totals;
        for (line, found) in &self.differences {
            let costs = found.costs.map(|costs| self.by.of(costs));
            rest = [0, 1].map(|side| rest[side].saturating_sub(costs[side]));
            let tail = [found.pass.name().into(), self.sentences(found).join("\n")];
            row([label(found), line.to_string(), block(found)], costs, tail);
        }
        for (what, costs) in
            [("(the other blocks)".into(), rest), (format!("(the {} in all)", self.by.name()), totals)]
        {
            row([String::new(), String::new(), what], costs, Default::default());
        }
        grid
    }

    pub fn fields(&self) -> Vec<Fields<'_>> {
        let metrics = [Metric::Steps].into_iter().chain((self.by != Metric::Steps).then_some(self.by));
        let mut all = Vec::new();
        for (line, found) in &self.differences {
            let costs =
                metrics.clone().map(|metric| (metric.name(), found.costs.map(|costs| metric.of(costs))));
            all.push(Fields {
                label: label(found),
                line: *line,
                block: &found.origin.text,
                costs: ByName(costs.collect()),
                winner: &self.names[found.winner],
                pass: found.pass.name(),
                cause: self.sentences(found).join(" "),
                check: found.check.as_ref().map(|check| check.pipeline.to_string()),
            });
        }
        all
    }

    /// Who has gained, why the other has not, and the order that shows it.
    fn sentences(&self, found: &Difference) -> Vec<String> {
        let (winner, loser, pass) =
            (&self.names[found.winner], &self.names[1 - found.winner], found.pass.name());
        let turn = |application: &Application| {
            format!("{} (its pass {})", application.pass.name(), application.place + 1)
        };
        let told = |edits: &[String]| {
            if edits.is_empty() { String::new() } else { format!(": it {}", edits.join("; and it ")) }
        };
        let (edit, edits) = (told(found.edit.as_slice()), told(&found.culprit_edits));
        let cause = match &found.cause {
            Cause::Added(application) if found.check.is_none() => format!(
                "In {loser}, the cost rises with {}{edit}. No order without that was found to do better, so it may not be the cause.",
                turn(application)
            ),
            Cause::Added(application) => format!("In {loser}, {} adds the cost{edit}.", turn(application)),
            Cause::TakenAway(culprit) if !found.is_in_loser => {
                format!(
                    "{loser} has no {pass}, and {} would have taken the chance from it{edits}.",
                    turn(culprit)
                )
            }
            Cause::TakenAway(culprit) => {
                format!("In {loser}, {} has taken the chance from {pass}{edits}.", turn(culprit))
            }
            Cause::TooEarly(enabler) if enabler.pass.name() == pass => {
                format!("In {loser}, {pass} needs another turn after {}{edits}.", turn(enabler))
            }
            Cause::TooEarly(enabler) => {
                format!("In {loser}, {pass} needs {} first, which comes too late{edits}.", turn(enabler))
            }
            Cause::Missing { first, absent } => {
                let needs = Pipeline::from_iter(first.iter().copied());
                let lacks = Vec::from_iter(absent.iter().map(Pass::name)).join(" and no ");
                match (first.is_empty(), absent.is_empty()) {
                    (true, true) => format!("In {loser}, {pass} needs one more turn."),
                    (true, false) => format!("{loser} has no {lacks}."),
                    (false, true) => {
                        format!("In {loser}, {pass} needs {needs} first, and their turns come too early.")
                    }
                    (false, false) => {
                        format!("For that, {pass} needs {needs} first, and {loser} has no {lacks}.")
                    }
                }
            }
            Cause::NotFound => {
                format!("No change of {loser} that was tried wins this back, so the cause is not known.")
            }
            Cause::NotTried => {
                "The cause was not looked for, since the larger differences have used up the trials.".into()
            }
        };
        let gain = (!matches!(found.cause, Cause::Added(_)))
            .then(|| format!("In {winner}, {pass} makes the gain{edit}."));
        let near_miss = found.near_miss.as_ref().map(|remark| format!("There {pass} {remark}."));
        let check = found.check.as_ref().map(|check| {
            let (by, old) = (found.by.name(), found.by.of(found.costs[1 - found.winner]));
            format!("Checked: {} brings the block's {by} down from {old} to {}.", check.pipeline, check.cost)
        });
        [gain, Some(cause), near_miss, check]
            .iter()
            .flatten()
            .map(|sentence| counted_primes(sentence))
            .collect()
    }
}

fn label(found: &Difference) -> String {
    counted_primes(&found.origin.label.to_string())
}

fn block(found: &Difference) -> String {
    match found.origin.text.char_indices().nth(MAX_BLOCK_CHARACTERS) {
        Some((end, _)) => format!("{}…", &found.origin.text[..end]),
        None => found.origin.text.clone(),
    }
}
