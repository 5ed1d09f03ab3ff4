//! The vector loops of the incremental distances.
//!
//! Each is compiled for several instruction sets, and one is chosen at run time. All sum in the same order, lane by
//! lane, so the choice never changes a result.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use gorg_graph::Graph;

/// Single-precision lanes in the widest vector, that of AVX-512.
pub(super) const WIDTH: usize = 16;

/// Stands for infinity, which would turn products with zero demand into NaN.
pub(super) const FAR: f32 = 1e25;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Lanes([f32; WIDTH]);

impl Lanes {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

/// A matrix whose rows are whole vectors.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    stride: usize,
    lanes: Vec<Lanes>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, value: f32) -> Self {
        let stride = columns.div_ceil(WIDTH);
        Self { stride, lanes: vec![Lanes([value; WIDTH]); rows * stride] }
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> f32 {
        self.lanes[row * self.stride + column / WIDTH].0[column % WIDTH]
    }

    #[inline]
    pub fn set(&mut self, row: usize, column: usize, value: f32) {
        self.lanes[row * self.stride + column / WIDTH].0[column % WIDTH] = value;
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[Lanes] {
        &self.lanes[row * self.stride..][..self.stride]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [Lanes] {
        &mut self.lanes[row * self.stride..][..self.stride]
    }

    #[inline]
    pub fn values(&self, row: usize) -> impl Iterator<Item = f32> + '_ {
        self.row(row).iter().flat_map(|lanes| lanes.0)
    }
}

/// The passengers between each two stops, and their fallbacks if any have one.
#[derive(Clone, Debug)]
pub(super) struct Demand {
    pub amounts: Matrix,
    pub fallbacks: Option<Matrix>,
}

impl Demand {
    #[inline(always)]
    pub fn from(&self, stop: usize) -> DemandRow<'_> {
        DemandRow { amounts: self.amounts.row(stop), fallbacks: self.fallbacks.as_ref().map(|matrix| matrix.row(stop)) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct DemandRow<'a> {
    amounts: &'a [Lanes],
    fallbacks: Option<&'a [Lanes]>,
}

impl DemandRow<'_> {
    /// What passengers travel where one `block` of the row has these distances.
    #[inline(always)]
    fn trips<S: Simd>(&self, simd: S, block: usize, distances: f32x16<S>) -> f32x16<S> {
        match self.fallbacks {
            Some(fallbacks) => distances.min(fallbacks[block].load(simd)),
            None => distances,
        }
    }
}

/// The stops that reach `far` sooner by way of `near` and a link of `length` than `factor` times their distance.
pub(super) fn side(near: &[Lanes], far: &[Lanes], length: f32, factor: f32, stops: &mut Vec<u32>) {
    stops.clear();
    dispatch!(Level::new(), simd => {
        for (block, (near, far)) in near.iter().zip(far).enumerate() {
            let near = near.load(simd);
            let mut mask = ((near + length).simd_lt(far.load(simd) * factor) & near.simd_lt(FAR)).to_bitmask();
            while mask != 0 {
                stops.push((block * WIDTH) as u32 + mask.trailing_zeros());
                mask &= mask - 1;
            }
        }
    });
}

/// What the passengers from `stops` save by a link of `length` from `near` to a stop whose distances are `onward`.
pub(super) fn saving(
    distance: &Matrix,
    demand: &Demand,
    stops: &[u32],
    near: usize,
    onward: &[Lanes],
    length: f32,
) -> f32 {
    dispatch!(Level::new(), simd => {
        let mut sum = f32x16::splat(simd, 0.0);
        for stop in stops.iter().map(|&stop| stop as usize) {
            let (to_far, demand) = (distance.get(stop, near) + length, demand.from(stop));
            for (block, ((old, onward), amounts)) in distance.row(stop).iter().zip(onward).zip(demand.amounts).enumerate() {
                let old = demand.trips(simd, block, old.load(simd));
                sum += amounts.load(simd) * (old - (onward.load(simd) + to_far)).max(0.0);
            }
        }
        sum.iter().sum()
    })
}

/// Lets the rows of `stops` use a link of `length` from `near` to the stop whose old distances are `onward`.
pub(super) fn shorten(distance: &mut Matrix, stops: &[u32], near: usize, onward: &[Lanes], length: f32) {
    dispatch!(Level::new(), simd => {
        for stop in stops.iter().map(|&stop| stop as usize) {
            let to_far = distance.get(stop, near) + length;
            for (old, onward) in distance.row_mut(stop).iter_mut().zip(onward) {
                old.load(simd).min(onward.load(simd) + to_far).store_array(&mut old.0);
            }
        }
    });
}

/// Sets `row` to the least of `ways`, each of which is a row of distances and a length to add to it.
pub(super) fn best_way_on<'a>(row: &mut [Lanes], ways: impl Iterator<Item = (&'a [Lanes], f32)>) {
    row.fill(Lanes([FAR; WIDTH]));
    dispatch!(Level::new(), simd => {
        for (onward, length) in ways {
            for (best, onward) in row.iter_mut().zip(onward) {
                best.load(simd).min(onward.load(simd) + length).store_array(&mut best.0);
            }
        }
    });
}

