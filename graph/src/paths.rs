//! Dijkstra's algorithm, from one stop and from all.

use crate::effort;
use crate::graph::{Arc, Graph};
use crate::heap::{MAX_STOPS, StopHeap};
use crate::pairs::DetourLimit;

/// A reusable search, whose paths pass no closed stop. A run costs time only for the stops that it reaches.
#[derive(Clone, Debug)]
pub struct ShortestPaths {
    distance: Vec<f64>,
    /// The previous stop and the link from it.
    parent: Vec<(u32, u32)>,
    queued: Vec<bool>,
    reached: Vec<u32>,
    heap: StopHeap,
}

impl ShortestPaths {
    /// A search for graphs of `stop_count` stops.
    ///
    /// # Panics
    /// Above 2²¹ stops, which is more than an instance may have.
    pub fn new(stop_count: usize) -> Self {
        assert!(stop_count <= MAX_STOPS, "a graph has at most {MAX_STOPS} stops");
        Self {
            distance: vec![f64::INFINITY; stop_count],
            parent: vec![(0, 0); stop_count],
            queued: vec![false; stop_count],
            reached: Vec::new(),
            heap: StopHeap::default(),
        }
    }

    /// Finds the distance from `source` to every stop.
    pub fn run(&mut self, graph: &Graph, source: usize) {
        self.run_with(graph, source, None, f64::INFINITY, |_, arc| arc.length());
    }

    /// Searches no farther than `limit`, and stops once the distance to `target` is known.
    ///
    /// `weight` gives the length of an arc that leaves a stop; infinity closes the arc.
    #[inline]
    pub fn run_with(
        &mut self,
        graph: &Graph,
        source: usize,
        target: Option<usize>,
        limit: f64,
        weight: impl Fn(usize, &Arc) -> f64,
    ) {
        self.search(graph, source, target.as_ref().map(std::slice::from_ref), limit, usize::MAX, weight);
    }

    /// Searches no farther than `limit`, and gives up once it has reached `max_stops`. Each distance is then that of
    /// some path.
    #[doc(hidden)]
    pub fn run_within(
        &mut self,
        graph: &Graph,
        source: usize,
        limit: f64,
        max_stops: usize,
        weight: impl Fn(usize, &Arc) -> f64,
    ) {
        self.search(graph, source, None, limit, max_stops, weight);
    }

    /// Stops once the distances to all `targets` are known.
    pub(crate) fn run_to_all(&mut self, graph: &Graph, source: usize, targets: &[usize]) {
        self.search(graph, source, Some(targets), f64::INFINITY, usize::MAX, |_, arc| arc.length());
    }

    #[inline]
    fn search(
        &mut self,
        graph: &Graph,
        source: usize,
        mut targets: Option<&[usize]>,
        limit: f64,
        max_stops: usize,
        weight: impl Fn(usize, &Arc) -> f64,
    ) {
        effort::add(self.reached.len());
        for stop in self.reached.drain(..) {
            self.distance[stop as usize] = f64::INFINITY;
        }
        self.heap.clear();
        self.distance[source] = 0.0;
        self.queued[source] = true;
        self.reached.push(source as u32);
        self.heap.push(0.0, source);
        while let Some((least_left, stop)) = self.heap.pop() {
            while let Some([target, others @ ..]) = targets
                && self.distance[*target] <= least_left
            {
                targets = Some(others);
            }
            if targets.is_some_and(<[usize]>::is_empty) || self.reached.len() > max_stops {
                break;
            }
            if !std::mem::take(&mut self.queued[stop]) || (graph.is_closed(stop) && stop != source) {
                continue;
            }
            let here = self.distance[stop];
            for arc in graph.arcs(stop) {
                let head = arc.head();
                let distance = here + weight(stop, arc);
                if distance < self.distance[head] && distance <= limit {
                    if self.distance[head] == f64::INFINITY {
                        self.reached.push(head as u32);
                    }
                    self.distance[head] = distance;
                    self.parent[head] = (stop as u32, arc.link() as u32);
                    self.queued[head] = true;
                    self.heap.push(distance, head);
                }
            }
        }
    }

    /// Whether the links that are `open` hold a path that keeps the limit of `detour`.
    pub fn is_within(&mut self, graph: &Graph, detour: &DetourLimit, open: impl Fn(usize) -> bool) -> bool {
        let weight = |_, arc: &Arc| if open(arc.link()) { arc.length() } else { f64::INFINITY };
        self.run_with(graph, detour.from, Some(detour.to), detour.limit, weight);
        self.distance[detour.to] <= detour.limit
    }

    /// The distances of the last run, infinite for stops that it did not reach.
    #[inline]
    pub fn distances(&self) -> &[f64] {
        &self.distance
    }

    /// The stops that the last run reached, the source first.
    pub fn reached(&self) -> impl Iterator<Item = usize> + '_ {
        self.reached.iter().map(|&stop| stop as usize)
    }

    /// The path from `target` back to the source as `(previous stop, link)`; empty if unreached.
    pub fn path_back(&self, target: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let mut stop = target;
        std::iter::from_fn(move || {
            if self.distance[stop] == f64::INFINITY || stop == self.reached[0] as usize {
                return None;
            }
            let (previous, link) = self.parent[stop];
            stop = previous as usize;
            Some((stop, link as usize))
        })
    }
}

/// The distances between all stops of a graph.
#[derive(Clone, Debug, Default)]
pub struct DistanceTable {
    stop_count: usize,
    distance: Vec<f64>,
}

impl DistanceTable {
    /// Runs one search from each stop.
    pub fn new(graph: &Graph) -> Self {
        let stop_count = graph.stop_count();
        let mut search = ShortestPaths::new(stop_count);
        let mut distance = Vec::with_capacity(stop_count * stop_count);
        for source in 0..stop_count {
            search.run(graph, source);
            distance.extend_from_slice(search.distances());
        }
        Self { stop_count, distance }
    }

    /// The distances from `stop`, infinite where there is no path.
    #[inline]
    pub fn row(&self, stop: usize) -> &[f64] {
        &self.distance[stop * self.stop_count..][..self.stop_count]
    }

    /// The distance between two stops.
    #[inline]
    pub fn between(&self, from: usize, to: usize) -> f64 {
        self.distance[from * self.stop_count + to]
    }
}
