//! The table of one analysis.

use whilec_analysis::{CATALOG, Entry, Options, Solver, TableError};
use whilec_frontend::{Source, closest};
use whilec_report::Format;
use whilec_report::analysis::View;

use crate::host::Context;
use crate::input::Input;
use crate::{Answer, Failure, Outcome, Plan, optimizer};

/// The job of [`Request::Analyze`](crate::Request::Analyze).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analyze {
    entry: &'static Entry,
    /// How the table is made.
    pub options: Options,
    /// The passes to run first.
    pub plan: Plan,
    /// The variables whose final values matter.
    pub live_out: Vec<String>,
    /// Whether sets are shown as bit vectors.
    pub bits: bool,
    /// The form of the table.
    pub format: Format,
}

impl Analyze {
    /// The plain table of the analysis called `name`.
    pub fn new(name: &str) -> Outcome<Analyze> {
        let entry = Entry::find(name).ok_or_else(|| unknown_analysis(name))?;
        let (options, plan, live_out, bits, format) = Default::default();
        Ok(Analyze { entry, options, plan, live_out, bits, format })
    }

    /// Chooses what holds at the start: `nac` or `undef` for `const`, or `empty` for `rd`.
    pub fn start_at(&mut self, start: &str) -> Outcome {
        match (self.entry.name, start) {
            ("const", "nac" | "undef") => self.options.start_undef = start == "undef",
            ("rd", "empty") => self.options.start_empty = true,
            (_, "empty") => return Err(Failure::usage("--start empty is only for `rd`")),
            _ => return Err(Failure::usage("--start is only for `const`")),
        }
        Ok(())
    }

    pub(crate) fn answer(self, context: &mut Context<'_>, source: Source) -> Outcome<Answer> {
        if self.options.trace && self.options.solver == Solver::Mop {
            return Err(Failure::usage(
                "--trace shows the way to a fixed point: use it with `worklist` or `round-robin`",
            ));
        }
        let input = Input::read(context, source, &self.live_out)?;
        let program = optimizer::apply(context, &input, &self.plan)?;
        let tables = program.bodies().map(|body| self.entry.tabulate(body, &self.options));
        let tables = tables.collect::<Result<Vec<_>, _>>().map_err(|error| {
            let help = match error {
                TableError::TooManyPaths { .. } => "the fixed point of `--solver worklist` always exists",
                _ => "try `--basic-blocks`, or a smaller program",
            };
            Failure::fault(format!("{error}; {help}"))
        })?;
        let views = program.bodies().zip(&tables).map(|(body, table)| {
            let view = View::new(body, self.entry, &self.options, table);
            if self.bits { view.into_bits() } else { Some(view) }
        });
        let views: Vec<View<'_>> = views.collect::<Option<_>>().ok_or_else(|| {
            Failure::usage(format!("--bits shows sets, and the states of `{}` are not sets", self.entry.name))
        })?;
        views.iter().flat_map(|view| view.notes(self.format)).for_each(|line| context.note(&line));
        Ok(Answer::of(View::report(views, self.format, context.setup.width)))
    }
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
