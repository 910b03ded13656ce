//! Regs, cycles, counts and limits, against slower ways to the same figures.

use whilec_analysis::{Entry, Options, Text};
use whilec_explore::questions::why;
use whilec_explore::{Meter, Metric, Search, Weights, explore};
use whilec_frontend::{ArithOp, Node, Program, Statement};
use whilec_transform::ALL_PASSES;
use whilec_verify::generate::{idiomatic, priced, typed};

use crate::{connected_programs, generated, optimized, priced_programs, programs, programs_of, seeds};

#[test]
fn regs_is_the_largest_set_of_live_scalars() {
    let (meter, live) = (Meter::default().taking(&[Metric::Regs]), Entry::find("lv").unwrap());
    let most = |body: &Program| {
        let scalars =
            |set: &[Text]| set.iter().filter(|name| !body.is_array(body.find_var(name).unwrap())).count();
        let rows = live.tabulate(body, &Options::default()).unwrap().rows;
        rows.iter().map(|row| scalars(&row.entry).max(scalars(&row.exit))).max().unwrap_or(0) as u64
    };
    for (seed, program) in
        connected_programs(150).filter(|(_, program)| program.bodies().all(crate::is_connected))
    {
        assert_eq!(
            Some(meter.measure(&program).regs),
            program.bodies().map(most).max(),
            "seed {seed}\n{program}"
        );
    }
}

#[test]
fn the_counts_of_the_blocks_add_up_to_the_costs() {
    for (seed, program) in programs(60).chain(priced_programs(30)) {
        let (meter, mut sums) = (Meter::of(&program), [0; 3]);
        for (.., count) in meter.profile(&program).blocks(&program) {
            sums = [sums[0] + count.steps, sums[1] + count.ops, sums[2] + count.cycles];
        }
        let costs = meter.measure(&program);
        assert_eq!(sums, [costs.steps, costs.ops, costs.cycles], "seed {seed}\n{program}");
    }
}

#[test]
fn each_instruction_of_bril_takes_its_weight_in_cycles() {
    let mut weights = Weights::default();
    (weights.mul, weights.div, weights.load, weights.store, weights.call) = (0, 7, 11, 13, 17);
    let mut checked = 0;
    for (seed, program) in
        programs_of(typed, 100).chain(priced_programs(40)).filter(|(_, program)| program.is_bril())
    {
        let meter = Meter::of(&program).weighing(weights);
        // An instruction that fails has not done all its work.
        if meter.observe(&program).1.iter().any(|run| run.ending.is_error()) {
            continue;
        }
        let mut cycles = 0;
        for (body, pos, count) in meter.profile(&program).blocks(&program) {
            let (block, text) = (body.statement(pos), body.block_text(pos));
            let weight = match block.expr().map(|expr| body.node(expr)) {
                _ if matches!(block, Statement::Store(..)) => 13,
                _ if text.contains("= fmul ") => 0,
                _ if text.contains("= fdiv ") => 7,
                Some(Node::Arith(ArithOp::Mul, ..)) => 0,
                Some(Node::Arith(ArithOp::Div, ..)) => 7,
                Some(Node::Load(..)) => 11,
                Some(Node::Call(..)) => 17,
                _ => 1,
            };
            cycles += weight * count.times;
        }
        assert_eq!(meter.measure(&program).cycles, cycles, "seed {seed}\n{program}");
        checked += 1;
    }
    assert!(checked >= 20, "{checked}");
}

#[test]
fn within_a_limit_the_search_never_loses_to_a_named_pipeline() {
    for seed in seeds(6) {
        let (program, mut search) = (generated(priced, seed + 8, 31), Search::default());
        search.passes =
            ALL_PASSES.iter().flat_map(|&pass| [pass].into_iter().chain(pass.variants())).collect();
        search.by = [Metric::Steps, Metric::Cycles][seed as usize % 2];
        search.limits = vec![["size=100%", "regs=100%", "size=70%"][seed as usize % 3].parse().unwrap()];
        let space = explore(&program, &search, |_, _| {});
        let best = space.meter().measure(&optimized(&program, &space.pipeline(space.best()).to_string()));
        for name in ["none", "cse,cp,dce", "default", "small", "full"] {
            let costs = space.meter().measure(&optimized(&program, name));
            let holds = space.admits(best) && search.by.of(best) <= search.by.of(costs);
            assert!(
                holds || !space.admits(costs),
                "seed {seed}: {name} has {costs:?}, and the best {best:?}"
            );
        }
    }
}

#[test]
fn why_accounts_for_the_whole_difference_and_its_checks_hold() {
    let names = ["rotate,inline,lcm,unroll(2),cp,const,fve", "fve,const,cp,lcm,inline,rotate"];
    let (pipelines, mut search, mut checks) = (names.map(|name| name.parse().unwrap()), Search::default(), 0);
    search.by = Metric::Steps;
    for (seed, program) in programs_of(idiomatic, 25).chain(programs_of(typed, 5)) {
        search.meter = Meter::of(&program);
        let found = why(&program, pipelines.each_ref(), &search, &|_, _| {});
        let gap = |[first, second]: [u64; 2]| first as i64 - second as i64;
        let whole = gap(names.map(|name| search.meter.measure(&optimized(&program, name)).steps));
        let gaps =
            Vec::from_iter(found.differences.iter().map(|row| gap(row.costs.map(|costs| costs.steps))));
        assert_eq!(gaps.iter().sum::<i64>(), whole, "seed {seed}");
        assert!(gaps.is_sorted_by(|first, second| first.abs() >= second.abs()), "seed {seed}");

        let Some(row) = found.differences.first().filter(|row| row.by == Metric::Steps) else { continue };
        let Some(check) = &row.check else { continue };
        let again = why(&program, [&check.pipeline, &pipelines[1 - row.winner]], &search, &|_, _| {});
        let same_block =
            again.differences.iter().find(|other| other.origin.label == row.origin.label).unwrap();
        assert_eq!((same_block.winner, same_block.costs[0].steps), (0, check.cost), "seed {seed}");
        checks += 1;
    }
    assert!(checks >= 10, "{checks}");
}
