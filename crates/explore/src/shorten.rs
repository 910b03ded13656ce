//! Cuts a pipeline down until each pass in it counts.

use whilec_transform::{Pass, Pipeline};

use crate::goal::Key;
use crate::memo::{MAX_LINES_HELD, Memo};
use crate::problem::Problem;

/// The passes of the best of `pipelines`, without those that can go at no loss.
pub(crate) fn best_order(problem: &Problem, pipelines: &[Pipeline]) -> Vec<Pass> {
    let results = pipelines.iter().filter_map(|pipeline| run(problem, pipeline));
    let Some((order, key)) = results.min_by_key(|(order, key)| (*key, order.len())) else {
        return Vec::new();
    };
    // The table takes two programs for one if only their temporaries differ, so its word is checked by a real run.
    match run(problem, &Pipeline::from_iter(shortened(problem, order.clone(), key))) {
        Some((shorter, new_key)) if new_key <= key => shorter,
        _ => order,
    }
}

/// The applications of `pipeline` that change something, and how good a result a user gets from them.
fn run(problem: &Problem, pipeline: &Pipeline) -> Option<(Vec<Pass>, Key)> {
    let trace = problem.trace(pipeline);
    trace.is_settled.then(|| (trace.changes(), problem.goal.key(problem.meter.measure(&trace.program))))
}

/// Leaves out each pass of `order`, whose result has this `key`, in turn, until none can go.
fn shortened(problem: &Problem, mut order: Vec<Pass>, mut key: Key) -> Vec<Pass> {
    let mut memo = Memo::new(problem);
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
            let without = problem.goal.key(memo.costs(at));
            if without <= key {
                (order, key) = (needed, without);
            } else {
                left_out += 1;
            }
        }
        if order.len() == length {
            return order;
        }
    }
}
