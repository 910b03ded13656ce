//! Takes one program through a pipeline, and checks each application until one goes wrong.

use whilec_frontend::Program;
use whilec_report::trials::{Ruling, Trial};
use whilec_report::verdict::{self, Subject};
use whilec_transform::internal::Offence;
use whilec_transform::{NoFixedPoint, Pass, Pipeline};
use whilec_verify::{Rules, Verdict};

use super::witness::{Symptom, Witness, apply, lenient};
use crate::input::Input;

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

pub(super) struct Examiner<'a> {
    input: &'a Input,
    rules: Rules,
    /// The worst verdict so far, and of those the first.
    row: Trial,
    latest_change: Option<&'static str>,
}

impl Examiner<'_> {
    /// The row for `input`, and the application that has gone wrong, if one has.
    pub fn examine(input: &Input, pipeline: &Pipeline, rules: Rules) -> (Trial, Option<Witness>) {
        let row = Trial::new(input.source.name(), Ruling::Unchanged, String::new());
        let mut examiner = Examiner { input, rules, row, latest_change: None };
        match pipeline
            .run_with(&mut input.program.clone(), &mut |pass, program| examiner.check(pass, program))
        {
            Ok(_) => (examiner.row, None),
            Err(Stop::Caught(witness)) => (examiner.row, Some(*witness)),
            Err(Stop::Unsettled(error)) => {
                examiner.record(Ruling::Failed(Offence::Timeout), examiner.latest_change, error.to_string());
                (examiner.row, None)
            }
        }
    }

    fn record(&mut self, verdict: Ruling, pass: Option<&'static str>, detail: String) {
        if verdict.is_failure() || self.row.verdict != Ruling::Unknown {
            (self.row.verdict, self.row.pass, self.row.detail) = (verdict, pass, detail);
        }
    }

    /// Applies `pass`, and says whether `program` has changed.
    fn check(&mut self, pass: &Pass, program: &mut Program) -> Result<bool, Stop> {
        let before = program.clone();
        let symptom = match apply(pass, &self.input.program, program) {
            Ok(false) => return Ok(false),
            Ok(true) => match self.judge(pass, &before, program) {
                Verdict::Refuted(found) => Symptom::Refuted(found),
                _ => return Ok(true),
            },
            Err(misconduct) => {
                self.record(
                    Ruling::Failed(misconduct.offence),
                    Some(pass.name()),
                    format!("it {misconduct}"),
                );
                Symptom::Failed(misconduct)
            }
        };
        Err(Stop::Caught(Box::new(Witness { pass: *pass, before, symptom })))
    }

    /// Gives and records the verdict on one change.
    fn judge(&mut self, pass: &Pass, before: &Program, after: &Program) -> Verdict {
        self.latest_change = Some(pass.name());
        let mut verdict = self.rules.compare_briefly(before, after);
        // A long search is rarely worth the wait for a built-in pass, or where all that it could find is a lost error.
        if matches!(verdict, Verdict::Unknown { .. }) && !pass.is_built_in() {
            if self.rules != lenient() && matches!(lenient().compare_briefly(before, after), Verdict::Proved)
            {
                let detail = "it may drop an error, and is proved with --may-drop-errors";
                self.record(Ruling::Unknown, Some(pass.name()), detail.into());
                return verdict;
            }
            verdict = self.rules.compare(before, after);
        }
        let subjects =
            [before, after].map(|program| Subject::new("the original", &self.input.source, program, None));
        let blamed = (!matches!(verdict, Verdict::Proved)).then_some(pass.name());
        self.record(Ruling::from(&verdict), blamed, verdict::at_a_glance(&subjects, &verdict));
        verdict
    }
}
