use whilec_explore::*;
use whilec_transform::PASSES;

use crate::program;

#[test]
fn a_space_can_be_searched_and_read() {
    let mut search = Search::default();
    assert_eq!(search.passes.len(), 7);
    (search.passes, search.by, search.max_programs) = (PASSES[..3].to_vec(), Metric::Steps, Some(99));
    search.meter = Meter::given([("a".to_string(), 1)].into());
    let original = program("x := a + b; y := a + b; print x * y");
    let space: Space = explore(&original, &search, |_: usize, _: usize| {});
    let best: ProgramId = space.best();
    let costs @ Costs { size, steps, ops, .. } = space.costs(best);
    assert_eq!((space.pipeline(best).to_string(), [size, steps, ops]), ("cse,cp".into(), [4, 4, 2]));
    assert_eq!(search.meter.measure(&space.program(best)), costs);
    assert_eq!(search.meter.describe(&original), "one run on the given inputs");
    assert!(space.is_closed() && space.is_final(best) && space.best_by(Metric::Ops) == best);
    assert_eq!((space.count(), space.ids().count(), space.depth(best), space.rank(costs)), (3, 3, 2, 1));
    assert_eq!((space.ranking()[0], space.trade_off(), space.path(best)[1].1), (best, vec![best], best));
    assert_eq!(space.successor(space.original(), 0), space.edges(space.original()).map(|(_, to)| to).next());
    assert_eq!(
        (space.metric().name(), space.metric().key(costs), space.passes().len()),
        ("steps", [4, 4, 2], 3)
    );

    let Group { result, count, example, .. } = &space.permutation_groups()[0];
    assert_eq!((*result, *count, example.to_string()), (Some(best), 3, "cse,cp,dce".into()));
    let Interaction { cause, affected, enables, count, .. } = space.interactions()[0];
    assert_eq!((cause.name(), affected.name(), enables, count), ("cse", "cp", true, 1));
    let Overall { pipeline, total, best_for, is_optimal, .. } = best_overall(&[space]).unwrap();
    assert_eq!((pipeline.to_string(), total, best_for, is_optimal), ("cse,cp".into(), costs, 1, true));
}
