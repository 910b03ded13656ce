//! Tries a pipeline on many programs, names the pass that goes wrong, and shows that on a small program.

mod corpus;
mod reducer;
mod witness;

use whilec_explore::Meter;
use whilec_frontend::{Program, Source, read};
use whilec_report::Format;
use whilec_report::trials::{self, Ruling, Trial};
use whilec_report::verdict::{self, Subject};
use whilec_transform::internal::Offence;
use whilec_transform::{NoFixedPoint, Pass};
use whilec_verify::{Rules, Verdict};

pub use self::corpus::Generated;
use self::witness::{Symptom, Witness, apply, lenient};
use crate::checks::{judge, status_of};
use crate::host::Context;
use crate::input::Input;
use crate::{Answer, Outcome, Plan};

/// How many failures are reduced. One of each pass and verdict comes before a second.
const MAX_REDUCED: usize = 3;

/// The job of [`Request::Verify`](crate::Request::Verify).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verify {
    /// The passes to check.
    pub plan: Plan,
    /// The variables whose final values matter. Of a program that prints nothing, all do by default.
    pub live_out: Vec<String>,
    /// How many programs to generate.
    pub generate: u32,
    /// Their form. By default it is that of the files, and with none Bril for an outside pass, or else each form in turn.
    pub form: Option<Generated>,
    /// The seed of the first of them. Each next one has the next.
    pub seed: u64,
    /// The form of the report.
    pub format: Format,
}

enum Case {
    File(String, Outcome<Source>),
    Generated(Generated, u64),
}

/// Why a pipeline has not come to its end.
enum Stop {
    Caught(Box<Witness>),
    Unsettled(NoFixedPoint),
}

impl From<NoFixedPoint> for Stop {
    fn from(error: NoFixedPoint) -> Stop {
        Stop::Unsettled(error)
    }
}

impl Verify {
    pub(crate) fn answer(
        self,
        context: &mut Context<'_>,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        let forms = self.forms(&files);
        let seeds = (0..self.generate).map(|index| self.seed.wrapping_add(index.into()));
        let generated = seeds.map(|seed| Case::Generated(forms[(seed % forms.len() as u64) as usize], seed));
        let cases =
            Vec::from_iter(files.into_iter().map(|(name, file)| Case::File(name, file)).chain(generated));
        let (mut rows, witnesses): (Vec<Trial>, Vec<_>) =
            context.for_each(&cases, |context, case| self.try_case(context, case))?.into_iter().unzip();

        let chosen = chosen_for_reducing(&witnesses);
        let reductions =
            context.for_each(&chosen, |context, (_, witness)| witness.reduced(context.setup.rules))?;
        for (&(index, _), reduction) in chosen.iter().zip(reductions) {
            rows[index].reduction = reduction;
        }
        let lost_errors =
            witnesses.iter().flatten().filter(|witness| witness.has_only_lost_an_error()).count();
        if lost_errors > 0 {
            context.note(&format!(
                "in {lost_errors} of the refuted, the original stops with an error and the result does not; --may-drop-errors allows that"
            ));
        }
        let text = trials::report(&rows, "program", true, self.format, context.setup.result_painter);
        Ok(Answer { status: status_of(rows.iter().map(|row| row.verdict)), ..Answer::of(text) })
    }

    fn forms(&self, files: &[(String, Outcome<Source>)]) -> Vec<Generated> {
        let mut forms = Vec::from_iter(self.form);
        if forms.is_empty() && self.generate > 0 {
            let programs = files.iter().filter_map(|(_, file)| read(file.as_ref().ok()?).ok());
            let found = Vec::from_iter(programs.map(|parsed| Generated::like(&parsed.program)));
            forms.extend(Generated::ALL.into_iter().filter(|form| found.contains(form)));
        }
        if !forms.is_empty() {
            forms
        } else if self.plan.passes().iter().any(|pass| pass.command().is_some()) {
            vec![Generated::Bril]
        } else {
            Generated::ALL.into()
        }
    }

