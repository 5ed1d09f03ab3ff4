//! The problem as cut families see it: presolved, with dense indices.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use gorg_graph::{
    ContractionOrder, DetourLimit, DistanceTable, Graph, Grid, Loader, Pair, Traversals, Trips, compensated_sum,
    distances_of_near_pairs, path_length_limit,
};
use petgraph::unionfind::UnionFind;

use crate::bundles::Bundles;
use crate::data::{Link, ProblemData};
use crate::extension::Extension;
use crate::groups::{Grouping, group_pairs};
use crate::orientation::Orientation;
use crate::rows::Rows;
use crate::tolerance;

static PROBLEMS: AtomicU64 = AtomicU64::new(0);

/// A presolved problem. Its stops and links are not the instance's: they are renumbered, and some are gone.
///
/// Lengths, costs and demands keep the instance's units.
#[derive(Debug)]
pub struct Problem {
    data: ProblemData,
    graph: Graph,
    /// `None` unless it differs from `graph`.
    undirected_graph: Option<Graph>,
    bundles: Bundles,
    rows: Rows,
    has_fallbacks: bool,
    connections: Vec<(usize, usize)>,
    distances: OnceLock<DistanceTable>,
    order: OnceLock<ContractionOrder>,
    trips: OnceLock<Trips>,
    pair_distances: OnceLock<Vec<f64>>,
    least_routing_cost: OnceLock<f64>,
    has_network: OnceLock<bool>,
    longest_useful_path: OnceLock<f64>,
    /// Unlike the other two, it need not reach the fallbacks.
    loading_grid: OnceLock<Grid<i32>>,
    coarse_grid: OnceLock<Grid<i32>>,
    fine_grid: OnceLock<Grid<f64>>,
    groups: Vec<Range<usize>>,
    orientation: Option<Orientation>,
    terminal_component: Vec<Option<usize>>,
    is_terminal: Vec<bool>,
    has_tree: Vec<bool>,
    serial: u64,
    terminal_count: usize,
    connects_all: bool,
    forces_tree: bool,
}

impl Problem {
    /// The number of stops.
    pub fn stop_count(&self) -> usize {
        self.data.stop_count
    }

    /// All links. A link's index is that of its LP variable x.
    pub fn links(&self) -> &[Link] {
        &self.data.links
    }

    /// The user's id of `stop`. Where presolve has merged stops, it is that of one of them.
    ///
    /// `None` in a problem that is not the user's: those of the checker, and the parts that some heuristics solve.
    pub fn stop_id(&self, stop: usize) -> Option<&str> {
        self.data.ids.stop_id(stop)
    }

    /// The user's id of `link`, if it has one.
    pub fn link_id(&self, link: usize) -> Option<&str> {
        self.data.ids.link_id(link)
    }

    /// The index in the instance of the stop that [`Problem::stop_id`] names.
    pub fn instance_stop(&self, stop: usize) -> Option<usize> {
        self.data.ids.stop(stop)
    }

    /// The index of `link` in the instance. A link that stands for a path has that of one link on it, or none if the
    /// path exists already.
    pub fn instance_link(&self, link: usize) -> Option<usize> {
        self.data.ids.link(link)
    }

    /// The pairs with demand, group by group.
    pub fn pairs(&self) -> &[Pair] {
        &self.data.pairs
    }

    /// The groups of pairs, as ranges of [`Problem::pairs`]. A group's index is that of its LP variable θ.
    ///
    /// θ is the group's *excess*: the mean, weighted by demand, of how much farther apart its pairs are
    /// in the design than in the whole graph. A distance counts only up to its pair's fallback.
    pub fn groups(&self) -> &[Range<usize>] {
        &self.groups
    }

    /// The most that a design may cost, tolerance included; infinite if there is no budget.
    pub fn budget(&self) -> f64 {
        self.data.budget
    }

    /// The stops that a design must keep close.
    pub fn detour_limits(&self) -> &[DetourLimit] {
        &self.data.detours
    }

