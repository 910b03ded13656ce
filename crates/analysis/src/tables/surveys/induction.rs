//! `induction`: the [recurrences](crate::ssa::recurrences) of each loop.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use whilec_frontend::{Cfg, Pos, Program, Statement};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::domains::Polynomial;
use crate::ssa::recurrences::{Bound, Recurrences};
use crate::{Options, Ssa, TableError, Version};

pub(super) const INDUCTION: Survey = Survey {
    name: "induction",
    title: "induction variables",
    rows: "rows",
    columns: &[
        ("loop", "the label at its header"),
        ("variable", "one to whose value each trip adds the same invariant"),
        ("at", "the block that assigns it, or the header if it is a counter of its own"),
        ("start", "its value there on the first trip, from the variables as they are before the loop"),
        ("step", "what each trip adds"),
        ("trips", "how many the loop makes, if that is a constant"),
    ],
    details: &[],
    takes_basic_blocks: false,
    has_row_per_block: false,
    find: Finder::InBody(find),
    basis: Basis::None,
};

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let ssa = Ssa::cached(program).ok_or(TableError::TooLarge)?;
    let (cfg, recurrences) = (&ssa.cfg, Recurrences::of(program, &ssa));
    let mut loops = BTreeMap::from_iter(cfg.headers().map(|header| (header, Vec::<(Version, Pos)>::new())));
    for (version, pos) in ssa.versions().filter_map(|version| Some((version, ssa.place(version)?))) {
        let header = cfg.loop_headers(pos).next().filter(|&header| pos == header || !ssa.is_phi(version));
        header
            .and_then(|header| loops.get_mut(&header))
            .into_iter()
            .for_each(|made| made.push((version, pos)));
    }
    let exits = exit_counts(cfg);
    let label = |pos: Pos| Cell::One(program[pos].label.to_string().into());
    let text = |value: &Polynomial| Cell::One(value.text(|unknown| program.name(ssa.var(unknown))).into());
    for (header, made) in loops {
        let bound = recurrences.bound(header).filter(|bound| exits.get(&header) == Some(&bound.tests.len()));
        let trips = bound
            .and_then(|bound| trips(program, cfg, &recurrences, &bound, header))
            .map_or(Cell::Unknown, Cell::Number);
        let mut rows = Vec::new();
        for (version, pos) in made {
            let value = recurrences.of_version(version, pos);
            // A counter's own increment would say the same again.
            let is_increment =
                value.as_offset().is_some_and(|(phi, _)| phi != version && ssa.var(phi) == ssa.var(version));
            if let Some((step, start)) = recurrences
                .step(&value, header)
                .zip(recurrences.start(&value, header))
                .filter(|_| !is_increment)
            {
                rows.push(vec![
                    Cell::One(program.name(ssa.var(version)).into()),
                    label(pos),
                    text(&start),
                    text(&step),
                ]);
            }
        }
        if rows.is_empty() {
            rows.push(vec![Cell::Nothing; 4]);
        }
        for row in rows {
            found.push(Subject::Other, [vec![label(header)], row, vec![trips.clone()]].concat())?;
        }
    }
    Ok(())
}

/// How many edges leave each loop.
fn exit_counts(cfg: &Cfg) -> HashMap<Pos, usize> {
    let mut counts = HashMap::new();
    for &block in cfg.reverse_postorder() {
        for &next in cfg.block_successors(block) {
            for header in cfg
                .loop_headers(cfg.leader(block))
                .take_while(|&header| !cfg.is_in_loop(cfg.leader(next), header))
            {
                *counts.entry(header).or_default() += 1;
            }
        }
    }
    counts
}

/// The trip on which a test at the end of the loop fails counts too.
fn trips(
    program: &Program,
    cfg: &Cfg,
    recurrences: &Recurrences<'_>,
    bound: &Bound,
    header: Pos,
) -> Option<u64> {
    let (test, stays_if) = bound.tests[0];
    let mut next = cfg.successors(test).nth(usize::from(!stays_if))?;
    while next != header && matches!(program.statement(next), Statement::Target(_) | Statement::Goto(_)) {
        next = cfg.successors(next).next()?;
    }
    recurrences.passes(bound)?.checked_add((next == header).into())
}