    fn try_case(&self, context: &mut Context<'_>, case: &Case) -> (Trial, Option<Witness>) {
        let or_error = |name: &str, outcome: Outcome<_>| {
            outcome.unwrap_or_else(|failure| (Trial::new(name, Ruling::Error, failure.cause), None))
        };
        match *case {
            Case::File(ref name, ref file) => {
                or_error(name, file.clone().and_then(|source| self.try_program(context, source)))
            }
            Case::Generated(form, seed) => {
                // Nobody can mend what a generated program is warned of.
                let (source, host) = (form.program(seed), &mut crate::Transcript::default());
                let outcome = self.try_program(&mut Context { setup: context.setup, host }, source.clone());
                let (mut row, witness) = or_error(source.name(), outcome);
                let is_well = matches!(row.verdict, Ruling::Proved | Ruling::Unchanged);
                (row.is_generated, row.program) = (true, (!is_well).then(|| source.text().into()));
                (row, witness)
            }
        }
    }

    fn try_program(&self, context: &mut Context<'_>, source: Source) -> Outcome<(Trial, Option<Witness>)> {
        let mut input = Input::read_for_row(context, source, &self.live_out)?;
        // With nothing to compare, any result would pass.
        if input.is_unobserved() {
            input.observe_state();
        }
        let (pipeline, _) = self.plan.resolve(context, &input, Meter::of(&input.program))?;
        let mut row = Trial::new(input.source.name(), Ruling::Unchanged, String::new());
        let mut latest_change = None;
        let outcome =
            pipeline.run_with(&mut input.program.clone(), &mut |pass: &Pass, program: &mut Program| {
                let before = program.clone();
                let caught = |symptom| {
                    Stop::Caught(Box::new(Witness { pass: *pass, before: before.clone(), symptom }))
                };
                if !apply(pass, &input.program, program)
                    .map_err(|misconduct| caught(Symptom::Failed(misconduct)))?
                {
                    return Ok(false);
                }
                latest_change = Some(pass.name());
                let verdict = judge(pass, context.setup.rules, &before, program);
                let subjects = [&before, &*program]
                    .map(|program| Subject::new("the original", &input.source, program, None));
                if row.verdict != Ruling::Unknown || matches!(verdict, Verdict::Refuted(_)) {
                    (row.verdict, row.detail) =
                        ((&verdict).into(), verdict::at_a_glance(&subjects, &verdict));
                    row.pass = (row.verdict != Ruling::Proved).then_some(pass.name());
                    if row.verdict == Ruling::Unknown
                        && only_drops_errors(pass, context.setup.rules, [&before, program])
                    {
                        row.detail = "it may drop an error, and is proved with --may-drop-errors".into();
                    }
                }
                match verdict {
                    Verdict::Refuted(found) => Err(caught(Symptom::Refuted(found))),
                    _ => Ok(true),
                }
            });
        match outcome {
            Ok(_) => Ok((row, None)),
            Err(Stop::Unsettled(error)) => {
                (row.verdict, row.pass, row.detail) =
                    (Ruling::Failed(Offence::Timeout), latest_change, error.to_string());
                Ok((row, None))
            }
            Err(Stop::Caught(witness)) => {
                if let Symptom::Failed(misconduct) = &witness.symptom {
                    (row.verdict, row.pass) = (Ruling::Failed(misconduct.offence), Some(witness.pass.name()));
                    row.detail = format!("it {misconduct}");
                }
                Ok((row, Some(*witness)))
            }
        }
    }
}

/// The first few failures, each with its row. A timeout would take too long to reduce.
fn chosen_for_reducing(witnesses: &[Option<Witness>]) -> Vec<(usize, &Witness)> {
    let (mut ranked, mut met) = (Vec::new(), hashbrown::HashMap::new());
    for (index, witness) in witnesses.iter().enumerate() {
        if let Some(witness) = witness.as_ref().filter(|witness| witness.offence() != Some(Offence::Timeout))
        {
            let alike = met
                .entry((witness.pass.name(), witness.offence(), witness.has_only_lost_an_error()))
                .or_insert(0);
            ranked.push((*alike, index, witness));
            *alike += 1;
        }
    }
    ranked.sort_by_key(|&(alike, index, _)| (alike, index));
    ranked.into_iter().take(MAX_REDUCED).map(|(_, index, witness)| (index, witness)).collect()
}

/// Whether an outside pass would be proved if it were allowed to drop errors, as it is not. The built-in ones never do.
fn only_drops_errors(pass: &Pass, rules: Rules, [before, after]: [&Program; 2]) -> bool {
    !pass.is_built_in()
        && rules != lenient()
        && matches!(lenient().compare_briefly(before, after), Verdict::Proved)
}
