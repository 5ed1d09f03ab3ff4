//! Finds the vertices that lie in one place.

use gorg_cuts::engine::hash64;
use petgraph::unionfind::UnionFind;

use super::near::{NONE, TOLERANCE};
use crate::model::Position;
use crate::model::geography::Metric;

/// A cell of the grid is so many tolerances wide, so that few points have to look into the cells around them.
const CELL: f64 = 32.0;

/// The distinct points so far in a grid, with those joined that lie within the tolerance of each other.
pub(super) struct Points {
    metric: Metric,
    reach: [f64; 2],
    /// Each point, with the one before it in its bucket.
    points: Vec<(Position, u32)>,
    /// Several cells may share a bucket. That does no harm, and takes a sixth of the memory of a map with keys.
    last_in_bucket: Vec<u32>,
    pub joined: UnionFind<u32>,
}

impl Points {
    pub fn new(metric: Metric, reach: [f64; 2], count: usize) -> Self {
        let last_in_bucket = vec![NONE; count.next_power_of_two()];
        Self { metric, reach, points: Vec::with_capacity(count), last_in_bucket, joined: UnionFind::new(count) }
    }

    /// Round coordinates lie in the middle of a cell.
    fn cell(&self, at: Position, shift: f64) -> [i64; 2] {
        [(at.x, self.reach[0]), (at.y, self.reach[1])]
            .map(|(value, reach)| ((value / reach + shift) / CELL + 0.5).floor() as i64)
    }

    fn bucket(&self, cell: [i64; 2]) -> usize {
        (hash64(&cell) >> 32) as usize & (self.last_in_bucket.len() - 1)
    }

    /// Returns the number of the point.
    pub fn add(&mut self, at: Position) -> u32 {
        let (number, around) = (self.points.len() as u32, self.metric.circumference());
        // Both sides of the antimeridian are one place.
        let at = if at.x <= self.reach[0] - around / 2.0 { Position { x: at.x + around, ..at } } else { at };
        let (low, high) = (self.cell(at, -1.0), self.cell(at, 1.0));
        let mut near = Vec::new();
        for cell in (low[0]..=high[0]).take(2).flat_map(|x| (low[1]..=high[1]).take(2).map(move |y| [x, y])) {
            let mut other = self.last_in_bucket[self.bucket(cell)];
            while let Some(&(position, before)) = self.points.get(other as usize) {
                if position == at {
                    return other;
                }
                if (position.y - at.y).abs() <= self.reach[1] && self.metric.short_distance(position, at) <= TOLERANCE {
                    near.push(other);
                }
                other = before;
            }
        }
        near.into_iter().for_each(|other| _ = self.joined.union(other, number));
        let bucket = self.bucket(self.cell(at, 0.0));
        self.points.push((at, std::mem::replace(&mut self.last_in_bucket[bucket], number)));
        number
    }
}
