//! Seeded property tests on generated programs. `WHILEC_SEEDS=100` tries 100 times as many.

mod analyses;
mod broken_passes;
mod explore;
mod passes;
mod printing;
mod prover;
mod runs;
mod sparse;

use std::ops::Range;

use fastrand::Rng;
use whilec_frontend::Program;
use whilec_transform::{PASSES, Pipeline};
use whilec_verify::generate::tricky;
use whilec_verify::{Behaviour, Ending, Inputs};

const MAX_TRIPS: u64 = 60;

fn seeds(count: u64) -> Range<u64> {
    let factor = std::env::var("WHILEC_SEEDS").map_or(1, |factor| factor.parse().expect("a number"));
    0..count * factor
}

/// A program of up to `statements` statements, with all, some or none of its variables live-out.
fn generated(seed: u64, statements: usize) -> Program {
    let mut program: Program = tricky(seed, 1 + seed as usize % statements).parse().expect("it is valid");
    match seed % 3 {
        0 => program.set_all_live_out(),
        1 => program.set_live_out(["x", "u"]),
        _ => {}
    }
    program
}

/// Generated programs with their seeds.
fn programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    seeds(count).map(|seed| (seed, generated(seed, 31)))
}

fn optimized(program: &Program, pipeline: &str) -> Program {
    let mut result = program.clone();
    let outcome = pipeline.parse::<Pipeline>().expect("it is valid").run(&mut result);
    outcome.unwrap_or_else(|error| panic!("{error} on\n{program}"));
    result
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

/// Checks the promise of the passes on sample inputs. `case` says what is being tested.
fn assert_promise(before: &Program, after: &Program, case: &str) {
    for inputs in sample_inputs(12) {
        let [old, new] = [before, after].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
        let context = || format!("{case} on {:?}:\n{before}\ngave\n{after}", old.inputs_used);
        // The passes keep the loops, so even runs that do not end must agree as far as they go.
        let goes_on = |run: &Behaviour| matches!(run.ending, Ending::Never | Ending::CutShort);
        assert!(old.ending == new.ending || (goes_on(&old) && goes_on(&new)), "ending, {}", context());
        assert!(old.events == new.events && old.live_out == new.live_out, "values, {}", context());
        // A run that was given only the inputs that it used must still end.
        let needs_no_more = new.inputs_used.keys().all(|name| old.inputs_used.contains_key(name));
        assert!(old.ending != Ending::Normal || needs_no_more, "more inputs, {}", context());
        let ops = |run: &Behaviour| run.cost.ops + run.cost.skipped_ops;
        assert!(old.ending != Ending::Normal || ops(&new) <= ops(&old), "more operators, {}", context());
    }
}
