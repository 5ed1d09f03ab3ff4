//! Puts passengers on their routes, and counts them on each link.

use fearless_simd::{Level, Simd, dispatch};

use crate::graph::Graph;
use crate::grid::{Grid, Rounding};
use crate::hierarchy::{ArcLoads, ContractionOrder, Hierarchy, HierarchySearch};
use crate::lanes::{LANES, Length};
use crate::progress::Phase;
use crate::router::{Trips, padded};

/// Puts the passengers of trips on the links of one graph.
pub struct Loader<'a, T> {
    pub(crate) graph: &'a Graph,
    hierarchy: Hierarchy<T>,
    rounding: Rounding,
    link_count: usize,
}

/// One link of a tree of routes, from `stop` towards the source.
#[derive(Clone, Copy)]
pub(crate) struct TreeLink {
    pub stop: usize,
    pub parent: usize,
    pub link: usize,
    /// The source's passengers on it.
    pub load: f64,
}

impl<'a> Loader<'a, f64> {
    /// The links of `graph` have numbers below `link_count`.
    pub fn new(graph: &'a Graph, link_count: usize) -> Self {
        Self::on_grid(graph, &ContractionOrder::new(graph), &Grid::new(graph, link_count))
    }
}

impl<'a, T: Length> Loader<'a, T> {
    /// For paths that are shortest on `grid`. `order` is that of `graph` or of a graph that contains it.
    pub fn on_grid(graph: &'a Graph, order: &ContractionOrder, grid: &Grid<T>) -> Self {
        // Walking back from a target needs positive lengths to end.
        let rounding = grid.rounding();
        let hierarchy = Hierarchy::new(order, graph, |arc| rounding.positive(arc.length()));
        Self { graph, hierarchy, rounding, link_count: grid.lengths.len() }
    }

    pub(crate) fn link_count(&self) -> usize {
        self.link_count
    }

    /// The passengers on each link if every pair takes one shortest path from its first stop to its second: those
    /// towards the link's end of higher number, and those towards the other.
    pub fn loads(&self, trips: &Trips) -> Vec<[f64; 2]> {
        let hierarchy = &self.hierarchy;
        let on_arcs = if let Some(hubs) = trips.hubs(hierarchy) {
            let demand: Vec<f64> = trips.trips.iter().map(|trip| trip.demand).collect();
            dispatch!(Level::new(), simd => hubs.loads(simd, &hubs.routes(simd, trips.ends()), &demand))
        } else if hierarchy.has_core() {
            return self.loads_by_trees(trips);
        } else {
            let trips_from = |source: usize| trips.from(source).iter().map(|trip| (trip.to as usize, trip.demand));
            let parts = trips.in_parts(self.graph, |sources, phase| {
                dispatch!(Level::new(), simd => ArcLoads::of_sources(simd, hierarchy, sources, trips_from, phase))
            });
            parts.into_iter().reduce(ArcLoads::plus).unwrap_or_else(|| ArcLoads::none(hierarchy))
        };
        on_arcs.on_links(hierarchy, self.graph, self.rounding, self.link_count)
    }

    fn loads_by_trees(&self, trips: &Trips) -> Vec<[f64; 2]> {
        let no_loads = || vec![[0.0; 2]; self.link_count()];
        let load = |sources: &[usize], phase: &Phase| {
            let mut loads = no_loads();
            self.visit_trees(trips, sources, phase, &|| false, |_, tree| {
                for &TreeLink { stop, parent, link, load } in tree {
                    loads[link][usize::from(stop < parent)] += load;
                }
            });
            loads
        };
        let mut parts = trips.in_parts(self.graph, load).into_iter();
        let mut loads = parts.next().unwrap_or_else(no_loads);
        for part in parts {
            loads.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(sum, load)| *sum += load);
        }
        loads
    }

    /// Shows `visit` each of `sources` with the tree of its routes, in which a link comes after the one above it.
    pub(crate) fn visit_trees(
        &self,
        trips: &Trips,
        sources: &[usize],
        phase: &Phase,
        should_stop: &dyn Fn() -> bool,
        mut visit: impl FnMut(usize, &[TreeLink]),
    ) {
        let stops = self.graph.stop_count();
        let mut tree = Tree {
            loader: self,
            search: HierarchySearch::new(&self.hierarchy),
            in_tree_of: vec![usize::MAX; stops],
            passengers: vec![0.0; stops],
            links: Vec::new(),
        };
        dispatch!(Level::new(), simd => {
            for sources in self.hierarchy.by_nearness(sources).chunks(LANES).take_while(|_| !should_stop()) {
                phase.advance(sources.len());
                tree.search.start(simd, &padded(sources));
                for (lane, &source) in sources.iter().enumerate() {
                    tree.grow(simd, trips, source, lane);
                    visit(source, &tree.links);
                }
            }
        });
    }
}

/// The routes of one source at a time.
struct Tree<'a, T> {
    loader: &'a Loader<'a, T>,
    search: HierarchySearch<'a, T>,
    /// Per stop, the last source whose tree reached it.
    in_tree_of: Vec<usize>,
    passengers: Vec<f64>,
    links: Vec<TreeLink>,
}

impl<T: Length> Tree<'_, T> {
    /// Walks back from each target until it meets the tree. The search has `source` in `lane`.
    #[inline(always)]
    fn grow<S: Simd>(&mut self, simd: S, trips: &Trips, source: usize, lane: usize) {
        let Self { loader: Loader { graph, rounding, .. }, search, in_tree_of, passengers, links } = self;
        links.clear();
        in_tree_of[source] = source;
        for trip in trips.from(source) {
            let mut stop = trip.to as usize;
            let mut distance = search.distances(simd, stop)[lane];
            if distance >= T::FAR {
                continue;
            }
            passengers[stop] += trip.demand;
            let branch = links.len();
            while std::mem::replace(&mut in_tree_of[stop], source) != source {
                for arc in
                    graph.arcs_into(stop).iter().filter(|arc| !graph.is_closed(arc.head()) || arc.head() == source)
                {
                    let before = search.distances(simd, arc.head())[lane];
                    if before + rounding.positive::<T>(arc.length()) == distance {
                        links.push(TreeLink { stop, parent: arc.head(), link: arc.link(), load: 0.0 });
                        stop = arc.head();
                        distance = before;
                        break;
                    }
                }
            }
            links[branch..].reverse();
        }
        for link in links.iter_mut().rev() {
            link.load = std::mem::take(&mut passengers[link.stop]);
            passengers[link.parent] += link.load;
        }
        passengers[source] = 0.0;
    }
}
