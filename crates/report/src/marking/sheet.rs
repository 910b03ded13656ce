//! From a table as people save and type it to rows of cells.

use whilec_analysis::Side;

use super::moments::{Moment, announced_moment, last_number, moments_by_captions, rounds_of_columns};
use super::records::{Record, SEPARATORS, Separator, records, rejoined, words};
use super::{characters, tabular};

/// The heading is among the first so many lines.
const MAX_TITLE_LINES: usize = 40;

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// It says which node. Of several such, the lowest is taken.
    Key(u8),
    Procedure,
    Variable,
    Round,
    Step,
    /// It has the answers for this column of the right table.
    Answer(usize),
    /// It is known to hold no answer.
    Aside,
    Unknown,
}

/// One row, or one equation.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: usize,
    pub key: String,
    pub procedure: String,
    pub variable: String,
    pub moment: Moment,
    /// The text under each column of the right table that the user's has too.
    pub answers: Vec<(usize, String)>,
}

#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub rows: Vec<Row>,
    /// What could not be read, by line.
    pub unread: Vec<(usize, String)>,
    pub notes: Vec<String>,
}

/// What the right table is like.
pub struct Expected<'a> {
    pub columns: &'a [&'a str],
    /// The sides that `∘` and `•` stand for in a heading.
    pub circles: [Side; 2],
    pub is_key: &'a dyn Fn(&str) -> bool,
    /// Whether the solver's rounds are wanted, which may stand side by side or above the fixed point.
    pub has_rounds: bool,
}

