//! The losses of sets of links, by searching again behind them.
//!
//! Sixteen neighbouring origins are routed together. Dropping links changes only the distances to the stops that lie
//! behind them on a shortest route, so only those are searched again, from the stops around them.

use std::collections::VecDeque;

use fearless_simd::Simd;

use crate::effort;
use crate::graph::Graph;
use crate::hierarchy::HierarchySearch;
use crate::lanes::{LANES, LaneSet, Lanes, Length};
use crate::router::{Trips, padded};
use crate::tolerance;

/// The shortest routes from one batch of origins.
pub(super) struct Routes<'a> {
    graph: &'a Graph,
    /// Per link.
    ends: Vec<(usize, usize)>,

    /// These are per stop.
    distance: Vec<Lanes<f64>>,
    demand: Vec<Lanes<f64>>,
    /// The lane, demand and fallback of the trips that end here and have one. They do not count in `demand`.
    with_fallback: Vec<Vec<(usize, f64, f64)>>,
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
    pub fn new(graph: &'a Graph, link_count: usize) -> Self {
        let stops = graph.stop_count();
        Self {
            graph,
            ends: graph.ends_and_lengths(link_count).0,
            distance: vec![Lanes::default(); stops],
            demand: vec![Lanes::default(); stops],
            with_fallback: vec![Vec::new(); stops],
            is_origin: vec![0; stops],
            is_needed: vec![0; stops],
            is_behind: vec![0; stops],
            new_distance: vec![Lanes::default(); stops],
            is_queued: vec![false; stops],
            is_tight: vec![[0; 2]; link_count],
            is_dropped: vec![false; link_count],
            behind: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, search: &mut HierarchySearch<'_, f64>, trips: &Trips, origins: &[usize]) {
        let graph = self.graph;
        search.start(simd, &padded(origins));
        for stop in 0..graph.stop_count() {
            self.distance[stop] = *search.distances(simd, stop);
        }
        self.new_distance.copy_from_slice(&self.distance);
        self.demand.fill(Lanes::default());
        self.with_fallback.iter_mut().for_each(Vec::clear);
        self.is_origin.fill(0);
        self.is_needed.fill(0);
        for (lane, &origin) in origins.iter().enumerate() {
            self.is_origin[origin] = 1 << lane;
            for trip in trips.from(origin) {
                let destination = trip.to as usize;
                match trips.fallback(trip) {
                    f64::INFINITY => self.demand[destination][lane] += trip.demand,
                    fallback => self.with_fallback[destination].push((lane, trip.demand, fallback)),
                }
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
            for arc in graph.arcs_into(stop) {
                let lanes = self.is_needed[stop] & self.tight(arc.link(), arc.head(), stop);
                if lanes & !self.is_needed[arc.head()] != 0 {
                    self.is_needed[arc.head()] |= lanes;
                    self.enqueue(arc.head());
                }
            }
        }
    }

    #[inline(always)]
    pub fn loss_without<S: Simd>(&mut self, simd: S, links: &[usize]) -> f64 {
        for &link in links {
            self.is_dropped[link] = true;
        }
        self.mark_stops_behind(links);
        self.search_again(simd);
        effort::add(self.behind.len());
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
            for &(lane, demand, fallback) in &self.with_fallback[stop] {
                let new = new[lane].min(fallback);
                loss[lane] += if new > old[lane] * (1.0 + tolerance::TIE) { demand * (new - old[lane]) } else { 0.0 };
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
        let graph = self.graph;
        let mut in_use = 0;
        for (link, tail, head) in links.iter().flat_map(|&link| self.both_ways(link)) {
            in_use |= self.tight(link, tail, head) & self.is_needed[head];
        }
        for &link in links {
            for (link, tail, head) in self.both_ways(link) {
                self.mark(head, in_use & self.tight(link, tail, head));
            }
        }
        while let Some(stop) = self.dequeue() {
            for arc in graph.arcs(stop) {
                self.mark(arc.head(), self.is_behind[stop] & self.tight(arc.link(), stop, arc.head()));
            }
        }
    }

    #[inline(always)]
    fn both_ways(&self, link: usize) -> [(usize, usize, usize); 2] {
        let (one, other) = self.ends[link];
        [(link, one, other), (link, other, one)]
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
        let graph = self.graph;
        for index in 0..self.behind.len() {
            let stop = self.behind[index];
            let lanes = self.is_behind[stop];
            let old = &self.distance[stop];
            self.new_distance[stop] = Lanes::from_fn(|lane| if lanes >> lane & 1 == 1 { f64::FAR } else { old[lane] });
            self.enqueue(stop);
        }
        while let Some(stop) = self.dequeue() {
            let mut best = self.new_distance[stop];
            for arc in graph.arcs_into(stop).iter().filter(|arc| !self.is_dropped[arc.link()]) {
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
        if self.graph.is_closed(stop) {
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
