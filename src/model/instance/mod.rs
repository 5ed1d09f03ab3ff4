//! A network with its demand.

pub(super) mod builder;
mod closed_stops;
mod digest;
pub(crate) mod directions;
pub(super) mod fallback;
pub(crate) mod geography;
pub(crate) mod limits;
mod lookup;
mod merging;
mod names;
pub(crate) mod orbweb;
pub(super) mod overview;
mod petgraph_conversion;
mod projects;
pub(crate) mod renumber;
pub(crate) mod timetable;
mod transfer;
pub(super) mod units;
mod unreachable;
pub(crate) mod web_layout;

use gorg_graph::{Components, Graph, Pair, minimum_spanning_forest};
use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use self::geography::{Attributes, Crs};
use self::lookup::Lookup;
use self::timetable::{Leg, Timetable};
use self::units::Units;
use super::infinite_as_null;
use super::option_names::option;
use super::{Design, Error, InstanceBuilder, Result};

/// Where a stop lies. Geographic positions have the longitude as `x` and the latitude as `y`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// Eastwards.
    pub x: f64,
    /// Northwards.
    pub y: f64,
}

/// A stop, as the user named it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stop {
    /// Unique within the instance.
    pub id: String,
    /// A name for people, if it differs from the id.
    pub name: Option<String>,
    /// Its coordinates, if given.
    pub position: Option<Position>,
    /// Whether routes may pass through it. If not, it is *closed*, like a zone's centroid: they may only begin or end there.
    pub pass_through: bool,
}

impl Stop {
    /// A stop without a name or a position, for [`InstanceBuilder::petgraph`].
    pub fn new(id: impl ToString) -> Self {
        Self { id: id.to_string(), name: None, position: None, pass_through: true }
    }

    /// What people call it: its name, or else its id.
    pub(crate) fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }
}

/// A candidate or existing link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// One end, as an index into [`Instance::stops`].
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// What passengers travel.
    pub length: f64,
    /// What they travel from `to` to `from`, where that is not `length`. Only a two-way link of a
    /// [directed](Instance::is_directed) instance can have one.
    pub back_length: Option<f64>,
    /// The cost as given. See [`Link::price`] for what the budget pays.
    pub cost: f64,
    /// Whether it exists already, so that every design has it.
    pub built: bool,
    /// The user's id for the link, if given.
    pub id: Option<String>,
    /// What people call it, such as the name of its street. Many links may share one.
    pub name: Option<String>,
    /// The name of its *project*, whose links are built together or not at all. An existing link has none.
    pub project: Option<String>,
    /// Whether it leads only from `from` to `to`. Only a [directed](Instance::is_directed) instance has such links.
    pub one_way: bool,
    /// What building it takes of each of [`Instance::resources`].
    pub(crate) resources: Vec<f64>,
    /// See [`Link::shape`].
    pub(crate) shape: Vec<Position>,
    /// Its row in [`Instance::attributes`], if it comes from a map.
    pub(crate) feature: Option<u32>,
    /// Whether it is only a part of that feature's line.
    #[serde(default)]
    pub(crate) is_piece: bool,
    pub(crate) opposite: Option<Box<OppositeRow>>,
    /// What it stands for, if it was made of a timetable.
    #[serde(default)]
    pub(crate) leg: Option<Leg>,
}

/// The row of the input that gave a link's way back, where each direction had one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct OppositeRow {
    pub id: Option<String>,
    pub feature: Option<u32>,
}

impl Link {
    /// A link that costs its length, for [`InstanceBuilder::petgraph`], which gives it its ends.
    pub fn of_length(length: f64) -> Self {
        Self {
            from: 0,
            to: 0,
            length,
            back_length: None,
            cost: length,
            built: false,
            id: None,
            name: None,
            project: None,
            one_way: false,
            resources: Vec::new(),
            shape: Vec::new(),
            feature: None,
            is_piece: false,
            opposite: None,
            leg: None,
        }
    }

    /// What passengers travel who enter it at its end `stop`.
    pub fn length_from(&self, stop: usize) -> f64 {
        self.back_length.filter(|_| stop == self.to).unwrap_or(self.length)
    }

    /// What the budget pays: the cost, or nothing for an existing link.
    pub fn price(&self) -> f64 {
        if self.built { 0.0 } else { self.cost }
    }

    pub(crate) fn is_in_project(&self) -> bool {
        self.project.is_some() && !self.built
    }

