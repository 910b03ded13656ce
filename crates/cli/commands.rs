//! From arguments to requests, and from answers to files and streams.

use std::num::NonZero;
use std::path::Path;

use clap::CommandFactory;
use whilec_driver::{
    self as driver, Answer, Emit, Failure, Host, Outcome, Plan, Report, Request, Setup, answer,
};
use whilec_explore::Metric;
use whilec_frontend::Form;
use whilec_frontend::words::{closest, plural};
use whilec_report::Format;
use whilec_transform::Pass;

use crate::args::{self, Cli, Goal, Job};
use crate::files::{self, read_all, read_source};
use crate::output::{self, is_standard_output, keep_apart, spare_programs, spare_programs_by_name};
use crate::terminal::{Terminal, conclude};

/// In a case of `whilec test`: the limits on steps when none is given, and the highest that can be.
const CASE_STEPS: u64 = 1_000_000;
const BRIL_CASE_STEPS: u64 = 200_000_000;
const MAX_CASE_STEPS: u64 = 1_000_000_000;

/// A comparison of so many pipelines shows each distinct program once.
const MANY_PIPELINES: usize = 4;

/// How many programs `verify` generates if it is given neither a number nor a file.
const USUAL_GENERATED: u32 = 100;

pub fn optimize(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Optimize) -> Outcome {
    let mut job = driver::Optimize::default();
    job.plan = plan(setup, &args.passes, &args.goal, &[])?;
    (job.live_out, job.labels, job.emit) =
        (args.live_out.names, args.labels.choice(), args.emit.unwrap_or_default());
    (job.reports.explain, job.reports.detail, job.reports.print_changed) =
        (args.explain.is_some(), args.explain.unwrap_or_default(), args.print_changed);
    (job.reports.stats, job.reports.verify, job.page) = (args.stats, args.verify, args.html.is_some());

    note_unused(terminal, setup, &job.plan.passes());
    let file = args.file.expect("clap requires a file when there is no command");
    let (result, page) = (args.output.as_deref(), args.html.as_deref());
    keep_apart("-o", result.filter(|_| !matches!(job.emit, Emit::Same | Emit::While)), &file, "the program")?;
    keep_apart("--html", page, &file, "the program")?;
    if let Some(result) = result.filter(|&result| result != "-") {
        keep_apart("--html", page, result, "the result of -o")?;
    }
    match job.emit {
        Emit::Same
        | Emit::While
        | Emit::Tac
        | Emit::Bril
        | Emit::BrilJson
        | Emit::BrilSsa
        | Emit::Quadruples
        | Emit::Nanjing => {}
        Emit::Ssa => spare_programs_by_name("-o", result)?,
        _ => spare_programs("-o", result)?,
    }
    spare_programs("--html", page)?;
    let source = read_source(terminal, &file).map_err(|failure| with_command_hint(failure, &file))?;
    let answer = answer(Request::Optimize(source, job), setup, terminal)?;
    deliver(terminal, answer, result, page)
}

fn plan(setup: &Setup, text: &str, goal: &Goal, costs: &[Metric]) -> Outcome<Plan> {
    Ok(plans(setup, &[text.into()], goal, costs)?.remove(0))
}

/// A limit needs a `best` among the pipelines, or it would be ignored.
fn plans(setup: &Setup, texts: &[String], goal: &Goal, costs: &[Metric]) -> Outcome<Vec<Plan>> {
    let plan = |text: &String| {
        Ok(Plan::parse(text, setup)?.by(goal.by.unwrap_or_default()).under(goal.criteria(costs)))
    };
    let plans: Vec<Plan> = texts.iter().map(plan).collect::<Outcome<_>>()?;
    if !goal.limits.is_empty() && !plans.iter().any(Plan::is_search) {
        return Err(Failure::usage(
            "--limit is for a search; use it with the pipeline `best` or `best(all)`, or with `explore`",
        ));
    }
    Ok(plans)
}

/// Points out that there are outside passes, if none of them is `used`.
fn note_unused(terminal: &mut Terminal<'_>, setup: &Setup, used: &[Pass]) {
    let is_outside = |pass: &&Pass| pass.command().is_some();
    if let Some(name) = setup.passes.iter().find(is_outside).map(Pass::name)
        && !used.iter().any(|pass| is_outside(&pass))
        && terminal.case_folder.is_none()
    {
        terminal.tell(&format!(
            "note: `{name}` is not used; name it in --passes, or search with `all` or `best(all)`\n"
        ));
    }
}

