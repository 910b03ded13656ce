//! Whether two programs behave alike.

use hashbrown::HashSet;
use whilec_frontend::Source;
use whilec_report::Format;
use whilec_report::trials::{self, Ruling, Trial};
use whilec_report::verdict::{self, Subject};
use whilec_verify::Verdict;

use crate::checks::status_of;
use crate::host::Context;
use crate::input::{Input, live_names, note_nothing_live, says_any_is_live};
use crate::{Answer, Failure, Outcome};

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
        if self.format == Format::Csv {
            return self.answer_all(context, vec![(b.name().into(), Ok([a, b]))]);
        }
        let mut inputs = [Input::read(context, a, &[])?, Input::read(context, b, &[])?];
        let (verdict, compared) = self.decide(context, &mut inputs)?;
        let subjects = inputs
            .each_ref()
            .map(|input| Subject::new(input.source.name(), &input.source, &input.program, None));
        let text = verdict::report(&subjects, &verdict, &compared, self.format, context.setup.result_painter);
        Ok(Answer { status: status_of([Ruling::from(&verdict)]), ..Answer::of(text) })
    }

    pub(crate) fn answer_all(
        self,
        context: &mut Context<'_>,
        pairs: Vec<(String, Outcome<[Source; 2]>)>,
    ) -> Outcome<Answer> {
        let rows = context.for_each(&pairs, |context, (name, sources)| {
            let row = sources.clone().and_then(|sources| self.row(context, name, sources));
            row.unwrap_or_else(|failure| Trial::new(name, Ruling::Error, failure.cause))
        })?;
        let text = trials::report(&rows, "pair", false, self.format, context.setup.result_painter);
        Ok(Answer { status: status_of(rows.iter().map(|row| row.verdict)), ..Answer::of(text) })
    }

    fn row(&self, context: &mut Context<'_>, name: &str, sources: [Source; 2]) -> Outcome<Trial> {
        let [first, second] = sources.map(|source| {
            let file = source.name().to_string();
            Input::read_for_row(context, source, &[])
                .map_err(|failure| Failure::fault(format!("{file}, {}", failure.cause)))
        });
        let mut inputs = [first?, second?];
        let (verdict, _) = self.decide(context, &mut inputs)?;
        let subjects =
            inputs.each_ref().map(|input| Subject::new("the original", &input.source, &input.program, None));
        Ok(Trial::of_pair(name, &subjects, &verdict))
    }

    /// The verdict, and the variables whose final values were compared.
    fn decide(
        &self,
        context: &mut Context<'_>,
        [first, second]: &mut [Input; 2],
    ) -> Outcome<(Verdict, Vec<String>)> {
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
        if has_bril && says_any_is_live(&self.live_out) {
            return Err(Failure::usage(
                "--live-out means nothing for Bril, whose variables end with their function",
            ));
        }
        let compared = set_live_out(context, first, second, &self.live_out);
        if first.is_unobserved() && second.is_unobserved() {
            note_nothing_live(context, "there is no value to compare, only reads and how the runs end");
        }
        Ok((context.setup.rules.compare(&first.program, &second.program), compared))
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
    for name in live_names(given) {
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
