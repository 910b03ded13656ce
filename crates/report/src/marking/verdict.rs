//! What differs between two tables, as text and as JSON.

use std::fmt::Write;

use serde::Serialize;
use whilec_analysis::{FlowGraph, Text};
use whilec_frontend::words::printable;

use super::reasons::Examiner;
use super::sheet::Sheet;
use super::{Key, Marker, Wanted, are_equal};
use crate::analysis::braces;
use crate::words::plural;
use crate::{Format, Painter, Tint};

/// Any further elements of one cell, or further cells, are named with no reason.
const MAX_ELEMENTS_EXPLAINED: usize = 6;
const MAX_CELLS_EXPLAINED: usize = 300;

#[derive(Debug, Serialize)]
struct Difference {
    label: String,
    column: &'static str,
    line: usize,
    given: Vec<Text>,
    wanted: Vec<Text>,
    reasons: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    procedure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variable: Option<Text>,
}

#[derive(Serialize)]
struct MarkingFields<'a> {
    analysis: &'a str,
    right: bool,
    checked: usize,
    differences: &'a [Difference],
    unread: Vec<Unread<'a>>,
    missing: &'a [String],
    other_fixed_point: bool,
}

#[derive(Serialize)]
struct Unread<'a> {
    line: usize,
    cause: &'a str,
}

/// How a user's table compares with the right one.
#[derive(Debug)]
pub struct Marking {
    analysis: &'static str,
    checked: usize,
    /// Those of the first two columns that the table does not have.
    unchecked: Vec<&'static str>,
    differences: Vec<Difference>,
    unread: Vec<(usize, String)>,
    missing: Vec<String>,
    /// If the table is another fixed point: which one is wanted.
    wanted: Option<&'static str>,
    /// What else the user should know.
    pub notes: Vec<String>,
}

