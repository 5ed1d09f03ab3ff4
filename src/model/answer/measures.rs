//! The paper's measures of a design, by shortest paths.

use std::time::{Duration, Instant};

use gorg_graph::{ContractionOrder, DetourLimit, Graph, Grid, Loader, Trips, compensated_sum, distances_of_near_pairs};

use crate::model::{Demand, Design, Instance, Link, Options, Result};

/// How good a design is. A measure is infinite where the design leaves a pair apart that it counts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The sum of the links' costs. Existing links cost nothing.
    pub building_cost: f64,
    /// The sum of demand times distance, or times the fallback where that is less.
    pub routing_cost: f64,
    /// The routing cost over that of the whole network.
    pub average_detour: f64,
    /// The largest ratio of a distance to that in the whole network, over all pairs of stops.
    pub maximum_detour: f64,
    /// The building cost over that of a minimum spanning tree.
    pub lightness: f64,
}

impl Instance {
    /// [`Instance::evaluate`], but a design that was made for another instance is an error.
    pub fn try_evaluate(&self, design: &Design) -> Result<Measures> {
        design.check_fits(self)?;
        Ok(self.evaluate(design))
    }

    /// All measures of `design`.
    ///
    /// # Panics
    /// If the design has a link that this instance lacks.
    pub fn evaluate(&self, design: &Design) -> Measures {
        let building_cost = self.building_cost(design);
        let routing_cost = self.routing_cost(design);
        Measures {
            building_cost,
            routing_cost,
            average_detour: ratio(routing_cost, self.least_routing_cost()),
            maximum_detour: self.maximum_detour(design),
            lightness: ratio(building_cost, self.mst_cost()),
        }
    }

    pub(crate) fn building_cost(&self, design: &Design) -> f64 {
        design.links().fold(0.0, |sum, link| sum + self.links[link].price())
    }

    pub(crate) fn routing_cost(&self, design: &Design) -> f64 {
        self.travel(&self.distances(design))
    }

    /// The order for routing on the whole network, which serves every design.
    pub(crate) fn order(&self) -> &ContractionOrder {
        self.lookup.order.get_or_init(|| ContractionOrder::new(&self.graph(&Design::complete(self))))
    }

    /// The distance of each pair with demand in `design`. A search and its report ask for the same design again and
    /// again, so the last answer is kept.
    pub(crate) fn distances(&self, design: &Design) -> Vec<f64> {
        self.lookup.last_distances.of(design, || self.route(design))
    }

    fn route(&self, design: &Design) -> Vec<f64> {
        let (began, trips) = (Instant::now(), self.trips());
        let distances = trips.distances(&self.graph(design), trips.pays_for_order().then(|| self.order()));
        self.lookup.routing_time.get_or_init(|| began.elapsed());
        distances
    }

    /// How long the first routing of the demand took, with ordering the stops.
    pub(crate) fn routing_time(&self) -> Duration {
        self.lookup.routing_time.get().copied().unwrap_or_default()
    }

    /// What a solve under `options` minimises.
    pub(crate) fn objective_value(&self, design: &Design, options: &Options) -> f64 {
        self.routing_cost(design) + options.price.unwrap_or(0.0) * self.building_cost(design)
    }

    /// The routing cost of the whole network, which no design beats.
    pub(crate) fn least_routing_cost(&self) -> f64 {
        *self.lookup.least_routing_cost.get_or_init(|| self.travel(self.least_distances()))
    }

    /// The routing cost on the existing links alone, if they serve all demand.
    pub(crate) fn current_routing_cost(&self) -> Option<f64> {
        *self.lookup.current_routing_cost.get_or_init(|| {
            let existing = Design::with_links(self, []);
            self.unserved_pair(&existing).is_none().then(|| self.travel(self.distances_today()))
        })
    }

    /// The distance of each pair with demand on the existing links.
    pub(crate) fn distances_today(&self) -> &[f64] {
        self.lookup.distances_today.get_or_init(|| self.route(&Design::with_links(self, [])))
    }

    /// The distance of each pair with demand in the whole network.
    pub(crate) fn least_distances(&self) -> &[f64] {
        self.lookup.least_distances.get_or_init(|| self.route(&Design::complete(self)))
    }

    /// The routing cost if the pairs with demand are these distances apart.
    pub(crate) fn travel(&self, distances: &[f64]) -> f64 {
        compensated_sum(
            self.demand.iter().zip(distances).map(|(pair, distance)| pair.amount * distance.min(pair.fallback)),
        )
    }

