//! The prover is never wrong, and is seldom silent.

use fastrand::Rng;
use whilec_frontend::{Edits, Pos, Program, Statement};
use whilec_transform::{ALL_PASSES, PASSES};
use whilec_verify::generate::mutant;
use whilec_verify::{Behaviour, Inputs, Rules, Verdict, compare, prove};

use crate::jumps::is_reducible;
use crate::{
    MAX_TRIPS, idiomatic_programs, optimized, priced_programs, programs, random_pipeline, sample_inputs,
};

fn is_seen_to_differ(first: &Program, second: &Program) -> bool {
    sample_inputs(48).any(|inputs| {
        let [a, b] = [first, second].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
        a.differs_from(&b) || a.events.iter().zip(&b.events).any(|(a, b)| a != b)
    })
}

fn share_proved(pairs: impl Iterator<Item = (Program, Program)>) -> f64 {
    let (mut proved, mut total) = (0, 0);
    for (before, after) in pairs.filter(|(before, after)| before.shape() != after.shape()) {
        proved += u32::from(prove(&before, &after).is_ok());
        total += 1;
    }
    f64::from(proved) / f64::from(total)
}

#[test]
fn nearly_every_pass_application_is_proved() {
    let pairs = programs(250).filter(|(_, program)| is_reducible(program)).flat_map(|(_, program)| {
        PASSES.iter().map(move |pass| (program.clone(), optimized(&program, pass.name())))
    });
    let share = share_proved(pairs);
    assert!(share >= 0.99, "{share}");
}

#[test]
fn most_default_pipelines_are_proved_from_their_ends() {
    let reducible = programs(150).filter(|(_, program)| is_reducible(program));
    let share = share_proved(reducible.map(|(_, program)| (program.clone(), optimized(&program, "default"))));
    assert!(share >= 0.9, "{share}");
}

#[test]
fn a_mutant_that_differs_is_never_proved_and_its_counterexample_is_real() {
    let (mut refuted, mut differing) = (0, 0);
    for (seed, program) in programs(200) {
        let other = optimized(&program, &random_pipeline(&mut Rng::with_seed(seed), 0));
        let other = mutant(if seed % 2 == 0 { &program } else { &other }, seed);
        if !is_seen_to_differ(&program, &other) {
            continue;
        }
        differing += 1;
        match compare(&program, &other) {
            Verdict::Proved => panic!("seed {seed}: a false proof:\n{program}\nand\n{other}"),
            Verdict::Unknown { .. } => {}
            Verdict::Refuted(found) => {
                let mut inputs = Inputs::drawn(0, []);
                (inputs.values, inputs.reads) = (found.inputs, found.reads);
                let [a, b] = [&program, &other].map(|program| Behaviour::of(program, &inputs, 2_000_000));
                assert!(a.parts_from(&b), "seed {seed}");
                refuted += 1;
            }
        }
    }
    assert!(differing > 100 && refuted * 10 >= differing * 9, "{refuted} of {differing}");
}

#[test]
fn most_applications_of_each_further_pass_are_proved() {
    for pass in &ALL_PASSES[PASSES.len()..] {
        let programs = idiomatic_programs(60).chain(priced_programs(30));
        let share = share_proved(programs.map(|(_, program)| (optimized(&program, pass.name()), program)));
        assert!(share >= 0.85, "{}: {share}", pass.name());
    }
}

/// The result is changed after the pass, so that the proof has to go the way that the pass needs.
#[test]
fn a_mutant_of_a_further_pass_is_proved_only_if_it_behaves_alike() {
    let (mut proved, mut unproved) = (0, 0);
    for (seed, program) in idiomatic_programs(60).chain(programs(20)) {
        let pipelines = ["rotate", "branch", "sr", "inline", "tail", "gvn,algebra", "licm", "full"];
        for (pipeline, seed) in Rng::with_seed(seed).choose_multiple(pipelines, 2).into_iter().zip(seed * 2..)
        {
            let other = mutant(&optimized(&program, pipeline), seed);
            if prove(&program, &other).is_ok() {
                assert!(
                    !is_seen_to_differ(&program, &other),
                    "a false proof after {pipeline}:\n{program}\nand\n{other}"
                );
                proved += 1;
            } else {
                unproved += 1;
            }
        }
    }
    assert!(proved > 50 && unproved > 50, "{proved} and {unproved}");
}

/// The same for the passes that need loops paired K to 1, stores dropped, or procedures of other shapes.
#[test]
fn a_mutant_of_a_pass_with_a_price_is_proved_only_if_it_behaves_alike() {
    let (mut proved, mut unproved) = (0, 0);
    let pipelines = [
        "unroll",
        "unroll(2)",
        "unswitch",
        "iv",
        "vrp",
        "dse",
        "promote",
        "accumulate",
        "specialize",
        "inline(40)",
    ];
    for (seed, program) in priced_programs(30) {
        for (pipeline, seed) in pipelines.into_iter().zip(seed * 16..) {
            let result = optimized(&program, pipeline);
            if result.shape() == program.shape() {
                continue;
            }
            // A mistake may be in either program.
            let pair = if seed % 3 == 0 {
                [mutant(&program, seed), result]
            } else {
                [program.clone(), mutant(&result, seed)]
            };
            if prove(&pair[0], &pair[1]).is_ok() {
                assert!(
                    !is_seen_to_differ(&pair[0], &pair[1]),
                    "a false proof after {pipeline}:\n{}\nand\n{}",
                    pair[0],
                    pair[1]
                );
                proved += 1;
            } else {
                unproved += 1;
            }
        }
    }
    assert!(proved > 30 && unproved > 30, "{proved} and {unproved}");
}

/// `program` without one of its assignments that may fail, in each body.
fn without_a_failing_assignment(program: &Program, seed: u64) -> Program {
    let mut rest = program.clone();
    rest.edit_bodies(|body| {
        let may_fail =
            |&pos: &Pos| matches!(body.statement(pos), Statement::Assign(_, value) if body.may_fail(value));
        let failing = Vec::from_iter(body.positions().filter(may_fail));
        let mut edits = Edits::default();
        if let Some(pos) = Rng::with_seed(seed).choice(failing) {
            edits.delete(pos);
        }
        body.apply(edits)
    });
    rest
}

/// The changed program may fail less often than its original, or more often. Each is the first program in turn.
#[test]
fn with_errors_dropped_only_what_the_original_has_lost_is_excused() {
    let mut rules = Rules::default();
    rules.may_drop_errors = true;
    let mut proved_only_so = 0;
    for (seed, program) in programs(80) {
        let other =
            if seed % 3 == 0 { mutant(&program, seed) } else { without_a_failing_assignment(&program, seed) };
        for (first, second) in [(&program, &other), (&other, &program)] {
            if !matches!(rules.compare_briefly(first, second), Verdict::Proved) {
                continue;
            }
            for inputs in sample_inputs(48) {
                let [a, b] = [first, second].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
                let is_excused = a.ending.is_error() && b.events.starts_with(&a.events);
                assert!(
                    is_excused || !a.parts_from(&b),
                    "seed {seed}: a false proof:\n{first}\nand\n{second}"
                );
            }
            proved_only_so += u32::from(is_seen_to_differ(first, second));
        }
    }
    assert!(proved_only_so >= 10, "{proved_only_so}");
}
