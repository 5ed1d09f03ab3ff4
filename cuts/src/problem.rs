//! The problem as cut families see it: presolved, with dense indices.

use std::ops::Range;
use std::sync::OnceLock;

use petgraph::unionfind::UnionFind;

use crate::data::{DetourLimit, Goal, Link, Pair, ProblemData};
use crate::graph::Graph;
use crate::groups::group_pairs;
use crate::paths::{DistanceTable, ShortestPaths};
use crate::tolerance;

/// A presolved problem. Its stops and links are not the instance's: they are renumbered, and some are gone.
///
/// Lengths, costs and demands keep the instance's units.
#[derive(Debug)]
pub struct Problem {
    data: ProblemData,
    graph: Graph,
    distances: OnceLock<DistanceTable>,
    groups: Vec<Range<usize>>,
    terminal_component: Vec<Option<usize>>,
    connects_all: bool,
    forces_tree: bool,
}

impl Problem {
    /// The number of stops.
    pub fn stop_count(&self) -> usize {
        self.data.stop_count
    }

    /// All links. A link's index is that of its LP variable x.
    pub fn links(&self) -> &[Link] {
        &self.data.links
    }

    /// The pairs with demand, group by group.
    pub fn pairs(&self) -> &[Pair] {
        &self.data.pairs
    }

    /// The groups of pairs, as ranges of [`Problem::pairs`]. A group's index is that of its LP variable θ.
    ///
    /// θ is the group's *excess*: the mean, weighted by demand, of how much farther apart its pairs are
    /// in the design than in the whole graph.
    pub fn groups(&self) -> &[Range<usize>] {
        &self.groups
    }

    /// The most that a design may cost, tolerance included; infinite if there is no budget.
    pub fn budget(&self) -> f64 {
        self.data.budget
    }

    /// The stops that a design must keep close.
    pub fn detour_limits(&self) -> &[DetourLimit] {
        &self.data.detours
    }

    /// All links as adjacency lists.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The distances in the whole graph, computed on first use.
    pub fn distances(&self) -> &DistanceTable {
        self.distances.get_or_init(|| DistanceTable::new(&self.graph))
    }

    /// The terminal component of `stop`: a set of two or more stops that every feasible design connects, named after
    /// one of them. `None` for a stop that a design may leave out.
    pub fn community(&self, stop: usize) -> Option<usize> {
        self.terminal_component[stop]
    }

    /// Whether every feasible design connects all stops.
    pub fn connects_all(&self) -> bool {
        self.connects_all
    }

    /// Whether every feasible design is a spanning tree.
    pub fn forces_tree(&self) -> bool {
        self.forces_tree
    }
}

#[doc(hidden)]
impl Problem {
    /// Indexes `data`, with each pair in a group of its own.
    pub fn new(data: ProblemData) -> Self {
        let terminal_component = terminal_components(&data);
        let connects_all = terminal_component.iter().all(|&label| label.is_some() && label == terminal_component[0]);
        Self {
            graph: data.subgraph(|_| true),
            distances: OnceLock::new(),
            groups: (0..data.pairs.len()).map(|pair| pair..pair + 1).collect(),
            forces_tree: connects_all && cheapest_with_cycle(&data) > data.budget,
            connects_all,
            terminal_component,
            data,
        }
    }

    /// Reorders the pairs into groups of at most `size`.
    pub fn group_pairs(&mut self, size: usize) {
        if size > 1 && !self.data.pairs.is_empty() {
            let mut pairs = std::mem::take(&mut self.data.pairs);
            self.groups = group_pairs(&mut pairs, self.distances(), self.stop_count(), size);
            self.data.pairs = pairs;
        }
    }

    pub fn data(&self) -> &ProblemData {
        &self.data
    }

