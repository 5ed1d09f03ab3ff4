//! Gives a batch its next support: the arcs on nearly shortest routes, and those that it still uses.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::lanes::{Doubles, LANES, Lanes};
use super::layout::{FAR, Layout};
use super::pricing::{NOWHERE, Pairs, Pricer};
use super::support::{Header, LocalArc, LocalStop, Tile};

/// An arc with less flow than this, and no more toll than this share of the slack, is not in use.
const LEAST_USE: f32 = 1e-3;

#[derive(Clone, Copy)]
struct Place {
    old: u32,
    new: u32,
    arcs: u32,
}

const NO_PLACE: Place = Place { old: NOWHERE, new: NOWHERE, arcs: 0 };

/// One thread's arrays. Between two batches they are blank, but for `tile`.
pub(super) struct Renewal {
    /// The new supports so far.
    pub tile: Tile,
    /// Per stop.
    places: Vec<Place>,
    is_wanted: Vec<bool>,
    arcs: Vec<u32>,
    /// Each with its rank in the high half.
    stops: Vec<u64>,
}

impl Renewal {
    pub fn new(layout: &Layout) -> Self {
        let (places, is_wanted) = (vec![NO_PLACE; layout.stop_count()], vec![false; layout.arc_count()]);
        Self { tile: Tile::default(), places, is_wanted, arcs: Vec::new(), stops: Vec::new() }
    }

    /// Appends the next support of `pairs`, whose trips `pricer` has found.
    #[inline(always)]
    pub fn append<S: Simd>(&mut self, simd: S, pairs: &Pairs<'_, S>, pricer: &mut Pricer) {
        let (layout, old, batch) = (pairs.prices.layout, pairs.support, pairs.batch);
        self.choose_arcs(simd, pairs, pricer);
        let (first_arc, first_stop) = (self.tile.arcs.len(), self.tile.stops.len());
        self.append_stops(simd, pairs, pricer);

        let place = |stop: usize| self.places[stop].new as u16;
        for arc in self.arcs.drain(..) {
            let index = arc as usize;
            let (tail, head) = (place(layout.heads[index ^ 1] as usize), place(layout.heads[index] as usize));
            self.tile.arcs.push(LocalArc { arc, tail, head });
            self.tile.flows.push(old.flows.get(pricer.places[index] as usize).copied().unwrap_or_default());
            self.is_wanted[index] = false;
        }
        self.tile.headers.push(Header {
            unserved: old.header.unserved,
            targets: std::array::from_fn(
                |lane| if batch.weight.0[lane] > 0.0 { place(pairs.targets[lane]) } else { 0 },
            ),
            arcs: first_arc..self.tile.arcs.len(),
            stops: first_stop..self.tile.stops.len(),
        });
        let all_stops = self.stops.drain(..).map(|key| key as u32).chain(old.stops.iter().map(|local| local.stop));
        all_stops.for_each(|stop| self.places[stop as usize] = NO_PLACE);
    }

    #[inline(always)]
    fn choose_arcs<S: Simd>(&mut self, simd: S, pairs: &Pairs<'_, S>, pricer: &mut Pricer) {
        let mut want = |arc: usize| {
            if !std::mem::replace(&mut self.is_wanted[arc], true) {
                self.arcs.push(arc as u32);
            }
        };
        let (has_pair, least_toll) = (pairs.batch.weight.get(simd).simd_gt(0.0), LEAST_USE * pairs.prices.slack as f32);
        for (local, flow) in pairs.support.arcs.iter().zip(pairs.support.flows) {
            let toll = flow.tolls[0].get(simd) + flow.tolls[1].get(simd);
            let is_in_use = has_pair & (flow.y.get(simd).simd_gt(LEAST_USE) | toll.simd_gt(least_toll));
            if is_in_use.any_true() && pairs.prices.network.lengths[local.arc as usize] < FAR {
                want(local.arc as usize);
            }
        }
        pricer.find_short_arcs(pairs, want);
    }

    #[inline(always)]
    fn append_stops<S: Simd>(&mut self, simd: S, pairs: &Pairs<'_, S>, pricer: &Pricer) {
        let (layout, network, old, batch) = (pairs.prices.layout, pairs.prices.network, pairs.support, pairs.batch);
        let ends = self.arcs.iter().flat_map(|&arc| [layout.heads[arc as usize], layout.heads[arc as usize ^ 1]]);
        // The fallback counts as an arc.
        let targets = (0..LANES).filter(|&lane| batch.weight.0[lane] > 0.0).map(|lane| pairs.targets[lane] as u32);
        for stop in ends.chain(targets).chain([batch.source as u32]) {
            self.places[stop as usize].arcs += 1;
            if self.places[stop as usize].arcs == 1 {
                self.stops.push(stop.into());
            }
        }
        for key in self.stops.iter_mut().filter(|key| **key as usize != batch.source) {
            let distance = pricer.from_source[*key as usize].get(simd).reduce_min() as f32;
            *key |= u64::from(distance.abs().to_bits() + 1) << 32;
        }
        self.stops.sort_unstable();
        (0..).zip(old.stops).for_each(|(place, local)| self.places[local.stop as usize].old = place);

        let (first, factor) = (self.tile.stops.len(), batch.factor.narrowed().get(simd));
        for (place, stop) in (0..).zip(self.stops.iter().map(|&key| key as u32 as usize)) {
            let known = old.potentials.get(self.places[stop].old as usize).copied();
            let mut potential: Lanes = known.unwrap_or_default();
            if known.is_none() && place > 0 {
                // The way in from a stop before it then has a reduced cost of 0.
                let potentials = &self.tile.potentials[first..];
                let mut least = f32x8::splat(simd, f32::INFINITY);
                for (reverse, tail) in network.around(stop).filter(|&(reverse, _)| self.is_wanted[reverse ^ 1]) {
                    if let Some(before) = potentials.get(self.places[tail].new as usize) {
                        least = least.min(factor.mul_add(network.single_lengths[reverse ^ 1], before.get(simd)));
                    }
                }
                let distance =
                    pricer.from_source[stop].get(simd).min(pairs.trips).max(0.0).min(f64::from(f32::MAX.sqrt()));
                let by_search = potentials[0].get(simd) + Doubles(distance.to_array()).narrowed().get(simd);
                potential.set(least.simd_lt(f32::INFINITY).select(least, by_search));
            }
            self.places[stop].new = place;
            self.tile.stops.push(LocalStop { stop: stop as u32, share: 1.0 / self.places[stop].arcs as f32 });
            self.tile.potentials.push(potential);
        }
    }
}
