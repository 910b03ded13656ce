//! Runs passes, and writes the result in one of several forms.

use whilec_backend::Native;
use whilec_explore::Meter;
use whilec_frontend::{Form, Program, Source, Var};
use whilec_report::{pipeline_page, program};
use whilec_transform::internal::to_ssa;
use whilec_verify::{Verdict, compare};

use crate::host::Context;
use crate::input::{Input, note_nothing_live, state_variables};
use crate::optimizer::{Watch, note_if_unobserved, optimize};
use crate::{Answer, Failure, Outcome, Plan, Reports};

const SSA_IS_TOO_LARGE: &str = "the SSA form of this program is too large";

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
    /// Bril as text, in pruned SSA form with `set` and `get`.
    BrilSsa,
    /// Quadruples, laid out as those of the source, if it has any.
    Quadruples,
    /// The IR of Nanjing University's compiler lab.
    Nanjing,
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
        if matches!(
            self.emit,
            Emit::C | Emit::Llvm | Emit::Bril | Emit::BrilJson | Emit::BrilSsa | Emit::Nanjing
        ) && !input.program.prints()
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
        let verifies = self.reports.verify || context.setup.verifies;
        if let Emit::Quadruples | Emit::Nanjing = self.emit {
            let text = self.write_for_lab(context, &input, &history.program, verifies)?;
            return Ok(Answer { page, ..Answer::of(text) });
        }
        let lowered = match self.emit {
            _ if input.program.is_bril() => None,
            Emit::Tac => Some(("three-address code", history.program.to_three_address())),
            Emit::Bril | Emit::BrilJson | Emit::BrilSsa => {
                let lowered = history.program.to_bril(&input.program, &shown(&input, &history.program));
                Some(("Bril", lowered.map_err(|error| input.failure(context, &error))?))
            }
            _ => None,
        };
        let (mut result, mut labels) = (history.program, labels);
        if let Some((form, lowered)) = lowered {
            // Bril shows live-out values by printing them, which the original does not do.
            if verifies && (self.emit == Emit::Tac || input.program.prints()) {
                verify_lowering(context, [&result, &lowered], form, self.reports.verify)?;
            }
            (result, labels) = (lowered, self.labels == Some(true));
        }
        if self.emit == Emit::BrilSsa {
            let in_ssa = to_ssa(&result).ok_or(Failure::fault(SSA_IS_TOO_LARGE))?;
            for name in result.bodies().filter(|body| body.speculates()).filter_map(Program::procedure_name) {
                context.note(&format!("`@{name}` speculates, so it is not put into SSA form"));
            }
            if verifies {
                verify_lowering(context, [&result, &in_ssa], "SSA form", self.reports.verify)?;
            }
            result = in_ssa;
        }
        if matches!(self.emit, Emit::C | Emit::Llvm)
            && let Some(refusal) = Native::refusal(&result)
        {
            return Err(input.failure(context, &refusal));
        }
        Ok(Answer { page, ..Answer::of(self.emit.write(&input, &result, labels)?) })
    }

    /// `result` as quadruples or as Nanjing's IR.
    fn write_for_lab(
        &self,
        context: &mut Context<'_>,
        input: &Input,
        result: &Program,
        verifies: bool,
    ) -> Outcome<String> {
        // Nanjing's IR reads its inputs and prints its live-out values, which the original does not do.
        let (form, written, does_the_same) = if self.emit == Emit::Nanjing {
            let shown = shown(input, result);
            let inputs = input.program.input_names(&shown);
            let written = result.to_nanjing(&inputs, &shown);
            if written.is_ok() && !inputs.is_empty() {
                context.note(&format!(
                    "Nanjing's IR has no inputs, so the result first reads {}",
                    inputs.join(", ")
                ));
            }
            ("Nanjing's IR", written, inputs.is_empty() && result.live_out().is_empty())
        } else {
            ("quadruples", result.to_quadruples(), true)
        };
        let text = written.map_err(|error| input.failure(context, &error))?;
        if verifies && does_the_same {
            let unreadable =
                |errors| Failure::fault(format!("the lowering to {form} cannot be read again: {errors}"));
            let mut lowered = Program::from_text(&text).map_err(unreadable)?;
            lowered.set_live_out(result.live_out().iter().map(|&var| result.name(var)));
            verify_lowering(context, [result, &lowered], form, self.reports.verify)?;
        }
        Ok(text)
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
            Emit::Same | Emit::While | Emit::Tac | Emit::Bril | Emit::BrilJson | Emit::BrilSsa => {
                result.to_text(labels)
            }
            Emit::Quadruples | Emit::Nanjing => unreachable!("these are written before"),
            Emit::Json => program::json(&input.source, result),
            Emit::Dot => program::dot(result),
            Emit::Latex => program::latex(result, labels),
            Emit::C => native().to_c(),
            Emit::Llvm => native().to_llvm(),
            Emit::Ssa => program::ssa(result).ok_or(Failure::fault(SSA_IS_TOO_LARGE))?,
        })
    }
}
