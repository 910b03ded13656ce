//! Checks one user's table, or those of a class.

use whilec_frontend::{Program, Source};
use whilec_report::marking::{ClassRow, Key, Marking, class_report, is_listing, mark};

use super::{Analyze, Checked, Topic};
use crate::host::Context;
use crate::jobs::class::{File, NO_SUBMISSION, Seat, seats, seats_for_one};
use crate::{Answer, FAULT, Failure, Outcome};

impl Analyze {
    pub(super) fn answer_check(
        &self,
        context: &mut Context<'_>,
        program: &Program,
        table: &Source,
    ) -> Outcome<Answer> {
        let marking = self
            .mark(program, table)?
            .map_err(|cause| Failure::fault(format!("{}: {cause}", table.name())))?;
        marking.notes.iter().for_each(|line| context.note(line));
        let text = marking.text(table.name(), self.format, context.setup.result_painter, self.counts_slips);
        Ok(Answer { status: if marking.is_right() { 0 } else { FAULT }, ..Answer::of(text) })
    }

    pub(crate) fn answer_class(
        self,
        context: &mut Context<'_>,
        source: Source,
        tables: Vec<File>,
    ) -> Outcome<Answer> {
        self.require_fit_for_class()?;
        let programs = [(source.name().to_string(), Ok(self.prepare(context, source)?.1))];
        self.report(context, &programs, &tables, &seats_for_one(&tables), false)
    }

    pub(crate) fn answer_variants(
        self,
        context: &mut Context<'_>,
        variants: Vec<File>,
        tables: Vec<File>,
    ) -> Outcome<Answer> {
        self.require_fit_for_class()?;
        let programs = context.for_each(&variants, |context, (name, source)| {
            (name.clone(), source.clone().and_then(|source| Ok(self.prepare(context, source)?.1)))
        })?;
        self.report(context, &programs, &tables, &seats(&variants, &tables), true)
    }

    fn require_fit_for_class(&self) -> Outcome {
        self.conflict(Checked::Class).map_or(Ok(()), |message| Err(Failure::usage(message)))
    }

    fn report(
        &self,
        context: &mut Context<'_>,
        programs: &[(String, Outcome<Program>)],
        tables: &[File],
        seats: &[Seat],
        has_variants: bool,
    ) -> Outcome<Answer> {
        let row = |table: Option<usize>, variant: Option<usize>, marking| ClassRow {
            file: table.map(|table| tables[table].0.clone()),
            exercise: variant.map(|variant| programs[variant].0.clone()),
            marking,
        };
        let rows = context.for_each(seats, |context, seat| match *seat {
            Seat::Paired { variant, submission } => {
                let marking = match (&programs[variant].1, &tables[submission].1) {
                    (Err(failure), _) => Err(format!("its exercise cannot be set: {}", failure.cause)),
                    (_, Err(failure)) => {
                        Err(format!("{}; save the table as CSV or as plain text", failure.cause))
                    }
                    (Ok(program), Ok(table)) => {
                        self.mark(program, table).unwrap_or_else(|failure| Err(failure.cause))
                    }
                };
                for note in marking.iter().flat_map(|marking| &marking.notes) {
                    context.note(&format!("{}: {note}", tables[submission].0));
                }
                row(Some(submission), Some(variant), marking)
            }
            Seat::Stray(submission, ref cause) => row(Some(submission), None, Err(cause.clone())),
            Seat::Empty(variant) => row(None, Some(variant), Err(NO_SUBMISSION.into())),
        })?;
        let are_right = rows.iter().all(|row| row.marking.as_ref().is_ok_and(Marking::is_right));
        let text = class_report(self.name(), &rows, has_variants, self.format);
        Ok(Answer { status: if are_right { 0 } else { FAULT }, ..Answer::of(text) })
    }

    /// The inner error says why `table` has nothing to compare.
    fn mark(&self, program: &Program, table: &Source) -> Outcome<Result<Marking, String>> {
        let mut options = self.options.clone();
        if program.is_bril() && is_listing(table.text()) {
            (options.basic_blocks, options.start_unassigned) = (true, true);
        }
        Ok(match self.topic {
            Topic::Survey(survey) => {
                let bodies = self.each_body(program, |body| survey.answer_in(program, body, &options))?;
                mark(table.text(), Key::Findings(survey, &bodies), &options, self.bits)
            }
            Topic::Entry(entry) => {
                let bodies = self.each_body(program, |body| entry.tabulate(body, &options))?;
                mark(table.text(), Key::Tables(entry, &bodies), &options, self.bits)
            }
        })
    }
}
