//! Which stops a set of links joins by a route, that is, by a path that passes no closed stop.

use petgraph::unionfind::UnionFind;

use crate::graph::Graph;
use crate::reachability::Reachability;

/// Answers whether a route leads from one stop to another.
#[derive(Clone, Debug)]
pub enum Components {
    /// All links are two-way.
    Undirected(OpenComponents),
    /// Some may be one-way.
    Directed(Box<Reachability>),
}

impl Components {
    /// `is_closed` has a flag for each stop, or is empty. `links` are two-way, and given by their ends.
    pub fn new(stop_count: usize, is_closed: &[bool], links: impl Iterator<Item = (usize, usize)>) -> Self {
        Self::Undirected(OpenComponents::new(stop_count, is_closed, links))
    }

    /// For a graph that may have one-way links.
    pub fn of_directed(graph: Graph) -> Self {
        Self::Directed(Box::new(Reachability::new(graph)))
    }

    /// Whether a route leads from `from` to `to`.
    #[inline]
    pub fn joins(&self, from: usize, to: usize) -> bool {
        match self {
            Self::Undirected(components) => components.joins(from, to),
            Self::Directed(reachability) => reachability.leads(from, to),
        }
    }
}

/// The components of the open stops, and those that each closed stop touches.
///
/// Being joined is not transitive: a closed stop may be joined to two stops that are not joined to each other.
#[derive(Clone, Debug)]
pub struct OpenComponents {
    /// Per stop. A closed stop is a component of its own.
    component: Vec<usize>,
    /// Per stop, the components at the other ends of its links if it is closed, in rising order.
    touched: Vec<Vec<usize>>,
    is_closed: Vec<bool>,
}

impl OpenComponents {
    fn new(stop_count: usize, is_closed: &[bool], links: impl Iterator<Item = (usize, usize)>) -> Self {
        let closed = |stop: usize| is_closed.get(stop) == Some(&true);
        let mut open = UnionFind::<usize>::new(stop_count);
        let mut connectors = Vec::new();
        for (from, to) in links {
            if closed(from) || closed(to) {
                connectors.extend([(from, to), (to, from)].into_iter().filter(|&(stop, _)| closed(stop)));
            } else {
                open.union(from, to);
            }
        }
        crate::effort::add(stop_count);
        let component = open.into_labeling();
        let mut touched = vec![Vec::new(); is_closed.len()];
        for (stop, other) in connectors {
            touched[stop].push(component[other]);
        }
        for components in &mut touched {
            components.sort_unstable();
            components.dedup();
        }
        Self { component, touched, is_closed: is_closed.to_vec() }
    }

    fn joins(&self, one: usize, other: usize) -> bool {
        let touches = |stop: usize, component: usize| {
            self.touched.get(stop).is_some_and(|touched| touched.binary_search(&component).is_ok())
        };
        let leads_on = |&component: &usize| !self.is_closed[component] && touches(other, component);
        self.component[one] == self.component[other]
            || touches(one, self.component[other])
            || touches(other, self.component[one])
            || self.touched.get(one).is_some_and(|touched| touched.iter().any(leads_on))
    }
}
