//! Shortest paths under a batch's tolls. They give its part of the bound, and the arcs that it needs next.

use std::collections::VecDeque;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::lanes::{Doubles, LANES};
use super::layout::{Batch, FAR, Layout};
use super::network::Network;
use super::support::Support;
use crate::lp::tolls::Toll;

pub(super) const NOWHERE: u32 = u32::MAX;

/// What the pricing of all batches reads.
#[derive(Clone, Copy)]
pub(super) struct Prices<'a> {
    pub layout: &'a Layout,
    pub network: &'a Network,
    /// How much longer than the best a route may be for its arcs to be in a support.
    pub slack: f64,
}

/// The batch in hand.
pub(super) struct Pairs<'a, S: Simd> {
    pub prices: Prices<'a>,
    pub batch: &'a Batch,
    pub support: Support<'a>,
    pub targets: &'a [usize],
    distances: &'a [Doubles],
    factor: f64x8<S>,
    /// The shortest way so far, be it the fallback. It is negative in a lane without a pair.
    pub trips: f64x8<S>,
}

impl<'a, S: Simd> Pairs<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, prices: Prices<'a>, batch: &'a Batch, support: Support<'a>) -> Self {
        let (block, factor) = (&prices.layout.blocks[batch.target_block], batch.factor.get(simd));
        let has_pair = batch.weight.widened(simd).simd_gt(0.0);
        let trips = has_pair.select(factor * batch.fallback.get(simd), f64x8::splat(simd, -FAR));
        Self { prices, batch, support, targets: &block.roots, distances: &block.distances, factor, trips }
    }

    /// No route from `stop` on is shorter, since tolls are not negative.
    #[inline(always)]
    fn least_to_go(&self, stop: usize) -> f64x8<S> {
        self.factor * self.distances[stop].get(self.factor.simd)
    }

    #[inline(always)]
    fn may_leave(&self, stop: usize) -> bool {
        stop == self.batch.source || !self.prices.layout.is_closed[stop]
    }
}

#[derive(Clone, Copy, Default)]
struct Marks {
    is_reached: bool,
    is_queued: bool,
    is_target: bool,
}

/// One thread's arrays. Between two batches they are blank.
pub(super) struct Pricer {
    /// Per stop, the tolled distances from the source and to the targets.
    pub from_source: Vec<Doubles>,
    to_targets: Vec<Doubles>,
    marks: Vec<Marks>,
    reached: Vec<u32>,
    queue: VecDeque<u32>,
    /// Per arc, its place in the support.
    pub places: Vec<u32>,
    /// A toll of 0 for all other arcs, and then those of the support.
    tolls: Vec<Doubles>,
    pub arcs_scanned: usize,
}

impl Pricer {
    pub fn new(layout: &Layout) -> Self {
        let far = vec![Doubles([FAR; LANES]); layout.stop_count()];
        Self {
            from_source: far.clone(),
            to_targets: far,
            marks: vec![Marks::default(); layout.stop_count()],
            reached: Vec::new(),
            queue: VecDeque::new(),
            places: vec![NOWHERE; layout.arc_count()],
            tolls: Vec::new(),
            arcs_scanned: 0,
        }
    }

    /// Finds the trips, by Bellman–Ford. It takes the support's stops first, so they are soon nearly known, and then
    /// leaves out each stop from which no lane can beat its own.
    #[inline(always)]
    pub fn find_trips<S: Simd>(&mut self, pairs: &mut Pairs<'_, S>) {
        self.load(pairs);
        let (simd, network, slack) = (pairs.factor.simd, pairs.prices.network, pairs.factor * pairs.prices.slack);
        while let Some(stop) = self.dequeue() {
            let here = self.from_source[stop].get(simd);
            if self.marks[stop].is_target {
                let is_own_target = self.to_targets[stop].get(simd).simd_eq(0.0);
                pairs.trips = is_own_target.select(pairs.trips.min(here), pairs.trips);
            }
            let limit = pairs.trips + slack;
            let is_too_far = (here + pairs.least_to_go(stop)).simd_gt(limit).all_true();
            if stop != pairs.batch.source && (is_too_far || !pairs.may_leave(stop)) {
                continue;
            }
            for (arc, head) in network.around(stop) {
                let (distance, known) = (here + self.tolled_length(pairs, arc), self.from_source[head].get(simd));
                if (distance.simd_lt(known) & (distance + pairs.least_to_go(head)).simd_le(limit)).any_true() {
                    self.from_source[head].set(distance.min(known));
                    self.enqueue(head);
                }
            }
            self.arcs_scanned += network.around(stop).len();
        }
    }

    /// Adds the pairs' tolls to `paid`, which is by block and arc, and to `list`. Returns what their trips cost.
    ///
    /// A pair pays only as much of each toll as keeps its trip from getting shorter. That is shown by a potential: the
    /// distance from the source, but at most the trip less the way to go. On no arc does it rise by more than the tolled
    /// length, and it rises by the trip in all. So each toll may fall to that rise less the length.
    #[inline(always)]
    pub fn pay_tolls<S: Simd>(
        &self,
        pairs: &Pairs<'_, S>,
        paid: &mut [Doubles],
        mut list: Option<&mut Vec<Toll>>,
    ) -> f64 {
        let (simd, Prices { layout, network, .. }, batch) = (pairs.factor.simd, pairs.prices, pairs.batch);
        let (source_block, source_lane) = (batch.source_tree.0 * layout.arc_count(), batch.source_tree.1);
        let target_block = batch.target_block * layout.arc_count();
        let weight = batch.weight.widened(simd);
        for ((local, flow), toll) in pairs.support.arcs.iter().zip(pairs.support.flows).zip(&self.tolls[1..]) {
            let (arc, toll) = (local.arc as usize, toll.get(simd));
            let rise = self.potential(pairs, layout.heads[arc]) - self.potential(pairs, layout.heads[arc ^ 1]);
            let needed = (rise - pairs.factor * network.lengths[arc]).max(0.0).min(toll);
            let to_source = flow.tolls[0].as_dual(simd) * (needed / toll.max(f64::MIN_POSITIVE));
            let (to_source, to_target) = (weight * to_source, weight * (needed - to_source).max(0.0));
            paid[source_block + arc].0[source_lane] += to_source.reduce_sum();
            let by_targets = &mut paid[target_block + (arc ^ 1)];
            by_targets.set(by_targets.get(simd) + to_target);
            if let Some(list) = &mut list {
                list.extend(listed(batch, arc, [to_source.to_array(), to_target.to_array()], layout.objective_unit));
            }
        }
        (weight * pairs.trips).reduce_sum()
    }