impl Marker<'_> {
    pub(super) fn conclude(&self, sheet: Sheet) -> Marking {
        let (analysis, examiners) = match self.key {
            Key::Findings(survey, _) => (survey.name, Vec::new()),
            Key::Tables(entry, tables) => {
                let examiners = tables.iter().enumerate().map(|(place, (body, table))| {
                    Examiner::new(
                        entry,
                        (body, table),
                        self.options,
                        self.rows.iter().filter(|row| row.body == place),
                    )
                });
                (entry.name, examiners.collect())
            }
        };
        let is_tried = |column: usize| {
            sheet.rows.iter().flat_map(|row| &row.answers).any(|&(answered, _)| answered == column)
        };
        let tried: Vec<usize> = (0..self.columns.len()).filter(|&column| is_tried(column)).collect();
        let (mut checked, mut differences, mut missing) = (0, Vec::new(), Vec::new());
        for row in &self.rows {
            // An empty chain goes without saying.
            if !row.is_met && (row.variable.is_none() || !row.cells[0].is_empty()) {
                missing.push(self.place(row));
                continue;
            }
            for &column in &tried {
                let Some((line, given)) = &row.given[column] else {
                    let name = format!("{}({})", self.columns[column], row.title);
                    missing.extend(
                        (row.is_met && !sheet.unread.iter().any(|(_, cause)| cause.contains(&name)))
                            .then_some(name),
                    );
                    continue;
                };
                checked += 1;
                if !are_equal(given, &row.cells[column]) {
                    let is_explained = differences.len() < MAX_CELLS_EXPLAINED;
                    differences.push(Difference {
                        label: row.title.clone(),
                        procedure: self.procedure(row).map(String::from),
                        variable: row.variable.clone(),
                        column: self.columns[column],
                        line: *line,
                        given: given.clone(),
                        wanted: row.cells[column].clone(),
                        reasons: if is_explained {
                            self.reasons(row, column, given, examiners.get(row.body))
                        } else {
                            Vec::new()
                        },
                    });
                }
            }
        }
        let is_other_fixed_point =
            differences.iter().any(|difference| ["entry", "exit"].contains(&difference.column))
                && examiners.iter().all(Examiner::is_fixed_point);
        let mut notes = sheet.notes;
        let basic_blocks =
            || self.bodies.iter().map(|(body, ..)| FlowGraph::basic_blocks(body).node_count()).sum::<usize>();
        if !self.options.basic_blocks && !missing.is_empty() && basic_blocks() == sheet.rows.len() {
            notes.push("if the rows are basic blocks, add --basic-blocks".into());
        }
        let wanted = examiners.first().filter(|_| is_other_fixed_point).map(Examiner::wanted);
        let unchecked = (0..self.columns.len().min(2))
            .filter(|column| !tried.contains(column))
            .map(|column| self.columns[column])
            .collect();
        Marking { analysis, checked, unchecked, differences, unread: sheet.unread, missing, wanted, notes }
    }

    fn place(&self, row: &Wanted) -> String {
        let variable = row.variable.as_ref().map(|name| format!("{name} at ")).unwrap_or_default();
        format!(
            "{variable}{}{}",
            row.title,
            self.procedure(row).map(|name| format!(" in {name}")).unwrap_or_default()
        )
    }

    fn reasons(
        &self,
        row: &Wanted,
        column: usize,
        given: &[Text],
        examiner: Option<&Examiner<'_>>,
    ) -> Vec<String> {
        let (wanted, examined) = (&row.cells[column], examiner.zip(row.node));
        let mut lines = match (examined, self.key) {
            (Some((examiner, node)), _) => examiner.rule(node, column),
            (_, Key::Findings(survey, _)) => {
                let matching = survey.columns.iter().filter(|(name, _)| *name == self.columns[column]);
                matching.map(|(name, definition)| format!("{name} is {definition}")).collect()
            }
            _ => Vec::new(),
        };
        let lacking =
            wanted.iter().filter(|&element| !given.contains(element)).map(|element| (element, true));
        let surplus =
            given.iter().filter(|&element| !wanted.contains(element)).map(|element| (element, false));
        for (element, holds) in lacking.chain(surplus).take(MAX_ELEMENTS_EXPLAINED) {
            let rival = |others: &[Text]| {
                let name = element.split_once('=').filter(|_| self.bodies[row.body].2.has_values())?.0;
                others
                    .iter()
                    .find(|other| other.split_once('=').is_some_and(|(other_name, _)| other_name == name))
                    .cloned()
            };
            let reason = match examined {
                _ if !self.bodies[row.body].2.knows(element) => {
                    Some("the analysis has no such element here".into())
                }
                Some((examiner, node)) => examiner.reason(node, column, element, holds),
                None => None,
            };
            let reason = reason.map(|reason| format!(": {reason}")).unwrap_or_default();
            lines.extend(match (holds, rival(if holds { given } else { wanted })) {
                (true, Some(rival)) => Some(format!("it has {element}, not {rival}")),
                (true, None) => Some(format!("{element} is missing{reason}")),
                (false, Some(_)) => None,
                (false, None) => Some(format!("{element} does not belong{reason}")),
            });
        }
        if examined.is_some_and(|(examiner, node)| examiner.follows(node, column)) {
            lines.push("your value does follow from your other cells".into());
        }
        lines
    }
}

impl Marking {
    /// Whether the whole table was read, and is right.
    pub fn is_right(&self) -> bool {
        self.differences.is_empty() && self.unread.is_empty() && self.missing.is_empty() && self.checked > 0
    }

    /// The report on the table in `file`.
    pub fn text(&self, file: &str, format: Format, painter: Painter) -> String {
        if format == Format::Json {
            return crate::json::line(&self.fields());
        }
        let mut out = String::new();
        let mut write = |tint: Option<Tint>, line: String| {
            _ = writeln!(
                out,
                "{}",
                tint.map_or(printable(&line), |tint| painter.paint(tint, printable(&line)))
            );
        };
        for Difference { label, procedure, variable, column, line, given, wanted, reasons } in
            &self.differences
        {
            let variable = variable.as_ref().map(|name| format!("{name},")).unwrap_or_default();
            let owner = procedure.as_ref().map(|name| format!(" in {name}")).unwrap_or_default();
            let [wanted, given] = [wanted, given].map(|set| braces(set));
            write(
                Some(Tint::Bad),
                format!("{file}:{line}: {column}({variable}{label}){owner} is {wanted}, not {given}"),
            );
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

    fn fields(&self) -> MarkingFields<'_> {
        MarkingFields {
            analysis: self.analysis,
            right: self.is_right(),
            checked: self.checked,
            differences: &self.differences,
            unread: self.unread.iter().map(|(line, cause)| Unread { line: *line, cause }).collect(),
            missing: &self.missing,
            other_fixed_point: self.wanted.is_some(),
        }
    }
}
