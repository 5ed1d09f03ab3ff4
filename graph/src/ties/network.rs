//! A design with its trips, and the pass over all origins that settles most links.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::tracer::Tracer;
use crate::graph::{Arc, Graph};
use crate::hierarchy::{ContractionOrder, Hierarchy};
use crate::lanes::LANES;
use crate::router::Trips;
use crate::tolerance::SUM;

pub(super) struct Network<'a> {
    pub graph: &'a Graph,
    pub trips: &'a Trips,
    pub hierarchy: Hierarchy<f64>,
    /// Per link.
    pub ends: Vec<(usize, usize)>,
    /// Tight arcs that are longer than this form no cycle.
    pub negligible_length: f64,
}

impl<'a> Network<'a> {
    pub fn new(graph: &'a Graph, order: &ContractionOrder, link_count: usize, trips: &'a Trips) -> Self {
        let (ends, _) = graph.ends_and_lengths(link_count);
        let total_length: f64 = (0..graph.stop_count()).flat_map(|stop| graph.arcs(stop)).map(Arc::length).sum();
        let hierarchy = Hierarchy::new(order, graph, Arc::length);
        Self { graph, trips, hierarchy, ends, negligible_length: 2.0 * SUM * total_length }
    }

    pub fn tracer(&self) -> Tracer<'_> {
        Tracer::new(self.graph, &self.hierarchy, self.trips)
    }

    /// The links that are seen to be needed, and the tight ones. It ends early once all `sets` are needed.
    pub fn settle(&self, sets: &[&[usize]], should_stop: &(dyn Fn() -> bool + Sync)) -> Option<[Vec<bool>; 2]> {
        let flags = [(); 2].map(|()| self.ends.iter().map(|_| AtomicBool::new(false)).collect::<Vec<_>>());
        let [is_needed, is_tight] = &flags;
        // Threads would take a flag from each other's caches if they wrote it again and again.
        let raise = |flag: &AtomicBool| {
            if !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        };
        let parts = self.trips.in_parts(self.graph, |origins, phase| {
            let mut tracer = self.tracer();
            let mut open = sets.iter().peekable();
            for origins in self.hierarchy.by_nearness(origins).chunks(LANES) {
                while open.next_if(|set| set.iter().any(|&link| is_needed[link].load(Relaxed))).is_some() {}
                if open.peek().is_none() {
                    break;
                }
                (!should_stop()).then_some(())?;
                tracer.trace(origins);
                tracer.tight_arcs().for_each(|(_, arc)| raise(&is_tight[arc.link]));
                tracer.visit_only_ways(|link| raise(&is_needed[link]));
                phase.advance(origins.len());
            }
            Some(())
        });
        parts.into_iter().collect::<Option<()>>()?;
        Some(flags.map(|flags| flags.into_iter().map(AtomicBool::into_inner).collect()))
    }
}
