//! A verdict for each of many programs, as `verify` and `equiv` on folders give them.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Serialize, Serializer};
use whilec_frontend::words::printable;
use whilec_transform::internal::Offence;
use whilec_verify::Verdict;

use crate::grid::Grid;
use crate::verdict::fields::Evidence;
use crate::verdict::{self, Subject};
use crate::words::plural;
use crate::{Format, Painter, Tint, json};

/// The table cuts a detail short after so many bytes.
const MAX_DETAIL_BYTES: usize = 140;

/// The table has a row for each file, but for only so many generated programs of each verdict that is not good.
const MAX_GENERATED_ROWS: usize = 5;

/// What has come of one program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ruling {
    /// Every change is proved.
    Proved,
    /// There was no change.
    Unchanged,
    /// A change shows on some input.
    Refuted,
    /// A change is neither proved nor refuted.
    Unknown,
    /// A pass has given no program.
    Failed(Offence),
    /// The file is no program that could be tried.
    Error,
}

impl Ruling {
    fn word(self) -> &'static str {
        match self {
            Ruling::Proved => "proved",
            Ruling::Unchanged => "unchanged",
            Ruling::Refuted => "refuted",
            Ruling::Unknown => "unknown",
            Ruling::Failed(Offence::Crashed) => "crashed",
            Ruling::Failed(Offence::Timeout) => "timeout",
            Ruling::Failed(Offence::IllFormed) => "ill-formed",
            Ruling::Error => "error",
        }
    }

    /// Whether something is surely wrong.
    pub fn is_failure(self) -> bool {
        matches!(self, Ruling::Refuted | Ruling::Failed(_) | Ruling::Error)
    }
}

impl Serialize for Ruling {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.word())
    }
}

impl From<&Verdict> for Ruling {
    fn from(verdict: &Verdict) -> Ruling {
        match verdict {
            Verdict::Proved => Ruling::Proved,
            Verdict::Refuted(_) => Ruling::Refuted,
            Verdict::Unknown { .. } => Ruling::Unknown,
        }
    }
}

/// One row.
#[derive(Clone, Debug, Serialize)]
pub struct Trial {
    /// The file, or the name that a generated program goes by.
    pub file: String,
    /// What has come of it.
    pub verdict: Ruling,
    /// The pass that this is due to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pass: Option<&'static str>,
    /// Why, in one line.
    pub detail: String,
    /// The text of a generated program, unless all went well with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    /// The same failure on a small program.
    #[serde(flatten)]
    pub reduction: Option<Reduction>,
    #[serde(flatten)]
    evidence: Option<Evidence>,
    /// Whether it is in no file.
    #[serde(skip)]
    pub is_generated: bool,
}

/// A small program on which a pass fails.
#[derive(Clone, Debug, Serialize)]
pub struct Reduction {
    /// The program.
    pub reduced: String,
    /// What the pass makes of it, if that is a program.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
    /// What goes wrong, as whole lines.
    pub symptom: String,
    /// The size of the program that it was reduced from, and its own.
    #[serde(skip)]
    pub sizes: [u64; 2],
}

impl Trial {
    /// A row that blames no pass.
    pub fn new(file: &str, verdict: Ruling, detail: String) -> Trial {
        let (pass, program, reduction, evidence) = Default::default();
        Trial { file: file.into(), verdict, pass, detail, program, reduction, evidence, is_generated: false }
    }

    /// The prover's answer for two files.
    pub fn of_pair(file: &str, subjects: &[Subject<'_>; 2], verdict: &Verdict) -> Trial {
        let row = Trial::new(file, verdict.into(), verdict::at_a_glance(subjects, verdict));
        Trial { evidence: verdict::fields::of(subjects, verdict).1, ..row }
    }
}

#[derive(Serialize)]
struct TrialsFields<'a> {
    results: &'a [Trial],
}

