//! Bril's SSA form and speculation: the interpreter, the passes and the prover agree on what they mean.

use fastrand::Rng;
use whilec_frontend::Program;
use whilec_transform::ALL_PASSES;
use whilec_transform::internal::to_ssa;
use whilec_verify::generate::typed;
use whilec_verify::{Behaviour, Ending, prove};

use crate::{MAX_TRIPS, optimized, programs_of, sample_inputs, seeds};

const BLOCKS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Extension {
    Shadows,
    Phi,
    Speculation,
}

fn instruction(rng: &mut Rng, extension: Extension, block: usize) -> String {
    let [x, y, z] = [(); 3].map(|()| ["a", "b", "x", "y"][rng.usize(..4)]);
    let later = rng.usize(block + 1..=BLOCKS);
    match (rng.u8(..12), extension) {
        (0, _) => format!("{x}: int = const {};", rng.u8(..3)),
        (1, _) => format!("{x}: int = id {y};"),
        (2, _) => format!("c: bool = lt {y} {z};"),
        (3 | 4, _) => format!("print {x};"),
        (5, _) if rng.u8(..3) == 0 => format!("{x}: int = undef;"),
        (6 | 7, Extension::Shadows) => format!("set {x} {y};"),
        (8, Extension::Shadows) => format!("set {x} {y}; {x}: int = get;"),
        (9, Extension::Shadows) => format!("{x}: int = get;"),
        (6..=8, Extension::Speculation) => {
            format!("speculate; {x}: int = sub {y} {z}; guard c .b{later}; commit;")
        }
        (9, Extension::Speculation) => match rng.u8(..4) {
            0 => "speculate;".into(),
            1 => "commit;".into(),
            2 => format!("guard c .b{later};"),
            _ => format!(
                "speculate; {y}: int = id {z}; speculate; {x}: int = const 7; guard c .b{later}; commit; commit;"
            ),
        },
        _ => format!("{x}: int = add {y} {z};"),
    }
}

/// The lines of a function with one of the extensions. It need not be in SSA form, and may fail.
fn lines(seed: u64) -> Vec<String> {
    let extension = [Extension::Shadows, Extension::Phi, Extension::Speculation][seed as usize % 3];
    let rng = &mut Rng::with_seed(seed);
    let mut lines = vec!["x: int = const 1; y: int = id b; c: bool = lt a b;".to_string()];
    if extension == Extension::Shadows {
        lines.push("set a b; set x a;".into());
    }
    for block in 0..BLOCKS {
        lines.push(format!(".b{block}:"));
        for _ in 0..if extension == Extension::Phi && block > 0 { rng.u8(..3) } else { 0 } {
            let mut name = || ["a", "b", "x", "y"][rng.usize(..4)];
            let (dest, above, elsewhere) = (name(), name(), name());
            let other = (block + rng.usize(..BLOCKS - 1)) % BLOCKS;
            lines.push(format!("{dest}: int = phi {above} .b{} {elsewhere} .b{other};", block - 1));
        }
        lines.extend((0..rng.u8(1..5)).map(|_| instruction(rng, extension, block)));
        if rng.bool() {
            lines.push(format!("br c .b{} .b{};", block + 1, rng.usize(..=BLOCKS)));
        }
    }
    lines.push(format!(".b{BLOCKS}: print a x;"));
    lines
}

fn function(lines: &[String]) -> Result<Program, String> {
    let text = format!("@main(a: int, b: int) {{\n{}\n}}", lines.join("\n"));
    Program::from_text(&text).map_err(|error| format!("{error} in\n{text}"))
}

fn read_back(program: &Program) -> Program {
    Program::from_text(&program.to_text(false)).unwrap_or_else(|error| panic!("{error} in\n{program}"))
}

fn run_alike(first: &Program, second: &Program) -> bool {
    sample_inputs(12).all(|inputs| {
        !Behaviour::of(first, &inputs, MAX_TRIPS).parts_from(&Behaviour::of(second, &inputs, MAX_TRIPS))
    })
}

#[test]
fn a_program_is_proved_to_do_what_its_ssa_form_does_and_so_does_the_way_back() {
    let (mut all, mut proved) = (0, 0);
    for (seed, program) in programs_of(typed, 120) {
        let in_ssa = read_back(&to_ssa(&program).expect("it is small"));
        let back = read_back(&optimized(&in_ssa, "cp,dce,coalesce"));
        for form in [&in_ssa, &back] {
            assert!(run_alike(&program, form), "seed {seed}:\n{program}\ngave\n{form}");
            all += 1;
            proved += usize::from(prove(&program, form).is_ok());
        }
    }
    assert!(10 * proved >= 9 * all, "{proved} of {all}");
}

#[test]
fn every_pass_keeps_what_a_function_with_an_extension_does() {
    let (mut changed, mut ended) = (0, 0);
    for seed in seeds(240) {
        let program = function(&lines(seed)).unwrap();
        assert_eq!(read_back(&program).to_text(false), program.to_text(false));
        let in_ssa = read_back(&to_ssa(&program).expect("it is small"));
        assert!(run_alike(&program, &in_ssa), "seed {seed}:\n{program}\ngave\n{in_ssa}");
        for pipeline in ALL_PASSES.iter().map(|pass| pass.name()).chain(["full"]) {
            let result = read_back(&optimized(&program, pipeline));
            assert!(run_alike(&program, &result), "{pipeline}, seed {seed}:\n{program}\ngave\n{result}");
            changed += usize::from(pipeline == "full" && result.size() != program.size());
        }
        let ends = |inputs| Behaviour::of(&program, &inputs, MAX_TRIPS).ending == Ending::Normal;
        ended += usize::from(sample_inputs(4).any(ends));
    }
    assert!(changed >= 50 && ended >= 100, "{changed} changed, {ended} ended");
}

#[test]
fn no_edit_that_shows_in_a_run_is_proved() {
    let (mut proved, mut differing) = (0, 0);
    for seed in seeds(900) {
        let (original, rng) = (function(&lines(seed)).unwrap(), &mut Rng::with_seed(seed));
        for _ in 0..4 {
            let mut edited = lines(seed);
            let place = rng.usize(1..edited.len() - 1);
            match rng.u8(..3) {
                0 => _ = edited.remove(place),
                1 => edited.swap(place, place - 1),
                _ => edited[place] = edited[place].replacen(['a', 'b', 'x'][rng.usize(..3)], "y", 1),
            }
            let Ok(edited) = function(&edited) else { continue };
            let (is_proved, are_alike) = (prove(&original, &edited).is_ok(), run_alike(&original, &edited));
            assert!(!is_proved || are_alike, "seed {seed}:\n{original}\nis proved to be\n{edited}");
            proved += usize::from(is_proved);
            differing += usize::from(!are_alike);
        }
    }
    assert!(proved >= 500 && differing >= 300, "{proved} proved, {differing} differ");
}
