//! The links that some trip may take, whichever of the optional links are added to those that are always there.
//!
//! Of a trip's shortest routes, take one with the fewest optional links. It is no longer than the route on the fixed
//! links, and neither is any part of it from its first stop on. Such a part is even shorter if it ends in an optional
//! link, or fixed links could replace it. Distances over all links bound its parts from below. So the links that fail
//! these tests for every trip can all go, and no trip gets longer. A route longer than the trip's fallback counts for
//! nothing either.

use fearless_simd::{Level, Simd, dispatch};

use crate::graph::{Arc, Graph};
use crate::hierarchy::{ContractionOrder, Hierarchy, HierarchySearch};
use crate::lanes::{LANES, Lanes, Length};
use crate::progress::Phase;
use crate::router::{Trips, padded};
use crate::tolerance::{SUM, TIE};

/// Longer than any route, and shorter than no route.
const NO_LIMIT: f64 = f64::FAR / 2.0;

/// Per link, whether one of `trips` may take it. `fixed` is the part of `graph` whose links are marked `is_fixed`.
///
/// Returns `None` if stopped.
pub fn usable_links(
    graph: &Graph,
    (fixed, is_fixed): (&Graph, &[bool]),
    trips: &Trips,
    should_stop: &dyn Fn() -> bool,
) -> Option<Vec<bool>> {
    let order = ContractionOrder::new(graph);
    let [whole, fixed] = [graph, fixed].map(|graph| Hierarchy::new(&order, graph, Arc::length));
    let mut searches = Searches {
        at_best: HierarchySearch::new(&whole),
        at_worst: HierarchySearch::new(&fixed),
        onward: HierarchySearch::new(&whole).reversed(),
    };
    let mut is_usable = vec![false; is_fixed.len()];
    let phase = Phase::new("finding the links that trips may take", trips.sources.len());
    for sources in trips.sources.chunks(LANES) {
        phase.advance(sources.len());
        if should_stop() {
            return None;
        }
        dispatch!(Level::new(), simd => {
            let limit = searches.start(simd, trips, sources);
            searches.mark(simd, graph, is_fixed, limit, &mut is_usable);
        });
    }
    Some(is_usable)
}

struct Searches<'a> {
    /// From the sources, over all links and over the fixed ones.
    at_best: HierarchySearch<'a, f64>,
    at_worst: HierarchySearch<'a, f64>,
    /// Over all links to all targets of each source. A near target begins late, so that one limit serves them all.
    onward: HierarchySearch<'a, f64>,
}

impl Searches<'_> {
    /// Returns the limit of each source.
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, trips: &Trips, sources: &[usize]) -> Lanes<f64> {
        self.at_best.start(simd, &padded(sources));
        self.at_worst.start(simd, &padded(sources));
        let mut limit = Lanes::<f64>::default();
        let mut targets = Vec::new();
        for (lane, &source) in sources.iter().enumerate() {
            for trip in trips.from(source) {
                let target = trip.to as usize;
                let distance = self.at_worst.distances(simd, target)[lane].min(trips.fallback(trip)).min(NO_LIMIT);
                limit[lane] = limit[lane].max(distance);
                targets.push((lane, target, distance));
            }
        }
        self.onward.start_from(
            simd,
            targets.into_iter().map(|(lane, target, distance)| (lane, target, limit[lane] - distance)),
        );
        Lanes(limit.0.map(|limit| limit * (1.0 + SUM)))
    }

    #[inline(always)]
    fn mark<S: Simd>(&mut self, simd: S, graph: &Graph, is_fixed: &[bool], limit: Lanes<f64>, is_usable: &mut [bool]) {
        for stop in 0..graph.stop_count() {
            for arc in graph.arcs(stop) {
                if is_usable[arc.link()] {
                    continue;
                }
                let arrival = self.at_best.distances(simd, stop).plus(simd, Lanes::splat(arc.length()));
                let total = arrival.plus(simd, *self.onward.distances(simd, arc.head()));
                let at_worst = self.at_worst.distances(simd, arc.head());
                for lane in 0..LANES {
                    let is_in_time = if is_fixed[arc.link()] {
                        arrival[lane] <= at_worst[lane] * (1.0 + SUM)
                    } else {
                        arrival[lane] < at_worst[lane] * (1.0 - TIE)
                    };
                    is_usable[arc.link()] |= is_in_time & (total[lane] <= limit[lane]);
                }
            }
        }
    }
}
