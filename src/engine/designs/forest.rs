//! A light design that connects what must be connected: a spanning forest, as far as bundles and closed stops allow.

use gorg_cuts::Problem;
use petgraph::unionfind::UnionFind;

use super::reverse_delete::reverse_delete;
use crate::engine::steiner::{connect_by_shortest_paths, exchange_key_paths};
use crate::engine::work;
use crate::model::StopTest;

/// A link weighs its cost times this less x. It is above 1, so that cost decides between links at x = 1.
const FULL_WEIGHT: f64 = 1.001;

/// A design with all the routes that are needed, which favours links of high `x` and low cost. After a stop it may be
/// all links.
pub(crate) fn spanning_forest(problem: &Problem, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    surcharged_forest(problem, x, &[], should_stop)
}

/// The same if each link weighs its entry in `surcharges` more.
pub(super) fn surcharged_forest(
    problem: &Problem,
    x: &[f64],
    surcharges: &[f64],
    should_stop: StopTest<'_>,
) -> Vec<bool> {
    with_built_links(problem, forest_from(problem, x, surcharges, 0, should_stop))
}

/// The same, made cheaper by local search unless the map is very large. Each `start` may give another design.
pub(crate) fn cheap_forest(problem: &Problem, x: &[f64], start: usize, should_stop: StopTest<'_>) -> Vec<bool> {
    let forest = forest_from(problem, x, &[], start, should_stop);
    let is_least = cheapest_is_spanning_tree(problem) && x.iter().all(|&x| x == 0.0);
    let stays = is_least || work::cheap_forest(problem) > work::MAX_CHEAP_FOREST;
    if stays {
        with_built_links(problem, forest)
    } else if problem.data().is_directed {
        reverse_delete(problem, with_built_links(problem, forest), x, should_stop)
    } else {
        with_built_links(problem, exchange_key_paths(problem, forest, should_stop))
    }
}

/// It may lack built links.
fn forest_from(problem: &Problem, x: &[f64], surcharges: &[f64], start: usize, should_stop: StopTest<'_>) -> Vec<bool> {
    let links = problem.links();
    let existing = problem.built_links();
    // A link of a bundle weighs the mean, since the others come with it.
    let cost = |link: usize| problem.bundles().cost(link) / problem.bundle(link).len() as f64;
    let weight = |link: usize| cost(link) * (FULL_WEIGHT - x[link]) + surcharges.get(link).unwrap_or(&0.0);
    if problem.connects(&existing) {
        existing
    } else if is_spanning(problem) {
        by_kruskal(problem, existing, |link| if links[link].built { -1.0 } else { weight(link) })
    } else {
        connect_by_shortest_paths(problem, &(0..links.len()).map(weight).collect::<Vec<f64>>(), start, should_stop)
    }
}

/// Whether a minimum spanning tree is the cheapest design that connects what must be connected.
pub(crate) fn cheapest_is_spanning_tree(problem: &Problem) -> bool {
    is_spanning(problem) && problem.data().bundles.is_empty() && problem.data().rows.is_empty()
}

fn is_spanning(problem: &Problem) -> bool {
    problem.connects_all() && !problem.graph().has_closed_stops() && !problem.data().is_directed
}

fn with_built_links(problem: &Problem, forest: Vec<bool>) -> Vec<bool> {
    problem.links().iter().zip(forest).map(|(link, chosen)| chosen || link.built).collect()
}

/// Kruskal's algorithm, in which a link brings its bundle with it.
fn by_kruskal(problem: &Problem, mut design: Vec<bool>, weight: impl Fn(usize) -> f64) -> Vec<bool> {
    let links = problem.links();
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| weight(a).total_cmp(&weight(b)).then(links[a].length.total_cmp(&links[b].length)));
    let mut components = UnionFind::<usize>::new(problem.stop_count());
    for link in order {
        if !components.equiv(links[link].from, links[link].to) {
            for &link in problem.bundle(link) {
                components.union(links[link].from, links[link].to);
                design[link] = true;
            }
        }
    }
    design
}
