//! The figures that describe an instance before any solve.

use gorg_cuts::ShortestPaths;
use petgraph::unionfind::UnionFind;
use serde::Serialize;

use super::limits::MAX_STOPS_TO_SOLVE;
use super::orbweb::OrbWeb;
use super::{Design, Instance, Link};

/// What `gorg info` shows. The names of the fields are its JSON keys.
#[derive(Debug, Serialize)]
pub(crate) struct Overview {
    pub stops: usize,
    pub links: usize,
    pub built_links: usize,
    pub pairs: usize,
    pub total_demand: f64,
    pub stops_without_demand: usize,
    pub components: usize,
    pub structure: &'static str,
    pub rings: Option<usize>,
    pub spokes: Option<usize>,
    pub coordinates: &'static str,
    pub vehicle_capacity: Option<f64>,
    pub total_cost: f64,
    pub mst_cost: f64,
    pub star_cost: Option<f64>,
    /// With all links built. Left out where the instance is too large to solve.
    pub least_routing_cost: Option<f64>,
    /// Some design within this budget serves all demand.
    pub sufficient_budget: Option<f64>,
    /// Whether no smaller budget does.
    pub sufficient_budget_is_least: bool,
    /// Some design within this budget gives every passenger a shortest path, so that more buys nothing.
    pub saturating_budget: Option<f64>,
}

impl Overview {
    pub fn of(instance: &Instance) -> Self {
        let (stops, all) = (instance.stops.len(), Design::complete(instance));
        let parts = instance.parts(&all);
        let components = (0..stops).filter(|&stop| parts.find(stop) == stop).count();
        let (mut has_demand, mut demand_parts) = (vec![false; stops], UnionFind::<usize>::new(stops));
        let mut demand_tree_links = 0;
        for pair in &instance.demand {
            (has_demand[pair.from], has_demand[pair.to]) = (true, true);
            demand_tree_links += usize::from(demand_parts.union(pair.from, pair.to));
        }
        let is_served = instance.unserved_pair(&all).is_none();
        let (least_routing_cost, saturating_budget) =
            (is_served && stops <= MAX_STOPS_TO_SOLVE).then(|| shortest_routes(instance)).unzip();
        let (web, mst_cost) = (OrbWeb::recognise(instance), instance.mst_cost());
        let (structure, rings, spokes) = match (&web, parametric_spokes(instance)) {
            (Some(web), _) => ("orb-web", Some(web.stops.len()), Some(web.stops[0].len())),
            (None, Some(spokes)) => ("parametric city", Some(1), Some(spokes)),
            _ if instance.links.len() + components > stops => ("general", None, None),
            _ => (if components == 1 { "tree" } else { "forest" }, None, None),
        };
        let is_placed = instance.stops.iter().any(|stop| stop.position.is_some());
        Self {
            stops,
            links: instance.links.len(),
            built_links: instance.links.iter().filter(|link| link.built).count(),
            pairs: instance.demand.len(),
            total_demand: instance.demand.iter().fold(0.0, |sum, pair| sum + pair.amount),
            stops_without_demand: has_demand.iter().filter(|&&has| !has).count(),
            components,
            structure,
            rings,
            spokes,
            coordinates: if instance.geographic {
                "lon,lat"
            } else if is_placed {
                "x,y"
            } else {
                "none"
            },
            vehicle_capacity: instance.vehicle_capacity,
            total_cost: instance.total_cost(),
            mst_cost,
            star_cost: web.map(|web| web.star_cost(instance)),
            least_routing_cost,
            sufficient_budget: is_served.then(|| saturating_budget.unwrap_or(mst_cost).min(mst_cost)),
            // Where the demand ties each component together, every design holds a spanning forest.
            sufficient_budget_is_least: is_served && demand_tree_links + components == stops,
            saturating_budget,
        }
    }
}

/// The routing cost of the whole network, and the building cost of one shortest path for each pair with demand.
fn shortest_routes(instance: &Instance) -> (f64, f64) {
    let graph = instance.graph(&Design::complete(instance));
    let mut search = ShortestPaths::new(instance.stops.len());
    let (mut routing_cost, mut is_used) = (0.0, vec![false; instance.links.len()]);
    let mut traced_from = vec![None; instance.stops.len()];
    for pairs in instance.demand.chunk_by(|a, b| a.from == b.from) {
        search.run(&graph, pairs[0].from);
        for pair in pairs {
            routing_cost += pair.amount * search.distances()[pair.to];
            for (previous, link) in search.path_back(pair.to) {
                is_used[link] = true;
                if traced_from[previous].replace(pair.from) == Some(pair.from) {
                    break;
                }
            }
        }
    }
    let used = Design::with_links(instance, (0..is_used.len()).filter(|&link| is_used[link]));
    (routing_cost, instance.building_cost(&used))
}

/// The order of the parametric city that the network is: a web of one ring, with one leaf on each stop of the ring.
fn parametric_spokes(instance: &Instance) -> Option<usize> {
    let spokes = instance.stops.len() / 2;
    if (instance.stops.len(), instance.links.len()) != (2 * spokes + 1, 3 * spokes) {
        return None;
    }
    let graph = instance.graph(&Design::complete(instance));
    let is_leaf = |stop: usize| graph.arcs(stop).len() == 1;
    let leaves_at = |stop: usize| graph.arcs(stop).iter().filter(|arc| is_leaf(arc.head())).count();
    let hubs = (0..instance.stops.len()).filter(|&stop| graph.arcs(stop).len() == 4 && leaves_at(stop) == 1).count();
    let mut core = Instance::builder();
    for Link { from, to, length, .. } in instance.links.iter().filter(|link| !is_leaf(link.from) && !is_leaf(link.to)) {
        core.link(from, to, *length);
    }
    let web = OrbWeb::recognise(&core.build().ok()?)?;
    (hubs == spokes && web.stops.len() == 1 && web.stops[0].len() == spokes).then_some(spokes)
}