    /// The loads on the existing links alone, and the passengers who make them.
    pub(crate) fn loads_today(&self) -> &(Vec<f64>, f64) {
        self.lookup.loads_today.get_or_init(|| {
            let today = Design::with_links(self, []);
            let distances = self.distances_today();
            let served =
                self.demand.iter().zip(distances).filter(|(pair, distance)| pair.pair().takes_route(**distance));
            (self.loads(&self.graph(&today), distances), served.map(|(pair, _)| pair.amount).sum())
        })
    }

    /// A shortest path is stretched no more than its most stretched link, so links are all that need checking. In a timetable,
    /// only the pairs with demand count.
    pub(crate) fn maximum_detour(&self, design: &Design) -> f64 {
        if self.timetable.is_some() {
            return self.maximum_detour_with_demand(design);
        }
        let graph = self.graph(design);
        let missing = self.links.iter().enumerate().filter(|&(index, _)| !design.contains(index));
        let (ends, lengths): (Vec<DetourLimit>, Vec<f64>) = missing
            .flat_map(|(_, link)| {
                self.directions(link)
                    .map(|(from, to)| (DetourLimit::new(from, to, f64::INFINITY), link.length_from(from)))
            })
            .unzip();
        let distances = distances_of_near_pairs(&graph, &ends);
        distances.into_iter().zip(lengths).map(|(distance, length)| ratio(distance, length)).fold(1.0, f64::max)
    }

    /// The ends of `link`, and the same the other way round if it leads both ways and distances may differ.
    pub(crate) fn directions(&self, link: &Link) -> impl Iterator<Item = (usize, usize)> + use<> {
        std::iter::once((link.from, link.to)).chain((self.is_directed && !link.one_way).then_some((link.to, link.from)))
    }

    /// The largest ratio of a distance to that in the whole network, over the pairs with demand.
    pub(crate) fn maximum_detour_with_demand(&self, design: &Design) -> f64 {
        let within = self.distances(design);
        let pairs = within.into_iter().zip(self.least_distances()).filter(|(_, least)| least.is_finite());
        pairs.map(|(within, &least)| ratio(within, least)).fold(1.0, f64::max)
    }

    pub(crate) fn trips(&self) -> Trips {
        Trips::new(self.stops.len(), self.demand.iter().map(Demand::pair))
    }

    /// The passengers on each link of `graph`, in which the pairs are these `distances` apart.
    pub(crate) fn loads(&self, graph: &Graph, distances: &[f64]) -> Vec<f64> {
        let routed = self.demand.iter().map(Demand::pair).zip(distances);
        let served = routed.filter(|(pair, distance)| pair.takes_route(**distance)).map(|(pair, _)| pair);
        self.load_trips(graph, &Trips::new(self.stops.len(), served))
    }

    /// The same for `design`. Without fallbacks, that takes no distances.
    pub(crate) fn loads_of(&self, design: &Design) -> Vec<f64> {
        let graph = &self.graph(design);
        if self.has_fallbacks() {
            self.loads(graph, &self.distances(design))
        } else {
            self.load_trips(graph, &self.trips())
        }
    }

    fn load_trips(&self, graph: &Graph, trips: &Trips) -> Vec<f64> {
        let loader = Loader::on_grid(graph, self.order(), &Grid::<f64>::new(graph, self.links.len()));
        loader.loads(trips).into_iter().map(|[up, down]| up + down).collect()
    }

    /// One shortest route in the whole network for each pair with demand, with the rest of their projects.
    pub(crate) fn links_of_shortest_routes(&self) -> Design {
        let loads = self.loads_of(&Design::complete(self));
        Design::with_links(self, (0..loads.len()).filter(|&link| loads[link] > 0.0)).with_whole_projects(self)
    }

    /// The first pair that needs a route, and that `design` leaves apart.
    pub(crate) fn unserved_pair(&self, design: &Design) -> Option<&Demand> {
        let components = self.components(design);
        self.demand.iter().find(|pair| pair.needs_route() && !components.joins(pair.from, pair.to))
    }
}

/// A quotient in which nothing over nothing is no change.
pub(crate) fn ratio(value: f64, reference: f64) -> f64 {
    if value == reference && value.is_finite() {
        1.0
    } else if value.is_infinite() {
        f64::INFINITY
    } else {
        value / reference
    }
}
