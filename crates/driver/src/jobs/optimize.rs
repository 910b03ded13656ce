//! Runs passes, and writes the result in one of several forms.

use whilec_backend::Native;
use whilec_explore::Meter;
use whilec_frontend::{Form, Program, Source, Var};
use whilec_report::{pipeline_page, program};
use whilec_verify::{Verdict, compare};

use crate::host::Context;
use crate::input::{Input, note_nothing_live, state_variables};
use crate::optimizer::{Watch, note_if_unobserved, optimize};
use crate::{Answer, Failure, Outcome, Plan, Reports};

/// The form that a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// The form of the source.
    #[default]
    Same,
    /// Canonical text.
    While,
    /// Three-address code.
    Tac,
    /// Bril as text.
    Bril,
    /// Bril as JSON.
    BrilJson,
    /// Its blocks and edges as JSON.
    Json,
    /// Its flow graph for Graphviz.
    Dot,
    /// As the textbook sets it.
    Latex,
    /// C.
    C,
    /// LLVM IR.
    Llvm,
    /// Basic blocks in pruned SSA form. It is for reading, and whilec does not read it.
    Ssa,
}

/// The job of [`Request::Optimize`](crate::Request::Optimize).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Optimize {
    /// The passes.
    pub plan: Plan,
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Whether to show labels. By default, they are shown if the source has any.
    pub labels: Option<bool>,
    /// The form of the result.
    pub emit: Emit,
    /// What to tell of each pass.
    pub reports: Reports,
    /// Whether to make a page that shows each pass.
    pub page: bool,
}

impl Optimize {
    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        let mut input = Input::read(context, source, &self.live_out)?;
        if self.emit == Emit::While && input.program.is_bril() {
            return Err(Failure::usage("Bril cannot be written as WHILE, which has only integers"));
        }
        if self.emit == Emit::Ssa {
            input.require_few_reached_globals(context)?;
        }
        if matches!(self.emit, Emit::C | Emit::Llvm) {
            input.require_main(context)?;
        }
        if matches!(self.emit, Emit::C | Emit::Llvm | Emit::Bril | Emit::BrilJson) && !input.program.prints()
        {
            input.observe_state();
        }
        let pipeline = self.plan.pipeline(context, &input, Meter::of(&input.program))?;
        let labels = input.shows_labels(self.labels);
        let watch =
            Watch { reports: self.reports, labels, keeps_stages: self.page, keeps_remarks: self.page };
        let history = optimize(context, &input, &pipeline, &watch)?;
        if !note_if_unobserved(context, &input, [(&pipeline, &history.program)])
            && self.reports.verify
            && input.is_unobserved()
        {
            note_nothing_live(context, "--verify had no value to compare");
        }
        let page =
            self.page.then(|| pipeline_page(&input.source, &input.program, self.plan.text(), &history));
        let lowered = match self.emit {
            _ if input.program.is_bril() => None,
            Emit::Tac => Some(("three-address code", history.program.to_three_address())),
            Emit::Bril | Emit::BrilJson => {
                let lowered = history.program.to_bril(&input.program, &shown(&input, &history.program));
                Some(("Bril", lowered.map_err(|error| input.failure(context, &error))?))
            }
            _ => None,
        };
        let Some((form, lowered)) = lowered else {
            return Ok(Answer { page, ..Answer::of(self.emit.write(&input, &history.program, labels)?) });
        };
        // Bril shows live-out values by printing them, which the original does not do.
        if (self.reports.verify || context.setup.verifies)
            && (self.emit == Emit::Tac || input.program.prints())
        {
            verify_lowering(context, [&history.program, &lowered], form, self.reports.verify)?;
        }
        Ok(Answer { page, ..Answer::of(self.emit.write(&input, &lowered, self.labels == Some(true))?) })
    }
}

/// The variables whose final values a translation prints.
fn shown(input: &Input, result: &Program) -> Vec<Var> {
    if input.program.prints() { Vec::new() } else { state_variables(result) }
}

fn verify_lowering(
    context: &mut Context<'_>,
    [program, lowered]: [&Program; 2],
    form: &str,
    tells: bool,
) -> Outcome {
    let verdict = match compare(program, lowered) {
        Verdict::Proved => "proved",
        Verdict::Unknown { .. } => "unknown",
        Verdict::Refuted(_) => {
            let failure =
                Failure::fault(format!("the lowering to {form} is refuted, so no result is written"));
            return Err(Failure { is_miscompile: true, ..failure });
        }
    };
    if tells {
        context.host.tell(&format!("verify: the lowering to {form} is {verdict}\n"));
    }
    Ok(())
}

impl Emit {
    /// `result` is what the passes have made of `input`.
    fn write(self, input: &Input, result: &Program, labels: bool) -> Outcome<String> {
        let native = || Native::new(&input.source, result, shown(input, result));
        let is_json = self == Emit::BrilJson || (self == Emit::Same && result.form() == Form::BrilJson);
        Ok(match self {
            _ if is_json && let Some(json) = result.to_bril_json() => json,
            Emit::Same | Emit::While | Emit::Tac | Emit::Bril | Emit::BrilJson => result.to_text(labels),
            Emit::Json => program::json(&input.source, result),
            Emit::Dot => program::dot(result),
            Emit::Latex => program::latex(result, labels),
            Emit::C => native().to_c(),
            Emit::Llvm => native().to_llvm(),
            Emit::Ssa => {
                program::ssa(result).ok_or(Failure::fault("the SSA form of this program is too large"))?
            }
        })
    }
}
