//! The potentials and prices of up to sixteen pairs: finds their corridor, and solves their flows within it.

use fearless_simd::{Level, Simd, dispatch};
use gorg_graph::{Grid, Hierarchy, LANES, Lanes, Length};

use super::corridor::{Batch, Corridor};
use super::flow::{Edge, Flows, Request, Ways};
use crate::{Graph, Point};

/// A corridor that was too narrow grows by this factor, and to at least this share of its pair's distance.
const WIDENING: f64 = 2.0;
const MIN_WIDTH: f64 = 0.05;
/// After so many widenings it takes the whole graph, since the flow may not fit at all.
const MAX_WIDENINGS: usize = 4;
/// A corridor with too many stops shrinks by this factor. The shortest paths alone may have more, so it does that only
/// so often.
const NARROWING: f64 = 3.0;
const MAX_NARROWINGS: usize = 4;

/// Finding a stop of a corridor, and pricing its links, takes as long as relaxing so many arcs.
const SCANS_PER_STOP: usize = 50;

/// What all batches of one round share.
pub(super) struct Network<'a, T> {
    pub point: &'a Point<'a>,
    /// The links that are not excluded, in the direction of the flows.
    pub graph: &'a Graph,
    /// Whether that is against the direction of travel.
    pub is_backwards: bool,
    pub grid: &'a Grid<T>,
    /// Per link.
    pub edges: &'a [Edge<T>],
    pub hierarchy: &'a Hierarchy<T>,
}

/// For each lane, `distance ≥ least + rise − Σ price · x`, in units of the grid.
#[derive(Default)]
pub(super) struct Prices<T> {
    /// `T::FAR` if the pair has neither a path nor a fallback.
    pub least: Lanes<T>,
    pub rise: Lanes<T>,
    /// Whether a wider corridor might have given a greater rise.
    pub is_cut_off: [bool; LANES],
    /// The bundles with a price in some lane, each by its first link.
    pub links: Vec<(usize, Lanes<T>)>,
}

/// The nodes at which flow enters and leaves a stop. They differ if it is closed.
#[derive(Clone, Copy)]
struct Gates {
    entry: usize,
    exit: usize,
}

pub(super) struct BatchSolver<'a, T> {
    network: &'a Network<'a, T>,
    corridor: Corridor<'a, T>,
    flows: Flows<T>,
    /// Per place in the corridor.
    gates: Vec<Gates>,
    /// Per link, its place in the links of `prices`.
    priced: Vec<Option<u32>>,
    pub prices: Prices<T>,
}

impl<'a, T: Length> BatchSolver<'a, T> {
    pub fn new(network: &'a Network<'a, T>) -> Self {
        Self {
            network,
            corridor: Corridor::new(network.hierarchy, network.graph.stop_count(), network.is_backwards),
            flows: Flows::default(),
            gates: Vec::new(),
            priced: vec![None; network.edges.len()],
            prices: Prices::default(),
        }
    }

    /// Fills [`BatchSolver::prices`].
    pub fn solve(&mut self, batch: &Batch) {
        dispatch!(Level::new(), simd => self.solve_in_lanes(simd, batch));
    }

    #[inline(always)]
    fn solve_in_lanes<S: Simd>(&mut self, simd: S, batch: &Batch) {
        let least = self.corridor.start(simd, &batch.sources, &batch.targets);
        let unit = self.network.grid.unit;
        let fallbacks =
            Lanes(batch.fallbacks.map(|fallback| T::from_f64((fallback / unit).floor().min(T::FAR.to_f64()))));
        self.prices.least = least.min(simd, fallbacks);
        self.prices.rise = Lanes::default();
        for (link, _) in self.prices.links.drain(..) {
            self.priced[link] = None;
        }
        self.prices.is_cut_off = [false; LANES];
        if !least.any_below(simd, fallbacks) {
            return;
        }
        let request = self.solve_flows(simd, batch, least, fallbacks);
        let top = Lanes::from_fn(|lane| self.flows.search.labels[request.targets[lane]][lane]);
        self.make_potentials(simd, top.min(simd, request.horizon));
        let potentials = &self.flows.search.labels;
        for lane in (0..LANES).filter(|&lane| !request.is_idle[lane]) {
            let fall = potentials[request.sources[lane]][lane] - potentials[request.targets[lane]][lane];
            self.prices.rise[lane] = fall - least[lane];
        }
        self.price_links(simd);
    }

