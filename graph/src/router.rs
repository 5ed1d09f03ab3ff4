//! Routes all demand over a design, without a table of distances.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use crate::graph::Graph;
use crate::hierarchy::{ContractionOrder, Hierarchy, HierarchySearch, Hubs};
use crate::lanes::{LANES, Length};
use crate::pairs::{DetourLimit, Pair};
use crate::paths::ShortestPaths;
use crate::progress::Phase;

/// A hierarchy costs about as much to build as this many runs of Dijkstra's algorithm.
const MIN_SOURCES_FOR_HIERARCHY: usize = 40;
/// A part of the routing has at least so many sources times stops, which takes some milliseconds.
const MIN_SIZE_OF_PART: usize = 4_000_000;

/// A pair, as seen from its first stop.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trip {
    pub to: u32,
    pair: u32,
    pub demand: f64,
}

/// Pairs, sorted by their first stop, so that each search serves many.
#[derive(Clone, Debug, Default)]
pub struct Trips {
    pub(crate) sources: Vec<usize>,
    /// Per stop.
    first_trip: Vec<usize>,
    pub(crate) trips: Vec<Trip>,
    /// Per pair; empty if none has one.
    fallbacks: Vec<f64>,
}

impl Trips {
    /// Sorts `pairs`, which keep their numbers.
    pub fn new(stop_count: usize, pairs: impl Iterator<Item = Pair> + Clone) -> Self {
        let mut first_trip = vec![0; stop_count + 1];
        for pair in pairs.clone() {
            first_trip[pair.from + 1] += 1;
        }
        let sources = (0..stop_count).filter(|&stop| first_trip[stop + 1] > 0).collect();
        for stop in 0..stop_count {
            first_trip[stop + 1] += first_trip[stop];
        }
        let mut next = first_trip.clone();
        let mut trips = vec![Trip::default(); first_trip[stop_count]];
        let has_fallbacks = pairs.clone().any(|pair| pair.fallback.is_finite());
        let fallbacks = if has_fallbacks { pairs.clone().map(|pair| pair.fallback).collect() } else { Vec::new() };
        for (index, pair) in pairs.enumerate() {
            trips[next[pair.from]] = Trip { to: pair.to as u32, pair: index as u32, demand: pair.demand };
            next[pair.from] += 1;
        }
        Self { sources, first_trip, trips, fallbacks }
    }

    /// The distance of each pair in `graph`, infinite where there is no path.
    ///
    /// `order` is that of `graph` or of a graph that contains it. Without one, the quicker way is chosen.
    pub fn distances(&self, graph: &Graph, order: Option<&ContractionOrder>) -> Vec<f64> {
        let mut distances = vec![0.0; self.trips.len()];
        for (trip, distance) in self.trips.iter().zip(self.route(graph, order)) {
            distances[trip.pair as usize] = distance;
        }
        distances
    }

    /// Whether finding an order takes less time than it saves.
    pub fn pays_for_order(&self) -> bool {
        self.sources.len() >= MIN_SOURCES_FOR_HIERARCHY
    }

    /// The sum of demand times [`Trips::distances`], or times the fallback where that is less.
    pub fn routing_cost(&self, graph: &Graph, order: Option<&ContractionOrder>) -> f64 {
        let travel = |(trip, distance): (&Trip, f64)| trip.demand * distance.min(self.fallback(trip));
        compensated_sum(self.trips.iter().zip(self.route(graph, order)).map(travel))
    }

    #[inline]
    pub(crate) fn fallback(&self, trip: &Trip) -> f64 {
        self.fallbacks.get(trip.pair as usize).copied().unwrap_or(f64::INFINITY)
    }

    pub(crate) fn has_fallbacks(&self) -> bool {
        !self.fallbacks.is_empty()
    }

    /// The distances in the order of the trips.
    fn route(&self, graph: &Graph, order: Option<&ContractionOrder>) -> Vec<f64> {
        match order {
            Some(order) => {
                let hierarchy = Hierarchy::new(order, graph, |arc| arc.length());
                if let Some(hubs) = self.hubs(&hierarchy) {
                    let routes = dispatch!(Level::new(), simd => hubs.routes(simd, self.ends()));
                    return routes.into_iter().map(|route| infinite_if_far(route.distance)).collect();
                }
                self.in_parts(graph, |sources, phase| route_by_hierarchy(self, sources, &hierarchy, phase)).concat()
            }
            None if self.pays_for_order() => self.route(graph, Some(&ContractionOrder::new(graph))),
            None => {
                let mut search = ShortestPaths::new(graph.stop_count());
                let mut distances = Vec::with_capacity(self.trips.len());
                for &source in &self.sources {
                    search.run(graph, source);
                    distances.extend(self.from(source).iter().map(|trip| search.distances()[trip.to as usize]));
                }
                distances
            }
        }
    }

