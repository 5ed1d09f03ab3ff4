//! The step of a batch's flows, tolls and potentials, and the sums over them from which the trees' steps are set.
//!
//! A pair's duals are in lengths, and count as often as its weight says. So all lanes take the same step.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes};
use super::layout::{Batch, Layout};
use super::network::{BLOCKED, Network};
use super::support::{Header, Support, Tile};

/// The weight of a row of flow conservation, against that of a toll's row. Potentials must spread along a whole route.
const CONSERVATION: f32 = 3.0;
/// Where a pair has neither flow nor toll on an arc, it seldom resists a change of w, and counts with this share of its weight.
const IDLE_SHARE: f32 = 0.3;

/// What all flows read in a step.
#[derive(Clone, Copy)]
pub(super) struct FlowStep<'a> {
    pub layout: &'a Layout,
    pub network: &'a Network,
    /// The extrapolated w, by block and arc.
    pub trees: &'a [Lanes],
    pub primal_weight: f32,
    pub relaxation: f32,
}

/// Sums over some batches.
#[derive(Default)]
pub(super) struct Sums {
    /// By block and arc: the tolls, and the weight of the pairs whose flows the arc may limit.
    pub collected: Vec<Lanes>,
    pub users: Vec<Lanes>,
    /// The flows' part of the Lagrangian.
    pub lagrangian: f64,
    /// All flow on arcs, and the tolls that it pays.
    pub flow: f64,
    pub tolls: f64,
    /// Its part of the objective.
    pub travel: f64,
}

#[inline(always)]
fn fallbacks<S: Simd>(simd: S, batch: &Batch) -> f32x8<S> {
    batch.fallback.narrowed().get(simd).min(BLOCKED) * batch.factor.narrowed().get(simd)
}

/// What each pair's potentials say that its trip costs.
#[inline(always)]
fn trips<S: Simd>(simd: S, header: &Header, potentials: &[Lanes]) -> f32x8<S> {
    f32x8::from_fn(simd, |lane| potentials[usize::from(header.targets[lane])].0[lane]) - potentials[0].get(simd)
}

impl FlowStep<'_> {
    /// Steps the support of `batch`, which has that `index` in `tile`. Adds its new tolls to those `collected`.
    ///
    /// `errors` is for what leaves each stop, less what enters and what should leave. It is 0 before and after.
    #[inline(always)]
    pub fn take<S: Simd>(
        self,
        simd: S,
        batch: &Batch,
        (tile, index): (&mut Tile, usize),
        collected: &mut [Lanes],
        errors: &mut Vec<Lanes>,
    ) {
        let Self { layout, network, trees, primal_weight, relaxation } = self;
        let splat = |value: f32| f32x8::splat(simd, value);
        let flow_step = splat(-1.0 / (primal_weight * (2.0 * CONSERVATION + 2.0)));
        let toll_step = splat(relaxation * primal_weight / 2.0);
        let (relaxed, kept) = (splat(relaxation), splat(1.0 - relaxation));
        let (weight, factor) = (batch.weight.get(simd), batch.factor.narrowed().get(simd));
        let supply = weight.simd_gt(0.0).select(splat(1.0), splat(0.0));
        let header = &mut tile.headers[index];
        let (arcs, flows) = (&tile.arcs[header.arcs.clone()], &mut tile.flows[header.arcs.clone()]);
        let (stops, potentials) = (&tile.stops[header.stops.clone()], &mut tile.potentials[header.stops.clone()]);

        let mut sent = supply;
        if layout.has_fallbacks {
            let unserved = header.unserved.get(simd);
            let change = flow_step * (fallbacks(simd, batch) - trips(simd, header, potentials));
            let change = change.max(-unserved).min(supply - unserved);
            header.unserved.set(relaxed.mul_add(change, unserved));
            sent -= unserved + change + change;
        }
        errors.resize(errors.len().max(potentials.len()), Lanes::default());
        let errors = &mut errors[..potentials.len()];
        errors[0].set(-sent);

        let lengths = &network.single_lengths[..];
        let (source_block, source_lane) = (batch.source_tree.0 * lengths.len(), batch.source_tree.1 % LANES);
        let target_block = batch.target_block * lengths.len();
        let source_trees = &trees[source_block..][..lengths.len()];
        let target_trees = &trees[target_block..][..lengths.len()];
        let by_targets = &mut collected[target_block..][..lengths.len()];
        for (local, flow) in arcs.iter().zip(&mut *flows) {
            let (arc, tail, head) = (local.arc as usize, usize::from(local.tail), usize::from(local.head));
            let (y, alpha, beta) = (flow.y.get(simd), flow.tolls[0].get(simd), flow.tolls[1].get(simd));
            let fall = potentials[tail].get(simd) - potentials[head].get(simd);
            let reduced_cost = factor.mul_add(lengths[arc], alpha + beta) + fall;
            let next = flow_step.mul_add(reduced_cost, y).max(0.0).min(supply);
            let ahead = next.mul_sub(2.0, y);
            flow.y.set(relaxed.mul_add(next, kept * y));
            errors[tail].add(ahead);
            errors[head].set(errors[head].get(simd) - ahead);
            let alpha = toll_step.mul_add(ahead - source_trees[arc].0[source_lane], alpha).max(kept * alpha);
            let beta = toll_step.mul_add(ahead - target_trees[arc ^ 1].get(simd), beta).max(kept * beta);
            flow.tolls[0].set(alpha);
            flow.tolls[1].set(beta);
            by_targets[arc ^ 1].set(weight.mul_add(beta, by_targets[arc ^ 1].get(simd)));
        }
        for (lane, sent) in sent.to_array().into_iter().enumerate() {
            errors[usize::from(header.targets[lane])].0[lane] += sent;
        }
        let by_source = &mut collected[source_block..][..lengths.len()];
        for (local, flow) in arcs.iter().zip(&*flows) {
            by_source[local.arc as usize].0[source_lane] += (weight * flow.tolls[0].get(simd)).reduce_sum();
        }
        let potential_step = relaxation * CONSERVATION * primal_weight;
        for ((potential, error), stop) in potentials.iter_mut().zip(errors).zip(stops) {
            potential.set(std::mem::take(error).get(simd).mul_add(potential_step * stop.share, potential.get(simd)));
        }
    }
}

