//! `pointsto`: the [sets](crate::points_to) of the pointers of Bril.

use whilec_frontend::Program;

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::TableError;
use crate::points_to::PointsTo;

pub(super) const POINTS_TO: Survey = Survey {
    name: "pointsto",
    title: "points-to sets",
    rows: "rows",
    columns: &[
        ("variable", "a pointer of Bril"),
        ("targets", "the labels of the allocs whose blocks it may point into, by Andersen's analysis"),
    ],
    details: &[],
    takes_basic_blocks: false,
    has_row_per_block: false,
    find: Finder::InProgram(find),
    basis: Basis::None,
};

fn find(found: &mut Findings, main: &Program, body: &Program) -> Result<(), TableError> {
    let (Some(head), Some(summary)) =
        (body.signature(), body.procedure_name().and_then(|name| main.summary(name)))
    else {
        return Ok(());
    };
    let sets = PointsTo::cached(main).ok_or(TableError::TooLarge)?;
    let mut pointers = [head.parameters.clone(), body.vars()].concat();
    pointers.retain(|&var| body.type_of(var).pointee().is_some() && !body.is_array(var));
    pointers.sort_by_key(|&var| body.name(var));
    pointers.dedup();
    for pointer in pointers {
        let label = |&site| {
            let (procedure, pos) = sets.place(site);
            main.procedures()[procedure][pos].label.to_string().into()
        };
        let targets = sets.targets(summary.index, pointer).iter().map(label).collect();
        found.push(Subject::Other, vec![Cell::One(body.name(pointer).into()), Cell::Set(targets)])?;
    }
    Ok(())
}
