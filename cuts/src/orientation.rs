//! Turns a design into an *arborescence*: a tree whose links all point away from one stop, its root.
//!
//! Each link has two *arcs*, one for each direction, and the LP has a variable y for each. A design's own values are 1
//! on a tree of routes from the root, and otherwise 0. So `y(one way) + y(other way) ≤ x` holds for every link, and cuts
//! on y can ask that the tree reaches the stops that it must.

use std::collections::BinaryHeap;

use gorg_graph::{Graph, ShortestPaths};

use crate::data::ProblemData;

/// The root of the arborescence, and what it must reach.
#[derive(Clone, Debug)]
pub struct Orientation {
    /// Where all its routes begin.
    pub root: usize,
    /// Every feasible design has a path in `graph` from the root to each of these. The nearest comes first.
    pub terminals: Vec<usize>,
    /// Whether no other stops must be connected, as far as the built links do not do so, and directions do not matter.
    pub is_complete: bool,
    /// All links, as two-way. Some closed stops are open here, since a route to such a stop and a route from it are both needed.
    pub graph: Graph,
}

impl Orientation {
    /// For the stop that must be joined to the most others. `None` if the built links join it to all that it reaches.
    pub fn new(data: &ProblemData, connections: &[(usize, usize)]) -> Option<Self> {
        let needs = Graph::new(data.stop_count, connections.iter().map(|&(from, to)| (0, from, to, 0.0)));
        let root = (0..data.stop_count).max_by_key(|&stop| needs.arcs(stop).len())?;
        let mut is_closed = data.is_closed.clone();
        let mut terminals = reach(&needs, root, &mut is_closed);
        let built = data.components(|link| data.links[link].built);
        let mut is_reached = vec![false; data.stop_count];
        terminals.iter().for_each(|&stop| is_reached[stop] = true);
        let is_complete =
            !data.is_directed && connections.iter().all(|&(from, to)| is_reached[from] || built.joins(from, to));
        terminals.retain(|&stop| !built.joins(root, stop));
        let graph = data.subgraph(|_| true).undirected().into_owned().with_closed_stops(is_closed);
        let mut search = ShortestPaths::new(data.stop_count);
        search.run(&graph, root);
        terminals.sort_by(|&a, &b| search.distances()[a].total_cmp(&search.distances()[b]));
        (!terminals.is_empty()).then_some(Self { root, terminals, is_complete, graph })
    }

    /// The number of the arc along `link` that leaves `tail`.
    #[inline]
    pub fn arc(data: &ProblemData, link: usize, tail: usize) -> usize {
        2 * link + usize::from(data.links[link].from != tail)
    }

    /// The values of y for `design`.
    pub fn of_design(&self, data: &ProblemData, design: &[bool]) -> Vec<f64> {
        let mut search = ShortestPaths::new(data.stop_count);
        search.run_with(&self.graph, self.root, None, f64::INFINITY, |_, arc| {
            if design[arc.link()] { 1.0 } else { f64::INFINITY }
        });
        let mut arcs = vec![0.0; 2 * design.len()];
        for (tail, link) in search.reached().filter_map(|stop| search.path_back(stop).next()) {
            arcs[Self::arc(data, link, tail)] = 1.0;
        }
        arcs
    }
}

/// The stops that a chain of `needs` leads to from `root`. The chains pass as few closed stops as the greedy rule
/// finds, and those are opened.
fn reach(needs: &Graph, root: usize, is_closed: &mut [bool]) -> Vec<usize> {
    let mut is_reached = vec![false; needs.stop_count()];
    is_reached[root] = true;
    let mut reached = vec![root];
    // Open stops come first, and closed ones by how many more they would reach, as last counted.
    let mut queue = BinaryHeap::from([(usize::MAX, root)]);
    while let Some((count, stop)) = queue.pop() {
        let new: Vec<usize> = needs.arcs(stop).iter().map(|arc| arc.head()).filter(|&head| !is_reached[head]).collect();
        if new.is_empty() {
            continue;
        }
        if count != usize::MAX && new.len() < count {
            queue.push((new.len(), stop));
            continue;
        }
        if let Some(is_closed) = is_closed.get_mut(stop) {
            *is_closed = false;
        }
        for stop in new {
            is_reached[stop] = true;
            reached.push(stop);
            queue.push((if is_closed.get(stop) == Some(&true) { needs.arcs(stop).len() } else { usize::MAX }, stop));
        }
    }
    reached
}
