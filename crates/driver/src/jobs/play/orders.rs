//! The search for the best order, and the plots of many orders.

use whilec_explore::{Limit, Meter};
use whilec_report::playground;

use super::messages::{Best, View};
use super::session::{Session, metric};
use crate::wire::encode;
use crate::{Criteria, Explore, Failure, Outcome, Plan, Report};

impl Session<'_> {
    pub fn best(&self) -> Outcome<String> {
        let (by, limits) = (metric(&self.question.by), self.limits()?);
        let limit_text = Vec::from_iter(limits.iter().map(Limit::to_string)).join(",");
        let criteria = Criteria { limits, ..Criteria::default() };
        let plan = Plan::parse(&self.question.among, self.setup)?.by(by).under(criteria);
        let (pipeline, claim) =
            self.in_context(|context| plan.resolve(context, &self.input, Meter::of(&self.input.program)))?;

        let mut options = self.pass_options();
        options.extend(["--by", by.name()]);
        if !limit_text.is_empty() {
            options.extend(["--limit", &limit_text]);
        }
        let command = self.command_line(&["explore"], &options, &[&plan]);
        Ok(encode(&Best { pipeline: pipeline.to_string(), claim, command }))
    }

    pub fn plot(&self) -> Outcome<String> {
        let plan = Plan::parse(&self.question.among, self.setup)?;
        let mut job =
            Explore { passes: Some(plan.passes()), live_out: self.live_out.clone(), ..Explore::default() };
        let mut options = self.pass_options();
        let report = if self.question.plot == "frontier" {
            options.extend(["--report", "frontier"]);
            Report::Frontier
        } else {
            job.by = metric(&self.question.by);
            if self.is_among_all() {
                // An order has each pass once, and not once for each value of its parameter.
                job.passes = Some(self.setup.passes.to_vec());
            }
            options.extend(["--report", "sample", "--by", job.by.name()]);
            Report::Sample
        };
        let files = vec![(String::new(), Ok(self.question.source()))];
        let (made, ..) = self.in_context(|context| job.report_on(context, report, files))?;
        let command = self.command_line(&["explore"], &options, &[&plan]);
        Ok(encode(&View { html: playground::plot(&made), command }))
    }

    fn is_among_all(&self) -> bool {
        self.question.among == "best(all)"
    }

    fn pass_options<'a>(&self) -> Vec<&'a str> {
        if self.is_among_all() { vec!["--passes", "all"] } else { Vec::new() }
    }

    fn limits(&self) -> Outcome<Vec<Limit>> {
        let given = self.question.limit.split(',').filter(|limit| !limit.trim().is_empty());
        given
            .map(|limit| limit.parse().map_err(|error| Failure::usage(format!("in the limit, {error}"))))
            .collect()
    }
}