/// What the passengers of one stop lose if its distances change from `old` to `new`.
pub(super) fn rise(old: &[Lanes], new: &[Lanes], demand: DemandRow<'_>) -> f32 {
    dispatch!(Level::new(), simd => {
        let mut sum = f32x16::splat(simd, 0.0);
        for (block, ((old, new), amounts)) in old.iter().zip(new).zip(demand.amounts).enumerate() {
            let (old, new) = (demand.trips(simd, block, old.load(simd)), demand.trips(simd, block, new.load(simd)));
            sum += amounts.load(simd) * (new - old);
        }
        sum.iter().sum()
    })
}

/// The rows of the stops on one side of a removed link, being recomputed.
#[derive(Clone, Debug)]
pub(super) struct Repair {
    pub stops: Vec<u32>,
    /// The vectors of a row that hold stops of the other side, each with 0 for those and `FAR` for the rest.
    blocks: Vec<(usize, Lanes)>,
    /// Per stop of the other side, the place of its vector in `blocks`.
    block_of: Vec<u32>,
    /// For each of `stops`, its new distances in those vectors.
    rows: Vec<Lanes>,
    /// Per stop, its place in `stops`.
    place: Vec<Option<u32>>,
    is_queued: Vec<bool>,
    queue: std::collections::VecDeque<u32>,
    /// How often the last repair carried a row along a link.
    pub relaxations: usize,
}

impl Repair {
    pub fn new(stops: usize) -> Self {
        Self {
            stops: Vec::new(),
            blocks: Vec::new(),
            block_of: vec![0; stops],
            rows: Vec::new(),
            place: vec![None; stops],
            is_queued: vec![false; stops],
            queue: std::collections::VecDeque::new(),
            relaxations: 0,
        }
    }

    /// `columns` are the stops of the other side, in rising order.
    pub fn set_columns(&mut self, columns: &[u32]) {
        self.blocks.clear();
        for run in columns.chunk_by(|&a, &b| a as usize / WIDTH == b as usize / WIDTH) {
            let mut outside = Lanes([FAR; WIDTH]);
            for &column in run {
                outside.0[column as usize % WIDTH] = 0.0;
                self.block_of[column as usize] = self.blocks.len() as u32;
            }
            self.blocks.push((run[0] as usize / WIDTH, outside));
        }
    }

    /// The new distance from the stop at `place` of [`Repair::stops`] to a stop of the other side.
    #[inline]
    pub fn distance(&self, place: usize, column: usize) -> f32 {
        self.rows[place * self.blocks.len() + self.block_of[column] as usize].0[column % WIDTH]
    }
}

