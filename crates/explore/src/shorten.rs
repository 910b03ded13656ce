//! Cuts a pipeline down until each pass in it counts.

use whilec_frontend::Program;
use whilec_transform::{NoFixedPoint, Pass, Pipeline};

use crate::memo::{MAX_LINES_HELD, Memo};
use crate::referee::Referee;
use crate::{Costs, Search};

/// The passes of the best of `pipelines`, without those that can go at no loss.
pub(crate) fn best_order(
    original: &Program,
    search: &Search,
    referee: &Referee,
    pipelines: &[Pipeline],
) -> Vec<Pass> {
    let traces = pipelines.iter().filter_map(|pipeline| trace(original, search, referee, pipeline));
    let Some((order, costs)) = traces.min_by_key(|(order, costs)| (search.by.key(*costs), order.len()))
    else {
        return Vec::new();
    };
    // The table takes two programs for one if only their temporaries differ, so its word is checked by a real run.
    let shorter =
        shortened(Memo::new(original, &search.passes, &search.meter, referee), search, order.clone(), costs);
    match trace(original, search, referee, &Pipeline::from_iter(shorter)) {
        Some((shorter, new_costs)) if search.by.key(new_costs) <= search.by.key(costs) => shorter,
        _ => order,
    }
}

/// The applications of `pipeline` that change something, with the costs that a user gets from them.
fn trace(
    original: &Program,
    search: &Search,
    referee: &Referee,
    pipeline: &Pipeline,
) -> Option<(Vec<Pass>, Costs)> {
    let (mut program, mut applied) = (original.clone(), Vec::new());
    let mut apply = |pass: &Pass, program: &mut Program| {
        let changed = referee.apply(pass, program);
        if changed {
            applied.push(*pass);
        }
        Ok::<_, NoFixedPoint>(changed)
    };
    pipeline.run_with(&mut program, &mut apply).ok()?;
    Some((applied, search.meter.measure(&program)))
}

/// Leaves out each pass of `order`, whose result has these `costs`, in turn, until none can go.
fn shortened(mut memo: Memo<'_>, search: &Search, mut order: Vec<Pass>, mut costs: Costs) -> Vec<Pass> {
    loop {
        let (length, mut left_out) = (order.len(), 0);
        while left_out < order.len() {
            memo.keep_within(MAX_LINES_HELD);
            let (mut at, mut needed) = (memo.original(), Vec::new());
            for pass in order[..left_out].iter().chain(&order[left_out + 1..]) {
                let next = memo.apply(at, pass);
                if next != at {
                    needed.push(*pass);
                }
                at = next;
            }
            let without = memo.costs(at);
            if search.by.key(without) <= search.by.key(costs) {
                (order, costs) = (needed, without);
            } else {
                left_out += 1;
            }
        }
        if order.len() == length {
            return order;
        }
    }
}