    /// All links as adjacency lists.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The same with one-way links made two-way, so that the arcs of a stop are all its links.
    pub fn undirected_graph(&self) -> &Graph {
        self.undirected_graph.as_ref().unwrap_or(&self.graph)
    }

    /// Whether the problem uses `extension`.
    pub fn has(&self, extension: Extension) -> bool {
        if extension == Extension::Fallback { self.has_fallbacks } else { self.data.has(extension) }
    }

    /// The links that are built together with `link` or not at all, itself included: its project, or in a design that
    /// must be symmetric its images. They share one LP variable.
    pub fn bundle(&self, link: usize) -> &[usize] {
        self.bundles.of(link)
    }

    /// The distance of each of [`Problem::pairs`] in the whole graph, or its fallback if that is less. It is computed
    /// on first use.
    pub fn pair_distances(&self) -> &[f64] {
        self.pair_distances.get_or_init(|| self.trip_lengths(&self.graph, Some(self.order())))
    }

    /// The distances between all stops in the whole graph, computed on first use.
    ///
    /// The table takes 800 MB at 10,000 stops. [`Problem::pair_distances`] needs none.
    pub fn distances(&self) -> &DistanceTable {
        self.distances.get_or_init(|| DistanceTable::new(&self.graph))
    }

    /// The terminal component of `stop`: a set of two or more stops that every feasible design connects, named after
    /// one of them. `None` for a stop that a design may leave out. The connecting paths may pass closed stops, and
    /// run against one-way links.
    pub fn community(&self, stop: usize) -> Option<usize> {
        self.terminal_component[stop]
    }

    /// Whether the tree relaxation has a tree of routes from `stop`. A stop with demand has one, but in a directed problem
    /// only an origin.
    pub fn has_tree(&self, stop: usize) -> bool {
        self.has_tree.get(stop) == Some(&true)
    }

    /// A number that no other problem of this process has, under which a [`Callback`](crate::Callback) can keep its work.
    pub fn serial(&self) -> u64 {
        self.serial
    }

    /// Whether every feasible design connects all stops.
    pub fn connects_all(&self) -> bool {
        self.connects_all
    }

    /// Whether every feasible design is a spanning tree.
    pub fn forces_tree(&self) -> bool {
        self.forces_tree
    }
}

#[doc(hidden)]
impl Problem {
    /// Indexes `data`, with each pair in a group of its own.
    pub fn new(data: ProblemData) -> Self {
        let connections = data.connections();
        let terminal_component = terminal_components(&data, &connections);
        let connects_all = terminal_component.iter().all(|&label| label.is_some() && label == terminal_component[0]);
        let mut has_demand = vec![false; data.stop_count];
        let mut has_tree = has_demand.clone();
        for pair in &data.pairs {
            (has_demand[pair.from], has_demand[pair.to]) = (true, true);
            has_tree[pair.from] = true;
            has_tree[pair.to] |= !data.is_directed;
        }
        let mut is_terminal = has_demand.clone();
        for &(from, to) in &connections {
            (is_terminal[from], is_terminal[to]) = (true, true);
        }
        let (graph, bundles) = (data.subgraph(|_| true), Bundles::new(&data));
        Self {
            is_terminal,
            has_tree,
            serial: PROBLEMS.fetch_add(1, Ordering::Relaxed),
            terminal_count: has_demand.into_iter().filter(|&has_demand| has_demand).count(),
            undirected_graph: graph.is_directed().then(|| graph.undirected().into_owned()),
            graph,
            rows: Rows::new(&data.rows, &bundles, data.links.len()),
            bundles,
            has_fallbacks: data.has(Extension::Fallback),
            connections,
            distances: OnceLock::new(),
            order: OnceLock::new(),
            trips: OnceLock::new(),
            pair_distances: OnceLock::new(),
            least_routing_cost: OnceLock::new(),
            has_network: OnceLock::new(),
            longest_useful_path: OnceLock::new(),
            loading_grid: OnceLock::new(),
            coarse_grid: OnceLock::new(),
            fine_grid: OnceLock::new(),
            groups: (0..data.pairs.len()).map(|pair| pair..pair + 1).collect(),
            orientation: None,
            forces_tree: connects_all && cheapest_with_cycle(&data) > data.budget,
            connects_all,
            terminal_component,
            data,
        }
    }