/// A file that does not exist may be a mistyped command.
fn with_command_hint(mut failure: Failure, file: &Path) -> Failure {
    let cli = Cli::command();
    let guess = closest(
        &file.to_string_lossy(),
        cli.get_subcommands().filter(|command| !command.is_hide_set()).map(clap::Command::get_name),
    );
    if let Some(command) = guess.filter(|_| !file.exists()) {
        failure.report +=
            &format!("  help: for the command, write `whilec {command} …`, with its options after it\n");
    }
    failure
}

pub fn list(terminal: &mut Terminal<'_>, setup: &Setup) -> Outcome {
    let answer = answer(Request::List, setup, terminal)?;
    deliver(terminal, answer, None, None)
}

pub fn exercise(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Exercise) -> Outcome {
    let mut job = match (&args.passes, &args.analysis) {
        (Some(passes), _) => driver::Exercise::on_passes(passes, setup)?,
        (_, name) => driver::Exercise::on_analysis(name.as_deref().expect("clap requires one of the two"))?,
    };
    (job.count, job.seed, job.size) = (args.count, args.seed, args.size.map(usize::from));
    (job.has_jumps, job.format) = (args.form == "tac", args.format);
    let answer = answer(Request::Exercise(job), setup, terminal)?;
    output::write_new(&args.output, &answer.files)?;
    terminal.print(&format!("{}: {}", args.output.display(), answer.text))
}

pub fn job(terminal: &mut Terminal<'_>, setup: &Setup, job: Job) -> Outcome {
    let page = job.page().map(Path::to_path_buf);
    let request = match job {
        Job::Run(args) => run(terminal, setup, args)?,
        Job::Analyze(args) => analyze(terminal, setup, args)?,
        Job::Check(args) => return check(terminal, setup, args),
        Job::Compare(args) => compare(terminal, setup, args)?,
        Job::Explore(args) => explore(terminal, setup, args)?,
        Job::Equiv(args) => equiv(terminal, args)?,
        Job::Grade(args) => grade(terminal, setup, args)?,
        Job::Verify(args) => verify(terminal, setup, args)?,
    };
    spare_programs("--html", page.as_deref())?;
    let answer = answer(request, setup, terminal)?;
    deliver(terminal, answer, None, page.as_deref())
}

fn deliver(
    terminal: &mut Terminal<'_>,
    answer: Answer,
    result: Option<&Path>,
    page: Option<&Path>,
) -> Outcome {
    if let Some((path, page)) = page.zip(answer.page) {
        output::write(terminal, path, &page)?;
    }
    let result = result.unwrap_or(Path::new("-"));
    if page.is_some_and(is_standard_output) && is_standard_output(result) {
        terminal.tell(&answer.text);
    } else {
        output::write(terminal, result, &answer.text)?;
    }
    conclude(answer.status)
}

fn run(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Run) -> Outcome<Request> {
    let mut job = driver::Run::default();
    job.plan = plan(setup, &args.passes, &args.goal, &args.columns.costs)?;
    (job.live_out, job.values) = (args.live_out.names, args.settings.values());
    (job.default, job.state, job.counts) = (args.default, args.state, args.counts);
    job.stats = args.stats || !args.columns.costs.is_empty();
    (job.profile, job.arguments, job.usual_arguments) =
        (args.profile, args.arguments, args.settings.usual_arguments);
    let source = read_source(terminal, &args.file)?;
    let usual_limit = if Form::of(source.text()).is_bril() { BRIL_CASE_STEPS } else { CASE_STEPS };
    job.max_steps = match terminal.case_folder {
        Some(_) => Some(args.max_steps.unwrap_or(usual_limit).min(MAX_CASE_STEPS)),
        None => args.max_steps,
    };
    Ok(Request::Run(source, job))
}

