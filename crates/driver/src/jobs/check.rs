//! Warnings of likely mistakes.

use whilec_analysis::lint;
use whilec_frontend::Source;
use whilec_report::words::plural;

use crate::host::Context;
use crate::input::{Input, note_nothing_live};
use crate::{Answer, FAULT, Outcome};

/// How many warnings of one file are shown with their line. The rest get one line each.
const SHOWN_IN_FULL: usize = 50;

/// The job of [`Request::Check`](crate::Request::Check). Its warnings are told to the host.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Check {
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Whether a warning makes the status [`FAULT`].
    pub deny: bool,
    /// Whether to point out the inputs too.
    pub inputs: bool,
}

impl Check {
    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        let input = Input::read(context, source, &self.live_out)?;
        input.require_analysable(context)?;
        let lints = lint(&input.program, &input.source);
        let notes = lints.inputs.iter().filter(|_| self.inputs).map(|(_, note)| note);
        let rendered =
            lints.warnings.iter().chain(notes).enumerate().map(|(index, diagnostic)| match index {
                ..SHOWN_IN_FULL => diagnostic.render(&input.source, context.has_color()),
                _ => diagnostic.render_brief(&input.source),
            });
        let text: String = rendered.collect();
        context.host.tell(&text);
        if lints.has_unused && input.is_unobserved() {
            note_nothing_live(context, "no result counts as used");
        }
        let count = lints.warnings.len() + input.warnings;
        if count > 0 {
            let names: Vec<&str> =
                lints.inputs.iter().take(12).map(|&(var, _)| input.program.name(var)).collect();
            let more = if lints.inputs.len() > names.len() { ", …" } else { "" };
            let inputs = if names.is_empty() {
                String::new()
            } else {
                format!("; taken for inputs, since nothing assigns them first: {}{more}", names.join(", "))
            };
            context.note(&format!("{}: {}{inputs}", input.source.name(), plural(count, "warning")));
        }
        Ok(Answer { status: if count > 0 && self.deny { FAULT } else { 0 }, ..Answer::default() })
    }
}
