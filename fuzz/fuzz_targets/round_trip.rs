//! Any bytes are refused with a report, or give a program that prints, reads back and optimizes.

#![no_main]

use libfuzzer_sys::fuzz_target;
use whilec_frontend::{Form, Program, Source, read};
use whilec_transform::{Pipeline, Remarks};
use whilec_verify::{Behaviour, Inputs};

fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("fuzz", bytes.to_vec()) else { return };
    let mut program = match read(&source) {
        Ok(parsed) => parsed.program,
        Err(errors) => return assert!(errors.render(&source, false).starts_with("error: ")),
    };
    assert_reads_back(&program);
    if bytes.len().is_multiple_of(2) {
        program.set_all_live_out();
    }
    for pipeline in ["hoist,cse,cp,dce", "default"] {
        let mut optimized = program.clone();
        let pipeline: Pipeline = pipeline.parse().expect("it is valid");
        let outcome: Result<bool, whilec_transform::NoFixedPoint> =
            pipeline.run_with(&mut optimized, &mut |pass, program| Ok(pass.run(program, &mut Remarks::on())));
        outcome.expect("every fix ends");
        assert_reads_back(&optimized);
        // Quadruples and Nanjing's IR are written in their own form too.
        let text = optimized.to_own_form();
        let mut again = Program::from_text(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        again.set_live_out(optimized.live_out().iter().map(|&var| optimized.name(var)));
        for seed in 0..3 {
            let inputs = Inputs::drawn(seed, [i64::MIN, -1, 0, 1, 2, 3]);
            let [old, new] = [&program, &optimized].map(|program| Behaviour::of(program, &inputs, 20));
            assert!(!old.parts_from(&new), "{program}\nbecame\n{optimized}");
            // Nanjing's IR has no final values.
            if program.form() == Form::Quadruples
                || (program.form() == Form::Nanjing && program.live_out().is_empty())
            {
                assert!(!old.parts_from(&Behaviour::of(&again, &inputs, 20)), "{program}\nbecame\n{text}");
            }
        }
    }
});

fn assert_reads_back(program: &Program) {
    for labels in [false, true] {
        let text = program.to_text(labels);
        let again = Program::from_text(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        assert_eq!(again.to_text(labels), text);
    }
}
