//! Lengths as whole multiples of one unit, on which sums are exact and ties are true ties.

use crate::forest::minimum_spanning_forest;
use crate::graph::Graph;
use crate::lanes::Length;
use crate::tolerance;

/// The links' lengths, rounded down, so that no distance on the grid exceeds the true one.
#[derive(Clone, Debug, Default)]
pub struct Grid<T> {
    /// A power of two, so that dividing by it is exact.
    pub unit: f64,
    /// Per link.
    pub lengths: Vec<T>,
    /// Every path that the grid is made for is shorter than this.
    pub beyond_any_path: T,
    /// The mean share of its length that a link lost.
    pub relative_error: f64,
}

impl<T: Length> Grid<T> {
    /// The finest grid that the number type allows for all paths of `graph`.
    pub fn new(graph: &Graph, link_count: usize) -> Self {
        Self::up_to(graph, link_count, path_length_limit(graph, link_count))
    }

    /// The finest grid for paths of up to the length `longest`, with one unit per stop to spare. A longer link is cut
    /// down to [`Grid::beyond_any_path`].
    pub fn up_to(graph: &Graph, link_count: usize, longest: f64) -> Self {
        let (_, lengths) = graph.ends_and_lengths(link_count);
        let longest = longest * (1.0 + tolerance::SUM);
        let unit = next_power_of_two((longest / (T::MAX_PATH - graph.stop_count() as f64)).max(f64::MIN_POSITIVE));
        let beyond = (longest / unit).floor() + 1.0;
        let steps = |length: f64| (length / unit).floor().min(beyond);
        let loss = |&length: &f64| {
            if length > 0.0 && length <= longest { 1.0 - steps(length) * unit / length } else { 0.0 }
        };
        Self {
            unit,
            lengths: lengths.iter().map(|&length| T::from_f64(steps(length))).collect(),
            beyond_any_path: T::from_f64(beyond),
            relative_error: lengths.iter().map(loss).sum::<f64>() / link_count.max(1) as f64,
        }
    }

    /// The lengths, with those of 0 raised to one unit.
    pub fn positive_lengths(&self) -> Vec<T> {
        self.lengths.iter().map(|&length| if length > T::default() { length } else { T::from_i32(1) }).collect()
    }

    pub(crate) fn rounding(&self) -> Rounding {
        Rounding { per_unit: 1.0 / self.unit, beyond_any_path: self.beyond_any_path.to_f64() }
    }
}

/// Puts the length of an arc on a grid. The two arcs of a link may differ in it.
#[derive(Clone, Copy)]
pub(crate) struct Rounding {
    per_unit: f64,
    beyond_any_path: f64,
}

impl Rounding {
    /// At least one unit.
    #[inline(always)]
    pub fn positive<T: Length>(self, length: f64) -> T {
        T::from_f64((length * self.per_unit).floor().min(self.beyond_any_path).max(1.0))
    }
}

/// No path of `graph` is longer than this, since a path is a forest, and so no longer than the longest one.
pub fn path_length_limit(graph: &Graph, link_count: usize) -> f64 {
    let (ends, lengths) = graph.ends_and_lengths(link_count);
    let forest = minimum_spanning_forest(graph.stop_count(), 0..link_count, |link| ends[link], |link| -lengths[link]);
    forest.into_iter().map(|link| lengths[link]).sum()
}

/// The least power of two above a positive `value`.
fn next_power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    2.0 * f64::from_bits(value.to_bits() & EXPONENT)
}
