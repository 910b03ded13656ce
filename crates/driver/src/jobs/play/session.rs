//! What every question starts from: the program, what is live at its end, and the two pipelines.

use whilec_explore::questions::Progress;
use whilec_explore::{Meter, Metric};
use whilec_frontend::{Program, Source};
use whilec_report::History;
use whilec_report::words::{outside_options, shell_word};
use whilec_transform::Pipeline;

use super::host::PageHost;
use super::messages::Question;
use crate::host::Context;
use crate::input::{Input, state_variables};
use crate::optimizer::{Watch, optimize};
use crate::{Outcome, Plan, Setup};

pub const SIDES: [&str; 2] = ["A", "B"];

pub struct Session<'a> {
    pub question: &'a Question,
    pub setup: &'a Setup,
    pub progress: Progress<'a>,
    pub input: Input,
    /// What the page's box says is live at the end.
    pub live_text: String,
    /// The same as a job takes it, without the names that the program does not have.
    pub live_out: Vec<String>,
    /// Whether the command would take the same as live without `--live-out`.
    pub has_usual_live_out: bool,
}

impl Question {
    pub(super) fn source(&self) -> Source {
        Source::new("the program", self.source.as_str())
    }
}

/// The items of a list that has commas or spaces between them.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ' ']).filter(|item| !item.is_empty())
}

/// The cost with this `name`, or else size.
pub fn metric(name: &str) -> Metric {
    Metric::find(name).unwrap_or_default()
}

/// Until the user says what is live, a program that shows nothing else has all its variables live.
fn live_by_default(program: &Program) -> String {
    match Vec::from_iter(program.live_out().iter().map(|&var| program.name(var))) {
        names if program.is_bril() || program.prints() => names.join(", "),
        names if names.is_empty() || names.len() == program.source_vars().count() => "all".into(),
        names => names.join(", "),
    }
}

impl<'a> Session<'a> {
    pub fn new(question: &'a Question, setup: &'a Setup, progress: Progress<'a>) -> Outcome<Self> {
        let host = &mut PageHost::new(progress);
        let mut input = Input::read(&mut Context::new(setup, host), question.source(), &[])?;
        let live_text = question.live.clone().unwrap_or_else(|| live_by_default(&input.program));
        let known = items(&live_text).filter(|&name| name == "all" || input.unknown(name).is_none());
        let mut live_out = Vec::from_iter(known.map(String::from));
        if live_out.is_empty() {
            live_out.push(String::new());
        }
        let usual = state_variables(&input.program);
        input.set_live_out(&live_out);
        let has_usual_live_out = usual == state_variables(&input.program);
        Ok(Session { question, setup, progress, input, live_text, live_out, has_usual_live_out })
    }

    pub fn in_context<T>(&self, work: impl FnOnce(&mut Context<'_>) -> T) -> T {
        work(&mut Context::new(self.setup, &mut PageHost::new(self.progress)))
    }

    /// That of `side`. Any other word stands for the input, which has no passes.
    pub fn plan(&self, side: &str) -> Outcome<Plan> {
        let text = match side {
            "A" => self.question.a.trim(),
            "B" => self.question.b.trim(),
            _ => "",
        };
        if text.is_empty() { Ok(Plan::default()) } else { Plan::parse(text, self.setup) }
    }

    /// The pipeline of `side`, and what it does.
    pub fn history(&self, side: &str, watch: &Watch) -> Outcome<(Pipeline, History)> {
        self.in_context(|context| {
            let pipeline = self.plan(side)?.pipeline(context, &self.input, Meter::of(&self.input.program))?;
            let history = optimize(context, &self.input, &pipeline, watch)?;
            Ok((pipeline, history))
        })
    }

    /// The runs that the page's costs are from.
    pub fn meter(&self) -> Meter {
        Meter::of(&self.input.program).for_loop_passes(&self.input.program)
    }

    /// `whilec`, the words of `command`, the file and the `options`; then what the `plans` and the live-out need.
    pub fn command_line(&self, command: &[&str], options: &[&str], plans: &[&Plan]) -> String {
        let file = match self.question.file.as_str() {
            "" if self.input.program.is_bril() => "program.bril",
            "" if self.input.program.has_jumps() => "program.tac",
            "" => "program.while",
            file => file,
        };
        let mut words =
            Vec::from_iter([&["whilec"], command, &[file], options].concat().into_iter().map(shell_word));
        if !self.has_usual_live_out && !options.contains(&"--live-out") {
            words.extend(["--live-out".into(), shell_word(&self.live_out.join(","))]);
        }
        for option in plans.iter().flat_map(|plan| outside_options(&plan.passes())) {
            if !words.contains(&option) {
                words.push(option);
            }
        }
        words.join(" ")
    }
}
