//! Builds designs from nothing, or from an LP point.

use std::collections::BinaryHeap;

use gorg_cuts::Problem;

use super::forest::{by_length, spanning_forest};
use super::incremental::IncrementalDistances;
use super::spanner::extend_to_spanner;
use crate::model::StopTest;

/// Greedy drop accepts a loss this much above the next link's, which spares going round again for a near tie.
const NEAR_TIE: f64 = 1.02;

/// Those of `hints` that connect the demand, with their bundles made whole.
pub(crate) fn usable(problem: &Problem, hints: &[Vec<bool>]) -> Vec<Vec<bool>> {
    hints.iter().map(|hint| problem.bundles().completed(hint.clone())).filter(|hint| problem.connects(hint)).collect()
}

/// The forest of `x`, and then the links that are at least half built, as far as the budget goes.
pub(crate) fn round(problem: &Problem, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    let bundles = problem.bundles();
    let mut design = spanning_forest(problem, x, should_stop);
    let mut left = problem.budget() - problem.data().cost(&design);
    let mut order: Vec<usize> = bundles.firsts().filter(|&link| x[link] >= 0.5 && !design[link]).collect();
    order.sort_by(|&a, &b| x[b].total_cmp(&x[a]));
    for link in order {
        if bundles.cost(link) <= left {
            left -= bundles.cost(link);
            bundles.set(&mut design, link, true);
        }
    }
    design
}

/// Greedy spanners, with the stretch bisected towards the least whose spanner fits the budget. Returns that one.
/// A directed problem has none.
pub(crate) fn fitted_spanner(problem: &Problem, should_stop: StopTest<'_>) -> Option<Vec<bool>> {
    const BISECTIONS: usize = 6;
    if problem.data().is_directed {
        return None;
    }
    let links = problem.links();
    let order = by_length(problem);
    // Bisecting the reciprocal covers all stretches from 1 to infinity.
    let mut fits = 0.0;
    let mut too_tight = 1.0;
    let mut best = None;
    for _ in (0..BISECTIONS).take_while(|_| !should_stop()) {
        let reciprocal = f64::midpoint(fits, too_tight);
        let mut design: Vec<bool> = links.iter().map(|link| link.built).collect();
        extend_to_spanner(problem.graph(), &order, &mut design, 1.0 / reciprocal, should_stop);
        let design = problem.bundles().completed(design);
        if problem.data().cost(&design) <= problem.budget() {
            fits = reciprocal;
            best = Some(design);
        } else {
            too_tight = reciprocal;
        }
    }
    best
}

/// Adds the link that saves most for its cost, until nothing fits that is worth its price.
///
/// This is lazy greedy: gains mostly fall as links are added, so a link is looked at again only when its old gain
/// leads.
pub(crate) fn greedy_add(distances: &mut IncrementalDistances<'_>, should_stop: StopTest<'_>) {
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

/// Drops the link that passengers miss least for its cost, until the budget holds and all are worth their price,
/// or no link can go.
pub(crate) fn greedy_drop(distances: &mut IncrementalDistances<'_>, should_stop: StopTest<'_>) {
    let problem = distances.scaled.problem;
    let bundles = problem.bundles();
    let droppable = bundles.firsts().filter(|&link| distances.design()[link] && bundles.cost(link) > 0.0);
    // Keys are complemented, so that the least loss leads.
    let mut queue: BinaryHeap<(u64, usize)> = droppable.map(|link| (u64::MAX, link)).collect();
    let price = distances.scaled.price;
    while let Some((key, link)) = queue.pop().filter(|_| !should_stop()) {
        let fits = distances.cost() <= problem.budget();
        if fits && f64::from_bits(!key) >= price {
            break;
        }
        let next = queue.peek().map_or(f64::MAX, |&(key, _)| f64::from_bits(!key));
        let most = if fits { price.min(next * NEAR_TIE) } else { next * NEAR_TIE };
        let max_loss = (most * bundles.cost(link)).clamp(f64::MIN_POSITIVE, f64::MAX);
        let loss = distances.remove_if_below(link, max_loss);
        if loss >= max_loss && loss.is_finite() {
            queue.push((!sortable(most.max(loss / bundles.cost(link))), link));
        } else if distances.may_commit() {
            distances.commit();
        } else {
            distances.roll_back();
        }
    }
}

/// The bits of numbers that are not negative sort as the numbers do.
pub(super) fn sortable(value: f64) -> u64 {
    value.abs().to_bits()
}
