//! The links that lie on a path within a detour limit.

use crate::graph::Graph;
use crate::pairs::DetourLimit;
use crate::paths::ShortestPaths;
use crate::tolerance;

/// A reusable pair of searches, one from each end.
#[derive(Clone, Debug)]
pub struct CorridorSearch {
    from_start: ShortestPaths,
    from_end: ShortestPaths,
}

impl CorridorSearch {
    /// A search for graphs of `stop_count` stops.
    pub fn new(stop_count: usize) -> Self {
        Self { from_start: ShortestPaths::new(stop_count), from_end: ShortestPaths::new(stop_count) }
    }

    /// The links of all walks that keep the limit of `detour`, in rising order. Rounding can only add to them.
    pub fn links(&mut self, graph: &Graph, detour: &DetourLimit) -> Vec<usize> {
        self.from_start.run_with(graph, detour.from, None, detour.limit, |_, arc| arc.length());
        self.from_end.run_with(graph, detour.to, None, detour.limit, |_, arc| arc.length());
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
