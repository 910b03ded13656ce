//! Seeded property tests on generated programs. `WHILEC_SEEDS=100` tries 100 times as many.

mod analyses;
mod bril;
mod bril_extensions;
mod broken_passes;
mod broken_reasoning;
mod costs;
mod explore;
mod ill_formed;
mod intervals;
mod jumps;
mod labs;
mod manager;
mod more_passes;
mod no_transfer;
mod passes;
mod printing;
mod procedures;
mod prover;
mod runs;
mod sparse;
mod ssa;
mod surveys;

use std::collections::HashSet;
use std::ops::Range;

use fastrand::Rng;
use whilec_frontend::{Flow, Program};
use whilec_transform::{NoFixedPoint, PASSES, Pass, Pipeline, Remarks};
use whilec_verify::generate::{calling, idiomatic, pointing, priced, tangled, tempting, tricky, typed};
use whilec_verify::{Behaviour, Ending, Inputs};

const MAX_TRIPS: u64 = 60;

fn seeds(count: u64) -> Range<u64> {
    let factor = std::env::var("WHILEC_SEEDS").map_or(1, |factor| factor.parse().expect("a number"));
    0..count * factor
}

type Generator = fn(u64, usize) -> String;

/// A program of up to `statements` statements, with all, some or none of its variables live-out.
fn generated(source: Generator, seed: u64, statements: usize) -> Program {
    let text = source(seed, 1 + seed as usize % statements);
    let mut program = Program::from_text(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    match seed % 3 {
        _ if program.is_bril() => {}
        0 => program.set_all_live_out(),
        1 => program.set_live_out(["x", "u"]),
        _ => {}
    }
    program
}

/// Generated programs with their seeds.
fn programs_of(source: Generator, count: u64) -> impl Iterator<Item = (u64, Program)> {
    seeds(count).map(move |seed| (seed, generated(source, seed, 31)))
}

/// Users get these programs from `whilec verify`, on any seed.
#[test]
fn the_generators_write_valid_programs() {
    for source in [calling, idiomatic, pointing, priced, tangled, tempting, tricky, typed] {
        assert!(programs_of(source, 1500).all(|(_, program)| program.validate().is_ok()));
    }
}

/// The generators by turns.
fn either(seed: u64, statements: usize) -> String {
    [tricky, tangled][seed as usize / 3 % 2](seed, statements)
}

fn plain_programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    programs_of(tricky, count)
}

/// Plain programs, as many with jumps and arrays, half as many with procedures, some of all as
/// three-address code, and as many in Bril.
fn programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    let all = move |count| {
        plain_programs(count).chain(programs_of(tangled, count)).chain(programs_of(calling, count / 2))
    };
    let lowered = all(count / 4).map(|(seed, program)| (seed, program.to_three_address()));
    all(count).chain(lowered).chain(programs_of(typed, count / 4)).chain(programs_of(tempting, count / 16))
}

/// Programs on which the passes beyond the textbook's have work, each also with jumps and, if it can be, in Bril.
fn idiomatic_programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    in_every_form(programs_of(idiomatic, count))
}

/// The same for the passes on loops, memory and recursion, and half as many programs whose pointers alias.
fn priced_programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    in_every_form(programs_of(priced, count)).chain(programs_of(pointing, count / 2))
}

fn in_every_form(programs: impl Iterator<Item = (u64, Program)>) -> impl Iterator<Item = (u64, Program)> {
    programs.flat_map(|(seed, program)| {
        let bril =
            program.to_bril(&program, &[]).ok().map(|bril| Program::from_text(&bril.to_text(false)).unwrap());
        let forms = [Some(program.to_three_address()), bril, Some(program)];
        forms.into_iter().flatten().map(move |form| (seed, form))
    })
}

/// Whether a run can reach every item, and the end from every item. Elsewhere, passes do not go by
/// the textbook's answers.
fn is_connected(program: &Program) -> bool {
    let flow = Flow::of(program);
    let (mut ending, mut pending) = (HashSet::new(), vec![program.end()]);
    while let Some(pos) = pending.pop() {
        pending.extend(
            flow.predecessors(program, pos).into_iter().flatten().filter(|&from| ending.insert(from)),
        );
    }
    let reached: HashSet<_> = flow.reverse_postorder(program).into_iter().collect();
    program.elementary_blocks().all(|(pos, _)| reached.contains(&pos) && ending.contains(&pos))
}

