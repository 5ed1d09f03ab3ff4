//! A light design that connects what must be connected: a spanning forest, as far as bundles and closed stops allow.

use gorg_cuts::Problem;
use gorg_graph::{Arc, ShortestPaths};
use petgraph::unionfind::UnionFind;

use crate::model::StopTest;

/// A link weighs its cost times this less x. It is above 1, so that cost decides between links at x = 1.
const FULL_WEIGHT: f64 = 1.001;

/// A design with all the routes that are needed, which favours links of high `x` and low cost, and has no dead ends.
/// After a stop it may be all links.
pub(crate) fn spanning_forest(problem: &Problem, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    let links = problem.links();
    // A link of a bundle weighs the mean, since the others come with it.
    let cost = |link: usize| problem.bundles().cost(link) / problem.bundle(link).len() as f64;
    let weight = |link: usize| if links[link].built { -1.0 } else { cost(link) * (FULL_WEIGHT - x[link]) };
    let existing = links.iter().map(|link| link.built).collect();
    if problem.graph().has_closed_stops() {
        return by_shortest_routes(problem, existing, weight, should_stop);
    }
    without_dead_ends(problem, by_kruskal(problem, existing, weight))
}

/// The links from short to long.
pub(super) fn by_length(problem: &Problem) -> Vec<usize> {
    let links = problem.links();
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| links[a].length.total_cmp(&links[b].length));
    order
}

/// Kruskal's algorithm, in which a link brings its bundle with it.
fn by_kruskal(problem: &Problem, mut design: Vec<bool>, weight: impl Fn(usize) -> f64) -> Vec<bool> {
    let links = problem.links();
    let mut order = by_length(problem);
    order.sort_by(|&a, &b| weight(a).total_cmp(&weight(b)));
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

fn without_dead_ends(problem: &Problem, mut design: Vec<bool>) -> Vec<bool> {
    let mut suspects: Vec<usize> = (0..problem.stop_count()).collect();
    while let Some(stop) = suspects.pop() {
        let mut arcs = problem.graph().arcs(stop).iter().filter(|arc| design[arc.link()]);
        if let (Some(arc), None, None) = (arcs.next(), arcs.next(), problem.community(stop)) {
            design[arc.link()] = false;
            suspects.push(arc.head());
        }
    }
    problem.bundles().completed(design)
}

/// The shortest path heuristic for Steiner trees: each pair that is still apart gets its lightest route, on which the
/// links chosen so far weigh nothing.
fn by_shortest_routes(
    problem: &Problem,
    mut design: Vec<bool>,
    weight: impl Fn(usize) -> f64,
    should_stop: StopTest<'_>,
) -> Vec<bool> {
    let mut search = ShortestPaths::new(problem.stop_count());
    let mut components = problem.data().components(|link| design[link]);
    for &(from, to) in problem.connections() {
        if !components.joins(from, to) {
            if should_stop() {
                return vec![true; design.len()];
            }
            let further = |_, arc: &Arc| if design[arc.link()] { 0.0 } else { weight(arc.link()) };
            search.run_with(problem.graph(), to, Some(from), f64::INFINITY, further);
            for (_, link) in search.path_back(from) {
                problem.bundles().set(&mut design, link, true);
            }
            components = problem.data().components(|link| design[link]);
        }
    }
    design
}
