//! `whilec check`: warnings of likely mistakes.

use std::path::Path;

use whilec_analysis::lint;

use super::{conclude, report};
use crate::args::Check;
use crate::context::Context;
use crate::failure::{FAULT, Outcome};
use crate::files;
use crate::input::{Input, note_nothing_live};
use crate::render::plural;

/// How many warnings of one file are shown with their line. The rest get one line each.
const SHOWN_IN_FULL: usize = 50;

pub fn run(context: &mut Context<'_>, args: Check) -> Outcome {
    let mut status = 0;
    for file in files::expand(&args.files)? {
        status = status.max(match check(context, &file, &args) {
            Ok(warnings) if warnings > 0 && args.deny => FAULT,
            Ok(_) => 0,
            Err(failure) => report(context, failure),
        });
    }
    conclude(status)
}

/// Returns the number of warnings.
fn check(context: &mut Context<'_>, file: &Path, args: &Check) -> Outcome<usize> {
    let input = Input::load(context, file, &args.live_out)?;
    let lints = lint(&input.program, &input.source);
    let notes = lints.inputs.iter().filter(|_| args.inputs).map(|(_, note)| note);
    let rendered = lints.warnings.iter().chain(notes).enumerate().map(|(index, diagnostic)| match index {
        ..SHOWN_IN_FULL => diagnostic.render(&input.source, context.err_painter.color),
        _ => diagnostic.render_brief(&input.source),
    });
    context.tell(&rendered.collect::<String>());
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
    Ok(count)
}
