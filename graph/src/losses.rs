//! What passengers lose if some links of a design are dropped, for many such sets in turn.
//!
//! Sixteen neighbouring origins are routed together. Dropping links changes only the distances to the stops that lie
//! behind them on a shortest route, so only those are searched again, from the stops around them.

use std::collections::VecDeque;

use fearless_simd::{Level, Simd, dispatch};

use crate::bisection::stop_codes;
use crate::graph::{Arc, Graph};
use crate::hierarchy::{ContractionOrder, Hierarchy, HierarchySearch};
use crate::lanes::{LANES, Lanes, Length};
use crate::pairs::Pair;
use crate::router::padded;
use crate::tolerance;

/// One bit per lane.
type LaneSet = u16;

/// A design and its demand, ready to be asked for losses.
pub struct Losses<'a> {
    graph: &'a Graph,
    hierarchy: Hierarchy<f64>,
    /// Per link.
    ends: Vec<(usize, usize)>,
    /// Neighbours in this list lie close together.
    origins: Vec<usize>,
    /// Per stop, the destinations and demands of its pairs.
    trips: Vec<Vec<(usize, f64)>>,
}

impl<'a> Losses<'a> {
    /// The links of `graph` have numbers below `link_count`. Pairs that it leaves apart lose nothing.
    pub fn new(graph: &'a Graph, link_count: usize, pairs: &[Pair]) -> Self {
        let mut trips = vec![Vec::new(); graph.stop_count()];
        for pair in pairs {
            trips[pair.from].push((pair.to, pair.demand));
        }
        let code = stop_codes(graph, pairs);
        let mut origins: Vec<usize> = (0..trips.len()).filter(|&stop| !trips[stop].is_empty()).collect();
        origins.sort_by_key(|&stop| code[stop]);
        let hierarchy = Hierarchy::new(&ContractionOrder::new(graph), graph, Arc::length);
        Self { graph, hierarchy, ends: graph.ends_and_lengths(link_count).0, origins, trips }
    }

    /// For each of `sets` of the design's links, the rise in routing cost if that set alone is dropped. It is infinite
    /// if a pair loses its last route. Returns `None` if stopped.
    pub fn without_each(&self, sets: &[&[usize]], should_stop: &dyn Fn() -> bool) -> Option<Vec<f64>> {
        let mut losses = vec![0.0; sets.len()];
        let mut search = HierarchySearch::new(&self.hierarchy);
        let mut routes = Routes::new(self);
        for origins in self.origins.chunks(LANES) {
            if should_stop() {
                return None;
            }
            dispatch!(Level::new(), simd => {
                routes.start(simd, &mut search, origins);
                for (links, loss) in sets.iter().zip(&mut losses) {
                    if *loss < f64::INFINITY {
                        *loss += routes.loss_without(simd, links);
                    }
                }
            });
        }
        Some(losses)
    }
}

/// The shortest routes from one batch of origins.
struct Routes<'a> {
    losses: &'a Losses<'a>,
    /// These are per stop.
    distance: Vec<Lanes<f64>>,
    demand: Vec<Lanes<f64>>,
    is_origin: Vec<LaneSet>,
    /// The lanes in which the stop lies on a shortest route to a destination.
    is_needed: Vec<LaneSet>,
    /// The lanes in which it lies behind a dropped link.
    is_behind: Vec<LaneSet>,
    new_distance: Vec<Lanes<f64>>,
    is_queued: Vec<bool>,
    /// Per link and direction: the lanes in which it lies on a shortest route.
    is_tight: Vec<[LaneSet; 2]>,
    is_dropped: Vec<bool>,
    behind: Vec<usize>,
    queue: VecDeque<usize>,
}

