//! Passenger assignment: who travels on which link, and how many vehicles that takes.

use serde::Serialize;

use super::assign_options::AssignOptions;
use super::deadline::Deadline;
use super::line::LinePool;
use super::loads::{Loads, Step, one_way_trips, round_trips};
use super::{reduction, reward};
use crate::model::option_names::{option, option_set_to};
use crate::model::{Design, Error, Instance, Link, Options, Result, ratio};

/// The capacity in most of LinTim's data sets.
const USUAL_CAPACITY: f64 = 70.0;
/// Far above any timetable, and low enough for the MIP solver to tell whole numbers apart.
const MAX_FREQUENCY: u64 = 100_000_000;

/// How passengers choose their paths. The names are LinTim's; the paper swaps REWARD and REDUCTION.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Routing<'a> {
    /// Shortest paths in today's network, which is the existing links. Where none exists yet, the same as SP.
    #[default]
    Today,
    /// SP: shortest paths in the whole network, with all candidates as if they were built.
    ShortestPaths,
    /// SPS: shortest paths in a design, such as an optimal one or a spanner.
    Within(&'a Design),
    /// REWARD: passengers move one by one towards links whose last vehicle is partly full.
    Reward,
    /// REDUCTION: busy links get cheaper, unused ones are deleted, and all take shortest paths in the rest.
    Reduction,
}

impl Routing<'_> {
    /// The design that passengers must keep to, if there is one.
    fn design(self, instance: &Instance) -> Option<Design> {
        // The connectors of zones exist even where nothing else does.
        let is_of_a_network =
            |link: &Link| link.built && !instance.is_closed(link.from) && !instance.is_closed(link.to);
        match self {
            Self::Within(design) => Some(design.clone()),
            Self::Today if instance.links.iter().any(is_of_a_network) => Some(Design::with_links(instance, [])),
            _ => None,
        }
    }

    /// Names a pair with demand that has no route on the links on offer, if there is one.
    pub(crate) fn describe_unserved_pair(self, instance: &Instance) -> Option<String> {
        let in_whole_network = || instance.describe_missing_connection(&Options::default());
        match (self, self.design(instance)) {
            (Self::Today, Some(today)) => {
                let pair = instance.unserved_pair(&today)?;
                let [from, to] = [pair.from, pair.to].map(|stop| &instance.stops[stop].id);
                Some(in_whole_network().unwrap_or_else(|| {
                    format!(
                        "today's network has no route from {from} to {to}; give a design or {}, or {} for all candidates",
                        option("budget"),
                        option_set_to("method", "sp")
                    )
                }))
            }
            (_, Some(design)) => instance.describe_unserved_pair(&design),
            (_, None) => in_whole_network(),
        }
    }
}

/// The links that passengers had on offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Offer {
    Today,
    Design,
    AllLinks,
}

/// The traffic on one link.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkLoad {
    /// All who use the link.
    pub passengers: f64,
    /// Those from [`crate::Link::from`] to [`crate::Link::to`] and those back, if the demand has directions.
    pub by_direction: Option<[f64; 2]>,
    /// What vehicles must carry: the busier direction, or all passengers if the demand has no directions.
    pub load: f64,
    /// The vehicles needed for the load.
    pub lower_frequency: u64,
    /// Those needed in each direction. Both are `lower_frequency` if the demand has no directions.
    pub lower_frequency_by_direction: [u64; 2],
}

/// Where the passengers travel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {
    /// The given design, or today's network; otherwise the links that carry passengers, the rest of their projects, and
    /// the existing ones.
    pub network: Design,
    /// The traffic on each link of the instance.
    pub links: Vec<LinkLoad>,
    /// Passengers per vehicle.
    pub capacity: f64,
    /// The passengers who were routed.
    pub passengers: f64,
    /// The building cost of `network`.
    pub building_cost: f64,
    /// The length that all passengers travel together.
    pub routing_cost: f64,
    /// The routing cost over that of shortest paths in the whole network.
    pub average_detour: f64,
    /// The maximum detour of `network` over all pairs of stops; infinite if it leaves out a stop without demand.
    pub maximum_detour: f64,
    /// The largest detour on a path that passengers take.
    pub maximum_passenger_detour: f64,
    /// What falls short of what was asked for, such as rounds that a limit has cut off. A report lists these.
    pub notices: Vec<String>,
    /// LinTim's name of the [`Routing`].
    pub(super) method: &'static str,
    pub(super) offer: Offer,
    /// Those of the assignment, and of the steps that have followed it.
    pub(super) settings: crate::io::Object,
}

impl Assignment {
    /// The load of each link of the instance.
    pub fn loads(&self) -> Vec<f64> {
        self.links.iter().map(|link| link.load).collect()
    }

    pub(crate) fn lower_frequencies(&self) -> Vec<u64> {
        self.links.iter().map(|link| link.lower_frequency).collect()
    }

