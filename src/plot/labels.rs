//! Finds room for the names of stops.

use std::f64::consts::TAU;

use super::layout::Place;

const DIRECTIONS: u32 = 16;
/// The gaps between a stop and its label that are tried.
const GAPS: [f64; 3] = [3.0, 8.0, 14.0];
/// A label moves a unit farther from its stop to uncover this much area.
const AREA_PER_GAP: f64 = 6.0;

/// Something drawn straight between two stops.
pub(super) struct Stroke {
    pub stops: [usize; 2],
    pub width: f64,
}

#[derive(Clone, Copy)]
struct Rectangle {
    middle: Place,
    half: Place,
}

impl Rectangle {
    fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| (self.middle[axis] - other.middle[axis]).abs() <= self.half[axis] + other.half[axis])
    }

    /// About how much of a stroke from `a` to `b` lies under the rectangle.
    fn covers(&self, [a, b]: [Place; 2], width: f64) -> f64 {
        let mut enters = 0.0f64;
        let mut leaves = 1.0f64;
        for axis in 0..2 {
            // Parallel to this axis's sides the quotients are infinite, which gives all or nothing, as it should.
            let reach = self.half[axis] + width / 2.0;
            let [one, other] = [-reach, reach].map(|side| (self.middle[axis] + side - a[axis]) / (b[axis] - a[axis]));
            enters = enters.max(one.min(other));
            leaves = leaves.min(one.max(other));
        }
        (leaves - enters).max(0.0) * (b[0] - a[0]).hypot(b[1] - a[1]) * width
    }
}

/// A page on which labels are set one after another.
pub(super) struct Labels<'a> {
    places: &'a [Place],
    radii: &'a [f64],
    strokes: &'a [Stroke],
    page_width: f64,
    taken: Vec<Rectangle>,
}

impl<'a> Labels<'a> {
    pub fn new(places: &'a [Place], radii: &'a [f64], strokes: &'a [Stroke], page_width: f64) -> Self {
        let taken = places.iter().zip(radii).map(|(&middle, &radius)| Rectangle { middle, half: [0.7 * radius; 2] });
        Self { places, radii, strokes, page_width, taken: taken.collect() }
    }

    /// The middle of the label of `stop`: clear of stops and other labels, over as little else as can be.
    pub fn place(&mut self, stop: usize, size: Place) -> Option<Place> {
        let at = self.places[stop];
        let half = size.map(|side| side / 2.0 + 1.0);
        let beside = |direction: u32, gap: f64| {
            let (sin, cos) = (TAU * f64::from(direction) / f64::from(DIRECTIONS)).sin_cos();
            let way = [cos, -sin];
            let out = self.radii[stop] + gap;
            let middle =
                [0, 1].map(|axis| at[axis] + way[axis] * out + (2.0 * way[axis]).clamp(-1.0, 1.0) * half[axis]);
            (Rectangle { middle, half }, gap)
        };
        let is_free = |label: &Rectangle| {
            (half[0]..self.page_width - half[0]).contains(&label.middle[0])
                && !self.taken.iter().any(|other| label.meets(other))
        };
        let harm = |label: &Rectangle, gap: f64| {
            let covered = |stroke: &Stroke| label.covers(stroke.stops.map(|stop| self.places[stop]), stroke.width);
            self.strokes.iter().map(covered).sum::<f64>() + AREA_PER_GAP * gap
        };
        let choices = GAPS.iter().flat_map(|&gap| (0..DIRECTIONS).map(move |direction| beside(direction, gap)));
        let rated = choices.filter(|(label, _)| is_free(label)).map(|(label, gap)| (label, harm(&label, gap)));
        let (best, _) = rated.min_by(|a, b| a.1.total_cmp(&b.1))?;
        self.taken.push(best);
        Some(best.middle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_leaves_the_side_of_a_link() {
        let places = [[100.0, 100.0], [300.0, 100.0]];
        let strokes = [Stroke { stops: [0, 1], width: 8.0 }];
        let [x, y] = Labels::new(&places, &[5.0; 2], &strokes, 400.0).place(0, [60.0, 10.0]).unwrap();
        assert!(x + 30.0 < 100.0 || (y - 100.0).abs() >= 9.0, "the label at {x}, {y} covers the link");
    }
}
