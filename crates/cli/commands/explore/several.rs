//! `whilec explore` on several files: a row for each, and the pipeline that is best over all.

use std::path::Path;

use serde_json::json;
use whilec_explore::{Search, Space, best_overall};
use whilec_frontend::Program;

use super::{data, final_count, search, try_usual};
use crate::args::{Explore, ExploreFormat};
use crate::commands::{conclude, report};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::files;
use crate::input::Input;
use crate::optimizer::note_if_unobserved;
use crate::render::grid::Grid;
use crate::render::{self, cost_cells, plural};

const COLUMNS: [&str; 11] = [
    "file",
    "programs",
    "final",
    "closed",
    "none",
    "cse,cp,dce",
    "default",
    "size",
    "steps",
    "ops",
    "best pipeline",
];

pub fn run(context: &mut Context<'_>, args: &Explore, request: &Search) -> Outcome {
    if args.html.is_some() || args.format == ExploreFormat::Dot {
        return Err(Failure::usage("--html and --format dot show one file; name just one"));
    }
    let (mut grid, mut spaces, mut status, mut has_noted) = (Grid::new(COLUMNS), Vec::new(), 0, false);
    for file in files::expand(&args.files)? {
        let name = file.to_string_lossy();
        match explore_file(context, &file, args, request, &mut has_noted) {
            Ok((space, best_program, cells)) => {
                grid.push([name.to_string()].into_iter().chain(cells));
                if args.format == ExploreFormat::Json {
                    writeln!(context.out, "{}", data::json(&name, &space, &best_program))?;
                }
                spaces.push(space);
            }
            Err(failure) => {
                let cause = anstream::adapter::strip_str(failure.report.lines().next().unwrap_or_default())
                    .to_string();
                status = status.max(report(context, failure));
                grid.push(
                    [name.to_string()]
                        .into_iter()
                        .chain(vec![String::new(); COLUMNS.len() - 2])
                        .chain([cause.clone()]),
                );
                if args.format == ExploreFormat::Json {
                    let line = json!({ "file": name, "error": cause.trim_start_matches("error: ") });
                    writeln!(context.out, "{line}")?;
                }
            }
        }
    }
    let summary = summary(&spaces);
    match args.format {
        ExploreFormat::Table => {
            let key = format!(
                "Under none, cse,cp,dce and default is their {}; size, steps and ops are those of the best.",
                request.by.name()
            );
            context.print(&format!("{}\n{key}\n{summary}", grid.to_plain()))?;
        }
        ExploreFormat::Csv => context.print(&grid.to_csv())?,
        _ => {}
    }
    if args.format != ExploreFormat::Table {
        context.tell(&summary);
    }
    conclude(status)
}

fn explore_file(
    context: &mut Context<'_>,
    file: &Path,
    args: &Explore,
    request: &Search,
    has_noted: &mut bool,
) -> Outcome<(Space, Program, Vec<String>)> {
    let input = Input::load(context, file, &args.live_out)?;
    let space = search(context, &input.program, request, args.threads)?;
    let (best, pipeline) = (space.best(), space.pipeline(space.best()));
    let best_program = space.program(best);
    *has_noted = *has_noted || note_if_unobserved(context, &input, [(&pipeline, &best_program)]);

    let mut cells = vec![
        space.count().to_string(),
        final_count(&space).to_string(),
        if space.is_closed() { "yes" } else { "no" }.to_string(),
    ];
    for usual in &COLUMNS[4..7] {
        let (_, costs) = try_usual(usual, &input.program, &request.meter)?;
        cells.push(request.by.key(costs)[0].to_string());
    }
    cells.extend(cost_cells(space.costs(best)).into_iter().chain([pipeline.to_string()]));
    Ok((space, best_program, cells))
}

fn summary(spaces: &[Space]) -> String {
    let Some(overall) = best_overall(spaces) else { return String::new() };
    let claim = if overall.is_optimal { "Best single pipeline" } else { "Best single pipeline found" };
    let (files, total) = (plural(spaces.len(), "file"), render::costs(overall.total));
    format!(
        "{claim} over {files}: {}\nIts totals are {total}, and it gives the best program for {} of them.\n",
        overall.pipeline, overall.best_for
    )
}
