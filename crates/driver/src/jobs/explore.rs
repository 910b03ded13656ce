//! Every program that any order of passes gives.

use std::collections::BTreeMap;

use whilec_explore::{Metric, Search, Space};
use whilec_frontend::Source;
use whilec_report::Format;
use whilec_report::space::{Exploration, Overview, USUAL_PIPELINES};
use whilec_transform::{Pass, Pipeline};

use crate::host::Context;
use crate::input::Input;
use crate::optimizer::{Watch, note_if_unobserved, optimize};
use crate::{Answer, Failure, Outcome};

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
}

impl Explore {
    fn search(&self, context: &mut Context<'_>, input: &Input) -> Outcome<Search> {
        input.require_analysable(context)?;
        let mut search = Search::default();
        search.passes = self.passes.clone().unwrap_or_else(|| context.setup.usual_passes());
        (search.by, search.meter, search.max_programs) =
            (self.by, input.meter(context, &self.values)?, self.max_programs);
        search.rules = context.setup.rules;
        if search.has_many_passes() {
            search.meter = search.meter.for_loop_passes(&input.program);
        }
        Ok(search)
    }

    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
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
        let text = found.text(self.format, &self.live_out, labels, context.setup.result_painter);
        Ok(Answer { page: self.page.then(|| found.page(&best)), ..Answer::of(text) })
    }

    pub(crate) fn answer_all(
        self,
        context: &mut Context<'_>,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        if self.page || self.format == Format::Dot {
            return Err(Failure::usage("--html and --format dot show one file; name just one"));
        }
        let mut overview = Overview::new(self.format, self.by);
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
