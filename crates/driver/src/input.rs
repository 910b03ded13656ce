//! Reading the user's program, and relating the options to its variables.

use std::collections::BTreeMap;

use whilec_analysis::sparse::nested_variables;
use whilec_explore::Meter;
use whilec_frontend::words::closest;
use whilec_frontend::{Diagnostic, Errors, Form, Program, Severity, Source, Type, Var, read};
use whilec_verify::variable_of;

use crate::host::Context;
use crate::{Failure, Outcome};

/// See [`nested_variables`].
const MAX_NESTED_VARIABLES: u64 = 30_000_000;
/// See [`Input::require_few_reached_globals`]. The analyses take about 60 bytes for each.
const MAX_REACHED_GLOBALS: usize = 24_000_000;

/// A program, with the text that it came from.
pub struct Input {
    pub source: Source,
    pub program: Program,
    /// How many warnings reading it gave.
    pub warnings: usize,
    /// Whether `--live-out` was given, or implied.
    has_live_out: bool,
}

impl Input {
    /// Reads the program in `source`, and reports its warnings.
    pub fn read(context: &mut Context<'_>, source: Source, live_out: &[String]) -> Outcome<Input> {
        let color = context.has_color();
        let parsed = read(&source).map_err(|errors| Failure {
            report: errors.render(&source, color),
            ..Failure::fault(errors.to_string())
        })?;
        parsed.warnings.iter().for_each(|warning| context.host.tell(&warning.render(&source, color)));
        let warnings = parsed.warnings.iter().filter(|warning| warning.severity != Severity::Note).count();
        let mut input = Input { source, program: parsed.program, warnings, has_live_out: false };
        if input.program.is_bril() && says_any_is_live(live_out) {
            context.note("--live-out means nothing for Bril, whose variables end with their function");
        }
        let names = live_names(live_out).filter(|_| !input.program.is_bril());
        names
            .filter_map(|name| input.unknown(name))
            .for_each(|message| context.note(&format!("--live-out: {message}")));
        input.set_live_out(live_out);
        Ok(input)
    }

    pub fn set_live_out(&mut self, live_out: &[String]) {
        // A program that was written as a procedure has its results. In Bril and Nanjing's IR, every variable is local.
        let has_only_locals = self.program.is_bril() || self.program.form() == Form::Nanjing;
        self.has_live_out = !live_out.is_empty() || !self.program.live_out().is_empty() || has_only_locals;
        if live_out.is_empty() || self.program.is_bril() {
            return;
        }
        self.program.set_live_out(live_names(live_out));
        if live_out.iter().any(|name| name == "all") {
            self.program.set_all_live_out();
        }
    }

    /// The same with `words`, if there are any, for the `# ARGS:` comment of Bril.
    pub fn with_arguments(mut self, words: Option<&str>) -> Outcome<Input> {
        if words.is_some() && !self.program.is_bril() {
            return Err(Failure::usage("--args is for Bril's `main`; give WHILE its inputs with --set"));
        } else if words.is_some() {
            self.program.set_usual_arguments(words);
            if let Some(Err(error)) = self.program.usual_arguments() {
                return Err(Failure::usage(format!("--args: {}", error.message)));
            }
        }
        Ok(self)
    }

    /// Whether nothing that the program computes can be seen.
    pub fn is_unobserved(&self) -> bool {
        !self.has_live_out && !self.program.prints()
    }

    /// The final state is going to be shown, so all of it is live unless the user has said what is.
    pub fn observe_state(&mut self) {
        if !std::mem::replace(&mut self.has_live_out, true) {
            self.program.set_all_live_out();
        }
    }

    pub fn shows_labels(&self, choice: Option<bool>) -> bool {
        choice.unwrap_or(self.program.has_labels())
    }

    /// As [`Self::read`], with the line of the first error in its cause, for a row that has no room for more.
    pub fn read_for_row(context: &mut Context<'_>, source: Source, live_out: &[String]) -> Outcome<Input> {
        Input::read(context, source.clone(), live_out).map_err(|failure| match read(&source) {
            Err(errors) => Failure { cause: first_error(&errors, &source), ..failure },
            Ok(_) => failure,
        })
    }

    /// The failure that `error`, which is about this source, makes.
    pub fn failure(&self, context: &Context<'_>, error: &Diagnostic) -> Failure {
        Failure { report: error.render(&self.source, context.has_color()), ..Failure::fault(&error.message) }
    }