    /// Solves the flows, in wider and wider corridors until they fit. `least` are the pairs' distances. What
    /// finds no path shorter than its fallback takes that.
    #[inline(always)]
    fn solve_flows<S: Simd>(&mut self, simd: S, batch: &Batch, least: Lanes<T>, fallbacks: Lanes<T>) -> Request<T> {
        let Network { point, graph, grid, .. } = *self.network;
        let is_idle: [bool; LANES] = std::array::from_fn(|lane| least[lane] >= fallbacks[lane]);
        let widest = Lanes(is_idle.map(|is_idle| if is_idle { T::default() } else { grid.beyond_any_path }))
            .min(simd, fallbacks);
        let mut widths = batch.expected_detours.map(|detour| detour / grid.unit);
        let (mut widenings, mut narrowings) = (0, 0);
        loop {
            let wanted = |lane: usize| (least[lane].to_f64() + widths[lane] + 1.0).min(widest[lane].to_f64()).floor();
            let wanted = Lanes::from_fn(|lane| T::from_f64(wanted(lane)));
            let max_stops = if narrowings < MAX_NARROWINGS { point.effort().max_corridor_stops } else { usize::MAX };
            let Some(complete_to) = self.corridor.fill(simd, graph, batch, wanted, max_stops) else {
                widths = std::array::from_fn(|lane| (wanted[lane] - least[lane]).to_f64().max(0.0) / NARROWING);
                narrowings += 1;
                continue;
            };
            let horizon = complete_to.min(simd, widest);
            self.build_network(simd, batch);
            // An idle lane may lie outside. Any node does for it, since its horizon of 0 admits no path.
            let gates = |stop: usize| self.gates[self.corridor.place(stop).unwrap_or(0)];
            let request = Request {
                sources: batch.sources.map(|stop| gates(stop).exit),
                targets: batch.targets.map(|stop| gates(stop).entry),
                horizon,
                is_unbounded: std::array::from_fn(|lane| horizon[lane] == grid.beyond_any_path),
                is_idle,
            };
            let unsent = self.flows.solve(simd, &request);
            let unsent: [f32; LANES] =
                std::array::from_fn(|lane| if horizon[lane] < fallbacks[lane] { unsent[lane] } else { 0.0 });
            point.count_scanned(self.flows.search.arcs_scanned + SCANS_PER_STOP * self.corridor.stops.len());
            if narrowings > 0 || f64::from(unsent.iter().sum::<f32>()) <= LANES as f64 * point.effort().max_unsent {
                self.prices.is_cut_off = unsent.map(|unsent| unsent > 0.0);
                return request;
            }
            for lane in (0..LANES).filter(|&lane| unsent[lane] > 0.0) {
                let wider = (WIDENING * (horizon[lane] - least[lane]).to_f64()).max(MIN_WIDTH * least[lane].to_f64());
                widths[lane] = if widenings < MAX_WIDENINGS { wider } else { f64::INFINITY };
            }
            widenings += 1;
        }
    }

