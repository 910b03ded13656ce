//! An exercise in applying passes.

use whilec_frontend::Program;
use whilec_transform::{Pass, Pipeline, Remark};

use super::Handouts;
use super::document::{Document, Part};
use crate::grid::Grid;

/// The lines that a row of the sheet has for its edits.
const LINES_PER_PASS: usize = 4;

/// What one pass has done.
#[derive(Debug)]
pub struct Application {
    /// The pass.
    pub pass: Pass,
    /// There are none if it has changed nothing.
    pub edits: Vec<Remark>,
    /// Its result.
    pub program: Program,
}

/// The variant `name`, whose `program` is in `file`. `reverse` is the reverse of `pipeline`, with its result.
pub fn on_passes(
    [name, file]: [&str; 2],
    program: &Program,
    pipeline: &Pipeline,
    applications: &[Application],
    (reverse, other_result): (&Pipeline, &Program),
) -> Handouts {
    let passes = pipeline.passes();
    let mut legend = Vec::from_iter(
        passes.iter().map(|pass| format!("`{}`, {}.{}", pass.name(), pass.summary(), convention(pass))),
    );
    if pipeline.to_string().contains("fix(") {
        legend.push("`fix(…)` repeats its passes until they change nothing.".into());
    }
    let mut form = Grid::new(["step", "pass", "blocks that change", "reason"]);
    for (step, number) in pipeline.steps().iter().zip(1u32..) {
        form.push([
            number.to_string(),
            Pipeline::of_steps(vec![step.clone()]).to_string(),
            String::new(),
            String::new(),
        ]);
    }
    let sheet = vec![
        Part::Title(format!("Exercise {name}")),
        Part::Text(format!(
            "Apply `{pipeline}` to this program, each pass to the result of the one before. \
             A variable that is read before it is assigned is an input. No variable is live at the end."
        )),
        Part::program(program),
        Part::List(legend),
        Part::Text("For each pass, say which blocks it changes, and why it may.".into()),
        Part::Form(form, LINES_PER_PASS),
        Part::Text(format!(
            "Hand in the final program as `{file}`. Its labels and the names of new variables are up to you."
        )),
    ];

    let mut solution = vec![
        Part::Title(format!("Solution {name}")),
        Part::Text(format!("This is `{pipeline}`, on:")),
        Part::program(program),
    ];
    let changes = applications.iter().filter(|application| !application.edits.is_empty());
    for (Application { pass, edits, program }, number) in changes.zip(1u32..) {
        solution.extend([
            Part::Heading(format!("Step {number}: `{}`", pass.name())),
            Part::List(edits.iter().map(|edit| format!("`{}`", edit.message)).collect()),
            Part::program(program),
        ]);
    }
    solution.push(Part::Text("That is the final program.".into()));
    if applications.last().is_some_and(|last| last.program.shape() != other_result.shape()) {
        solution.extend([
            Part::Heading("The order matters".into()),
            Part::Text(format!("The reverse order, `{reverse}`, gives:")),
            Part::program(other_result),
        ]);
    }
    Handouts { sheet: Document(sheet), solution: Document(solution) }
}

/// What a student has to know of `pass` to come to the same result, where books differ.
fn convention(pass: &Pass) -> &'static str {
    match pass.name() {
        "cse" => {
            " It saves the value in a new variable wherever it is first computed, as in `u := a + b; x := u`."
        }
        "cp" => " It deletes each copy whose last use it has replaced.",
        "hoist" => " It evaluates each into a new variable, before a test.",
        _ => "",
    }
}