    /// Refuses a program that the analyses would run out of memory on.
    pub fn require_analysable(&self, context: &Context<'_>) -> Outcome {
        self.require_few_reached_globals(context)?;
        let is_small =
            |body: &Program| body.var_count() as u64 * body.items().len() as u64 <= MAX_NESTED_VARIABLES;
        match self.program.bodies().filter(|body| !is_small(body)).map(nested_variables).max() {
            Some(count) if count > MAX_NESTED_VARIABLES => {
                let message = format!(
                    "too many variables are nested too deeply: each counts once for each `if` and loop that it is in, which makes {count}, and the limit is {MAX_NESTED_VARIABLES}"
                );
                Err(self.failure(
                    context,
                    &Diagnostic::error(message).with_help("split the program, or nest it less deeply"),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a program whose calls together may read and change more globals than the memory has room for.
    pub fn require_few_reached_globals(&self, context: &Context<'_>) -> Outcome {
        let mut count = 0;
        for body in self.program.bodies() {
            let arrays = body.arrays().count();
            for expr in body.statements().filter_map(|(_, statement)| statement.expr()) {
                count += match body.callee(expr) {
                    Some(callee) => callee.uses.len() + callee.changes.len(),
                    None if body.node(expr).is_call() => 2 * arrays,
                    None => 0,
                };
            }
        }
        if count <= MAX_REACHED_GLOBALS {
            return Ok(());
        }
        let message = format!(
            "the calls reach too many globals: each counts once for each call that may read it and each that may change it, which makes {count}, and the limit is {MAX_REACHED_GLOBALS}"
        );
        let help = "split the program, or define its callees: one that is not defined reaches every array";
        Err(self.failure(context, &Diagnostic::error(message).with_help(help)))
    }

    pub fn require_main(&self, context: &Context<'_>) -> Outcome {
        if self.program.is_bril() && self.program.main_function().is_none() {
            return Err(self.failure(context, &Diagnostic::error("there is no `@main` to run")));
        }
        Ok(())
    }

    /// One run on the given starting `values`, or on the `# ARGS:` of Bril. Without either, sample runs.
    pub fn meter(&self, context: &mut Context<'_>, values: &BTreeMap<String, i64>) -> Outcome<Meter> {
        let values = self.starting_values(context, values)?;
        Ok(if values.is_empty() { Meter::of(&self.program) } else { Meter::given(values) })
    }

    /// The `given` values, and for the other arguments of Bril's `main` those of its `# ARGS:` comment.
    pub fn starting_values(
        &self,
        context: &mut Context<'_>,
        given: &BTreeMap<String, i64>,
    ) -> Outcome<BTreeMap<String, i64>> {
        self.require_main(context)?;
        let usual = self.program.usual_arguments().and_then(|values| {
            // The comment may be meant for another tool.
            let ignore = |error: Diagnostic| {
                let mut warning =
                    Diagnostic::warning(format!("this `# ARGS:` comment is ignored: {}", error.message));
                warning.place = error.place;
                context.host.tell(&warning.render(&self.source, context.has_color()));
            };
            values.map_err(ignore).ok()
        });
        let applies = |name: &String| !self.program.is_bril() || self.not_an_input(name).is_none();
        Ok(usual
            .into_iter()
            .flatten()
            .chain(given.clone().into_iter().filter(|(name, _)| applies(name)))
            .collect())
    }

    /// Each starting value must be for a variable of the source, or for a cell such as `a[3]`.
    pub fn check_values(&self, values: &BTreeMap<String, i64>) -> Outcome {
        let complaint = values.keys().find_map(|name| self.not_an_input(name));
        complaint.map_or(Ok(()), |message| Err(Failure::usage(format!("--set: {message}"))))
    }

    /// A complaint, if `setting` can be given no starting value.
    pub fn not_an_input(&self, setting: &str) -> Option<String> {
        let (name, is_cell) = variable_of(setting);
        let Some(var) = self.program.find_var(name) else { return self.unknown(name) };
        match (self.program.is_array(var), is_cell) {
            _ if self.program.type_of(var) != Type::INT => Some(format!("`{name}` is not an integer")),
            (true, false) => Some(format!("`{name}` is an array; name a cell, as in `{name}[0]=1`")),
            (false, true) => Some(format!("`{name}` is not an array")),
            _ => self
                .program
                .declared_length(var)
                .map(|_| format!("`{name}` is declared, so its cells start at 0")),
        }
    }

    /// A complaint, if `name` is no variable of the source.
    pub fn unknown(&self, name: &str) -> Option<String> {
        let known = self.program.find_var(name);
        self.program.source_vars().all(|var| Some(var) != known).then(|| {
            let guess = closest(name, self.program.source_vars().map(|var| self.program.name(var)));
            let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
            format!("{} has no variable `{name}`{suggestion}", self.source.name())
        })
    }
}

/// The variables that `live_out` names one by one.
pub fn live_names(live_out: &[String]) -> impl Iterator<Item = &String> {
    live_out.iter().filter(|&name| name != "all" && !name.is_empty())
}

pub fn says_any_is_live(live_out: &[String]) -> bool {
    live_out.iter().any(|name| !name.is_empty())
}

/// The first of `errors`, in one line.
pub fn first_error(errors: &Errors, source: &Source) -> String {
    in_one_line(&errors.diagnostics()[0], source)
}

/// The message of `error`, after its line in `source`.
pub fn in_one_line(error: &Diagnostic, source: &Source) -> String {
    let line = error.place.as_ref().map(|&(span, _)| format!("line {}: ", source.line(span)));
    line.unwrap_or_default() + &error.message
}

/// The variables that a run's final state shows: the live-out ones, by name.
pub fn state_variables(program: &Program) -> Vec<Var> {
    let mut vars = program.live_out().to_vec();
    vars.sort_by_key(|&var| program.name(var));
    vars
}

/// The note for a program that has no `print` and no `--live-out`. It goes on "…, so `effect`".
pub fn note_nothing_live(context: &mut Context<'_>, effect: &str) {
    context.note(&format!(
        "there is no `print` and nothing is live at the end, so {effect}; \
         name the results with `--live-out x,y` or `--live-out all`"
    ));
}
