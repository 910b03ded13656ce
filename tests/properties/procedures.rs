//! What is known of calls is true, and is used.

use whilec_frontend::Program;
use whilec_transform::PASSES;
use whilec_verify::generate::calling;
use whilec_verify::{Behaviour, Verdict, compare};

use crate::{MAX_TRIPS, optimized, programs_of, sample_inputs};

#[test]
fn the_generator_makes_every_kind_of_call() {
    let count =
        |test: fn(&Program) -> bool| programs_of(calling, 300).filter(|(_, program)| test(program)).count();
    assert!(count(|program| program.callees().any(|callee| callee.is_harmless)) >= 10);
    assert!(count(|program| program.callees().any(|callee| !callee.changes.is_empty())) >= 10);
    assert!(
        count(|program| program.procedures().first().is_some_and(|first| first.callees().next().is_some()))
            >= 10
    );
}

#[test]
fn every_pass_changes_some_procedure() {
    let texts = |program: &Program| program.procedures().iter().map(Program::to_string).collect::<Vec<_>>();
    for pass in PASSES {
        let changes =
            |(_, program): (u64, Program)| texts(&program) != texts(&optimized(&program, pass.name()));
        assert!(programs_of(calling, 300).any(changes), "{}", pass.name());
    }
}

/// Temporaries become locals and globals in the text, where they must not be mixed up with others.
#[test]
fn an_optimized_program_does_the_same_when_it_is_read_back() {
    let (mut proved, mut total) = (0, 0);
    for (seed, program) in programs_of(calling, 200) {
        let text = optimized(&program, "cse,hoist").to_three_address().to_text(false);
        let [before, after] = [program.to_text(false), text].map(|text| Program::from_text(&text).unwrap());
        for inputs in sample_inputs(8) {
            let [old, new] = [&before, &after].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
            assert!(!old.parts_from(&new), "seed {seed}:\n{before}\ngave\n{after}");
        }
        proved += u32::from(matches!(compare(&before, &after), Verdict::Proved));
        total += 1;
    }
    assert!(proved * 10 >= total * 9, "{proved} of {total}");
}
