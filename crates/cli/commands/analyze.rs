//! `whilec analyze`: the table of one analysis.

use whilec_analysis::{CATALOG, Entry, Options, Solver, TableError};
use whilec_frontend::closest;

use crate::args::{self, Analyze, Start, TableFormat};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::optimizer::{self, Plan};
use crate::render::analysis::View;
use crate::render::grid::markdown;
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

    let caption = |line: fn(&str) -> String| view.caption().iter().map(|text| line(text)).collect::<String>();
    let plain = |text: &str| format!("{text}\n");
    let (steps, summary) = table
        .trace
        .as_ref()
        .map(|trace| (view.trace(trace, context.width), view.trace_summary(trace)))
        .unwrap_or_default();
    if !matches!(args.format, TableFormat::Table | TableFormat::Json) {
        context.tell(&format!("{steps}{summary}"));
    }
    let text = match args.format {
        TableFormat::Table => {
            let heading = if steps.is_empty() { "" } else { "fixed point\n" };
            context.print(&format!("{}{steps}{heading}", caption(plain)))?;
            view.grid("\n").to_terminal(context.width) + &summary
        }
        TableFormat::Json => view.json(),
        TableFormat::Csv => {
            view.caption().iter().skip(1).for_each(|line| context.note(line));
            view.grid("; ").to_csv()
        }
        TableFormat::Markdown => {
            let notes: String =
                view.caption().iter().skip(1).map(|line| format!("\n{}\n", markdown(line))).collect();
            view.grid("\n").to_markdown() + &notes
        }
        TableFormat::Latex => caption(latex::paragraph) + &view.grid("\n").to_latex(),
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
