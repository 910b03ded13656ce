//! How often the prover answers, on generated programs. Prints the table of `docs/verification.md`.
//!
//! It fails on a wrong answer, and on a missed target. `--only-targets` leaves out the last row, which has no target and
//! takes nearly half of the time.

use rayon::prelude::*;
use whilec_analysis::Dominance;
use whilec_frontend::{Flow, Program};
use whilec_transform::{ALL_PASSES, PASSES, Pipeline};
use whilec_verify::generate::{calling, idiomatic, mutant, pointing, priced, tangled, tricky, typed};
use whilec_verify::{Behaviour, Inputs, Verdict, compare, prove};

/// The property tests use seeds from 0.
const SEEDS: std::ops::Range<u64> = 1_000_000..1_010_000;

const PROGRAMS_OF_EACH_KIND: usize = 500;

fn main() {
    println!(
        "| Pairs of programs | Proved | Refuted | Unknown | Answered | Target |\n|---|---|---|---|---|---|"
    );
    let single_passes =
        |_, program: &Program| PASSES.iter().map(|pass| optimized(program, pass.name())).collect();
    let default = |_, program: &Program| vec![optimized(program, "default")];
    let lowered = |_, program: &Program| vec![program.to_three_address()];
    let plain = |seed| Some(generated(tricky, seed));
    let is_reducible = |program: &Program| Dominance::of(program, &Flow::of(program)).is_reducible();
    // Each `unknown` costs a search of seconds, and these have more of them.
    let first = |count: u64, source: fn(u64, usize) -> String, seed| {
        (seed < SEEDS.start + count).then(|| generated(source, seed))
    };
    let jumping = |seed| first(4000, tangled, seed);
    let with_calls = |seed| first(2000, calling, seed);
    let bril = |seed| first(1000, typed, seed);
    let reducible = |seed| jumping(seed).filter(is_reducible);
    let irreducible = |seed| jumping(seed).filter(|program| !is_reducible(program));
    let met = [
        row("One pass that changes something", plain, single_passes, true, 99.0),
        row("`default`, from its two ends", plain, default, true, 90.0),
        row("Mutants that are known to differ", plain, differing_mutants, false, 95.0),
        row("`--emit tac`", plain, lowered, true, 100.0),
        row("With jumps, reducible: one pass", reducible, single_passes, true, 99.0),
        row("With jumps, reducible: `default`", reducible, default, true, 90.0),
        row("With jumps, reducible: `--emit tac`", reducible, lowered, true, 99.0),
        row("With jumps, irreducible: one pass", irreducible, single_passes, true, 90.0),
        row("With jumps: mutants that are known to differ", jumping, differing_mutants, false, 95.0),
        row("With procedures: one pass", with_calls, single_passes, true, 99.0),
        row("With procedures: mutants that are known to differ", with_calls, differing_mutants, false, 95.0),
        row("Bril: one pass", bril, single_passes, true, 99.0),
        row("Bril: mutants that are known to differ", bril, differing_mutants, false, 95.0),
    ];
    assert!(each_pass() && met.into_iter().all(|is_met| is_met), "a target is missed");
}

/// Prints how often each pass is proved on programs of every form, and says whether all together meet the target.
fn each_pass() -> bool {
    let sources = [tricky, tangled, calling, typed, idiomatic, priced, pointing];
    let seeds = SEEDS.take(PROGRAMS_OF_EACH_KIND);
    let mut programs: Vec<Program> =
        seeds.clone().flat_map(|seed| sources.map(|source| generated(source, seed))).collect();
    programs.extend(seeds.map(|seed| generated(idiomatic, seed).to_three_address()));
    println!("\n| Pass | Applications | Proved |\n|---|---|---|");
    let row = |name: &str, proofs: &[bool]| {
        let share =
            100.0 * proofs.iter().filter(|&&is_proved| is_proved).count() as f64 / proofs.len() as f64;
        println!("| {name} | {} | {share:.1}% |", proofs.len());
        share
    };
    let proofs = |pipeline: &str| -> Vec<bool> {
        let results =
            programs.par_iter().with_max_len(16).map(|program| (program, optimized(program, pipeline)));
        results
            .filter(|(before, after)| before.shape() != after.shape())
            .map(|(before, after)| prove(before, &after).is_ok())
            .collect()
    };
    let mut all = Vec::new();
    for pass in ALL_PASSES {
        let of_pass = proofs(pass.name());
        row(&format!("`{}`", pass.name()), &of_pass);
        all.extend(of_pass);
    }
    let share = row("All passes", &all);
    if !std::env::args().any(|option| option == "--only-targets") {
        row("`full`, from its two ends", &proofs("full"));
    }
    share >= 97.0
}

/// Compares each program with its `partners`, and says whether the target percentage is met.
fn row(
    what: &str,
    programs: impl Fn(u64) -> Option<Program> + Sync,
    partners: impl Fn(u64, &Program) -> Vec<Program> + Sync,
    are_alike: bool,
    target: f64,
) -> bool {
    let answers = Vec::from_iter(SEEDS)
        .into_par_iter()
        .with_max_len(16)
        .filter_map(|seed| Some((seed, programs(seed)?)))
        .flat_map_iter(|(seed, program)| {
            partners(seed, &program).into_iter().filter_map(move |other| {
                (other.shape() != program.shape()).then(|| match compare(&program, &other) {
                    Verdict::Proved if are_alike => 0,
                    Verdict::Refuted(_) if !are_alike => 1,
                    Verdict::Unknown { .. } => 2,
                    wrong => panic!("seed {seed}: {wrong:?} for\n{program}\nand\n{other}"),
                })
            })
        });
    let answers: Vec<usize> = answers.collect();
    let [proved, refuted, unknown] =
        [0, 1, 2].map(|kind| answers.iter().filter(|&&answer| answer == kind).count());
    let reached = 100.0 * (proved + refuted) as f64 / answers.len() as f64;
    println!("| {what} | {proved} | {refuted} | {unknown} | {reached:.2}% | {target}% |");
    reached >= target
}

/// 5 to 40 statements. In every other program, all variables are live-out.
fn generated(source: fn(u64, usize) -> String, seed: u64) -> Program {
    let mut program = Program::from_text(&source(seed, 5 + seed as usize / 2 % 36)).expect("it is valid");
    if seed.is_multiple_of(2) {
        program.set_all_live_out();
    }
    program
}

fn optimized(program: &Program, pipeline: &str) -> Program {
    let mut result = program.clone();
    pipeline.parse::<Pipeline>().expect("it is valid").run(&mut result).expect("it ends");
    result
}

/// Mutants of the program and of its optimized form, which differ from it in one of 100 runs.
/// The prover is not told the inputs of those runs.
fn differing_mutants(seed: u64, program: &Program) -> Vec<Program> {
    let pools: [Vec<i64>; 3] =
        [(-3..=3).collect(), (-50..=50).collect(), vec![i64::MIN, i64::MAX, -1, 0, 1, 2]];
    let differs = |other: &Program| {
        (0..100).any(|run| {
            let inputs = Inputs::drawn(seed * 100 + run, &*pools[run as usize % pools.len()]);
            Behaviour::of(program, &inputs, 200).differs_from(&Behaviour::of(other, &inputs, 200))
        })
    };
    [mutant(program, seed), mutant(&optimized(program, "default"), seed)]
        .into_iter()
        .filter(differs)
        .collect()
}
