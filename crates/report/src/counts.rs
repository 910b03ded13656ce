//! Where the steps of a run go.

use whilec_frontend::{Program, Source};
use whilec_verify::Profile;

use crate::grid::Grid;
use crate::words::{MAIN, counted_primes};

/// A row for each block of `program`, in the order of the text. The steps add up to those of the run.
pub fn table(source: &Source, program: &Program, profile: &Profile) -> String {
    let has_procedures = program.bodies().count() > 1;
    let titles = ["label", "line", "count", "steps"].into_iter().chain(has_procedures.then_some("procedure"));
    let mut grid = Grid::new(titles.chain(["block"]));
    for (body, pos, count) in profile.blocks(program) {
        let numbers =
            [source.line(body[pos].span) as u64, count.times, count.steps].map(|number| number.to_string());
        let procedure = has_procedures.then(|| body.procedure_name().unwrap_or(MAIN).into());
        let cells =
            [counted_primes(&body[pos].label.to_string())].into_iter().chain(numbers).chain(procedure);
        grid.push(cells.chain([body.block_text(pos)]));
    }
    grid.to_plain()
}
