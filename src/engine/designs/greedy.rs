//! Spends what is left of the budget.

use std::collections::BinaryHeap;

use super::incremental::IncrementalDistances;
use crate::model::StopTest;

/// Adds the link that saves most for its cost, until nothing fits that is worth its price.
///
/// This is lazy greedy: gains mostly fall as links are added, so a link is looked at again only when its old gain
/// leads.
pub(super) fn greedy_add(distances: &mut IncrementalDistances<'_>, should_stop: StopTest<'_>) {
    let problem = distances.scaled.problem;
    let bundles = problem.bundles();
    let price = distances.scaled.price;
    distances.commit();
    let mut queue: BinaryHeap<(u64, usize)> =
        bundles.firsts().filter(|&link| !distances.design()[link]).map(|link| (u64::MAX, link)).collect();
    while let Some((_, link)) = queue.pop().filter(|_| !should_stop()) {
        if distances.cost() + bundles.cost(link) > problem.budget() {
            continue;
        }
        let worth = distances.gain(link) / bundles.cost(link);
        if queue.peek().is_some_and(|&(next, _)| next > sortable(worth)) && worth > price {
            queue.push((sortable(worth), link));
        } else if worth > price {
            distances.add(link);
            if distances.row_made_worse().is_none() { distances.commit() } else { distances.roll_back() }
        }
    }
}

/// The bits of numbers that are not negative sort as the numbers do.
pub(super) fn sortable(value: f64) -> u64 {
    value.abs().to_bits()
}
