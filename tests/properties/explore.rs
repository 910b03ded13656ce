//! The search over orders, against trying every sequence.

use std::collections::HashMap;

use fastrand::Rng;
use whilec_explore::{Metric, Search, Space, explore};
use whilec_frontend::{Program, Shape};
use whilec_transform::{ALL_PASSES, PASSES, Remarks};
use whilec_verify::generate::{idiomatic, tangled, tricky};

use crate::{either, generated, optimized, seeds};

/// Calls `visit` on the result of every sequence of up to `length` passes.
fn each_sequence(program: &Program, length: usize, visit: &mut impl FnMut(&Program)) {
    visit(program);
    for pass in PASSES.iter().filter(|_| length > 0) {
        let mut result = program.clone();
        // After a pass that changes nothing come only sequences that are also tried without it.
        if pass.run(&mut result, &mut Remarks::off()) {
            each_sequence(&result, length - 1, visit);
        }
    }
}

#[test]
fn every_sequence_of_five_lands_on_a_listed_program_and_none_beats_the_best() {
    for seed in seeds(120) {
        let (program, mut search) = (generated(either, seed, 13), Search::default());
        search.by = [Metric::Size, Metric::Steps, Metric::Ops][seed as usize / 3 % 3];
        let space = explore(&program, &search, |_, _| {});
        assert!(space.is_closed(), "seed {seed}");

        let mut listed: HashMap<Shape, _> = HashMap::new();
        for id in space.ids() {
            let result = optimized(&program, &space.pipeline(id).to_string());
            assert_eq!(search.meter.measure(&result), space.costs(id), "seed {seed}");
            assert!(listed.insert(result.shape(), id).is_none(), "seed {seed}: a program is listed twice");
            let is_final =
                PASSES.iter().all(|pass| optimized(&result, pass.name()).shape() == result.shape());
            assert_eq!(space.is_final(id), is_final, "seed {seed}");
        }
        let best = search.by.key(space.costs(space.best()));
        each_sequence(&program, 5, &mut |result| {
            let id =
                listed.get(&result.shape()).unwrap_or_else(|| panic!("seed {seed}: not listed:\n{result}"));
            assert!(search.by.key(space.costs(*id)) >= best, "seed {seed}");
        });
    }
}

/// `program` with runs of `skip`s between its lines, some long enough to use up a budget.
fn with_skips(program: &Program, rng: &mut Rng) -> Program {
    let line = |line: &str| {
        let count =
            if line.ends_with(';') && !line.starts_with("array") { [0, 0, 1, 13][rng.usize(..4)] } else { 0 };
        format!("{line}{}\n", " skip;".repeat(count))
    };
    Program::from_text(&program.to_text(false).lines().map(line).collect::<String>()).unwrap()
}

#[test]
fn no_order_of_any_passes_beats_what_is_called_optimal() {
    let mut closed = 0;
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let source = [tricky, tangled, idiomatic][seed as usize % 3];
        let (program, mut search) = (with_skips(&generated(source, seed, 4), &mut rng), Search::default());
        search.passes = if seed % 4 == 0 { PASSES } else { ALL_PASSES }.to_vec();
        search.by = [Metric::Size, Metric::Steps][seed as usize / 4 % 2];
        let space = explore(&program, &search, |_, _| {});
        let best = search.by.key(space.costs(space.best()));
        let cost = |pipeline: &str| search.by.key(search.meter.measure(&optimized(&program, pipeline)));
        assert_eq!(cost(&space.pipeline(space.best()).to_string()), best, "seed {seed}");
        assert!(
            cost(if search.has_many_passes() { "full" } else { "default" }) >= best,
            "seed {seed}:\n{program}"
        );
        closed += usize::from(space.is_closed());
        for _ in (0..20).filter(|_| space.is_closed()) {
            let order =
                Vec::from_iter((0..15).map(|_| search.passes[rng.usize(..search.passes.len())].name()))
                    .join(",");
            assert!(cost(&order) >= best, "seed {seed}, {order}:\n{program}");
        }
    }
    assert!(closed >= 30, "{closed}");
}

fn summary(space: &Space) -> Vec<String> {
    let edges = |id| space.edges(id).map(|(pass, to)| (pass.name(), to)).collect::<Vec<_>>();
    space.ids().map(|id| format!("{} {:?} {:?}", space.pipeline(id), space.costs(id), edges(id))).collect()
}

#[test]
fn the_number_of_threads_makes_no_difference() {
    let pools = [1, 4].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in seeds(30) {
        let (program, mut search) = (generated(either, seed, 31), Search::default());
        search.max_programs = Some(if seed % 2 == 0 { 12 } else { 300 });
        let [one, four] = pools.each_ref().map(|pool| pool.install(|| explore(&program, &search, |_, _| {})));
        assert_eq!(summary(&one), summary(&four), "seed {seed}");
        assert_eq!(one.is_closed(), one.count() <= search.max_programs.unwrap(), "seed {seed}");
        assert!(one.costs(one.best()).size <= optimized(&program, "default").size(), "seed {seed}");
    }
}