    /// Has all searches do without a contraction hierarchy. It must come before the first one.
    pub fn forgo_hierarchy(&mut self) {
        self.order = ContractionOrder::flat(&self.graph).into();
    }

    /// Reorders the pairs into groups, each of which holds at most `size` pairs of mean weight.
    ///
    /// Real demand is skewed, and a heavy pair loses more by sharing a θ. So a pair weighs the root of its travel.
    pub fn group_pairs(&mut self, size: f64) {
        if self.data.pairs.is_empty() {
            return;
        }
        let distances = self.pair_distances();
        let weight =
            |(pair, distance): (&Pair, &f64)| if distance.is_finite() { (pair.demand * distance).sqrt() } else { 0.0 };
        let weights: Vec<f64> = self.pairs().iter().zip(distances).map(weight).collect();
        let max_weight = size * weights.iter().sum::<f64>() / weights.len() as f64;
        let Grouping { pairs, groups } = group_pairs(&self.data, self.undirected_graph(), &weights, max_weight);
        self.pair_distances = pairs.iter().map(|&(_, old)| distances[old]).collect::<Vec<_>>().into();
        self.data.pairs = pairs.into_iter().map(|(pair, _)| pair).collect();
        self.trips = OnceLock::new();
        self.groups = groups;
    }

    /// Gives the LP the variables of an [`Orientation`], unless the built links leave nothing for it to reach.
    pub fn orient(&mut self) {
        self.orientation = Orientation::new(&self.data, &self.connections);
    }

    pub fn orientation(&self) -> Option<&Orientation> {
        self.orientation.as_ref()
    }

    pub fn data(&self) -> &ProblemData {
        &self.data
    }

    pub fn bundles(&self) -> &Bundles {
        &self.bundles
    }

    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The bundles and single links that are not built yet.
    pub fn decision_count(&self) -> usize {
        self.bundles.firsts().filter(|&link| !self.links()[link].built).count()
    }

    /// Whether `stop` has demand, or a route must join it to another. Unlike in [`Problem::community`], built links do not count.
    pub fn is_terminal(&self, stop: usize) -> bool {
        self.is_terminal[stop]
    }

    /// 1 if every stop has demand.
    pub fn stops_per_terminal(&self) -> f64 {
        self.stop_count() as f64 / self.terminal_count.max(1) as f64
    }

    /// See [`ProblemData::connections`].
    pub fn connections(&self) -> &[(usize, usize)] {
        &self.connections
    }

    /// The objective of `design` by shortest paths, or `None` if it is infeasible.
    pub fn evaluate(&self, design: &[bool]) -> Option<f64> {
        let cost = self.data.cost(design);
        let is_undivided = |bundle: &Vec<usize>| bundle.iter().all(|&link| design[link] == design[bundle[0]]);
        let has_built = self.links().iter().zip(design).all(|(link, &chosen)| chosen || !link.built);
        let keeps_bundles = self.data.bundles.iter().chain(&self.data.orbits).all(is_undivided);
        if cost > self.budget() || !has_built || !keeps_bundles || !self.rows.hold(design) {
            return None;
        }
        self.objective(design)
    }

    /// The objective of any set of links, whatever it costs; `None` if it lacks a route or breaks a detour limit.
    pub fn objective(&self, design: &[bool]) -> Option<f64> {
        if !self.connects(design) {
            return None;
        }
        let graph = self.data.subgraph(|link| design[link]);
        let detours = &self.data.detours;
        if !detours.is_empty()
            && distances_of_near_pairs(&graph, detours)
                .iter()
                .zip(detours)
                .any(|(&distance, detour)| distance > detour.limit)
        {
            return None;
        }
        let travel = if self.pairs().is_empty() { 0.0 } else { self.trips().routing_cost(&graph, Some(self.order())) };
        Some(self.data.offset + travel + self.data.weight_of_cost() * self.data.cost(design))
    }

