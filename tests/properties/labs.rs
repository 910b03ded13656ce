//! Quadruples and Nanjing's IR: what is written reads back, and does the same.

use fastrand::Rng;
use whilec_frontend::{Form, Program, Source, read};
use whilec_transform::ALL_PASSES;
use whilec_verify::generate::addressing;
use whilec_verify::{Behaviour, Ending};

use crate::{MAX_TRIPS, assert_promise_of, idiomatic_programs, optimized, programs, sample_inputs, seeds};

fn read_back(text: &str) -> Program {
    Program::from_text(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn nanjing_programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    seeds(count).map(|seed| (seed, read_back(&addressing(seed, 1 + seed as usize % 24))))
}

#[track_caller]
fn assert_alike(before: &Program, after: &Program, text: &str) {
    for inputs in sample_inputs(8) {
        let [old, new] = [before, after].map(|program| Behaviour::of(program, &inputs, 20 * MAX_TRIPS));
        assert!(!old.parts_from(&new), "{before}\nbecame\n{text}");
    }
}

#[test]
fn nanjing_s_ir_survives_any_passes_and_is_written_back() {
    for (seed, original) in nanjing_programs(120) {
        let mut rng = Rng::with_seed(seed);
        let order =
            Vec::from_iter((0..8).map(|_| ALL_PASSES[rng.usize(..ALL_PASSES.len())].name())).join(",");
        for pipeline in ["none", &order, if seed % 2 == 0 { "full" } else { "small" }] {
            let program = optimized(&original, pipeline);
            assert_promise_of(ALL_PASSES, &original, &program, pipeline);
            let canonical = program.to_text(false);
            assert_eq!(read_back(&canonical).to_text(false), canonical);
            let text = program.to_own_form();
            let again = read_back(&text);
            assert_eq!(again.form(), Form::Nanjing, "{text}");
            assert_alike(&original, &again, &text);
        }
        let text = original.to_own_form();
        assert!(text.contains("DEC v 12\nDEC w 12\n") && text.contains("DEC own 8\n"), "{text}");
        assert_eq!(read_back(&text).to_own_form(), text);
        assert!(
            sample_inputs(4).all(|inputs| Behaviour::of(&original, &inputs, 1000).ending != Ending::CutShort)
        );
    }
}

#[test]
fn what_is_written_as_nanjing_s_ir_does_the_same() {
    let mut written = 0;
    for (_, program) in programs(200).chain(idiomatic_programs(40)).filter(|(_, program)| !program.is_bril())
    {
        // The form has no inputs and no final values, so the program gets the ones and drops the others.
        let inputs = program.input_names(&[]);
        let reads = String::from_iter(inputs.iter().map(|name| format!("read {name};\n")));
        let Ok(text) = program.to_nanjing(&inputs, &[]) else { continue };
        assert_alike(&read_back(&(reads + &program.to_text(false))), &read_back(&text), &text);
        written += 1;
    }
    assert!(written > 200, "{written}");
}

#[test]
fn what_is_written_as_quadruples_does_the_same_in_every_layout() {
    let models =
        ["+\ta\tb\tc", "7 (j<, a, b, 7)", "| + | a | b | c |\n| = | c |  | d |", "('j<', 'a', 'b', '1')"]
            .map(read_back);
    let mut written = 0;
    for (seed, program) in programs(200).filter(|(_, program)| !program.is_bril()) {
        let Ok(text) = program.to_quadruples_like(&models[seed as usize / 3 % models.len()]) else {
            continue;
        };
        let mut again = read_back(&text);
        assert_eq!(again.form(), Form::Quadruples, "{text}");
        again.set_live_out(program.live_out().iter().map(|&var| program.name(var)));
        assert_alike(&program, &again, &text);
        written += 1;
    }
    assert!(written > 500, "{written}");
}

#[test]
fn any_lines_of_a_lab_are_read_or_refused_with_a_place() {
    let forms = [
        (
            "FUNCTION main :",
            "FUNCTION f :|PARAM a|DEC a 8|DEC|ARG &a|ARG *p|x := CALL f|*p := CALL main|CALL f|LABEL if :|GOTO if|\
          IF a < #2 GOTO if|RETURN #-1|READ *top|WRITE é|x := *a / *b|x := #|; note|/* a|*/",
        ),
        (
            "(=, 1, _, x)",
            "(j<, x, 1, 0)|3 (j, _, _, 3)|L: + x - t|Label _ _ 3|goto L|if x<1 _ L|[]= 1 x a|=[] a é a|= a[x] _ if|param x|\
          call f 1 x|func_begin f|func_end|return|print \"a, b\"|op arg1 arg2 result|('-', '|(7)|local x|global x|array a[2]|,,,|é:",
        ),
        (
            "func_begin main",
            "func_end|func_begin f|function f(a):|f:|main:|BeginFunc 4 (a);|EndFunc;|param a|PushParam a;|call f, 1|\
          x = LCall f;|LCall _PrintInt;|PopParams 4;|return a|goto 2|2: exit|(3) goto EXIT|label L|var a|global é|{|}|a[1] = a|/* a|*/",
        ),
    ];
    let mut read_count = 0;
    for seed in seeds(15_000) {
        let (mut rng, (first, lines)) = (Rng::with_seed(seed), forms[seed as usize % forms.len()]);
        let lines = Vec::from_iter(lines.split('|'));
        let mut text = format!("{first}\n");
        for _ in 0..rng.usize(1..7) {
            text += lines[rng.usize(..lines.len())];
            text.push(if rng.u8(..12) == 0 { ' ' } else { '\n' });
        }
        let source = Source::new("soup", &text);
        match read(&source) {
            Ok(parsed) => {
                let canonical = parsed.program.to_text(false);
                assert_eq!(read_back(&canonical).to_text(false), canonical, "{text}");
                assert_alike(&parsed.program, &read_back(&parsed.program.to_own_form()), &text);
                assert!(
                    parsed.warnings.iter().all(|warning| warning.render(&source, false).contains("soup:"))
                );
                read_count += 1;
            }
            Err(errors) => assert!(errors.render(&source, false).contains("soup:"), "{text}"),
        }
    }
    assert!(read_count > 1000, "{read_count}");
}
