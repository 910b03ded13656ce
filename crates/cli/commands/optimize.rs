//! The main command.

use std::path::Path;

use clap::CommandFactory;
use whilec_explore::Meter;
use whilec_frontend::closest;

use crate::args::{Cli, Emit, Optimize};
use crate::context::Context;
use crate::emit::emit;
use crate::failure::{Failure, Outcome};
use crate::input::{Input, note_nothing_live};
use crate::optimizer::{Plan, Watch, note_if_unobserved, optimize};
use crate::{html, output};

pub fn run(context: &mut Context<'_>, args: Optimize) -> Outcome {
    let plan = Plan::parse(context, &args.passes)?;
    let file = args.file.expect("clap requires a file when there is no command");
    let (result, page) = (args.output.as_deref(), args.html.as_deref());
    output::keep_apart("-o", result.filter(|_| args.emit != Emit::While), &file, "the program")?;
    output::keep_apart("--html", page, &file, "the program")?;
    if let Some(result) = result.filter(|&result| result != "-") {
        output::keep_apart("--html", page, result, "the result of -o")?;
    }
    let mut input =
        Input::load(context, &file, &args.live_out).map_err(|failure| with_command_hint(failure, &file))?;
    if matches!(args.emit, Emit::C | Emit::Llvm) && !input.program.prints() {
        input.observe_state();
    }
    let pipeline = plan.pipeline(context, &input.program, Meter::default())?;
    let (labels, has_page) = (input.shows_labels(&args.labels), args.html.is_some());
    let watch = Watch { reports: args.reports, labels, keeps_stages: has_page, keeps_remarks: has_page };
    let optimized = optimize(context, &input, &pipeline, &watch)?;
    if !note_if_unobserved(context, &input, [(&pipeline, &optimized.program)])
        && args.reports.verify
        && input.is_unobserved()
    {
        note_nothing_live(context, "--verify had no value to compare");
    }
    if let Some(path) = &args.html {
        output::write(context, path, &html::of_pipeline(&input, &args.passes, &optimized))?;
    }
    let text = emit(args.emit, &input, &optimized.program, labels);
    output::write(context, args.output.as_deref().unwrap_or(Path::new("-")), &text)
}

/// A file that does not exist may be a mistyped command.
fn with_command_hint(mut failure: Failure, file: &Path) -> Failure {
    let cli = Cli::command();
    let guess = closest(&file.to_string_lossy(), cli.get_subcommands().map(clap::Command::get_name));
    if let Some(command) = guess.filter(|_| !file.exists()) {
        failure.report +=
            &format!("  help: for the command, write `whilec {command} …`, with its options after it\n");
    }
    failure
}
