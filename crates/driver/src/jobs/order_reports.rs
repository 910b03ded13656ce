//! The reports of `explore` that are about pipelines on all the programs at once.

use whilec_explore::Metric;
use whilec_explore::questions::{Progress, Suite};
use whilec_frontend::Source;
use whilec_frontend::words::plural;
use whilec_report::Format;
use whilec_report::orders::{self, Subject};

use super::{Explore, Report};
use crate::host::Context;
use crate::input::{Input, note_nothing_live};
use crate::{Answer, Failure, Outcome};

const USUAL_ORDERS: usize = 100;

impl Explore {
    pub(super) fn answer_report(
        &self,
        context: &mut Context<'_>,
        report: Report,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        let (made, title, status) = self.report_on(context, report, files)?;
        Ok(Answer {
            status,
            text: made.text(self.format),
            page: self.page.then(|| made.page(&title)),
            ..Answer::default()
        })
    }

    /// The report, what names its programs, and the exit status.
    pub(super) fn report_on(
        &self,
        context: &mut Context<'_>,
        report: Report,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<(orders::Report, String, u8)> {
        if self.format == Format::Dot {
            return Err(Failure::usage(
                "--format dot draws the graph of orders, and no --report; --html has a plot",
            ));
        } else if !self.criteria.limits.is_empty() || self.max_programs.is_some() {
            return Err(Failure::usage(
                "--limit and --max-programs are for the search, and not for this --report",
            ));
        }
        let passes = self.passes.as_ref().map(Vec::len);
        if passes.is_some_and(|count| count < 1 + usize::from(report == Report::Pairs)) {
            return Err(Failure::usage("there are too few passes for this report; name more in --passes"));
        }

        let is_single = files.len() == 1;
        let read = context.for_each(&files, |context, (_, source)| -> Outcome<_> {
            let input = Input::read(context, source.clone()?, &self.live_out)?
                .with_arguments(self.arguments.as_deref())?;
            if is_single {
                input.check_values(&self.values)?;
            }
            if input.is_unobserved() {
                note_nothing_live(context, "passes may remove every assignment as unused");
            }
            let mut search = self.search(context, &input)?;
            // A report takes whole runs, as `compare` does. A search among many passes has them already.
            if !search.has_many_passes() {
                search.meter = search.meter.for_loop_passes(&input.program);
            }
            Ok((input.program, search))
        })?;
        let (mut names, mut programs, mut status) = (Vec::new(), Vec::new(), 0);
        for ((name, _), outcome) in files.into_iter().zip(read) {
            match outcome {
                Ok(program) => {
                    names.push(name);
                    programs.push(program);
                }
                Err(failure) => {
                    context.leave_out(&name, &failure);
                    status = status.max(failure.status);
                }
            }
        }
        let answer = context.with_progress("{percent}% of the report", |progress| {
            Suite::new(programs).map(|suite| (self.make(report, &suite, progress), suite.rejections()))
        })?;
        let (made, rejections) = answer.ok_or(Failure::reported(status))?;
        rejections
            .iter()
            .for_each(|(place, pass, cause)| context.warn_of_rejection(&names[*place], pass, cause));
        let title = if let [name] = &names[..] { name.clone() } else { plural(names.len(), "program") };
        Ok((made, title, status))
    }

    fn make(&self, report: Report, suite: &Suite, progress: Progress<'_>) -> orders::Report {
        let mut metrics =
            if report == Report::Frontier { vec![Metric::Size, Metric::Steps] } else { vec![self.by] };
        for &metric in &self.criteria.costs {
            if !metrics.contains(&metric) {
                metrics.push(metric);
            }
        }
        let landmarks = if report == Report::Pairs { Vec::new() } else { suite.landmarks() };
        let subject = Subject { programs: suite.count(), by: self.by, metrics, landmarks };
        match report {
            Report::Sample => {
                let (count, repeat) =
                    (self.orders.map_or(USUAL_ORDERS, usize::from), self.repeat.map_or(1, usize::from));
                orders::sample(
                    &subject,
                    &suite.sample(count, repeat, self.seed, progress),
                    suite.passes().len(),
                    repeat,
                )
            }
            Report::Pairs => orders::pairs(&subject, suite.passes(), &suite.pairs(progress)),
            Report::Lengths => orders::lengths(&subject, &suite.lengths(self.seed, progress)),
            Report::Frontier => {
                let (points, is_optimal) = suite.frontier(self.seed, progress);
                orders::frontier(&subject, &points, is_optimal)
            }
            Report::Groups => unreachable!("the groups come from a search"),
        }
    }
}