    /// Refuses an assignment that lines cannot be planned for.
    pub(crate) fn check_fits(&self, instance: &Instance) -> Result<()> {
        if self.links.len() != instance.links.len() || !self.network.fits(instance) {
            return Err(Error::invalid("the assignment belongs to another instance"));
        }
        match self.links.iter().find(|link| link.lower_frequency > MAX_FREQUENCY) {
            Some(link) => Err(Error::invalid(format!(
                "a load of {:e} needs over {MAX_FREQUENCY} vehicles of capacity {}; raise the capacity",
                link.load, self.capacity
            ))),
            None => Ok(()),
        }
    }
}

/// Routes the demand. The same input gives the same paths on every run.
///
/// The demand has directions if the links have some, or if it lists some pair of stops both ways.
///
/// # Errors
/// If an option is out of range, a design has only part of a project, the demand has fallbacks, or the links on offer do
/// not connect a pair with demand.
pub fn assign(instance: &Instance, routing: Routing<'_>, options: &AssignOptions) -> Result<Assignment> {
    assign_along(instance, routing, None, options)
}

/// [`assign`], in which passengers keep to the links that the lines of `pool` can serve, as long as each of them has a route
/// there. Otherwise the cost model will name a link that lacks a line.
pub(super) fn assign_along(
    instance: &Instance,
    routing: Routing<'_>,
    pool: Option<&LinePool>,
    options: &AssignOptions,
) -> Result<Assignment> {
    instance.check_is_no_timetable("an assignment or a line plan")?;
    options.check(instance)?;
    let deadline =
        Deadline::new(options.time_limit, &options.interrupt, "the assignment leaves out its remaining rounds");
    let complete = Design::complete(instance);
    let given = routing.design(instance);
    let offered = given.as_ref().unwrap_or(&complete);
    offered.check_fits(instance)?;
    offered.check_has_whole_projects(instance)?;
    if let Some(reason) = routing.describe_unserved_pair(instance) {
        return Err(Error::Invalid(reason));
    }
    let served = pool.map(|pool| pool.served_within(offered)).filter(|served| instance.unserved_pair(served).is_none());
    let offered = served.as_ref().unwrap_or(offered);
    let capacity = options.capacity.or(instance.vehicle_capacity).unwrap_or(USUAL_CAPACITY);
    let (method, loads, reward_detour) = match routing {
        Routing::Reduction => (
            "reduction",
            shortest_path_loads(instance, &reduction::surviving_links(instance, offered, options, &deadline)),
            None,
        ),
        Routing::Reward => {
            let (loads, detour) = reward::route(instance, offered, capacity, options, &deadline)?;
            ("reward", loads, Some(detour))
        }
        _ => (if given.is_some() { "sps" } else { "sp" }, shortest_path_loads(instance, offered), None),
    };
    let offer = match (routing, &given) {
        (_, None) => Offer::AllLinks,
        (Routing::Today, _) => Offer::Today,
        _ => Offer::Design,
    };

    let vehicles = |load: f64| (load / capacity * (1.0 - options.load_tolerance)).ceil() as u64;
    let link_load = |link| LinkLoad {
        passengers: loads.passengers(link),
        by_direction: loads.is_directed().then(|| loads.by_direction(link)),
        load: loads.load(link),
        lower_frequency: vehicles(loads.load(link)),
        lower_frequency_by_direction: [0, 1].map(|way| vehicles(loads.sharing(2 * link as Step + way))),
    };
    let links: Vec<LinkLoad> = (0..instance.links.len()).map(link_load).collect();
    let used = (0..links.len()).filter(|&link| links[link].passengers > 0.0);
    let network = given.clone().unwrap_or_else(|| Design::with_links(instance, used).with_whole_projects(instance));

    // Dropped passengers must not count in the reference either.
    let mut trips = one_way_trips(instance);
    if options.drop_fractions && reward_detour.is_some() {
        for trip in &mut trips {
            trip.outward = trip.outward.floor();
        }
    }
    let routing_cost = loads.travel(instance);
    let average_detour = if method == "sp" && served.is_none() {
        1.0
    } else {
        let shortest = Loads::shortest(instance, &instance.graph(&complete), &trips).travel(instance);
        ratio(routing_cost, shortest).max(1.0)
    };
    Ok(Assignment {
        method,
        offer,
        settings: options.settings(),
        notices: Vec::from_iter(deadline.notice()),
        links,
        capacity,
        passengers: trips.iter().fold(0.0, |sum, trip| sum + trip.outward),
        building_cost: instance.building_cost(&network),
        routing_cost,
        average_detour,
        maximum_detour: instance.maximum_detour(&network),
        maximum_passenger_detour: reward_detour
            .unwrap_or_else(|| instance.maximum_detour_with_demand(&network.only(|link| offered.contains(link)))),
        network,
    })
}

/// The load of each link under shortest paths in `design`. Pairs that it leaves apart load nothing.
pub(super) fn loads_within(instance: &Instance, design: &Design) -> Vec<f64> {
    let loads = shortest_path_loads(instance, design);
    (0..instance.links.len()).map(|link| loads.load(link)).collect()
}

/// Both directions of a pair share one path, so that symmetric demand gives symmetric loads even where paths tie.
fn shortest_path_loads(instance: &Instance, design: &Design) -> Loads {
    Loads::shortest(instance, &instance.graph(design), &round_trips(instance))
}