    /// The objective if all links were built, and had no price.
    pub fn least_routing_cost(&self) -> f64 {
        let travel = || self.pairs().iter().zip(self.pair_distances()).map(|(pair, distance)| pair.demand * distance);
        *self.least_routing_cost.get_or_init(|| self.data.offset + compensated_sum(travel()))
    }

    /// The passengers on each link of `design`, if every pair takes one path that is shortest up to rounding.
    pub fn loads(&self, design: &[bool]) -> Vec<f64> {
        let graph = self.data.subgraph(|link| design[link]);
        self.load(&graph, &self.trips_on_routes(&graph).0)
    }

    /// Per link of `design`, how much more its passengers would travel if they all took their fallbacks.
    pub fn losses_to_fallbacks(&self, design: &[bool]) -> Vec<f64> {
        let graph = self.data.subgraph(|link| design[link]);
        let longest_trip = self.data.longest_trip();
        let distances = self.trips().distances(&graph, Some(self.order()));
        let served = self.pairs().iter().zip(&distances).filter(|&(pair, &distance)| pair.takes_route(distance));
        let loss = |(pair, distance): (&Pair, &f64)| {
            pair.with_demand(pair.demand * (pair.fallback.min(longest_trip) - distance).max(0.0))
        };
        self.load(&graph, &Trips::new(self.stop_count(), served.map(loss)))
    }

    /// The demand that the routes in `design` bring to each of `subareas`, and about the objective of `design`. See
    /// [`Loader::traversals`].
    pub fn traversals(
        &self,
        design: &[bool],
        subareas: &[&[usize]],
        threads: usize,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<(Traversals, f64)> {
        let data = &self.data;
        let graph = data.subgraph(|link| design[link]);
        let (trips, by_fallbacks) = self.trips_on_routes(&graph);
        let loader = self.loader(&graph);
        let routed = loader.traversals(&trips, subareas, threads, data.is_directed, should_stop)?;
        let on_routes: f64 = data.links.iter().zip(&routed.loads).map(|(link, load)| link.length * load).sum();
        Some((routed, data.offset + on_routes + by_fallbacks + data.price * data.cost(design)))
    }

    /// The value of each group's θ in a feasible `design`.
    pub fn excess(&self, design: &[bool]) -> Vec<f64> {
        if self.groups.is_empty() {
            return Vec::new();
        }
        let chosen = self.trip_lengths(&self.data.subgraph(|link| design[link]), None);
        let extra = |pair: usize| self.pairs()[pair].demand * (chosen[pair] - self.pair_distances()[pair]);
        let mean = |group: usize| self.groups[group].clone().map(extra).sum::<f64>() / self.group_demand(group);
        (0..self.groups.len()).map(mean).collect()
    }

    pub fn group(&self, group: usize) -> &[Pair] {
        &self.data.pairs[self.groups[group].clone()]
    }

    pub fn group_demand(&self, group: usize) -> f64 {
        self.group(group).iter().map(|pair| pair.demand).sum()
    }

    /// The design that builds nothing new.
    pub fn built_links(&self) -> Vec<bool> {
        self.links().iter().map(|link| link.built).collect()
    }

    /// Whether the built links alone give every pair a route.
    pub fn has_network(&self) -> bool {
        *self.has_network.get_or_init(|| {
            let components = self.data.components(|link| self.links()[link].built);
            self.pairs().iter().all(|pair| components.joins(pair.from, pair.to))
        })
    }

    /// Whether `design` has a route between all stops that need one.
    pub fn connects(&self, design: &[bool]) -> bool {
        self.connections.is_empty() || {
            let components = self.data.components(|link| design[link]);
            self.connections.iter().all(|&(from, to)| components.joins(from, to))
        }
    }
}

impl Problem {
    pub(crate) fn order(&self) -> &ContractionOrder {
        self.order.get_or_init(|| ContractionOrder::new(&self.graph))
    }

    pub(crate) fn coarse_grid(&self) -> &Grid<i32> {
        self.coarse_grid.get_or_init(|| Grid::up_to(&self.graph, self.links().len(), self.longest_useful_path()))
    }

