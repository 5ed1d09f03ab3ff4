//! The demand of generated instances.

use rand::Rng;
use rand_pcg::Pcg64;

use super::regular::half_chord;
use crate::model::{InstanceBuilder, Position};

/// Up to this many stops, demand between all pairs is cheap.
pub(super) const MAX_STOPS_WITH_ALL_PAIRS: usize = 1000;
/// Two routes whose lengths differ by less than this share tie. It is part of what a specification means.
const TIE: f64 = 1e-9;

/// A demand weight in millionths, so that rounding up is exact.
pub(super) type Weight = u64;
pub(super) const WEIGHT_UNIT: u64 = 1_000_000;

/// In a large seeded instance each stop draws this many others to have demand with.
pub(super) const PARTNERS: usize = 10;

/// Numbers from the raw output of PCG, which is fixed by its definition; a library's distributions may change.
pub(super) struct Random(Pcg64);

impl Random {
    pub fn for_network(seed: u64) -> Self {
        Self(Pcg64::new(seed.into(), 1))
    }

    /// A stream of its own, so that the network is the same with and without demand.
    fn for_demand(seed: u64) -> Self {
        Self(Pcg64::new(seed.into(), 2))
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }
}

/// Only operations that IEEE 754 rounds the same way on every machine, which `hypot` is not.
pub(super) fn distance(a: Position, b: Position) -> f64 {
    ((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y)).sqrt()
}

pub(super) fn all_pairs(builder: &mut InstanceBuilder, amount: impl Fn(usize, usize) -> f64) {
    let stops = builder.instance.stops.len();
    for from in 0..stops {
        for to in from + 1..stops {
            builder.push_demand(from, to, amount(from, to));
        }
    }
}

/// The paper's ⌈10·(DR/(ρ+1) + DS/(σ+1))⌉, where ρ and σ count ring and spoke links on the Euclidean shortest path.
pub(super) fn orb_web(builder: &mut InstanceBuilder, spokes: usize, weights: [Weight; 2]) {
    let place = |stop: usize| if stop == 0 { (0, 0) } else { (1 + (stop - 1) / spokes, (stop - 1) % spokes) };
    let [ring_weight, spoke_weight] = weights.map(u128::from);
    let half_chord = half_chord(spokes);
    all_pairs(builder, |from, to| {
        let (inner, first) = place(from);
        let (outer, second) = place(to);
        let steps = if inner == 0 { 0 } else { first.abs_diff(second).min(spokes - first.abs_diff(second)) };
        // Around the inner ring is 2·inner·steps·half_chord, through the centre 2·inner; a tie goes around.
        let goes_around = steps as f64 * half_chord <= 1.0 + TIE;
        let (ring_links, spoke_links) = if goes_around { (steps, outer - inner) } else { (0, inner + outer) };
        let rho = ring_links as u128 + 1;
        let sigma = spoke_links as u128 + 1;
        (10 * (ring_weight * sigma + spoke_weight * rho)).div_ceil(rho * sigma * u128::from(WEIGHT_UNIT)) as f64
    });
}

/// ⌈m(u)·m(v) / (1 + distance)⌉ for random masses m from 1 to 10.
pub(super) fn gravity(builder: &mut InstanceBuilder, seed: u64) {
    let mut random = Random::for_demand(seed);
    let positions = builder.instance.stops.iter().flat_map(|stop| stop.position);
    let stops: Vec<(Position, f64)> = positions.map(|at| (at, 1.0 + random.below(10) as f64)).collect();
    let amount =
        |from: usize, to: usize| (stops[from].1 * stops[to].1 / (1.0 + distance(stops[from].0, stops[to].0))).ceil();
    if stops.len() <= MAX_STOPS_WITH_ALL_PAIRS {
        return all_pairs(builder, amount);
    }
    for from in (0..stops.len()).flat_map(|stop| [stop; PARTNERS]) {
        let to = (from + 1 + random.below(stops.len() as u64 - 1) as usize) % stops.len();
        // From the lower stop, as in every generated instance, so that the demand counts as undirected.
        builder.push_demand(from.min(to), from.max(to), amount(from, to));
    }
}
