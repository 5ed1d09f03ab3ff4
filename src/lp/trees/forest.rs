//! The trees of a block: their step, and their part of the bound.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8, mask32x8, mask64x8};

use super::lanes::{Doubles, Lanes};
use super::layout::{Block, FAR, Layout};
use super::network::Network;
use super::safe_sum::SafeSum;

/// A level is found once the w into its stop add up to 1 within this. One more iteration follows.
const LEVEL_ERROR: f32 = 1e-3;

/// One link in the trees of a block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TreeLink {
    /// For its two arcs.
    pub w: [Lanes; 2],
    /// The dual of w + w ≤ x: what the tree pays towards the link.
    pub rent: Lanes,
}

/// The sizes of their steps.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TreeSteps {
    pub w: [Lanes; 2],
    pub rent: Lanes,
}

/// What all trees read in a step.
#[derive(Clone, Copy)]
pub(super) struct TreeStep<'a> {
    pub layout: &'a Layout,
    pub network: &'a Network,
    /// The extrapolated x, per column.
    pub x: &'a [f32],
    pub relaxation: f32,
}

/// The variables of one block.
pub(super) struct Forest<'a> {
    pub block: &'a Block,
    pub links: &'a mut [TreeLink],
    /// Per stop, the dual of its row on the arcs that enter it.
    pub levels: &'a mut [Lanes],
    /// Per arc, its extrapolated w.
    pub ahead: &'a mut [Lanes],
    pub steps: &'a [TreeSteps],
}

impl Forest<'_> {
    /// Steps w, projects the arcs into each stop onto their simplex, and steps the rents.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, step: TreeStep<'_>, collected: &[&[Lanes]]) {
        let TreeStep { layout, network, x, relaxation } = step;
        for &link in &network.links {
            let (TreeLink { w, rent }, steps) = (&self.links[link], &self.steps[link]);
            for side in 0..2 {
                let mut gain = -rent.get(simd);
                for tolls in collected {
                    gain += tolls[2 * link + side].get(simd);
                }
                self.ahead[2 * link + side].set(steps.w[side].get(simd).mul_add(gain, w[side].get(simd)));
            }
        }
        for stop in 0..self.levels.len() {
            self.find_level(simd, network, stop);
        }
        for &link in &network.links {
            let (TreeLink { w, rent }, steps) = (&mut self.links[link], &self.steps[link]);
            let mut excess = f32x8::splat(simd, -x[layout.column_of[link]]);
            for (side, w) in w.iter_mut().enumerate() {
                let (arc, old) = (2 * link + side, w.get(simd));
                let level = self.levels[layout.heads[arc] as usize].get(simd);
                let change = (self.ahead[arc].get(simd) - level * steps.w[side].get(simd)).max(0.0) - old;
                self.ahead[arc].set(change.mul_add(2.0, old));
                w.set(change.mul_add(relaxation, old));
                excess += change.mul_add(2.0, old);
            }
            rent.add((steps.rent.get(simd) * excess).max(-rent.get(simd)) * relaxation);
        }
    }

    /// By Newton's method, from the last step's level. The sum of the w into `stop` is convex in it.
    #[inline(always)]
    fn find_level<S: Simd>(&mut self, simd: S, network: &Network, stop: usize) {
        let (zero, lowest) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, f32::MIN));
        let least = mask32x8::from_bitmask(simd, self.block.must_reach[stop].into()).select(lowest, zero);
        let arcs = network.around(stop).map(|(reverse, _)| reverse ^ 1);
        let mut level = self.levels[stop].get(simd).max(least);
        for _ in 0..arcs.len() + 1 {
            let (mut sum, mut slope) = (zero, zero);
            for arc in arcs.clone() {
                let step = self.steps[arc / 2].w[arc % 2].get(simd);
                let w = self.ahead[arc].get(simd) - level * step;
                (sum, slope) = (sum + w.max(zero), slope + w.simd_gt(zero).select(step, zero));
            }
            let is_settled = (sum - 1.0).abs().simd_lt(LEVEL_ERROR) | (level.simd_le(least) & sum.simd_le(1.0));
            let is_flat = slope.simd_eq(zero);
            // Where no arc has any w, it goes on from where the first has it all.
            let mut fresh_start = lowest;
            for arc in arcs.clone().take(if (is_flat & !is_settled).any_true() { usize::MAX } else { 0 }) {
                let step = self.steps[arc / 2].w[arc % 2].get(simd);
                fresh_start = fresh_start.max((self.ahead[arc].get(simd) - 1.0) / step);
            }
            level = is_flat.select(fresh_start, level + (sum - 1.0) / slope).max(least);
            if is_settled.all_true() {
                break;
            }
        }
        self.levels[stop].set(level);
    }
}

/// Adds what the trees of `block` pay at least to `bound`: their rents, less the tolls that they were `paid`. Adds those
/// rents to `rents`, which is per link. Returns what each stop adds.
///
/// Each stop takes the cheapest arc into it, or none if it may. A rent then falls as far as leaves those arcs the cheapest.
#[inline(always)]
pub(super) fn bound_trees<S: Simd>(
    simd: S,
    (layout, network): (&Layout, &Network),
    (block, links): (&Block, &[TreeLink]),
    paid: &[Doubles],
    (bound, rents): (&mut SafeSum, &mut [Doubles]),
) -> Vec<Doubles> {
    let zero = f64x8::splat(simd, 0.0);
    let mut least = vec![Doubles::default(); layout.stop_count()];
    for (stop, least) in least.iter_mut().enumerate() {
        let must_reach = mask64x8::from_bitmask(simd, block.must_reach[stop].into());
        let mut cheapest = must_reach.select(f64x8::splat(simd, FAR), zero);
        for arc in network.around(stop).map(|(reverse, _)| reverse ^ 1) {
            cheapest = cheapest.min(links[arc / 2].rent.as_dual(simd) - paid[arc].get(simd));
        }
        least.set(cheapest);
        bound.add(cheapest.max(zero).reduce_sum());
        bound.add(cheapest.min(zero).reduce_sum());
    }
    for &link in &network.links {
        let mut needed = zero;
        for arc in [2 * link, 2 * link + 1] {
            needed = needed.max(least[layout.heads[arc] as usize].get(simd) + paid[arc].get(simd));
        }
        rents[link].set(rents[link].get(simd) + needed);
    }
    least
}
