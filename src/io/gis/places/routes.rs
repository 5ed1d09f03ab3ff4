//! Whether a route leads from one point of the network to another, if everything is built.

use std::cell::OnceCell;
use std::collections::HashMap;

use gorg_graph::{Components, Graph};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::finder::Spot;
use crate::model::Instance;

pub(super) struct Routes<'a> {
    instance: &'a Instance,
    /// Per stop, one that stands for its strongly connected component. A closed stop is a component of its own.
    part: Vec<usize>,
    /// Most maps have all their trips within one part, and need neither of these.
    components: OnceCell<Components>,
    leads: HashMap<[usize; 2], bool>,
}

impl<'a> Routes<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let is_open = |stop: usize| instance.stops[stop].pass_through;
        let links = instance.links.iter().filter(|link| is_open(link.from) && is_open(link.to));
        let arcs = links.flat_map(|link| {
            [(link.from, link.to), (link.to, link.from)].into_iter().take(2 - usize::from(link.one_way))
        });
        let mut part: Vec<usize> = (0..instance.stops.len()).collect();
        for stops in kosaraju_scc(&DiGraph::<(), ()>::from_edges(arcs.map(|(from, to)| (from as u32, to as u32)))) {
            stops.iter().for_each(|stop| part[stop.index()] = stops[0].index());
        }
        Self { instance, part, components: OnceCell::new(), leads: HashMap::new() }
    }

    /// Spots that agree in this can reach the same others.
    pub fn parts_at(&self, spot: Spot) -> [usize; 2] {
        self.ends(spot).0.map(|stop| self.part[stop])
    }

    pub fn join(&mut self, from: Spot, to: Spot) -> bool {
        let ((starts, start_is_one_way), (ends, end_is_one_way)) = (self.ends(from), self.ends(to));
        let is_ahead = match (from, to) {
            (Spot::OnLink(link, start), Spot::OnLink(other, end)) => {
                link == other && (!start_is_one_way || start <= end)
            }
            _ => false,
        };
        let stops = &self.instance.stops;
        let may_use = |&&stop: &&usize| stops[stop].pass_through || [from, to].contains(&Spot::Stop(stop));
        let exits = starts[usize::from(start_is_one_way)..].iter().filter(may_use);
        let entries = || ends[..2 - usize::from(end_is_one_way)].iter().filter(may_use);
        is_ahead || exits.flat_map(|&exit| entries().map(move |&entry| [exit, entry])).any(|stops| self.leads(stops))
    }

    /// The stops before and after `spot`, and whether it lies on a one-way link.
    fn ends(&self, spot: Spot) -> ([usize; 2], bool) {
        match spot {
            Spot::Stop(stop) => ([stop; 2], false),
            Spot::OnLink(link, _) => {
                let link = &self.instance.links[link];
                ([link.from, link.to], link.one_way)
            }
        }
    }

    fn leads(&mut self, stops: [usize; 2]) -> bool {
        let (instance, [from, to]) = (self.instance, stops.map(|stop| self.part[stop]));
        let components = || {
            let links = instance.links.iter().enumerate().map(|(index, link)| (index, link.from, link.to, link.length));
            let graph = Graph::with_one_way_links(instance.stops.len(), links, |link| instance.links[link].one_way);
            Components::of_directed(
                graph.with_closed_stops(instance.stops.iter().map(|stop| !stop.pass_through).collect()),
            )
        };
        from == to
            || *self.leads.entry([from, to]).or_insert_with(|| self.components.get_or_init(components).joins(from, to))
    }
}
