//! Orb-webs, parametric cities and grids.

use std::f64::consts::{PI, TAU};

use crate::model::{InstanceBuilder, Position};

/// Half the length of a link of the first ring.
pub(super) fn half_chord(spokes: usize) -> f64 {
    (PI / spokes as f64).sin()
}

/// Spokes of `depth` stops each around a centre, joined by the innermost `rings` rings.
pub(super) fn web(builder: &mut InstanceBuilder, depth: usize, rings: usize, spokes: usize, euclidean: bool) {
    let stop = |ring: usize, spoke: usize| if ring == 0 { 0 } else { 1 + (ring - 1) * spokes + spoke % spokes };
    let places = |last: usize| (1..=last).flat_map(move |ring| (0..spokes).map(move |spoke| (ring, spoke)));
    builder.push_numbered_stop(Position { x: 0.0, y: 0.0 });
    for (ring, spoke) in places(depth) {
        let (sin, cos) = (TAU * spoke as f64 / spokes as f64).sin_cos();
        // Rounding turns the 1e-16 of a stop on an axis into 0.
        let [x, y] = [cos, sin].map(|part| (ring as f64 * part * 1e12).round() / 1e12 + 0.0);
        builder.push_numbered_stop(Position { x, y });
        builder.push_plain_link(stop(ring - 1, spoke), stop(ring, spoke), 1.0);
    }
    for (ring, spoke) in places(rings) {
        let length = if euclidean { 2.0 * ring as f64 * half_chord(spokes) } else { 1.0 };
        builder.push_plain_link(stop(ring, spoke), stop(ring, spoke + 1), length);
    }
}

/// Stops numbered row by row, with links of length 1.
pub(super) fn grid(builder: &mut InstanceBuilder, rows: usize, columns: usize) {
    for stop in 0..rows * columns {
        let row = stop / columns;
        let column = stop % columns;
        builder.push_numbered_stop(Position { x: column as f64, y: row as f64 });
        if column > 0 {
            builder.push_plain_link(stop - 1, stop, 1.0);
        }
        if row > 0 {
            builder.push_plain_link(stop - columns, stop, 1.0);
        }
    }
}
