//! Whether each of many programs does what an exercise does, and at what cost.

mod examination;

use whilec_explore::Metric;
use whilec_frontend::{Form, Source};
use whilec_report::{Format, Grades, Mark, Row, Task};

pub(crate) use self::examination::mark;
use self::examination::{Question, Text};
use super::class::{File, NO_SUBMISSION, Seat, seats, seats_for_one};
use crate::host::Context;
use crate::input::{Input, live_names, says_any_is_live, state_variables};
use crate::optimizer::{Watch, optimize};
use crate::wire::encode;
use crate::{Answer, FAULT, Failure, Outcome, Plan, UNDECIDED};

/// What the submissions to one exercise are measured beside, and what those to each of many are: a search takes
/// seconds.
const SEARCH: [&str; 1] = ["best(all)"];
const PRESETS: [&str; 4] = ["none", "default", "small", "full"];

/// The job of [`Request::Grade`](crate::Request::Grade).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grade {
    /// The variables whose final values matter. Of an exercise that prints nothing, all do by default, unless it has
    /// a [plan](Self::plan).
    pub live_out: Vec<String>,
    /// The form of the report.
    pub format: Format,
    /// The built-in passes that the exercise asks for, if it asks for any.
    pub plan: Option<Plan>,
}

/// An exercise that is ready for its submissions.
struct Exercise {
    source: Source,
    task: Task,
}

impl Grade {
    pub(crate) fn answer(
        self,
        context: &mut Context<'_>,
        source: Source,
        files: Vec<File>,
    ) -> Outcome<Answer> {
        let exercises = [(source.name().to_string(), Ok(self.prepare(context, source, &SEARCH)?))];
        self.report(context, &exercises, &files, &seats_for_one(&files), false)
    }

    pub(crate) fn answer_all(
        self,
        context: &mut Context<'_>,
        variants: Vec<File>,
        files: Vec<File>,
    ) -> Outcome<Answer> {
        let exercises = context.for_each(&variants, |context, (name, source)| {
            (name.clone(), source.clone().and_then(|source| self.prepare(context, source, &PRESETS)))
        })?;
        self.report(context, &exercises, &files, &seats(&variants, &files), true)
    }

    fn report(
        &self,
        context: &mut Context<'_>,
        exercises: &[(String, Outcome<Exercise>)],
        files: &[File],
        seats: &[Seat],
        has_variants: bool,
    ) -> Outcome<Answer> {
        let (isolate, may_drop_errors) = (context.host.isolator(), context.setup.rules.may_drop_errors);
        let mark = |exercise: &Outcome<Exercise>, submission: &Outcome<Source>| match (exercise, submission) {
            (Err(failure), _) => Mark::error(&format!("its exercise cannot be set: {}", failure.cause)),
            (_, Err(failure)) => Mark::error(&failure.cause),
            (Ok(Exercise { source, task }), Ok(submission)) => {
                let reply = isolate(&encode(&Question {
                    ask: "mark".into(),
                    sources: [source, submission].map(Text::of),
                    compared: task.compared.clone(),
                    may_drop_errors,
                    pipeline: self.plan.as_ref().map(|_| task.best[0].0.clone()),
                }));
                let mark =
                    reply.and_then(|reply| serde_json::from_str(&reply).map_err(|error| error.to_string()));
                mark.unwrap_or_else(|cause| Mark::abandoned(&cause))
            }
        };
        let row = |submission: Option<usize>, variant: Option<usize>, mark| Row {
            file: submission.map(|submission| files[submission].0.clone()),
            exercise: variant.map(|variant| exercises[variant].0.clone()),
            task: variant.and_then(|variant| Some(&exercises[variant].1.as_ref().ok()?.task)),
            mark,
        };
        let rows = context.for_each(seats, |_, seat| match *seat {
            Seat::Paired { variant, submission } => {
                row(Some(submission), Some(variant), mark(&exercises[variant].1, &files[submission].1))
            }
            Seat::Stray(submission, ref cause) => row(Some(submission), None, Mark::error(cause)),
            Seat::Empty(variant) => row(None, Some(variant), Mark::missing(NO_SUBMISSION)),
        })?;

        let is_unknown = |row: &Row<'_>| row.mark.verdict() == "unknown";
        let status = if rows.iter().any(|row| !row.mark.is_pass() && !is_unknown(row)) {
            FAULT
        } else {
            u8::from(rows.iter().any(is_unknown)) * UNDECIDED
        };
        let tasks =
            exercises.iter().filter_map(|(_, exercise)| Some(&exercise.as_ref().ok()?.task)).collect();
        let grades = Grades { tasks, rows, has_variants, asks_for_passes: self.plan.is_some() };
        Ok(Answer { status, ..Answer::of(grades.text(self.format)) })
    }

