//! The results of several pipelines on each of many programs.

use whilec_frontend::Source;
use whilec_frontend::words::plural;
use whilec_report::{Format, Measured, Standings};
use whilec_verify::{Behaviour, Ending, MAX_OBSERVED_STEPS};

use super::Compare;
use crate::host::Context;
use crate::input::Input;
use crate::optimizer::{note_if_unobserved, optimize};
use crate::{Answer, FAULT, Failure, Outcome};

impl Compare {
    pub(crate) fn answer_all(
        self,
        context: &mut Context<'_>,
        title: &str,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        if self.why {
            return Err(Failure::usage("--why explains one file; name just one"));
        }
        let outcomes = context.for_each(&files, |context, (_, file)| self.measure(context, file.clone()?))?;
        let (mut rows, mut emptied, mut status) = (Vec::new(), Vec::new(), 0);
        for ((name, _), outcome) in files.into_iter().zip(outcomes) {
            if let Ok((_, true)) = outcome {
                emptied.push(name.clone());
            }
            let outcome = outcome.map(|(measured, _)| measured);
            let of_file = outcome
                .as_ref()
                .map_or_else(|failure| failure.status, |measured| if measured.agrees() { 0 } else { FAULT });
            status = status.max(of_file);
            rows.push((
                name,
                outcome
                    .inspect_err(|failure| context.host.tell(&failure.report))
                    .map_err(|failure| failure.cause),
            ));
        }
        if !emptied.is_empty() {
            context.page_notes.push(format!(
                "the means count that lost code as a gain, in {}: {}",
                plural(emptied.len(), "program"),
                emptied.join(", ")
            ));
        }
        let mut standings = Standings::new(self.plans.iter().map(|plan| plan.name()).collect(), rows);
        if let Some(metrics) = self.criteria.columns(self.by.unwrap_or_default()) {
            standings = standings.showing(metrics);
        }
        if self.format != Format::Table && status != 0 {
            context.note(&standings.summary());
        }
        Ok(Answer {
            status,
            text: standings.text(self.format),
            page: self.page.then(|| standings.page(title)),
            ..Answer::default()
        })
    }

    /// The costs, and whether a result has lost code only because nothing is live at the end.
    fn measure(&self, context: &mut Context<'_>, source: Source) -> Outcome<(Measured, bool)> {
        let input =
            Input::read(context, source, &self.live_out)?.with_arguments(self.arguments.as_deref())?;
        let meter = self.meter(context, &input)?;
        let whole = meter.for_whole_runs(&input.program);
        let (original, runs) = whole.observe(&input.program);
        if whole.is_unbounded()
            && runs.iter().any(|run| matches!(run.ending, Ending::Never | Ending::CutShort))
        {
            let name = input.source.name();
            return Err(Failure::fault(format!(
                "{name} does not end within {MAX_OBSERVED_STEPS} steps and the limits on memory and output"
            )));
        }
        if input.program.is_bril()
            && runs.iter().all(|run| !matches!(run.ending, Ending::Normal | Ending::CutShort | Ending::Never))
        {
            context
                .warn(&format!("{} stops with an error, and is measured up to there", input.source.name()));
        }
        let (mut results, mut has_lost_code) = (Vec::new(), false);
        for plan in &self.plans {
            let pipeline = plan.pipeline(context, &input, meter.clone())?;
            let result = optimize(context, &input, &pipeline, &self.watch())?.program;
            has_lost_code |= note_if_unobserved(context, &input, [(&pipeline, &result)]);
            results.push(if pipeline.passes().is_empty() {
                (original, true)
            } else {
                let (costs, new_runs) = whole.observe(&result);
                let rules = context.setup.rules;
                let agree = |(old, new): (&Behaviour, &Behaviour)| {
                    let may_go_on = !whole.is_unbounded() || rules.waives_ending_of(old);
                    !rules.is_broken_by(old, new) && (may_go_on || new.ending != Ending::CutShort)
                };
                (costs, runs.iter().zip(&new_runs).all(agree))
            });
        }
        Ok((Measured::new(original, results), has_lost_code))
    }
}
