//! What differs between two tables, as text and as JSON.

use std::fmt::Write;

use serde::Serialize;
use whilec_analysis::Text;
use whilec_frontend::words::printable;

use super::are_equal;
use super::rounds::Rounds;
use crate::analysis::braces;
use crate::words::plural;
use crate::{Format, Painter, Tint};

#[derive(Debug, Serialize)]
pub(super) struct Difference {
    pub label: String,
    pub column: &'static str,
    pub line: usize,
    pub given: Vec<Text>,
    pub wanted: Vec<Text>,
    pub reasons: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub procedure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<Text>,
    /// Such as `round 2`, unless it is at the fixed point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
    /// Whether the cell is wrong only because others of the user's are. If not, it is a slip.
    #[serde(skip)]
    pub follows: bool,
}

impl Difference {
    /// Which cell it is, as in `exit(2) after round 1`.
    fn cell(&self) -> String {
        let variable = self.variable.as_ref().map(|name| format!("{name},")).unwrap_or_default();
        let owner = self.procedure.as_ref().map(|name| format!(" in {name}")).unwrap_or_default();
        let after = self.after.as_ref().map(|moment| format!(" after {moment}")).unwrap_or_default();
        format!("{}({variable}{}){owner}{after}", self.column, self.label)
    }
}

/// The last reason for a cell that is no slip.
pub(super) const FOLLOWS: &str = "your value does follow from your other cells";

#[derive(Serialize)]
pub(super) struct MarkingFields<'a> {
    analysis: &'a str,
    right: bool,
    checked: usize,
    differences: &'a [Difference],
    unread: Vec<Unread<'a>>,
    missing: &'a [String],
    other_fixed_point: bool,
    #[serde(flatten)]
    tally: Option<Tally>,
}

#[derive(Serialize)]
struct Tally {
    slips: usize,
    followed: usize,
    swapped: bool,
}

#[derive(Serialize)]
struct Unread<'a> {
    line: usize,
    cause: &'a str,
}

/// How a user's table compares with the right one.
#[derive(Debug)]
pub struct Marking {
    pub(super) analysis: &'static str,
    pub(super) checked: usize,
    /// Those of the first two columns that the table does not have.
    pub(super) unchecked: Vec<&'static str>,
    pub(super) differences: Vec<Difference>,
    pub(super) unread: Vec<(usize, String)>,
    pub(super) missing: Vec<String>,
    /// If the table is another fixed point: which one is wanted.
    pub(super) wanted: Option<&'static str>,
    /// If the table seems to have entry and exit swapped: how many cells are wrong even the other way round.
    pub(super) wrong_if_swapped: Option<usize>,
    /// What else the user should know.
    pub notes: Vec<String>,
}

impl Marking {
    /// Whether the whole table was read, and is right.
    pub fn is_right(&self) -> bool {
        self.differences.is_empty() && self.unread.is_empty() && self.missing.is_empty() && self.checked > 0
    }

    pub(super) fn wrong_cells(&self) -> usize {
        self.differences.len()
    }

    /// The wrong cells that do not follow from the user's others.
    pub(super) fn slips(&self) -> usize {
        self.differences.iter().filter(|difference| !difference.follows).count()
    }

    /// The same after the solver's `rounds`. Unless it `needs_end`, those stand for the fixed point too.
    pub(super) fn after(mut self, rounds: Rounds, needs_end: bool) -> Marking {
        if !needs_end {
            (self.missing, self.unchecked) = (Vec::new(), Vec::new());
        }
        for difference in &mut self.differences {
            let is_same = |earlier: &&Difference| {
                (&earlier.label, &earlier.procedure, earlier.column)
                    == (&difference.label, &difference.procedure, difference.column)
            };
            let copied = rounds.differences.iter().rfind(is_same);
            difference.follows |= copied.is_some_and(|earlier| are_equal(&earlier.given, &difference.given));
        }
        self.checked += rounds.checked;
        self.differences.splice(0..0, rounds.differences);
        self.missing.splice(0..0, rounds.missing);
        self
    }

    /// Takes the table for one with entry and exit swapped, if it is far better as `swapped`.
    pub(super) fn compare_with_swapped(&mut self, swapped: &Marking) {
        let is_far_better = swapped.wrong_cells() == 0
            || (swapped.wrong_cells() < self.wrong_cells() && 3 * swapped.slips() < self.slips());
        self.wrong_if_swapped = (swapped.checked > 0 && is_far_better).then_some(swapped.wrong_cells());
    }

