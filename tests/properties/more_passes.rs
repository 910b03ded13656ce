//! The passes beyond the textbook's seven, and `full`, on every input form.

use std::collections::BTreeMap;

use fastrand::Rng;
use whilec_frontend::Program;
use whilec_transform::{ALL_PASSES, PASSES, Pass, Pipeline, Remarks};

use crate::{assert_promise_of, idiomatic_programs, optimized, priced_programs, programs};

/// With some values of their parameters.
fn more_passes() -> Vec<Pass> {
    let with_arguments = "unroll(2),unroll(5),inline(40)".parse::<Pipeline>().unwrap().passes();
    [&ALL_PASSES[PASSES.len()..], &with_arguments].concat()
}

fn all_programs(count: u64) -> impl Iterator<Item = (u64, Program)> {
    programs(count).chain(idiomatic_programs(count)).chain(priced_programs(count))
}

/// What a user gets who saves `result` and opens it with the options of `source`.
fn read_back(source: &Program, result: &Program, case: &str) -> Program {
    let text = result.to_text(!result.is_bril());
    let mut printed = Program::from_text(&text)
        .unwrap_or_else(|error| panic!("{case}: {error} in\n{text}\nfrom\n{source}"));
    printed.set_live_out(source.live_out().iter().map(|&var| source.name(var)));
    let arrays = source.arrays().filter_map(|array| printed.find_var(source.name(array)));
    arrays.collect::<Vec<_>>().into_iter().for_each(|array| printed.make_array(array));
    printed
}

fn assert_pipeline(program: &Program, pipeline: &str, seed: u64) {
    let (case, passes) = (format!("seed {seed}, {pipeline}"), pipeline.parse::<Pipeline>().unwrap().passes());
    let result = optimized(program, pipeline);
    if result.shape() != program.shape() {
        assert_promise_of(&passes, program, &result, &case);
        assert_promise_of(&passes, program, &read_back(program, &result, &case), &case);
        let has_jumps = |program: &Program| program.bodies().any(Program::has_jumps);
        assert!(
            has_jumps(program) || program.is_three_address() || !has_jumps(&result),
            "{case} adds jumps:\n{result}"
        );
    }
}

#[test]
fn every_pass_keeps_the_promise() {
    for (seed, program) in all_programs(200) {
        more_passes().iter().for_each(|pass| assert_pipeline(&program, pass.name(), seed));
    }
}

#[test]
fn full_and_any_order_keep_the_promise() {
    for (seed, program) in all_programs(120) {
        let mut rng = Rng::with_seed(seed);
        let order: Vec<&str> = (0..12).map(|_| ALL_PASSES[rng.usize(..ALL_PASSES.len())].name()).collect();
        assert_pipeline(&program, &order.join(","), seed);
        assert_pipeline(&program, if seed % 4 == 0 { "small" } else { "full" }, seed);
    }
}

#[test]
fn no_pass_undoes_itself() {
    for (seed, program) in all_programs(100) {
        for pass in more_passes() {
            let settled = optimized(&program, &format!("fix({})", pass.name()));
            assert!(
                !pass.run(&mut settled.clone(), &mut Remarks::off()),
                "seed {seed}, {}:\n{settled}",
                pass.name()
            );
        }
    }
}

#[test]
fn every_pass_fires_on_every_form_and_explains_itself() {
    let (mut edits, mut misses) = (BTreeMap::new(), BTreeMap::new());
    for (seed, program) in all_programs(200) {
        let form = if program.is_bril() {
            "Bril"
        } else if program.has_jumps() {
            "jumps"
        } else {
            "WHILE"
        };
        for pass in more_passes() {
            let (mut result, mut remarks) = (program.clone(), Remarks::on());
            let changed = pass.run(&mut result, &mut remarks);
            let (text, remarks, case) =
                (result.to_text(true), remarks.take(), format!("seed {seed}, {}:\n{program}", pass.name()));
            assert_eq!(text, optimized(&program, pass.name()).to_text(true), "{case}");
            assert_eq!(changed, text != program.to_text(true), "{case}");
            assert_eq!(changed, remarks.iter().any(|remark| remark.applied), "{case}");
            *edits.entry((pass.name(), form)).or_insert(0) += usize::from(changed);
            *misses.entry(pass.name()).or_insert(0) +=
                remarks.iter().filter(|remark| !remark.applied).count();
        }
    }
    assert!(edits.len() == 3 * more_passes().len() && edits.values().all(|&count| count >= 5), "{edits:?}");
    assert!(misses.values().all(|&count| count >= 1), "{misses:?}");
}