fn analyze(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Analyze) -> Outcome<Request> {
    let mut job = driver::Analyze::new(&args.name)?;
    if let Some(start) = &args.start {
        job.start_at(start)?;
    }
    (job.options.solver, job.options.trace, job.options.basic_blocks) =
        (args.solver, args.trace, args.basic_blocks);
    (job.live_out, job.bits, job.format) = (args.live_out.names, args.bits, args.format);
    (job.options.order, job.options.wrap, job.equations) =
        (args.order.unwrap_or_default(), args.wrap, args.equations);
    job.plan = plan(setup, &args.passes, &args.goal, &[])?;
    if args.file == Path::new("-") && args.check.as_ref() == Some(&args.file) {
        return Err(Failure::usage("only one of the program and the table can come from standard input"));
    }
    keep_apart("--html", args.html.as_deref(), &args.file, "the program")?;
    job.page = args.html.is_some();
    // Stored snapshots have only the count of the cells that differ.
    job.counts_slips = terminal.case_folder.is_none();
    let is_folder = |path: &Path| terminal.case_folder.is_none() && path.is_dir();
    if let Some(tables) = args.check.as_ref().filter(|tables| is_folder(tables) || is_folder(&args.file)) {
        let tables = files::read_submissions(terminal, std::slice::from_ref(tables), &args.file)?;
        return Ok(match args.file.is_dir() {
            true => Request::CheckVariants(read_all(terminal, files::expand(&[args.file])?), tables, job),
            false => Request::CheckTables(read_source(terminal, &args.file)?, tables, job),
        });
    }
    job.check = args.check.map(|table| files::read_table(terminal, &table)).transpose()?;
    Ok(Request::Analyze(read_source(terminal, &args.file)?, job))
}

fn check(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Check) -> Outcome {
    let mut job = driver::Check::default();
    (job.live_out, job.deny, job.inputs) = (args.live_out.names, args.deny, args.inputs);
    let mut status = 0;
    for file in files::expand(&args.files)? {
        let request = read_source(terminal, &file).map(|source| Request::Check(source, job.clone()));
        let outcome = request.and_then(|request| answer(request, setup, terminal));
        status = status.max(outcome.map_or_else(|failure| terminal.report(&failure), |answer| answer.status));
    }
    conclude(status)
}

fn compare(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Compare) -> Outcome<Request> {
    let mut job = driver::Compare::default();
    let is_file = |word: &&String| {
        let path = Path::new(word);
        terminal.case_folder.is_none()
            && Plan::parse(word, setup).is_err()
            && (path.exists() || files::is_named_as_program(path))
    };
    let (further, pipelines) = args.pipelines.split_at(args.pipelines.iter().take_while(is_file).count());
    if pipelines.is_empty() {
        return Err(Failure::usage(
            "the pipelines are missing; give them after the files, as in `none default`",
        ));
    }
    job.plans = plans(setup, pipelines, &args.goal, &args.columns.costs)?;
    (job.criteria, job.by, job.why) = (args.goal.criteria(&args.columns.costs), args.goal.by, args.why);
    // Stored snapshots have a column for each pipeline.
    job.distinct = args.distinct || (pipelines.len() >= MANY_PIPELINES && terminal.case_folder.is_none());
    job.arguments = args.settings.usual_arguments.clone();
    (job.live_out, job.values, job.labels) =
        (args.live_out.names, args.settings.values(), args.labels.choice());
    (job.format, job.page, job.verify) = (args.format, args.html.is_some(), args.verify);
    if !further.is_empty() || (args.file.is_dir() && terminal.case_folder.is_none()) {
        let paths = Vec::from_iter([args.file.clone()].into_iter().chain(further.iter().map(Into::into)));
        let files = files::expand(&paths)?;
        files.iter().try_for_each(|file| keep_apart("--html", args.html.as_deref(), file, "a program"))?;
        let title =
            if further.is_empty() { args.file.to_string_lossy().into() } else { plural(files.len(), "file") };
        return Ok(Request::CompareAll(title, read_all(terminal, files), job));
    }
    if job.plans.len() < 2 {
        return Err(Failure::usage("one file needs two or more pipelines to compare, as in `none default`"));
    }
    keep_apart("--html", args.html.as_deref(), &args.file, "the program")?;
    Ok(Request::Compare(read_source(terminal, &args.file)?, job))
}

