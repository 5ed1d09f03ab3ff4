//! The stops that matter to a batch of pairs: those on a path shorter than a *horizon*.
//!
//! Let a potential be the distance to the target outside the corridor. Inside, let it be at least that distance, and
//! otherwise no more than the horizon less the distance from the source. A link from inside to outside lies on no
//! path shorter than the horizon, so the potential falls along it by no more than its length. Hence only links within
//! the corridor get a price, and the rest of the graph needs no look. Nor do the closed stops at which no pair
//! of the batch begins or ends.

use fearless_simd::Simd;
use gorg_graph::{Graph, Hierarchy, HierarchySearch, LANES, Lanes, Length};

const UNSEEN: u32 = u32::MAX;
const OUTSIDE: u32 = u32::MAX - 1;
/// Stops are sorted by their distance from the source less this times that to the target, summed over these lanes.
const WEIGHT_AHEAD: f64 = 0.3;
const SORTING_LANES: [usize; 4] = [2, 6, 9, 13];

/// The pairs of a batch. Spare lanes repeat a pair.
pub(super) struct Batch {
    pub sources: [usize; LANES],
    pub targets: [usize; LANES],
    pub fallbacks: [f64; LANES],
    /// How much longer than the shortest path the longest path of each flow is expected to be.
    pub expected_detours: [f64; LANES],
}

pub(super) struct Corridor<'a, T> {
    pub from_source: HierarchySearch<'a, T>,
    pub to_target: HierarchySearch<'a, T>,
    /// Roughly in the order in which the paths pass them.
    pub stops: Vec<usize>,
    /// Per stop, its place in `stops`.
    place: Vec<u32>,
    border: Vec<usize>,
    keyed: Vec<u64>,
}

impl<'a, T: Length> Corridor<'a, T> {
    /// If it `is_backwards`, its flows run against the direction of travel.
    pub fn new(hierarchy: &'a Hierarchy<T>, stop_count: usize, is_backwards: bool) -> Self {
        let (along, against) = (HierarchySearch::new(hierarchy), HierarchySearch::new(hierarchy).reversed());
        let (from_source, to_target) = if is_backwards { (against, along) } else { (along, against) };
        Self {
            from_source,
            to_target,
            stops: Vec::new(),
            place: vec![UNSEEN; stop_count],
            border: Vec::new(),
            keyed: Vec::new(),
        }
    }

    /// Turns to other pairs, and returns their distances.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, sources: &[usize; LANES], targets: &[usize; LANES]) -> Lanes<T> {
        self.from_source.start(simd, sources);
        self.to_target.start(simd, targets);
        let mut distances = Lanes::default();
        for lane in 0..LANES {
            distances[lane] = self.from_source.distances(simd, targets[lane])[lane];
        }
        distances
    }

    /// Collects the stops within any lane's `horizon`, which must exceed its pair's distance if that is finite.
    ///
    /// Returns the greatest horizons for which the corridor is complete. They are `T::FAR` if it has no border.
    /// Returns `None` if it would have more than `max_stops`.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        graph: &Graph,
        batch: &Batch,
        horizon: Lanes<T>,
        max_stops: usize,
    ) -> Option<Lanes<T>> {
        for stop in self.stops.drain(..).chain(self.border.drain(..)) {
            self.place[stop] = UNSEEN;
        }
        let mut complete_to = Lanes::splat(T::FAR);
        for &source in &batch.sources {
            self.visit(simd, source, horizon, &mut complete_to);
        }
        let mut next = 0;
        while let Some(&stop) = self.stops.get(next) {
            for head in graph.arcs(stop).iter().map(|arc| arc.head()) {
                if !graph.is_closed(head) || batch.targets.contains(&head) {
                    self.visit(simd, head, horizon, &mut complete_to);
                }
            }
            next += 1;
            if self.stops.len() > max_stops {
                return None;
            }
        }
        self.sort_stops();
        Some(complete_to)
    }

    /// The place of `stop` in [`Corridor::stops`], if it is inside.
    #[inline(always)]
    pub fn place(&self, stop: usize) -> Option<usize> {
        (self.place[stop] < OUTSIDE).then_some(self.place[stop] as usize)
    }

    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, stop: usize, horizon: Lanes<T>, complete_to: &mut Lanes<T>) {
        if self.place[stop] != UNSEEN {
            return;
        }
        let through = self.from_source.distances(simd, stop).plus(simd, *self.to_target.distances(simd, stop));
        if through.any_below(simd, horizon) {
            self.place[stop] = 0;
            self.stops.push(stop);
        } else {
            self.place[stop] = OUTSIDE;
            self.border.push(stop);
            *complete_to = complete_to.min(simd, through);
        }
    }

    /// Bellman–Ford needs few passes if most arcs of a path lead on in this order.
    #[inline(always)]
    fn sort_stops(&mut self) {
        self.keyed.clear();
        for &stop in &self.stops {
            let behind = self.from_source.settled(stop);
            let ahead = self.to_target.settled(stop);
            let progress = |lane: usize| behind[lane].to_f64() - WEIGHT_AHEAD * ahead[lane].to_f64();
            let key = SORTING_LANES.into_iter().map(progress).sum::<f64>() as f32;
            // Flipping the sign bit, and all bits of a negative number, makes the bits sort as the numbers do.
            let bits = key.to_bits() ^ if key.is_sign_negative() { u32::MAX } else { 1 << 31 };
            self.keyed.push(u64::from(bits) << 32 | stop as u64);
        }
        self.keyed.sort_unstable();
        for (place, &key) in self.keyed.iter().enumerate() {
            self.stops[place] = key as u32 as usize;
            self.place[key as u32 as usize] = place as u32;
        }
    }
}
