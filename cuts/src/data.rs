//! A problem as plain lists, which presolve rewrites and [`crate::Problem`] indexes.

use gorg_graph::{Components, DetourLimit, Graph, Pair, minimum_spanning_forest};
use petgraph::unionfind::UnionFind;

use crate::extension::Extension;
use crate::ids::Ids;
use crate::row::Row;

/// A link of the reduced problem.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// What passengers travel.
    pub length: f64,
    /// What the budget pays; 0 for a built link.
    pub cost: f64,
    /// Whether every design has it.
    pub built: bool,
    /// Whether it leads only from `from` to `to`.
    pub one_way: bool,
}

#[doc(hidden)]
impl Link {
    pub fn new(from: usize, to: usize, length: f64, cost: f64, built: bool) -> Self {
        Self { from, to, length, cost: if built { 0.0 } else { cost }, built, one_way: false }
    }

    pub fn with_one_way(self, one_way: bool) -> Self {
        Self { one_way, ..self }
    }

    /// Whether passengers can take it from its end `stop`.
    pub fn leaves(&self, stop: usize) -> bool {
        !self.one_way || self.from == stop
    }
}

/// What is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The sum of demand times distance or fallback, and the links' costs at their price.
    Routing,
    /// The sum of the links' costs. Such a problem has no pairs.
    Building,
}

/// Everything that defines a problem. A design is one flag per link.
#[derive(Clone, Debug, PartialEq)]
pub struct ProblemData {
    /// What is minimised.
    pub goal: Goal,
    /// Added to the objective, for what presolve has settled.
    pub offset: f64,
    /// What a unit of cost adds to the routing cost.
    pub price: f64,
    /// Whether links may be one-way. Pairs, connections and detour limits then lead from their first stop to their second.
    pub is_directed: bool,
    /// Stops are numbered from 0.
    pub stop_count: usize,
    /// Per stop, whether routes may only begin or end there. Empty if no stop is closed.
    pub is_closed: Vec<bool>,
    /// No link is a loop.
    pub links: Vec<Link>,
    /// No two without a fallback join the same stops.
    pub pairs: Vec<Pair>,
    /// Stops that a route must join, whether or not they have demand.
    pub must_connect: Vec<(usize, usize)>,
    /// Stops that must stay close.
    pub detours: Vec<DetourLimit>,
    /// Tolerance included; infinite for none.
    pub budget: f64,
    /// The rules and the limits on further resources.
    pub rows: Vec<Row>,
    /// Disjoint sets of two or more links that are built all together or not at all, each in rising order.
    pub bundles: Vec<Vec<usize>>,
    /// In a problem that is folded by symmetry, the sets of links that share one x; otherwise empty. Each is a union of
    /// bundles. Its cuts must hold for the designs that divide such a set too.
    pub orbits: Vec<Vec<usize>>,
    /// On an orb-web, each stop's ring, the centre's being 0; otherwise empty.
    pub ring_of: Vec<usize>,
    /// Which of the user's stops and links these are.
    pub ids: Ids,
}

impl ProblemData {
    /// A network with no conditions on it yet.
    pub fn new(goal: Goal, stop_count: usize, links: Vec<Link>) -> Self {
        Self {
            goal,
            offset: 0.0,
            price: 0.0,
            is_directed: false,
            stop_count,
            is_closed: Vec::new(),
            links,
            pairs: Vec::new(),
            must_connect: Vec::new(),
            detours: Vec::new(),
            budget: f64::INFINITY,
            rows: Vec::new(),
            bundles: Vec::new(),
            orbits: Vec::new(),
            ring_of: Vec::new(),
            ids: Ids::default(),
        }
    }

    /// The graph of the links for which `keep` holds.
    pub fn subgraph(&self, keep: impl Fn(usize) -> bool) -> Graph {
        let keep = &keep;
        let kept = self.links.iter().enumerate().filter(move |&(index, _)| keep(index));
        let kept = kept.map(|(index, link)| (index, link.from, link.to, link.length));
        let graph = if self.is_directed {
            Graph::with_one_way_links(self.stop_count, kept, |link| self.links[link].one_way)
        } else {
            Graph::new(self.stop_count, kept)
        };
        graph.with_closed_stops(self.is_closed.clone())
    }

