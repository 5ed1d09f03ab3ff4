//! How close two points must be to lie in one place, and the search for the ends of lines that may be so close to another.

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::super::geometry::Line;
use crate::model::Position;
use crate::model::geography::Metric;

/// In metres, with a margin for the rounding of coordinates that are exactly a centimetre apart.
pub(super) const TOLERANCE: f64 = 0.010_001;

/// One search for ends serves so many steps of a line.
const STEPS_PER_SEARCH: usize = 16;

pub(super) const NONE: u32 = u32::MAX;

/// The most that the tolerance comes to in units of x and of y. That is farthest from the equator.
pub(super) fn reach(features: &[Vec<Line>], metric: Metric) -> [f64; 2] {
    /// At a pole, a degree of longitude has no length.
    const LEAST_SCALE: f64 = 1e-3;
    let y = features.iter().flatten().flatten().map(|at| at.y.abs()).fold(0.0, f64::max);
    let [at_equator, farthest] = [0.0, y].map(|y| metric.scale(Position { x: 0.0, y }));
    [0, 1].map(|axis| TOLERANCE / farthest[axis].clamp(LEAST_SCALE * at_equator[axis], at_equator[axis]))
}

/// Points, each with a number.
pub(super) type Ends = RTree<GeomWithData<[f64; 2], u32>>;

/// Shows `visit` stretches of `line`, each with the number of its first step, and with each of `ends` that may be within
/// `reach` of it.
pub(super) fn for_each_end_near(
    line: &[Position],
    ends: &Ends,
    reach: [f64; 2],
    mut visit: impl FnMut(usize, &[Position], Position, u32),
) {
    for first in (0..line.len() - 1).step_by(STEPS_PER_SEARCH) {
        let stretch = &line[first..line.len().min(first + STEPS_PER_SEARCH + 1)];
        let corner = |pick: fn(f64, f64) -> f64, sign: f64| {
            let [x, y] = stretch.iter().fold([stretch[0].x, stretch[0].y], |[x, y], at| [pick(x, at.x), pick(y, at.y)]);
            [x + sign * reach[0], y + sign * reach[1]]
        };
        for end in ends.locate_in_envelope(AABB::from_corners(corner(f64::min, -1.0), corner(f64::max, 1.0))) {
            visit(first, stretch, Position { x: end.geom()[0], y: end.geom()[1] }, end.data);
        }
    }
}
