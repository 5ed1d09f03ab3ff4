//! A problem as plain lists, which presolve rewrites and [`crate::Problem`] indexes.

use crate::forest::minimum_spanning_forest;
use crate::graph::Graph;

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
}

/// Two stops with demand between them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// The passengers in both directions together; positive.
    pub demand: f64,
}

/// Two stops that a design must join by a path of bounded length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetourLimit {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// The greatest distance allowed, tolerance included.
    pub limit: f64,
}

#[doc(hidden)]
impl Link {
    pub fn new(from: usize, to: usize, length: f64, cost: f64, built: bool) -> Self {
        Self { from, to, length, cost: if built { 0.0 } else { cost }, built }
    }
}

#[doc(hidden)]
impl Pair {
    pub fn new(from: usize, to: usize, demand: f64) -> Self {
        Self { from, to, demand }
    }
}

#[doc(hidden)]
impl DetourLimit {
    pub fn new(from: usize, to: usize, limit: f64) -> Self {
        Self { from, to, limit }
    }
}

/// What is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The sum of demand times distance.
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
    /// Stops are numbered from 0.
    pub stop_count: usize,
    /// No link is a loop.
    pub links: Vec<Link>,
    /// No two join the same stops.
    pub pairs: Vec<Pair>,
    /// Stops that must be connected, whether or not they have demand.
    pub must_connect: Vec<(usize, usize)>,
    /// Stops that must stay close.
    pub detours: Vec<DetourLimit>,
    /// Tolerance included; infinite for none.
    pub budget: f64,
    /// Disjoint sets of links that are built all together or not at all.
    pub bundles: Vec<Vec<usize>>,
    /// On an orb-web, each stop's ring, the centre's being 0; otherwise empty.
    pub ring_of: Vec<usize>,
}

impl ProblemData {
    /// A network with no conditions on it yet.
    pub fn new(goal: Goal, stop_count: usize, links: Vec<Link>) -> Self {
        Self {
            goal,
            offset: 0.0,
            stop_count,
            links,
            pairs: Vec::new(),
            must_connect: Vec::new(),
            detours: Vec::new(),
            budget: f64::INFINITY,
            bundles: Vec::new(),
            ring_of: Vec::new(),
        }
    }

    /// The graph of the links for which `keep` holds.
    pub fn subgraph(&self, keep: impl Fn(usize) -> bool) -> Graph {
        let keep = &keep;
        let kept = self.links.iter().enumerate().filter(move |&(index, _)| keep(index));
        Graph::new(self.stop_count, kept.map(|(index, link)| (index, link.from, link.to, link.length)))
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