fn explore(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Explore) -> Outcome<Request> {
    let mut job = driver::Explore::default();
    if args.passes.is_none() {
        note_unused(terminal, setup, &[]);
    }
    let is_sample = args.report == Some(Report::Sample);
    if (args.orders.is_some() || args.repeat.is_some()) && !is_sample {
        return Err(Failure::usage("--orders and --repeat are for --report sample"));
    } else if args.seed.is_some() && args.report.is_none() {
        return Err(Failure::usage("--seed is for a --report; the search itself always goes the same way"));
    }
    job.passes = match args.passes.as_deref().map(str::trim) {
        // An order has each pass once, and not once for each value of its parameter.
        Some("all") if is_sample || args.report == Some(Report::Pairs) => Some(setup.passes.to_vec()),
        text => text.map(|text| setup.select(text)).transpose()?,
    };
    (job.by, job.criteria) = (args.goal.by.unwrap_or_default(), args.goal.criteria(&args.columns.costs));
    [job.orders, job.repeat] = [args.orders, args.repeat].map(|count| NonZero::new(count?.into()));
    // Of a search, only the groups are one table.
    let implied = matches!(args.format, Format::Markdown | Format::Latex).then_some(Report::Groups);
    (job.report, job.seed) = (args.report.or(implied), args.seed.unwrap_or(0));
    (job.live_out, job.values, job.labels) =
        (args.live_out.names, args.settings.values(), args.labels.choice());
    (job.max_programs, job.format, job.page) =
        (args.max_programs.map(usize::from), args.format, args.html.is_some());
    (job.arguments, terminal.threads) = (args.settings.usual_arguments, args.threads);
    if let [file] = &args.files[..]
        && !file.is_dir()
    {
        keep_apart("--html", args.html.as_deref(), file, "the program")?;
        return Ok(Request::Explore(read_source(terminal, file)?, job));
    }
    let files = files::expand(&args.files)?;
    files.iter().try_for_each(|file| keep_apart("--html", args.html.as_deref(), file, "a program"))?;
    Ok(Request::ExploreAll(read_all(terminal, files), job))
}

fn equiv(terminal: &mut Terminal<'_>, args: args::Equiv) -> Outcome<Request> {
    if args.a == Path::new("-") && args.a == args.b {
        return Err(Failure::usage("only one of the two programs can come from standard input"));
    }
    let mut job = driver::Equiv::default();
    (job.live_out, job.format) = (args.live_out.names, args.format);
    match [&args.a, &args.b].map(|path| terminal.case_folder.is_none() && path.is_dir()) {
        [true, true] => return Ok(Request::EquivAll(files::read_pairs(terminal, [&args.a, &args.b])?, job)),
        [false, false] => {}
        _ => {
            return Err(Failure::usage(
                "equiv takes two files, or two folders; for one program against many, use `grade`",
            ));
        }
    }
    Ok(Request::Equiv([read_source(terminal, &args.a)?, read_source(terminal, &args.b)?], job))
}

fn grade(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Grade) -> Outcome<Request> {
    let mut job = driver::Grade::default();
    (job.live_out, job.format) = (args.live_out.names, args.format);
    job.plan = args.passes.map(|passes| Plan::parse(&passes, setup)).transpose()?;
    if args.exercise.is_dir() && terminal.case_folder.is_none() {
        let variants = read_all(terminal, files::expand(std::slice::from_ref(&args.exercise))?);
        return Ok(Request::GradeAll(
            variants,
            files::read_submissions(terminal, &args.submissions, &args.exercise)?,
            job,
        ));
    }
    let exercise = read_source(terminal, &args.exercise)?;
    Ok(Request::Grade(exercise, files::read_submissions(terminal, &args.submissions, &args.exercise)?, job))
}

fn verify(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Verify) -> Outcome<Request> {
    let outside = Vec::from_iter(args.outside.external.iter().map(|definition| definition.name.as_str()));
    let usual = if outside.is_empty() { "default".into() } else { outside.join(",") };
    let mut job = driver::Verify::default();
    job.plan = Plan::parse(&args.passes.unwrap_or(usual), setup)?;
    note_unused(terminal, setup, &job.plan.passes());
    job.generate = args.generate.unwrap_or(if args.paths.is_empty() { USUAL_GENERATED } else { 0 });
    (job.live_out, job.form, job.seed, job.format) = (args.live_out.names, args.form, args.seed, args.format);
    let files = match args.paths.is_empty() {
        true if job.generate == 0 => {
            return Err(Failure::usage("there is nothing to verify; name a file, or generate some"));
        }
        true => Vec::new(),
        false => files::expand(&args.paths)?,
    };
    Ok(Request::Verify(read_all(terminal, files), job))
}
