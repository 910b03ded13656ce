//! `interference`: Chaitin's graph, and a colouring of it.
//!
//! Two variables interfere if one is changed while the other is live, other than by a copy between them; that is
//! the rule of `coalesce`. The parameters, and all that is live at the start, are changed there.

use std::collections::BTreeSet;

use whilec_frontend::{IdVec, Program, Var};

use super::{Basis, Cell, Finder, Findings, Subject, Survey};
use crate::analyses::{Copies, LiveVariables};
use crate::sparse::questions::live_at_start;
use crate::sparse::sweep_blocks;
use crate::tables::table::MAX_ELEMENTS;
use crate::{Options, TableError, Text};

pub(super) const INTERFERENCE: Survey = Survey {
    name: "interference",
    title: "the interference graph",
    rows: "rows",
    columns: &[
        ("variable", "one that is no array"),
        (
            "neighbours",
            "those that are live where it is changed, or the other way round, unless by a copy of them",
        ),
        ("colour", "a number that no neighbour has; they are as few as Chaitin's heuristic finds"),
    ],
    details: &[],
    takes_basic_blocks: false,
    has_row_per_block: false,
    find: Finder::InBody(find),
    basis: Basis::Entry("lv"),
};

type Graph = IdVec<Var, BTreeSet<Var>>;

fn find(found: &mut Findings, program: &Program, _: &Options) -> Result<(), TableError> {
    let parameters = program.signature().map(|head| head.parameters.clone()).unwrap_or_default();
    let mut vars = [parameters.clone(), program.vars()].concat();
    vars.retain(|&var| !program.is_array(var));
    vars.sort_by_key(|&var| program.name(var));
    vars.dedup();
    if vars.len().saturating_mul(program.items().len()) > 100 * MAX_ELEMENTS {
        return Err(TableError::TooLarge);
    }
    let graph = graph(program, &vars, &parameters)?;
    let (colours, name) = (colour(&graph, &vars), |var: Var| Text::from(program.name(var)));
    let mut edges = Vec::new();
    for &var in &vars {
        let mut neighbours = Vec::from_iter(graph[var].iter().map(|&other| name(other)));
        neighbours.sort_unstable();
        edges.extend(
            neighbours.iter().filter(|&other| name(var) < *other).map(|other| [name(var), other.clone()]),
        );
        found.push(
            Subject::Other,
            vec![Cell::One(name(var)), Cell::Set(neighbours), Cell::Number(colours[var])],
        )?;
    }
    found.facts.push(("edges", Cell::Pairs(edges)));
    found.facts.push(("colours", Cell::Numbers(vars.iter().map(|&var| (name(var), colours[var])).collect())));
    Ok(())
}

fn graph(program: &Program, vars: &[Var], parameters: &[Var]) -> Result<Graph, TableError> {
    let (mut graph, mut edges) = (Graph::filled(BTreeSet::new(), program.var_count()), 0);
    let mut join = |a: Var, b: Var| {
        if a != b
            && edges <= MAX_ELEMENTS
            && !program.is_array(a)
            && !program.is_array(b)
            && graph[a].insert(b)
        {
            graph[b].insert(a);
            edges += 1;
        }
    };
    sweep_blocks(&LiveVariables::new(program), |_, block, live| {
        let source = Copies::made_by(program, block).map(|(_, source)| source);
        program.each_changed(block, |changed| {
            vars.iter()
                .filter(|&&var| live.contains(var) && Some(var) != source)
                .for_each(|&var| join(changed, var));
        });
    });
    let live = live_at_start(program);
    if live.len().saturating_mul(live.len() + parameters.len()) > 2 * MAX_ELEMENTS {
        return Err(TableError::TooLarge);
    }
    for &changed in live.iter().chain(parameters) {
        live.iter().for_each(|&var| join(changed, var));
    }
    if edges > MAX_ELEMENTS { Err(TableError::TooLarge) } else { Ok(graph) }
}

/// Takes out a variable with the fewest neighbours until none is left. They are then put back in reverse, each with
/// the least colour that is free.
fn colour(graph: &Graph, vars: &[Var]) -> IdVec<Var, u64> {
    let mut degrees: IdVec<Var, usize> = graph.iter().map(|(_, neighbours)| neighbours.len()).collect();
    let (mut left, mut stack) =
        (BTreeSet::from_iter(vars.iter().map(|&var| (degrees[var], var))), Vec::new());
    while let Some((_, var)) = left.pop_first() {
        stack.push(var);
        for &other in &graph[var] {
            if left.remove(&(degrees[other], other)) {
                degrees[other] -= 1;
                left.insert((degrees[other], other));
            }
        }
    }
    let mut colours = IdVec::filled(u64::MAX, graph.len());
    for var in stack.into_iter().rev() {
        let taken = BTreeSet::from_iter(graph[var].iter().map(|&other| colours[other]));
        colours[var] =
            (0..).find(|colour| !taken.contains(colour)).expect("there are more colours than neighbours");
    }
    colours
}
