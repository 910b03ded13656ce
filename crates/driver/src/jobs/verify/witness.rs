//! A program on which a pass has gone wrong, and what it takes for a smaller one to show the same.

use std::panic::{AssertUnwindSafe, catch_unwind};

use whilec_frontend::{Program, Source};
use whilec_report::trials::Reduction;
use whilec_report::verdict::{self, Subject};
use whilec_transform::internal::{Misconduct, Offence};
use whilec_transform::{Pass, Remarks};
use whilec_verify::{Behaviour, Counterexample, Ending, Inputs, Rules};

use super::reducer::reduce;
use crate::checks::require_well_formed;

/// How often a reduction may apply the pass. An application that runs out of time counts as many.
const MAX_APPLICATIONS: usize = 1500;
const APPLICATIONS_PER_TIMEOUT: usize = 500;

/// What is deleted may be what made the failing input fail, so a few others are tried too.
const OTHER_INPUTS: u64 = 3;
const OTHER_VALUES: [i64; 7] = [1, 2, 3, 5, 7, 0, -4];
const SPARE_TRIPS: u64 = 300;

pub(super) enum Symptom {
    Refuted(Box<Counterexample>),
    Failed(Misconduct),
}

pub(super) struct Witness {
    pub pass: Pass,
    pub before: Program,
    pub symptom: Symptom,
}

/// Applies `pass`, and says whether `program` has changed, whatever the pass claims. `input` is that of the pipeline.
pub(super) fn apply(pass: &Pass, input: &Program, program: &mut Program) -> Result<bool, Misconduct> {
    let before = program.clone();
    let outcome = catch_unwind(AssertUnwindSafe(|| pass.try_run(program, &mut Remarks::off())));
    let changed = outcome.unwrap_or_else(|_| Err(Misconduct::new(Offence::Crashed, "has panicked")))?
        || before.shape() != program.shape();
    if changed {
        require_well_formed(pass, [input, &before, program])?;
    }
    Ok(changed)
}

/// The rules of `--may-drop-errors`.
pub(super) fn lenient() -> Rules {
    let mut rules = Rules::default();
    rules.may_drop_errors = true;
    rules
}

impl Witness {
    pub fn offence(&self) -> Option<Offence> {
        match &self.symptom {
            Symptom::Refuted(_) => None,
            Symptom::Failed(misconduct) => Some(misconduct.offence),
        }
    }

    /// Whether the runs differ only from where the original stops with an error.
    pub fn has_only_lost_an_error(&self) -> bool {
        matches!(&self.symptom, Symptom::Refuted(found) if !lenient().is_broken_by(&found.behaviours[0], &found.behaviours[1]))
    }

    /// `None` if the failure does not show once the program has been written and read again.
    pub fn reduced(&self, rules: Rules) -> Option<Reduction> {
        let mut test = Test { witness: self, rules, applications: 0, has_ended_normally: false };
        let (mut program, (mut after, symptom)) = reduce(&self.before, |candidate| test.run(candidate))?;
        let symptom = match symptom {
            Symptom::Failed(misconduct) => {
                format!("{} {}\n{}", self.pass.name(), misconduct.cause, misconduct.evidence())
            }
            Symptom::Refuted(found) => {
                let words = arguments(&program, &found);
                program.set_usual_arguments(words.as_deref());
                after.set_usual_arguments(words.as_deref());
                let source = Source::new("", "");
                let subjects = [("before", &program), ("after", &after)]
                    .map(|(name, program)| Subject::new(name, &source, program, None));
                verdict::difference(&subjects, &found)
            }
        };
        Some(Reduction {
            reduced: program.to_own_form(),
            after: self.offence().is_none().then(|| after.to_own_form()),
            symptom,
            sizes: [self.before.size(), program.size()],
        })
    }
}

/// Asks of smaller and smaller programs whether the pass goes wrong on them as it does on the witness.
struct Test<'a> {
    witness: &'a Witness,
    rules: Rules,
    applications: usize,
    /// Whether the failure has shown in a run that ends normally before the pass. That is the plainest kind.
    has_ended_normally: bool,
}

impl Test<'_> {
    /// What the pass makes of `candidate`, and how that is wrong, if it is wrong in the same way.
    fn run(&mut self, candidate: &Program) -> Option<(Program, Symptom)> {
        if self.applications >= MAX_APPLICATIONS {
            return None;
        }
        match &self.witness.symptom {
            Symptom::Failed(first) => {
                let misconduct =
                    self.apply_pass(candidate).err().filter(|misconduct| are_alike(first, misconduct))?;
                Some((candidate.clone(), Symptom::Failed(misconduct)))
            }
            Symptom::Refuted(first) => self.refute(first, candidate),
        }
    }

    /// The result, unless nothing has changed.
    fn apply_pass(&mut self, candidate: &Program) -> Result<Option<Program>, Misconduct> {
        let mut after = candidate.clone();
        let outcome = apply(&self.witness.pass, candidate, &mut after);
        let has_timed_out = outcome.as_ref().is_err_and(|misconduct| misconduct.offence == Offence::Timeout);
        self.applications += if has_timed_out { APPLICATIONS_PER_TIMEOUT } else { 1 };
        Ok(outcome?.then_some(after))
    }

    fn refute(&mut self, first: &Counterexample, candidate: &Program) -> Option<(Program, Symptom)> {
        // With no `print` left, `verify` would take all its variables for live.
        if self.witness.before.prints() && !candidate.prints() && !candidate.is_bril() {
            return None;
        }
        let max_trips =
            SPARE_TRIPS + 2 * first.behaviours.iter().map(|run| run.cost.trips).max().unwrap_or(0);
        let mut inputs = Vec::from_iter((0..=OTHER_INPUTS).map(|seed| Inputs::drawn(seed, OTHER_VALUES)));
        (inputs[0].values, inputs[0].reads) = (first.inputs.clone(), first.reads.clone());
        inputs.retain(|inputs| self.allows(first, Behaviour::of(candidate, inputs, max_trips).ending));
        if inputs.is_empty() {
            return None;
        }
        let after = self.apply_pass(candidate).ok()??;
        let found = inputs
            .iter()
            .filter_map(|inputs| self.rules.refute_on([candidate, &after], inputs, max_trips))
            .find(|found| self.allows(first, found.behaviours[0].ending))?;
        self.has_ended_normally = found.behaviours[0].ending == Ending::Normal;
        Some((after, Symptom::Refuted(Box::new(found))))
    }

    /// Whether a run of a candidate may have this `ending`. If any would do, each wrong pass would come down to one
    /// that drops an error.
    fn allows(&self, first: &Counterexample, ending: Ending) -> bool {
        ending == Ending::Normal || (!self.has_ended_normally && ending.is_like(first.behaviours[0].ending))
    }
}

/// The same but for numbers, which may be those of lines and labels.
fn are_alike(first: &Misconduct, second: &Misconduct) -> bool {
    let words = |misconduct: &Misconduct| {
        misconduct.to_string().replace(|c: char| c.is_ascii_digit() || c == '\'', "")
    };
    first.offence == second.offence && words(first) == words(second)
}

/// The `# ARGS:` that give Bril's `main` the inputs of `found`, if it takes any.
fn arguments(program: &Program, found: &Counterexample) -> Option<String> {
    let word = |var| program.type_of(var).word(found.inputs.get(program.name(var)).copied().unwrap_or(0));
    let words = Vec::from_iter(
        program.arguments().into_iter().map(word).map(|word| whilec_report::words::shell_word(&word)),
    );
    (!words.is_empty()).then(|| words.join(" "))
}