    /// Its own id, and that of its way back.
    pub(crate) fn ids(&self) -> impl Iterator<Item = &str> {
        self.id.iter().chain(self.opposite.iter().flat_map(|row| &row.id)).map(String::as_str)
    }

    /// What building it takes of each of [`Instance::resources`].
    pub fn resources(&self) -> &[f64] {
        &self.resources
    }

    /// The points of its line from `from` to `to`, in the coordinates of the stops. Empty if it has no line of its own.
    pub fn shape(&self) -> &[Position] {
        &self.shape
    }
}

/// The passengers of a pair of stops, which is unordered unless the instance is [directed](Instance::is_directed).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Demand {
    /// The stop of lower index; in a directed instance, the origin.
    pub from: usize,
    /// The other stop.
    pub to: usize,
    /// Both directions together; positive.
    pub amount: f64,
    /// The part of `amount` that was listed as going from `from` to `to`.
    pub forward: f64,
    /// What they travel at most, by going another way. If it is infinite, they need a route. Passengers between the same
    /// stops with different fallbacks are different pairs.
    #[serde(with = "infinite_as_null")]
    pub fallback: f64,
}

impl Demand {
    pub(crate) fn pair(&self) -> Pair {
        Pair::new(self.from, self.to, self.amount).with_fallback(self.fallback)
    }

    pub(crate) fn needs_route(&self) -> bool {
        self.fallback.is_infinite()
    }
}

/// Stops, candidate links and demand. Stops and links are numbered from 0 in the order given.
#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) title: Option<String>,
    pub(crate) units: Units,
    pub(crate) stops: Vec<Stop>,
    pub(crate) links: Vec<Link>,
    /// Sorted by `from`, then `to`.
    pub(crate) demand: Vec<Demand>,
    pub(crate) notices: Vec<String>,
    /// Whether positions are longitude and latitude.
    pub(crate) geographic: bool,
    /// The longitude and latitude of each stop, where the data set has them besides the positions. Otherwise empty.
    pub(crate) lon_lat: Vec<Option<Position>>,
    /// The system of the positions, where the files state one.
    pub(crate) crs: Option<Crs>,
    pub(crate) attributes: Attributes,
    /// The ids of the links that merging dropped, each with the link that stands for it.
    pub(crate) merged_link_ids: Vec<(String, usize)>,
    /// The links that merging has put in the place of one that is not their opposite direction.
    pub(crate) stand_ins: Vec<usize>,
    pub(crate) is_directed: bool,
    pub(crate) resources: Vec<String>,
    /// The multiple of their distances that pairs have been given as their fallback.
    pub(crate) fallback_multiple: Option<f64>,
    /// Whether each direction was given as a link of its own, and so the lines of a given pool are.
    pub(crate) was_directed: bool,
    /// The settings of a LinTim data set that gorg only hands on to those that it writes.
    pub(crate) lintim_settings: Vec<(String, String)>,
    /// Passengers per vehicle, where the data set states it.
    pub(crate) vehicle_capacity: Option<f64>,
    /// The minutes over which the demand is counted, where the data set states them.
    pub(crate) period_minutes: Option<f64>,
    /// Whether the lengths are times, in no other unit than minutes as far as the files say.
    pub(crate) has_minutes: bool,
    pub(crate) timetable: Option<Box<Timetable>>,
    pub(super) lookup: Lookup,
}

impl Instance {
    /// Starts an instance in memory.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// The folder's name, the generator specification, or what [`InstanceBuilder::name`] was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// All stops.
    pub fn stops(&self) -> &[Stop] {
        &self.stops
    }

    /// All candidate and existing links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The pairs with demand.
    pub fn demand(&self) -> &[Demand] {
        &self.demand
    }

