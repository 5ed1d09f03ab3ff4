//! Builds designs from nothing, or from an LP point.

use std::collections::BinaryHeap;

use gorg_cuts::Problem;
use petgraph::unionfind::UnionFind;

use super::StopTest;
use super::network::Network;
use crate::spanner::greedy::extend_to_spanner;

/// A forest that connects each community, favouring links of high `x` and low cost, without dead ends.
pub(crate) fn spanning_forest(problem: &Problem, x: &[f64]) -> Vec<bool> {
    let links = problem.links();
    let weight = |link: usize| links[link].cost * (1.001 - x[link]);
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| weight(a).total_cmp(&weight(b)).then(links[a].length.total_cmp(&links[b].length)));
    let mut parts = UnionFind::<usize>::new(problem.stop_count());
    let mut design: Vec<bool> = links.iter().map(|link| link.built).collect();
    for link in links.iter().filter(|link| link.built) {
        parts.union(link.from, link.to);
    }
    for link in order {
        design[link] |= parts.union(links[link].from, links[link].to);
    }
    let mut suspects: Vec<usize> = (0..problem.stop_count()).collect();
    while let Some(stop) = suspects.pop() {
        let mut arcs = problem.graph().arcs(stop).iter().filter(|arc| design[arc.link()]);
        if let (Some(arc), None, None) = (arcs.next(), arcs.next(), problem.community(stop)) {
            design[arc.link()] = false;
            suspects.push(arc.head());
        }
    }
    design
}

/// The forest of `x`, and then the links that are at least half built, as far as the budget goes.
pub(crate) fn round(problem: &Problem, x: &[f64]) -> Vec<bool> {
    let mut design = spanning_forest(problem, x);
    let mut left = problem.budget() - problem.data().cost(&design);
    let mut order: Vec<usize> = (0..x.len()).filter(|&link| x[link] >= 0.5 && !design[link]).collect();
    order.sort_by(|&a, &b| x[b].total_cmp(&x[a]));
    for link in order {
        if problem.links()[link].cost <= left {
            left -= problem.links()[link].cost;
            design[link] = true;
        }
    }
    design
}

/// Greedy spanners, with the stretch bisected towards the least whose spanner fits the budget. Returns that one.
pub(crate) fn fitted_spanners(problem: &Problem, should_stop: StopTest<'_>) -> Option<Vec<bool>> {
    const BISECTIONS: usize = 6;
    let links = problem.links();
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| links[a].length.total_cmp(&links[b].length));
    // Bisecting the reciprocal covers all stretches from 1 to infinity.
    let (mut fits, mut too_tight, mut best) = (0.0, 1.0, None);
    for _ in (0..BISECTIONS).take_while(|_| !should_stop()) {
        let reciprocal = f64::midpoint(fits, too_tight);
        let mut design: Vec<bool> = links.iter().map(|link| link.built).collect();
        extend_to_spanner(problem.graph(), &order, &mut design, 1.0 / reciprocal);
        if problem.data().cost(&design) <= problem.budget() {
            (fits, best) = (reciprocal, Some(design));
        } else {
            too_tight = reciprocal;
        }
    }
    best
}

/// Adds the link that saves most for its cost, until nothing useful fits.
///
/// Gains mostly fall as links are added, so a link is looked at again only when its old gain leads.
pub(crate) fn greedy_add(network: &mut Network<'_>, should_stop: StopTest<'_>) {
    let problem = network.landscape.problem;
    let links = problem.links();
    let mut queue: BinaryHeap<(u64, usize)> =
        (0..links.len()).filter(|&link| !network.design()[link]).map(|link| (u64::MAX, link)).collect();
    while let Some((_, link)) = queue.pop().filter(|_| !should_stop()) {
        if network.cost() + links[link].cost > problem.budget() {
            continue;
        }
        let worth = network.gain(link) / links[link].cost;
        if queue.peek().is_some_and(|&(next, _)| next > sortable(worth)) && worth > 0.0 {
            queue.push((sortable(worth), link));
        } else if worth > 0.0 {
            network.add(link);
        }
    }
    network.commit();
}

/// Drops the link that passengers miss least for its cost, until the budget holds or no link can go.
pub(crate) fn greedy_drop(network: &mut Network<'_>, should_stop: StopTest<'_>) {
    let problem = network.landscape.problem;
    let links = problem.links();
    let droppable = (0..links.len()).filter(|&link| network.design()[link] && links[link].cost > 0.0);
    // Keys are complemented, so that the least loss leads.
    let mut queue: BinaryHeap<(u64, usize)> = droppable.map(|link| (u64::MAX, link)).collect();
    while let Some((_, link)) = queue.pop().filter(|_| network.cost() > problem.budget() && !should_stop()) {
        let next = queue.peek().map_or(f64::MAX, |&(key, _)| f64::from_bits(!key));
        // A little slack spares going round again for a near tie.
        let most = (next * links[link].cost * 1.02).clamp(f64::MIN_POSITIVE, f64::MAX);
        let loss = network.remove_if_below(link, most);
        if loss >= most && loss.is_finite() {
            queue.push((!sortable(loss / links[link].cost), link));
        } else if network.keeps_detours() {
            network.commit();
        } else {
            network.roll_back();
        }
    }
}

/// The bits of numbers that are not negative sort as the numbers do.
fn sortable(value: f64) -> u64 {
    value.abs().to_bits()
}
