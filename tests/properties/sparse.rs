//! The fast paths against the textbook solver.

use std::collections::HashMap;

use whilec_analysis::analyses::*;
use whilec_analysis::sparse::{Constants, DefUse, each_version, sweep_blocks};
use whilec_analysis::{BitVector, Direction, Entry, Expressions, GenKill, Options};
use whilec_frontend::{Flow, Id, Pos, Program, Statement, Var};
use whilec_verify::generate::{Workload, workload};

use crate::passes::solved;
use crate::{connected_programs, optimized, plain_programs};

/// Tricky programs, and small ones of each benchmark shape, which nest deeper.
fn varied_programs() -> impl Iterator<Item = (u64, Program)> {
    let shaped = Workload::ALL.iter().map(|&(_, shape)| (0, workload(shape, 150, 1).parse().unwrap()));
    let lowered = shaped.clone().map(|(seed, program): (u64, Program)| (seed, program.to_three_address()));
    let rotated = plain_programs(100)
        .chain(shaped.clone())
        .map(|(seed, program)| (seed, optimized(&program, "rotate")));
    connected_programs(400).chain(shaped).chain(lowered).chain(rotated)
}

fn assert_sweep_agrees<A: GenKill>(analysis: impl Fn() -> A, seed: u64) {
    let swept = analysis();
    let rows = solved(&BitVector::new(analysis()), swept.program());
    let mut expected: HashMap<Pos, _> = rows.into_iter().map(|(pos, _, sides)| (pos, sides)).collect();
    let legend = swept.legend();
    sweep_blocks(&swept, |pos, _, facts| {
        let [entry, exit] = expected.remove(&pos).expect("each block is visited once");
        let inflow = if A::DIRECTION == Direction::Forward { entry } else { exit };
        for (fact, text) in legend.entries() {
            assert_eq!(facts.contains(*fact), inflow.contains(*fact), "seed {seed}, {text} at {pos:?}");
        }
    });
    assert!(expected.is_empty());
}

#[test]
fn a_sweep_gives_the_solvers_sets() {
    for (seed, program) in varied_programs() {
        for expressions in [Expressions::all(&program), Expressions::repeated(&program)] {
            assert_sweep_agrees(|| AvailableExpressions::new(&program, &expressions), seed);
            assert_sweep_agrees(|| VeryBusyExpressions::new(&program, &expressions), seed);
        }
        assert_sweep_agrees(|| LiveVariables::new(&program), seed);
        assert_sweep_agrees(|| Copies::new(&program), seed);
        assert_sweep_agrees(|| ReachingDefinitions::new(&program), seed);
        assert_sweep_agrees(|| UpwardsExposedUses::new(&program), seed);
    }
}

#[test]
fn def_use_edges_give_the_reaching_definitions() {
    for (seed, program) in varied_programs() {
        let edges = DefUse::of(&program);
        let table = Entry::find("rd").unwrap().tabulate(&program, &Options::default()).unwrap();
        for ((pos, block), row) in program.elementary_blocks().zip(&table.rows) {
            let mut origins = edges.uses(pos).iter();
            program.each_use(block, |x| {
                let reaches = edges.reaching(vec![*origins.next().unwrap()]);
                for (at, other) in program.elementary_blocks() {
                    let site = format!(
                        "({},{})",
                        program.name(x),
                        program.block_name(at).map_or(program[at].label.to_string(), String::from)
                    );
                    let expected = program.changes(other, x) && row.entry.contains(&site.into());
                    assert_eq!(reaches[at], expected, "seed {seed}, from {at:?} to {pos:?}");
                }
            });
        }
    }
}

#[test]
fn constants_along_edges_are_the_solvers() {
    for (seed, program) in varied_programs() {
        let constants = Constants::of(&program);
        for (pos, block, [entry, _]) in solved(&ConstantPropagation::new(&program, Constant::Nac), &program) {
            let mut expected = Vec::new();
            program.each_use(block, |x| expected.push(entry[x]));
            assert_eq!(constants.uses(pos).collect::<Vec<_>>(), expected, "seed {seed}, {pos:?}");
        }
    }
}

/// The version of `var` at the entry of `pos`, found by going back through the text.
fn version_by_definition(program: &Program, flow: &Flow, mut pos: Pos, var: Var) -> Option<Pos> {
    let is_assigned_within = |test: Pos| {
        program.items()[test.index()..flow.last(test).index()]
            .iter()
            .any(|item| item.statement().defined() == Some(var))
    };
    loop {
        if matches!(program.statement(pos), Statement::While(_)) && is_assigned_within(pos) {
            return Some(pos);
        }
        let above = pos.previous()?;
        pos = match program.statement(above) {
            Statement::Fi if is_assigned_within(flow.partner(above)) => return Some(above),
            Statement::Else | Statement::Fi | Statement::Od => flow.partner(flow.last(above)),
            block if block.defined() == Some(var) => return Some(above),
            _ => above,
        };
    }
}

#[test]
fn a_version_is_the_latest_place_where_the_variable_may_have_changed() {
    for (seed, program) in plain_programs(400) {
        let flow = Flow::of(&program);
        each_version(&program, |pos, _, versions| {
            for var in program.vars() {
                assert_eq!(versions.of(var), version_by_definition(&program, &flow, pos, var), "seed {seed}");
            }
        });
    }
}
