//! The shortest-path heuristic: a tree grows by the lightest path to the nearest terminal, again and again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gorg_cuts::{Arc, Problem, ShortestPaths};
use gorg_graph::effort;

use crate::model::StopTest;

/// Links with all the routes that are needed, which are light under `weights`. Of the built links, only those on these
/// routes are among them. After a stop they may be all links.
///
/// The tree grows from the connection with the number `first`, modulo their count. A link brings its bundle, whose
/// other links then weigh nothing.
pub(crate) fn connect_by_shortest_paths(
    problem: &Problem,
    weights: &[f64],
    first: usize,
    should_stop: StopTest<'_>,
) -> Vec<bool> {
    let stops = problem.stop_count();
    let mut growth = Growth {
        problem,
        weights,
        design: vec![false; weights.len()],
        is_waiting: (0..stops).map(|stop| problem.is_terminal(stop)).collect(),
        distance: vec![f64::INFINITY; stops],
        came_by: vec![None; stops],
        queue: BinaryHeap::new(),
    };
    let (connections, reversed) = (problem.connections(), problem.graph().reversed());
    let mut search = ShortestPaths::new(stops);
    let mut components = problem.data().components(|link| growth.design[link]);
    for &(from, to) in connections.iter().cycle().skip(first % connections.len().max(1)).take(connections.len()) {
        if components.joins(from, to) {
            continue;
        }
        if should_stop() {
            return vec![true; weights.len()];
        }
        // This route is needed whatever the tree does, which may begin only at an open stop.
        search.run_with(&reversed, to, Some(from), f64::INFINITY, |_, arc| growth.weight(arc));
        let mut open_stop = Some(from).filter(|&stop| !problem.graph().is_closed(stop));
        for (stop, link) in search.path_back(from) {
            problem.bundles().set(&mut growth.design, link, true);
            open_stop = open_stop.or(Some(stop).filter(|&stop| !problem.graph().is_closed(stop)));
        }
        // Along one-way links, a tree does not join its terminals to each other.
        let has_tree = !problem.data().is_directed && (growth.is_waiting[from] || growth.is_waiting[to]);
        if let Some(start) = open_stop.filter(|_| has_tree) {
            growth.grow(start, problem.community(from), should_stop);
        }
        components = problem.data().components(|link| growth.design[link]);
    }
    growth.design
}

struct Growth<'a> {
    problem: &'a Problem,
    weights: &'a [f64],
    design: Vec<bool>,
    /// Per stop, whether it is a terminal that no tree has reached.
    is_waiting: Vec<bool>,
    /// Per stop, from the tree. It is Dijkstra's algorithm, which goes on from each stop that joins the tree.
    distance: Vec<f64>,
    came_by: Vec<Option<(usize, usize)>>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Growth<'_> {
    fn weight(&self, arc: &Arc) -> f64 {
        if self.design[arc.link()] { 0.0 } else { self.weights[arc.link()] }
    }

    /// Grows a tree from `start` to the terminals of one terminal component.
    fn grow(&mut self, start: usize, community: Option<usize>, should_stop: StopTest<'_>) {
        let problem = self.problem;
        let belongs = |stop: usize| problem.community(stop) == community;
        let mut waiting = (0..self.is_waiting.len()).filter(|&stop| self.is_waiting[stop] && belongs(stop)).count();
        self.distance.fill(f64::INFINITY);
        self.queue.clear();
        self.reach(start, 0.0, None);
        while waiting > 0
            && let Some(Reverse((key, stop))) = self.queue.pop()
        {
            if key != self.distance[stop].to_bits() {
                continue;
            }
            effort::add(1);
            if belongs(stop) && std::mem::take(&mut self.is_waiting[stop]) {
                waiting = if should_stop() { 0 } else { waiting - 1 };
                self.build_path_to(stop);
            }
            for arc in problem.graph().arcs(stop).iter().filter(|_| !problem.graph().is_closed(stop)) {
                let distance = self.distance[stop] + self.weight(arc);
                if distance < self.distance[arc.head()] {
                    self.reach(arc.head(), distance, Some((stop, arc.link())));
                }
            }
        }
    }

    fn reach(&mut self, stop: usize, distance: f64, came_by: Option<(usize, usize)>) {
        self.distance[stop] = distance;
        self.came_by[stop] = came_by;
        self.queue.push(Reverse((distance.to_bits(), stop)));
    }

    fn build_path_to(&mut self, mut stop: usize) {
        let problem = self.problem;
        while let Some((previous, link)) = self.came_by[stop] {
            self.reach(stop, 0.0, None);
            if !self.design[link] {
                for &link in problem.bundle(link) {
                    self.design[link] = true;
                    // The search must see that the link has become free.
                    let ends = [problem.links()[link].from, problem.links()[link].to];
                    let reached = ends.into_iter().filter(|&end| self.distance[end].is_finite());
                    self.queue.extend(reached.map(|end| Reverse((self.distance[end].to_bits(), end))));
                }
            }
            stop = previous;
        }
    }
}
