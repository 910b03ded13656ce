//! Whether each of many programs does what an exercise does, and at what cost.

use serde::{Deserialize, Serialize};
use whilec_explore::{Meter, Metric};
use whilec_frontend::{Program, Source, read};
use whilec_report::verdict::Subject;
use whilec_report::{Format, Grades, Mark};
use whilec_verify::Rules;

use crate::host::Context;
use crate::input::{Input, first_error, state_variables};
use crate::optimizer::{Watch, optimize};
use crate::wire::encode;
use crate::{Answer, FAULT, Failure, Outcome, Plan, UNDECIDED};

/// The job of [`Request::Grade`](crate::Request::Grade).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Grade {
    /// The variables whose final values matter. Of an exercise that prints nothing, all do by default.
    pub live_out: Vec<String>,
    /// The form of the report.
    pub format: Format,
}

impl Grade {
    pub(crate) fn answer(
        self,
        context: &mut Context<'_>,
        source: Source,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        let input = self.read_exercise(context, source)?;
        let sampled = input.meter(context, &Default::default())?;
        let meter = sampled.for_loop_passes(&input.program);
        let [smallest, fastest] = [Metric::Size, Metric::Steps].map(|by| -> Outcome<_> {
            let (pipeline, _) =
                Plan::parse("best(all)", context.setup)?.by(by).resolve(context, &input, sampled.clone())?;
            let best = optimize(context, &input, &pipeline, &Watch::default())?.program;
            Ok((pipeline.to_string(), by.key(meter.measure(&best))[0]))
        });
        let (program, source) = (&input.program, &input.source);
        let compared: Vec<String> =
            state_variables(program).into_iter().map(|var| program.name(var).into()).collect();

        let (isolate, may_drop_errors) = (context.host.isolator(), context.setup.rules.may_drop_errors);
        let mark = |submission: &Source| {
            let sources = [source, submission].map(|source| (source.name().into(), source.text().into()));
            let reply = isolate(&encode(&Question {
                ask: "mark".into(),
                sources,
                compared: compared.clone(),
                may_drop_errors,
                counts_from_zero: source.counts_from_zero(),
            }));
            let mark =
                reply.and_then(|reply| serde_json::from_str(&reply).map_err(|error| error.to_string()));
            mark.unwrap_or_else(|cause| Mark::abandoned(&cause))
        };
        let marks = context.for_each(&files, |_, (_, file)| {
            file.as_ref().map_or_else(|failure| Mark::error(&failure.cause), mark)
        })?;
        let marks: Vec<_> = files.into_iter().map(|(name, _)| name).zip(marks).collect();

        let has = |verdict| marks.iter().any(|(_, mark)| mark.verdict() == verdict);
        let status =
            if has("refuted") || has("error") { FAULT } else { u8::from(has("unknown")) * UNDECIDED };
        let exercise = (source.name().into(), meter.measure(program));
        let grades = Grades { exercise, best: [smallest?, fastest?], compared, marks };
        Ok(Answer { status, ..Answer::of(grades.text(self.format)) })
    }

    /// With nothing to compare, any answer would pass.
    fn read_exercise(&self, context: &mut Context<'_>, source: Source) -> Outcome<Input> {
        let mut input = Input::read(context, source, &[])?;
        if input.program.is_bril() && !self.live_out.is_empty() {
            return Err(Failure::usage(
                "--live-out means nothing for Bril, whose variables end with their function",
            ));
        } else if let Some(message) =
            self.live_out.iter().filter(|&name| name != "all").find_map(|name| input.unknown(name))
        {
            return Err(Failure::usage(format!("--live-out: {message}")));
        }
        input.set_live_out(&self.live_out);
        let mut called = input.program.clone();
        called.take_uncalled_procedures();
        if !called.prints() && input.program.is_bril() {
            return Err(Failure::fault("the exercise prints nothing, so there is no value to compare"));
        } else if !called.prints() && input.program.live_out().is_empty() {
            input.observe_state();
            context.note("the exercise prints nothing, so the final values of all its variables are compared; `--live-out x,y` names fewer");
        }
        Ok(input)
    }
}

/// The part of the work that a submission can make costly.
#[derive(Serialize, Deserialize)]
pub(crate) struct Question {
    ask: String,
    /// The name and the text of the exercise, and those of the submission.
    sources: [(String, String); 2],
    compared: Vec<String>,
    may_drop_errors: bool,
    counts_from_zero: Option<bool>,
}

pub(crate) fn mark(question: Question) -> Mark {
    let sources = question
        .sources
        .map(|(name, text)| Source::new(name, text).counting_from_zero(question.counts_from_zero));
    let mut rules = Rules::default();
    rules.may_drop_errors = question.may_drop_errors;
    compared_with(&sources, &question.compared, rules).unwrap_or_else(|cause| Mark::error(&cause))
}

fn compared_with(sources: &[Source; 2], compared: &[String], rules: Rules) -> Result<Mark, String> {
    let [exercise, submission] = sources.each_ref().map(|source| -> Result<Program, String> {
        let mut program = read(source).map_err(|errors| first_error(&errors, source))?.program;
        program.set_live_out(compared);
        Ok(program)
    });
    let (exercise, mut submission) = (exercise?, submission?);
    if submission.is_bril() != exercise.is_bril() {
        return Err(if exercise.is_bril() {
            "it is not Bril"
        } else {
            "it is Bril, and the exercise is not"
        }
        .into());
    } else if exercise.is_bril() && !submission.name_arguments_like(&exercise) {
        return Err("it has no `@main` that takes the types of the exercise's".into());
    }
    let subjects = [
        Subject::new("the exercise", &sources[0], &exercise, None),
        Subject::new("it", &sources[1], &submission, None),
    ];
    let costs = Meter::of(&exercise).for_loop_passes(&exercise).measure(&submission);
    Ok(Mark::of(&subjects, &rules.compare(&exercise, &submission), costs))
}