    /// The flow network of the corridor at the point.
    #[inline(always)]
    fn build_network<S: Simd>(&mut self, simd: S, batch: &Batch) {
        let Network { point, graph, grid, edges, .. } = *self.network;
        let Self { corridor, flows, gates, .. } = self;
        flows.clear(point.effort().min_augmentation as f32);
        gates.clear();
        for &stop in &corridor.stops {
            let entry = flows.to_target.len();
            // A finite stand-in for "no way on" keeps the sums exact where flow can enter such a node.
            let ahead = corridor.to_target.settled(stop).min(simd, Lanes::splat(grid.beyond_any_path));
            if graph.is_closed(stop) {
                let on_entry = |target: usize| if target == stop { T::default() } else { grid.beyond_any_path };
                flows.to_target.push(Lanes(batch.targets.map(on_entry)));
            }
            flows.to_target.push(ahead);
            gates.push(Gates { entry, exit: flows.to_target.len() - 1 });
        }
        for (place, (&stop, here)) in corridor.stops.iter().zip(&*gates).enumerate() {
            for arc in graph.arcs(stop) {
                let edge = edges[arc.link()];
                let is_one_way = graph.is_directed() && point.problem().links()[arc.link()].one_way;
                let is_new = |&there: &usize| (there > place || is_one_way) && edge.capacity > flows.negligible();
                let Some(there) = corridor.place(arc.head()).filter(is_new) else { continue };
                let there = gates[there];
                if is_one_way && here.exit < there.entry {
                    flows.add_edge([here.exit, there.entry], Ways::Up, edge);
                } else if is_one_way {
                    flows.add_edge([there.entry, here.exit], Ways::Down, edge);
                } else if here.entry == here.exit && there.entry == there.exit {
                    flows.add_edge([here.exit, there.entry], Ways::Both, edge);
                } else {
                    flows.add_edge([here.exit, there.entry], Ways::Up, edge);
                    flows.add_edge([here.entry, there.exit], Ways::Down, edge);
                }
            }
        }
    }

    /// Turns the labels into potentials, between the distance to the target and `top` less that from the source.
    ///
    /// Neither clamp changes faster than a link's length, so no price grows, and links off every path shorter than
    /// `top` get none.
    #[inline(always)]
    fn make_potentials<S: Simd>(&mut self, simd: S, top: Lanes<T>) {
        let potentials = &mut self.flows.search.labels;
        for (&stop, &Gates { entry, exit }) in self.corridor.stops.iter().zip(&self.gates) {
            let behind = *self.corridor.from_source.settled(stop);
            for (label, &ahead) in potentials[entry..=exit].iter_mut().zip(&self.flows.to_target[entry..]) {
                *label = top.minus(simd, label.max(simd, behind)).max(simd, ahead);
            }
        }
    }

    /// The links of a bundle come together, and no distance falls below the least. So the price of a bundle is the sum of
    /// its links' prices, but no more than the rise.
    #[inline(always)]
    fn price_links<S: Simd>(&mut self, simd: S) {
        let Network { point, graph, grid, .. } = *self.network;
        let (bundles, prices_each_link) = (point.problem().bundles(), point.effort().prices_each_link);
        let potentials = &self.flows.search.labels;
        let zero = Lanes::default();
        let most = self.prices.rise.max(simd, zero);
        for (&stop, gates) in self.corridor.stops.iter().zip(&self.gates) {
            let height = potentials[gates.exit];
            // Distances to the target price no link, so only the stops raised above them need a look.
            if !self.flows.to_target[gates.exit].any_below(simd, height) {
                continue;
            }
            for arc in graph.arcs(stop) {
                let Some(there) = self.corridor.place(arc.head()) else { continue };
                let price = height
                    .minus(simd, potentials[self.gates[there].entry])
                    .minus(simd, Lanes::splat(grid.lengths[arc.link()]));
                if zero.any_below(simd, price) {
                    let first = if prices_each_link { arc.link() } else { bundles.of(arc.link())[0] };
                    let price = price.max(simd, zero).min(simd, most);
                    let place = *self.priced[first].get_or_insert(self.prices.links.len() as u32);
                    match self.prices.links.get_mut(place as usize) {
                        Some((_, sum)) => *sum = sum.plus(simd, price).min(simd, most),
                        None => self.prices.links.push((first, price)),
                    }
                }
            }
        }
    }
}
