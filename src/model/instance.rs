//! A network with its demand.

use gorg_cuts::Graph;
use petgraph::unionfind::UnionFind;

use super::{Design, InstanceBuilder};

/// Where a stop lies. Geographic positions have the longitude as `x` and the latitude as `y`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// Eastwards.
    pub x: f64,
    /// Northwards.
    pub y: f64,
}

/// A stop, as the user named it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// Unique within the instance.
    pub id: String,
    /// A name for people, if it differs from the id.
    pub name: Option<String>,
    /// Its coordinates, if given.
    pub position: Option<Position>,
}

/// An undirected candidate link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// One end, as an index into [`Instance::stops`].
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// What passengers travel.
    pub length: f64,
    /// The cost as given. See [`Link::price`] for what the budget pays.
    pub cost: f64,
    /// Whether it exists already, so that every design has it.
    pub built: bool,
    /// The user's id for the link, if given.
    pub id: Option<String>,
}

impl Link {
    /// What the budget pays: the cost, or nothing for a built link.
    pub fn price(&self) -> f64 {
        if self.built { 0.0 } else { self.cost }
    }
}

/// The passengers of an unordered pair of stops.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// The stop of lower index.
    pub from: usize,
    /// The stop of higher index.
    pub to: usize,
    /// Both directions together; positive.
    pub amount: f64,
    /// The part of `amount` that was listed as going from `from` to `to`.
    pub forward: f64,
}

/// Stops, candidate links and demand. Stops and links are numbered from 0 in the order given.
#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) stops: Vec<Stop>,
    pub(crate) links: Vec<Link>,
    /// Sorted by `from`, then `to`.
    pub(crate) demand: Vec<Demand>,
    pub(crate) notices: Vec<String>,
    /// Whether positions are longitude and latitude.
    pub(crate) geographic: bool,
    /// Passengers per vehicle, where the data set states it.
    pub(crate) vehicle_capacity: Option<f64>,
}

impl Instance {
    /// Starts an instance in memory.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// The folder's name or the generator specification; empty for an instance built in memory.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// All stops.
    pub fn stops(&self) -> &[Stop] {
        &self.stops
    }

    /// All candidate and built links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The pairs with demand.
    pub fn demand(&self) -> &[Demand] {
        &self.demand
    }

    /// What reading changed about the data's meaning, such as one-way links made two-way.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The building cost of all links.
    pub fn total_cost(&self) -> f64 {
        self.links.iter().map(Link::price).sum()
    }

    /// The cheapest design that connects whatever the network connects.
    pub fn minimum_spanning_tree(&self) -> Design {
        let mut order: Vec<usize> = (0..self.links.len()).collect();
        order.sort_by(|&a, &b| self.links[a].price().total_cmp(&self.links[b].price()));
        let mut parts = UnionFind::<usize>::new(self.stops.len());
        order.retain(|&link| parts.union(self.links[link].from, self.links[link].to));
        Design::with_links(self, order)
    }

    /// The building cost of [`Instance::minimum_spanning_tree`].
    pub fn mst_cost(&self) -> f64 {
        self.building_cost(&self.minimum_spanning_tree())
    }

    /// The links of `design` as adjacency lists, under the instance's link numbers.
    pub(crate) fn graph(&self, design: &Design) -> Graph {
        let ends = |index: usize| (index, self.links[index].from, self.links[index].to, self.links[index].length);
        Graph::new(self.stops.len(), design.links().map(ends))
    }

    /// Which stops `design` connects.
    pub(crate) fn parts(&self, design: &Design) -> UnionFind<usize> {
        let mut parts = UnionFind::new(self.stops.len());
        for link in design.links() {
            parts.union(self.links[link].from, self.links[link].to);
        }
        parts
    }
}
