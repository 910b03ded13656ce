//! Sequences of passes: `cse,cp,dce`, `fix(cp,dce)`, `unroll(4)`, `ifsmaller(inline,dce)`, `none`, `default`, `full` and `small`.

use std::fmt;
use std::str::FromStr;

use whilec_frontend::words::closest;

use crate::{ALL_PASSES, DEFAULT_PIPELINE, FULL_PIPELINE, Pass, SMALL_PIPELINE};

const MAX_FIX_DEPTH: usize = 32;

/// One step of a pipeline.
#[derive(Clone, Debug)]
pub enum Step {
    /// One application.
    Pass(Pass),
    /// A group that repeats until nothing changes.
    Fix(Pipeline),
    /// A group that is run only if it makes the program smaller.
    IfSmaller(Pipeline),
}

/// Passes in order, some of them in groups that repeat until nothing changes.
#[derive(Clone, Debug, Default)]
pub struct Pipeline(Vec<Step>);

/// Why a text is no pipeline, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PipelineError(String);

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
                Step::Fix(group) | Step::IfSmaller(group) => group.passes(),
            };
            for pass in inner {
                if passes.iter().all(|known| known.name() != pass.name()) {
                    passes.push(pass);
                }
            }
        }
        passes
    }

    /// Whether one of its passes is a program of its own.
    #[doc(hidden)]
    pub fn has_outside_pass(&self) -> bool {
        self.0.iter().any(|step| match step {
            Step::Pass(pass) => pass.filter.is_some(),
            Step::Fix(group) | Step::IfSmaller(group) => group.has_outside_pass(),
        })
    }

    fn has_trial(&self) -> bool {
        self.0.iter().any(|step| match step {
            Step::Pass(_) => false,
            Step::Fix(group) => group.has_trial(),
            Step::IfSmaller(_) => true,
        })
    }

    /// A pipeline of these steps.
    #[doc(hidden)]
    pub fn of_steps(steps: Vec<Step>) -> Pipeline {
        Pipeline(steps)
    }

    /// Its steps.
    #[doc(hidden)]
    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    /// The same with each pass replaced by what `map` gives, or left out. A group that is then empty goes too.
    #[doc(hidden)]
    pub fn filter_map(&self, map: &impl Fn(&Pass) -> Option<Pass>) -> Pipeline {
        let map_group = |group: &Pipeline| Some(group.filter_map(map)).filter(|group| !group.0.is_empty());
        let map_step = |step: &Step| match step {
            Step::Pass(pass) => map(pass).map(Step::Pass),
            Step::Fix(group) => map_group(group).map(Step::Fix),
            Step::IfSmaller(group) => map_group(group).map(Step::IfSmaller),
        };
        Pipeline(self.0.iter().filter_map(map_step).collect())
    }
}

fn parse_list(rest: &mut &str, passes: &[Pass], depth: usize) -> Result<Pipeline, PipelineError> {
    let mut steps = Vec::new();
    loop {
        let text = rest.trim_start();
        let (word, after) =
            text.split_at(text.find(|c: char| "(),;".contains(c) || c.is_whitespace()).unwrap_or(text.len()));
        *rest = after.trim_start();
        let is_free = passes.iter().all(|pass| pass.name() != word);
        match word {
            "" => return Err(PipelineError("a pass name is missing; write `none` for no passes".into())),
            "none" => {}
            "default" => steps.extend(Pipeline::parse(DEFAULT_PIPELINE, ALL_PASSES)?.0),
            "full" if is_free => steps.extend(Pipeline::parse(FULL_PIPELINE, ALL_PASSES)?.0),
            "small" if is_free => steps.extend(Pipeline::parse(SMALL_PIPELINE, ALL_PASSES)?.0),
            "fix" => steps.push(Step::Fix(parse_group(word, rest, passes, depth)?)),
            "ifsmaller" if is_free => {
                let group = parse_group(word, rest, passes, depth)?;
                // Each level would double the work.
                if group.has_trial() {
                    return Err(PipelineError(
                        "`ifsmaller` cannot hold another, and `small` has some".into(),
                    ));
                }
                steps.push(Step::IfSmaller(group));
            }
            name => {
                let pass =
                    passes.iter().find(|pass| pass.name() == name).ok_or_else(|| unknown(name, passes))?;
                steps.push(Step::Pass(parse_argument(rest, *pass)?));
            }
        }
        match rest.strip_prefix(',') {
            Some(after) => *rest = after,
            None => return Ok(Pipeline(steps)),
        }
    }
}

/// The passes in parentheses that follow `word`.
fn parse_group(
    word: &str,
    rest: &mut &str,
    passes: &[Pass],
    depth: usize,
) -> Result<Pipeline, PipelineError> {
    if depth == MAX_FIX_DEPTH {
        return Err(PipelineError(format!("`{word}` nests more than {MAX_FIX_DEPTH} deep")));
    }
    let malformed =
        || PipelineError(format!("`{word}` takes its passes in parentheses, as in `{word}(cp,dce)`"));
    *rest = rest.strip_prefix('(').ok_or_else(malformed)?;
    let group = parse_list(rest, passes, depth + 1)?;
    *rest = rest.strip_prefix(')').ok_or_else(malformed)?.trim_start();
    Ok(group)
}

/// `pass` with the number in parentheses that `rest` starts with, if it takes one and there is one.
fn parse_argument(rest: &mut &str, pass: Pass) -> Result<Pass, PipelineError> {
    let (Some(parameter), Some(inside)) = (pass.parameter, rest.strip_prefix('(')) else { return Ok(pass) };
    let (number, after) = inside.split_once(')').unwrap_or_default();
    *rest = after.trim_start();
    number.trim().parse().ok().and_then(|argument| pass.with(argument)).ok_or_else(|| {
        let (name, least, most) = (pass.name(), parameter.values.start(), parameter.values.end());
        PipelineError(format!(
            "`{name}(…)` takes {}, from {least} to {most}, as in `{name}(4)`",
            parameter.meaning
        ))
    })
}

fn unknown(name: &str, passes: &[Pass]) -> PipelineError {
    let names: Vec<&str> = passes.iter().map(Pass::name).collect();
    let known = || names.iter().copied().chain(["default", "full", "small", "none", "fix", "ifsmaller"]);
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
            Step::IfSmaller(group) => format!("ifsmaller({group})"),
        });
        if self.0.is_empty() { f.pad("none") } else { f.pad(&steps.collect::<Vec<_>>().join(",")) }
    }
}
