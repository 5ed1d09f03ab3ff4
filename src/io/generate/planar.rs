//! Random planar cities: a Delaunay triangulation, thinned to about four roads per stop.

use delaunator::{Point, triangulate};

use super::demand::{Random, distance};
use crate::model::{InstanceBuilder, Position};

/// Coordinates are multiples of one over this, so that they are short in files and yet in general position.
const STEPS_PER_UNIT: u64 = 1_000_000;
/// A road that connectivity does not need is no longer than this, which removes the slivers along the border.
const LONGEST_SPARE_ROAD: f64 = 2.5;

/// `count` stops in a square with one stop per unit of area.
///
/// A side that is the longest of no triangle stays. That keeps the network connected, since the longest side of a
/// cycle is in no minimum spanning tree. Of the other sides, half stay.
pub(super) fn network(builder: &mut InstanceBuilder, count: usize, random: &mut Random) {
    let side = (count as u64 * STEPS_PER_UNIT * STEPS_PER_UNIT).isqrt();
    let mut places: Vec<[u64; 2]> = (0..count).map(|_| [random.below(side), random.below(side)]).collect();
    // Numbered strip by strip, so that neighbours lie close in memory too.
    places.sort_unstable_by_key(|&[x, y]| (y / (4 * STEPS_PER_UNIT), x, y));
    let unit = STEPS_PER_UNIT as f64;
    let positions: Vec<Position> =
        places.iter().map(|&[x, y]| Position { x: x as f64 / unit, y: y as f64 / unit }).collect();
    let length = |(from, to): (usize, usize)| distance(positions[from], positions[to]);

    let points: Vec<Point> = positions.iter().map(|at| Point { x: at.x, y: at.y }).collect();
    let mut sides = Vec::with_capacity(6 * count);
    for corners in triangulate(&points).triangles.chunks_exact(3) {
        let ends = [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (corners[a].min(corners[b]), corners[a].max(corners[b])));
        let longest = ends.into_iter().max_by(|&a, &b| length(a).total_cmp(&length(b)).then(a.cmp(&b)));
        sides.extend(ends.map(|ends| (ends, Some(ends) == longest)));
    }
    // The draws must not depend on the order in which triangles were found.
    sides.sort_unstable();

    for &position in &positions {
        builder.push_numbered_stop(position);
    }
    for twins in sides.chunk_by(|a, b| a.0 == b.0) {
        let ends = twins[0].0;
        let is_spare = twins.iter().any(|&(_, is_longest)| is_longest);
        if !is_spare || (random.below(2) == 0 && length(ends) <= LONGEST_SPARE_ROAD) {
            builder.push_plain_link(ends.0, ends.1, length(ends));
        }
    }
}
