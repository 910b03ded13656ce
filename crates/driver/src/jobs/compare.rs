//! The results of several pipelines, side by side.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use whilec_explore::questions::{Progress, why};
use whilec_explore::{Meter, Metric};
use whilec_frontend::Source;
use whilec_report::{Comparison, Format};

use crate::host::Context;
use crate::input::Input;
use crate::optimizer::{Watch, note_if_unobserved, optimize};
use crate::{Answer, Criteria, FAULT, Failure, Outcome, Plan, Reports};

/// A run of Bril that has not ended by then is measured for a number of loop trips, as one of WHILE is.
const MAX_AWAITED_STEPS: u64 = 200_000_000;

/// The job of [`Request::Compare`](crate::Request::Compare), and of the same on a folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Compare {
    /// The pipelines.
    pub plans: Vec<Plan>,
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Starting values for the run that is measured. Without any, there are several sample runs.
    pub values: BTreeMap<String, i64>,
    /// What stands for the `# ARGS:` comment of Bril.
    pub arguments: Option<String>,
    /// Whether to show labels. By default, they are shown.
    pub labels: Option<bool>,
    /// The form of the comparison.
    pub format: Format,
    /// Whether to make a page that shows each pass of each pipeline.
    pub page: bool,
    /// Whether each application of a pass is proved correct. If one is refuted, there is no answer.
    pub verify: bool,
    /// The weights and the columns. The limits and the measure of `best` are those of its plan.
    pub criteria: Criteria,
    /// The measure that matters most, if one is named.
    pub by: Option<Metric>,
    /// Whether to account for the difference between two results on one file, block by block.
    pub why: bool,
    /// Whether pipelines that give the same program share a column.
    pub distinct: bool,
}

impl Compare {
    pub(super) fn watch(&self) -> Watch {
        Watch { reports: Reports { verify: self.verify, ..Reports::default() }, ..Watch::default() }
    }

    pub(super) fn meter(&self, context: &mut Context<'_>, input: &Input) -> Outcome<Meter> {
        Ok(self.criteria.meter(input.meter(context, &self.values)?, self.by.unwrap_or_default()))
    }

    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        if self.why && self.plans.len() != 2 {
            return Err(Failure::usage("--why takes exactly two pipelines"));
        } else if self.why && self.by == Some(Metric::Regs) {
            return Err(Failure::usage(
                "--why goes block by block, and regs is no sum over blocks; use another --by",
            ));
        }
        let input =
            Input::read(context, source, &self.live_out)?.with_arguments(self.arguments.as_deref())?;
        input.check_values(&self.values)?;
        let meter = self.meter(context, &input)?;
        let watch = Watch { keeps_stages: true, keeps_remarks: self.page, ..self.watch() };
        let (mut pipelines, mut results, mut status) = (Vec::new(), Vec::new(), 0);
        for plan in &self.plans {
            let pipeline = plan.pipeline(context, &input, meter.clone())?;
            match optimize(context, &input, &pipeline, &watch) {
                Ok(history) => results.push((plan.name(), history)),
                Err(failure) if failure.status == FAULT && pipeline.has_outside_pass() => {
                    context.leave_out(&plan.name(), &failure);
                    status = FAULT;
                    continue;
                }
                Err(failure) => return Err(failure),
            }
            pipelines.push(pipeline);
        }
        if results.is_empty() {
            return Err(Failure::reported(status));
        }
        let programs = results.iter().map(|(_, history)| &history.program);
        note_if_unobserved(context, &input, pipelines.iter().zip(programs));

        let meter = meter.whole_within(&input.program, MAX_AWAITED_STEPS);
        let runs = LazyCell::new(|| meter.observe(&input.program).1);
        for (_, (name, history)) in
            pipelines.iter().zip(&results).filter(|(pipeline, _)| pipeline.has_outside_pass())
        {
            if !meter.confirms((&input.program, &runs), &history.program, context.setup.rules) {
                context.warn(&format!(
                    "the measured runs of {name} differ from the original's; `whilec verify` shows where"
                ));
                status = FAULT;
            }
        }
        let (mut comparison, setup) = (Comparison::new(&input.program, results, &meter), context.setup);
        if self.distinct {
            comparison = comparison.distinct();
        }
        if self.why
            && status == 0
            && let [first, second] = &pipelines[..]
        {
            let by = self.by.unwrap_or(Metric::Steps);
            let search = self.criteria.search(setup, &input.program, Vec::new(), by, meter.clone());
            let task = |progress: Progress<'_>| why(&input.program, [first, second], &search, progress);
            comparison =
                comparison.with_why(context.with_progress("{pos} of {len} blocks", task)?, &input.source);
        }
        let text =
            comparison.text(self.format, self.labels.unwrap_or(true), setup.width, setup.result_painter);
        Ok(Answer {
            status,
            text,
            page: self.page.then(|| comparison.page(&input.source)),
            ..Answer::default()
        })
    }
}
