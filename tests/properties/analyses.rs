//! The laws of the monotone framework, for every analysis.

use fastrand::Rng;
use whilec_analysis::analyses::*;
use whilec_analysis::{
    Analysis, BitVector, CATALOG, Entry, Expressions, Options, Order, Row, Solver, TableError, Text,
};
use whilec_frontend::Program;
use whilec_verify::generate::tricky;

use crate::passes::solved;
use crate::{generated, seeds};

/// Every third program starts with a loop, and every third ends with one.
pub fn programs_with_outer_loops(count: u64) -> impl Iterator<Item = (u64, Program)> {
    seeds(count).map(|seed| {
        let (body, rest) = (tricky(seed, 4), tricky(seed, 1 + seed as usize % 11));
        let text = match seed % 3 {
            0 => format!("while a + b < x do {body} od; {rest}"),
            1 => format!("{rest}; while a + b < x do {body} od"),
            _ => return (seed, generated(tricky, seed / 3, 17)),
        };
        let mut program: Program = text.parse().unwrap();
        program.set_live_out(["x"]);
        (seed, program)
    })
}

/// The analyses that need no widening, and so have one answer however they are solved.
fn finite() -> impl Iterator<Item = &'static Entry> {
    CATALOG.iter().filter(|entry| entry.name != "interval")
}

fn rows(
    entry: &Entry,
    program: &Program,
    solver: Solver,
    basic_blocks: bool,
) -> Result<Vec<Row>, TableError> {
    let mut options = Options::default();
    (options.solver, options.basic_blocks, options.trace) = (solver, basic_blocks, solver != Solver::Mop);
    let table = entry.tabulate(program, &options)?;
    if let Some(trace) = &table.trace {
        assert!(trace.raises <= trace.height * table.rows.len(), "{} passed its bound", entry.name);
    }
    Ok(table.rows)
}

#[test]
fn the_two_solvers_agree() {
    for (seed, program) in programs_with_outer_loops(150) {
        for (entry, basic_blocks) in finite().flat_map(|entry| [(entry, false), (entry, true)]) {
            let [by_list, by_rounds] = [Solver::Worklist, Solver::RoundRobin]
                .map(|solver| rows(entry, &program, solver, basic_blocks).unwrap());
            assert_eq!(by_list, by_rounds, "seed {seed}, {}", entry.name);
        }
    }
}

#[test]
fn every_order_comes_to_the_same_table() {
    for (seed, program) in crate::programs(12) {
        let mut labels: Vec<String> = program.items().iter().map(|item| item.label.to_string()).collect();
        Rng::with_seed(seed).shuffle(&mut labels);
        for (entry, order) in finite().zip(
            [Order::Fifo, Order::Lifo, Order::Rpo, Order::Listed(labels)]
                .iter()
                .cycle()
                .skip(seed as usize % 4),
        ) {
            let mut options = Options::default();
            options.order = order.clone();
            let found = entry.tabulate(&program, &options).unwrap().rows;
            assert_eq!(
                found,
                entry.tabulate(&program, &Options::default()).unwrap().rows,
                "seed {seed}, {}",
                entry.name
            );
        }
    }
}

#[test]
fn a_basic_block_has_the_facts_of_its_ends_and_obeys_its_own_kill_and_gen() {
    for (seed, program) in programs_with_outer_loops(100) {
        let graph = whilec_analysis::FlowGraph::basic_blocks(&program);
        for entry in finite() {
            let fine = rows(entry, &program, Solver::Worklist, false).unwrap();
            let mut fine = fine.as_slice();
            for row in rows(entry, &program, Solver::Worklist, true).unwrap() {
                let inside = fine.split_off(..graph.statements(row.node).len()).unwrap();
                assert_eq!(
                    [&row.entry, &row.exit],
                    [&inside[0].entry, &inside[inside.len() - 1].exit],
                    "seed {seed}"
                );
                let Some([killed, generated]) = &row.kill_and_gen else { continue };
                let is_forward = entry.direction == whilec_analysis::Direction::Forward;
                let (inflow, outflow) =
                    if is_forward { (&row.entry, &row.exit) } else { (&row.exit, &row.entry) };
                let expected = inflow.iter().filter(|fact| !killed.contains(fact)).chain(generated);
                let as_set = |facts: &mut dyn Iterator<Item = &Text>| {
                    facts.cloned().collect::<std::collections::BTreeSet<_>>()
                };
                assert_eq!(
                    as_set(&mut outflow.iter()),
                    as_set(&mut { expected }),
                    "seed {seed}, {}",
                    entry.name
                );
            }
        }
    }
}

