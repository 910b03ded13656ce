//! The flow graph of the input or of a result, with the facts of one analysis.

use whilec_analysis::{Options, Order, Solver, Survey};
use whilec_report::playground;

use super::messages::Graph;
use super::session::Session;
use crate::optimizer::Watch;
use crate::wire::encode;
use crate::{Failure, Outcome};

impl Session<'_> {
    pub fn graph(&self) -> Outcome<String> {
        let (side, name) = (self.question.graph.as_str(), self.question.analysis.as_str());
        let (plan, program) = (self.plan(side)?, self.history(side, &Watch::default())?.1.program);
        let (options, mut flags) = self.analysis_options();
        let passes = plan.name();
        if !plan.passes().is_empty() {
            flags.extend(["--passes", &passes]);
        }
        let command =
            self.command_line(&["analyze", if name.is_empty() { "flow" } else { name }], &flags, &[&plan]);

        let bodies: Vec<_> =
            program.bodies().map(|body| (body.procedure_name().unwrap_or("main"), body)).collect();
        let find = |wanted: &str| bodies.iter().rfind(|(name, _)| *name == wanted);
        let Some(&(shown, body)) = find(self.question.body.as_str()).or(find("main")).or(bodies.first())
        else {
            return Err(Failure::fault("there is no function"));
        };
        let bodies = bodies.iter().map(|&(name, _)| name).collect();
        let flow = playground::flow([&program, body], name, &options);
        Ok(encode(&Graph { bodies, body: shown, flow, command }))
    }

    /// Those of the page's choices that apply to its analysis, and the flags that make them.
    fn analysis_options(&self) -> (Options, Vec<&'static str>) {
        let name = self.question.analysis.as_str();
        let (mut options, mut flags, survey) = (Options::default(), Vec::new(), Survey::find(name));
        options.trace = true;
        if survey.is_none() && !name.is_empty() {
            (options.solver, options.order, flags) = match self.question.solver.as_str() {
                "rounds" => (Solver::RoundRobin, Order::Text, vec!["--solver", "round-robin"]),
                "fifo" => (Solver::Worklist, Order::Fifo, vec!["--order", "fifo"]),
                "lifo" => (Solver::Worklist, Order::Lifo, vec!["--order", "lifo"]),
                _ => (Solver::Worklist, Order::Text, Vec::new()),
            };
        }
        if self.question.blocks && survey.is_none_or(|survey| survey.takes_basic_blocks) {
            options.basic_blocks = true;
            flags.push("--basic-blocks");
        }
        if self.question.empty && name == "rd" {
            options.start_empty = true;
            flags.extend(["--start", "empty"]);
        }
        (options, flags)
    }
}
