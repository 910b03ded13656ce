//! Marks one submission. That is the part of grading that a submission can make costly, so it is asked for as JSON.

use std::mem::discriminant;

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};
use whilec_explore::Meter;
use whilec_frontend::{Program, Shape, Source, Span, Statement, read};
use whilec_report::verdict::Subject;
use whilec_report::{Mark, Reply};
use whilec_transform::internal::Step;
use whilec_transform::{NoFixedPoint, Pipeline, Remarks};
use whilec_verify::{Rules, Verdict};

use crate::input::first_error;

/// Other orders are tried only for a pipeline and an exercise that are at most this long.
const MAX_REORDERED_STEPS: usize = 5;
const MAX_REORDERED_SIZE: u64 = 200;

/// A [`Source`] on its way to another process.
#[derive(Serialize, Deserialize)]
pub(super) struct Text {
    name: String,
    text: String,
    counts_from_zero: Option<bool>,
}

impl Text {
    pub fn of(source: &Source) -> Text {
        Text {
            name: source.name().into(),
            text: source.text().into(),
            counts_from_zero: source.counts_from_zero(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Question {
    pub(super) ask: String,
    /// The exercise, and the submission.
    pub(super) sources: [Text; 2],
    pub(super) compared: Vec<String>,
    pub(super) may_drop_errors: bool,
    /// The passes that were to be applied, if any were.
    pub(super) pipeline: Option<String>,
}

pub(crate) fn mark(question: Question) -> Mark {
    let Question { sources, compared, may_drop_errors, pipeline, .. } = question;
    let sources =
        sources.map(|sent| Source::new(sent.name, sent.text).counting_from_zero(sent.counts_from_zero));
    let mut rules = Rules::default();
    rules.may_drop_errors = may_drop_errors;
    examine(&sources, &compared, rules, pipeline.as_deref()).unwrap_or_else(|cause| Mark::error(&cause))
}

fn examine(
    sources: &[Source; 2],
    compared: &[String],
    rules: Rules,
    pipeline: Option<&str>,
) -> Result<Mark, String> {
    let [exercise, submission] = sources.each_ref().map(|source| -> Result<Program, String> {
        let mut program = read(source).map_err(|errors| first_error(&errors, source))?.program;
        program.set_live_out(compared);
        Ok(program)
    });
    let (exercise, mut submission) = (exercise?, submission?);
    match (exercise.is_bril(), submission.is_bril()) {
        (true, false) => return Err("it is not Bril".into()),
        (false, true) => return Err("it is Bril, and the exercise is not".into()),
        (true, true) if !submission.name_arguments_like(&exercise) => {
            return Err("it has no `@main` that takes the types of the exercise's".into());
        }
        _ => {}
    }
    let subjects = [
        Subject::new("the exercise", &sources[0], &exercise, None),
        Subject::new("it", &sources[1], &submission, None),
    ];
    let costs = Meter::of(&exercise).for_loop_passes(&exercise).measure(&submission);
    let mut verdict = rules.compare(&exercise, &submission);
    let Some(pipeline) = pipeline else { return Ok(Mark::of(&subjects, &verdict, costs)) };

    let pipeline = pipeline.parse::<Pipeline>().map_err(|error| error.to_string())?;
    let model = Model::new(&exercise, &pipeline).map_err(|error| error.to_string())?;
    let shape = model.shape(&submission);
    let (reply, detail) = if shape == model.shape(&model.result) {
        // The two ends of a pipeline may be too far apart for the prover, where each of its steps is not.
        if matches!(verdict, Verdict::Unknown { .. }) && model.is_proved_by_steps(rules) {
            verdict = Verdict::Proved;
        }
        (Reply::Exact, None)
    } else if shape == model.shape(&exercise) {
        (Reply::Unchanged, Some("it is the exercise itself".into()))
    } else if !matches!(verdict, Verdict::Proved) {
        (Reply::Different, None)
    } else if let Some(edit) = first_edit(&pipeline, &sources[1], &submission) {
        (Reply::Incomplete, Some(edit))
    } else {
        (Reply::Different, Some(model.difference(&sources[1], &submission, &shape)))
    };
    Ok(Mark::of(&subjects, &verdict, costs).replying(reply, detail))
}

/// The first edit that `pipeline` finds in `program`, in words.
fn first_edit(pipeline: &Pipeline, source: &Source, program: &Program) -> Option<String> {
    let mut first = None;
    let outcome = pipeline.run_with(&mut program.clone(), &mut |pass, program| {
        let mut remarks = Remarks::on();
        let changed = first.is_none() && pass.run(program, &mut remarks);
        if changed {
            let edit = remarks.take().into_iter().find(|remark| remark.applied);
            let edit = edit.map(|edit| format!(", on line {}: {}", source.line(edit.span), edit.message));
            first = Some(format!("{} still finds an edit{}", pass.name(), edit.unwrap_or_default()));
        }
        Ok::<bool, NoFixedPoint>(changed)
    });
    outcome.ok().and(first)
}

/// An elementary block of someone's version of the exercise.
struct Block {
    /// What it says, without the names that the exercise lacks.
    gist: String,
    text: String,
    span: Span,
}

/// The model answer.
struct Model<'a> {
    exercise: &'a Program,
    pipeline: &'a Pipeline,
    result: Program,
    /// Books leave a `skip` where they delete a block, so one counts only if it was to be cleaned away.
    counts_skips: bool,
}

impl<'a> Model<'a> {
    fn new(exercise: &'a Program, pipeline: &'a Pipeline) -> Result<Self, NoFixedPoint> {
        let mut result = exercise.clone();
        pipeline.run(&mut result)?;
        let counts_skips = pipeline.passes().iter().any(|pass| pass.name() == "clean");
        Ok(Model { exercise, pipeline, result, counts_skips })
    }

    fn shape(&self, version: &Program) -> Shape {
        version.shape_as_version_of(self.exercise, self.counts_skips)
    }

    fn is_proved_by_steps(&self, rules: Rules) -> bool {
        let mut is_proved = true;
        let outcome = self.pipeline.run_with(&mut self.exercise.clone(), &mut |pass, program| {
            let before = program.clone();
            let changed = pass.run(program, &mut Remarks::off());
            is_proved =
                is_proved && (!changed || matches!(rules.compare_briefly(&before, program), Verdict::Proved));
            Ok::<bool, NoFixedPoint>(changed)
        });
        outcome.is_ok() && is_proved
    }

    /// How `submission`, which has this `shape` and behaves as it should, is not the result.
    fn difference(&self, source: &Source, submission: &Program, shape: &Shape) -> String {
        let (pipeline, steps) = (self.pipeline, self.pipeline.steps());
        let may_reorder = steps.len() <= MAX_REORDERED_STEPS && self.exercise.size() <= MAX_REORDERED_SIZE;
        if let Some(order) = may_reorder.then(|| self.order_giving(shape, self.exercise, steps)).flatten() {
            return format!("it is the result of another order, such as {}", Pipeline::of_steps(order));
        }
        let [given, wanted] = [submission, &self.result].map(|program| self.blocks(program));
        let place = given.iter().zip(&wanted).take_while(|(given, wanted)| given.gist == wanted.gist).count();
        match (given.get(place), wanted.get(place)) {
            (Some(Block { text, span, .. }), Some(Block { text: wanted, .. })) => {
                format!("line {} has `{text}` where {pipeline} gives `{wanted}`", source.line(*span))
            }
            (Some(Block { text, span, .. }), None) => {
                format!("line {} has `{text}`, which {pipeline} does not leave", source.line(*span))
            }
            (None, Some(Block { text: wanted, .. })) => {
                format!("it lacks `{wanted}`, which {pipeline} leaves")
            }
            (None, None) => format!("its flow or its temporaries are not those that {pipeline} gives"),
        }
    }

    /// An order of `steps` that makes of `program` one with this `shape`.
    fn order_giving(&self, shape: &Shape, program: &Program, steps: &[Step]) -> Option<Vec<Step>> {
        if steps.is_empty() {
            return (self.shape(program) == *shape).then(Vec::new);
        }
        (0..steps.len()).find_map(|place| {
            let (mut next, mut rest) = (program.clone(), steps.to_vec());
            let first = rest.remove(place);
            Pipeline::of_steps(vec![first.clone()]).run(&mut next).ok()?;
            Some([vec![first], self.order_giving(shape, &next, &rest)?].concat())
        })
    }

    fn blocks(&self, version: &Program) -> Vec<Block> {
        let known: HashSet<&str> = self.exercise.bodies().flat_map(Program::names).collect();
        let mut blocks = Vec::new();
        for body in version.bodies() {
            for (pos, block) in
                body.elementary_blocks().filter(|&(_, block)| self.counts_skips || block != Statement::Skip)
            {
                let name = |var| Some(body.name(var)).filter(|name| known.contains(name)).unwrap_or("?");
                let value =
                    block.expr().map(|expr| body.expr_text_with(expr, |out, var| out.push_str(name(var))));
                let gist = format!("{:?} {:?} {value:?}", discriminant(&block), block.result().map(name));
                blocks.push(Block { gist, text: body.block_text(pos), span: body[pos].span });
            }
        }
        blocks
    }
}
