//! Finds the tight arcs of sixteen origins at once, backwards from their destinations.

use std::collections::VecDeque;
use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use crate::effort;
use crate::graph::Graph;
use crate::hierarchy::{Hierarchy, HierarchySearch};
use crate::lanes::{LANES, LaneSet, Lanes, Length};
use crate::router::{Trips, padded};
use crate::tolerance::SUM;

#[derive(Clone, Copy)]
pub(super) struct TightArc {
    pub tail: usize,
    pub link: usize,
    pub lanes: LaneSet,
}

#[derive(Clone, Default)]
struct Label {
    /// The lanes in which the stop lies on a shortest route to a destination.
    reached: LaneSet,
    /// Those that have yet to be followed back from it.
    pending: LaneSet,
    /// Those in which it is the origin.
    begins: LaneSet,
    /// The arcs into it that end a shortest path from some origin.
    arcs: Range<u32>,
}

pub(super) struct Tracer<'a> {
    graph: &'a Graph,
    trips: &'a Trips,
    search: HierarchySearch<'a, f64>,
    /// Per stop.
    labels: Vec<Label>,
    /// The stops that are reached in some lane.
    touched: Vec<usize>,
    arcs: Vec<TightArc>,
    queue: VecDeque<usize>,
    /// Each with its lanes.
    pub destinations: Vec<(usize, LaneSet)>,
}

impl<'a> Tracer<'a> {
    pub fn new(graph: &'a Graph, hierarchy: &'a Hierarchy<f64>, trips: &'a Trips) -> Self {
        Self {
            graph,
            trips,
            search: HierarchySearch::new(hierarchy),
            labels: vec![Label::default(); graph.stop_count()],
            touched: Vec::new(),
            arcs: Vec::new(),
            queue: VecDeque::new(),
            destinations: Vec::new(),
        }
    }

    /// Turns to a batch of `origins`.
    pub fn trace(&mut self, origins: &[usize]) {
        self.touched.drain(..).for_each(|stop| self.labels[stop] = Label::default());
        self.arcs.clear();
        origins.iter().enumerate().for_each(|(lane, &origin)| self.labels[origin].begins = 1 << lane);
        dispatch!(Level::new(), simd => {
            self.search.start(simd, &padded(origins));
            self.find_destinations(simd, origins);
            while let Some((stop, lanes)) = self.next() {
                if self.labels[stop].reached == 0 {
                    self.find_arcs_into(simd, stop);
                }
                self.labels[stop].reached |= lanes;
                for arc in self.labels[stop].arcs.clone() {
                    let arc = self.arcs[arc as usize];
                    self.follow(arc.tail, lanes & arc.lanes & !self.labels[arc.tail].reached);
                }
            }
        });
        origins.iter().for_each(|&origin| self.labels[origin].begins = 0);
        effort::add(self.touched.len());
    }

    /// The tight arcs of the batch, each with its head.
    pub fn tight_arcs(&self) -> impl Iterator<Item = (usize, TightArc)> + '_ {
        let all = self.touched.iter().flat_map(|&stop| {
            let Label { reached, ref arcs, .. } = self.labels[stop];
            let arcs = &self.arcs[arcs.start as usize..arcs.end as usize];
            arcs.iter().map(move |arc| (stop, TightArc { lanes: arc.lanes & reached, ..*arc }))
        });
        all.filter(|(_, arc)| arc.lanes != 0)
    }

    /// Shows `visit` the links between each destination and the last tie before it. That uses the batch up.
    pub fn visit_only_ways(&mut self, mut visit: impl FnMut(usize)) {
        while let Some((stop, lanes)) = self.destinations.pop() {
            self.follow(stop, lanes);
        }
        while let Some((stop, lanes)) = self.next() {
            let label = &mut self.labels[stop];
            label.reached &= !lanes;
            let arcs = label.arcs.start as usize..label.arcs.end as usize;
            let (_, tied) = self.arcs[arcs.clone()]
                .iter()
                .fold((0, 0), |(once, twice), arc| (once | arc.lanes, twice | once & arc.lanes));
            for arc in arcs {
                let arc = self.arcs[arc];
                let lanes = lanes & arc.lanes & !tied;
                if lanes != 0 {
                    visit(arc.link);
                    self.follow(arc.tail, lanes & self.labels[arc.tail].reached);
                }
            }
        }
    }

    #[inline(always)]
    fn follow(&mut self, stop: usize, lanes: LaneSet) {
        if lanes != 0 && self.labels[stop].pending == 0 {
            self.queue.push_back(stop);
        }
        self.labels[stop].pending |= lanes;
    }

    #[inline(always)]
    fn next(&mut self) -> Option<(usize, LaneSet)> {
        self.queue.pop_front().map(|stop| (stop, std::mem::take(&mut self.labels[stop].pending)))
    }

    #[inline(always)]
    fn find_destinations<S: Simd>(&mut self, simd: S, origins: &[usize]) {
        for (lane, &origin) in origins.iter().enumerate() {
            for trip in self.trips.from(origin) {
                let distance = self.search.distances(simd, trip.to as usize)[lane];
                if distance < f64::FAR && distance * (1.0 + SUM) < self.trips.fallback(trip) {
                    self.follow(trip.to as usize, 1 << lane);
                }
            }
        }
        self.destinations = self.queue.iter().map(|&stop| (stop, self.labels[stop].pending)).collect();
    }

    #[inline(always)]
    fn find_arcs_into<S: Simd>(&mut self, simd: S, stop: usize) {
        let here = self.search.distances(simd, stop);
        let latest = Lanes::from_fn(|lane| here[lane] * (1.0 + SUM));
        let first = self.arcs.len() as u32;
        for arc in self.graph.arcs_into(stop) {
            let tail = arc.head();
            let arrival = self.search.distances(simd, tail).plus(simd, Lanes::splat(arc.length()));
            let in_time =
                (0..LANES).fold(0, |lanes, lane| lanes | LaneSet::from(arrival[lane] <= latest[lane]) << lane);
            let leaving = if self.graph.is_closed(tail) { self.labels[tail].begins } else { LaneSet::MAX };
            let lanes = in_time & leaving & !self.labels[stop].begins;
            if lanes != 0 {
                self.arcs.push(TightArc { tail, link: arc.link(), lanes });
            }
        }
        self.labels[stop].arcs = first..self.arcs.len() as u32;
        self.touched.push(stop);
    }
}
