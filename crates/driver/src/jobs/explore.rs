//! Every program that any order of passes gives.

use std::collections::BTreeMap;
use std::num::NonZero;

use whilec_explore::{MAX_PERMUTED, Metric, Search, Space};
use whilec_frontend::Source;
use whilec_report::Format;
use whilec_report::space::{Exploration, Overview, USUAL_PIPELINES};
use whilec_transform::{Pass, Pipeline};

use crate::host::Context;
use crate::input::Input;
use crate::optimizer::{Watch, note_if_unobserved, optimize};
use crate::{Answer, Criteria, Failure, Outcome};

/// A question about order other than "which is best?".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// How good is a random order?
    Sample,
    /// Which passes commute?
    Pairs,
    /// How long need a pipeline be?
    Lengths,
    /// What does speed cost in size?
    Frontier,
    /// Which permutations give which program? It is for one file.
    Groups,
}

/// The job of [`Request::Explore`](crate::Request::Explore).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Explore {
    /// The passes to try. By default, all.
    pub passes: Option<Vec<Pass>>,
    /// What makes a program better.
    pub by: Metric,
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Starting values for the run that is measured. Without any, there are several sample runs.
    pub values: BTreeMap<String, i64>,
    /// What stands for the `# ARGS:` comment of Bril.
    pub arguments: Option<String>,
    /// Whether to show labels. By default, they are shown if the source has any.
    pub labels: Option<bool>,
    /// Beyond this many programs, the search goes best first.
    pub max_programs: Option<usize>,
    /// The form of the report.
    pub format: Format,
    /// Whether to make a page with the graph of orders.
    pub page: bool,
    /// The limits, the weights and the columns.
    pub criteria: Criteria,
    /// What to report in the place of the best order.
    pub report: Option<Report>,
    /// How many orders [`Report::Sample`] draws. By default, 100.
    pub orders: Option<NonZero<usize>>,
    /// How many times over it runs each. By default, once.
    pub repeat: Option<NonZero<usize>>,
    /// The seed of a report that draws at random.
    pub seed: u64,
}

impl Explore {
    pub(super) fn search(&self, context: &mut Context<'_>, input: &Input) -> Outcome<Search> {
        input.require_analysable(context)?;
        let passes = self.passes.clone().unwrap_or_else(|| context.setup.usual_passes());
        let meter = input.meter(context, &self.values)?;
        let mut search = self.criteria.search(context.setup, &input.program, passes, self.by, meter);
        search.max_programs = self.max_programs;
        Ok(search)
    }

    fn shows_groups(&self) -> bool {
        self.report == Some(Report::Groups)
    }

    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        if let Some(report) = self.report.filter(|&report| report != Report::Groups) {
            return self.answer_report(context, report, vec![(source.name().into(), Ok(source))]);
        }
        if self.shows_groups() && self.format == Format::Dot {
            return Err(Failure::usage("--format dot draws the graph of orders, and no --report"));
        } else if self.shows_groups()
            && self.passes.as_ref().is_some_and(|passes| passes.len() > MAX_PERMUTED)
        {
            return Err(Failure::usage(format!(
                "the groups list every permutation, so they take at most {MAX_PERMUTED} passes; for more, see --report sample"
            )));
        }
        let input =
            Input::read(context, source, &self.live_out)?.with_arguments(self.arguments.as_deref())?;
        input.check_values(&self.values)?;
        let search = self.search(context, &input)?;
        let space = context.search(&input, &search)?;

        let pipeline = space.pipeline(space.best());
        let watch = Watch { keeps_stages: self.page, keeps_remarks: self.page, ..Watch::default() };
        let best = optimize(context, &input, &pipeline, &watch)?;
        note_if_unobserved(context, &input, [(&pipeline, &best.program)]);
        let (found, labels) = (exploration(&input, &space, &search)?, input.shows_labels(self.labels));
        let text = match self.shows_groups() {
            true => found.groups(self.format, labels, context.setup.result_painter),
            false => found.text(self.format, &self.live_out, labels, context.setup.result_painter),
        };
        Ok(Answer { page: self.page.then(|| found.page(&best)), ..Answer::of(text) })
    }

    pub(crate) fn answer_all(
        self,
        context: &mut Context<'_>,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        if let Some(report) = self.report.filter(|&report| report != Report::Groups) {
            return self.answer_report(context, report, files);
        } else if self.page || self.format == Format::Dot {
            return Err(Failure::usage("--html and --format dot show one file; name just one"));
        } else if self.shows_groups() {
            return Err(Failure::usage(
                "the groups of orders are those of one file; name just one, or another --report",
            ));
        }
        let metrics = self.criteria.columns(self.by).unwrap_or(Metric::USUAL.to_vec());
        let mut overview = Overview::showing(self.format, self.by, &metrics);
        let (mut spaces, mut status, mut has_noted, mut has_many_passes) = (Vec::new(), 0, false, false);
        for (name, source) in files {
            let line = source.and_then(|source| {
                let input = Input::read(context, source, &self.live_out)?
                    .with_arguments(self.arguments.as_deref())?;
                let search = self.search(context, &input)?;
                let space = context.search(&input, &search)?;
                let best = (&space.pipeline(space.best()), &space.program(space.best()));
                has_noted = has_noted || note_if_unobserved(context, &input, [best]);
                let line = overview.add(&name, &exploration(&input, &space, &search)?);
                has_many_passes = search.has_many_passes();
                spaces.push(space);
                Ok(line)
            });
            let line = line.unwrap_or_else(|failure| {
                context.host.tell(&failure.report);
                status = status.max(failure.status);
                overview.add_failure(&name, &failure.cause)
            });
            line.map_or(Ok(()), |line| context.host.print(&line))?;
        }
        let study = if has_many_passes { context.host.study(&spaces)? } else { None };
        let (text, summary) = match study {
            Some(study) => overview.finish_with(&study, spaces.len()),
            None => overview.finish(&spaces),
        };
        context.host.print(&text)?;
        context.host.tell(&summary);
        Ok(Answer { status, ..Answer::default() })
    }
}

fn exploration<'a>(input: &'a Input, space: &'a Space, search: &'a Search) -> Outcome<Exploration<'a>> {
    let measure = |name: &str| -> Outcome<_> {
        let (pipeline, mut result) = (name.parse::<Pipeline>()?, input.program.clone());
        pipeline.run(&mut result)?;
        Ok((pipeline, search.meter.measure(&result)))
    };
    let [first, second, third] = USUAL_PIPELINES.map(measure);
    let found =
        Exploration::new(&input.source, &input.program, space, &search.meter, [first?, second?, third?]);
    Ok(if search.has_many_passes() { found.with_full(measure("full")?) } else { found })
}