    /// What reading assumed or left out, such as a link that another beats.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Whether the stops' positions are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        self.geographic
    }

    /// Whether demand belongs to ordered pairs. That is so if some link is one-way or has a length for each direction, or if
    /// it was asked for.
    pub fn is_directed(&self) -> bool {
        self.is_directed
    }

    /// The names of what links take besides money, such as land. A [`Rule`](crate::Rule) can limit them.
    pub fn resources(&self) -> &[String] {
        &self.resources
    }

    /// Refuses a directed instance, or one with fallbacks, for `what` knows neither.
    pub(crate) fn check_is_plain(&self, what: &str) -> Result<()> {
        self.check_is_undirected(what)?;
        self.check_has_no_fallbacks(what)
    }

    pub(crate) fn check_has_no_fallbacks(&self, what: &str) -> Result<()> {
        if self.has_fallbacks() {
            let remedy = format!("leave out {} and the column of fallbacks", option("fallback"));
            return Err(Error::invalid(format!(
                "{what} gives every passenger a route, and knows no fallback; {remedy}"
            )));
        }
        Ok(())
    }

    pub(crate) fn check_is_undirected(&self, what: &str) -> Result<()> {
        self.check_is_no_timetable(what)?;
        if self.is_directed {
            return Err(Error::invalid(format!(
                "{what} needs links that are the same both ways, and this instance is directed; read it with {}",
                option("two_way")
            )));
        }
        Ok(())
    }

    /// The building cost of all links.
    pub fn total_cost(&self) -> f64 {
        self.links.iter().map(Link::price).sum()
    }

    /// The cheapest design that connects whatever the network connects.
    ///
    /// It takes no account of projects, directions and closed stops, and so need not be feasible where there are some. But it
    /// takes no short cut through a zone's centroid: a closed stop with existing links of no length.
    pub fn minimum_spanning_tree(&self) -> Design {
        let weight = |link: &Link| if self.is_connector(link) { f64::INFINITY } else { link.price() };
        Design::with_links(self, self.spanning_forest(0..self.links.len(), |link| weight(&self.links[link])))
    }

    /// The same with such short cuts, so that no design that connects as much costs less.
    pub(crate) fn cheapest_forest(&self) -> Design {
        Design::with_links(self, self.spanning_forest(0..self.links.len(), |link| self.links[link].price()))
    }

    /// Whether `link` only attaches a zone's centroid.
    pub(super) fn is_connector(&self, link: &Link) -> bool {
        link.built && link.length == 0.0 && !(self.stops[link.from].pass_through && self.stops[link.to].pass_through)
    }

    /// The building cost of [`Instance::minimum_spanning_tree`].
    pub fn mst_cost(&self) -> f64 {
        self.building_cost(&self.minimum_spanning_tree())
    }

    /// The `links` of a minimum spanning forest under `weight`, lightest first. Ties go to the link listed first.
    pub(crate) fn spanning_forest(
        &self,
        links: impl IntoIterator<Item = usize>,
        weight: impl Fn(usize) -> f64,
    ) -> Vec<usize> {
        minimum_spanning_forest(self.stops.len(), links, |link| (self.links[link].from, self.links[link].to), weight)
    }

    /// Whether the instance has positions, and all could be longitude and latitude.
    pub(crate) fn lies_on_earth(&self) -> bool {
        let mut positions = self.stops.iter().flat_map(|stop| stop.position).peekable();
        positions.peek().is_some() && positions.all(Position::is_on_earth)
    }

    /// The demand between two stops of an undirected instance without fallbacks, in both directions together.
    pub(crate) fn demand_between(&self, one: usize, other: usize) -> f64 {
        let found = self.demand.binary_search_by_key(&(one.min(other), one.max(other)), |pair| (pair.from, pair.to));
        found.map_or(0.0, |index| self.demand[index].amount)
    }

    /// The links of `design` as adjacency lists, under the instance's link numbers.
    pub(crate) fn graph(&self, design: &Design) -> Graph {
        let ends = |index: usize| (index, self.links[index].from, self.links[index].to, self.links[index].length);
        let back_length = |link: usize, length: f64| {
            let link = &self.links[link];
            (!link.one_way).then(|| link.back_length.unwrap_or(length))
        };
        let (stops, links) = (self.stops.len(), design.links().map(ends));
        let graph = if self.is_directed {
            Graph::with_back_lengths(stops, links, back_length)
        } else {
            Graph::new(stops, links)
        };
        graph.with_closed_stops(self.closed_flags().to_vec())
    }

    /// The links that have a [`Link::back_length`]. The search sees each as two one-way links that are built together, and
    /// numbers the ways back after all links, in this order.
    pub(crate) fn links_with_back_length(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.links.len()).filter(|&link| self.links[link].back_length.is_some())
    }

    /// Which stops `design` joins by a route.
    pub(crate) fn components(&self, design: &Design) -> Components {
        if self.is_directed {
            return Components::of_directed(self.graph(design));
        }
        let ends = design.links().map(|link| (self.links[link].from, self.links[link].to));
        Components::new(self.stops.len(), self.closed_flags(), ends)
    }

    /// The connected parts of the whole network, in which closed stops connect like any other.
    pub(crate) fn connected_parts(&self) -> UnionFind<usize> {
        let mut components = UnionFind::new(self.stops.len());
        for link in 0..self.links.len() {
            components.union(self.links[link].from, self.links[link].to);
        }
        components
    }
}
