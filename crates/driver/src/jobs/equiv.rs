//! Whether two programs behave alike.

use hashbrown::HashSet;
use whilec_frontend::Source;
use whilec_report::Format;
use whilec_report::verdict::{self, Subject};
use whilec_verify::{Verdict, compare};

use crate::host::Context;
use crate::input::{Input, note_nothing_live};
use crate::{Answer, FAULT, Failure, Outcome, UNDECIDED};

/// The job of [`Request::Equiv`](crate::Request::Equiv).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Equiv {
    /// The variables whose final values matter. `all` means those of the first program.
    pub live_out: Vec<String>,
    /// The form of the answer.
    pub format: Format,
}

impl Equiv {
    pub(crate) fn answer(self, context: &mut Context<'_>, [a, b]: [Source; 2]) -> Outcome<Answer> {
        let (mut first, mut second) = (Input::read(context, a, &[])?, Input::read(context, b, &[])?);
        first.require_few_reached_globals(context)?;
        second.require_few_reached_globals(context)?;
        if first.program.is_bril()
            && second.program.is_bril()
            && !second.program.name_arguments_like(&first.program)
        {
            return Err(Failure::fault(
                "the programs cannot be compared: `@main` does not take the same types in both",
            ));
        }
        let has_bril = first.program.is_bril() || second.program.is_bril();
        if has_bril && !self.live_out.is_empty() {
            return Err(Failure::usage(
                "--live-out means nothing for Bril, whose variables end with their function",
            ));
        }
        let compared = set_live_out(context, &mut first, &mut second, &self.live_out);
        if first.is_unobserved() && second.is_unobserved() {
            note_nothing_live(context, "there is no value to compare, only reads and how the runs end");
        }
        let subjects = [&first, &second]
            .map(|input| Subject::new(input.source.name(), &input.source, &input.program, None));
        let verdict = compare(&first.program, &second.program);
        let status = match verdict {
            Verdict::Proved => 0,
            Verdict::Refuted(_) => FAULT,
            Verdict::Unknown { .. } => UNDECIDED,
        };
        let text = verdict::report(&subjects, &verdict, &compared, self.format, context.setup.result_painter);
        Ok(Answer { status, ..Answer::of(text) })
    }
}

/// Gives both programs the same live-out variables. Returns those that either has, by name.
fn set_live_out(
    context: &mut Context<'_>,
    first: &mut Input,
    second: &mut Input,
    given: &[String],
) -> Vec<String> {
    let programs = [&first.program, &second.program].into_iter();
    let known: Vec<String> =
        programs.flat_map(|program| program.source_vars().map(|var| program.name(var).into())).collect();
    for name in given.iter().filter(|&name| name != "all") {
        if !known.contains(name) {
            let guess = nearest(name, known.iter().map(String::as_str));
            let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
            context.warn(&format!("--live-out: neither program has a variable `{name}`{suggestion}"));
        } else if let Some(message) = first.unknown(name) {
            context.note(&format!("--live-out: {message}"));
        }
    }
    first.set_live_out(given);
    let live_out = || first.program.live_out().iter().map(|&var| first.program.name(var));
    second.program.set_live_out(live_out());
    let known: HashSet<&str> = known.iter().map(String::as_str).collect();
    let mut compared: Vec<String> = live_out().filter(|name| known.contains(name)).map(Into::into).collect();
    compared.sort();
    compared
}

fn nearest<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    names.min_by_key(|name| strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase()))
}
