//! A beam search: each length puts every pass behind the best orders of the length before, for as many of those as
//! its budget allows. Orders that give the same programs count once.

use hashbrown::HashSet;
use rayon::prelude::*;
use whilec_transform::Pass;

use super::Records;
use crate::Costs;
use crate::memo::{Memo, StateId};

/// Offers the orders that are one pass longer than `orders` to the `records`, for about so much `work`. Gives them, the
/// best first, and says whether all of `orders` have had their turn.
pub(super) fn lengthen(
    records: &mut Records<'_>,
    orders: Vec<Vec<Pass>>,
    work: u64,
) -> (Vec<Vec<Pass>>, bool) {
    records.memos.make_room();
    let (passes, budget) = (&records.problems[0].passes, records.memos.work() + work);
    let mut pending = orders.into_iter();
    let (mut seen, mut longer) = (HashSet::<Vec<StateId>>::new(), Vec::new());
    while records.memos.work() < budget
        && let Some(order) = pending.next()
    {
        let successors: Vec<_> =
            records.memos.0.par_iter_mut().map(|memo| successors(memo, &order, passes)).collect();
        seen.insert(successors.iter().map(|(from, _)| *from).collect());
        for (place, &pass) in passes.iter().enumerate() {
            if seen.insert(successors.iter().map(|(_, all)| all[place].0).collect()) {
                let order = [&order[..], &[pass]].concat();
                longer.push((records.note(&order, successors.iter().map(|(_, all)| all[place].1)), order));
            }
        }
    }
    longer.sort_by(|(first, _), (second, _)| first.partial_cmp(second).expect("a score is a number"));
    (longer.into_iter().map(|(_, order)| order).collect(), pending.next().is_none())
}

/// The program that `order` gives, and what each of `passes` makes of that.
fn successors(memo: &mut Memo<'_>, order: &[Pass], passes: &[Pass]) -> (StateId, Vec<(StateId, Costs)>) {
    let from = order.iter().fold(memo.original(), |at, pass| memo.apply(at, pass));
    let successor = |pass| {
        let to = memo.apply(from, pass);
        (to, memo.costs(to))
    };
    (from, passes.iter().map(successor).collect())
}