impl Expected<'_> {
    pub fn read(&self, text: &str) -> Result<Sheet, String> {
        let from_latex = tabular::rows(text);
        let separators: &[Separator] =
            if from_latex.is_some() { &[Separator::Sign(b'\t')] } else { &SEPARATORS };
        let text = characters::hidden(from_latex.as_deref().unwrap_or(text));
        let text = text.replace(['│', '┆', '┃', '║'], "|").replace(['\u{a0}', '\u{202f}'], " ");
        let readings =
            Vec::from_iter(separators.iter().map(|&separator| (separator, records(&text, separator))));
        let headings = readings.iter().flat_map(|(separator, records)| {
            let places = 0..records.len().min(MAX_TITLE_LINES);
            places.filter_map(move |place| Some((self.fit(&records[place..])?, *separator, records)))
        });
        if let Some(((answers, ..), separator, records)) = headings.max_by_key(|&(fit, ..)| fit) {
            let is_first = |&place: &usize| {
                self.fit(&records[place..])
                    .is_some_and(|fit| fit.0 == answers || (self.has_rounds && fit.1 > 0))
            };
            return self.table(Vec::new(), separator, &records[(0..).find(is_first).unwrap_or(0)..], &text);
        }
        self.equations(&text).or_else(|| self.headless(&readings, &text)).ok_or_else(|| {
            format!(
                "found no table: it needs a heading such as `label,{}`, and a row for each block",
                self.columns.join(",")
            )
        })
    }

    /// How well the first of `records` does as the heading of the others.
    fn fit(&self, records: &[Record]) -> Option<(usize, usize, usize)> {
        let (line, heading) = &records[0];
        let roles = self.roles(heading)?;
        let key = key_column(&roles)?;
        let answers = roles.iter().filter(|role| matches!(role, Role::Answer(_))).count();
        let rows =
            records[1..].iter().filter(|(_, cells)| cells.get(key).is_some_and(|cell| (self.is_key)(cell)));
        let whole = rows.filter(|(_, cells)| rejoined(cells, ",").len() == heading.len()).count();
        Some((answers, whole, *line))
    }

    /// `None` if `heading` is none.
    fn roles(&self, heading: &[String]) -> Option<Vec<Role>> {
        let is_label = |title: &str| self.role(title) == Role::Unknown && (self.is_key)(title);
        if heading.iter().any(|title| title.contains(['=', '{']) && !title.contains('\\') || is_label(title))
        {
            return None;
        }
        let mut roles: Vec<Role> = heading.iter().map(|title| self.role(title)).collect();
        if key_column(&roles).is_none() && matches!(roles.first(), Some(Role::Unknown | Role::Step)) {
            roles[0] = Role::Key(0);
        }
        let has_answers = roles.iter().any(|role| matches!(role, Role::Answer(_)));
        key_column(&roles).filter(|_| has_answers).map(|_| roles)
    }

    fn role(&self, title: &str) -> Role {
        let lower = title.to_lowercase().replace('ℓ', "l");
        let name = lower.split(['(', '[']).next().unwrap_or_default();
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        let column = |name: &str| self.columns.iter().position(|&title| title == name);
        // `LVin` and `livein` are one word.
        let has = |endings: &[&str]| {
            let ends = |word: &&str, ending: &&str| {
                word.strip_suffix(ending).is_some_and(|stem| stem.len() <= 3 || stem == "live")
            };
            words.len() <= 3 && words.iter().any(|word| endings.iter().any(|ending| ends(word, ending)))
        };
        let [hollow, filled] = self.circles.map(Side::name);
        let meanings = [
            ("kill", has(&["kill", "def", "defs"])),
            ("gen", has(&["gen", "use", "uses"])),
            ("entry", has(&["entry", "in", "before"])),
            ("exit", has(&["exit", "out", "after"])),
            (hollow, name.contains(['∘', '◦', '○', '°', '⚬'])),
            (filled, name.contains(['•', '●', '∙', '⦁'])),
            ("idom", has(&["dominator"])),
            ("frontier", has(&["df"])),
            ("chain", has(&["ud", "du"])),
        ];
        let mut meant =
            meanings.into_iter().filter(|&(_, applies)| applies).filter_map(|(name, _)| column(name));
        match words.concat().as_str() {
            "label" | "labels" | "l" | "lab" => Role::Key(0),
            "name" | "node" | "n" | "no" | "nr" | "b" | "bb" | "basicblock" | "line" | "point" => {
                Role::Key(1)
            }
            "block" | "blocks" | "statement" | "stmt" | "instruction" | "code" => Role::Key(2),
            "" if title.contains('#') => Role::Key(1),
            "procedure" | "function" | "proc" => Role::Procedure,
            "variable" | "var" => Role::Variable,
            "round" | "iteration" | "pass" => Role::Round,
            "step" => Role::Step,
            "next" => Role::Aside,
            _ => match (
                words.iter().find_map(|word| column(word)).filter(|_| self.columns[0] != "entry"),
                meant.next(),
            ) {
                (Some(column), _) => Role::Answer(column),
                (_, Some(column)) if meant.all(|other| other == column) => Role::Answer(column),
                _ => Role::Unknown,
            },
        }
    }

    /// Each procedure may have a heading of its own.
    fn table(
        &self,
        mut roles: Vec<Role>,
        separator: Separator,
        records: &[Record],
        text: &str,
    ) -> Result<Sheet, String> {
        let (mut sheet, lines) = (Sheet::default(), Vec::from_iter(text.lines()));
        let (moments, mut rounds, mut captions) = (moments_by_captions(text), Vec::new(), Vec::new());
        for (line, cells) in records {
            let filled = || cells.iter().filter(|cell| !cell.is_empty());
            let wraps = cells[0].is_empty() && separator == Separator::Sign(b'|') && !sheet.rows.is_empty();
            let is_row =
                key_column(&roles).and_then(|key| cells.get(key)).is_some_and(|cell| (self.is_key)(cell));
            if let Some(new) = self.roles(cells).filter(|_| !wraps && !is_row) {
                rounds =
                    if self.has_rounds { rounds_of_columns(&answer_titles(&new, cells)) } else { Vec::new() };
                self.check(&new, (*line, cells), !rounds.is_empty(), &mut sheet.notes)?;
                roles = new;
                continue;
            } else if lines.get(line - 1).is_some_and(|line| announced_moment(line).is_some())
                && self.has_rounds
            {
                continue;
            } else if filled().count() == 1 && !wraps && filled().all(|cell| !(self.is_key)(cell)) {
                captions.push(line);
                continue;
            }
            let (roles, key) = (&roles[..], key_column(&roles));
            let Some(cells) = fitted(cells, roles, separator, lines.get(line - 1).unwrap_or(&"")) else {
                let (found, wanted) = (crate::words::plural(cells.len(), "cell"), roles.len());
                sheet.unread.push((*line, format!("it has {found}, not {wanted}; put each set in braces")));
                continue;
            };
            let moment = moments.get(line - 1).copied().unwrap_or_default();
            let mut row = Row { line: *line, moment, ..Row::default() };
            for (place, (role, cell)) in roles.iter().zip(cells).enumerate() {
                match role {
                    Role::Answer(column) => row.answers.push((*column, cell)),
                    Role::Procedure => row.procedure = cell,
                    Role::Variable => row.variable = cell,
                    Role::Round if let Some(round) = last_number(&cell) => row.moment = Moment::Round(round),
                    Role::Step if let (Some(step), Moment::End) = (last_number(&cell), row.moment) => {
                        row.moment = Moment::Step(step)
                    }
                    _ if key == Some(place) => row.key = cell,
                    _ => {}
                }
            }
            match sheet.rows.last_mut() {
                // A drawn table wraps its cells.
                Some(above) if row.key.is_empty() && separator == Separator::Sign(b'|') => {
                    above
                        .answers
                        .iter_mut()
                        .zip(row.answers)
                        .for_each(|((_, cell), (_, more))| cell.extend([" ", &more]));
                }
                _ if rounds.is_empty() => sheet.rows.push(row),
                _ => {
                    let answers = std::mem::take(&mut row.answers).into_iter().zip(&rounds);
                    sheet.rows.extend(answers.map(|(answer, &moment)| Row {
                        moment,
                        answers: vec![answer],
                        ..row.clone()
                    }));
                }
            }
        }
        match captions[..] {
            [first, _, _, _, ..] => sheet
                .notes
                .push(format!("{} lines are taken for captions, from line {first} on", captions.len())),
            _ => {
                sheet.notes.extend(captions.iter().map(|line| format!("line {line} is taken for a caption")))
            }
        }
        Ok(sheet)
    }

    /// An answer may have several columns only in a table that `is_by_rounds`.
    fn check(
        &self,
        roles: &[Role],
        (line, heading): (usize, &[String]),
        is_by_rounds: bool,
        notes: &mut Vec<String>,
    ) -> Result<(), String> {
        for (place, (title, role)) in heading.iter().zip(roles).enumerate() {
            match role {
                Role::Answer(column) if !is_by_rounds && roles[..place].contains(role) => {
                    return Err(format!(
                        "line {line} has two columns for `{}`; keep the final one",
                        self.columns[*column]
                    ));
                }
                Role::Unknown if !title.is_empty() => {
                    notes.push(format!("the column `{title}` is not checked"))
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Lines such as `LV_entry(2) = {a, b}`, or `IN[B1] = {a}  OUT[B1] = {b}`.
    fn equations(&self, text: &str) -> Option<Sheet> {
        let mut sheet = Sheet::default();
        for ((mut rest, line), moment) in text.lines().zip(1..).zip(moments_by_captions(text)) {
            if self.has_rounds && announced_moment(rest).is_some() {
                continue;
            }
            while let Some((left, right)) = rest.split_once('=')
                && let Some((title, key)) =
                    left.trim_end().strip_suffix([')', ']']).and_then(|left| left.rsplit_once(['(', '[']))
                && let Role::Answer(column) = self.role(title)
            {
                let right = right.trim_start();
                let mut depth = 0;
                let ends = |c: char| {
                    depth += i32::from(c == '{') - i32::from(c == '}');
                    depth <= 0
                        && (c.is_whitespace() || c == ';' || (c == ',' && right.starts_with(['{', '∅'])))
                };
                let (value, after) = right.split_at(right.find(ends).unwrap_or(right.len()));
                let is_last = !after.contains('=') || !right.starts_with(['{', '∅']);
                let value = if is_last { right.trim_end_matches([' ', ';', ',', '.']) } else { value };
                sheet.rows.push(Row {
                    line,
                    key: key.into(),
                    moment,
                    answers: vec![(column, value.into())],
                    ..Row::default()
                });
                rest = if is_last { "" } else { after };
            }
            if !rest.trim().is_empty() && !sheet.rows.is_empty() {
                sheet
                    .unread
                    .push((line, format!("`{}` is not like `{}(1) = {{…}}`", rest.trim(), self.columns[0])));
            }
        }
        Some(sheet).filter(|sheet| !sheet.rows.is_empty())
    }

    /// With no heading, each row is a label and the first two columns.
    fn headless(&self, readings: &[(Separator, Vec<Record>)], text: &str) -> Option<Sheet> {
        let columns = &self.columns[..self.columns.len().min(2)];
        let is_row =
            |(_, cells): &Record| (self.is_key)(&cells[0]) && rejoined(cells, ",").len() == 1 + columns.len();
        let (separator, records) = readings
            .iter()
            .max_by_key(|(_, records)| records.iter().filter(|&record| is_row(record)).count())?;
        let roles: Vec<Role> =
            [Role::Key(0)].into_iter().chain((0..columns.len()).map(Role::Answer)).collect();
        let mut sheet =
            self.table(roles, *separator, &records[records.iter().position(is_row)?..], text).ok()?;
        sheet.notes.push(format!(
            "there is no heading, so the columns are taken to be label, {}",
            columns.join(", ")
        ));
        Some(sheet)
    }
}

/// Each column of answers, with its title.
fn answer_titles<'a>(roles: &[Role], heading: &'a [String]) -> Vec<(usize, &'a str)> {
    let titled = |(role, title): (&Role, &'a String)| match *role {
        Role::Answer(column) => Some((column, title.as_str())),
        _ => None,
    };
    roles.iter().zip(heading).filter_map(titled).collect()
}

fn key_column(roles: &[Role]) -> Option<usize> {
    let keys = roles
        .iter()
        .enumerate()
        .filter_map(|(place, role)| if let Role::Key(rank) = role { Some((rank, place)) } else { None });
    keys.min().map(|(_, place)| place)
}

/// One cell for each role, unless it is in doubt which belongs where.
fn fitted(cells: &[String], roles: &[Role], separator: Separator, line: &str) -> Option<Vec<String>> {
    let is_closed = |cell: &String| cell.matches('{').count() <= cell.matches('}').count();
    let mut cells = match separator {
        _ if cells.len() == roles.len() && cells.iter().all(is_closed) => return Some(cells.to_vec()),
        Separator::Sign(_) if cells.len() == roles.len() && !rejoined(cells, ",").iter().all(is_closed) => {
            cells.to_vec()
        }
        Separator::Sign(_) => rejoined(cells, ","),
        _ => rejoined(&words(line, Separator::Space), " "),
    };
    if matches!(separator, Separator::Sign(_)) {
        while cells.len() > roles.len() && cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        cells.resize(cells.len().max(roles.len()), String::new());
    } else if let Some(text) = roles.iter().skip(1).position(|&role| role == Role::Key(2)) {
        // The text of a block has spaces of its own.
        let surplus = cells.len().checked_sub(roles.len())?;
        cells.drain(text + 1..text + 1 + surplus);
    }
    Some(cells).filter(|cells| cells.len() == roles.len())
}
