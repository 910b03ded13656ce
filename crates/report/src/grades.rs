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

/// The verdict on a variant that nobody has handed in.
const MISSING: &str = "missing";

/// How a submission stands to the result of the passes that were asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    /// It is that result, up to labels and the names of temporaries.
    Exact,
    /// It is the exercise.
    Unchanged,
    /// It behaves as the exercise does, and the passes still find an edit.
    Incomplete,
    /// It is none of those.
    Different,
}

impl Reply {
    const ALL: [Reply; 4] = [Reply::Exact, Reply::Unchanged, Reply::Incomplete, Reply::Different];

    fn name(self) -> &'static str {
        ["exact", "unchanged", "incomplete", "different"][self as usize]
    }
}

/// What has come of one submission.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    verdict: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    answer: Option<Reply>,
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
            answer: None,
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
            answer: None,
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

    /// There is no file.
    pub fn missing(cause: &str) -> Mark {
        Mark { verdict: MISSING.into(), ..Mark::error(cause) }
    }

    /// The same for an exercise that asks for passes. Without a `detail`, that of the verdict stays.
    pub fn replying(self, reply: Reply, detail: Option<String>) -> Mark {
        Mark { answer: Some(reply), detail: detail.unwrap_or(self.detail), ..self }
    }

    /// Whether the submission is all that was asked for.
    pub fn is_pass(&self) -> bool {
        self.verdict == VERDICTS[0] && self.answer.is_none_or(|reply| reply == Reply::Exact)
    }

    /// `proved`, `refuted`, `unknown`, `error` or `missing`.
    pub fn verdict(&self) -> &str {
        &self.verdict
    }
}

/// One exercise.
#[derive(Debug)]
pub struct Task {
    /// Its name.
    pub file: String,
    /// Its own costs.
    pub costs: Costs,
    /// The size and the steps that a submission is measured beside, each with the pipeline that gives it.
    pub best: [(String, u64); 2],
    /// The variables whose final values are compared.
    pub compared: Vec<String>,
}

/// A submission, or an exercise that has none.
#[derive(Debug)]
pub struct Row<'a> {
    /// The name of the submission.
    pub file: Option<String>,
    /// The name of its exercise.
    pub exercise: Option<String>,
    /// That exercise, if it could be read.
    pub task: Option<&'a Task>,
    /// What has come of it.
    pub mark: Mark,
}

/// The marks of a class.
#[derive(Debug)]
pub struct Grades<'a> {
    /// There is just one, unless it `has_variants`.
    pub tasks: Vec<&'a Task>,
    /// In the order of the report.
    pub rows: Vec<Row<'a>>,
    /// Whether the exercises are those of a folder.
    pub has_variants: bool,
    /// Whether the submissions are to be the results of given passes, and not just as good as they can be.
    pub asks_for_passes: bool,
}

#[derive(Serialize)]
struct GradesFields<'a> {
    #[serde(flatten)]
    task: Option<TaskFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variants: Option<Vec<TaskFields<'a>>>,
    results: Vec<RowFields<'a>>,
}

#[derive(Serialize)]
struct TaskFields<'a> {
    exercise: ExerciseFields<'a>,
    best: Best<'a>,
    compared: &'a [String],
}

#[derive(Serialize)]
struct ExerciseFields<'a> {
    file: &'a str,
    #[serde(flatten)]
    costs: CostFields,
}

#[derive(Serialize)]
struct RowFields<'a> {
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exercise: Option<Option<&'a str>>,
    #[serde(flatten)]
    mark: &'a Mark,
    /// `null`, for a row that has no answer where others do.
    #[serde(rename = "answer", skip_serializing_if = "Option::is_none")]
    no_answer: Option<()>,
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

impl Task {
    fn fields(&self) -> TaskFields<'_> {
        let [(smallest, size), (fastest, steps)] = &self.best;
        TaskFields {
            exercise: ExerciseFields { file: &self.file, costs: self.costs.into() },
            best: Best {
                size: *size,
                steps: *steps,
                pipelines: BestPipelines { size: smallest, steps: fastest },
            },
            compared: &self.compared,
        }
    }
}

impl Grades<'_> {
    /// The report.
    pub fn text(&self, format: Format) -> String {
        match format {
            Format::Json => json::line(&self.fields()),
            Format::Csv => self.grid().to_csv(),
            _ => format!("{}\n{}", self.grid().to_plain(), self.summary()),
        }
    }

    fn fields(&self) -> GradesFields<'_> {
        let mut tasks = self.tasks.iter().map(|task| task.fields());
        let (task, variants) =
            if self.has_variants { (None, Some(tasks.collect())) } else { (tasks.next(), None) };
        let results = self.rows.iter().map(|row| RowFields {
            file: row.file.as_deref(),
            exercise: self.has_variants.then_some(row.exercise.as_deref()),
            mark: &row.mark,
            no_answer: (self.asks_for_passes && row.mark.answer.is_none()).then_some(()),
        });
        GradesFields { task, variants, results: results.collect() }
    }

    fn grid(&self) -> Grid {
        let [size, steps] =
            if self.asks_for_passes { ["wanted size", "wanted steps"] } else { ["best size", "best steps"] };
        let titles = ["file", "exercise", "verdict", "answer", "size", size, "steps", steps, "detail"];
        let is_shown = titles.map(|title| match title {
            "exercise" => self.has_variants,
            "answer" => self.asks_for_passes,
            _ => true,
        });
        let mut grid =
            Grid::new(titles.into_iter().zip(is_shown).filter_map(|(title, shows)| shows.then_some(title)));
        for Row { file, exercise, task, mark } in &self.rows {
            let cost = |cost: Option<u64>| cost.map(|cost| cost.to_string());
            let cells = [
                file.clone(),
                exercise.clone(),
                Some(mark.verdict.clone()),
                mark.answer.map(|reply| reply.name().into()),
                cost(mark.size),
                cost(task.map(|task| task.best[0].1)),
                cost(mark.steps),
                cost(task.map(|task| task.best[1].1)),
                Some(mark.detail.clone()),
            ];
            grid.push(
                cells
                    .into_iter()
                    .zip(is_shown)
                    .filter_map(|(cell, shows)| shows.then(|| cell.unwrap_or_default())),
            );
        }
        grid
    }

    fn summary(&self) -> String {
        let count = |test: &dyn Fn(&Mark) -> bool| self.rows.iter().filter(|row| test(&row.mark)).count();
        let verdicts =
            VERDICTS.map(|verdict| format!("{} {verdict}", count(&|mark| mark.verdict == verdict)));
        let missing = count(&|mark| mark.verdict == MISSING);
        let mut text =
            format!("{}: {}.\n", plural(self.rows.len() - missing, "submission"), verdicts.join(", "));
        if self.asks_for_passes {
            let replies = Reply::ALL
                .map(|reply| format!("{} {}", count(&|mark| mark.answer == Some(reply)), reply.name()));
            text += &format!("The answers: {}.\n", replies.join(", "));
        }
        if missing > 0 {
            text += &format!("There is no submission for {}.\n", plural(missing, "variant"));
        }
        if let Some(Task { file, costs, best: [(smallest, _), (fastest, _)], .. }) =
            self.tasks.first().filter(|_| !self.has_variants)
        {
            text += &format!("{} has size {} and steps {}. ", printable(file), costs.size, costs.steps);
            text += &if self.asks_for_passes {
                format!("The wanted size and steps are those of `{smallest}`.\n")
            } else {
                format!("The best size is that of `{smallest}`, and the best steps those of `{fastest}`.\n")
            };
        }
        text
    }
}