    pub(crate) fn fine_grid(&self) -> &Grid<f64> {
        self.fine_grid.get_or_init(|| Grid::up_to(&self.graph, self.links().len(), self.longest_useful_path()))
    }

    /// No flow needs a longer path or fallback. The built links take any flow, so where they serve everyone, that is
    /// today's longest trip. On a large map it is far shorter than the longest path, and so allows a finer grid.
    fn longest_useful_path(&self) -> f64 {
        *self.longest_useful_path.get_or_init(|| {
            if self.connects(&self.built_links()) {
                let today = self.data.subgraph(|link| self.links()[link].built);
                self.trip_lengths(&today, Some(self.order())).into_iter().fold(0.0, f64::max)
            } else {
                path_length_limit(&self.graph, self.links().len()).max(self.data.largest_fallback())
            }
        })
    }

    /// What the passengers of each pair travel in `graph`, by their route or their fallback.
    fn trip_lengths(&self, graph: &Graph, order: Option<&ContractionOrder>) -> Vec<f64> {
        let mut distances = self.trips().distances(graph, order);
        distances.iter_mut().zip(self.pairs()).for_each(|(distance, pair)| *distance = distance.min(pair.fallback));
        distances
    }

    /// The trips that take a route in `graph`, and what the others travel by their fallbacks.
    fn trips_on_routes(&self, graph: &Graph) -> (Cow<'_, Trips>, f64) {
        if !self.has_fallbacks {
            return (Cow::Borrowed(self.trips()), 0.0);
        }
        let routed = self.pairs().iter().zip(self.trips().distances(graph, Some(self.order())));
        let (served, others): (Vec<_>, Vec<_>) = routed.partition(|&(pair, distance)| pair.takes_route(distance));
        let trips = Trips::new(self.stop_count(), served.iter().map(|&(pair, _)| *pair));
        (Cow::Owned(trips), others.iter().map(|(pair, _)| pair.demand * pair.fallback).sum())
    }

    fn loader<'a>(&self, graph: &'a Graph) -> Loader<'a, i32> {
        Loader::on_grid(
            graph,
            self.order(),
            self.loading_grid.get_or_init(|| Grid::new(&self.graph, self.links().len())),
        )
    }

    fn load(&self, graph: &Graph, trips: &Trips) -> Vec<f64> {
        let loads = self.loader(graph).loads(trips);
        loads.into_iter().map(|[upwards, downwards]| upwards + downwards).collect()
    }

    fn trips(&self) -> &Trips {
        self.trips.get_or_init(|| Trips::new(self.stop_count(), self.pairs().iter().copied()))
    }
}

fn terminal_components(data: &ProblemData, connections: &[(usize, usize)]) -> Vec<Option<usize>> {
    let built = data.links.iter().filter(|link| link.built).map(|link| (link.from, link.to));
    let mut parts = UnionFind::<usize>::new(data.stop_count);
    let mut is_tied = vec![false; data.stop_count];
    for (from, to) in connections.iter().copied().chain(built).filter(|(from, to)| from != to) {
        parts.union(from, to);
        is_tied[from] = true;
        is_tied[to] = true;
    }
    (0..data.stop_count).map(|stop| is_tied[stop].then(|| parts.find_mut(stop))).collect()
}

/// The least cost of a connected spanning design that is no tree.
///
/// Such designs contain the bases of the matroid of spanning trees plus one link, on which the greedy choice is
/// a minimum spanning tree and the cheapest link outside it.
fn cheapest_with_cycle(data: &ProblemData) -> f64 {
    let cost = |link: usize| data.links[link].cost;
    let mut is_outside = vec![true; data.links.len()];
    let mut tree_cost = 0.0;
    for link in data.spanning_forest(0..data.links.len(), cost) {
        is_outside[link] = false;
        tree_cost += cost(link);
    }
    let extra = (0..data.links.len()).filter(|&link| is_outside[link]).map(cost).fold(f64::INFINITY, f64::min);
    (tree_cost + extra) * (1.0 - tolerance::SUM)
}
