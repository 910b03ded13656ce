//! Backward elimination: leaves out the pass that is missed least, again and again.
//!
//! To try every pass in every round would be quadratic. So each keeps what its loss was when it was last tried, and
//! only the few that looked cheapest are tried again.

use whilec_transform::Pass;

use super::Records;
use crate::climb::Score;

/// The most passes that are tried again in one round.
const MAX_RETRIES: usize = 3;

/// Offers an order of each length below that of `order`, which has this `score`, to the `records`.
pub(super) fn prune(records: &mut Records<'_>, (mut score, mut order): (Score, Vec<Pass>)) {
    let mut losses = vec![f64::NEG_INFINITY; order.len()];
    while !order.is_empty() {
        let (mut scores, mut retries) = (vec![None; order.len()], 0);
        let (place, shorter) = loop {
            let candidates =
                (0..order.len()).filter(|&place| retries < MAX_RETRIES || scores[place].is_some());
            let cheapest =
                candidates.min_by(|&a, &b| losses[a].total_cmp(&losses[b])).expect("there is a pass");
            if let Some(shorter) = scores[cheapest] {
                break (cheapest, shorter);
            }
            retries += usize::from(losses[cheapest].is_finite());
            let without = records.try_order(&[&order[..cheapest], &order[cheapest + 1..]].concat());
            // The first part of a score is about limits, and the second is the measure.
            (scores[cheapest], losses[cheapest]) = (Some(without), without[1] - score[1]);
        };
        score = shorter;
        order.remove(place);
        losses.remove(place);
    }
}
