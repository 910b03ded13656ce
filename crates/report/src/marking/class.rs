//! A row for each table that a class has handed in.

use serde::Serialize;

use super::Marking;
use super::verdict::MarkingFields;
use crate::Format;
use crate::grid::Grid;
use crate::words::plural;

const VERDICTS: [&str; 5] = ["right", "wrong", "incomplete", "error", "missing"];

/// A table, or a variant that has none.
#[derive(Debug)]
pub struct ClassRow {
    /// The name of the table.
    pub file: Option<String>,
    /// The name of its program.
    pub exercise: Option<String>,
    /// What has come of it, or why nothing has.
    pub marking: Result<Marking, String>,
}

#[derive(Serialize)]
struct ClassFields<'a> {
    analysis: &'a str,
    results: Vec<RowFields<'a>>,
}

#[derive(Serialize)]
struct RowFields<'a> {
    file: Option<&'a str>,
    exercise: Option<&'a str>,
    verdict: &'static str,
    detail: String,
    #[serde(flatten)]
    marking: Option<MarkingFields<'a>>,
    #[serde(flatten)]
    unmarked: Option<Unmarked>,
}

/// The counts of a row that has none.
#[derive(Default, Serialize)]
struct Unmarked {
    right: bool,
    checked: usize,
    slips: (),
    followed: (),
}

impl ClassRow {
    fn verdict(&self) -> &'static str {
        match &self.marking {
            Ok(marking) if marking.is_right() => "right",
            Ok(marking) if marking.wrong_cells() > 0 => "wrong",
            Ok(_) => "incomplete",
            Err(_) if self.file.is_some() => "error",
            Err(_) => "missing",
        }
    }

    fn detail(&self) -> String {
        self.marking.as_ref().map_or_else(String::clone, Marking::in_brief)
    }

    fn fields(&self) -> RowFields<'_> {
        RowFields {
            file: self.file.as_deref(),
            exercise: self.exercise.as_deref(),
            verdict: self.verdict(),
            detail: self.detail(),
            marking: self.marking.as_ref().ok().map(|marking| marking.fields(true)),
            unmarked: self.marking.is_err().then(Unmarked::default),
        }
    }
}

/// The report on the tables of the analysis `name`. Each row names its program if the class `has_variants`.
pub fn class_report(name: &str, rows: &[ClassRow], has_variants: bool, format: Format) -> String {
    if format == Format::Json {
        return crate::json::line(&ClassFields {
            analysis: name,
            results: rows.iter().map(ClassRow::fields).collect(),
        });
    }
    let titles = ["file"].into_iter().chain(has_variants.then_some("exercise"));
    let mut grid = Grid::new(titles.chain(["verdict", "checked", "slips", "followed", "detail"]));
    for row in rows {
        let counts = row.marking.as_ref().map_or(Default::default(), |marking| {
            [marking.checked, marking.slips(), marking.wrong_cells() - marking.slips()]
                .map(|count| count.to_string())
        });
        let names = [&row.file].into_iter().chain(has_variants.then_some(&row.exercise));
        let names = names.map(|name| name.clone().unwrap_or_default());
        grid.push(names.chain([row.verdict().into()]).chain(counts).chain([row.detail()]));
    }
    if format != Format::Table {
        return grid.to_format(format);
    }
    let [right, wrong, incomplete, error, missing] =
        VERDICTS.map(|verdict| rows.iter().filter(|row| row.verdict() == verdict).count());
    let tables = plural(rows.len() - missing, "table");
    let mut text = format!(
        "{}\n{tables}: {right} right, {wrong} wrong, {incomplete} incomplete, {error} error.\n",
        grid.to_plain()
    );
    if missing > 0 {
        text += &format!("There is no table for {}.\n", plural(missing, "variant"));
    }
    text
}
