//! A pipeline, or the wish for the best one.

use whilec_explore::{Meter, Metric, Search};
use whilec_report::words::plural;
use whilec_transform::{Pass, Pipeline};

use crate::host::Context;
use crate::input::Input;
use crate::{Failure, Outcome, Setup};

/// Which passes to run. By default, none.
#[derive(Clone, Debug)]
pub struct Plan {
    text: String,
    order: Order,
    by: Metric,
}

#[derive(Clone, Debug)]
enum Order {
    Given(Pipeline),
    /// The best order of these passes, which takes a search to find.
    Best(Vec<Pass>),
}

impl Default for Plan {
    fn default() -> Plan {
        Plan { text: "none".into(), order: Order::Given(Pipeline::default()), by: Metric::default() }
    }
}

impl Plan {
    /// Reads a pipeline, `best`, `best(all)` or `best(a,b,c)`.
    pub fn parse(text: &str, setup: &Setup) -> Outcome<Plan> {
        let has_best = |text: &str| text.split([',', '(', ')']).any(|word| word.trim() == "best");
        let rest = text.trim().strip_prefix("best").map(str::trim_start);
        let list = rest.and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
        let order = match (rest, list) {
            (Some(""), _) => Order::Best(setup.usual_passes()),
            (_, Some(list)) if !has_best(list) => Order::Best(setup.select(list)?),
            _ if has_best(text) => {
                return Err(Failure::usage("`best` is a whole pipeline, and cannot be part of one"));
            }
            _ => Order::Given(Pipeline::parse(text, setup.passes)?),
        };
        Ok(Plan { text: text.into(), order, by: Metric::default() })
    }

    /// The same plan, in which `best` means the least of this measure. Otherwise it is size.
    pub fn by(self, by: Metric) -> Plan {
        Plan { by, ..self }
    }

    /// The passes that it may run.
    #[doc(hidden)]
    pub fn passes(&self) -> Vec<Pass> {
        match &self.order {
            Order::Given(pipeline) => pipeline.passes(),
            Order::Best(passes) => passes.clone(),
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The text with no spaces.
    pub(crate) fn name(&self) -> String {
        self.text.split_whitespace().collect()
    }

    /// What a search has found is told in a note.
    pub(crate) fn pipeline(
        &self,
        context: &mut Context<'_>,
        input: &Input,
        meter: Meter,
    ) -> Outcome<Pipeline> {
        let (pipeline, claim) = self.resolve(context, input, meter)?;
        claim.into_iter().for_each(|claim| context.note(&format!("{} is {pipeline} ({claim})", self.name())));
        Ok(pipeline)
    }

    /// The pipeline, and if a search has found it, how good it is.
    pub(crate) fn resolve(
        &self,
        context: &mut Context<'_>,
        input: &Input,
        meter: Meter,
    ) -> Outcome<(Pipeline, Option<String>)> {
        if !self.passes().is_empty() {
            input.require_analysable(context)?;
        }
        let program = &input.program;
        let mut search = Search::default();
        (search.passes, search.by, search.meter) = match &self.order {
            Order::Given(pipeline) => return Ok((pipeline.clone(), None)),
            Order::Best(passes) => (passes.clone(), self.by, meter),
        };
        search.rules = context.setup.rules;
        if search.has_many_passes() {
            search.meter = search.meter.for_loop_passes(program);
        }
        let space = context.search(input, &search)?;
        let pipeline = space.pipeline(space.best());
        let least = if self.by == Metric::Size {
            "the smallest".into()
        } else {
            format!("the fewest {}", self.by.name())
        };
        let claim = if space.is_closed() { "of all" } else { "found among" };
        Ok((pipeline, Some(format!("{least} {claim} {}", plural(space.count(), "program")))))
    }
}
