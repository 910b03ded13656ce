//! A pipeline, or the wish for the best one.

use whilec_explore::{Meter, Metric};
use whilec_report::words::{plural, within};
use whilec_transform::{Pass, Pipeline};

use crate::host::Context;
use crate::input::Input;
use crate::{Criteria, Failure, Outcome, Setup};

/// Which passes to run. By default, none.
#[derive(Clone, Debug)]
pub struct Plan {
    text: String,
    order: Order,
    pub(crate) by: Metric,
    pub(crate) criteria: Criteria,
}

#[derive(Clone, Debug)]
enum Order {
    Given(Pipeline),
    /// The best order of these passes, which takes a search to find.
    Best(Vec<Pass>),
}

impl Default for Plan {
    fn default() -> Plan {
        Plan {
            text: "none".into(),
            order: Order::Given(Pipeline::default()),
            by: Metric::default(),
            criteria: Criteria::default(),
        }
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
        Ok(Plan { text: text.into(), order, by: Metric::default(), criteria: Criteria::default() })
    }

    /// The same plan, in which `best` means the least of this measure. Otherwise it is size.
    pub fn by(self, by: Metric) -> Plan {
        Plan { by, ..self }
    }

    /// The same plan, in which `best` goes by these limits and weights.
    pub fn under(self, criteria: Criteria) -> Plan {
        Plan { criteria, ..self }
    }

    /// Whether it is some kind of `best`.
    #[doc(hidden)]
    pub fn is_search(&self) -> bool {
        matches!(self.order, Order::Best(_))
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
        let search = match &self.order {
            Order::Given(pipeline) => return Ok((pipeline.clone(), None)),
            Order::Best(passes) => {
                self.criteria.search(context.setup, &input.program, passes.clone(), self.by, meter)
            }
        };
        let space = context.search(input, &search)?;
        let pipeline = space.pipeline(space.best());
        let least = if self.by == Metric::Size {
            "the smallest".into()
        } else {
            format!("the fewest {}", self.by.name())
        };
        let claim = if space.is_closed() { "of all" } else { "found among" };
        Ok((
            pipeline,
            Some(format!("{least}{} {claim} {}", within(space.bounds()), plural(space.count(), "program"))),
        ))
    }
}