impl<'a> Routes<'a> {
    fn new(losses: &'a Losses<'a>) -> Self {
        let stops = losses.graph.stop_count();
        Self {
            losses,
            distance: vec![Lanes::default(); stops],
            demand: vec![Lanes::default(); stops],
            is_origin: vec![0; stops],
            is_needed: vec![0; stops],
            is_behind: vec![0; stops],
            new_distance: vec![Lanes::default(); stops],
            is_queued: vec![false; stops],
            is_tight: vec![[0; 2]; losses.ends.len()],
            is_dropped: vec![false; losses.ends.len()],
            behind: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, search: &mut HierarchySearch<'_, f64>, origins: &[usize]) {
        let Losses { graph, trips, .. } = self.losses;
        search.start(simd, &padded(origins));
        for stop in 0..graph.stop_count() {
            self.distance[stop] = *search.distances(simd, stop);
        }
        self.new_distance.copy_from_slice(&self.distance);
        self.demand.fill(Lanes::default());
        self.is_origin.fill(0);
        self.is_needed.fill(0);
        for (lane, &origin) in origins.iter().enumerate() {
            self.is_origin[origin] = 1 << lane;
            for &(destination, demand) in &trips[origin] {
                self.demand[destination][lane] = demand;
                self.is_needed[destination] |= 1 << lane;
                self.enqueue(destination);
            }
        }
        for stop in 0..graph.stop_count() {
            let here = self.onward(stop);
            for arc in graph.arcs(stop) {
                let there = &self.distance[arc.head()];
                let is_tight = |lane: usize| {
                    (here[lane] < f64::FAR) & (here[lane] + arc.length() <= there[lane] * (1.0 + tolerance::SUM))
                };
                let lanes = (0..LANES).fold(0, |set, lane| set | LaneSet::from(is_tight(lane)) << lane);
                self.is_tight[arc.link()][usize::from(stop < arc.head())] = lanes & !self.is_origin[arc.head()];
            }
        }
        while let Some(stop) = self.dequeue() {
            for arc in graph.arcs(stop) {
                let lanes = self.is_needed[stop] & self.tight(arc.link(), arc.head(), stop);
                if lanes & !self.is_needed[arc.head()] != 0 {
                    self.is_needed[arc.head()] |= lanes;
                    self.enqueue(arc.head());
                }
            }
        }
    }

    #[inline(always)]
    fn loss_without<S: Simd>(&mut self, simd: S, links: &[usize]) -> f64 {
        for &link in links {
            self.is_dropped[link] = true;
        }
        self.mark_stops_behind(links);
        self.search_again(simd);
        let mut loss = Lanes::<f64>::default();
        for stop in self.behind.drain(..) {
            let old = self.distance[stop];
            let new = std::mem::replace(&mut self.new_distance[stop], old);
            for lane in 0..LANES {
                let rise = if new[lane] < f64::FAR { new[lane] - old[lane] } else { f64::INFINITY };
                let demand = self.demand[stop][lane];
                // Another route of the same length differs by rounding.
                let counts = (demand > 0.0) & (new[lane] > old[lane] * (1.0 + tolerance::TIE));
                loss[lane] += if counts { demand * rise } else { 0.0 };
            }
            self.is_behind[stop] = 0;
        }
        for &link in links {
            self.is_dropped[link] = false;
        }
        loss.0.iter().sum()
    }

    /// Only in the lanes in which some passenger may use one of `links`.
    #[inline(always)]
    fn mark_stops_behind(&mut self, links: &[usize]) {
        let Losses { graph, ends, .. } = self.losses;
        let arcs =
            || links.iter().flat_map(|&link| [(link, ends[link].0, ends[link].1), (link, ends[link].1, ends[link].0)]);
        let in_use =
            arcs().fold(0, |lanes, (link, tail, head)| lanes | self.tight(link, tail, head) & self.is_needed[head]);
        for (link, tail, head) in arcs() {
            self.mark(head, in_use & self.tight(link, tail, head));
        }
        while let Some(stop) = self.dequeue() {
            for arc in graph.arcs(stop) {
                self.mark(arc.head(), self.is_behind[stop] & self.tight(arc.link(), stop, arc.head()));
            }
        }
    }

    #[inline(always)]
    fn mark(&mut self, stop: usize, lanes: LaneSet) {
        if lanes & !self.is_behind[stop] != 0 {
            if self.is_behind[stop] == 0 {
                self.behind.push(stop);
            }
            self.is_behind[stop] |= lanes;
            self.enqueue(stop);
        }
    }

    /// The Bellman–Ford algorithm on the marked stops.
    #[inline(always)]
    fn search_again<S: Simd>(&mut self, simd: S) {
        let graph = self.losses.graph;
        for index in 0..self.behind.len() {
            let stop = self.behind[index];
            let lanes = self.is_behind[stop];
            let old = &self.distance[stop];
            self.new_distance[stop] = Lanes::from_fn(|lane| if lanes >> lane & 1 == 1 { f64::FAR } else { old[lane] });
            self.enqueue(stop);
        }
        while let Some(stop) = self.dequeue() {
            let mut best = self.new_distance[stop];
            for arc in graph.arcs(stop).iter().filter(|arc| !self.is_dropped[arc.link()]) {
                best = best.min(simd, self.onward(arc.head()).plus(simd, Lanes::splat(arc.length())));
            }
            if best.any_below(simd, self.new_distance[stop]) {
                self.new_distance[stop] = best;
                for arc in graph.arcs(stop) {
                    let through = best.plus(simd, Lanes::splat(arc.length()));
                    if self.is_behind[arc.head()] != 0 && through.any_below(simd, self.new_distance[arc.head()]) {
                        self.enqueue(arc.head());
                    }
                }
            }
        }
    }

    /// The distances at which routes lead on from `stop`.
    #[inline(always)]
    fn onward(&self, stop: usize) -> Lanes<f64> {
        if self.losses.graph.is_closed(stop) {
            Lanes::from_fn(|lane| if self.is_origin[stop] >> lane & 1 == 1 { 0.0 } else { f64::FAR })
        } else {
            self.new_distance[stop]
        }
    }

    #[inline(always)]
    fn tight(&self, link: usize, tail: usize, head: usize) -> LaneSet {
        self.is_tight[link][usize::from(tail < head)]
    }

    #[inline(always)]
    fn enqueue(&mut self, stop: usize) {
        if !std::mem::replace(&mut self.is_queued[stop], true) {
            self.queue.push_back(stop);
        }
    }

    #[inline(always)]
    fn dequeue(&mut self) -> Option<usize> {
        self.queue.pop_front().inspect(|&stop| self.is_queued[stop] = false)
    }
}
