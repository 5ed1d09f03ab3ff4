//! The arcs that a flow of passengers can take in any design. A presolved model has columns only for those.
//!
//! No design is worse than today's network, or better than the whole one. So an arc lies on a shortest route from s only if the
//! whole network's route to its tail, with the arc, matches today's route to its head. The same holds for the whole trip.

use gorg_cuts::tolerance;
use gorg_graph::{Graph, ShortestPaths};

use super::commodities::Commodity;
use crate::model::{Design, Instance};

pub(super) struct Confinement<'a> {
    instance: &'a Instance,
    /// The whole network, today's, and the whole one reversed; with the last search in each.
    graphs: [(Graph, ShortestPaths); 3],
    source: Option<usize>,
}

impl<'a> Confinement<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let [whole, today] =
            [Design::complete(instance), Design::with_links(instance, [])].map(|own| instance.graph(&own));
        let reversed = whole.reversed().into_owned();
        let graphs = [whole, today, reversed].map(|graph| (graph, ShortestPaths::new(instance.stops.len())));
        Self { instance, graphs, source: None }
    }

    /// Each link with the end that `flow` leaves it from, in the order of the links.
    pub fn arcs(&mut self, flow: &Commodity) -> Vec<(usize, usize)> {
        if self.source.replace(flow.source) != Some(flow.source) {
            self.graphs[..2].iter_mut().for_each(|(graph, search)| search.run(graph, flow.source));
        }
        let only_sink = flow.sinks.first().filter(|_| flow.sinks.len() == 1);
        if let Some(sink) = only_sink {
            let (reversed, search) = &mut self.graphs[2];
            search.run(reversed, sink.stop);
        }
        let [least, today, rest] = self.graphs.each_ref().map(|(_, search)| search.distances());
        let matches = |length: f64, limit: f64| length <= limit * (1.0 + tolerance::FEASIBILITY);
        let is_usable = |&(index, tail): &(usize, usize)| {
            let link = &self.instance.links[index];
            let (head, reached) = (link.from + link.to - tail, least[tail] + link.length_from(tail));
            matches(reached, today[head])
                && only_sink.is_none_or(|sink| matches(reached + rest[head], today[sink.stop].min(sink.fallback)))
        };
        arcs_of(self.instance, 0..self.instance.links.len()).filter(is_usable).collect()
    }
}

/// Each of `links` in each direction that it has.
pub(super) fn arcs_of(instance: &Instance, links: impl Iterator<Item = usize>) -> impl Iterator<Item = (usize, usize)> {
    links.flat_map(|index| {
        let link = &instance.links[index];
        [(index, link.from), (index, link.to)].into_iter().take(if link.one_way { 1 } else { 2 })
    })
}
