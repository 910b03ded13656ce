//! From arguments to requests, and from answers to files and streams.

use std::path::Path;

use clap::CommandFactory;
use whilec_driver::{self as driver, Answer, Emit, Failure, Host, Outcome, Plan, Request, Setup, answer};
use whilec_frontend::Form;
use whilec_frontend::words::closest;

use crate::args::{self, Cli, Job};
use crate::files::{self, read_all, read_source};
use crate::output::{self, is_standard_output, keep_apart, spare_programs, spare_programs_by_name};
use crate::terminal::{Terminal, conclude};

/// In a case of `whilec test`: the limits on steps when none is given, and the highest that can be.
const CASE_STEPS: u64 = 1_000_000;
const BRIL_CASE_STEPS: u64 = 200_000_000;
const MAX_CASE_STEPS: u64 = 1_000_000_000;

pub fn optimize(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Optimize) -> Outcome {
    let mut job = driver::Optimize::default();
    job.plan = Plan::parse(&args.passes, setup)?.by(args.goal.by);
    (job.live_out, job.labels, job.emit) =
        (args.live_out.names, args.labels.choice(), args.emit.unwrap_or_default());
    (job.reports.explain, job.reports.print_changed) = (args.explain, args.print_changed);
    (job.reports.stats, job.reports.verify, job.page) = (args.stats, args.verify, args.html.is_some());

    let file = args.file.expect("clap requires a file when there is no command");
    let (result, page) = (args.output.as_deref(), args.html.as_deref());
    keep_apart("-o", result.filter(|_| !matches!(job.emit, Emit::Same | Emit::While)), &file, "the program")?;
    keep_apart("--html", page, &file, "the program")?;
    if let Some(result) = result.filter(|&result| result != "-") {
        keep_apart("--html", page, result, "the result of -o")?;
    }
    match job.emit {
        Emit::Same | Emit::While | Emit::Tac | Emit::Bril | Emit::BrilJson | Emit::BrilSsa => {}
        Emit::Ssa => spare_programs_by_name("-o", result)?,
        _ => spare_programs("-o", result)?,
    }
    spare_programs("--html", page)?;
    let source = read_source(terminal, &file).map_err(|failure| with_command_hint(failure, &file))?;
    let answer = answer(Request::Optimize(source, job), setup, terminal)?;
    deliver(terminal, answer, result, page)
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

pub fn job(terminal: &mut Terminal<'_>, setup: &Setup, job: Job) -> Outcome {
    let page = job.page().map(Path::to_path_buf);
    let request = match job {
        Job::Run(args) => run(terminal, setup, args)?,
        Job::Analyze(args) => analyze(terminal, setup, args)?,
        Job::Check(args) => return check(terminal, setup, args),
        Job::Compare(args) => compare(terminal, setup, args)?,
        Job::Explore(args) => explore(terminal, setup, args)?,
        Job::Equiv(args) => equiv(terminal, args)?,
        Job::Grade(args) => grade(terminal, args)?,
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
    job.plan = Plan::parse(&args.passes, setup)?.by(args.goal.by);
    (job.live_out, job.values) = (args.live_out.names, args.settings.values());
    (job.default, job.state, job.stats) = (args.default, args.state, args.stats);
    (job.profile, job.arguments) = (args.profile, args.arguments);
    let source = read_source(terminal, &args.file)?;
    let usual_limit = if Form::of(source.text()) == Form::While { CASE_STEPS } else { BRIL_CASE_STEPS };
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
    job.plan = Plan::parse(&args.passes, setup)?.by(args.goal.by);
    if args.file == Path::new("-") && args.check.as_ref() == Some(&args.file) {
        return Err(Failure::usage("only one of the program and the table can come from standard input"));
    }
    keep_apart("--html", args.html.as_deref(), &args.file, "the program")?;
    job.page = args.html.is_some();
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
    job.plans = args
        .pipelines
        .iter()
        .map(|text| Ok(Plan::parse(text, setup)?.by(args.goal.by)))
        .collect::<Outcome<_>>()?;
    (job.live_out, job.values, job.labels) =
        (args.live_out.names, args.settings.values(), args.labels.choice());
    (job.format, job.page, job.verify) = (args.format, args.html.is_some(), args.verify);
    if args.file.is_dir() && terminal.case_folder.is_none() {
        let files = files::expand(std::slice::from_ref(&args.file))?;
        files.iter().try_for_each(|file| keep_apart("--html", args.html.as_deref(), file, "a program"))?;
        return Ok(Request::CompareAll(args.file.to_string_lossy().into(), read_all(terminal, files), job));
    }
    if job.plans.len() < 2 {
        return Err(Failure::usage("one file needs two or more pipelines to compare, as in `none default`"));
    }
    keep_apart("--html", args.html.as_deref(), &args.file, "the program")?;
    Ok(Request::Compare(read_source(terminal, &args.file)?, job))
}

fn explore(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Explore) -> Outcome<Request> {
    let mut job = driver::Explore::default();
    (job.passes, job.by) = (args.passes.map(|text| setup.select(&text)).transpose()?, args.by);
    (job.live_out, job.values, job.labels) =
        (args.live_out.names, args.settings.values(), args.labels.choice());
    (job.max_programs, job.format, job.page) =
        (args.max_programs.map(usize::from), args.format, args.html.is_some());
    terminal.threads = args.threads;
    if let [file] = &args.files[..]
        && !file.is_dir()
    {
        keep_apart("--html", args.html.as_deref(), file, "the program")?;
        return Ok(Request::Explore(read_source(terminal, file)?, job));
    }
    Ok(Request::ExploreAll(read_all(terminal, files::expand(&args.files)?), job))
}

fn equiv(terminal: &mut Terminal<'_>, args: args::Equiv) -> Outcome<Request> {
    if args.a == Path::new("-") && args.a == args.b {
        return Err(Failure::usage("only one of the two programs can come from standard input"));
    }
    let mut job = driver::Equiv::default();
    (job.live_out, job.format) = (args.live_out.names, args.format);
    Ok(Request::Equiv([read_source(terminal, &args.a)?, read_source(terminal, &args.b)?], job))
}

fn grade(terminal: &mut Terminal<'_>, args: args::Grade) -> Outcome<Request> {
    let mut job = driver::Grade::default();
    (job.live_out, job.format) = (args.live_out.names, args.format);
    let exercise = read_source(terminal, &args.exercise)?;
    Ok(Request::Grade(exercise, files::read_submissions(terminal, &args.submissions, &args.exercise)?, job))
}
