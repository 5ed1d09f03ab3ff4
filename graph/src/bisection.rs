//! Orders the stops with demand so that neighbours in the order lie close together.

use crate::graph::Graph;
use crate::pairs::Pair;
use crate::paths::ShortestPaths;

/// A number for each stop with demand. In their order, neighbours lie close together.
pub fn stop_codes(graph: &Graph, pairs: &[Pair]) -> Vec<u64> {
    Bisection::codes(&graph.undirected(), pairs)
}

/// Halves the stops with demand along their longest axis, again and again, and spells each stop's way down in every
/// other bit of its code. Two codes then interleave into a key that halves both ends of a pair in turn.
struct Bisection<'a> {
    graph: &'a Graph,
    search: ShortestPaths,
    code: Vec<u64>,
}

impl<'a> Bisection<'a> {
    fn codes(graph: &'a Graph, pairs: &[Pair]) -> Vec<u64> {
        let mut has_demand = vec![false; graph.stop_count()];
        for pair in pairs {
            has_demand[pair.from] = true;
            has_demand[pair.to] = true;
        }
        let mut stops: Vec<usize> = (0..has_demand.len()).filter(|&stop| has_demand[stop]).collect();
        let mut this = Self { graph, search: ShortestPaths::new(has_demand.len()), code: vec![0; has_demand.len()] };
        this.halve(&mut stops, 1 << 62);
        this.code
    }

    fn halve(&mut self, stops: &mut [usize], bit: u64) {
        if stops.len() < 2 {
            return;
        }
        let one_end = farthest(stops, &self.distances(stops[0], stops));
        let near = self.distances(one_end, stops);
        let far = self.distances(farthest(stops, &near), stops);
        let mut order: Vec<usize> = (0..stops.len()).collect();
        let along = |index: usize| near[index] - far[index];
        order.sort_by(|&a, &b| along(a).total_cmp(&along(b)).then(near[a].total_cmp(&near[b])));
        let sorted: Vec<usize> = order.into_iter().map(|index| stops[index]).collect();
        stops.copy_from_slice(&sorted);
        let (low, high) = stops.split_at_mut(stops.len() / 2);
        for &stop in high.iter() {
            self.code[stop] |= bit;
        }
        self.halve(low, bit >> 2);
        self.halve(high, bit >> 2);
    }

    /// Finite even where there is no path, so that they can be subtracted.
    fn distances(&mut self, source: usize, stops: &[usize]) -> Vec<f64> {
        self.search.run_to_all(self.graph, source, stops);
        stops.iter().map(|&stop| self.search.distances()[stop].min(f64::MAX)).collect()
    }
}

fn farthest(stops: &[usize], distances: &[f64]) -> usize {
    stops.iter().zip(distances).max_by(|a, b| a.1.total_cmp(b.1)).map_or(stops[0], |(&stop, _)| stop)
}
