//! `whilec analyze`: the table of one analysis.

use whilec_analysis::{CATALOG, Entry, Options, Solver, TableError};
use whilec_frontend::closest;

use crate::args::{self, Analyze, Start, TableFormat};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::optimizer::{self, Plan};
use crate::render::analysis::{View, steps_left_out};
use crate::render::grid::{Grid, markdown};
use crate::render::latex;

pub fn run(context: &mut Context<'_>, args: Analyze) -> Outcome {
    let entry = Entry::find(&args.name).ok_or_else(|| unknown_analysis(&args.name))?;
    let options = options(&args)?;
    let plan = Plan::parse(context, &args.passes)?;
    let input = Input::load(context, &args.file, &args.live_out)?;
    let program = optimizer::apply(context, &input, plan)?;
    let table = entry.tabulate(&program, &options).map_err(|error| {
        let help = match error {
            TableError::TooManyPaths { .. } => "the fixed point of `--solver worklist` always exists",
            _ => "try `--basic-blocks`, or a smaller program",
        };
        Failure::fault(format!("{error}; {help}"))
    })?;
    let not_sets =
        || Failure::usage(format!("--bits shows sets, and the states of `{}` are not sets", entry.name));
    let legend = args.bits.then(|| table.universe.as_deref().ok_or_else(not_sets)).transpose()?;
    let view = View { program: &program, entry, options: &options, table: &table, legend };

    let (caption, trace) = (view.caption(), table.trace.as_ref());
    // The lines of `above`, then the steps, the fixed point and the count of steps.
    let document = |above: &[String], line: &dyn Fn(&str) -> String, table: &dyn Fn(&Grid) -> String| {
        let mut text: String = above.iter().map(|text| line(text)).collect();
        text.extend(trace.map(|trace| view.trace(trace, line, table) + &line("fixed point")));
        text += &table(&view.grid("\n"));
        text + &trace.map(|trace| line(&view.trace_summary(trace))).unwrap_or_default()
    };
    let text = match args.format {
        TableFormat::Table => {
            document(&caption, &|text| format!("{text}\n"), &|grid| grid.to_terminal(context.width))
        }
        TableFormat::Json => view.json(),
        TableFormat::Csv => {
            let on_trace =
                trace.map(|trace| steps_left_out(trace).into_iter().chain([view.trace_summary(trace)]));
            caption
                .into_iter()
                .skip(1)
                .chain(on_trace.into_iter().flatten())
                .for_each(|line| context.note(&line));
            view.csv()
        }
        TableFormat::Markdown => {
            let paragraph = |text: &str| format!("\n{}\n\n", markdown(text));
            let notes = caption[1..].iter().map(|line| format!("\n{}\n", markdown(line)));
            let text = document(&[], &paragraph, &Grid::to_markdown);
            std::iter::once(format!("{}\n", text.trim())).chain(notes).collect()
        }
        TableFormat::Latex => document(&caption, &latex::paragraph, &Grid::to_latex),
        TableFormat::Dot => view.dot(),
    };
    Ok(context.print(&text)?)
}

fn options(args: &Analyze) -> Outcome<Options> {
    if args.start.is_some() && args.name != "const" {
        return Err(Failure::usage("--start is only for `const`"));
    }
    if args.trace && args.solver == args::Solver::Mop {
        return Err(Failure::usage(
            "--trace shows the way to a fixed point: use it with `worklist` or `round-robin`",
        ));
    }
    let mut options = Options::default();
    options.solver = match args.solver {
        args::Solver::Worklist => Solver::Worklist,
        args::Solver::RoundRobin => Solver::RoundRobin,
        args::Solver::Mop => Solver::Mop,
    };
    (options.basic_blocks, options.trace, options.start_undef) =
        (args.basic_blocks, args.trace, args.start == Some(Start::Undef));
    Ok(options)
}

fn unknown_analysis(name: &str) -> Failure {
    let names: Vec<&str> = CATALOG.iter().map(|entry| entry.name).collect();
    let by_title = || {
        CATALOG
            .iter()
            .find(|entry| name.get(..4).is_some_and(|start| entry.title.contains(start)))
            .map(|entry| entry.name)
    };
    let guess = closest(name, names.iter().copied()).or_else(by_title);
    let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
    Failure::usage(format!(
        "there is no analysis `{name}`{suggestion} (the analyses are {})",
        names.join(", ")
    ))
}
