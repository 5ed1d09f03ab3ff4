//! The figures that describe an instance before any solve.

use std::collections::HashSet;

use petgraph::unionfind::UnionFind;
use serde::Serialize;

use super::limits::MAX_STOPS_TO_SOLVE;
use super::orbweb::OrbWeb;
use super::web_layout::parametric_city;
use crate::model::{Design, Instance, spendable};

/// The size and structure of an instance, and the budgets worth trying.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Overview {
    /// The number of stops.
    pub stops: usize,
    /// The number of links.
    pub links: usize,
    /// How many of them exist already.
    pub built_links: usize,
    /// How many of them are one-way.
    pub one_way_links: usize,
    /// The number of projects.
    pub projects: usize,
    /// The stops that no route may pass through.
    pub closed_stops: usize,
    /// The number of pairs with demand.
    pub pairs: usize,
    /// All passengers.
    pub total_demand: f64,
    /// The stops that a design may leave out.
    pub stops_without_demand: usize,
    /// The connected parts of the whole network.
    pub components: usize,
    /// `orb-web`, `parametric city`, `tree`, `forest`, `timetable` or `general`.
    pub structure: &'static str,
    /// The rings of an orb-web or a parametric city.
    pub rings: Option<usize>,
    /// Its spokes.
    pub spokes: Option<usize>,
    /// `lon,lat`, `x,y` or `none`.
    pub coordinates: &'static str,
    /// Passengers per vehicle, where the data set states it.
    pub vehicle_capacity: Option<f64>,
    /// The cost of all links.
    pub total_cost: f64,
    /// The cost of a minimum spanning tree.
    pub mst_cost: f64,
    /// The cost of all spokes of an orb-web.
    pub star_cost: Option<f64>,
    /// The routing cost on the existing links alone, if they serve all demand and the instance is not too large to solve.
    pub current_routing_cost: Option<f64>,
    /// The routing cost if everything were built. Left out where the instance is too large to solve.
    pub least_routing_cost: Option<f64>,
    /// Some design within this budget serves all demand.
    pub sufficient_budget: Option<f64>,
    /// Whether no smaller budget does.
    pub sufficient_budget_is_least: bool,
    /// Some design within this budget gives every passenger a shortest path, so that more buys nothing.
    pub saturating_budget: Option<f64>,
}

impl Instance {
    /// Describes the instance. Up to 200,000 stops, this routes all demand.
    pub fn overview(&self) -> Overview {
        let (own, shown) = (Overview::of(self), self.shown());
        if self.timetable.is_none() {
            return own;
        }
        let built_links = shown.links.iter().filter(|link| link.built).count();
        let (stops, links, hidden) = (shown.stops.len(), shown.links.len(), self.stops.len() - shown.stops.len());
        let stops_without_demand = own.stops_without_demand - hidden;
        // Stations are closed, and so each would be a component. Walks join them too.
        let mut parts = UnionFind::<usize>::new(self.stops.len());
        let joined = self.links.iter().filter(|link| parts.union(link.from, link.to)).count();
        let is_linked: HashSet<usize> = self.links.iter().flat_map(|link| [link.from, link.to]).collect();
        Overview {
            stops,
            links,
            built_links,
            one_way_links: 0,
            closed_stops: 0,
            stops_without_demand,
            components: is_linked.len() - joined,
            structure: "timetable",
            ..own
        }
    }
}

impl Overview {
    fn of(instance: &Instance) -> Self {
        let stops = instance.stops.len();
        let all = Design::complete(instance);
        let parts = instance.connected_parts();
        let components = (0..stops).filter(|&stop| parts.find(stop) == stop).count();
        let mut has_demand = vec![false; stops];
        let mut demand_parts = UnionFind::<usize>::new(stops);
        let mut demand_tree_links = 0;
        for pair in &instance.demand {
            has_demand[pair.from] = true;
            has_demand[pair.to] = true;
            demand_tree_links += usize::from(pair.needs_route() && demand_parts.union(pair.from, pair.to));
        }
        let is_served = instance.unserved_pair(&all).is_none();
        let (least_routing_cost, saturating_budget) = (is_served && stops <= MAX_STOPS_TO_SOLVE)
            .then(|| (instance.least_routing_cost(), instance.building_cost(&instance.links_of_shortest_routes())))
            .unzip();
        let web = OrbWeb::recognise(instance);
        let mst_cost = instance.mst_cost();
        let least_cost = instance.building_cost(&instance.cheapest_forest());
        let tree = instance.minimum_spanning_tree().with_whole_projects(instance);
        let sufficient = instance.building_cost(if instance.unserved_pair(&tree).is_none() { &tree } else { &all });
        let sufficient = saturating_budget.map_or(sufficient, |saturating| sufficient.min(saturating));
        let current_routing_cost = least_routing_cost.and_then(|_| instance.current_routing_cost());
        let (structure, rings, spokes) = match (&web, parametric_city(instance)) {
            (Some(web), _) => ("orb-web", Some(web.stops.len()), Some(web.stops[0].len())),
            (None, Some(city)) => ("parametric city", Some(1), Some(city.stops[0].len())),
            _ if instance.links.len() + components > stops => ("general", None, None),
            _ => (if components == 1 { "tree" } else { "forest" }, None, None),
        };
        let is_placed = instance.stops.iter().any(|stop| stop.position.is_some());
        Self {
            stops,
            links: instance.links.len(),
            built_links: instance.links.iter().filter(|link| link.built).count(),
            one_way_links: instance.links.iter().filter(|link| link.one_way).count(),
            projects: instance.projects().len(),
            closed_stops: instance.stops.iter().filter(|stop| !stop.pass_through).count(),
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
            current_routing_cost,
            least_routing_cost,
            sufficient_budget: is_served.then_some(sufficient),
            // Where the demand ties each component together, every design holds a spanning forest.
            sufficient_budget_is_least: is_served
                && (sufficient == 0.0
                    || (demand_tree_links + components == stops && sufficient <= spendable(least_cost))),
            saturating_budget,
        }
    }
}
