//! Sixteen unit min-cost flows on one network, by successive shortest paths, for the sake of their duals.
//!
//! Lengths are whole numbers, and an augmentation only opens arcs that are tight, so no negative cycle can arise.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use gorg_graph::{LANES, Lanes, Length};

use super::bellman_ford::{BellmanFord, DOWN, NO_ARC, UP};

/// Which ways an edge can carry flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ways {
    Both,
    Up,
    Down,
}

/// A link, perhaps with a longer one beside it that takes any flow beyond its capacity.
#[derive(Clone, Copy)]
pub(super) struct Edge<T> {
    pub length: T,
    pub capacity: f32,
    /// `T::FAR` if there is no such link.
    pub overflow_length: T,
}

/// What does not change while flow is sent.
#[derive(Clone, Copy)]
struct FlowArc<T> {
    tail: u32,
    length: T,
    /// If it has no flow to cancel: `length` for an open way, and `T::FAR` for the other one.
    onward_cost: T,
    /// The same two for flow beyond the capacity.
    overflow_length: T,
    onward_overflow_cost: T,
}

impl<T: Length> FlowArc<T> {
    /// Its length in the residual network if it carries `flow`, which is negative against it, and how much more it can
    /// carry at that length.
    #[inline(always)]
    fn residual(&self, flow: f32, capacity: f32, negligible: f32) -> (T, f32) {
        let cancels_overflow = (self.overflow_length < T::FAR) & (capacity + flow < -negligible);
        let cancelling =
            select_unpredictable(cancels_overflow, (-self.overflow_length, -capacity - flow), (-self.length, -flow));
        let has_room = capacity - flow > negligible;
        let onward = select_unpredictable(
            has_room,
            (self.onward_cost, capacity - flow),
            (self.onward_overflow_cost, f32::INFINITY),
        );
        select_unpredictable(flow < 0.0, cancelling, onward)
    }
}

/// Where the flows start and end, and how far they may go.
pub(super) struct Request<T> {
    pub sources: [usize; LANES],
    pub targets: [usize; LANES],
    /// No path of this length or more is used.
    pub horizon: Lanes<T>,
    /// The lanes in which no path at all is that long.
    pub is_unbounded: [bool; LANES],
    pub is_idle: [bool; LANES],
}

#[derive(Default)]
pub(super) struct Flows<T> {
    /// Per node: a consistent lower bound on the rest of the way, such as the distance in a larger graph.
    pub to_target: Vec<Lanes<T>>,
    /// Its labels are the distances from the sources in the residual network, as far as they matter within the horizon.
    pub search: BellmanFord<T>,
    /// Arc `2e + direction` belongs to edge `e`.
    arcs: Vec<FlowArc<T>>,
    /// Per arc: its length in the residual network.
    costs: Vec<Lanes<T>>,
    /// Per edge. Flow is positive upwards.
    capacities: Vec<f32>,
    flows: Vec<Lanes<f32>>,
    min_augmentation: f32,
    /// Step by step from the targets, each lane's arc.
    paths: Vec<Lanes<i32>>,
}

impl<T: Length> Flows<T> {
    /// Starts an empty network. Capacities count to the nearest `min_augmentation`.
    pub fn clear(&mut self, min_augmentation: f32) {
        self.min_augmentation = min_augmentation;
        self.to_target.clear();
        self.arcs.clear();
        self.costs.clear();
        self.capacities.clear();
        self.flows.clear();
    }

    /// Less capacity or flow than this is none.
    #[inline(always)]
    pub fn negligible(&self) -> f32 {
        self.min_augmentation / 2.0
    }

    /// `ends` has the node of lower number first.
    #[inline(always)]
    pub fn add_edge(&mut self, ends: [usize; 2], ways: Ways, Edge { length, capacity, overflow_length }: Edge<T>) {
        let (up, overflow_up) = if ways == Ways::Down { (T::FAR, T::FAR) } else { (length, overflow_length) };
        let (down, overflow_down) = if ways == Ways::Up { (T::FAR, T::FAR) } else { (length, overflow_length) };
        self.arcs.extend([
            FlowArc {
                tail: ends[UP] as u32,
                length,
                onward_cost: up,
                overflow_length,
                onward_overflow_cost: overflow_up,
            },
            FlowArc {
                tail: ends[DOWN] as u32,
                length,
                onward_cost: down,
                overflow_length,
                onward_overflow_cost: overflow_down,
            },
        ]);
        self.costs.push(Lanes::splat(up));
        self.costs.push(Lanes::splat(down));
        self.capacities.push(capacity);
        self.flows.push(Lanes::splat(0.0));
    }