impl Sums {
    pub fn clear(&mut self, size: usize) {
        for sums in [&mut self.collected, &mut self.users] {
            sums.clear();
            sums.resize(size, Lanes::default());
        }
        (self.lagrangian, self.flow, self.tolls, self.travel) = (0.0, 0.0, 0.0, 0.0);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, network: &Network, batch: &Batch, support: Support<'_>) {
        let (weight, factor) = (batch.weight.get(simd), batch.factor.narrowed().get(simd));
        let lengths = &network.single_lengths[..];
        let (source_block, source_lane) = (batch.source_tree.0 * lengths.len(), batch.source_tree.1 % LANES);
        let target_block = batch.target_block * lengths.len();
        let trips = trips(simd, support.header, support.potentials);
        let (unserved, fallbacks) = (support.header.unserved.get(simd), fallbacks(simd, batch));
        let mut reduced_costs = unserved * (fallbacks - trips);
        let [mut flow, mut tolls, mut travel] = [f32x8::splat(simd, 0.0); 3];
        let idle = weight * IDLE_SHARE;
        for (local, variables) in support.arcs.iter().zip(support.flows) {
            let (arc, y) = (local.arc as usize, variables.y.get(simd));
            let (alpha, beta) = (variables.tolls[0].get(simd), variables.tolls[1].get(simd));
            let (tail, head) =
                (&support.potentials[usize::from(local.tail)], &support.potentials[usize::from(local.head)]);
            reduced_costs += y * (factor.mul_add(lengths[arc], alpha + beta) + (tail.get(simd) - head.get(simd)));
            (flow, tolls) = (flow + y, y.mul_add(alpha + beta, tolls));
            travel = y.mul_add(lengths[arc], travel);
            let users = (y + alpha + beta).simd_gt(0.0).select(weight, idle);
            self.collected[target_block + (arc ^ 1)].add(weight * beta);
            self.users[target_block + (arc ^ 1)].add(users);
            self.collected[source_block + arc].0[source_lane] += (weight * alpha).reduce_sum();
            self.users[source_block + arc].0[source_lane] += users.reduce_sum();
        }
        self.lagrangian += f64::from((weight * (reduced_costs + trips)).reduce_sum());
        self.travel += f64::from((weight * (travel * factor + unserved * fallbacks)).reduce_sum());
        self.flow += f64::from((weight * flow).reduce_sum());
        self.tolls += f64::from((weight * tolls).reduce_sum());
    }
}
