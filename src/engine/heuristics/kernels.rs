//! The vector loops of the incremental distances.
//!
//! Each is compiled for several instruction sets, and one is chosen at run time. All sum in the same order, lane by
//! lane, so the choice never changes a result.

use gorg_cuts::Graph;
use multiversion::multiversion;

/// Single-precision lanes in the widest vector, that of AVX-512.
const WIDTH: usize = 16;

/// Stands for infinity, which would turn products with zero demand into NaN.
pub(super) const FAR: f32 = 1e25;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Lanes([f32; WIDTH]);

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

#[inline(always)]
fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The stops that reach `far` sooner by way of `near` and a link of `length` than `factor` times their distance.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn side(near: &[Lanes], far: &[Lanes], length: f32, factor: f32, stops: &mut Vec<u32>) {
    stops.clear();
    for (block, (near, far)) in near.iter().zip(far).enumerate() {
        let mut mask = 0u32;
        for lane in 0..WIDTH {
            mask |= u32::from(near.0[lane] + length < far.0[lane] * factor && near.0[lane] < FAR) << lane;
        }
        while mask != 0 {
            stops.push((block * WIDTH) as u32 + mask.trailing_zeros());
            mask &= mask - 1;
        }
    }
}

/// What the passengers from `stops` save by a link of `length` from `near` to `far`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn saving(distance: &Matrix, demand: &Matrix, stops: &[u32], near: usize, far: usize, length: f32) -> f32 {
    let mut sum = [0.0f32; WIDTH];
    for stop in stops.iter().map(|&stop| stop as usize) {
        let to_far = distance.get(near, stop) + length;
        for ((old, onward), demand) in distance.row(stop).iter().zip(distance.row(far)).zip(demand.row(stop)) {
            for (lane, sum) in sum.iter_mut().enumerate() {
                *sum += demand.0[lane] * max(old.0[lane] - (to_far + onward.0[lane]), 0.0);
            }
        }
    }
    sum.iter().sum()
}

/// Lets the rows of `stops` use a link of `length` from `near` to the stop whose old distances are `onward`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn shorten(distance: &mut Matrix, stops: &[u32], near: usize, onward: &[Lanes], length: f32) {
    for stop in stops.iter().map(|&stop| stop as usize) {
        let to_far = distance.get(stop, near) + length;
        for (old, onward) in distance.row_mut(stop).iter_mut().zip(onward) {
            *old = Lanes(std::array::from_fn(|lane| min(old.0[lane], to_far + onward.0[lane])));
        }
    }
}

/// The rows of the stops on one side of a removed link, being recomputed.
#[derive(Clone, Debug)]
pub(super) struct Repair {
    /// Rows of `stops` only; `FAR` outside the other side's columns.
    pub rows: Matrix,
    pub stops: Vec<u32>,
    /// One row: 0 in the other side's columns, `FAR` elsewhere.
    pub outside: Matrix,
    is_listed: Vec<bool>,
    is_queued: Vec<bool>,
    queue: std::collections::VecDeque<u32>,
}

impl Repair {
    pub fn new(stops: usize) -> Self {
        Self {
            rows: Matrix::new(stops, stops, FAR),
            stops: Vec::new(),
            outside: Matrix::new(1, stops, FAR),
            is_listed: vec![false; stops],
            is_queued: vec![false; stops],
            queue: std::collections::VecDeque::new(),
        }
    }

    pub fn set_columns(&mut self, columns: &[u32]) {
        self.outside.lanes.fill(Lanes([FAR; WIDTH]));
        for &column in columns.iter() {
            self.outside.set(0, column as usize, 0.0);
        }
    }
}

/// Recomputes the distances between the two sides of a removed link, and returns what passengers lose.
///
/// No other distance changes. So this is the Bellman–Ford algorithm within one side, for all targets of the other
/// at once, starting from the rows of the stops around it.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn repair(
    repair: &mut Repair,
    distance: &Matrix,
    demand: &Matrix,
    graph: &Graph,
    lengths: &[f32],
    chosen: &[bool],
) -> f32 {
    let Repair { rows, stops, outside, is_listed, is_queued, queue } = repair;
    for &stop in stops.iter() {
        is_listed[stop as usize] = true;
    }
    for stop in stops.iter().map(|&stop| stop as usize) {
        rows.row_mut(stop).fill(Lanes([FAR; WIDTH]));
        for arc in graph.arcs(stop).iter().filter(|arc| chosen[arc.link()] && !is_listed[arc.head()]) {
            let length = lengths[arc.link()];
            for ((row, onward), outside) in
                rows.row_mut(stop).iter_mut().zip(distance.row(arc.head())).zip(outside.row(0))
            {
                *row = Lanes(std::array::from_fn(|lane| min(row.0[lane], length + onward.0[lane] + outside.0[lane])));
            }
            if !std::mem::replace(&mut is_queued[stop], true) {
                queue.push_back(stop as u32);
            }
        }
    }
    while let Some(stop) = queue.pop_front().map(|stop| stop as usize) {
        is_queued[stop] = false;
        for arc in graph.arcs(stop).iter().filter(|arc| chosen[arc.link()] && is_listed[arc.head()]) {
            let length = lengths[arc.link()];
            let stride = rows.stride;
            let mut best_change = [0.0f32; WIDTH];
            let ranges = [stop * stride..(stop + 1) * stride, arc.head() * stride..(arc.head() + 1) * stride];
            let Ok([onward, row]) = rows.lanes.get_disjoint_mut(ranges) else { continue };
            for (row, onward) in row.iter_mut().zip(&*onward) {
                let new: [f32; WIDTH] = std::array::from_fn(|lane| min(row.0[lane], length + onward.0[lane]));
                best_change = std::array::from_fn(|lane| max(best_change[lane], row.0[lane] - new[lane]));
                *row = Lanes(new);
            }
            let changed = best_change.iter().fold(0, |bits, change| bits | change.to_bits()) != 0;
            if changed && !std::mem::replace(&mut is_queued[arc.head()], true) {
                queue.push_back(arc.head() as u32);
            }
        }
    }
    let mut sum = [0.0f32; WIDTH];
    for stop in stops.iter().map(|&stop| stop as usize) {
        is_listed[stop] = false;
        let rows = rows.row(stop).iter().zip(distance.row(stop));
        for (((new, old), demand), outside) in rows.zip(demand.row(stop)).zip(outside.row(0)) {
            for (lane, sum) in sum.iter_mut().enumerate() {
                *sum += demand.0[lane] * max(new.0[lane] - outside.0[lane] - old.0[lane], 0.0);
            }
        }
    }
    sum.iter().sum()
}
