//! Sequences of passes: `cse,cp,dce`, `fix(cp,dce)`, `none`, `default` and `full`.

use std::fmt;
use std::str::FromStr;

use whilec_frontend::{Program, Shape, closest};

use crate::{ALL_PASSES, DEFAULT_PIPELINE, FULL_PIPELINE, Pass, Remarks};

const MAX_FIX_DEPTH: usize = 32;

/// Nearly every `fix` settles sooner, and so never pays for the search for a cycle.
const FIRST_WATCHED_ROUND: usize = 16;

#[derive(Clone, Debug)]
enum Step {
    Pass(Pass),
    Fix(Pipeline),
}

/// Passes in order, some of them in groups that repeat until nothing changes.
#[derive(Clone, Debug, Default)]
pub struct Pipeline(Vec<Step>);

/// Why a text is no pipeline, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PipelineError(String);

/// A `fix` whose passes keep changing the program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("fix({group}) does not settle: {symptom}")]
pub struct NoFixedPoint {
    group: String,
    symptom: String,
}

impl Pipeline {
    /// Reads a pipeline whose passes are among `passes`. For the built-in ones, use [`str::parse`].
    pub fn parse(text: &str, passes: &[Pass]) -> Result<Pipeline, PipelineError> {
        let mut rest = text;
        let pipeline = parse_list(&mut rest, passes, 0)?;
        match rest.chars().next() {
            None => Ok(pipeline),
            Some(')') => Err(PipelineError("this `)` closes no `fix(`".into())),
            Some(_) => Err(PipelineError(format!(
                "expected `,` before `{rest}`; a pipeline looks like `cse,fix(cp,dce)`"
            ))),
        }
    }

    /// The passes that occur in the pipeline, each once, in order of appearance.
    pub fn passes(&self) -> Vec<Pass> {
        let mut passes: Vec<Pass> = Vec::new();
        for step in &self.0 {
            let inner = match step {
                Step::Pass(pass) => vec![*pass],
                Step::Fix(group) => group.passes(),
            };
            for pass in inner {
                if passes.iter().all(|known| known.name() != pass.name()) {
                    passes.push(pass);
                }
            }
        }
        passes
    }

    /// Optimizes `program`, and says whether any pass has changed it.
    pub fn run(&self, program: &mut Program) -> Result<bool, NoFixedPoint> {
        self.run_with(program, &mut |pass, program| Ok(pass.run(program, &mut Remarks::off())))
    }

    /// Like [`Self::run`], but leaves each application to `apply`, which may time, show or check it.
    pub fn run_with<Error: From<NoFixedPoint>>(
        &self,
        program: &mut Program,
        apply: &mut impl FnMut(&Pass, &mut Program) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let mut changed = false;
        for step in &self.0 {
            changed |= match step {
                Step::Pass(pass) => apply(pass, program)?,
                Step::Fix(group) => group.repeat(program, apply)?,
            };
        }
        Ok(changed)
    }

    /// Finds a cycle as Brent does: by comparing each round with the latest power-of-two round.
    fn repeat<Error: From<NoFixedPoint>>(
        &self,
        program: &mut Program,
        apply: &mut impl FnMut(&Pass, &mut Program) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let fail = |symptom| Err(NoFixedPoint { group: self.to_string(), symptom }.into());
        // Far more than the built-in passes can need: it is there for a pass that only ever adds.
        let max_rounds = 1000 + 8 * program.size() as usize;
        let mut watched: Option<(usize, usize, Shape)> = None;
        for round in 1..=max_rounds {
            if !self.run_with(program, apply)? {
                return Ok(round > 1);
            }
            if let Some((earlier, items, shape)) = &watched
                && *items == program.items().len()
                && *shape == program.shape()
            {
                // If one round brings the program back, it has stopped changing.
                let period = round - earlier;
                return if period == 1 {
                    Ok(true)
                } else {
                    fail(format!("the program comes back every {period} rounds"))
                };
            }
            if round >= FIRST_WATCHED_ROUND && round.is_power_of_two() {
                watched = Some((round, program.items().len(), program.shape()));
            }
        }
        fail(format!("the program still changes after {max_rounds} rounds"))
    }
}

fn parse_list(rest: &mut &str, passes: &[Pass], depth: usize) -> Result<Pipeline, PipelineError> {
    let mut steps = Vec::new();
    loop {
        let text = rest.trim_start();
        let (word, after) =
            text.split_at(text.find(|c: char| "(),;".contains(c) || c.is_whitespace()).unwrap_or(text.len()));
        *rest = after.trim_start();
        match word {
            "" => return Err(PipelineError("a pass name is missing; write `none` for no passes".into())),
            "none" => {}
            "default" => steps.extend(Pipeline::parse(DEFAULT_PIPELINE, ALL_PASSES)?.0),
            "full" if passes.iter().all(|pass| pass.name() != word) => {
                steps.extend(Pipeline::parse(FULL_PIPELINE, ALL_PASSES)?.0)
            }
            "fix" if depth == MAX_FIX_DEPTH => {
                return Err(PipelineError(format!("`fix` nests more than {MAX_FIX_DEPTH} deep")));
            }
            "fix" => {
                let malformed =
                    || PipelineError("`fix` takes its passes in parentheses, as in `fix(cp,dce)`".into());
                *rest = rest.strip_prefix('(').ok_or_else(malformed)?;
                steps.push(Step::Fix(parse_list(rest, passes, depth + 1)?));
                *rest = rest.strip_prefix(')').ok_or_else(malformed)?.trim_start();
            }
            name => steps.push(Step::Pass(
                *passes.iter().find(|pass| pass.name() == name).ok_or_else(|| unknown(name, passes))?,
            )),
        }
        match rest.strip_prefix(',') {
            Some(after) => *rest = after,
            None => return Ok(Pipeline(steps)),
        }
    }
}

fn unknown(name: &str, passes: &[Pass]) -> PipelineError {
    let names: Vec<&str> = passes.iter().map(Pass::name).collect();
    let known = || names.iter().copied().chain(["default", "full", "none", "fix"]);
    let guess = closest(name, known())
        .or_else(|| known().find(|known| name.starts_with(known) || known.starts_with(name)));
    let suggestion = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
    PipelineError(format!("there is no pass `{name}`{suggestion} (the passes are {})", names.join(", ")))
}

impl FromStr for Pipeline {
    type Err = PipelineError;

    fn from_str(text: &str) -> Result<Pipeline, PipelineError> {
        Pipeline::parse(text, ALL_PASSES)
    }
}

impl FromIterator<Pass> for Pipeline {
    fn from_iter<Passes: IntoIterator<Item = Pass>>(passes: Passes) -> Pipeline {
        Pipeline(passes.into_iter().map(Step::Pass).collect())
    }
}

/// The text that reads back to this pipeline.
impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.0.iter().map(|step| match step {
            Step::Pass(pass) => pass.name().to_string(),
            Step::Fix(group) => format!("fix({group})"),
        });
        if self.0.is_empty() { f.pad("none") } else { f.pad(&steps.collect::<Vec<_>>().join(",")) }
    }
}