    /// Whether the problem uses `extension`.
    pub fn has(&self, extension: Extension) -> bool {
        match extension {
            Extension::Directed => self.is_directed,
            Extension::Fallback => self.pairs.iter().any(|pair| pair.fallback.is_finite()),
            Extension::Price => self.price > 0.0,
            Extension::Rules => !self.rows.is_empty(),
        }
    }

    /// The ends of a pair in the order in which equal pairs have them.
    pub fn ordered(&self, from: usize, to: usize) -> (usize, usize) {
        if self.is_directed { (from, to) } else { (from.min(to), from.max(to)) }
    }

    /// What a unit of cost adds to the objective.
    pub fn weight_of_cost(&self) -> f64 {
        if self.goal == Goal::Building { 1.0 } else { self.price }
    }

    /// The greatest fallback that is finite, or 0.
    pub fn largest_fallback(&self) -> f64 {
        self.pairs.iter().map(|pair| pair.fallback).filter(|fallback| fallback.is_finite()).fold(0.0, f64::max)
    }

    /// No passenger of a feasible design travels farther.
    pub fn longest_trip(&self) -> f64 {
        self.links.iter().map(|link| link.length).sum::<f64>().max(self.largest_fallback())
    }

    /// Whether routes may only begin or end at `stop`.
    pub fn is_closed(&self, stop: usize) -> bool {
        self.is_closed.get(stop) == Some(&true)
    }

    /// Which stops the links for which `keep` holds join.
    pub fn components(&self, keep: impl Fn(usize) -> bool) -> Components {
        if self.is_directed {
            return Components::of_directed(self.subgraph(keep));
        }
        let kept = self.links.iter().enumerate().filter(|&(index, _)| keep(index));
        Components::new(self.stop_count, &self.is_closed, kept.map(|(_, link)| (link.from, link.to)))
    }

    /// Few pairs of stops, which a design joins exactly if it joins all pairs without a fallback and of `must_connect`.
    ///
    /// Routes can be chained at open stops. So open stops that must be joined need only a spanning forest of their
    /// pairs, and one of them can stand for the others in a pair with a closed stop. In a directed problem all pairs count.
    pub fn connections(&self) -> Vec<(usize, usize)> {
        let needing_route = || self.pairs.iter().filter(|pair| pair.fallback.is_infinite());
        let all = || needing_route().map(|pair| (pair.from, pair.to)).chain(self.must_connect.iter().copied());
        if self.is_directed {
            let mut all: Vec<_> = all().collect();
            all.sort_unstable();
            all.dedup();
            return all;
        }
        let is_open = |&(from, to): &(usize, usize)| !self.is_closed(from) && !self.is_closed(to);
        let mut joined = UnionFind::<usize>::new(self.stop_count);
        let among_open: Vec<_> = all().filter(is_open).filter(|&(from, to)| joined.union(from, to)).collect();
        if self.is_closed.is_empty() {
            return among_open;
        }
        let stand_in = joined.into_labeling();
        let ordered = |(from, to): (usize, usize)| (stand_in[from].min(stand_in[to]), stand_in[from].max(stand_in[to]));
        let mut others: Vec<_> = all().filter(|ends| !is_open(ends)).map(ordered).collect();
        others.sort_unstable();
        others.dedup();
        [among_open, others].concat()
    }

    /// The `links` of a minimum spanning forest under `weight`, lightest first. Ties go to the link listed first.
    pub fn spanning_forest(&self, links: impl IntoIterator<Item = usize>, weight: impl Fn(usize) -> f64) -> Vec<usize> {
        minimum_spanning_forest(self.stop_count, links, |link| (self.links[link].from, self.links[link].to), weight)
    }

    /// What `design` costs to build.
    pub fn cost(&self, design: &[bool]) -> f64 {
        self.links.iter().zip(design).filter(|&(_, &chosen)| chosen).fold(0.0, |sum, (link, _)| sum + link.cost)
    }
}
