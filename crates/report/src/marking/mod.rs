//! Checking a user's table against the right one.

mod cells;
mod characters;
mod class;
mod fixed_point;
mod listing;
mod moments;
mod reasons;
mod records;
mod rounds;
mod sheet;
mod tabular;
mod verdict;

use hashbrown::{HashMap, HashSet};
use whilec_analysis::{
    Cell, Direction, Entry, Findings, FlowGraph, NodeId, Options, Side, Subject, Survey, Table, Text,
};
use whilec_frontend::{Id, Program};

use self::cells::{Vocabulary, keys, plain};
pub use self::class::{ClassRow, class_report};
pub use self::listing::is_listing;
use self::moments::Moment;
use self::sheet::{Expected, Row, Sheet};
pub use self::verdict::Marking;
use crate::words::MAIN;

/// The right answer for each body of a program.
#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    /// The tables of an analysis.
    Tables(&'a Entry, &'a [(&'a Program, Table)]),
    /// The findings of a survey.
    Findings(&'a Survey, &'a [(&'a Program, Findings)]),
}

/// One row of the right answer.
struct Wanted {
    body: usize,
    node: Option<NodeId>,
    title: String,
    variable: Option<Text>,
    cells: Vec<Vec<Text>>,
    /// What the user has in each column, and on which line.
    given: Vec<Option<(usize, Vec<Text>)>>,
    /// Whether a row of the user's is about it, even if that could not be read.
    is_met: bool,
}

struct Marker<'a> {
    key: Key<'a>,
    options: &'a Options,
    columns: Vec<&'static str>,
    bodies: Vec<(&'a Program, &'a FlowGraph, Vocabulary)>,
    rows: Vec<Wanted>,
    /// The rows that each label or name may stand for.
    by_key: HashMap<String, Vec<usize>>,
}

/// Compares the table in `text` with `key`. With `bits`, a vector may lack its leading zeros. If `options` ask for a
/// trace, the solver's rounds are compared too.
/// The error says why there is nothing to compare.
pub fn mark(text: &str, key: Key<'_>, options: &Options, bits: bool) -> Result<Marking, String> {
    if let Key::Tables(entry, tables) = key
        && tables[0].0.is_bril()
        && is_listing(text)
    {
        let mut sheet =
            listing::read(text, &Vec::from_iter(tables.iter().map(|&(body, _)| body)), entry.name == "const");
        let mut marker = Marker::new(key, options);
        marker.take(&mut sheet, bits);
        marker.grant_memory();
        if entry.name == "const" && marker.wrong_cells() > 0 {
            sheet
                .notes
                .push("`const` folds copies and operations, where the `cprop` of df.py gives `?`".into());
        }
        return Ok(marker.conclude(sheet));
    }
    let read = |circles| {
        let marker = Marker::new(key, options);
        let is_key = |text: &str| !marker.candidates(text).is_empty();
        Expected { columns: &marker.columns, circles, is_key: &is_key, has_rounds: options.trace }.read(text)
    };
    let judge = |sheet: &Sheet| judge(key, options, sheet.clone(), bits);
    let mut sheet = read([Side::Entry, Side::Exit])?;
    let mut marking = judge(&sheet);
    let Key::Tables(entry, _) = key else { return Ok(marking) };
    // Lectures write ∘ for the entry. The book's monotone frameworks write it for the side that facts flow in at.
    if entry.direction == Direction::Backward
        && marking.wrong_cells() > 0
        && text.contains(|c: char| !c.is_ascii() || c == '\\')
        && let Ok(mut reversed) = read([Side::Exit, Side::Entry])
    {
        reversed
            .notes
            .push("∘ is taken for the exit and • for the entry, since the table fits that better".into());
        let other = judge(&reversed);
        if other.wrong_cells() < marking.wrong_cells() {
            (marking, sheet) = (other, reversed);
        }
    }
    if marking.wrong_cells() > 1 {
        for (column, _) in
            sheet.rows.iter_mut().flat_map(|row| &mut row.answers).filter(|(column, _)| *column < 2)
        {
            *column = 1 - *column;
        }
        marking.compare_with_swapped(&judge(&sheet));
    }
    Ok(marking)
}

/// With a trace, the rows of the solver's rounds are checked too. Without, they are left out if there are others.
fn judge(key: Key<'_>, options: &Options, mut sheet: Sheet, bits: bool) -> Marking {
    let has_end = sheet.rows.iter().any(|row| row.moment == Moment::End);
    let on_the_way = Vec::from_iter(
        sheet.rows.extract_if(.., |row| row.moment != Moment::End && (has_end || options.trace)),
    );
    if !on_the_way.is_empty() && !options.trace {
        sheet.notes.push("the solver's rounds are checked only with --trace".into());
    }
    let mut marker = Marker::new(key, options);
    marker.take(&mut sheet, bits);
    match key {
        Key::Tables(entry, tables) if options.trace => {
            let rounds = marker.check_rounds(entry, tables, &on_the_way, &mut sheet, bits);
            let needs_end = has_end || on_the_way.is_empty();
            marker.conclude(sheet).after(rounds, needs_end)
        }
        _ => marker.conclude(sheet),
    }
}

fn elements(cell: &Cell) -> Vec<Text> {
    match cell {
        Cell::One(text) => vec![text.clone()],
        Cell::Set(elements) => elements.clone(),
        _ => Vec::new(),
    }
}

fn are_equal(left: &[Text], right: &[Text]) -> bool {
    left.len() == right.len() && HashSet::<&Text>::from_iter(left) == HashSet::from_iter(right)
}

impl<'a> Marker<'a> {
    fn new(key: Key<'a>, options: &'a Options) -> Self {
        let (columns, bodies, rows, by_key) = Default::default();
        let mut marker = Marker { key, options, columns, bodies, rows, by_key };
        match key {
            Key::Tables(entry, tables) => {
                let count = if tables[0].1.rows[0].kill_and_gen.is_some() { 4 } else { 2 };
                marker.columns = ["entry", "exit", "kill", "gen"][..count].into();
                for (body, table) in tables {
                    let rows = table.rows.iter().map(|row| {
                        let sets =
                            [&row.entry, &row.exit].into_iter().chain(row.kill_and_gen.iter().flatten());
                        (Subject::Node(row.node), None, sets.cloned().collect())
                    });
                    marker.add(body, &table.graph, Vocabulary::new(entry.name, table.universe.clone()), rows);
                }
            }
            Key::Findings(survey, all) => {
                let skipped = usize::from(survey.columns[0].0 == "variable");
                marker.columns = survey.columns[skipped..].iter().map(|&(name, _)| name).collect();
                for (body, Findings { graph, rows, titles, .. }) in all {
                    let members =
                        rows.iter().flat_map(|(_, cells)| cells[skipped..].iter().flat_map(elements));
                    let members = HashSet::<Text>::from_iter(
                        members.chain(titles.iter().map(|(_, title)| title.clone())),
                    );
                    let rows = rows.iter().map(|(subject, cells)| {
                        let variable = elements(&cells[0]).pop().filter(|_| skipped > 0);
                        (
                            subject.clone(),
                            variable,
                            cells[skipped..survey.columns.len()].iter().map(elements).collect(),
                        )
                    });
                    marker.add(
                        body,
                        graph,
                        Vocabulary::unordered(survey.name, members.into_iter().collect()),
                        rows,
                    );
                }
            }
        }
        marker
    }

    fn add(
        &mut self,
        program: &'a Program,
        graph: &'a FlowGraph,
        mut vocabulary: Vocabulary,
        rows: impl Iterator<Item = (Subject, Option<Text>, Vec<Vec<Text>>)>,
    ) {
        let (titles, mut spellings) = (graph.titles(program), vec![Vec::new(); graph.node_count()]);
        graph.spellings(program).into_iter().for_each(|(word, node)| spellings[node.index()].push(word));
        for (subject, variable, cells) in rows {
            let (node, title, words) = match subject {
                Subject::Node(node)
                    if self.options.basic_blocks && titles[node].starts_with(char::is_numeric) =>
                {
                    let numbered = format!("B{}", node.index() + 1);
                    (
                        Some(node),
                        titles[node].to_string(),
                        [spellings[node.index()].clone(), vec![numbered]].concat(),
                    )
                }
                Subject::Node(node) => {
                    (Some(node), titles[node].to_string(), spellings[node.index()].clone())
                }
                Subject::Place(place) => (None, place.to_string(), vec![place.to_string()]),
                _ => continue,
            };
            if let (Key::Findings(_, all), Some(node)) = (self.key, node) {
                let member = &all[self.bodies.len()].1.titles[node];
                words.iter().for_each(|word| vocabulary.add_spelling(word.clone(), member));
            }
            for word in HashSet::<String>::from_iter(words.iter().map(|word| word.to_lowercase())) {
                self.by_key.entry(word).or_default().push(self.rows.len());
            }
            let given = vec![None; cells.len()];
            self.rows.push(Wanted {
                body: self.bodies.len(),
                node,
                title,
                variable,
                cells,
                given,
                is_met: false,
            });
        }
        self.bodies.push((program, graph, vocabulary));
    }

    /// whilec's tables have Bril's memory as variables such as `*int`. Other tools know nothing of those.
    fn grant_memory(&mut self) {
        let is_memory = |element: &Text| element.trim_start_matches('(').starts_with('*');
        for row in &mut self.rows {
            for (wanted, given) in row.cells.iter().zip(&mut row.given) {
                let Some((_, given)) = given else { continue };
                given.retain(|element| !is_memory(element));
                given.extend(wanted.iter().filter(|element| is_memory(element)).cloned());
            }
        }
    }

    fn wrong_cells(&self) -> usize {
        let cells = self.rows.iter().flat_map(|row| row.cells.iter().zip(&row.given));
        cells
            .filter(|(wanted, given)| given.as_ref().is_some_and(|(_, given)| !are_equal(wanted, given)))
            .count()
    }

    fn candidates(&self, text: &str) -> &[usize] {
        keys(text).iter().find_map(|key| self.by_key.get(key)).map_or(&[], Vec::as_slice)
    }

    /// What its body is called, if the program has procedures.
    fn procedure(&self, row: &Wanted) -> Option<&'a str> {
        self.bodies[0].0.signature().map(|_| self.bodies[row.body].0.procedure_name().unwrap_or(MAIN))
    }

    /// The right row that the user's `row` is about, or why there is no one such.
    fn locate(&self, row: &Row) -> Result<usize, String> {
        let fits = |&index: &usize| {
            let (wanted, procedure) = (&self.rows[index], plain(&row.procedure).replace('@', ""));
            (procedure.is_empty() || self.procedure(wanted).is_none_or(|name| name == procedure))
                && (row.variable.is_empty()
                    || wanted.variable.as_deref().is_none_or(|name| name == plain(&row.variable)))
        };
        let mut found: Vec<usize> = self.candidates(&row.key).iter().copied().filter(fits).collect();
        // A block may be named `end`.
        if found.iter().any(|&index| self.rows[index].title == row.key) {
            found.retain(|&index| self.rows[index].title == row.key);
        }
        let &[index] = &found[..] else {
            return Err(match found.first() {
                None if row.key.is_empty() => "it has no label".into(),
                None if row.variable.is_empty() => format!("the program has no block `{}`", row.key),
                None => format!("there is no chain of `{}` at `{}`", row.variable, row.key),
                Some(&index) => {
                    let column = if self.rows[index].variable.is_some() { "variable" } else { "procedure" };
                    format!("`{}` could be one of {} rows; add a column `{column}`", row.key, found.len())
                }
            });
        };
        Ok(index)
    }

    /// Fills in what the user has. What cannot be placed or read is added to the sheet's list of such.
    fn take(&mut self, sheet: &mut Sheet, bits: bool) {
        for row in &sheet.rows {
            let mut unread = |cause: String| sheet.unread.push((row.line, cause));
            let index = match self.locate(row) {
                Ok(index) => index,
                Err(cause) => {
                    unread(cause);
                    continue;
                }
            };
            let wanted = &mut self.rows[index];
            wanted.is_met = true;
            for (column, cell) in &row.answers {
                let (name, given) = (self.columns[*column], &mut wanted.given[*column]);
                match (&given, self.bodies[wanted.body].2.read(cell, bits)) {
                    (Some((first, _)), _) => {
                        unread(format!("{name}({}) is already on line {first}", wanted.title))
                    }
                    (None, Ok(elements)) => *given = Some((row.line, elements)),
                    (None, Err(cause)) => unread(format!("in {name}({}), {cause}", wanted.title)),
                }
            }
        }
        sheet.unread.sort_by_key(|&(line, _)| line);
    }
}