    /// The objective of `design` by shortest paths, or `None` if it is infeasible.
    pub fn evaluate(&self, design: &[bool]) -> Option<f64> {
        let cost = self.data.cost(design);
        let is_undivided = |bundle: &Vec<usize>| bundle.iter().all(|&link| design[link] == design[bundle[0]]);
        let has_built = self.links().iter().zip(design).all(|(link, &chosen)| chosen || !link.built);
        let keeps_bundles = self.data.bundles.iter().all(is_undivided);
        if cost > self.budget() || !has_built || !keeps_bundles || !self.connects(design) {
            return None;
        }
        let graph = self.data.subgraph(|link| design[link]);
        let mut search = ShortestPaths::new(self.stop_count());
        if !self.data.detours.iter().all(|detour| search.is_within(&graph, detour, |_| true)) {
            return None;
        }
        Some(match self.data.goal {
            Goal::Building => self.data.offset + cost,
            Goal::Routing => self.routing_cost(&DistanceTable::new(&graph)),
        })
    }

    /// The objective under the given distances.
    pub fn routing_cost(&self, distances: &DistanceTable) -> f64 {
        let travel = |pair: &Pair| pair.demand * distances.between(pair.from, pair.to);
        self.data.offset + self.pairs().iter().map(travel).sum::<f64>()
    }

    /// The value of each group's θ in a feasible `design`.
    pub fn excess(&self, design: &[bool]) -> Vec<f64> {
        if self.groups.is_empty() {
            return Vec::new();
        }
        let chosen = DistanceTable::new(&self.data.subgraph(|link| design[link]));
        let shortest = self.distances();
        let extra =
            |pair: &Pair| pair.demand * (chosen.between(pair.from, pair.to) - shortest.between(pair.from, pair.to));
        let mean = |group: usize| self.group(group).iter().map(extra).sum::<f64>() / self.group_demand(group);
        (0..self.groups.len()).map(mean).collect()
    }

    pub fn group(&self, group: usize) -> &[Pair] {
        &self.data.pairs[self.groups[group].clone()]
    }

    pub fn group_demand(&self, group: usize) -> f64 {
        self.group(group).iter().map(|pair| pair.demand).sum()
    }

    /// Whether `design` connects each terminal component.
    pub fn connects(&self, design: &[bool]) -> bool {
        let mut parts = UnionFind::<usize>::new(self.stop_count());
        for (link, _) in self.links().iter().zip(design).filter(|&(_, &chosen)| chosen) {
            parts.union(link.from, link.to);
        }
        self.terminal_component
            .iter()
            .enumerate()
            .all(|(stop, label)| label.is_none_or(|label| parts.equiv(stop, label)))
    }
}

fn terminal_components(data: &ProblemData) -> Vec<Option<usize>> {
    let built = data.links.iter().filter(|link| link.built).map(|link| (link.from, link.to));
    let ties = data.pairs.iter().map(|pair| (pair.from, pair.to)).chain(data.must_connect.iter().copied());
    let mut parts = UnionFind::<usize>::new(data.stop_count);
    let mut is_tied = vec![false; data.stop_count];
    for (from, to) in ties.chain(built).filter(|(from, to)| from != to) {
        parts.union(from, to);
        is_tied[from] = true;
        is_tied[to] = true;
    }
    (0..data.stop_count).map(|stop| is_tied[stop].then(|| parts.find_mut(stop))).collect()
}

/// The least cost of a connected spanning design that is no tree.
///
/// Such designs contain the bases of the matroid of spanning trees plus one link, on which the greedy choice is
/// a minimum spanning tree and the cheapest link outside it.
fn cheapest_with_cycle(data: &ProblemData) -> f64 {
    let cost = |link: usize| data.links[link].cost;
    let mut is_outside = vec![true; data.links.len()];
    let mut tree_cost = 0.0;
    for link in data.spanning_forest(0..data.links.len(), cost) {
        is_outside[link] = false;
        tree_cost += cost(link);
    }
    let extra = (0..data.links.len()).filter(|&link| is_outside[link]).map(cost).fold(f64::INFINITY, f64::min);
    (tree_cost + extra) * (1.0 - tolerance::SUM)
}