    /// Reads an exercise. Its submissions are measured beside the passes that it asks for, or else the best of `rivals`.
    fn prepare(&self, context: &mut Context<'_>, source: Source, rivals: &[&str]) -> Outcome<Exercise> {
        let input = self.read_exercise(context, source)?;
        let sampled = input.meter(context, &Default::default())?;
        let meter = sampled.for_loop_passes(&input.program);
        let plans = match &self.plan {
            Some(plan) => vec![plan.clone()],
            None => rivals.iter().map(|text| Plan::parse(text, context.setup)).collect::<Outcome<_>>()?,
        };
        let mut best_by = |by: Metric| -> Outcome<(String, u64)> {
            let mut results = Vec::new();
            for plan in &plans {
                // What was asked for is one pipeline, whatever it is measured by.
                let plan = if self.plan.is_some() { plan.clone() } else { plan.clone().by(by) };
                let (pipeline, _) = plan.resolve(context, &input, sampled.clone())?;
                let result = optimize(context, &input, &pipeline, &Watch::default())?.program;
                let name = if plan.is_search() { pipeline.to_string() } else { plan.name() };
                results.push((name, by.key(meter.measure(&result))[0]));
            }
            Ok(results.into_iter().min_by_key(|&(_, cost)| cost).expect("there is a plan"))
        };
        let best = [best_by(Metric::Size)?, best_by(Metric::Steps)?];
        let Input { source, program, .. } = input;
        let task = Task {
            file: source.name().into(),
            costs: meter.measure(&program),
            best,
            compared: state_variables(&program).into_iter().map(|var| program.name(var).into()).collect(),
        };
        Ok(Exercise { source, task })
    }

    /// With nothing to compare, any answer would pass, unless it has to be the result of some passes.
    fn read_exercise(&self, context: &mut Context<'_>, source: Source) -> Outcome<Input> {
        let mut input = Input::read(context, source, &[])?;
        if input.program.is_bril() && says_any_is_live(&self.live_out) {
            return Err(Failure::usage(
                "--live-out means nothing for Bril, whose variables end with their function",
            ));
        } else if let Some(message) = live_names(&self.live_out).find_map(|name| input.unknown(name)) {
            return Err(Failure::usage(format!("--live-out: {message}")));
        }
        input.set_live_out(&self.live_out);
        let mut called = input.program.clone();
        called.take_uncalled_procedures();
        if called.prints() || !input.program.live_out().is_empty() || !self.live_out.is_empty() {
            return Ok(input);
        } else if self.plan.is_some() {
            context.note("the exercise prints nothing and nothing is live at its end, as for the main command; `--live-out x,y` names results");
        } else if input.program.is_bril() || input.program.form() == Form::Nanjing {
            return Err(Failure::fault("the exercise prints nothing, so there is no value to compare"));
        } else {
            input.observe_state();
            context.note("the exercise prints nothing, so the final values of all its variables are compared; `--live-out x,y` names fewer");
        }
        Ok(input)
    }
}