/// Recomputes the distances between the two sides of a removed link, and returns what passengers lose.
///
/// No other distance changes. So this is the Bellman–Ford algorithm within one side, for all targets of the other
/// at once, starting from the rows of the stops around it. A closed stop leads on to no target but itself.
/// Where links are one-way, a stop may lie on both sides.
pub(super) fn repair(
    repair: &mut Repair,
    distance: &Matrix,
    demand: &Demand,
    graph: &Graph,
    lengths: &[f32],
    chosen: &[bool],
) -> f32 {
    let Repair { rows, stops, blocks, block_of, place, is_queued, queue, relaxations } = repair;
    *relaxations = 0;
    let width = blocks.len();
    let row_at = |place: u32| place as usize * width..(place as usize + 1) * width;
    rows.resize(rows.len().max(stops.len() * width), Lanes([FAR; WIDTH]));
    for (index, &stop) in stops.iter().enumerate() {
        place[stop as usize] = Some(index as u32);
    }
    dispatch!(Level::new(), simd => {
        for (index, &stop) in (0..).zip(stops.iter()) {
            let row = &mut rows[row_at(index)];
            for lanes in row.iter_mut() {
                f32x16::splat(simd, FAR).store_array(&mut lanes.0);
            }
            let mut reach = |row: &mut [Lanes], target: usize, length: f32| {
                let at = block_of[target] as usize;
                if let Some((_, outside)) = blocks.get(at).filter(|(block, _)| *block == target / WIDTH) {
                    let entry = &mut row[at].0[target % WIDTH];
                    *entry = entry.min(length + outside.0[target % WIDTH]);
                    if *entry < FAR && !std::mem::replace(&mut is_queued[index as usize], true) {
                        queue.push_back(index);
                    }
                }
            };
            reach(row, stop as usize, 0.0);
            let mut has_way_out = false;
            for arc in graph.arcs(stop as usize).iter().filter(|arc| chosen[arc.link()]) {
                let (head, length) = (arc.head(), lengths[arc.link()]);
                if graph.is_closed(head) {
                    reach(row, head, length);
                } else if place[head].is_none() {
                    has_way_out = true;
                    for (lanes, (block, outside)) in row.iter_mut().zip(blocks.iter()) {
                        let around = distance.row(head)[*block].load(simd) + length + outside.load(simd);
                        lanes.load(simd).min(around).store_array(&mut lanes.0);
                    }
                }
            }
            if has_way_out && !std::mem::replace(&mut is_queued[index as usize], true) {
                queue.push_back(index);
            }
        }
        while let Some(index) = queue.pop_front() {
            is_queued[index as usize] = false;
            if graph.is_closed(stops[index as usize] as usize) {
                continue;
            }
            for arc in graph.arcs_into(stops[index as usize] as usize).iter().filter(|arc| chosen[arc.link()]) {
                let Some(next) = place[arc.head()] else { continue };
                let Ok([onward, row]) = rows.get_disjoint_mut([row_at(index), row_at(next)]) else { continue };
                *relaxations += 1;
                let mut best_change = f32x16::splat(simd, 0.0);
                for (lanes, onward) in row.iter_mut().zip(&*onward) {
                    let new = lanes.load(simd).min(onward.load(simd) + lengths[arc.link()]);
                    best_change = best_change.max(lanes.load(simd) - new);
                    new.store_array(&mut lanes.0);
                }
                if best_change.simd_gt(0.0).any_true() && !std::mem::replace(&mut is_queued[next as usize], true) {
                    queue.push_back(next);
                }
            }
        }
        let mut sum = f32x16::splat(simd, 0.0);
        for (index, &stop) in (0..).zip(stops.iter()) {
            place[stop as usize] = None;
            let old = distance.row(stop as usize);
            let demand = demand.from(stop as usize);
            for (new, (block, outside)) in rows[row_at(index)].iter().zip(blocks.iter()) {
                let (old, new) = (demand.trips(simd, *block, old[*block].load(simd)), demand.trips(simd, *block, new.load(simd)));
                sum += demand.amounts[*block].load(simd) * (new - outside.load(simd) - old).max(0.0);
            }
        }
        sum.iter().sum()
    })
}
