//! The prover is never wrong, and is seldom silent.

use fastrand::Rng;
use whilec_frontend::Program;
use whilec_transform::PASSES;
use whilec_verify::generate::mutant;
use whilec_verify::{Behaviour, Inputs, Verdict, compare};

use crate::jumps::is_reducible;
use crate::{MAX_TRIPS, optimized, programs, random_pipeline, sample_inputs};

fn is_seen_to_differ(first: &Program, second: &Program) -> bool {
    sample_inputs(48).any(|inputs| {
        let [a, b] = [first, second].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
        a.differs_from(&b) || a.events.iter().zip(&b.events).any(|(a, b)| a != b)
    })
}

fn share_proved(pairs: impl Iterator<Item = (Program, Program)>) -> f64 {
    let (mut proved, mut total) = (0, 0);
    for (before, after) in pairs.filter(|(before, after)| before.shape() != after.shape()) {
        let verdict = compare(&before, &after);
        assert!(!matches!(verdict, Verdict::Refuted(_)), "refuted:\n{before}\ngave\n{after}");
        proved += u32::from(matches!(verdict, Verdict::Proved));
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