/// Whether the cell `precise` says at least what the cell `rough` does.
fn is_as_precise(analysis: &str, precise: &[Text], rough: &[Text]) -> bool {
    let mut pairs = precise.iter().zip(rough);
    match analysis {
        "const" => pairs.all(|(precise, rough)| precise == rough || rough.ends_with("=NAC")),
        "sign" => pairs.all(|(precise, rough)| {
            "-0+".chars().all(|sign| !precise.contains(sign) || rough.contains(sign))
        }),
        // All the others are distributive.
        _ => precise == rough,
    }
}

#[test]
fn the_meet_over_all_paths_is_the_fixed_point_or_better() {
    let mut better = 0;
    let sum_of_two = "if p > 0 then a := 1; b := 9 else a := 9; b := 1 fi; c := a + b".parse().unwrap();
    for (seed, program) in programs_with_outer_loops(120).chain([(0, sum_of_two)]) {
        for entry in finite() {
            let Ok(all_paths) = rows(entry, &program, Solver::Mop, false) else {
                assert_eq!(entry.name, "const", "seed {seed}: only constants have endlessly many states");
                continue;
            };
            for (precise, rough) in
                all_paths.iter().zip(rows(entry, &program, Solver::Worklist, false).unwrap())
            {
                let sides = [(&precise.entry, &rough.entry), (&precise.exit, &rough.exit)];
                for ((side, other), mark) in sides.into_iter().zip(&precise.fixed_point) {
                    assert!(is_as_precise(entry.name, side, other), "seed {seed}, {}: {side:?}", entry.name);
                    assert_eq!(mark.as_ref(), (side != other).then_some(other));
                    better += usize::from(side != other);
                }
            }
        }
    }
    assert!(better > 0);
}

/// Checks f(a) ⊑ f(a ⊔ b), on states that random transfers and joins give.
fn assert_monotone<A: Analysis>(analysis: &A, program: &Program, seed: u64) {
    let (mut rng, rows) = (Rng::with_seed(seed), solved(analysis, program));
    let mut states = vec![analysis.bottom(), analysis.boundary()];
    states.extend(rows.iter().flat_map(|(.., sides)| sides.clone()));
    for _ in 0..60 {
        let (pos, block, _) = rows[rng.usize(..rows.len())];
        let [mut lower, mut higher] = [(); 2].map(|()| states[rng.usize(..states.len())].clone());
        analysis.join(&mut higher, &lower);
        analysis.transfer_block(&mut lower, pos, block);
        analysis.transfer_block(&mut higher, pos, block);
        let mut joined = higher.clone();
        analysis.join(&mut joined, &lower);
        assert!(joined == higher, "seed {seed}, {} at {pos:?}", std::any::type_name::<A>());
        states.extend([lower, higher]);
    }
}

#[test]
fn the_transfer_functions_are_monotone() {
    for (seed, program) in programs_with_outer_loops(200) {
        let (program, all) = (&program, &Expressions::all(&program));
        assert_monotone(&BitVector::new(ReachingDefinitions::new(program)), program, seed);
        assert_monotone(&BitVector::new(AvailableExpressions::new(program, all)), program, seed);
        assert_monotone(&BitVector::new(UnavailableExpressions::new(program, all)), program, seed);
        assert_monotone(&BitVector::new(LiveVariables::new(program)), program, seed);
        assert_monotone(&BitVector::new(VeryBusyExpressions::new(program, all)), program, seed);
        assert_monotone(&BitVector::new(Copies::new(program)), program, seed);
        assert_monotone(&BitVector::new(Dominators::new(program)), program, seed);
        assert_monotone(&BitVector::new(UpwardsExposedUses::new(program)), program, seed);
        assert_monotone(&FaintVariables::new(program), program, seed);
        assert_monotone(&DubiousValues::new(program), program, seed);
        assert_monotone(&ConstantPropagation::new(program, Constant::Nac), program, seed);
        assert_monotone(&ConstantPropagation::new(program, Constant::Undef), program, seed);
        assert_monotone(&DetectionOfSigns::new(program), program, seed);
    }
}

#[test]
fn dual_ae_is_the_complement_of_ae() {
    for (seed, program) in programs_with_outer_loops(150) {
        let all = Expressions::all(&program);
        let available = solved(&BitVector::new(AvailableExpressions::new(&program, &all)), &program);
        let dual = solved(&BitVector::new(UnavailableExpressions::new(&program, &all)), &program);
        for ((.., sides), (.., dual_sides)) in available.iter().zip(&dual) {
            for (set, dual_set) in sides.iter().zip(dual_sides) {
                let mut rest = all.legend(&program).all();
                rest.subtract(set);
                assert!(rest == *dual_set, "seed {seed}");
            }
        }
    }
}
