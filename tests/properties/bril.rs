//! Bril is written as it is read, and what is written does what whilec has measured.

use whilec_frontend::Program;
use whilec_transform::ALL_PASSES;
use whilec_verify::generate::{calling, tricky, typed};
use whilec_verify::{Behaviour, Ending, Fault, Inputs, Machine, Output, World};

use crate::{MAX_TRIPS, optimized, programs_of, sample_inputs};

fn read_back(text: &str) -> Program {
    Program::from_text(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

#[test]
fn text_and_json_hold_the_same_instructions() {
    for (_, program) in programs_of(typed, 200) {
        let (text, json) = (program.to_text(false), program.to_bril_json().unwrap());
        assert_eq!(read_back(&text).to_text(false), text);
        assert_eq!(read_back(&json).to_text(false), text);
    }
}

#[test]
fn runs_end_in_every_way() {
    let mut endings = Vec::new();
    for (_, program) in programs_of(typed, 200) {
        endings.extend(sample_inputs(4).map(|inputs| Behaviour::of(&program, &inputs, MAX_TRIPS).ending));
    }
    let share = |test: fn(&Ending) -> bool| {
        100 * endings.iter().filter(|ending| test(ending)).count() / endings.len()
    };
    assert!(share(|ending| *ending == Ending::Normal) >= 50);
    assert!(share(|ending| *ending == Ending::CutShort) >= 2);
    assert!(share(|ending| !matches!(ending, Ending::Normal | Ending::CutShort | Ending::Never)) >= 5);
}

#[test]
fn an_optimized_program_is_well_typed_and_takes_the_same_steps_when_it_is_read_back() {
    // The step of a counter is a `const` inside its loop.
    let names = ALL_PASSES.iter().map(|pass| match pass.name() {
        "sr" => "licm,sr",
        "lsr" => "licm,lsr",
        name => name,
    });
    for pipeline in names.chain(["default", "full"]) {
        let mut changed = 0;
        for (seed, program) in programs_of(typed, 100) {
            let result = optimized(&program, pipeline);
            let written = read_back(&result.to_text(false));
            changed += usize::from(result.shape() != program.shape());
            assert_eq!(written.size(), result.size(), "{pipeline}, seed {seed}:\n{result}");
            for inputs in sample_inputs(4) {
                let [old, held, new] =
                    [&program, &result, &written].map(|program| Behaviour::of(program, &inputs, MAX_TRIPS));
                assert!(!old.parts_from(&new), "{pipeline}, seed {seed}:\n{program}\ngave\n{result}");
                let is_whole = new.ending == Ending::Normal && held.ending == Ending::Normal;
                assert!(
                    !is_whole || held.cost.steps() == new.cost.steps(),
                    "{pipeline}, seed {seed}:\n{result}"
                );
            }
        }
        assert!(changed >= 5, "{pipeline} changes {changed} programs");
    }
}

#[test]
fn a_while_program_prints_the_same_as_bril() {
    let mut compared = 0;
    for (seed, program) in programs_of(tricky, 300).chain(programs_of(calling, 600)) {
        let Ok(lowered) = program.to_bril(&program, &[]) else { continue };
        let bril = read_back(&lowered.to_text(false));
        for inputs in sample_inputs(8) {
            let [old, new] = [&program, &bril].map(|program| Behaviour::of(program, &inputs, 10 * MAX_TRIPS));
            if [&old, &new].iter().any(|run| matches!(run.ending, Ending::CutShort | Ending::Never)) {
                continue;
            }
            let ends = |run: &Behaviour| run.ending == Ending::Normal;
            assert!(
                old.events == new.events && ends(&old) == ends(&new),
                "seed {seed}:\n{program}\ngave\n{bril}"
            );
            compared += 1;
        }
    }
    assert!(compared > 1000, "{compared}");
}

/// Keeps what is printed.
struct Printer<'a>(&'a Inputs, Vec<String>);

impl World for Printer<'_> {
    fn input(&mut self, name: &str) -> Option<i64> {
        Some(self.0.value(name))
    }

    fn read(&mut self) -> Option<i64> {
        None
    }

    fn print(&mut self, line: Output<'_>) {
        self.1.push(format!("{line:?}"));
    }
}

#[test]
fn a_run_does_what_its_single_steps_do() {
    let mut long_runs = 0;
    for (seed, original) in programs_of(typed, 400) {
        let program = optimized(&original, ["none", "rotate,clean"][seed as usize % 2]);
        for (inputs, turn) in sample_inputs(6).zip(0..) {
            let inputs = inputs.suited_to(&program);
            let (max_trips, max_steps) = (100 + seed % 50, [u64::MAX, 900 + seed][turn % 2]);
            let [mut stepped, mut whole, mut silent] = [(); 3].map(|()| Machine::new(&program));
            [&mut stepped, &mut whole, &mut silent]
                .into_iter()
                .for_each(|machine| machine.limit_steps(max_steps));
            let [mut by_steps, mut at_once] = [(); 2].map(|()| Printer(&inputs, Vec::new()));

            let mut outcome = Ok(());
            while outcome.is_ok() && stepped.pos().is_some() && stepped.cost().trips < max_trips {
                outcome = stepped.step(&mut by_steps);
            }
            assert_eq!(whole.run(&mut at_once, max_trips), outcome, "seed {seed}");
            assert_eq!(silent.run(&mut inputs.silent_world(), max_trips), outcome, "seed {seed}");
            assert_eq!(at_once.1, by_steps.1, "seed {seed}");
            let state = |machine: &Machine<'_>| {
                // A leak is told at its `alloc`, when the variables are gone.
                let vars = machine.body().vars().into_iter().filter(|_| outcome != Err(Fault::Leak));
                let values: Vec<_> = vars.map(|var| machine.value_in_body(var)).collect();
                (machine.cost(), machine.pos(), values)
            };
            assert_eq!([state(&whole), state(&silent)], [state(&stepped), state(&stepped)], "seed {seed}");
            long_runs += usize::from(stepped.cost().steps() > 400);
        }
    }
    assert!(long_runs >= 100, "{long_runs}");
}