fn connected_programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    programs(count).filter(|(_, program)| is_connected(program))
}

/// What `pipeline` makes of `program`. Each pass on the way has to give a well-formed program.
fn optimized(program: &Program, pipeline: &str) -> Program {
    let mut result = program.clone();
    let pipeline = pipeline.parse::<Pipeline>().expect("it is valid");
    let outcome = pipeline.run_with(&mut result, &mut |pass, current| {
        let changed = pass.run(current, &mut Remarks::off());
        if changed {
            assert_well_formed(program, current, &format!("{} in {pipeline}", pass.name()));
        }
        Ok::<bool, NoFixedPoint>(changed)
    });
    outcome.unwrap_or_else(|error| panic!("{error} on\n{program}"));
    result
}

fn assert_well_formed(before: &Program, after: &Program, case: &str) {
    if let Err(error) = after.validate() {
        panic!("{case}: {} in what it made of\n{before}", error.message);
    }
    let is_flat = before.is_three_address() && before.takes_jumps();
    assert!(!is_flat || after.is_three_address(), "{case}:\n{before}\ngave\n{after}");
}

/// Up to five steps, some of them a `fix`.
fn random_pipeline(rng: &mut Rng, depth: usize) -> String {
    let steps = (0..rng.usize(1..=5)).map(|_| match rng.u8(..8) {
        0 if depth > 0 => format!("fix({})", random_pipeline(rng, depth - 1)),
        _ => PASSES[rng.usize(..PASSES.len())].name().to_string(),
    });
    steps.collect::<Vec<_>>().join(",")
}

fn sample_inputs(count: u64) -> impl Iterator<Item = Inputs> {
    let pools: [&[i64]; 4] =
        [&[-2, -1, 0, 1, 2, 3], &[1, 2, 3, 4, 5, 6, 7], &[0, 1], &[i64::MIN, i64::MAX, -1, 0, 1, 2]];
    (0..count).map(move |seed| Inputs::drawn(seed, pools[seed as usize % pools.len()]))
}

/// Checks the promise of the textbook's passes on sample inputs. `case` says what is being tested.
fn assert_promise(before: &Program, after: &Program, case: &str) {
    assert_promise_of(PASSES, before, after, case);
}

/// The same for a result of any `passes`.
fn assert_promise_of(passes: &[Pass], before: &Program, after: &Program, case: &str) {
    assert_well_formed(before, after, case);
    let are_textbook = passes.iter().all(|pass| PASSES.iter().any(|textbook| textbook.name() == pass.name()));
    let may_add_operators = passes.iter().any(Pass::may_add_operators);
    for inputs in sample_inputs(12) {
        let [old, new] = [before, after].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
        let context = || format!("{case} on {:?}:\n{before}\ngave\n{after}", old.inputs_used);
        // The textbook's passes keep `while` loops, so even runs that do not end must agree as far as they go.
        // Straightened jumps and dropped calls may count their trips otherwise.
        let goes_on = |run: &Behaviour| matches!(run.ending, Ending::Never | Ending::CutShort);
        let keeps_trips = are_textbook && Flow::of(before).is_structured() && before.procedures().is_empty();
        if !keeps_trips && [&old, &new].iter().any(|run| run.ending == Ending::CutShort) {
            assert!(!old.parts_from(&new), "values so far, {}", context());
            continue;
        }
        assert!(old.ending.is_like(new.ending) || (goes_on(&old) && goes_on(&new)), "ending, {}", context());
        assert!(old.events == new.events && old.live_out == new.live_out, "values, {}", context());
        // A run that was given only the inputs that it used must still end.
        let needs_no_more =
            new.inputs_used.keys().all(|name| old.inputs_used.contains_key(name) || name.ends_with(']'));
        assert!(old.ending != Ending::Normal || needs_no_more, "more inputs, {}", context());
        let ops = |run: &Behaviour| run.cost.ops + run.cost.skipped_ops;
        let is_no_dearer = may_add_operators || ops(&new) <= ops(&old);
        assert!(old.ending != Ending::Normal || is_no_dearer, "more operators, {}", context());
    }
}
