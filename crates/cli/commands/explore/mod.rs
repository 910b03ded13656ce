//! `whilec explore`: every program that any order of passes gives.

mod data;
mod report;
mod several;

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use whilec_explore::{Costs, Meter, Metric, Search, Space, explore};
use whilec_frontend::Program;
use whilec_transform::Pipeline;

use super::thread_pool;
use crate::args::{By, Explore, ExploreFormat};
use crate::context::Context;
use crate::failure::Outcome;
use crate::input::Input;
use crate::optimizer::{Watch, note_if_unobserved, optimize};
use crate::{html, output};

/// A shorter search shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

pub fn run(context: &mut Context<'_>, args: Explore) -> Outcome {
    let request = request(context, &args)?;
    let file = match &args.files[..] {
        [file] if !file.is_dir() => file,
        _ => return several::run(context, &args, &request),
    };
    output::keep_apart("--html", args.html.as_deref(), file, "the program")?;
    let input = Input::load(context, file, &args.live_out)?;
    input.values(&args.settings)?;
    let space = search(context, &input.program, &request, args.threads)?;

    let pipeline = space.pipeline(space.best());
    let watch =
        Watch { keeps_stages: args.html.is_some(), keeps_remarks: args.html.is_some(), ..Watch::default() };
    let best = optimize(context, &input, &pipeline, &watch)?;
    note_if_unobserved(context, &input, [(&pipeline, &best.program)]);
    if let Some(path) = &args.html {
        output::write(
            context,
            path,
            &html::of_space(&input, &space, &best, &request.meter, report::answer(&space)),
        )?;
    }
    let text = match args.format {
        ExploreFormat::Table => {
            report::text(&input, &space, &best.program, &request.meter, &args, context.out_painter)?
        }
        ExploreFormat::Json => format!("{}\n", data::json(input.source.name(), &space, &best.program)),
        ExploreFormat::Csv => data::csv(&space),
        ExploreFormat::Dot => data::dot(&space),
    };
    Ok(context.print(&text)?)
}

fn request(context: &Context<'_>, args: &Explore) -> Outcome<Search> {
    let mut request = Search::default();
    request.passes = match &args.passes {
        Some(text) => Pipeline::parse(text, context.passes)?.passes(),
        None => context.passes.to_vec(),
    };
    request.by = match args.by {
        By::Size => Metric::Size,
        By::Steps => Metric::Steps,
        By::Ops => Metric::Ops,
    };
    (request.meter, request.max_programs) = (args.settings.meter(), args.max_programs.map(usize::from));
    Ok(request)
}

fn final_count(space: &Space) -> usize {
    space.ids().filter(|&id| space.is_final(id)).count()
}

/// The built-in pipeline `name`, and the costs of what it makes of `program`.
fn try_usual(name: &str, program: &Program, meter: &Meter) -> Outcome<(Pipeline, Costs)> {
    let (pipeline, mut result) = (name.parse::<Pipeline>()?, program.clone());
    pipeline.run(&mut result)?;
    Ok((pipeline, meter.measure(&result)))
}

/// Searches on a pool of its own, with a progress bar if that takes a while and someone is watching.
pub fn search(
    context: &Context<'_>,
    program: &Program,
    request: &Search,
    threads: Option<u16>,
) -> Outcome<Space> {
    let style = ProgressStyle::with_template("{bar:30} {pos} programs tried, of {len} found so far")
        .expect("the template is valid");
    let (bar, is_watched) = (ProgressBar::hidden().with_style(style), context.is_watched);
    let progress = |tried: usize, found: usize| {
        if is_watched && bar.is_hidden() && bar.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_length(found as u64);
        bar.set_position(tried as u64);
    };
    let space = thread_pool(threads)?.install(|| explore(program, request, progress));
    bar.finish_and_clear();
    Ok(space)
}
