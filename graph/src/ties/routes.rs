//! The tight arcs of sixteen origins, and the stops that they still reach as links go.

use super::network::Network;
use super::tracer::Tracer;
use crate::effort;
use crate::graph::Arc;
use crate::lanes::LaneSet;

/// Stops, each with lanes that it may have lost.
pub(super) type Lost = Vec<(usize, LaneSet)>;

pub(super) struct Routes {
    /// Per link and direction.
    tight: Vec<[LaneSet; 2]>,
    /// Per stop, the lanes in which tight arcs lead to it.
    reached: Vec<LaneSet>,
    /// In rising order.
    destinations: Vec<(usize, LaneSet)>,
}

impl Routes {
    /// Those of the last batch of `tracer`.
    pub fn new(network: &Network<'_>, tracer: &Tracer<'_>) -> Self {
        let mut tight = vec![[0; 2]; network.ends.len()];
        let mut reached = vec![0; network.graph.stop_count()];
        for (head, arc) in tracer.tight_arcs() {
            tight[arc.link][usize::from(arc.tail < head)] = arc.lanes;
            reached[head] |= arc.lanes;
            reached[arc.tail] |= arc.lanes;
        }
        let mut destinations = tracer.destinations.clone();
        destinations.sort_unstable();
        Self { tight, reached, destinations }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.tight[..]) + size_of_val(&self.reached[..]) + size_of_val(&self.destinations[..])
    }

    /// Takes back a call of [`Routes::lose`].
    pub fn restore(&mut self, lost: Lost) {
        lost.into_iter().for_each(|(stop, lanes)| self.reached[stop] |= lanes);
    }

    #[inline(always)]
    fn tight(&self, link: usize, tail: usize, head: usize) -> LaneSet {
        self.tight[link][usize::from(tail < head)]
    }

    /// Takes account of `links`, which are dropped by now. Says whether all destinations are still reached, and lists
    /// the stops that may have lost lanes.
    ///
    /// Arcs of no length could hold each other up in a cycle. So at first they do not count, and then they give back
    /// what they can.
    pub fn lose(&mut self, network: &Network<'_>, is_dropped: &[bool], links: &[usize]) -> (bool, Lost) {
        let graph = network.graph;
        let support = |routes: &Self, stop: usize, longer_than: f64| {
            let arcs = graph.arcs_into(stop).iter().filter(|arc| !is_dropped[arc.link()] && arc.length() > longer_than);
            arcs.fold(0, |lanes, arc| lanes | routes.reached[arc.head()] & routes.tight(arc.link(), arc.head(), stop))
        };
        let behind = |routes: &Self, stop: usize, lanes: LaneSet, open: &mut Vec<(usize, LaneSet)>| {
            let onward = |arc: &Arc| (arc.head(), lanes & routes.tight(arc.link(), stop, arc.head()));
            open.extend(graph.arcs(stop).iter().map(onward).filter(|&(_, lanes)| lanes != 0));
        };
        let mut open = Vec::new();
        for &link in links.iter().filter(|&&link| self.tight[link] != [0; 2]) {
            let (one, other) = network.ends[link];
            open.extend([(other, self.tight(link, one, other)), (one, self.tight(link, other, one))]);
        }
        let mut lost = Vec::new();
        while let Some((stop, lanes)) = open.pop() {
            let lanes = lanes & self.reached[stop] & !support(self, stop, network.negligible_length);
            if lanes != 0 {
                self.reached[stop] &= !lanes;
                lost.push((stop, lanes));
                behind(self, stop, lanes, &mut open);
            }
        }
        effort::add(lost.len());
        open.extend(&lost);
        while let Some((stop, lanes)) = open.pop() {
            let lanes = lanes & !self.reached[stop] & support(self, stop, -1.0);
            if lanes != 0 {
                self.reached[stop] |= lanes;
                behind(self, stop, lanes, &mut open);
            }
        }
        let is_served = |&(stop, _): &(usize, LaneSet)| {
            let place = self.destinations.binary_search_by_key(&stop, |&(stop, _)| stop);
            !place.is_ok_and(|place| self.destinations[place].1 & !self.reached[stop] != 0)
        };
        (lost.iter().all(is_served), lost)
    }
}
