//! A row for each submission to an exercise.

use serde_json::{Value, json};
use whilec_explore::Costs;
use whilec_frontend::printable;
use whilec_verify::Verdict;

use crate::grid::Grid;
use crate::verdict::{self, Subject};
use crate::words::with_costs;
use crate::{Format, plural};

const VERDICTS: [&str; 4] = ["proved", "refuted", "unknown", "error"];

/// What has come of one submission, as its row of JSON.
#[derive(Clone, Debug)]
pub struct Mark(pub Value);

impl Mark {
    /// The prover's answer for the exercise and a submission that has these `costs`.
    pub fn of(subjects: &[Subject<'_>; 2], verdict: &Verdict, costs: Costs) -> Mark {
        let mut object = with_costs(verdict::to_json(subjects, verdict), costs);
        object["detail"] = verdict::in_brief(subjects, verdict).into();
        Mark(object)
    }

    /// The file is no program that could be compared.
    pub fn error(cause: &str) -> Mark {
        Mark(json!({ "verdict": "error", "detail": cause }))
    }

    /// The comparison was given up.
    pub fn abandoned(cause: &str) -> Mark {
        Mark(json!({ "verdict": "unknown", "detail": cause }))
    }

    /// `proved`, `refuted`, `unknown` or `error`.
    pub fn verdict(&self) -> &str {
        self.0["verdict"].as_str().unwrap_or_default()
    }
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
            let result = |(file, mark): &(String, Mark)| {
                let mut object =
                    json!({ "file": file, "verdict": null, "size": null, "steps": null, "ops": null });
                mark.0
                    .as_object()
                    .into_iter()
                    .flatten()
                    .for_each(|(name, value)| object[name] = value.clone());
                object
            };
            let object = json!({
                "exercise": with_costs(json!({ "file": exercise }), *original),
                "best": { "size": size, "steps": steps, "pipelines": { "size": smallest, "steps": fastest } },
                "compared": self.compared, "results": self.marks.iter().map(result).collect::<Value>(),
            });
            return format!("{object}\n");
        }
        let mut grid = Grid::new(["file", "verdict", "size", "best size", "steps", "best steps", "detail"]);
        for (file, mark) in &self.marks {
            let cost = |name: &str| mark.0[name].as_u64().map(|cost| cost.to_string()).unwrap_or_default();
            let detail = mark.0["detail"].as_str().unwrap_or_default().into();
            grid.push([
                file.clone(),
                mark.verdict().into(),
                cost("size"),
                size.to_string(),
                cost("steps"),
                steps.to_string(),
                detail,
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
