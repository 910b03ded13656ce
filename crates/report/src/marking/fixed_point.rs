//! Compares a user's cells with the fixed point, and says why each right value holds.

use whilec_analysis::{FlowGraph, Text};

use super::reasons::Examiner;
use super::sheet::Sheet;
use super::verdict::{Difference, FOLLOWS, Marking};
use super::{Key, Marker, Wanted, are_equal};

/// Any further elements of one cell, or further cells, are named with no reason.
const MAX_ELEMENTS_EXPLAINED: usize = 6;
const MAX_CELLS_EXPLAINED: usize = 300;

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
                    let follows = examiners.get(row.body).zip(row.node).is_some_and(|(examiner, node)| {
                        examiner.follows(node, column) || examiner.follows_from_effect(node, column)
                    });
                    differences.push(Difference {
                        after: None,
                        follows,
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
        Marking {
            analysis,
            checked,
            unchecked,
            differences,
            unread: sheet.unread,
            missing,
            wanted,
            wrong_if_swapped: None,
            notes,
        }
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
            lines.push(FOLLOWS.into());
        }
        lines
    }
}