    /// Sends one unit in each lane, or as much as fits, and leaves optimal duals in the labels of [`Flows::search`].
    ///
    /// Returns how much of each unit the horizon kept from being sent.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, request: &Request<T>) -> [f32; LANES] {
        let edges = self.arcs.as_chunks::<2>().0.iter().map(|[up, down]| [up.tail, down.tail]);
        self.search.load(self.to_target.len(), edges);
        let mut horizon = request.horizon;
        let mut is_done = request.is_idle;
        let mut unsent = [1.0; LANES];
        let mut cut_off = [0.0; LANES];
        let mut last_path = Lanes::from_fn(|lane| self.to_target[request.sources[lane]][lane]);
        let mut restarts = [true; LANES];
        while restarts.contains(&true) {
            simd.vectorize(
                #[inline(always)]
                || {
                    self.search.restart(simd, restarts, horizon, &self.to_target);
                    self.search.run(simd, &request.sources, &self.costs);
                },
            );
            restarts = [false; LANES];
            let mut last_arcs = Lanes::splat(NO_ARC);
            for lane in 0..LANES {
                if std::mem::replace(&mut is_done[lane], true) {
                    continue;
                }
                let length = self.search.labels[request.targets[lane]][lane];
                if length < horizon[lane] {
                    last_path[lane] = length;
                    last_arcs[lane] = self.search.came_by[request.targets[lane]][lane].to_i32();
                } else if request.is_unbounded[lane] {
                    // The rest has no way at all. Pricing it like the last path keeps the coefficients small.
                    horizon[lane] = last_path[lane];
                    restarts[lane] = true;
                } else {
                    cut_off[lane] = unsent[lane];
                }
            }
            let bottlenecks = self.trace_paths(last_arcs);
            for lane in (0..LANES).filter(|&lane| last_arcs[lane] != NO_ARC) {
                let amount = bottlenecks[lane].max(self.min_augmentation);
                unsent[lane] -= amount;
                // The last path is not sent: only the labels that found it are needed.
                if unsent[lane] > self.negligible() {
                    self.augment(lane, amount);
                    is_done[lane] = false;
                    restarts[lane] = true;
                }
            }
        }
        cut_off
    }

    /// Follows the paths that end in `arcs` back to their sources, and returns how much more each can carry.
    ///
    /// The lanes take turns, so that one need not wait for another's memory.
    #[inline(never)]
    fn trace_paths(&mut self, mut arcs: Lanes<i32>) -> [f32; LANES] {
        let mut bottlenecks = [f32::INFINITY; LANES];
        let mut active = (0..LANES).fold(0u32, |active, lane| active | u32::from(arcs[lane] != NO_ARC) << lane);
        self.paths.clear();
        while active != 0 {
            self.paths.push(Lanes::splat(NO_ARC));
            let step = self.paths.len() - 1;
            let mut waiting = active;
            while waiting != 0 {
                let lane = waiting.trailing_zeros() as usize % LANES;
                waiting &= waiting - 1;
                let arc = arcs[lane] as usize;
                self.paths[step][lane] = arcs[lane];
                let flow = along(arc, self.flows[arc / 2][lane]);
                let (_, room) = self.arcs[arc].residual(flow, self.capacities[arc / 2], self.negligible());
                bottlenecks[lane] = select_unpredictable(room < bottlenecks[lane], room, bottlenecks[lane]);
                arcs[lane] = self.search.came_by[self.arcs[arc].tail as usize][lane].to_i32();
                active &= !(u32::from(arcs[lane] == NO_ARC) << lane);
            }
        }
        bottlenecks
    }

    /// Sends `amount` along the lane's path. A single link takes it even beyond its capacity, but cancels only what is
    /// there.
    #[inline(never)]
    fn augment(&mut self, lane: usize, amount: f32) {
        let negligible = self.negligible();
        // The remainder spares the checks of the index below.
        let lane = lane % LANES;
        for arc in self.paths.iter().map_while(|step| usize::try_from(step[lane]).ok()) {
            let before = along(arc, self.flows[arc / 2][lane]);
            let capacity = self.capacities[arc / 2];
            let (_, room) = self.arcs[arc].residual(before, capacity, negligible);
            // Flow at another length than the path's would open an arc that is not tight.
            let may_exceed = (before >= 0.0) & (self.arcs[arc].overflow_length >= T::FAR);
            let fills_up = !may_exceed & (room - amount <= negligible);
            let flow = before + select_unpredictable(fills_up, room, amount);
            self.costs[arc][lane] = self.arcs[arc].residual(flow, capacity, negligible).0;
            self.costs[arc ^ 1][lane] = self.arcs[arc ^ 1].residual(-flow, capacity, negligible).0;
            self.flows[arc / 2][lane] = along(arc, flow);
        }
    }
}

/// Turns the flow of an edge into that along one of its arcs, and back.
#[inline(always)]
fn along(arc: usize, flow: f32) -> f32 {
    f32::from_bits(flow.to_bits() ^ (arc as u32) << 31)
}
