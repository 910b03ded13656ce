//! A row for each submission to an exercise.

use serde::{Deserialize, Serialize};
use whilec_explore::Costs;
use whilec_frontend::words::printable;
use whilec_verify::Verdict;

use crate::Format;
use crate::grid::Grid;
use crate::json::{self, CostFields};
use crate::verdict::fields::Evidence;
use crate::verdict::{self, Subject};
use crate::words::plural;

const VERDICTS: [&str; 4] = ["proved", "refuted", "unknown", "error"];

/// What has come of one submission.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    verdict: String,
    size: Option<u64>,
    steps: Option<u64>,
    ops: Option<u64>,
    #[serde(flatten)]
    evidence: Option<Evidence>,
    detail: String,
}

impl Mark {
    /// The prover's answer for the exercise and a submission that has these `costs`.
    pub fn of(subjects: &[Subject<'_>; 2], verdict: &Verdict, costs: Costs) -> Mark {
        let (word, evidence) = verdict::fields::of(subjects, verdict);
        let [size, steps, ops] = [costs.size, costs.steps, costs.ops].map(Some);
        Mark {
            verdict: word.into(),
            size,
            steps,
            ops,
            evidence,
            detail: verdict::in_brief(subjects, verdict),
        }
    }

    /// The file is no program that could be compared.
    pub fn error(cause: &str) -> Mark {
        Mark {
            verdict: "error".into(),
            size: None,
            steps: None,
            ops: None,
            evidence: None,
            detail: cause.into(),
        }
    }

    /// The comparison was given up.
    pub fn abandoned(cause: &str) -> Mark {
        Mark { verdict: "unknown".into(), ..Mark::error(cause) }
    }

    /// `proved`, `refuted`, `unknown` or `error`.
    pub fn verdict(&self) -> &str {
        &self.verdict
    }
}

#[derive(Serialize)]
struct GradesFields<'a> {
    exercise: OfFile<'a, CostFields>,
    best: Best<'a>,
    compared: &'a [String],
    results: Vec<OfFile<'a, &'a Mark>>,
}

#[derive(Serialize)]
struct OfFile<'a, Fields> {
    file: &'a str,
    #[serde(flatten)]
    fields: Fields,
}

#[derive(Serialize)]
struct Best<'a> {
    size: u64,
    steps: u64,
    pipelines: BestPipelines<'a>,
}

#[derive(Serialize)]
struct BestPipelines<'a> {
    size: &'a str,
    steps: &'a str,
}

/// The marks of a class.
#[derive(Debug)]
pub struct Grades {
    /// The file of the exercise, and its costs.
    pub exercise: (String, Costs),
    /// The least size that whilec has found for it and the fewest steps, each with its pipeline.
    pub best: [(String, u64); 2],
    /// The variables whose final values were compared.
    pub compared: Vec<String>,
    /// Each file with its mark.
    pub marks: Vec<(String, Mark)>,
}

impl Grades {
    /// The report.
    pub fn text(&self, format: Format) -> String {
        let ((exercise, original), [(smallest, size), (fastest, steps)]) = (&self.exercise, &self.best);
        if format == Format::Json {
            return json::line(&GradesFields {
                exercise: OfFile { file: exercise, fields: (*original).into() },
                best: Best {
                    size: *size,
                    steps: *steps,
                    pipelines: BestPipelines { size: smallest, steps: fastest },
                },
                compared: &self.compared,
                results: self.marks.iter().map(|(file, mark)| OfFile { file, fields: mark }).collect(),
            });
        }
        let mut grid = Grid::new(["file", "verdict", "size", "best size", "steps", "best steps", "detail"]);
        for (file, mark) in &self.marks {
            let cost = |cost: Option<u64>| cost.map(|cost| cost.to_string()).unwrap_or_default();
            grid.push([
                file.clone(),
                mark.verdict().into(),
                cost(mark.size),
                size.to_string(),
                cost(mark.steps),
                steps.to_string(),
                mark.detail.clone(),
            ]);
        }
        if format == Format::Csv {
            return grid.to_csv();
        }
        let count = |verdict| {
            format!("{} {verdict}", self.marks.iter().filter(|(_, mark)| mark.verdict() == verdict).count())
        };
        format!(
            "{}\n{}: {}.\n{} has size {} and steps {}. The best size is that of `{smallest}`, and the best steps those of `{fastest}`.\n",
            grid.to_plain(),
            plural(self.marks.len(), "submission"),
            VERDICTS.map(count).join(", "),
            printable(exercise),
            original.size,
            original.steps,
        )
    }
}