    /// Calls `want` for each arc on a nearly shortest route, perhaps more than once.
    #[inline(always)]
    pub fn find_short_arcs<S: Simd>(&mut self, pairs: &Pairs<'_, S>, mut want: impl FnMut(usize)) {
        let (simd, network) = (pairs.factor.simd, pairs.prices.network);
        let limit = (pairs.trips + pairs.factor * pairs.prices.slack).min(FAR.sqrt());
        pairs.targets.iter().for_each(|&target| self.enqueue(target));
        while let Some(stop) = self.dequeue() {
            let here = self.to_targets[stop].get(simd);
            for (reverse, tail) in network.around(stop).filter(|_| stop != pairs.batch.source) {
                let distance = here + self.tolled_length(pairs, reverse ^ 1);
                let is_short = (self.from_source[tail].get(simd) + distance).simd_le(limit);
                if is_short.any_true() && pairs.may_leave(tail) && network.lengths[reverse ^ 1] < FAR {
                    want(reverse ^ 1);
                    let known = self.to_targets[tail].get(simd);
                    if (is_short & distance.simd_lt(known)).any_true() {
                        self.to_targets[tail].set(distance.min(known));
                        self.enqueue(tail);
                    }
                }
            }
            self.arcs_scanned += network.around(stop).len();
        }
    }

    #[inline(always)]
    pub fn blank(&mut self, support: Support<'_>) {
        support.arcs.iter().for_each(|local| self.places[local.arc as usize] = NOWHERE);
        for stop in self.reached.drain(..).map(|stop| stop as usize) {
            self.marks[stop] = Marks::default();
            (self.from_source[stop], self.to_targets[stop]) = (Doubles([FAR; LANES]), Doubles([FAR; LANES]));
        }
    }

    #[inline(always)]
    fn load<S: Simd>(&mut self, pairs: &Pairs<'_, S>) {
        let (simd, support) = (pairs.factor.simd, pairs.support);
        self.tolls.resize(self.tolls.len().max(support.arcs.len() + 1), Doubles::default());
        for (place, (local, flow)) in support.arcs.iter().zip(support.flows).enumerate() {
            self.places[local.arc as usize] = place as u32;
            self.tolls[place + 1].set(flow.tolls[0].as_dual(simd) + flow.tolls[1].as_dual(simd));
        }
        self.from_source[pairs.batch.source] = Doubles::default();
        self.enqueue(pairs.batch.source);
        support.stops.iter().for_each(|local| self.enqueue(local.stop as usize));
        for (lane, &target) in pairs.targets.iter().enumerate() {
            self.enqueue(target);
            self.marks[target].is_target = true;
            self.to_targets[target].0[lane] = 0.0;
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, stop: usize) {
        let marks = &mut self.marks[stop];
        if !std::mem::replace(&mut marks.is_queued, true) {
            self.queue.push_back(stop as u32);
            if !std::mem::replace(&mut marks.is_reached, true) {
                self.reached.push(stop as u32);
            }
        }
    }

    #[inline(always)]
    fn dequeue(&mut self) -> Option<usize> {
        let stop = self.queue.pop_front()? as usize;
        self.marks[stop].is_queued = false;
        Some(stop)
    }

    #[inline(always)]
    fn tolled_length<S: Simd>(&self, pairs: &Pairs<'_, S>, arc: usize) -> f64x8<S> {
        let toll = self.tolls[self.places[arc].wrapping_add(1) as usize].get(pairs.factor.simd);
        pairs.factor.mul_add(pairs.prices.network.lengths[arc], toll)
    }

    /// See [`Pricer::pay_tolls`].
    #[inline(always)]
    fn potential<S: Simd>(&self, pairs: &Pairs<'_, S>, stop: u32) -> f64x8<S> {
        let (stop, distance) = (stop as usize, self.from_source[stop as usize].get(pairs.factor.simd));
        if stop == pairs.batch.source { distance } else { distance.min(pairs.trips - pairs.least_to_go(stop)) }
    }
}

/// The `amounts` that the pairs of `batch` pay on `arc` to the trees of their source and their targets, in that `unit`.
fn listed(batch: &Batch, arc: usize, amounts: [[f64; LANES]; 2], unit: f64) -> impl Iterator<Item = Toll> {
    (0..LANES).filter(move |&lane| amounts[0][lane] + amounts[1][lane] > 0.0).map(move |lane| {
        let (pair, turn) = (batch.pairs[lane].0 as usize, usize::from(batch.pairs[lane].1));
        Toll { pair, arc: arc ^ turn, amounts: [turn, 1 - turn].map(|end| unit * amounts[end][lane]) }
    })
}
