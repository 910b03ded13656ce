//! Tries a pipeline on many programs, names the pass that goes wrong, and shows that on a small program.

mod corpus;
mod examiner;
mod reducer;
mod witness;

use whilec_explore::Meter;
use whilec_frontend::{Parsed, Program, Source, read};
use whilec_report::Format;
use whilec_report::trials::{self, Ruling, Trial};
use whilec_transform::internal::Offence;

pub use self::corpus::Generated;
use self::examiner::Examiner;
use self::witness::Witness;
use crate::checks::status_of;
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

impl Verify {
    pub(crate) fn answer(
        self,
        context: &mut Context<'_>,
        files: Vec<(String, Outcome<Source>)>,
    ) -> Outcome<Answer> {
        let readable =
            files.iter().filter(|_| self.generate > 0).filter_map(|(_, file)| read(file.as_ref().ok()?).ok());
        let mut models = Vec::<(Generated, Program)>::new();
        for Parsed { program, .. } in readable {
            let form = Generated::like(&program);
            if models.iter().all(|&(known, _)| known != form) {
                models.push((form, program));
            }
        }
        let forms = self.forms(&models);
        let model =
            models.iter().find(|&&(form, _)| form == Generated::Quadruples).map(|(_, program)| program);
        let seeds = (0..self.generate).map(|index| self.seed.wrapping_add(index.into()));
        let generated = seeds.map(|seed| Case::Generated(forms[(seed % forms.len() as u64) as usize], seed));
        let cases =
            Vec::from_iter(files.into_iter().map(|(name, file)| Case::File(name, file)).chain(generated));
        let (mut rows, witnesses): (Vec<Trial>, Vec<_>) = context
            .for_each(&cases, |context, case| self.try_case(context, case, model))?
            .into_iter()
            .unzip();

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

    /// `models` has the first file of each form.
    fn forms(&self, models: &[(Generated, Program)]) -> Vec<Generated> {
        let mut forms = Vec::from_iter(self.form);
        if forms.is_empty() {
            let all = Generated::USUAL.into_iter().chain(Generated::OF_LABS);
            forms.extend(all.filter(|form| models.iter().any(|(found, _)| found == form)));
        }
        if !forms.is_empty() {
            forms
        } else if self.plan.passes().iter().any(|pass| pass.command().is_some()) {
            vec![Generated::Bril]
        } else {
            Generated::USUAL.into()
        }
    }

    fn try_case(
        &self,
        context: &mut Context<'_>,
        case: &Case,
        model: Option<&Program>,
    ) -> (Trial, Option<Witness>) {
        let or_error = |name: &str, outcome: Outcome<_>| {
            outcome.unwrap_or_else(|failure| (Trial::new(name, Ruling::Error, failure.cause), None))
        };
        match *case {
            Case::File(ref name, ref file) => {
                or_error(name, file.clone().and_then(|source| self.try_program(context, source)))
            }
            Case::Generated(form, seed) => {
                // Nobody can mend what a generated program is warned of.
                let (source, host) = (form.program(seed, model), &mut crate::Transcript::default());
                let outcome = self.try_program(&mut Context::new(context.setup, host), source.clone());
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
        Ok(Examiner::examine(&input, &pipeline, context.setup.rules))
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
