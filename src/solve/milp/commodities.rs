//! The flows of a model: those of the passengers, and free ones that enforce the side conditions.

use gorg_graph::{CorridorSearch, DetourLimit, Graph};
use petgraph::unionfind::UnionFind;

use super::scaling::scale_into;
use crate::model::{Demand, Instance};
use crate::solve::formulate::detour_limits;

/// One flow of model (2) holds demands within this ratio. A smaller one could cross a link that HiGHS counts as unbuilt.
const WIDEST_RATIO: f64 = 1e4;

/// A flow counts single passengers while its least demand lies in this range.
const FLOW_RANGE: [f64; 2] = [0.01, 1e3];

/// A flow from one stop, along the links of the design only.
#[derive(Clone, Debug)]
pub(super) struct Commodity {
    pub kind: Kind,
    pub source: usize,
    pub sinks: Vec<Sink>,
    /// The passengers that one unit stands for.
    pub passengers: f64,
}

/// A stop at which some units of a flow end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sink {
    pub stop: usize,
    pub units: f64,
    /// The length at which they can get there without a link; infinite if they cannot.
    pub fallback: f64,
}

impl Sink {
    fn unit(stop: usize) -> Self {
        Self { stop, units: 1.0, fallback: f64::INFINITY }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// One pair of model (1), after so many `earlier` ones between the same stops with other fallbacks.
    Pair { earlier: usize },
    /// One source of model (2). Its demands fall into several bands only if they differ very widely.
    Source { band: usize },
    /// Joins stops that no demand joins.
    Connection,
    /// Leads between two stops, along `links` and no farther than `reach`, after so many `earlier` such flows.
    Detour { links: Vec<usize>, reach: f64, earlier: usize },
}

pub(super) fn per_pair(instance: &Instance) -> impl Iterator<Item = Commodity> {
    let flow = |(earlier, pair): (usize, &Demand)| Commodity {
        kind: Kind::Pair { earlier },
        source: pair.from,
        sinks: vec![Sink { fallback: pair.fallback, ..Sink::unit(pair.to) }],
        passengers: pair.amount,
    };
    instance
        .demand
        .chunk_by(|a, b| (a.from, a.to) == (b.from, b.to))
        .flat_map(|pairs| pairs.iter().enumerate())
        .map(flow)
}

pub(super) fn per_source(instance: &Instance) -> impl Iterator<Item = Commodity> {
    instance.demand.chunk_by(|a, b| a.from == b.from).flat_map(|pairs| {
        let mut left = pairs.to_vec();
        (0..).map_while(move |band| {
            let smallest = left.iter().map(|pair| pair.amount).reduce(f64::min)?;
            let scale = scale_into(smallest, FLOW_RANGE);
            let taken = left.extract_if(.., |pair| pair.amount <= smallest * WIDEST_RATIO);
            let sinks =
                taken.map(|pair| Sink { stop: pair.to, units: pair.amount * scale, fallback: pair.fallback }).collect();
            Some(Commodity { kind: Kind::Source { band }, source: pairs[0].from, sinks, passengers: 1.0 / scale })
        })
    })
}

/// Which stops the demand alone forces together.
pub(super) fn demand_groups(instance: &Instance) -> UnionFind<usize> {
    let mut groups = UnionFind::new(instance.stops.len());
    for pair in instance.demand.iter().filter(|pair| pair.needs_route()) {
        groups.union(pair.from, pair.to);
    }
    groups
}

/// Flows between those stops of `apart` that the demand does not join: one for each pair, or one for each source.
///
/// Demand joins no groups by way of a closed stop.
pub(super) fn connections(instance: &Instance, mut apart: Vec<(usize, usize)>, is_per_pair: bool) -> Vec<Commodity> {
    let is_open = |stop: usize| !instance.is_closed(stop);
    let mut groups = UnionFind::<usize>::new(instance.stops.len());
    for pair in instance.demand.iter().filter(|pair| pair.needs_route() && is_open(pair.from) && is_open(pair.to)) {
        groups.union(pair.from, pair.to);
    }
    apart.sort_unstable();
    apart.dedup();
    let needs_flow = |&(source, sink): &(usize, usize)| {
        source != sink && (instance.is_directed || !is_open(source) || !is_open(sink) || groups.union(source, sink))
    };
    apart.retain(needs_flow);
    let flow = |pairs: &[(usize, usize)]| Commodity {
        kind: Kind::Connection,
        source: pairs[0].0,
        sinks: pairs.iter().map(|&(_, sink)| Sink::unit(sink)).collect(),
        passengers: 0.0,
    };
    apart.chunk_by(|a, b| a.0 == b.0 && !is_per_pair).map(flow).collect()
}

/// One flow for each link that is a shortest path and may be left out; no path is stretched more than its links are.
///
/// A unit flow no longer than `reach` splits into paths of which one is no longer, so it need not be integral.
pub(super) fn detours<'a>(
    instance: &'a Instance,
    graph: &'a Graph,
    stretch: f64,
) -> impl Iterator<Item = Commodity> + 'a {
    let mut corridor = CorridorSearch::new(graph);
    let candidates = instance.links.iter().filter(|link| !link.built);
    let directions = candidates.flat_map(|link| instance.directions(link).map(move |_| link));
    directions.zip(detour_limits(instance, stretch)).filter_map(move |(link, detour)| {
        let links = corridor.links(&detour);
        let DetourLimit { from, to, limit, .. } = detour;
        let is_shortest_path = corridor.distance_to(to) >= link.length_from(from);
        let kind = Kind::Detour { links, reach: limit, earlier: 0 };
        is_shortest_path.then(|| Commodity { kind, source: from, sinks: vec![Sink::unit(to)], passengers: 0.0 })
    })
}

/// One flow for each of the `limits` that presolve has left.
pub(super) fn limited_routes<'a>(graph: &'a Graph, limits: &'a [DetourLimit]) -> impl Iterator<Item = Commodity> + 'a {
    let mut corridor = CorridorSearch::new(graph);
    limits.iter().enumerate().map(move |(earlier, detour)| Commodity {
        kind: Kind::Detour { links: corridor.links(detour), reach: detour.limit, earlier },
        source: detour.from,
        sinks: vec![Sink::unit(detour.to)],
        passengers: 0.0,
    })
}
