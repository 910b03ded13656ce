//! One file for each kind of request.

mod analyze;
mod check;
mod class;
mod compare;
mod compare_all;
mod equiv;
mod exercise;
mod explore;
pub(crate) mod grade;
mod optimize;
mod order_reports;
pub(crate) mod play;
mod run;
mod verify;

use whilec_frontend::Source;

pub use self::analyze::Analyze;
pub use self::check::Check;
pub use self::compare::Compare;
pub use self::equiv::Equiv;
pub use self::exercise::Exercise;
pub use self::explore::{Explore, Report};
pub use self::grade::Grade;
pub use self::optimize::{Emit, Optimize};
pub use self::run::Run;
pub use self::verify::{Generated, Verify};
use crate::host::Context;
use crate::{Answer, Host, Outcome, Setup};

/// Something to do, with the programs to do it on.
///
/// Every job has a `live_out`: the variables whose final values matter, or `all`. An empty name says that none does.
#[derive(Debug)]
#[non_exhaustive]
pub enum Request {
    /// Runs passes, and writes the result.
    Optimize(Source, Optimize),
    /// Interprets.
    Run(Source, Run),
    /// Gives the table of an analysis.
    Analyze(Source, Analyze),
    /// Warns of likely mistakes.
    Check(Source, Check),
    /// Shows the results of several pipelines side by side.
    Compare(Source, Compare),
    /// Measures several pipelines on each file of the folder with this name. See [`Self::ExploreAll`].
    CompareAll(String, Vec<(String, Outcome<Source>)>, Compare),
    /// Searches every order of passes.
    Explore(Source, Explore),
    /// The same on several files, each a name with its text or the reason for none.
    ExploreAll(Vec<(String, Outcome<Source>)>, Explore),
    /// Decides whether two programs behave alike.
    Equiv([Source; 2], Equiv),
    /// Decides that for an exercise and each of many submissions. See [`Self::ExploreAll`].
    Grade(Source, Vec<(String, Outcome<Source>)>, Grade),
    /// Lists the passes and the analyses.
    List,
    /// Decides for each of many pairs whether the two behave alike. Each has a name, and its texts or the reason for none.
    EquivAll(Vec<(String, Outcome<[Source; 2]>)>, Equiv),
    /// Proves each application of a pipeline, on each file and on generated programs. See [`Self::ExploreAll`].
    Verify(Vec<(String, Outcome<Source>)>, Verify),
    /// As [`Self::Grade`], for the variants of an exercise and the submissions that have their names.
    GradeAll(Vec<(String, Outcome<Source>)>, Vec<(String, Outcome<Source>)>, Grade),
    /// Checks each of many tables of an analysis of one program. See [`Self::ExploreAll`].
    CheckTables(Source, Vec<(String, Outcome<Source>)>, Analyze),
    /// The same for the variants of a program, and the tables that have their names.
    CheckVariants(Vec<(String, Outcome<Source>)>, Vec<(String, Outcome<Source>)>, Analyze),
    /// Makes variants of an exercise.
    Exercise(Exercise),
}

/// Carries out `request`.
pub fn answer(request: Request, setup: &Setup, host: &mut dyn Host) -> Outcome<Answer> {
    let context = &mut Context::new(setup, host);
    let mut answer = match request {
        Request::Optimize(source, job) => job.answer(context, source),
        Request::Run(source, job) => job.answer(context, source),
        Request::Analyze(source, job) => job.answer(context, source),
        Request::Check(source, job) => job.answer(context, source),
        Request::Compare(source, job) => job.answer(context, source),
        Request::CompareAll(folder, files, job) => job.answer_all(context, &folder, files),
        Request::Explore(source, job) => job.answer(context, source),
        Request::ExploreAll(files, job) => job.answer_all(context, files),
        Request::Equiv(sources, job) => job.answer(context, sources),
        Request::Grade(exercise, files, job) => job.answer(context, exercise, files),
        Request::GradeAll(variants, files, job) => job.answer_all(context, variants, files),
        Request::CheckTables(source, tables, job) => job.answer_class(context, source, tables),
        Request::CheckVariants(variants, tables, job) => job.answer_variants(context, variants, tables),
        Request::EquivAll(pairs, job) => job.answer_all(context, pairs),
        Request::Verify(files, job) => job.answer(context, files),
        Request::Exercise(job) => job.answer(context),
        Request::List => Ok(Answer::of(whilec_report::catalog(setup.passes, setup.result_painter))),
    }?;
    answer.page = answer.page.map(|page| whilec_report::with_notes(&page, &context.page_notes));
    Ok(answer)
}