    pub(crate) fn hubs<'a, T: Length>(&self, hierarchy: &'a Hierarchy<T>) -> Option<Hubs<'a, T>> {
        Hubs::if_quicker(hierarchy, self.sources.len(), self.trips.len())
    }

    /// Of each trip.
    pub(crate) fn ends(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.sources.iter().flat_map(|&source| self.from(source).iter().map(move |trip| (source, trip.to as usize)))
    }

    /// Calls `route` on runs of the sources: one for each thread of the current rayon pool, if there is one.
    pub(crate) fn in_parts<R: Send>(&self, graph: &Graph, route: impl Fn(&[usize], &Phase) -> R + Sync) -> Vec<R> {
        let threads = rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads());
        self.in_so_many_parts((self.sources.len() * graph.stop_count() / MIN_SIZE_OF_PART).clamp(1, threads), route)
    }

    pub(crate) fn in_so_many_parts<R: Send>(
        &self,
        parts: usize,
        route: impl Fn(&[usize], &Phase) -> R + Sync,
    ) -> Vec<R> {
        let phase = Phase::new("routing the demand", self.sources.len());
        let size = self.sources.len().div_ceil(parts).next_multiple_of(LANES).max(LANES);
        if parts > 1 && rayon::current_thread_index().is_some() {
            self.sources.par_chunks(size).map(|sources| route(sources, &phase)).collect()
        } else {
            self.sources.chunks(size).map(|sources| route(sources, &phase)).collect()
        }
    }

    #[inline]
    pub(crate) fn from(&self, source: usize) -> &[Trip] {
        &self.trips[self.first_trip[source]..self.first_trip[source + 1]]
    }
}

/// The distance between the stops of each of `pairs`, or any value above its limit if it exceeds that.
///
/// Most are expected to lie close, so that a search between them reaches few stops. If they do not, the rest are routed
/// together.
pub fn distances_of_near_pairs(graph: &Graph, pairs: &[DetourLimit]) -> Vec<f64> {
    let stops = graph.stop_count();
    let allowance = MIN_SOURCES_FOR_HIERARCHY * stops / pairs.len().max(1);
    let mut search = ShortestPaths::new(stops);
    let mut distances = Vec::new();
    let mut reached = 0;
    while let Some(pair) = pairs.get(distances.len()).filter(|_| reached <= stops + allowance * distances.len()) {
        search.run_with(graph, pair.from, Some(pair.to), pair.limit, |_, arc| arc.length());
        reached += search.reached().count();
        distances.push(search.distances()[pair.to]);
    }
    if distances.len() < pairs.len() {
        let rest = pairs[distances.len()..].iter().map(|pair| Pair::new(pair.from, pair.to, 1.0));
        distances.extend(Trips::new(stops, rest).distances(graph, None));
    }
    distances
}

#[inline(always)]
fn infinite_if_far(distance: f64) -> f64 {
    if distance < f64::FAR { distance } else { f64::INFINITY }
}

/// Fills all lanes from at least one source.
pub(crate) fn padded(sources: &[usize]) -> [usize; LANES] {
    std::array::from_fn(|lane| sources[lane.min(sources.len() - 1)])
}

fn route_by_hierarchy(trips: &Trips, sources: &[usize], hierarchy: &Hierarchy<f64>, phase: &Phase) -> Vec<f64> {
    let mut search = HierarchySearch::new(hierarchy);
    let mut distances = Vec::new();
    dispatch!(Level::new(), simd => {
        for sources in sources.chunks(LANES) {
            phase.advance(sources.len());
            search.start(simd, &padded(sources));
            for (lane, &source) in sources.iter().enumerate() {
                for trip in trips.from(source) {
                    let distance = search.distances(simd, trip.to as usize)[lane];
                    distances.push(infinite_if_far(distance));
                }
            }
        }
    });
    distances
}

/// A sum whose rounding error does not grow with the number of terms.
pub fn compensated_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let mut sum = CompensatedSum::default();
    terms.for_each(|term| sum.add(term));
    sum.value()
}

/// Kahan's summation, whose error does not grow with the number of terms. There may be millions.
#[derive(Default)]
struct CompensatedSum {
    sum: f64,
    lost: f64,
}

impl CompensatedSum {
    #[inline(always)]
    fn add(&mut self, term: f64) {
        let term = term + self.lost;
        let sum = self.sum + term;
        self.lost = if sum.is_finite() { term - (sum - self.sum) } else { 0.0 };
        self.sum = sum;
    }

    fn value(&self) -> f64 {
        self.sum
    }
}
