//! One run of the input and of each result, on the same starting values.

use std::collections::BTreeMap;

use whilec_analysis::lint;
use whilec_report::playground::{self, RunOutcome};
use whilec_report::words::shell_word;
use whilec_verify::variable_of;

use super::host::PageHost;
use super::messages::View;
use super::session::{Session, items};
use crate::host::Context;
use crate::input::in_one_line;
use crate::settings::setting;
use crate::wire::encode;
use crate::{Failure, Outcome, Run};

const MAX_STEPS: u64 = 10_000_000;

/// A note names no more variables.
const MAX_NAMES: usize = 12;

impl Session<'_> {
    pub fn runs(&self) -> Outcome<String> {
        let mut job = self.run_job()?;
        // Values may be left from another program, so a name that this one lacks is no error.
        let unknown =
            job.values.extract_if(.., |setting, _| self.input.unknown(variable_of(setting).0).is_some());
        let ignored = note("Ignored, since the program has no such variable", unknown.map(|(name, _)| name));
        if let Some(complaint) = job.values.keys().find_map(|setting| self.input.not_an_input(setting)) {
            return Err(Failure::usage(complaint));
        }
        let run = |side| self.run(side, job.clone()).map_err(|failure| failure.cause);
        let runs = [("the input", Ok(self.run("", job.clone())?)), ("A", run("A")), ("B", run("B"))];
        Ok(encode(&View {
            html: playground::runs(&runs, (ignored + &self.start_note(&job)).trim_end()),
            command: self.run_line(&job),
        }))
    }

    fn run_job(&self) -> Outcome<Run> {
        let program = &self.input.program;
        let mut job = Run { max_steps: Some(MAX_STEPS), counts: true, ..Run::default() };
        if program.is_bril() {
            self.in_context(|context| self.input.require_main(context))?;
            let words = Vec::from_iter(self.question.arguments.split_whitespace());
            if !words.is_empty() || !matches!(program.usual_arguments(), Some(Ok(_))) {
                program.read_arguments(&words).map_err(|error| Failure::usage(error.message))?;
            }
            job.arguments = words.into_iter().map(String::from).collect();
        } else {
            (job.values, job.default) = (self.starting_values().map_err(Failure::usage)?, Some(0));
            (job.live_out, job.state) = (self.live_out.clone(), !program.live_out().is_empty());
        }
        Ok(job)
    }

    fn starting_values(&self) -> Result<BTreeMap<String, i64>, String> {
        let text = Vec::from_iter(self.question.values.split('=').map(str::trim)).join("=");
        items(&text).map(setting).collect()
    }

    fn run(&self, side: &str, mut job: Run) -> Outcome<RunOutcome> {
        job.plan = self.plan(side)?;
        let mut host = PageHost::new(self.progress);
        host.input = self.input_numbers().into_bytes().into();
        let run = job.execute(&mut Context::new(self.setup, &mut host), self.question.source())?;
        Ok(RunOutcome {
            printed: host.printed,
            is_cut: host.is_cut,
            error: run.error.map(|error| in_one_line(&error, &run.input.source)),
            steps: run.cost.steps(),
            profile: run.profile.expect("the counts were asked for"),
            program: run.program,
        })
    }

    fn input_numbers(&self) -> String {
        Vec::from_iter(items(&self.question.input)).join(" ")
    }

    /// Where the values come from that the user has not given.
    fn start_note(&self, job: &Run) -> String {
        let program = &self.input.program;
        if program.is_bril() {
            let uses_comment = job.arguments.is_empty() && !program.arguments().is_empty();
            return if uses_comment {
                "The arguments are those of the # ARGS: comment.".into()
            } else {
                String::new()
            };
        }
        let inputs = lint(program, &self.input.source).inputs;
        let names = inputs.iter().map(|&(var, _)| program.name(var).to_owned());
        note("Not given, and so 0 at the start", names.filter(|name| !job.values.contains_key(name)))
    }

    /// The command that runs result A, or the input if A has no pipeline.
    fn run_line(&self, job: &Run) -> String {
        let plan = self.plan("A").unwrap_or_default();
        let values =
            Vec::from_iter(job.values.iter().map(|(name, value)| format!("{name}={value}"))).join(",");
        let (passes, live_out, arguments) = (plan.name(), job.live_out.join(","), job.arguments.join(" "));
        let mut options = vec!["--passes", &passes, "--counts"];
        for (flag, value) in [("--set", &values), ("--args", &arguments)] {
            if !value.is_empty() {
                options.extend([flag, value]);
            }
        }
        if job.default.is_some() {
            options.extend(["--default", "0"]);
        }
        // A run that shows the final state takes all of it as live, unless it is told.
        if job.state || (job.default.is_some() && !self.input.program.prints()) {
            options.extend(["--state", "--live-out", &live_out]);
        }
        let command = self.command_line(&["run"], &options, &[&plan]);
        match self.input_numbers().as_str() {
            "" => command,
            numbers => format!("echo {} | {command}", shell_word(numbers)),
        }
    }
}

/// A sentence and a space, or nothing if there are no `names`.
fn note(words: &str, names: impl Iterator<Item = String>) -> String {
    let mut names = Vec::from_iter(names);
    if names.len() > MAX_NAMES {
        names.splice(MAX_NAMES.., ["others".into()]);
    }
    if names.is_empty() { String::new() } else { format!("{words}: {}. ", names.join(", ")) }
}
