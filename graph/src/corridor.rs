//! The links that lie on a path within a detour limit.

use std::borrow::Cow;

use crate::graph::Graph;
use crate::pairs::DetourLimit;
use crate::paths::ShortestPaths;
use crate::tolerance;

/// A reusable pair of searches, one from each end.
#[derive(Clone, Debug)]
pub struct CorridorSearch<'a> {
    graph: &'a Graph,
    reversed: Cow<'a, Graph>,
    from_start: ShortestPaths,
    from_end: ShortestPaths,
}

impl<'a> CorridorSearch<'a> {
    /// A search in `graph`.
    pub fn new(graph: &'a Graph) -> Self {
        let search = ShortestPaths::new(graph.stop_count());
        Self { graph, reversed: graph.reversed(), from_start: search.clone(), from_end: search }
    }

    /// The links of all walks that keep the limit of `detour`, in rising order. Rounding can only add to them.
    pub fn links(&mut self, detour: &DetourLimit) -> Vec<usize> {
        let graph = self.graph;
        self.from_start.run_with(graph, detour.from, None, detour.limit, |_, arc| arc.length());
        self.from_end.run_with(&self.reversed, detour.to, None, detour.limit, |_, arc| arc.length());
        let behind = self.from_start.distances();
        let ahead = self.from_end.distances();
        let limit = detour.limit * (1.0 + tolerance::SUM);
        let mut links = Vec::new();
        for stop in self.from_start.reached() {
            let within = graph.arcs(stop).iter().filter(|arc| behind[stop] + arc.length() + ahead[arc.head()] <= limit);
            links.extend(within.map(|arc| arc.link()));
        }
        links.sort_unstable();
        links.dedup();
        links
    }

    /// The distance from the start of the last limit to `stop`; infinite beyond that limit.
    pub fn distance_to(&self, stop: usize) -> f64 {
        self.from_start.distances()[stop]
    }
}