/// The report. Each row is about one `noun`, and has a column for the guilty pass if it `blames_passes`.
pub fn report(trials: &[Trial], noun: &str, blames_passes: bool, format: Format, painter: Painter) -> String {
    if format == Format::Json {
        return json::line(&TrialsFields { results: trials });
    }
    let is_csv = format == Format::Csv;
    let columns = [
        ("file", true),
        ("verdict", true),
        ("pass", blames_passes),
        ("detail", true),
        ("reduced", blames_passes && is_csv),
    ];
    let mut grid = Grid::new(columns.iter().filter(|(_, is_shown)| *is_shown).map(|(title, _)| *title));
    let mut generated_rows = BTreeMap::<Ruling, usize>::new();
    for trial in trials {
        if trial.is_generated && !is_csv {
            let rows = generated_rows.entry(trial.verdict).or_default();
            *rows += 1;
            if trial.program.is_none() || (*rows > MAX_GENERATED_ROWS && trial.reduction.is_none()) {
                continue;
            }
        }
        let cells = [
            trial.file.clone(),
            trial.verdict.word().into(),
            trial.pass.unwrap_or_default().into(),
            if is_csv { trial.detail.clone() } else { shortened(&trial.detail) },
            trial.reduction.as_ref().map(|reduction| reduction.reduced.clone()).unwrap_or_default(),
        ];
        grid.push(
            cells.into_iter().zip(columns).filter(|(_, (_, is_shown))| *is_shown).map(|(cell, _)| cell),
        );
    }
    if is_csv {
        return grid.to_csv();
    }
    let mut out = if grid.rows().is_empty() { String::new() } else { grid.to_plain() + "\n" };
    out.extend(exhibits(trials, painter));
    out + &summary(trials, noun)
}

fn shortened(detail: &str) -> String {
    match detail.floor_char_boundary(MAX_DETAIL_BYTES) {
        end if end == detail.len() => detail.into(),
        end => format!("{}…", &detail[..end]),
    }
}

/// Each reduced program once, the smallest first. Without any, the first generated program that has failed.
fn exhibits(trials: &[Trial], painter: Painter) -> Vec<String> {
    let indented =
        |text: &str| String::from_iter(text.lines().map(|line| format!("    {}\n", printable(line))));
    let (mut exhibits, mut shown) = (Vec::new(), Vec::new());
    let mut reductions =
        Vec::from_iter(trials.iter().filter_map(|trial| Some((trial, trial.reduction.as_ref()?))));
    reductions.sort_by_key(|(_, reduction)| reduction.sizes[1]);
    for (trial, Reduction { reduced, after, symptom, sizes: [from, to] }) in reductions {
        let (file, pass) = (printable(&trial.file), trial.pass.unwrap_or_default());
        if shown.contains(&(reduced, pass)) {
            continue;
        }
        shown.push((reduced, pass));
        let title = format!("{file}, reduced from size {from} to {to}");
        let mut out =
            format!("{}\n  Before {pass}:\n{}", painter.paint(Tint::Title, title), indented(reduced));
        if let Some(after) = after {
            _ = write!(out, "  After {pass}:\n{}", indented(after));
        }
        out.extend(symptom.lines().map(|line| format!("  {}\n", printable(line))));
        exhibits.push(out + "\n");
    }
    if exhibits.is_empty()
        && let Some(Trial { file, program: Some(text), .. }) =
            trials.iter().find(|trial| trial.verdict.is_failure())
    {
        exhibits.push(format!("{}\n{}\n", painter.paint(Tint::Title, file), indented(text)));
    }
    exhibits
}

fn summary(trials: &[Trial], noun: &str) -> String {
    let mut rulings = Vec::from_iter(trials.iter().map(|trial| trial.verdict));
    rulings.sort_unstable();
    let counts = rulings.chunk_by(|a, b| a == b).map(|alike| format!("{} {}", alike.len(), alike[0].word()));
    format!("{}: {}.\n", plural(trials.len(), noun), Vec::from_iter(counts).join(", "))
}