    fn swap_in_words(&self) -> Option<String> {
        self.wrong_if_swapped.map(|wrong| match wrong {
            0 => "entry and exit are swapped throughout; the other way round, no cell differs".into(),
            _ => format!(
                "entry and exit seem to be swapped throughout; the other way round, only {wrong} would differ"
            ),
        })
    }

    /// What is most wrong with the table, in one line.
    pub(super) fn in_brief(&self) -> String {
        let slip = self.differences.iter().find(|difference| !difference.follows);
        let slip = slip.map(|slip| {
            format!(
                "line {}: {} is {}, not {}",
                slip.line,
                slip.cell(),
                braces(&slip.wanted),
                braces(&slip.given)
            )
        });
        let fixed_point =
            self.wanted.map(|wanted| format!("it is a fixed point, but `{}` wants {wanted}", self.analysis));
        let unread = self.unread.first().map(|(line, cause)| format!("line {line} cannot be read: {cause}"));
        let missing = self.missing.first().map(|first| match self.missing.len() {
            1 => format!("there is nothing for {first}"),
            count => format!("there is nothing for {first} and {} more", count - 1),
        });
        let unchecked = (!self.unchecked.is_empty())
            .then(|| format!("it has no column for {}", self.unchecked.join(" or ")));
        Vec::from_iter(
            [self.swap_in_words().or(slip).or(fixed_point), unread.or(missing), unchecked]
                .into_iter()
                .flatten(),
        )
        .join("; ")
    }

    /// The report on the table in `file`. It tells slips from what follows from them if it `counts_slips`.
    pub fn text(&self, file: &str, format: Format, painter: Painter, counts_slips: bool) -> String {
        if format == Format::Json {
            return crate::json::line(&self.fields(counts_slips));
        }
        let mut out = String::new();
        let mut write = |tint: Option<Tint>, line: String| {
            _ = writeln!(
                out,
                "{}",
                tint.map_or(printable(&line), |tint| painter.paint(tint, printable(&line)))
            );
        };
        for difference @ Difference { line, given, wanted, reasons, .. } in &self.differences {
            let [wanted, given] = [wanted, given].map(|set| braces(set));
            write(Some(Tint::Bad), format!("{file}:{line}: {} is {wanted}, not {given}", difference.cell()));
            reasons.iter().for_each(|reason| write(None, format!("  {reason}")));
        }
        for (line, cause) in &self.unread {
            write(Some(Tint::Caution), format!("{file}:{line}: cannot be read: {cause}"));
        }
        if !self.missing.is_empty() {
            write(Some(Tint::Caution), format!("{file}: there is nothing for {}", self.missing.join(", ")));
        }
        let (cells, count) = (plural(self.checked, "cell"), self.differences.len());
        match count {
            _ if self.is_right() => write(Some(Tint::Answer), format!("The table is right, in all {cells}.")),
            0 => write(
                Some(Tint::Title),
                format!("The table is not complete; no difference in the {cells} that could be checked."),
            ),
            _ => write(
                Some(Tint::Title),
                format!("{count} of {cells} {}.", if count == 1 { "differs" } else { "differ" }),
            ),
        }
        let (slips, swap) = (self.slips(), self.swap_in_words().filter(|_| counts_slips));
        if let Some(swap) = swap {
            write(None, format!("Note that {swap}."));
        } else if counts_slips && (1..count).contains(&slips) {
            let followed = plural(count - slips, "cell");
            write(None, format!("That is {}, and {followed} wrong only as a result.", plural(slips, "slip")));
        }
        if !self.unchecked.is_empty() && self.checked > 0 {
            write(None, format!("It has no column for {}.", self.unchecked.join(" or ")));
        }
        if let Some(wanted) = self.wanted {
            write(
                None,
                format!(
                    "The table is a fixed point, since it fulfils every equation. But `{}` wants {wanted}.",
                    self.analysis
                ),
            );
        }
        out
    }

    pub(super) fn fields(&self, counts_slips: bool) -> MarkingFields<'_> {
        let (slips, swapped) = (self.slips(), self.wrong_if_swapped.is_some());
        MarkingFields {
            analysis: self.analysis,
            right: self.is_right(),
            checked: self.checked,
            differences: &self.differences,
            unread: self.unread.iter().map(|(line, cause)| Unread { line: *line, cause }).collect(),
            missing: &self.missing,
            other_fixed_point: self.wanted.is_some(),
            tally: counts_slips.then_some(Tally { slips, followed: self.wrong_cells() - slips, swapped }),
        }
    }
}
